"""What a record shows of robots that have their own timers."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.descent.own_timers import OwnCertificate

LATE = 2e-9  # [s] that a period may gain by travelling in whole nanoseconds


def allowances(record: Record) -> list[float]:
    """Return how far L may ever rise above its value at each jump.

    It is 0 where every robot talks. It is infinite where a quiet robot's moves in the team frame
    are not all known.
    """
    team = record.scenario.team
    found = []
    unsent = np.full(len(team), math.inf)  # ∫‖ẋᵢ‖² dt since each robot talked
    for before, after in pairwise(record.jumps):
        unsent[_talkers(after, len(team))] = 0
        certificate = record.task(after).certificate
        assert isinstance(certificate, OwnCertificate)
        found.append(certificate.allowance(unsent) if np.isfinite(unsent).all() else math.inf)
        move = record.task(after).local(after.x) - record.task(before).local(before.x)
        unsent += team.norms(move) ** 2 / after.period if after.j == before.j + 1 else math.inf
        unsure = (*before.unknown, *after.unknown, *before.behind, *after.behind, *after.reset)
        unsent[list(unsure)] = math.inf
        if record.scenario.mission.steerable and (before.guessed or after.guessed):
            unsent[:] = math.inf
    return [*found, math.inf]


def _talkers(jump: Jump, count: int) -> Array:
    talks = np.ones(count, bool)
    talks[list(jump.quiet)] = False
    return talks


def talk_times(record: Record, robot: int) -> Array:
    """Return the times [s] at which a robot had its turn to talk, as far as the jumps are kept."""
    rounds = {jump.quiet.get(robot, jump.j - 1) for jump in record.jumps[1:]}
    first = record.jumps[0].j
    return np.interp(sorted(j for j in rounds if j >= first), record.j, record.t)


def longest_silence(record: Record, robot: int) -> float:
    """Return the longest time [s] for which the team held one block of a robot."""
    ends = record.jumps[0].t, record.jumps[-1].t
    return float(np.diff(np.concatenate([ends[:1], talk_times(record, robot), ends[1:]])).max())


def overdue(record: Record) -> Iterator[str]:
    """Yield a sentence if a robot was quiet for longer than the certificate allows."""
    schedule = record.scenario.schedule
    names = record.scenario.team.names
    jumps = record.jumps
    if len(jumps) <= jumps[-1].j - jumps[0].j:  # thinned
        return
    quiet = sorted({robot for jump in jumps for robot in jump.quiet})
    late = [k for k in quiet if longest_silence(record, k) > schedule.longest(k) + LATE]
    if late:
        yield f"The team held a block of {listed(names[k] for k in late)} beyond its tau_max."


def timer_findings(record: Record) -> dict[str, dict[str, Any]]:
    """Return the bounds of each robot that has its own timer, and how it kept them."""
    scenario = record.scenario
    return {
        scenario.team.names[robot]: {
            "tau_min": timer.tau_min,
            "tau_max": timer.tau_max,
            "turns": int(record.turns[robot]),
            "longest_silence": longest_silence(record, robot),
        }
        for robot, timer in scenario.schedule.own.items()
        if not scenario.schedule.talk
    }
