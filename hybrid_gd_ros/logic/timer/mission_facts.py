"""What a timer's heartbeat says of the team's mission and its groups."""

from typing import Any

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions
from hybrid_gd_ros.problem.mission import Mission, goal_in_words, shape_in_words


def mission_facts(mission: Mission, decisions: Decisions, trailing: list[int]) -> dict[str, Any]:
    """Return fields of a Heartbeat, given the robots whose bodies are not at their blocks yet."""
    if not mission.steerable:
        return {}
    arrived = [_has_arrived(part, trailing, len(mission.team)) for part in decisions.parts()]
    last_ordered = max(decisions.groups, key=lambda group: group.stage)
    facts: dict[str, Any] = {"arrived": all(arrived), "halted": last_ordered.status.halting}
    count = len(mission.stages) - 1
    if count and decisions.stage <= count:
        facts["stage"] = f"{decisions.stage} of {count}: {mission.stage(decisions.stage)}"
    if not (arrived[0] or decisions.order == DRIVEN) and (goal := mission.goal(decisions)):
        facts["goal"] = goal_in_words(goal)
    if decisions.shape and not decisions.status.borrowed:
        facts["shape"] = shape_in_words(decisions.shape)
    others = zip(decisions.parts()[1:], arrived[1:], strict=True)
    facts["groups"] = "; ".join(_in_words(mission, part, there) for part, there in others)
    return facts


def _has_arrived(part: Decisions, trailing: list[int], count: int) -> bool:
    """A team that cmd_vel drives has no goal, so never arrives."""
    bodies_there = part.outsiders(count).issuperset(trailing)
    return part.status.arrived and part.order != DRIVEN and bodies_there


def _in_words(mission: Mission, part: Decisions, arrived: bool) -> str:
    names = listed(mission.team.names[robot] for robot in part.robots or ())
    goal = mission.goal(part)
    return f"{names} {'at' if arrived else 'going to'} {goal_in_words(goal) if goal else '?'}"
