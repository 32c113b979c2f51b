"""Poses that are doubted or refused, and what the operator is told."""

import math

import pytest
from scipy.spatial.transform import Rotation

from hybrid_gd_ros.logic.agent.backstop import Backstop
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.follower.pose.base_clock import BaseClock
from hybrid_gd_ros.logic.follower.pose.dead_reckoning import Placing
from hybrid_gd_ros.logic.follower.pose.readings import Transform, objection
from hybrid_gd_ros.problem.bases.base import Pose
from support.driving import LATE, abreast, blind_way, floor_of, trip


def waiting(document, **settings):
    """Return a floor on odometry whose team waits for `start`."""
    floor = floor_of(document, pose="odometry", **settings)
    floor.timers[0].stop(0)
    floor.wake(floor.timers[0])
    return floor


def mark(floor):
    done, answer = floor.followers[0].mark(floor.now)
    floor.wait(1)
    return done and answer


def test_a_pose_that_was_never_heard_is_not_called_stale():
    floor = floor_of(trip())
    floor.misread = lambda _: None
    floor.wait(1)
    assert floor.problem() == "no pose has ever been heard"
    floor.misread = None
    floor.wait(1)
    floor.misread = lambda _: None
    floor.wait(1)
    assert floor.problem() == "its pose is stale"


@pytest.mark.parametrize("when", [0.5, 4], ids=["at rest", "under way"])
@pytest.mark.parametrize(
    ("preset", "troubles"),
    [("turtlebot3", {}), ("turtlebot3", LATE), ("turtlebot3", {"noise": 0}), ("turtlebot4", {})],
)
def test_a_hidden_marker_stops_the_robot_until_it_is_seen_again(preset, troubles, when):
    floor = floor_of(trip(), preset, **troubles)
    floor.wait(when)
    assert blind_way(floor) < 0.1 and "marker may be hidden" in floor.problem()
    assert floor.finish(20)["converged"] and floor.errors()[0] < 0.01


@pytest.mark.parametrize("restart", [False, True], ids=["", "follower restarted"])
@pytest.mark.parametrize("limits", [{"radius": 0.11}, {}], ids=["kept apart", "not kept apart"])
def test_a_leap_to_another_robots_marker_is_refused_until_the_pose_is_back(limits, restart):
    floor = floor_of(abreast(0.5, limits=limits))
    floor.wait(4)
    stood = floor.bodies[0].pose
    floor.misread = lambda _: floor.bodies[1].read().tracked
    if restart:
        floor.restart(follower=True)
    floor.wait(8)
    assert floor.bodies[0].pose.distance(stood) < 0.05 and "r2's marker" in floor.problem()
    floor.misread = None
    assert floor.finish(25)["converged"] and floor.errors().max() < 0.01


def test_a_tracker_that_sends_zero_for_a_lost_marker_is_refused():
    floor = floor_of(trip())
    floor.wait(4)
    floor.misread = lambda _: Pose()
    floor.wait(3)
    assert "exactly zero" in floor.problem() and floor.agents[0][0].x[0] > 0.4


def test_odometry_that_starts_turned_is_named_and_a_mark_mends_it():
    floor = waiting(abreast())
    floor.bodies[0].odometry = Pose(heading=0.6)
    floor.wait(3)
    assert "0.60 rad), but its mark is (0.00 m, 0.00 m, 0.00 rad)" in floor.warning()
    assert "marked at" in mark(floor) and not floor.warning()
    assert floor.operate("start") and "Warning" not in floor.answer
    assert not mark(floor)  # not while the team runs
    floor.wait(2)
    floor.restart(follower=True)
    assert floor.finish()["converged"] and floor.errors().max() < 0.01


def test_driving_in_a_long_first_round_is_no_start_off_the_mark():
    floor = floor_of({**trip(0, 1), "timer": {"tau_max": 2}}, pose="odometry")
    floor.wait(6)
    assert floor.bodies[0].pose.y > 0.2 and not floor.warning()


def test_what_an_earlier_follower_read_is_no_start_off_the_mark():
    floor = waiting(trip())
    floor.followers[0] = Follower(floor.scenario, 0, Placing(Pose(), Pose(0.8), 0.8))
    floor.misread = lambda _: None
    floor.wait(2)
    assert not floor.warning()
    floor.misread = None
    floor.wait(2)
    assert floor.operate("start") and "Warning" not in floor.answer


@pytest.mark.parametrize(("heard", "seconds"), [(True, 20), (False, 8)], ids=["deaf", "cut off"])
def test_a_follower_that_finds_the_timer_late_misses_no_start(heard, seconds):
    floor = floor_of(trip(0.5), pose="odometry")
    (follower,), (timer,) = floor.followers, floor.timers
    follower.on_trigger, hear = lambda *_: None, timer.on_heartbeat
    timer.on_heartbeat = lambda beat, now: (heard or beat.role == "agent") and hear(beat, now)
    floor.wait(seconds)
    assert not timer.next_round and follower.heartbeat("", floor.now).problem == "hears no timer"
    del follower.on_trigger, timer.on_heartbeat
    assert floor.finish(20)["converged"]


