"""Messages that between them use every word of the labels, and stand-ins for their ROS types."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.geometry.shape.poses import Waypoint
from hybrid_gd_ros.logic.messages import (
    Account,
    Admission,
    Ask,
    Block,
    Heartbeat,
    Phase,
    Run,
    Trigger,
)
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.heartbeats import heartbeat_values, read_heartbeat
from hybrid_gd_ros.logic.wire.trails import trail_numbers
from hybrid_gd_ros.problem.decisions import Deadlock, Decisions, Goal, Lead, Shape, TeamFrame
from hybrid_gd_ros.problem.seen import Sighting, seen_disc

TEAM = load_scenario(
    {
        "robots": [{"name": f"r{n}", "start": [n, 0]} for n in (1, 2, 3)],
        "objective": [{"consensus": {"graph": "ring"}}],
    }
).team
RUN = Run("a1", "f00d", "t9", 3)
DISCS = seen_disc(1.25 - 2j, 0.2), seen_disc(-3 + 0.5j, 0.4)
DECIDED = Decisions.of(
    slots=(2, 0, 1),
    stage=4,
    frame=TeamFrame(0.5j, 1 / 3 + 2j, -0.25),
    goal=Goal(3 + 1j, 0.0),
    waited=1.5,
    shape=Shape(1j, "line", 0.6),
    order="go-7",
    seen=DISCS,
    quiet_steps=((1, 12),),
    route=(Waypoint(1 + 1j, 0.5, False), Waypoint(3 + 1j, 0.0, True)),
    leads=(Lead(0, 1.25 - 0.75j), Lead(2)),
    deadlocks=(Deadlock(0, 2, 2.5 + 0j),),
)
DRIVEN = Decisions.of(goal=Goal(0j), shape=Shape(0j, offsets=(0j, 1 + 0j, 0.5j)), order="/cmd_vel")
SNAPSHOT = Snapshot.of(np.array([0, 1 + 1j, 2.5]), np.array([1, 0, 1j]), 1, 0.3)
X = np.array([0.1, -2.0])
MOVING = Intent(0.6 + 0.8j, 0.1j, 12.5, -0.3, -2, True, 0.25 + 1j)
PAST = Block(RUN, 1, 0, 40, True, X, account=Account(37, Mark.STEP), unasked=True)
TRIGGER = Trigger(RUN, 7, 41, Phase.RUNNING, 0.25)
BLOCK = Block(RUN, 1, 9, 41, True, X, account=Account(40, Mark.STEP, delay=0.0021))
BEAT = Heartbeat("agent", "r1", "b00t", "f00d", rules=3)
MESSAGES = {
    "plain trigger": TRIGGER,
    "carrying trigger": replace(TRIGGER, decisions=DRIVEN, snapshot=SNAPSHOT),
    "full trigger": replace(
        TRIGGER,
        phase=Phase.ENDED,
        copy=2,
        benched=(0, 2),
        absent={1: (0.1, -2.0)},
        end=End.CONVERGED,
        incarnations={2: 3, 0: 1},
        decisions=DECIDED,
        snapshot=SNAPSHOT,
        unlocated=(1,),
        places={1: 0.25 - 1j, 2: 3 + 0j},
        quiet={0: 38, 2: 40},
    ),
    "plain block": BLOCK,
    "moving block": BLOCK._replace(intent=MOVING, move=X / 8),
    "resting block": Block(RUN, 0, 0, 0, False, X, 3, None, True, Intent(point=0j)),
    "block with a trail": BLOCK._replace(
        account=Account(40, Mark.WAITED, (0, 2), 0.0), unasked=True, trail=(PAST,)
    ),
    "admission": Admission(RUN, "b00t", 0, 41, X, 0),
    "plain heartbeat": BEAT,
    "full heartbeat": replace(
        BEAT,
        ready=True,
        problem="no pose",
        run="a1",
        timer="t9",
        timer_silent=False,
        round=41,
        phase=Phase.STOPPED,
        strayed=True,
        body=(0.125, -2.0),
        located=False,
        places={0: 1.5j},
        team=TEAM.names,
        roles=("agent", "follower"),
        decisions=DECIDED,
        sighting=Sighting((), DISCS, True),
        warning="slow, a=b",
        state="driving",
    ),
}


def written(message, team=TEAM):
    """Return a message's label, or a heartbeat's pairs of key and value."""
    if isinstance(message, Heartbeat):
        return [list(pair) for pair in heartbeat_values(message).items()]
    if isinstance(message, Admission):
        return labels.admission_label(message)
    if isinstance(message, Ask):
        return labels.repair_label(message, 0, team)
    write = labels.trigger_label if isinstance(message, Trigger) else labels.block_label
    return write(message, team)


def read(text, like, team=TEAM):
    """Read what `written` returns. The numbers that travel beside it are those of `like`."""
    if isinstance(like, Heartbeat):
        values = [SimpleNamespace(key=key, value=value) for key, value in text]
        status = SimpleNamespace(values=values, hardware_id=like.name, message=like.problem or "ok")
        return read_heartbeat(SimpleNamespace(status=[status]))
    if isinstance(like, Trigger):
        period = SimpleNamespace(sec=0, nanosec=round(like.period * 1e9))
        return labels.read_trigger(SimpleNamespace(source=text, time_ref=period), team)
    if isinstance(like, Ask):
        return labels.read_repair(SimpleNamespace(header=SimpleNamespace(frame_id=text)), team)[1]
    state = SimpleNamespace(
        header=SimpleNamespace(frame_id=text), position=[] if like.x is None else like.x.tolist()
    )
    if isinstance(like, Admission):
        return labels.read_admission(state, 2)
    state.velocity = [] if like.move is None else like.move.tolist()
    state.effort = trail_numbers(like.trail)
    return labels.read_block(state, 1, team)
