"""A pose that comes back somewhere else, or that is absurd from the start, moves no robot."""

import math
from types import SimpleNamespace

import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.follower.pose.localiser import Localiser
from hybrid_gd_ros.logic.messages import Phase, Run, Trigger
from hybrid_gd_ros.logic.wire.fields import Malformed
from hybrid_gd_ros.logic.wire.labels import read_trigger, trigger_label
from hybrid_gd_ros.problem.bases import PRESETS
from hybrid_gd_ros.problem.bases.base import Pose
from support.driving import abreast, floor_of, trip
from support.quirks import Amcl, reboot
from support.scenarios import journey

UTM = 612_000.0, 5_340_000.0


def under_way(pose="amcl", way=1.2, **more):
    floor = floor_of(abreast(length=1.5, **more), pose=pose)
    while floor.bodies[0].pose.x < way:
        floor.wait(0.1)
    return floor, Amcl(floor)


def stays_put(floor, seconds=4):
    floor.wait(0.6)
    stood = floor.bodies[0].pose
    floor.wait(seconds)
    return floor.bodies[0].pose.distance(stood) < 1e-3 and not floor.timers[0].end


def arrives(floor):
    return floor.finish(20)["converged"] and floor.bodies[0].pose.distance(Pose(1.5)) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize(
    ("event", "more"),
    [
        ("reboot", {}),
        ("reboot", {"on_peer_lost": "continue"}),
        ("reboot while stopped", {}),
        ("reboot with the timer", {}),
        ("reboot with the timer", {"limits": {}}),
        ("follower", {}),
        ("localiser", {}),
        ("localiser while stopped", {}),
        ("localiser with the timer", {}),
    ],
)
def test_amcl_that_wakes_at_the_start_moves_nothing_until_it_is_put_right(event, more):
    floor, amcl = under_way(**more)
    if "stopped" in event:
        floor.operate("stop")
    lose_the_timer = floor.timers.clear if "timer" in event else lambda: None
    if "reboot" in event:
        reboot(floor, lose_the_timer)
    elif event == "follower":
        floor.followers[0] = Follower(floor.scenario, 0)
    else:
        lose_the_timer()
    amcl.set_pose(Pose())
    if not floor.timers:
        floor.add_timer()
    assert stays_put(floor)
    said = floor.timers[0].heartbeat(floor.now).problem + floor.problem()
    assert "reads (0.0" in said and "was last at (1.2" in said and "2D Pose Estimate" in said
    assert floor.agents[0][0].x[0] > 1 or not floor.agents[0][0].memory([0, 0])
    if not more.get("on_peer_lost"):
        assert floor.operate("stop") and not floor.operate("start")
    amcl.set_pose()
    floor.wait(2)
    assert floor.operate("start") and arrives(floor)


@pytest.mark.parametrize("way", [0.2, 0.6])
@pytest.mark.parametrize("rebooted", [False, True])
def test_a_restart_near_the_start_is_no_shove_and_needs_only_the_true_pose(way, rebooted):
    floor, amcl = under_way(way=way)
    if rebooted:
        reboot(floor)
    amcl.set_pose(Pose())
    assert stays_put(floor, 3) and "localiser has probably restarted" in floor.problem()
    amcl.set_pose()
    assert arrives(floor)


def test_a_localiser_behind_tf_that_restarts_is_no_shove_either():
    floor, localiser = under_way("tf", 0.6)
    localiser.set_pose(Pose())
    assert stays_put(floor, 2) and "localiser has probably restarted" in floor.problem()


def test_a_robot_that_was_really_carried_to_its_start_goes_on_once_it_is_marked():
    floor, amcl = under_way(way=0.6)
    reboot(floor, lambda: floor.world.place(0, Pose()))
    floor.world.place(0, Pose())
    amcl.set_pose()
    assert stays_put(floor, 2) and "`hybrid-gd mark r1`" in floor.problem()
    assert not floor.followers[0].mark(floor.now)[0]  # not while the team runs
    assert floor.operate("stop") and "taken to be right" in floor.followers[0].mark(floor.now)[1]
    floor.wait(2)
    assert floor.operate("start") and arrives(floor)


