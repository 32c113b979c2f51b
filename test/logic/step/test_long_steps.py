"""Robots whose step exceeds the clearance pass each other without slowing down."""

import pytest

from benchmarks.cases import Case
from benchmarks.crowds import ours


@pytest.mark.parametrize(
    "case",
    [
        Case("swap", 2, 1, radius=0.05, speed=2),
        Case("swap", 8, 2, radius=0.05, speed=2),
        Case("swap", 8, 10, radius=0.05, speed=5),
    ],
)
def test_fast_robots_swap_in_little_more_than_the_straight_time(case):
    ratio, overlap = ours(case, 0)
    assert ratio < 1.6 and overlap == 0