def test_a_start_off_the_mark_goes_ahead_and_names_the_robot():
    floor = waiting(abreast())
    floor.bodies[0].odometry = floor.bodies[0].pose = Pose(0.4, -0.2, 1)
    floor.wait(3)
    assert floor.operate("start") and "Warning: r1: odometry has it start at" in floor.answer
    assert "r2" not in floor.answer
    assert floor.finish()["converged"] and floor.errors().max() < 0.01


@pytest.mark.parametrize("how", ["under way", "stopped", "rebooted"])
@pytest.mark.parametrize("when", [2, 6], ids=["near its mark", "far from it"])
def test_a_restarted_base_resumes_only_once_it_is_marked(when, how):
    floor = floor_of(abreast(), pose="odometry")
    floor.wait(when)
    if how != "under way":
        floor.operate("stop")
    floor.misread = lambda _: None
    floor.wait(2)
    floor.bodies[0].odometry = Pose()
    if how == "rebooted":
        floor.restart(memory=False, follower=True)
    floor.misread = None
    floor.wait(4)
    assert floor.operate("stop") and not floor.operate("start")
    assert "base has restarted" in floor.answer and "hybrid-gd mark r1" in floor.answer
    floor.world.place(0, Pose())
    assert mark(floor) and floor.operate("start")
    assert floor.finish()["converged"] and floor.errors().max() < 0.01


def test_a_base_may_restart_before_the_run_and_a_glitch_passes():
    floor = waiting(trip(1))
    floor.bodies[0].odometry = Pose(3, 1, 2)
    floor.wait(2)
    floor.bodies[0].odometry = Pose()
    floor.wait(2)
    assert floor.operate("start") and "Warning" not in floor.answer
    floor.wait(2)
    floor.misread = lambda _: Pose(9, 9)
    floor.wait(0.5)
    floor.misread = None
    assert floor.finish(20)["converged"] and floor.errors()[0] < 0.01


def test_under_amcl_a_restarted_base_is_no_shove():
    floor = floor_of(trip(), pose="amcl")
    floor.wait(4)
    stood, floor.bodies[0].odometry = floor.bodies[0].pose, Pose()
    floor.wait(4)
    assert "give AMCL its pose" in floor.problem() and floor.bodies[0].pose.distance(stood) < 0.05


@pytest.mark.slow
def test_drift_is_warned_of_before_bodies_touch():
    floor = floor_of(abreast(0.5, 3), pose="odometry", wheel_mismatch=0.01)
    floor.wait(6)
    assert not floor.warning()
    while not floor.warning():
        assert not floor.world.truth()["contacts"]
        floor.wait(0.2)
    assert "could have used up its margin" in floor.warning()
    floor.finish()
    assert floor.world.truth()["contacts"]


def turned(axes, *angles):
    return tuple(Rotation.from_euler(axes, angles if len(axes) > 1 else angles[0]).as_quat())


@pytest.mark.parametrize(
    ("position", "rotation", "words"),
    [
        ((1, 0.2, -2), turned("y", 1), "y up"),
        ((1, 0.2, -2), turned("y", 0), "y up"),
        ((1, 0.2, -2), turned("y", math.pi), "y up"),
        ((5, 0.2, 3), turned("zx", 1, -math.pi / 2), "tilted by 90°"),
        ((1000, 2000, 200), turned("z", 1), "millimetres"),
        ((1, 2, 0.2), turned("z", 1), ""),
        ((1, 2, -2), turned("z", 1), ""),  # the tracker's origin is at the ceiling
        ((40, -3, 1.5), turned("xz", 0.3, 2), ""),  # tall, far off its mark, with markers askew
        ((1, 2, 0.2), turned("xz", math.pi, 1), ""),  # its own z points down
        ((1, 2, 0.2), (0, 0, 2, 2), ""),
    ],
)
def test_only_readings_that_cannot_be_right_are_refused(position, rotation, words):
    said = objection(Transform(position, rotation), Pose(1, 2), at_rest=True)
    assert words in said and bool(said) == bool(words)


@pytest.mark.parametrize(("offset", "lead"), [(2, 2), (-3600, -3600), (0, 0), (-0.3, 0)])
def test_a_bases_clock_is_followed_but_slow_odometry_is_no_clock(offset, lead):
    clock = BaseClock()
    for tick in range(30):
        clock.on_stamp(1e9 + tick + offset - 0.1 * (tick % 3), 1e9 + tick)
    assert clock.lead == pytest.approx(lead) and bool(clock.warning()) == bool(lead)


def test_odometry_that_comes_before_simulated_time_puts_no_command_in_the_future():
    clock = BaseClock()
    for tick in range(30):
        stamp = 100 + tick / 30
        clock.on_stamp(stamp, stamp if tick > 10 else 0)
        assert clock.lead == 0


def test_an_agent_that_stalls_does_not_take_its_follower_for_dead():
    backstop = Backstop()
    backstop.on_body(0)
    assert not backstop.due(5)
    backstop.on_body(5)
    due = [tick for tick in range(1, 20) if backstop.due(5 + tick * 0.05)]
    assert 6 <= due[0] <= 7 and len(due) > 4
