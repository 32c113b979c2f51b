"""How each stage of a mission, and each live goal, went."""

import math
from itertools import groupby
from typing import Any

from hybrid_gd_ros.analysis.guarantees import Rise
from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions, Shape
from hybrid_gd_ros.problem.mission import Mission, goal_in_words, shape_in_words


def judge_stages(record: Record, rises: list[Rise]) -> list[dict[str, Any]]:
    """Return an entry for each stage that the record holds. Empty for a team that has none."""
    scenario = record.scenario
    found = []
    if not scenario.mission.steerable:
        return []
    before = Decisions()  # the last of the stage before
    for number, group in groupby(record.jumps, lambda jump: jump.decisions.stage):
        jumps = list(group)
        first, last = max(jumps[0].j - 1, 0), jumps[-1]
        what = _describe(
            scenario.mission, last.decisions, ordered_shape(before, jumps[0].decisions)
        )
        before = last.decisions
        if scenario.stop.stay and number + 1 >= len(
            scenario.mission.stages
        ):  # leave out its idle time
            jumps = jumps[: _arrival(record, jumps) + 1]
        found.append(
            {
                "stage": number,
                "what": what,
                "first_round": first,
                "rounds": jumps[-1].j - first,
                "seconds": sum(jump.period for jump in jumps),
                "reached": record.reached(last),
                "error": record.error(last) if last.known else math.nan,
                "rises": sum(first <= rise.round < last.j for rise in rises),
                "unexplained_rises": sum(first <= r.round < last.j and not r.cause for r in rises),
            }
        )
    return found


def ordered_shape(before: Decisions, after: Decisions) -> Shape | None:
    """Return the new shape of a stage, unless a goal only loosened one that a cancel had left."""
    loosened = before.status.frozen and not (after.status.frozen or after.status.forming)
    return after.shape if after.shape != before.shape and not loosened else None


def _describe(mission: Mission, decisions: Decisions, shape: Shape | None) -> str:
    goal = mission.goal(decisions)
    if decisions.stage < len(mission.stages) or not goal:
        return str(mission.stage(decisions.stage))
    if decisions.order == DRIVEN:
        return f"live: driven by cmd_vel to {goal_in_words(goal)}"
    if shape:
        return f"live: form {shape_in_words(shape)}"
    return f"live: to {goal_in_words(goal)}"


def _arrival(record: Record, jumps: list[Jump]) -> int:
    """Return the index of the first of these jumps at which the team was there, or of the last."""
    return next((k for k, jump in enumerate(jumps) if record.reached(jump)), len(jumps) - 1)
