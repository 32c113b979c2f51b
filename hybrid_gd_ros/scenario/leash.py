"""The key `limits.stay_connected`."""

from collections.abc import Sequence
from dataclasses import replace

from hybrid_gd_ros.problem.leash import Leash
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.mission import MissionStage
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.mission import require_steerable


def with_leash(root: Field, limits: Limits, stages: Sequence[MissionStage]) -> Limits:
    """Add any leash to the limits. A stage with no graph keeps that of the stage before."""
    field = root.get("limits").get("stay_connected")
    if not field.given:
        return limits
    longest = field.positive()
    require_steerable(field, stages[0].optimisation.written.team)
    _refuse_silence(root, field)
    graphs = [stages[0].optimisation.graph]
    for stage in stages[1:]:
        graphs.append(stage.optimisation.graph or graphs[-1])
    if not graphs[-1]:
        raise field.error(
            "holds the edges of the objective's graphs, and there are none",
            "Add a term with a graph, such as `consensus: {graph: line, weight: 0.01}`",
        )
    within = min((each.within for graph in graphs for each in graph.proximities), default=longest)
    if longest > within:
        raise field.error(
            f"is {longest:g}, but an edge of `within: {within:g}` breaks before it is that long",
            f"Give at most {within:g}",
        )
    least = 2 * limits.margin + (limits.clearance if limits.radius else 0)
    if longest <= least:
        raise field.error(
            f"is {longest:g}, but the robots' radii and margins alone take {least:.3g} m",
            "Give more than that",
        )
    return replace(limits, leash=Leash(longest - 2 * limits.margin, tuple(graphs)))


def _refuse_silence(root: Field, field: Field) -> None:
    if root.get("on_peer_lost", "hold").is_word("continue"):
        raise field.error(
            "does not go with `on_peer_lost: continue`: a team that goes on without a robot "
            "breaks that robot's edges",
            "Remove one of the two",
        )
    for key in ("own", "talk"):
        if root.get("timer").get(key).value:
            raise field.error(
                f"does not go with `timer.{key}`: the two ends of an edge need each other's "
                "block in every round",
                "Remove one of the two",
            )
