"""A plan on the real nodes."""

import pytest

pytest.importorskip("rclpy")

from support.puzzles import NICHE, puzzle
from support.scenarios import save


def test_two_robots_swap_by_a_niche_and_the_bag_replays(stage, cli):
    pytest.importorskip("mcap")
    document = puzzle(NICHE, [[1, 3], [1, 5]], [[1, 5], [1, 3]], angle=0.3)
    document["limits"]["max_speed"] = 0.5
    bag = stage.folder / "bag"
    result = stage.cli("run", save(stage.folder, document), "--json", "--record", bag)
    assert result.code == 0 and result.json["converged"]
    assert result.json["min_separation"] >= 0.3
    analysis = cli("analyze", bag, "--json")
    assert analysis.code == 0 and "followed the timer's plan" in analysis.out
    assert cli("replay", bag, "--json").json["matches"]
