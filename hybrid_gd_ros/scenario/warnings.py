"""What is legal in a scenario but probably not what its author wants."""

import math
from collections.abc import Iterator

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed, rounded_down
from hybrid_gd_ros.descent.laws.user_law import UserLaw
from hybrid_gd_ros.descent.own_timers import OwnCertificate
from hybrid_gd_ros.descent.stopping import StopCriteria
from hybrid_gd_ros.problem.bases.physics import Physics
from hybrid_gd_ros.problem.jams import deadlock_in_words
from hybrid_gd_ros.problem.limits import PAD
from hybrid_gd_ros.problem.mission import Mission
from hybrid_gd_ros.problem.parting import wall_between
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.problem.traffic import foreseen_deadlocks
from hybrid_gd_ros.scenario.terms.consensus import Consensus
from hybrid_gd_ros.scenario.terms.coverage import Coverage
from hybrid_gd_ros.scenario.terms.formation import Formation

FAULTS_WARNING = "`faults` drops and delays messages on purpose. Remove it for a real run."
STRAIN = 0.02  # of a formation's size, by which another term may bend it unremarked
SHOWN_GROUPS = 8


def mission_warnings(mission: Mission) -> Iterator[str]:
    """Yield the warnings on what a team is asked to do."""
    first = mission.task(mission.opening)
    yield from _disconnected(first)
    yield from _strained(first)
    if mission.limits.confine:
        yield from _tight_starts(mission)
        yield from _tight_stages(mission)
    yield from _stranded(first)
    if first.certificate.within_bound or isinstance(first.law, UserLaw):
        return
    if isinstance(first.certificate, OwnCertificate):
        yield "A gain is past its bound for these timers: L may rise and the team may diverge."
    else:
        yield "The periods are past 2/(gain·K): L may rise and the team may diverge."


def coarse_threshold(mission: Mission, stop: StopCriteria, threshold: float) -> Iterator[str]:
    """Yield a warning if a threshold [m] for talking is not sure to meet the tolerance."""
    if not (stop.tolerance or stop.stay or len(mission.stages) > 1):
        return
    convex = (stage.optimisation for stage in mission.stages if stage.optimisation.written.convex)
    bound = max((each.certificate.error_bound for each in convex), default=math.inf)
    effect = f"is only sure to bring the team within {bound:.2g} m"
    if bound == math.inf:
        bound = mission.optimisation.certificate.staleness
        effect = f"lets the team be {bound:.2g} m from its held blocks"
        spectrum = mission.optimisation.certificate.spectrum
        if spectrum.beta_plus and not mission.optimisation.written.convex:
            bound *= spectrum.K / spectrum.beta_plus
            effect = f"can keep the bound on the error at {bound:.2g} m"
    if bound > stop.near:
        yield (
            f"timer.talk.threshold ({threshold:g} m) {effect}, but stop.tolerance is "
            f"{stop.near:g} m. So the team may never arrive. Raise the tolerance, or give a "
            f"threshold of {rounded_down(threshold * stop.near / bound, 2)} m."
        )


def unsimulated(physics: Physics) -> Iterator[str]:
    """Yield a warning if the scenario has things that robots which are points cannot meet."""
    if physics.obstacles or physics.walkers:
        yield (
            "simulate moves points, which have no lidar, so it ignores simulation.obstacles and "
            "simulation.walkers. Use `hybrid-gd run` to meet them."
        )


def _disconnected(task: Task) -> Iterator[str]:
    if not any(isinstance(term, Consensus) for term in task.optimisation.terms):
        return
    from scipy.sparse.csgraph import connected_components  # a third of a node's time to start

    members = task.members  # a spare has no edges until it joins
    coupling = task.objective.coupling[members][:, members]
    count, labels = connected_components(coupling, directed=False)
    if count == 1:
        return
    names = np.array(task.objective.team.names)[members]
    shown = range(min(count, SHOWN_GROUPS))
    groups = "; ".join(f"[{listed(names[labels == label])}]" for label in shown)
    end = "; and more." if count > SHOWN_GROUPS else "."
    yield (
        f"The graph is disconnected. These {count:,} groups settle apart from each other: "
        f"{groups}{end}"
    )


