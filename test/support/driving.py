"""Scenarios on tracked bases, for the tests and the benchmarks of driving."""

import yaml

from hybrid_gd_ros import load_scenario
from support.floor import Floor
from support.scenarios import ROOT, journey, swap

LATE = {"command_delay": 0.15, "pose_delay": 0.1}
STICKY = {"dead_band": [0.05, 0.3]}


def floor_of(document, preset="turtlebot3", pose="mocap", **simulation):
    base = {"preset": preset, "pose": pose}
    return Floor(load_scenario({**document, "base": base, "simulation": simulation}))


def formation():
    return yaml.safe_load((ROOT / "config/formation.yaml").read_text())


def swap_of_four():
    return swap(4, limits={"radius": 0.11}, stop={"tolerance": 0.005})


def trip(x=2, y=0):
    return journey([[0, 0]], [[x, y]], stop={"tolerance": 0.002})


def abreast(gap=1.0, length=2.0, **more):
    """Two robots drive side by side."""
    starts, goals = [[0, 0], [0, gap]], [[length, 0], [length, gap]]
    return journey(starts, goals, **{"limits": {"radius": 0.11}, **more})
