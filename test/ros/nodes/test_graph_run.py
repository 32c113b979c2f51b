"""A graph that changes, under a leash, on the real nodes."""

import numpy as np
import pytest

pytest.importorskip("rclpy")
pytest.importorskip("mcap")
pytest.importorskip("rosbags")

from hybrid_gd_ros.analysis.bags.recording import read_recording
from hybrid_gd_ros.descent.marks import Mark
from support.scenarios import robots, save, solve


def test_a_live_run_equals_the_simulator_and_replays(stage, cli):
    density = {"grid": [[0, 0, 0, 1], [1, 0, 0, 0]], "resolution": 1}
    document = {
        "robots": robots([[1.5, 1], [2.2, 1.1], [3.4, 0]]),
        "objective": [
            {"coverage": {"area": [[0, 0], [4, 0], [4, 2], [0, 2]], "density": density}},
            {"consensus": {"graph": {"within": 1}, "weight": 0.05}},
        ],
        "limits": {"stay_connected": 1, "max_speed": 0.6},
        "timer": {"tau_min": 0.2, "tau_max": 0.3},
        "stop": {"rounds": 20},
        "control_rate": 5,
    }
    bag, expected = stage.folder / "bag", solve(document)
    assert expected.longest_edge > 0.99
    path = save(stage.folder, document)
    assert stage.cli("run", path, "--record", bag, "--processes", 1).code == 0

    record = read_recording(bag).record
    calm = next((jump.j for jump in record.jumps[1:] if jump.marks.max() > Mark.BLOCKED), 21)
    assert calm > 1  # a busy machine may make a robot sit out; `replay` judges what follows
    assert np.abs(record.x[:calm] - expected.x[:calm]).max() < 1e-9
    found = cli("analyze", bag, "--json").json
    assert found["checked"] and not found["violations"] and found["longest_edge"] <= 1
    assert cli("replay", bag, "--json").json["matches"]
