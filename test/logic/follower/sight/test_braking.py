"""A robot with a lidar drives into nothing, judged by its body's true path."""

import math

import numpy as np
import pytest

from support.driving import LATE
from support.seeing import CLOCKWISE, LDS01, LDS02, RPLIDAR, Lab, errand

PERSON = 0.2  # [m]
ROBOTS = [
    ("turtlebot3", LDS01, 1),
    ("turtlebot3", LDS02, 1),
    ("holonomic", LDS02, -1),  # no other base drives backwards for long
    ("turtlebot4", RPLIDAR, 1),
    ("holonomic", CLOCKWISE._replace(specks=1), 1j),
]


def at_full_speed(preset, model, direction=1):
    goal = 1.4 * direction
    document = errand(preset, (goal.real, goal.imag), **LATE)
    document["limits"]["max_speed"] = {"turtlebot3": 0.21}.get(preset, 0.3)
    lab = Lab(document, model)
    lab.wait(4.1)
    assert lab.rates()[0][-10:].mean() > 0.8 * lab.bodies[0].base.max_speed
    return lab


@pytest.mark.parametrize(("preset", "model", "direction"), ROBOTS)
def test_it_stops_for_a_person_with_no_radio_report_and_goes_on_unaided(preset, model, direction):
    lab = at_full_speed(preset, model, direction)
    lab._follower_beats = lambda: None
    lab.things.append((lab.at() + (0.35 + PERSON) * direction, PERSON))
    lab.wait(5)
    assert lab.least_gap > 0.01 and not lab.seen
    assert not any(lab.commands[0][:2]) and lab.waits
    lab.things.clear()
    assert lab.finish(20)["converged"] and lab.errors().max() < 0.01
    assert lab.problems <= {"no scan has ever been heard"}


@pytest.mark.parametrize(("preset", "model"), [("turtlebot3", LDS01), ("turtlebot4", RPLIDAR)])
def test_it_gets_round_something_that_is_put_down_right_before_it(preset, model):
    lab = Lab(errand(preset, (1.6, 0)), model)
    lab.wait(3)
    lab.things.append((lab.at() + lab.world.radii[0] + 0.1 + PERSON, PERSON))
    assert lab.finish(40)["converged"] and lab.least_gap > 0.005


def frozen():
    first = []
    return lambda scan: first.append(scan) or first[0]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda _: None,
        lambda scan: scan._replace(ranges=np.full(360, math.inf)),
        lambda scan: scan._replace(ranges=np.zeros(0)),
        lambda scan: scan._replace(angle_increment=math.nan),
        frozen(),
    ],
    ids=["silent", "all inf", "empty", "no angles", "frozen"],
)
def test_a_lidar_that_fails_stops_its_robot(spoil):
    lab = at_full_speed("turtlebot4", LDS01)
    there, sound, lab.spoil = lab.at(), lab.spoil, spoil
    lab.wait(2)
    assert abs(lab.at() - there) < 0.25 and "r1: its scan" in lab.status()
    lab.spoil = sound
    lab.wait(1.5)
    assert not lab.problem() and lab.commands[0].forward > 0


def test_a_robot_with_no_scan_does_not_start():
    lab = Lab(errand())
    lab.spoil = lambda _: None
    lab.wait(4)
    assert lab.at() == 0 and lab.status() == "r1: no scan has ever been heard"
