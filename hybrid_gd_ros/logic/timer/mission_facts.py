"""What a timer's heartbeat says of the team's mission."""

from typing import Any

from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions
from hybrid_gd_ros.problem.mission import Mission, goal_in_words, shape_in_words


def mission_facts(mission: Mission, decisions: Decisions, *, bodies_trail: bool) -> dict[str, Any]:
    """Return fields of a Heartbeat. A team that cmd_vel drives has no goal, so never arrives."""
    if not mission.steerable:
        return {}
    driven = decisions.order == DRIVEN
    arrived = decisions.status.arrived and not (driven or bodies_trail)
    facts: dict[str, Any] = {"arrived": arrived, "halted": decisions.status.halting}
    count = len(mission.stages) - 1
    if count and decisions.stage <= count:
        facts["stage"] = f"{decisions.stage} of {count}: {mission.stage(decisions.stage)}"
    if not (arrived or driven) and (goal := mission.goal(decisions)):
        facts["goal"] = goal_in_words(goal)
    if decisions.shape:
        facts["shape"] = shape_in_words(decisions.shape)
    return facts
