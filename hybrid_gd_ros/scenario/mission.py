"""The `mission` key: stages that move the team, change its objective, or wait."""

import math
from collections.abc import Callable
from typing import NamedTuple

from hybrid_gd_ros.common.sizes import MAX_ALL_TO_ALL
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry.plane import in_words
from hybrid_gd_ros.problem.certified import Problem
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.scenario.files.fields import Field

KINDS = ("go", "objective", "wait")
MOST_STAGES = 1000


class Stage(NamedTuple):
    """The problem in force, and what else the stage asks for."""

    problem: Problem
    goal: Goal | None = None
    wait: float = 0.0  # [s]

    def __str__(self) -> str:
        if self.goal:
            return f"go to {goal_in_words(self.goal)}"
        return f"wait {self.wait:g} s" if self.wait else "objective"


def goal_in_words(goal: Goal) -> str:
    """Write a goal for people."""
    turned = "" if goal.heading is None else f" at {goal.heading + 0.0:.3g} rad"
    return in_words(goal.centre) + turned


def require_steerable(field: Field, team: Team) -> None:
    """Refuse a team that no frame can carry."""
    if team.dimension != 2:
        raise field.error("moves the team in the plane", "Give every robot a start of two numbers")
    if len(team) > MAX_ALL_TO_ALL:
        raise field.error(f"takes at most {MAX_ALL_TO_ALL:,} robots", "Remove it, or use fewer")


def read_mission(
    field: Field, first: Problem, read_problem: Callable[[Field], Problem]
) -> tuple[Stage, ...]:
    """Return the stages, beginning with the scenario's own `objective`."""
    stages = [Stage(first)]
    if not field.given or field.value == []:
        return tuple(stages)
    require_steerable(field, first.written.team)
    entries = field.items("stages, each after a dash, such as `- go: [3, 0]`")
    if len(entries) > MOST_STAGES:
        raise field.error(f"has over {MOST_STAGES:,} stages", "Use fewer")
    for entry in entries:
        kind, problem = entry.keys(*KINDS).one_of(*KINDS), stages[-1].problem
        if kind == "objective":
            stages.append(Stage(read_problem(entry.get(kind))))
        elif kind == "go":
            stages.append(Stage(problem, _read_goal(entry.get(kind))))
        else:
            stages.append(Stage(problem, wait=entry.get(kind).positive()))
    return tuple(stages)


def _read_goal(field: Field) -> Goal:
    values = field.vector().tolist()
    if len(values) not in (2, 3):
        raise field.expected("[x, y] or [x, y, heading]")
    if abs(sum(values[2:])) > math.tau:
        raise field.error(f"has a heading of {values[2]:g}, beyond a full turn", "Give radians")
    return Goal(complex(*values[:2]), *values[2:])
