"""Writes a scenario as a folder: an SDF world, its walls, and ros_gz_bridge's list of topics."""

from collections.abc import Iterator
from pathlib import Path

import yaml

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.logic.wire.topics import TRUTH, Topics
from hybrid_gd_ros.problem.bases.physics import Physics
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.simulation.bodies.world import World
from hybrid_gd_ros.simulation.gazebo.robot import gz_topic, robot_model, solid
from hybrid_gd_ros.simulation.gazebo.window import window

WORLD, BRIDGE, WALLS, OBSTACLES = ("world.sdf", "bridge.yaml", "walls.obj", "obstacles.obj")
STEP = 0.004  # [s] of Gazebo's physics, and between the ticks of its clock
WALL_HEIGHT = 0.35  # [m]
WALL_THICKNESS = 0.02  # [m], behind the edge of the free space


def _unsupported(scenario: Scenario) -> Iterator[str]:
    physics = scenario.physics
    if not scenario.bases:
        yield "its robots are points. Add a `base`, such as turtlebot3"
    if physics.walkers:
        yield "nothing there would steer simulation.walkers round the robots. Set it to []"
    for key in ("command_delay", "pose_delay", "dead_band", "lag", "noise"):
        if getattr(physics, key) not in (0, getattr(Physics, key)):
            yield f"Gazebo's drive and poses have no simulation.{key}. Remove that key"
    for name, base in zip(scenario.team.names, scenario.bases, strict=False):
        if name == "world":
            yield "SDF reserves the name `world`. Give that robot another"
        if base.drive != "differential":
            yield f"{name} is {base.drive}, and our model for Gazebo is differential"
        if base.pose not in ("odometry", "mocap"):
            yield f"no localiser runs there for `pose: {base.pose}`. Use mocap or odometry"
        if base.pose == "odometry" and base.odom_origin != base.start:
            yield f"the odometry of {name} reads zero at its start there. Remove base.odom_origin"


def _mesh(segments: Array) -> str:
    """Raise a slab on the right of each segment. One mesh costs Gazebo less than many boxes."""
    lines = []
    for start, end in segments[..., 0] + 1j * segments[..., 1]:
        back = -1j * WALL_THICKNESS * (end - start) / abs(end - start)
        ring = [start, start + back, end + back, end]
        lines += [f"v {at.real:.4f} {at.imag:.4f} {z}" for z in (0, WALL_HEIGHT) for at in ring]
        for normal, corners in ((-back, "3047"), (back, "1265"), (0j, "4567")):
            unit = normal / WALL_THICKNESS
            lines.append(f"vn {unit.real:.3f} {unit.imag:.3f} {int(not normal)}")
            lines.append("f " + " ".join(f"{int(corner) - 8}//-1" for corner in corners))
    return "\n".join([*lines, ""])


def _fixture(name: str, shape: str, colour: str, friction: float, origin: str) -> str:
    """No robot's name has a hyphen."""
    return f"""
    <model name="the-{name}">
      <static>true</static><pose>{origin} 0 0 0 0</pose>
      <link name="link">{solid(name, shape, colour, friction)}
      </link>
    </model>"""


def _system(file: str, name: str, settings: str = "") -> str:
    plugin = f'filename="gz-sim-{file}-system" name="gz::sim::systems::{name}"'
    return f"\n    <plugin {plugin}>{settings}</plugin>"


def _world_files(scenario: Scenario, speed: float) -> dict[str, str]:
    world = World.of(scenario)
    centre = scenario.team.start.reshape(-1, 2).mean(axis=0).round()  # meshes hold 7 digits
    origin = "{:.0f} {:.0f}".format(*centre)
    parts = [
        _system("physics", "Physics"),
        _system("user-commands", "UserCommands"),
        _system("scene-broadcaster", "SceneBroadcaster"),
    ]
    if any(base.scan_topic for base in scenario.bases):
        parts.append(_system("sensors", "Sensors", "<render_engine>ogre2</render_engine>"))
    plane = "<plane><normal>0 0 1</normal><size>500 500</size></plane>"
    parts.append(_fixture("floor", plane, "0.8 0.8 0.8", 1, origin))
    files = {}
    for file, segments, colour in (
        (WALLS, world.walls, "0.35 0.35 0.4"),
        (OBSTACLES, world.obstacles[:, ::-1], "0.9 0.5 0.1"),
    ):
        if len(segments):
            files[file] = _mesh(segments - centre)
            shape = f"<mesh><uri>{file}</uri></mesh>"
            parts.append(_fixture(Path(file).stem, shape, colour, 0.3, origin))
    for name, body, radius in zip(scenario.team.names, world.bodies, world.radii, strict=True):
        size = body.base.radius if body.base.model else radius
        parts.append(robot_model(name, body.base, size, body.mismatch))
    files[WORLD] = f"""<?xml version="1.0"?>
<sdf version="1.9">
  <world name="map">
    <physics name="physics" type="ignored">
      <max_step_size>{min(STEP, scenario.schedule.tau_min / 4):g}</max_step_size>
      <real_time_factor>{speed:g}</real_time_factor>
    </physics>
    {window(scenario)}
    <light name="the-sun" type="directional">
      <direction>-0.4 0.3 -0.9</direction><diffuse>0.8 0.8 0.8 1</diffuse>
    </light>{"".join(parts)}
  </world>
</sdf>
"""
    return files


def _bridged(scenario: Scenario, topics: Topics) -> Iterator[dict[str, str]]:
    def entry(ros: str, kind: str, gz: str, gz_kind: str) -> dict[str, str]:
        return {
            "ros_topic_name": ros,
            "ros_type_name": kind.replace("/", "/msg/"),
            "gz_topic_name": gz,
            "gz_type_name": f"gz.msgs.{gz_kind}",
            "direction": "ROS_TO_GZ" if gz_kind == "Twist" else "GZ_TO_ROS",
        }

    yield entry("/clock", "rosgraph_msgs/Clock", "/clock", "Clock")
    for name, base in zip(scenario.team.names, scenario.bases, strict=True):
        twist = "Twist" if base.cmd_vel_type == "twist" else "TwistStamped"
        rows = [
            (base.cmd_vel_topic, f"geometry_msgs/{twist}", "cmd_vel", "Twist"),
            (TRUTH, "geometry_msgs/PoseStamped", "pose", "Pose"),
        ]
        if base.pose == "odometry":
            rows.append((base.odom_topic, "nav_msgs/Odometry", "odometry", "Odometry"))
        elif base.pose_topic != TRUTH:
            rows.append((base.pose_topic, "geometry_msgs/PoseStamped", "pose", "Pose"))
        if base.scan_topic:
            rows.append((base.scan_topic, "sensor_msgs/LaserScan", "scan", "LaserScan"))
        for topic, kind, what, gz_kind in rows:
            yield entry(topics.robot(name, topic), kind, gz_topic(name, what), gz_kind)


def gazebo_files(scenario: Scenario, topics: Topics, speed: float = 1.0) -> dict[str, str]:
    """Return each file's text by its name. `speed` is the real-time factor to aim at.

    Raises:
        InputError: The scenario asks for something that this world cannot do.
    """
    if reasons := list(dict.fromkeys(_unsupported(scenario)))[:3]:
        raise InputError(
            f"{scenario.source.name} cannot run in Gazebo: {'. Also, '.join(reasons)}."
        )
    bridge = yaml.safe_dump(list(_bridged(scenario, topics)), sort_keys=False)
    return {**_world_files(scenario, speed), BRIDGE: bridge}
