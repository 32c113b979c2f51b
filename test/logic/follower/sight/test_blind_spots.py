"""What a lidar cannot see has not gone, and what it sees through has."""

import numpy as np
import pytest

from hybrid_gd_ros.logic.orders.order import Forget
from support.driving import LATE
from support.seeing import CLOUD, HOKUYO, LDS01, LDS02, RPLIDAR, Lab, errand, two_rooms

SHORT_SIGHTED = LDS01._replace(reach=(0.4, 3.5), specks=0)  # and it claims to see from 0.12 m


def unheard(document, model, seconds):
    """Return a robot under way, whose reports do not reach the timer."""
    lab = Lab(document, model)
    lab.wait(seconds)
    assert lab.at().real > 0.05
    lab._follower_beats = lambda: None
    return lab


@pytest.mark.parametrize("model", [LDS02, LDS01._replace(reach=(0.16, 3.5))], ids=["", "open hall"])
def test_a_post_that_has_come_too_near_to_be_seen_holds_the_robot_for_good(model):
    lab = unheard(errand(**LATE), model, 3)
    lab.things.append((lab.at() + 0.26, 0.02))
    lab.wait(1)
    for gap in (0.16, 0.135):
        lab.things[0] = (min(lab.things[0][0].real, lab.at().real + gap), 0.02)
        lab.wait(0.5)
    lab.wait(6)
    assert lab.least_gap > 0 and lab.waits


@pytest.mark.parametrize("model", [CLOUD, SHORT_SIGHTED], ids=["point cloud", "short-sighted"])
def test_a_bin_that_fades_as_the_robot_comes_near_is_not_driven_through(model):
    lab = unheard(errand(**LATE), model, 2.5)
    lab.things.append((lab.at() + 0.85, 0.2))
    lab.wait(9)
    assert lab.least_gap > 0.03 and not any(lab.commands[0][:2])


@pytest.mark.parametrize("place", [0.8 + 0.03j, 0.93 - 0.05j])
def test_the_hole_that_a_near_post_leaves_in_a_scan_is_not_taken_for_free(place):
    lab = Lab(errand(goal=(1.5, 0)), CLOUD, [(place, 0.025)])
    assert lab.finish(25)["converged"] and lab.least_gap > 0.01


@pytest.mark.parametrize("model", [CLOUD, SHORT_SIGHTED, HOKUYO], ids=["cloud", "short", "hokuyo"])
def test_such_lidars_go_round_a_bin_too(model):
    lab = Lab(errand(goal=(1.7, 0)), model, [(0.9, 0.2)])
    assert lab.finish(25)["converged"] and lab.least_gap > 0.02


def test_what_cannot_be_seen_again_is_kept_until_an_operator_says_forget():
    lab = Lab(two_rooms([[2.2, 1]], [[3.5, 1]], doors=[1]), SHORT_SIGHTED._replace(reach=(0.4, 1)))
    lab.wait(2.2)
    lab.things.append((lab.at() + 0.45, 0.03))
    lab.wait(1)
    lab.things.clear()
    lab.wait(6)
    assert lab.seen and lab.at().real < 3
    lab.timers[0].command(Forget(), lab.now)
    assert lab.finish(15)["converged"]


def test_an_ignored_sector_stops_no_robot():
    document = errand(goal=(0.5, 0))
    document["base"]["scan_ignore"] = [[6, 0.3]]
    lab = Lab(document)
    angles = np.arange(360)
    lab.spoil = lambda scan: scan._replace(ranges=np.where(angles < 15, 0.2, scan.ranges))
    assert lab.finish(10)["converged"] and not lab.waits


@pytest.mark.parametrize(
    ("base", "beams", "blind"),
    [
        ({"scan_ignore": [[6, 0.3]]}, 360, True),
        ({"scan_ignore": [[2.4, 3.9]]}, 360, False),
        ({"scan_mount": [0, 0, 1.57]}, 180, True),
        ({"scan_mount": [0, 0, -1.57]}, 180, False),
    ],
)
def test_a_lidar_that_does_not_look_ahead_is_named(base, beams, blind):
    document = errand()
    document["base"] |= base
    lab = Lab(document, LDS02._replace(beams=(360, 360), trimmed=False))
    lab.spoil = lambda scan: scan._replace(ranges=scan.ranges[:beams])
    lab.wait(1)
    assert ("straight ahead" in lab.warning()) == blind


@pytest.mark.parametrize("model", [LDS01, LDS02, RPLIDAR], ids=["LDS-01", "LDS-02", "RPLIDAR"])
def test_a_chair_that_is_carried_out_of_a_door_is_forgotten_within_five_seconds(model):
    legs = [(3 + 1j + 0.2 * corner, 0.015) for corner in (-1 - 0.8j, -1 + 0.8j, 1 - 0.8j, 1 + 0.8j)]
    lab = Lab(two_rooms([[2, 1]], [[3.7, 1]], doors=[1]), model, legs)
    lab.wait(10)
    assert "blocks the only way" in lab.status() and lab.least_gap > 0.01
    lab.things.clear()
    lab.wait(5)
    assert not lab.seen and not lab.status()


@pytest.mark.parametrize("phase", [0.0, 0.06, 0.12])
def test_somebody_who_strides_up_to_a_robot_and_away_does_not_hold_it(phase):
    lab = unheard(errand(goal=(1.3, 0), obstacles=[]), LDS01._replace(specks=0), 2.5 + phase)
    for way in np.arange(-1.5, 4, 1.2 / 50):
        offset = 0.38 - way if way < 0 else 0.38 + 1j * way
        lab.things[:] = [(lab.at() + offset, 0.2)]
        lab.wait(0.02)
    assert lab.finish(10)["converged"]


@pytest.mark.parametrize("speed", [0.5, 1.2])
def test_somebody_who_walks_by_in_an_open_hall_leaves_nothing_behind(speed):
    lab = unheard(errand(goal=(1.3, 0), obstacles=[]), LDS01._replace(specks=0), 2.5)
    across = lab.at().real + 0.55 + 0.16 / speed
    for y in np.arange(-1, 4, speed / 50):
        lab.things[:] = [(complex(across, y), 0.2)]
        lab.wait(0.02)
    assert lab.finish(8)["converged"]
