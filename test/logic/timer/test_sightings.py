"""What one robot sees, all plan round."""

import re

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.logic.orders.order import Forget, GoTo, OrderState, Stop
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer import ladder
from hybrid_gd_ros.logic.timer.events import RoundBegins
from hybrid_gd_ros.logic.timer.progress import Progress
from hybrid_gd_ros.logic.timer.sightings import MEMORY, Sightings
from hybrid_gd_ros.logic.wire.decisions import DECISIONS
from hybrid_gd_ros.problem.decisions import Decisions, Goal
from hybrid_gd_ros.problem.seen import MOST_SEEN, Sighting, seen_disc
from hybrid_gd_ros.problem.traffic import Traffic
from support.driving import LATE
from support.floor import Floor
from support.orders import Sender
from support.scenarios import journey, wedge
from support.seeing import LDS02, Lab, errand, shipped, two_rooms, with_lidars

BIN = seen_disc(1 + 1j, 0.2)
X = np.array([0.0, 0, 0, 2])


def merger():
    return Sightings(load_scenario(with_lidars(journey([[0, 0], [0, 2]], [[3, 0], [3, 2]]))).limits)


def report(sightings, *reports, after=1.0):
    for robot, sighting in enumerate(reports):
        sightings.on_sighting(robot, sighting)
    return sightings.next_seen(X, after)


def test_two_views_of_one_thing_make_one_obstacle_which_goes_once_nobody_sees_it():
    sightings, again = merger(), seen_disc(1.05 + 1j, 0.2)
    assert report(sightings, Sighting((BIN,)), Sighting((again,))) == (BIN,)
    assert report(sightings, Sighting((BIN,)), Sighting(gone=(BIN,))) == (BIN,)
    assert report(sightings, Sighting(), Sighting(gone=(BIN,))) == ()


def test_a_teammate_or_something_out_of_sight_is_no_obstacle():
    assert report(merger(), Sighting((seen_disc(0.1 + 2j, 0.05), seen_disc(9, 0.2)))) == ()


def test_what_is_unseen_is_forgotten_and_kept_longer_once_it_is_found_again():
    sightings = merger()
    report(sightings, Sighting((BIN,)))
    assert report(sightings, after=MEMORY + 1) == ()
    report(sightings, Sighting((BIN,)))
    assert report(sightings, after=MEMORY + 1) == (BIN,)
    assert report(sightings, after=MEMORY) == ()


def test_a_full_list_keeps_the_nearest():
    sightings = merger()
    ring = tuple(seen_disc(3 * np.exp(1j * k / 20), 0.03) for k in range(100))
    assert len(report(sightings, Sighting(ring))) == MOST_SEEN
    seen = report(sightings, Sighting((BIN,)))
    assert len(seen) == MOST_SEEN and BIN in seen


@pytest.mark.parametrize("origin", [0, 512_345.678 - 9_876_543.21j])
def test_the_longest_list_travels_exactly_in_under_a_kilobyte(origin):
    rng = np.random.default_rng(0)
    rows = rng.uniform((-30, -30, 0.03), (30, 30, 0.4), (MOST_SEEN, 3))
    decisions = Decisions(seen=tuple(seen_disc(origin + complex(x, y), r) for x, y, r in rows))
    words = DECISIONS.write(decisions)
    assert DECISIONS.read(words) == decisions and len(f" seen={words['seen']}") < 1000


@pytest.mark.parametrize("word", ["AAAA", "!" * 12, "A" * 12, "/" * 12, "AAAAAAAAAAAB" * 200])
def test_a_malformed_list_is_refused(word):
    with pytest.raises(ValueError):
        DECISIONS.read({"seen": word})


@pytest.mark.parametrize("excuse", ["", "braking", "detour"])
def test_a_queue_behind_an_obstacle_or_a_detour_is_no_jam(excuse):
    scenario = load_scenario(two_rooms([[3, 1], [2.6, 1]], [[5, 1], [4, 1]]))
    traffic = Traffic(scenario.mission.task(Decisions()))
    heard, progress = TeamState.at_start(scenario), Progress(scenario)
    heard.intents[1] = Intent(blocked=1)
    round = RoundBegins(0, 0.15, heard, braking=[0] if excuse == "braking" else [])
    for way in (3, 2.8, 2.6, 4.4, 4.2) if excuse == "detour" else (3,) * 5:
        if way == 4.4:
            progress.note_obstacles()
        traffic.task.ways = lambda _, way=way: np.full(2, way)
        for _ in range(progress.spacing):
            progress.note_round(round, traffic.task, ())
    pair = frozenset({0, 1})
    stalled = ladder.needing_plans(progress, [pair], traffic, traffic.points(heard.x))
    assert stalled == ([] if excuse else [pair])


