"""Scenarios on tracked bases, for the tests and the benchmarks of driving."""

import numpy as np
import yaml

from hybrid_gd_ros import load_scenario
from support.floor import Floor
from support.scenarios import ROOT, journey, swap, wedge

LATE = {"command_delay": 0.15, "pose_delay": 0.1}
STICKY = {"dead_band": [0.05, 0.3]}


def floor_of(document, preset="turtlebot3", pose="mocap", **simulation):
    base = {"preset": preset, "pose": pose}
    return Floor(load_scenario({**document, "base": base, "simulation": simulation}))


def formation():
    return yaml.safe_load((ROOT / "config/formation.yaml").read_text())


def quick_formation(seed=1):
    document = {**formation(), "update": "momentum", "timer": {"seed": seed}}
    document["objective"][0]["formation"]["assign"] = True
    return document


def swap_of_four(seed=1):
    return swap(4, limits={"radius": 0.11}, stop={"tolerance": 0.005}, timer={"seed": seed})


def wedge_on_a_bad_radio(seed=1):
    mission = [{"go": [3, 0]}, {"go": [6, 0, 1.5708]}]
    faults = {"loss": 0.2, "delay": 0.1, "seed": seed}
    return wedge(limits={"radius": 0.11}, mission=mission, faults=faults, timer={"seed": seed})


def trip(x=2, y=0):
    return journey([[0, 0]], [[x, y]], stop={"tolerance": 0.002})


def abreast(gap=1.0, length=2.0, **more):
    """Two robots drive side by side."""
    starts, goals = [[0, 0], [0, gap]], [[length, 0], [length, gap]]
    return journey(starts, goals, **{"limits": {"radius": 0.11}, **more})


def blind_way(floor):
    """Repeat the first robot's last pose for 3 s, and return how far it drives meanwhile [m]."""
    hidden, last = floor.bodies[0].pose, floor.followers[0].belief.pose
    floor.misread = lambda _: last
    floor.wait(3)
    floor.misread = None
    return floor.bodies[0].pose.distance(hidden)


def in_top_speed_times(floor):
    """Return a run's time over that of the longest straight way at the base's top speed."""
    time, path = floor.finish()["t"], floor.path
    longest = np.linalg.norm(path[-1] - path[0], axis=1).max()
    return time / (longest / floor.bodies[0].base.max_speed)
