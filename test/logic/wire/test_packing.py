"""No trigger is longer than one frame."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.logic.wire.fields import PAYLOAD, Malformed
from hybrid_gd_ros.logic.wire.labels import trigger_label
from hybrid_gd_ros.logic.wire.packing import TriggerReader, framed
from hybrid_gd_ros.problem.decisions import Decisions, Lead
from hybrid_gd_ros.problem.seen import MOST_SEEN, seen_disc
from support.messages import TRIGGER
from support.scenarios import ring


def crowded(count):
    """Return a team, and its trigger with a plan for everyone and all the obstacles it can hold."""
    points = np.random.default_rng(1).uniform(-10, 10, (count + MOST_SEEN, 2)) @ [1, 1j]
    decisions = Decisions.of(
        seen=tuple(seen_disc(at, 0.2) for at in points[count:].tolist()),
        leads=tuple(Lead(*lead) for lead in enumerate(points[:count].tolist())),
    )
    snapshot = Snapshot.of(points[:count], points[:count], 1, 0.3)
    return load_scenario(ring(count)).team, replace(TRIGGER, decisions=decisions, snapshot=snapshot)


def message(label):
    return SimpleNamespace(source=label, time_ref=SimpleNamespace(sec=0, nanosec=250_000_000))


@pytest.mark.parametrize(("count", "parts"), [(5, 1), (25, 2), (100, 5)])
def test_a_long_trigger_travels_in_parts_that_fit_and_may_come_in_any_order(count, parts):
    team, trigger = crowded(count)
    labels = framed(trigger_label(trigger, team))
    assert len(labels) == parts and max(map(len, labels)) <= PAYLOAD
    read = TriggerReader(team)
    assert [read(message(label)) for label in labels[::-1]] == [None] * (parts - 1) + [trigger]


def test_a_copy_fills_a_gap_but_a_trigger_that_says_something_else_does_not():
    team, trigger = crowded(25)
    copy, other = replace(trigger, copy=1, late=0.03), replace(trigger, benched=(1,))
    first, second, third = (framed(trigger_label(t, team)) for t in (trigger, other, copy))
    read = TriggerReader(team)
    assert read(message(first[0])) is read(message(second[1])) is None
    assert read(message(third[1])) == copy


@pytest.mark.parametrize("tail", ["1/1 packed=AAAA", "1/1 packed=é", "2/1 packed=", "x", "1/9999"])
def test_a_spoilt_part_is_malformed(tail):
    team, _ = crowded(5)
    with pytest.raises(Malformed):
        TriggerReader(team)(message(f"{trigger_label(TRIGGER, team)} part={tail}"))
