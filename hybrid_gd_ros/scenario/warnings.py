"""What is legal in a scenario but probably not what its author wants."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.csgraph import connected_components

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.polygon import close_pairs
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.feasibility import stage_ends
from hybrid_gd_ros.scenario.terms.consensus import Consensus
from hybrid_gd_ros.scenario.terms.coverage import Coverage
from hybrid_gd_ros.scenario.terms.formation import Formation

if TYPE_CHECKING:
    from hybrid_gd_ros.scenario.model import Scenario

REHEARSAL = "`faults` drops and delays messages on purpose. Remove it for a real run."
STRAIN = 0.02  # of a formation's size, by which another term may bend it unremarked


def cautions(scenario: "Scenario") -> list[str]:
    """Return the warnings for a scenario."""
    found = [*scenario.source.warnings, *_groups(scenario), *_strains(scenario)]
    found += _limits(scenario)
    for term in scenario.terms:
        if isinstance(term, Coverage) and (stranded := term.stranded()):
            names = listed(scenario.team.names[robot] for robot in stranded)
            found.append(f"The area is concave, and coverage sends {names} to places outside it.")
    if not scenario.certificate.certified:
        found.append("The periods are past 2/(gain·K): L may rise and the team may diverge.")
    if scenario.faults:
        found.append(REHEARSAL)
    return found


def _groups(scenario: "Scenario") -> list[str]:
    if not any(isinstance(term, Consensus) for term in scenario.terms):
        return []
    count, labels = connected_components(scenario.objective.coupling, directed=False)
    if count == 1:
        return []
    names = np.array(scenario.team.names)
    groups = "; ".join(f"[{listed(names[labels == label])}]" for label in range(min(count, 8)))
    return [
        f"The graph is disconnected. These {count:,} groups settle apart from each other: {groups}"
        + ("; and more." if count > 8 else ".")
    ]


def _strains(scenario: "Scenario") -> list[str]:
    """Say where the minimiser is not the formation, or not at the anchors, that was asked for."""
    team, found = scenario.team, []
    if len(scenario.terms) < 2 or not scenario.objective.convex:
        return []
    slots = np.array(scenario.orders.slots or range(len(team)))
    for number, term in enumerate(term.assigned(slots) for term in scenario.terms):
        if isinstance(term, Formation) and len(term.edges):
            i, k = (team.coordinates(ends) for ends in term.edges.T)
            x = scenario.objective.minimiser
            asked, got = term.offset[i] - term.offset[k], x[i] - x[k]
            size = np.linalg.norm(asked)
            if np.linalg.norm(got - asked) > STRAIN * size > 0:
                found.append(
                    f"The terms pull against each other. At the minimiser the formation "
                    f"(objective[{number}]) has {np.linalg.norm(got) / size:.0%} of its size, and "
                    f"its edges are off by up to {np.abs(got - asked).max():.2g} m. To keep the "
                    "shape, anchor one robot, or give the anchor the same `shape` with a `centre`."
                )
    return found


def _limits(scenario: "Scenario") -> list[str]:
    limits, names, found = scenario.limits, scenario.team.names, []
    if not limits.confine:
        return []
    starts, inset = scenario.team.start.reshape(-1, 2), limits.radius + limits.margin - 1e-9
    if limits.radius and (pairs := close_pairs(starts, 2 * inset)):
        near = listed(f"{names[i]}-{names[k]}" for i, k in pairs)
        found.append(f"These starts leave less than the margin between bodies: {near}.")
    if near := listed(names[i] for i in np.flatnonzero(limits.depth(starts) < inset)):
        found.append(f"These robots start within radius + margin of a wall: {near}.")
    for number, (task, _) in enumerate(stage_ends(scenario)):
        if not (scenario.stages[number].goal or scenario.stages[number].wait):
            found += [f"In stage {number}: " * bool(number) + text for text in _places(task)]
    return found


def _places(task: Task) -> list[str]:
    limits, names, found = task.limits, task.objective.team.names, []
    if near := listed(f"{names[i]}-{names[k]}" for i, k in task.crowded):
        found.append(
            f"The minimiser puts {near} nearer than the {limits.clearance:.3g} m that radius and "
            "margin need, so the team will stop short of it."
        )
    if outside := listed(names[i] for i in task.hemmed_in):
        text = f"The workspace keeps {outside} from the minimiser"
        nearest = " nearest the start" * (not task.certificate.beta)
        found.append(f"{text}{nearest}. The team will settle on the best places inside it.")
    return found