def test_a_bin_is_passed_in_good_time_and_the_run_replays():
    lab = Lab(errand(**LATE), LDS02, [(1.3, 0.2)])
    assert lab.finish()["t"] < 1.6 * 2.6 / lab.scenario.limits.max_speed
    assert lab.least_gap > 0.02 and lab.errors().max() < 0.01
    record = lab.builder.record
    assert not find_violations(record, find_rises(record))
    assert Replay(record, lab.scenario).run().max_difference == 0


@pytest.mark.slow
def test_a_blocked_door_turns_a_robot_that_cannot_see_it_even_after_the_timer_restarts():
    lab = Lab(two_rooms([[2, 0.5], [0.3, 1]], [[2, 0.5], [3.6, 1.5]]), things=[(3 + 1j, 0.2)])
    lab.wait(4)
    lab.timers.clear()
    lab.wait(0.5)
    lab.add_timer()
    assert lab.finish()["converged"] and lab.least_gap > 0.02
    assert np.abs(lab.path[:, 1] @ [1, 1j] - (3 + 1j))[:600].min() > 1.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("thing", "seconds", "said"),
    [(3 + 1j, 60, "blocks the only way for r1"), (3.7 + 1j, 16, "on the place of r1")],
)
def test_a_robot_waits_for_what_shuts_it_out_and_goes_on_once_that_is_gone(thing, seconds, said):
    """A jam would end the run in under 60 s."""
    lab = Lab(two_rooms([[2, 1]], [[3.7, 1]], doors=[1]), things=[(thing, 0.2)])
    lab.wait(seconds)
    assert not lab.timers[0].end and lab.least_gap > 0.03
    x, y = re.search(r"an obstacle at \((.+?), (.+?)\)", lab.status()).groups()
    assert abs(complex(float(x), float(y)) - thing) < 0.1
    assert said in lab.status() and lab.rates()[0][-150:].max() < 0.05
    lab.things.clear()
    assert lab.finish(20)["converged"]


def test_forget_empties_the_list_for_good_and_what_is_still_there_is_found_again():
    lab = Lab(with_lidars(wedge(2, stop={"stay": True})), things=[(-1.5j, 0.2)])
    sender = Sender(lab)
    sender.wait(3)
    order, forget = (sender.outbox.send(order, lab.now) for order in (GoTo(Goal(0.5)), Forget()))
    assert sender.finish(sender.send(forget.order)).state is OrderState.ARRIVED and not lab.seen
    sender.wait(2.5)
    assert lab.seen and order.report.state is OrderState.ACCEPTED
    sender.do(Stop())
    assert "are forgotten" in sender.do(Forget()).message
    lab.timers.clear()
    lab.add_timer()
    assert "knows of no" in sender.do(Forget()).message


def test_what_stands_beside_a_robot_that_has_arrived_is_not_said_to_be_in_its_way():
    lab = Lab(errand(goal=(0.3, 0)) | {"stop": {"tolerance": 0.005, "stay": True}})
    lab.wait(8)
    lab.things.append((0.3 + 0.24j, 0.1))
    lab.wait(6)
    record = lab.run()
    assert record.task().covered.all()
    assert lab.status() == ""
    assert record.summary()["converged"] and "obstruction" not in record.summary()


@pytest.mark.slow
def test_a_formation_passes_a_bin_in_shape():
    document = wedge(3, anchored=False, mission=[{"go": [3, 0]}], stop={"tolerance": 0.01})
    lab = Lab(with_lidars(document), things=[(1.6 + 0.1j, 0.2)])
    assert lab.finish()["converged"] and lab.least_gap > 0.02 and lab.distortion() < 0.15


@pytest.mark.slow
def test_teammates_and_walls_are_no_obstacles_when_poses_are_off():
    document = two_rooms([[2.2, 1], [1.7, 1], [3.8, 1.4]], [[4.2, 1], [3.7, 0.7], [2.2, 0.7]])
    lab = Lab(document, LDS02, off=0.03 + 0.04j)
    assert lab.finish()["converged"] and not lab.waits
    assert not any(jump.decisions.seen for jump in lab.builder.record.jumps)


@pytest.mark.slow
def test_the_shipped_scenario_touches_nothing():
    floor = Floor(load_scenario(shipped("seeing")))
    assert floor.finish()["converged"]
    assert not any(count for key, count in floor.world.truth().items() if "contacts" in key)
