"""Walks through a scenario's stages on paper, and refuses one that the team cannot finish."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.files.fields import Field

if TYPE_CHECKING:
    from hybrid_gd_ros.scenario.model import Scenario


def stage_ends(scenario: "Scenario") -> Iterator[tuple[Task, Array]]:
    """Yield each stage's task as it is at that stage's end, with x at the stage's start."""
    x, orders = scenario.team.start, scenario.orders
    for number in range(len(scenario.stages)):
        if number:
            orders = scenario.begin(number, orders, x)
        task = scenario.task(orders).arrived()
        yield task, x
        orders, x = task.orders, task.optimum if task.objective.convex else x


def require_feasible(root: Field, scenario: "Scenario") -> None:
    """Refuse a stage whose places the team cannot reach, or stand at."""
    if len(scenario.stages) == 1 and not scenario.limits.floor:
        return
    mission = root.get("mission")
    entries = [root.get("objective"), *(mission.items("stages") if mission.value else ())]
    for (task, x), entry, stage in zip(stage_ends(scenario), entries, scenario.stages, strict=True):
        if (stage.goal or scenario.limits.floor) and (why := task.misfit(x)):
            remedy = "Move the goal" if stage.goal else "Change the objective"
            raise entry.error(why, f"{remedy}, or ease the limits")