def _strained(task: Task) -> Iterator[str]:
    """Say where the minimiser is not the formation that was asked for."""
    team = task.objective.team
    terms = task.optimisation.assigned(task.decisions.slots)
    if len(terms) < 2 or not task.objective.convex:
        return
    for number, term in enumerate(terms):
        if not (isinstance(term, Formation) and len(term.edges)):
            continue
        i, k = (team.coordinates(ends) for ends in term.edges.T)
        x = task.objective.minimiser
        asked = term.offset[i] - term.offset[k]
        got = x[i] - x[k]
        size = np.linalg.norm(asked)
        if np.linalg.norm(got - asked) > STRAIN * size > 0:
            yield (
                f"The terms pull against each other. At the minimiser the formation "
                f"(objective[{number}]) has {np.linalg.norm(got) / size:.0%} of its size, and "
                f"its edges are off by up to {np.abs(got - asked).max():.2g} m. To keep the "
                "shape, anchor one robot, or give the anchor the same `shape` with a `centre`."
            )


def _stranded(task: Task) -> Iterator[str]:
    for term in task.optimisation.terms:
        if isinstance(term, Coverage) and (stranded := term.stranded()):
            names = listed(term.team.names[robot] for robot in stranded)
            yield f"The area is concave, and coverage sends {names} to places outside it."


def _tight_starts(mission: Mission) -> Iterator[str]:
    limits = mission.limits
    names = mission.team.names
    starts = mission.team.start.reshape(-1, 2)
    if limits.radius and (pairs := limits.crowded(starts, -2 * PAD)):
        near = listed(f"{names[i]}-{names[k]}" for i, k in pairs)
        yield f"These starts leave less than the margin between bodies: {near}."
    at_a_wall = np.flatnonzero(limits.depth(starts) < limits.insets - PAD)
    if near := listed(names[i] for i in at_a_wall):
        yield f"These robots start within radius + margin of a wall: {near}."


def _tight_stages(mission: Mission) -> Iterator[str]:
    for number, (task, x) in enumerate(mission.stage_ends()):
        stage = mission.stages[number]
        prefix = f"In stage {number}: " if number else ""
        for deadlock in foreseen_deadlocks(task, x):
            why = deadlock_in_words(deadlock, mission.team.names)
            yield f"{prefix}{why}. Give them other places, or room to pass."
        if not (stage.goal or stage.wait):
            yield from (prefix + text for text in _long_edges(task, x))
            yield from (prefix + text for text in _tight_places(task))
        elif stage.goal and (parted := wall_between(task)):
            yield f"The goal of stage {number} {parted}. Move it, if they must stay together."


def _long_edges(task: Task, x: Array) -> Iterator[str]:
    leash = task.limits.leash
    if not leash:
        return
    stage = task.decisions.stage
    allowed = f"the {leash.length:.3g} m that stay_connected allows between blocks"
    if long := listed(leash.longer_than(1 + 1e-6, stage, x)):
        yield f"These edges begin longer than {allowed}, and can only shrink: {long}."
    if task.objective.convex and (long := listed(leash.longer_than(1 + 1e-6, stage, task.optimum))):
        yield f"The minimiser makes {long} longer than {allowed}, so the team will stop short."


def _tight_places(task: Task) -> Iterator[str]:
    limits = task.limits
    names = task.objective.team.names
    if limits.floor and not task.has_routes:
        yield (
            "The objective is not convex, so no robot knows where it will end. Robots keep off the "
            "walls, but find no way round them."
        )
    if near := listed(f"{names[i]}-{names[k]}" for i, k in task.crowded):
        needed = limits.insets[list(task.crowded[0])].sum()
        yield (
            f"The minimiser puts {near} nearer than the {needed:.3g} m that radius and "
            "margin need, so the team will stop short of it."
        )
    if outside := listed(names[i] for i in task.hemmed_in):
        which = "" if task.certificate.beta else " nearest the start"
        yield (
            f"The workspace keeps {outside} from the minimiser{which}. "
            "The team will settle on the best places inside it."
        )
