"""No number, on any topic or service, kills a node or makes a robot bolt.

Set HYBRID_GD_STORMS to try more seeds than the first two. Each takes a few seconds.
"""

import os
import random

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("aiohttp")

from hybrid_gd_ros.ros.runtime.spin import ros
from support.scenarios import save, wedge
from support.storm import Storm

ROOM = [[-3, -3], [3, -3], [3, 3], [-3, 3]]
PILLAR = [[1.6, 0], [1.9, 0], [1.9, 0.4]]
OPERATORS = ["order", "goto", "goal_pose", "cmd_vel"]
MAY_END_THE_RUN = ["trigger", "block", "status", "admission", "stop", "clock"]
STAYS = {"stop": {"stay": True}, "control_rate": 20}
WORLDS = {
    "mocap among walls": wedge(
        3,
        anchored=False,
        base={"preset": "turtlebot3", "pose": "mocap", "scan_topic": "scan"},
        limits={"radius": 0.11, "workspace": ROOM, "obstacles": [PILLAR]},
        update="momentum",
        on_peer_lost="continue",
        **STAYS,
    ),
    "amcl in a room": wedge(
        3,
        base={"preset": "turtlebot3", "pose": "amcl"},
        limits={"radius": 0.11, "workspace": ROOM},
        **STAYS,
    ),
    "points with no limits": wedge(3, **STAYS),
    "odometry": wedge(3, base="turtlebot3", limits={"radius": 0.11}, **STAYS),
}


def arguments(folder, document):
    values = {"scenario": save(folder, document), "result": folder / "result.json"}
    values |= {"use_sim_time": "true", "autostart": "true", "browser": "false"}
    words = [word for key, value in values.items() for word in ("-p", f"{key}:={value}")]
    return ["storm", "--ros-args", "--log-level", "fatal", "--disable-external-lib-logs", *words]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("seed", range(int(os.environ.get("HYBRID_GD_STORMS", 2))))
def test_every_node_outlives_extreme_numbers_on_all_that_it_serves(stage, monkeypatch, seed):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(stage.domain))
    monkeypatch.setenv("ROS_HOME", str(stage.folder))
    world = list(WORLDS.values())[seed % len(WORLDS)]
    with ros(arguments(stage.folder, world)) as executor:
        storm = Storm(executor, seed)
        try:
            stage.until(lambda: storm.blow(None, 0.5) or storm.round > 3)
            for kind in OPERATORS:
                storm.blow(kind, 1)
            assert storm.running and np.abs(storm.blocks()).max() < (3 if "limits" in world else 9)
            kinds = sorted(set(storm.kinds()) - set(OPERATORS))
            random.Random(seed).shuffle(kinds)
            # Blocks flow only while the run lasts, so they come first of what may end it.
            for kind in sorted(kinds, key=lambda kind: (kind in MAY_END_THE_RUN, kind != "block")):
                storm.blow(kind, 0.5)
                storm.blow(kind, 0.5)
                if kind == "block":  # of which a team at rest sends few
                    stage.until(lambda: storm.spoilt["block"] or storm.blow("block", 0.5))
        finally:
            storm.close()
    assert {*OPERATORS, *MAY_END_THE_RUN} <= set(storm.spoilt)
    for base in storm.timer.scenario.bases:
        fastest = np.abs(storm.commands).max(axis=0)
        excess = fastest - [base.max_speed, 0, base.max_turn_rate]
        assert excess.max() < 1e-12  # a command at a limit may round to just above it
