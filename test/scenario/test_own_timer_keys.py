"""`timer.own`, and what is refused with it."""

import re

import pytest

from hybrid_gd_ros import ScenarioError, load_scenario, simulate
from support.scenarios import SQUARE, ring, robots

OWN = {"own": {"r5": {"tau_min": 1, "tau_max": 2}}}
LLOYD = [{"coverage": {"area": SQUARE, "repartition": True}}]


@pytest.mark.parametrize(
    ("more", "key", "words"),
    [
        ({"update": "momentum"}, "update", "every robot's block in every round"),
        ({"objective": LLOYD}, "timer.own", "repartitioned coverage"),
        ({"initial_eta": [0] * 12}, "timer.own", "η = x at the start"),
        ({"timer": OWN | {"tau_max": "paper"}}, "timer.own", "one shared timer"),
        ({"limits": {"radius": 0.01}}, "timer.own", "Set limits.max_speed"),
        ({"timer": {"own": {"r9": {"tau_max": 2}}}}, "timer.own", "not a robot"),
        ({"timer": {"own": ["r5"]}}, "timer.own", "such as {r5:"),
        ({"timer": {"own": 0}}, "timer.own", "such as {r5:"),
        ({"timer": {"own": {"r5": 2}}}, "timer.own.r5", "tau_min, tau_max"),
        ({"timer": {"own": {"r5": {"tau_min": 1}}}}, "timer.own.r5.tau_max", "is missing"),
        ({"timer": {"own": {"r5": {"tau_max": 0}}}}, "timer.own.r5.tau_max", "above 0"),
        ({"timer": {"own": {"r5": {"tau_min": 3, "tau_max": 2}}}}, "timer.own.r5.tau_min", "above"),
        ({"timer": {"own": {"r5": {"tau_max": 51}}}}, "timer.own", "at most 50"),
        ({"timer": {"periods": [1], "own": {"r5": {"tau_max": 0.5}}}}, "timer.own", "listed"),
        ({"gain": {"r9": 0.1}}, "gain", "not a robot"),
        ({"gain": {"r4": 1}}, "gain", "not certified for r4 "),
    ],
)
def test_refusals_give_the_reason(more, key, words):
    with pytest.raises(ScenarioError) as caught:
        load_scenario(ring(6, timer=OWN) | more)
    assert caught.value.key == key and words in str(caught.value)


def test_the_gain_that_a_refusal_offers_is_the_largest_that_is_certified():
    with pytest.raises(ScenarioError) as caught:
        load_scenario(ring(6, timer=OWN, gain=1))
    largest = float(re.search(r"largest certified gain is ([\d.]+), for r5", str(caught.value))[1])
    assert load_scenario(ring(6, timer=OWN, gain=largest)).certificate.certified
    with pytest.raises(ScenarioError):
        load_scenario(ring(6, timer=OWN, gain=largest * 1.001))


def test_each_stage_is_certified():
    stiff = {"objective": [{"anchor": {"robot": "all", "at": [0, 0], "weight": 50}}]}
    with pytest.raises(ScenarioError, match=r"in this stage, gain: 0\.1 is not certified"):
        load_scenario(ring(6, timer=OWN, gain=0.1, mission=[stiff]))


def test_own_timers_join_the_fingerprint_only_when_given():
    timers = ({}, {"own": {}}, OWN, {"own": {"r4": OWN["own"]["r5"]}})
    plain, empty, *others = (load_scenario(ring(6, timer=timer)).fingerprint for timer in timers)
    assert plain == empty and len({plain, *others}) == 3


def test_a_robot_may_be_faster_than_the_rest():
    fast = {"tau_max": 2, "own": {"r1": {"tau_max": 0.2}}}
    slow = {"own": {f"r{k}": {"tau_max": 2} for k in (2, 3)}}
    first, second = (simulate(load_scenario(ring(3, timer=timer))) for timer in (fast, slow))
    assert first.summary()["converged"] and (first.x == second.x).all()


def test_a_robot_that_no_term_reads_stands_still():
    objective = [{"anchor": {"robot": "r1", "at": [1]}}]
    timer = {"own": {"r2": {"tau_max": 2}}}
    record = simulate(
        load_scenario({"robots": robots([0, 5]), "objective": objective, "timer": timer})
    )
    assert record.x[-1] == pytest.approx([1, 5], abs=1e-3)
