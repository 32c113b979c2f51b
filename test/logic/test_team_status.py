import pytest

from hybrid_gd_ros.logic.messages import Heartbeat
from hybrid_gd_ros.logic.team_status import progress_line


@pytest.mark.parametrize(
    ("facts", "line"),
    [
        ({"L": 2.2e-16, "error": 3.1e-07}, "round 7   error 0.000 m"),
        (
            {"stage": "1 of 3: go to (1, 2)", "goal": "(1, 2)", "error": 0.1},
            "round 7   stage 1 of 3: go to (1, 2)",
        ),
        ({"goal": "(4, 0)", "arrived": False}, "round 7   going to (4, 0)"),
        ({"arrived": True, "error": 0.0}, "round 7   arrived"),
        ({"arrived": True, "halted": True}, "round 7   halted"),
        ({}, "round 7"),
    ],
)
def test_the_progress_line_gives_the_stage_or_the_goal_and_no_noise(facts, line):
    assert progress_line(7, Heartbeat("timer", "", "t", "s", **facts)) == line
