"""How each stage of a mission, and each live goal, went."""

from itertools import groupby
from typing import Any

from hybrid_gd_ros.analysis.guarantees import Rise
from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.problem.mission import goal_in_words


def judge_stages(record: Record, rises: list[Rise]) -> list[dict[str, Any]]:
    """Return an entry for each stage that the record holds. Empty for a team that has none."""
    scenario, found = record.scenario, []
    if not scenario.mission.steerable:
        return []
    for number, group in groupby(record.jumps, lambda jump: jump.decisions.stage):
        jumps = list(group)
        first, last = max(jumps[0].j - 1, 0), jumps[-1]
        what = str(scenario.mission.stage(number))
        if number >= len(scenario.mission.stages) and (
            goal := scenario.mission.goal(last.decisions)
        ):
            what = f"live: to {goal_in_words(goal)}"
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
                "error": record.error(last),
                "rises": sum(first <= rise.round < last.j for rise in rises),
                "unexplained_rises": sum(first <= r.round < last.j and not r.cause for r in rises),
            }
        )
    return found


def _arrival(record: Record, jumps: list[Jump]) -> int:
    """Return the index of the first of these jumps at which the team was there, or of the last."""
    return next((k for k, jump in enumerate(jumps) if record.reached(jump)), len(jumps) - 1)
