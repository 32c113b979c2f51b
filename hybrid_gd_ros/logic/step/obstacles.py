"""Absent robots as obstacles. `geometry/floor/discs.py` says how obstacles reach the step."""

from collections.abc import Mapping, Sequence

from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.step.stages.safety import doubt
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

Absent = Mapping[int, Sequence[float]]  # the robots that the team goes on without, and their blocks


def round_task(scenario: Scenario, decisions: Decisions, absent: Absent) -> Task:
    """Return the task of a round: without the absent robots, and with a disc where each may be."""
    return scenario.mission.task(
        decisions, frozenset(absent), absent_discs(scenario, decisions, absent)
    )


def absent_discs(scenario: Scenario, decisions: Decisions, absent: Absent) -> tuple[Disc, ...]:
    """Return a disc round all the spots at which each absent robot may stand."""
    limits = scenario.limits
    names = scenario.team.names
    if not (absent and limits.radius and limits.rules.absent_obstacles):
        return ()
    step = limits.reach(scenario.schedule.tau_max)
    radii = {k: float(limits.insets[k]) + doubt(k, decisions, step) for k in absent}
    return tuple(Disc(complex(*absent[k]), radii[k], names[k]) for k in sorted(absent))
