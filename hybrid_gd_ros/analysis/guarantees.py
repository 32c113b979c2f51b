"""Rises of L with their causes, and the other guarantees that a record can break."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.analysis.own_timers import allowances, overdue
from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.descent.laws.own_gains import OwnGains
from hybrid_gd_ros.descent.laws.user_law import UserLaw
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.geometry.polygon import least_separation
from hybrid_gd_ros.problem.leash import edge_lengths
from hybrid_gd_ros.problem.limits import Limits

_MANOEUVRES = {
    Mark.PASSED: "turned to pass",
    Mark.GAVE_WAY: "gave way",
    Mark.SIDESTEP: "sidestepped",
    Mark.ROUTED: "went round a wall",
    Mark.PLANNED: "followed the timer's plan",
}


class Rise(NamedTuple):
    """L rose, or under momentum E, on the way to a jump. With no cause, a guarantee was broken."""

    round: int
    amount: float
    cause: str
    kind: str  # the cause, with no robot named


def _cause(record: Record, before: Jump, after: Jump, *, named: bool = True) -> str:
    scenario = record.scenario

    def names(robots: Iterable[int]) -> str:
        return listed(scenario.team.names[k] for k in sorted(robots)) if named else "a robot"

    marks = np.zeros(0) if after.marks is None else after.marks
    if isinstance(scenario.law, UserLaw):
        return "your own law may raise it"
    if not np.array_equal(record.eta(before), before.x):
        return "the first round held an η other than x"
    if left := after.absent.keys() - before.absent.keys():
        return f"{names(left)} left"
    if back := before.absent.keys() - after.absent.keys():
        return f"{names(back)} rejoined"
    if after.reset:
        return f"{names(after.reset)} restarted or was moved"
    if after.decisions.stages != before.decisions.stages:
        return "a new stage began"
    if (after.decisions.robots, after.decisions.shape) != (
        before.decisions.robots,
        before.decisions.shape,
    ):
        return "the robots were regrouped"
    if after.decisions.slots != before.decisions.slots:
        return "the slots were assigned anew"
    task = record.task(after)
    points = record.task(before).local(before.x), task.local(after.x)
    if any(term.may_rise(*points) for term in task.optimisation.terms):
        return "an edge of the formation formed or broke"
    manoeuvres = [
        f"{names(robots)} {what}"
        for mark, what in _MANOEUVRES.items()
        if (robots := np.flatnonzero(marks == mark).tolist())
    ]
    if manoeuvres:
        return "; ".join(manoeuvres)
    if late := {*before.behind, *after.behind}:
        return f"{names(late)} fell behind the team, or made for a place out of sight"
    frames = [[group.frame for group in jump.decisions.groups] for jump in (before, after)]
    if frames[0] != frames[1] and (held := np.flatnonzero(marks).tolist()):
        return f"{names(held)} could not follow the team"
    if after.guessed and scenario.mission.steerable:
        return "the recorder missed the trigger, so the team frame is unknown"
    if scenario.limits.radius and (unseen := np.flatnonzero(marks == Mark.UNSEEN).tolist()):
        return f"{names(unseen)} may have stepped aside; the recorder missed its account"
    if scenario.schedule.talk and (after.quiet or after.guessed):
        return "robots stepped on held blocks"
    return "" if scenario.certificate.within_bound else "the periods are not certified"


def find_rises(record: Record) -> list[Rise]:
    """Compare L, or under momentum E, at each jump with its ceiling.

    With one timer, that is its value at the last jump that was wholly known. With own timers, each
    known jump since the last cause of a rise gives a ceiling, and the lowest counts.
    """
    rises = []
    jumps = record.jumps
    own = allowances(record) if isinstance(record.scenario.law, OwnGains) else None
    ceiling = math.inf
    cause = kind = ""
    for k, jump in enumerate(jumps):
        if k and not cause:
            cause = _cause(record, jumps[k - 1], jump)
            kind = cause and _cause(record, jumps[k - 1], jump, named=False)
        if jump.known:
            rise = record.energy(jump) - ceiling
            if rise > 0 and rise > record.task(jump).rounding(jump.x):
                rises.append(Rise(jump.j - 1, rise, cause, kind))
            kept = ceiling if own and not cause else math.inf
            ceiling = min(kept, record.energy(jump) + (own[k] if own else 0.0))
            if not (jump.guessed and record.scenario.mission.steerable):
                cause = ""
    return rises


def _came_too_near(limits: Limits, old: Array, new: Array) -> bool:
    """Robots that began too near may stay so, but get no nearer."""
    allowed = min(least_separation(old, old, limits.insets), 0)
    return least_separation(old, new, limits.insets) < allowed - limits.pad


def _stretched(limits: Limits, old: Array, after: Jump) -> bool:
    """An edge that began too long may stay so, but gets no longer."""
    if not limits.leash or after.guessed:  # which stage's edges are held is then unknown
        return False
    edges, lengths = limits.leash.measure(after.decisions.stage, old)
    allowed = np.maximum(lengths, limits.leash.length) + limits.pad
    present = ~np.isin(edges, list(after.absent)).any(axis=1)
    return bool((edge_lengths(edges, after.x) > allowed)[present].any())


def find_violations(record: Record, rises: list[Rise]) -> list[str]:
    """Say which guarantees on L, the periods and the limits the record breaks."""
    scenario = record.scenario
    jumps = record.jumps
    found = []
    limits = scenario.limits
    schedule = scenario.schedule
    team = scenario.team
    if record.end is End.REFUTED:
        found.append("The certificate rested on a false beta or K.")
    if unexplained := [rise.round for rise in rises if not rise.cause]:
        rose = "rose above its ceiling" if isinstance(scenario.law, OwnGains) else "rose"
        found.append(f"{scenario.law.ENERGY} {rose} without cause in round {listed(unexplained)}.")
    found += overdue(record)
    low, high = schedule.tau_min - 2e-9, schedule.tau_max + 2e-9
    if odd := [p.j - 1 for p in jumps[1:] if p.period > high or (p.period < low and p.j > 1)]:
        found.append(f"The period lay outside [tau_min, tau_max] in round {listed(odd)}.")
    fast = []
    near = []
    outside = []
    stretched = []
    for before, after in zip(jumps, jumps[1:] if limits.acts else [], strict=False):
        if before.unknown or after.unknown or after.reset or after.j > before.j + 1:
            continue
        if team.norms(after.x - before.x).max() > limits.max_speed * after.period + limits.pad:
            fast.append(before.j)
        if limits.confine:
            old, new = before.x.reshape(-1, 2), after.x.reshape(-1, 2)
            allowed = np.minimum(limits.depth(old), limits.insets)
            if (limits.depth(new) < allowed - limits.pad).any():
                outside.append(before.j)
            if limits.radius and _came_too_near(limits, old, new):
                near.append(before.j)
            if _stretched(limits, before.x, after):
                stretched.append(before.j)
    clearance = "their radii and margins allow" if limits.mixed else f"{limits.clearance:.3g} m"
    for rounds, what in (
        (fast, "A block moved faster than max_speed"),
        (outside, "A block came too near a wall"),
        (near, f"Two blocks came nearer than {clearance}"),
        (stretched, "An edge grew past stay_connected"),
    ):
        if rounds:
            found.append(f"{what} in round {listed(rounds)}.")
    return found
