"""Vertices that only small robots fit must not leave the large ones without a way."""

import numpy as np
import pytest
import yaml

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.geometry.planning.planner import find_plan
from hybrid_gd_ros.geometry.planning.work import Job
from hybrid_gd_ros.problem.traffic import Traffic
from support.scenarios import ROOT


@pytest.mark.parametrize(
    "x",
    [
        [1.7232, 0.3086, 2.0525, 0.2201, 2.2762, 0.4199, 2.5426, 0.2852],
        [1.554, 0.617, 1.682, 0.25, 2.079, 0.249, 2.461, 0.089],
    ],
    ids=["wedged", "in the bays"],
)
def test_a_mixed_team_that_was_interrupted_in_an_aisle_gets_a_plan(x):
    document = yaml.safe_load((ROOT / "config/aisle.yaml").read_text())
    del document["base"]
    for robot, radius in zip(document["robots"], [0.1, 0.22, 0.08, 0.2], strict=True):
        robot["radius"] = radius
    mission = load_scenario(document).mission
    traffic = Traffic(mission.task(mission.opening))
    routes = Job(traffic.routes(traffic.points(np.array(x)))).advance(np.inf)
    assert Job(find_plan(traffic.clearance, routes, traffic.insets)).advance(np.inf).legs