@pytest.mark.parametrize(("pose", "rebooted"), [("amcl", False), ("mocap", False), ("mocap", True)])
def test_a_robot_may_be_carried_elsewhere_while_the_team_is_stopped(pose, rebooted):
    floor, amcl = under_way(pose, 0.3)
    floor.operate("stop")
    if rebooted:
        reboot(floor)
    floor.world.place(0, Pose(1.5, -1.2, 1.5))
    amcl.set_pose()
    floor.wait(2)
    assert floor.operate("start") and "right if it was carried there" in floor.answer
    assert arrives(floor) and not floor.warning()


@pytest.mark.parametrize("pose", ["mocap", "odometry"])
def test_other_sources_that_come_back_far_away_are_refused_too(pose):
    floor, _ = under_way(pose, 0.5)
    reboot(floor)
    floor.misread = lambda read: read._replace(y=read.y - 2)
    assert stays_put(floor, 3) and "-2.00 m" in floor.problem()
    assert "was last at (0.5" in floor.problem()


@pytest.mark.parametrize("timer", [False, True], ids=["alone", "with the timer"])
def test_a_reboot_with_the_right_pose_needs_no_help(timer):
    floor, amcl = under_way(way=0.6)
    reboot(floor, floor.timers.clear if timer else lambda: None)
    amcl.set_pose()
    if timer:
        floor.add_timer()
    assert arrives(floor)


def test_a_restarted_follower_does_not_take_amcls_old_pose_for_the_present_one():
    base = PRESETS["turtlebot3"]
    first = Localiser(base)
    first.on_amcl(Pose(5, 5), 10)
    first.on_odometry(Pose(1), 10)
    second = Localiser(base, first.placing)
    second.on_amcl(Pose(5, 5), 10)
    assert second.on_odometry(Pose(1.2), 30) == pytest.approx((5.2, 5, 0))


@pytest.mark.parametrize(
    ("pose", "x", "words"),
    [
        ("odometry", 320e3, "320 km from its start"),
        ("odometry", -150, "150 m from its start"),
        ("mocap", 320e3, "another frame or unit"),
        ("odometry", 1.7e308, "1.7e+308 m"),
    ],
)
def test_an_absurd_pose_at_bring_up_is_refused_with_its_cause(pose, x, words):
    floor = floor_of(trip(0.3), pose=pose)
    floor.misread = lambda read: read._replace(x=read.x + x)
    assert stays_put(floor, 3) and not floor.operate("start")
    assert "cannot be right" in floor.answer and words in floor.answer
    if pose == "odometry" and x < 1e9:
        assert floor.followers[0].mark(floor.now)[0]
    else:
        floor.misread = None
    assert floor.finish(10)["converged"] and floor.bodies[0].pose.distance(Pose(0.3)) < 0.01


HALL = {"workspace": [[-1, -1], [300, -1], [300, 9], [-1, 9]]}


@pytest.mark.parametrize(
    ("start", "goal", "read", "limits", "believed"),
    [
        (UTM, UTM, (UTM[0] + 8, UTM[1] - 5), {}, True),
        (UTM, UTM, (0, 0), {}, False),
        ((0, 0), (1, 0), (-20, 20), {}, True),
        ((0, 0), UTM, (UTM[0] + 3, UTM[1]), {}, True),
        ((0, 0), (1, 0), (250, 4), HALL, True),
        ((0, 0), (1, 0), (250, 400), HALL, False),
    ],
)
def test_a_pose_is_absurd_only_far_from_all_that_the_scenario_names(
    start, goal, read, limits, believed
):
    document = journey([start], [goal], base={"pose": "mocap"}, limits=limits)
    assert Follower(load_scenario(document), 0).belief.on_pose(Pose(*read), 0) == believed


def test_last_places_travel_in_a_trigger():
    team = load_scenario(abreast()).team
    sent = Trigger(Run("r", "s", "t"), 1, 5, Phase.STOPPED, unlocated=(1,))
    sent.places = {1: complex(UTM[0] + 0.25, -3)}
    period = SimpleNamespace(sec=0, nanosec=0)
    label = trigger_label(sent, team)
    assert read_trigger(SimpleNamespace(source=label, time_ref=period), team) == sent
    with pytest.raises(Malformed):
        spoilt = label.replace("-3.00", str(math.nan))
        read_trigger(SimpleNamespace(source=spoilt, time_ref=period), team)
