"""The objective of a shape that a running team is ordered into."""

from collections.abc import Callable

from hybrid_gd_ros.problem.decisions import Shape
from hybrid_gd_ros.problem.optimisation import Optimisation
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.source import Source


def read_live_shape(
    read_stage: Callable[[Field], Optimisation], last: Optimisation, shape: Shape
) -> Optimisation:
    """Write a shape as a mission's stage, and read and certify it as one. Raises ScenarioError.

    It anchors each robot to its slot. So it needs no block that an agent does not already listen
    to, whatever the graph of the scenario's `last` objective is. The weight makes the longest
    period's step end on the slot, even where the scenario fixes the gain.
    """
    weight = 1 / last.certificate.longest_step
    team = last.written.team
    names = [team.names[robot] for robot in shape.robots or range(len(team))]
    centre = [shape.centre.real, shape.centre.imag]
    anchor: dict[str, object] = {"robot": names, "assign": True, "weight": weight}
    terms = [{"anchor": anchor}]
    if others := [name for name in team.names if name not in names]:  # every task leaves them out
        terms.append({"anchor": {"robot": others, "at": centre, "weight": weight}})
    if shape.name:
        anchor |= {"shape": shape.name, "spacing": shape.spacing, "centre": centre}
    else:
        points = (shape.centre + offset for offset in shape.offsets)
        named = zip(names, points, strict=False)
        anchor["at"] = {name: [point.real, point.imag] for name, point in named}
    apart = Source("form", "", None)  # so that it does not count towards the fingerprint
    return read_stage(Field(apart, "form", terms))
