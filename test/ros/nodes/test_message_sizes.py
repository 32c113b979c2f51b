"""With 25 robots, no regular message is over one frame, whatever is in use at once."""

import string
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import serialize_message
from sensor_msgs.msg import JointState, TimeReference

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.schedule import MOST_QUIET
from hybrid_gd_ros.descent.user_class import LONGEST_FAULT
from hybrid_gd_ros.logic.messages import Account, Run
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.heartbeats import HeartbeatReader, framed_heartbeat, read_heartbeat
from hybrid_gd_ros.logic.wire.packing import TriggerReader, framed
from hybrid_gd_ros.problem.decisions import MOST_POINTS, Decisions, Goal, Group, Lead
from hybrid_gd_ros.problem.seen import MOST_SEEN, Sighting, seen_disc
from hybrid_gd_ros.ros.runtime import qos, uplink
from hybrid_gd_ros.ros.runtime.messages import set_block, set_time, status_of
from support.messages import BEAT, BLOCK, TRIGGER

HEADERS = 174  # [bytes] of Ethernet, IP, UDP and DDS, as captured between network namespaces
COUNT = 25
RANDOM = np.random.default_rng(1)
RUN = Run("fda0aa1", "860db27d9794", "fda0aa")
LATE = 9_999_999  # a round, weeks into a run


def text(length, letters=string.ascii_letters):
    return "".join(RANDOM.choice(list(letters), length))


def points(count):
    return (RANDOM.uniform(-50, 50, (count, 2)) @ [1, 1j]).tolist()


def discs(count):
    return tuple(seen_disc(at, 0.2) for at in points(count))


def path():
    return tuple(map(Goal, points(MOST_POINTS)))


def decisions():
    others = [
        Group(robots=(robot,), order=text(20), via=path(), goal=Goal(1 / 3j)) for robot in (0, 1, 2)
    ]
    leads = tuple(Lead(*lead) for lead in enumerate(points(COUNT)))
    robots = tuple(range(3, COUNT))
    return Decisions.of(
        seen=discs(MOST_SEEN), leads=leads, via=path(), robots=robots, others=tuple(others)
    )


def fits(message):
    return HEADERS + len(serialize_message(message)) <= 1400


@pytest.fixture(params=[2, 12, 64], scope="module")
def team(request):
    names = [f"{text(request.param - 1)}{letter}" for letter in string.ascii_letters[:COUNT]]
    robots = [{"name": name, "start": [k, 0]} for k, name in enumerate(names)]
    return load_scenario({"robots": robots, "objective": [{"consensus": {"graph": "ring"}}]}).team


def test_a_trigger_with_groups_paths_a_plan_spares_and_quiet_robots(team):
    everyone = tuple(range(COUNT))
    trigger = replace(
        TRIGGER,
        run=RUN,
        serial=LATE,
        round=LATE,
        decisions=decisions(),
        snapshot=Snapshot.of(np.array(points(COUNT)), np.ones(COUNT), 1, 0.3),
        benched=everyone,
        early=everyone,
        quiet=dict.fromkeys(everyone, LATE - 400),
        absent={robot: (at.real, at.imag) for robot, at in enumerate(points(10))},
    )
    messages = [TimeReference(source=s) for s in framed(labels.trigger_label(trigger, team))]
    for message in messages:
        set_time(message.time_ref, round(trigger.period * 1e9))
    assert all(map(fits, messages))
    assert list(map(TriggerReader(team), messages))[-1] == trigger


def carried(block, team, sender):
    """Send a block as an agent does, and return what is read."""
    heard = []
    for piece in labels.framed_block(block, team):
        message = JointState(name=labels.axis_names(len(block.x)))
        set_block(message, piece, team, sender)
        assert fits(message)
        heard.append(labels.read_block(message, 0, team))
    return heard


def busy_block(number, waited=(), fault=""):
    course, push, point, x = points(4)
    return BLOCK._replace(
        run=RUN,
        serial=LATE,
        round=number,
        x=np.array([x.real, x.imag]),
        account=Account(number - 1, Mark.WAITED if waited else Mark.STEP, waited, 0.01, fault),
        intent=Intent(course / 7e5, push / 7e5, 1e4 / 3, -1 / 3, -2, True, point),
        unasked=True,
    )


@pytest.mark.parametrize("sender", [None, 3])
@pytest.mark.parametrize("letters", ["a b=%", "誤り"])
def test_a_block_that_waited_for_everyone_or_tells_of_a_fault(team, sender, letters):
    waited = tuple(range(1, COUNT))
    assert carried(busy_block(LATE, waited), team, sender)[0].account.waited == waited
    fault = f"law.py:3: {text(LONGEST_FAULT - 10, letters)}"
    (heard,) = carried(busy_block(LATE, fault=fault), team, sender)
    assert heard.account.fault.startswith("law.py:3: ")


@pytest.mark.parametrize("length", [*range(15, 30), MOST_QUIET])
def test_a_trail_of_any_length_arrives_whole(team, length):
    waited = {7: tuple(range(1, COUNT)), 9: (1, 2)}
    *trail, last = (busy_block(LATE + k, waited.get(k % 100, ())) for k in range(length + 1))
    heard = carried(last._replace(trail=tuple(trail)), team, 3)

    def facts(blocks):
        return [(b.round, *b.x, b.intent.point, b.account.mark, b.account.waited) for b in blocks]

    assert facts(b for block in heard for b in (*block.trail, block)) == facts([*trail, last])
    assert [block.past for block in heard] == [True] * (len(heard) - 1) + [False]
    assert len(heard) <= qos.ROUND.depth


def heartbeats(team):
    beat = replace(BEAT, name=team.names[0], scenario=RUN.scenario, run=RUN.id, timer=RUN.timer)
    beat.round = LATE
    beat.details = {f"dropped_{text(14)}": str(LATE) for _ in range(9)}
    seeing = Sighting(discs(MOST_SEEN + 6), braked=True)
    yield replace(beat, role="follower", sighting=seeing)
    yield replace(
        beat, role="follower", sighting=seeing, warning=text(900), problem=text(400, "é誤")
    )
    yield replace(beat, decisions=decisions(), absent={3: (1 / 3, 1 / 7)}, places={2: 1.25j})
    links = ((0.25, 0.125),) * COUNT
    yield replace(beat, role="timer", name="", team=team.names, links=links, problem=text(2000))
    for length in range(200, 700, 7):
        yield replace(beat, warning=text(length))


def test_heartbeats_directly_and_in_bundles(team):
    read = HeartbeatReader()
    for beat in heartbeats(team):
        messages = [DiagnosticArray(status=[status_of(beat, *p)]) for p in framed_heartbeat(beat)]
        bundles = uplink.bundles([uplink.record(0, "agent", message) for message in messages])
        assert all(map(fits, messages + bundles))
        assert list(map(read, messages)) == [None] * (len(messages) - 1) + [beat]
        for part in map(read_heartbeat, messages):  # as a program that knows of no parts reads it
            assert (part.name, part.round) == (beat.name, LATE)
            assert part.problem[:20] == beat.problem[:20]
            assert part.sighting.braked == beat.sighting.braked
