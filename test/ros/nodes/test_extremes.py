"""No number, on any topic or service, kills a node or makes a robot bolt."""

import pytest

pytest.importorskip("rclpy")
pytest.importorskip("aiohttp")

from support.scenarios import save, wedge

ROOM = [[-3, -3], [3, -3], [3, 3], [-3, 3]]
PILLAR = [[1.6, 0], [1.9, 0], [1.9, 0.4]]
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
