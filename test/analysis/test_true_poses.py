"""A verdict says what it rests on, and yields to a simulator's true poses."""

import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.wire.topics import BODY_TOPICS
from support.bags import TYPES, tape, time, write_ours
from support.scenarios import journey

GOALS = [[2, 0], [1, 1]]


def pose(seconds, x, y):
    point = TYPES["geometry_msgs/msg/Point"](x, y, 0.0)
    place = TYPES["geometry_msgs/msg/Pose"](
        point, TYPES["geometry_msgs/msg/Quaternion"](0, 0, 0, 1)
    )
    return TYPES[BODY_TOPICS["body"]](TYPES["std_msgs/msg/Header"](time(seconds), "map"), place)


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    def record(off=None, source="odometry"):
        """In this bag r2's body ends `off` [m] from its goal. With None, no simulator tells."""
        base = {"preset": "turtlebot3", "pose": source}
        document = journey([[0, 0], [0, 1]], GOALS, base=base, control_rate=10)
        messages = tape(load_scenario(document))[1]
        end = max(seconds for seconds, topic, _ in messages if topic.endswith("trigger"))
        if off is not None:
            for name, (x, y) in (("r1", GOALS[0]), ("r2", (1, 1 + off))):
                messages.append((end - 0.01, f"/{name}/ground_truth", pose(end, x, y)))
        messages.sort(key=lambda message: message[0])
        return write_ours(tmp_path_factory.mktemp("true") / "bag", messages)

    return record


@pytest.mark.parametrize("off, astray", [(None, None), (0.03, [])])
def test_the_first_line_says_that_it_rests_on_odometry(cli, recorded, off, astray):
    folder = recorded(off)
    result = cli("analyze", folder, "--strict")
    first = result.out.splitlines()[0]
    assert result.code == 0 and first.startswith("Converged in")
    assert first.endswith("Positions are from odometry alone, after up to 2.0 m of driving.")
    driven = pytest.approx({"r1": 2, "r2": 1}, abs=0.01)
    found = cli("analyze", folder, "--json").json
    assert found["bodies"] == {"driven_on_odometry": driven, "astray": astray}


@pytest.mark.parametrize("source", ["odometry", "mocap"])
def test_a_body_that_is_truly_elsewhere_has_not_converged(cli, recorded, tmp_path, source):
    pytest.importorskip("matplotlib")
    folder, report = recorded(3.1, source), tmp_path / "report.html"
    result = cli("analyze", folder, "--strict", "--report", report)
    assert result.code == 1 and "r2 truly ended 3.10 m from its place" in result.out.splitlines()[0]
    assert ("odometry alone" in result.out) == (source == "odometry")
    assert 'class="bad">NOT arrived' in report.read_text()
    assert "Converged" not in result.out and "Every guarantee held" not in result.out
