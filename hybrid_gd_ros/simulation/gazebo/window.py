"""Gazebo's window in SDF, with its camera on the team. The default one looks at the origin."""

import numpy as np

from hybrid_gd_ros.scenario.scenario import Scenario

LEAST_VIEW = 4.0  # [m] across
_UNSEEN = ("GzSceneManager", "InteractiveViewControl", "CameraTracking", "EntityContextMenuPlugin")


def _plugin(
    name: str, settings: str = "", size: tuple[int, int] | None = None, at: str = ""
) -> str:
    """With a `size` it floats over the scene, in the lower corner `at`."""
    layout = '<property key="showTitleBar" type="bool">false</property>'
    if size:
        layout += '<property key="state" type="string">floating</property>'
        for key, value in zip(("width", "height", "z"), (*size, 1), strict=True):
            layout += f'<property key="{key}" type="double">{value}</property>'
    if at:
        lines = "".join(f'<line own="{side}" target="{side}"/>' for side in (at, "bottom"))
        layout += f'<anchors target="3D View">{lines}</anchors>'
    inside = f"<gz-gui>{layout}</gz-gui>{settings}"
    return f'\n      <plugin filename="{name}" name="{name}">{inside}</plugin>'


def window(scenario: Scenario) -> str:
    """Describe the scene, the buttons that pause and reset, and the clock."""
    points = scenario.team.start.reshape(-1, 2)
    if scenario.limits.floor:
        points = np.concatenate([points, scenario.limits.floor.bounds])
    x, y = (points.min(axis=0) + points.max(axis=0)) / 2
    size = max(np.ptp(points, axis=0).max(), LEAST_VIEW)
    camera = f"{x:.2f} {y - 0.47 * size:.2f} {0.65 * size:.2f} 0 1.05 1.5708"
    scene = f"<engine>ogre2</engine><scene>scene</scene><camera_pose>{camera}</camera_pose>"
    times = "<sim_time>true</sim_time><real_time_factor>true</real_time_factor>"
    plugins = [
        _plugin("MinimalScene", scene).replace("<gz-gui>", "<gz-gui><title>3D View</title>"),
        *(_plugin(name, size=(5, 5)) for name in _UNSEEN),
        _plugin(
            "WorldControl", "<play_pause>true</play_pause><step>true</step>", (200, 72), "left"
        ),
        _plugin("WorldStats", times, (290, 110), "right"),
    ]
    return f"<gui>{''.join(plugins)}\n    </gui>"
