import numpy as np

from hybrid_gd_ros import load_scenario


def test_legal_random_starts_are_kept_where_none_fit_with_their_margins():
    team = {"robots": {"count": 3, "layout": "random"}}
    team["objective"] = [{"consensus": {"graph": "ring"}}]
    limits = {"margin": 3, "workspace": [[-2, -2], [2, -2], [2, 2], [-2, 2]]}
    confined = load_scenario(team | {"limits": limits})
    assert np.array_equal(confined.team.start, load_scenario(team).team.start)
