"""Weighted, undirected graphs on the robots."""

import numpy as np

from hybrid_gd_ros.errors import DataError
from hybrid_gd_ros.inputs.fields import Field
from hybrid_gd_ros.inputs.tables import read_table
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.team import Team
from hybrid_gd_ros.sizes import MAX_EDGES
from hybrid_gd_ros.terms.members import find_robot

GRAPHS = ("ring", "line", "star", "complete")


def _named(field: Field, count: int) -> Array:
    name, k = field.choice(GRAPHS), np.arange(count)
    if name == "complete":
        _require_size(field, count * (count - 1) // 2)
        return np.column_stack(np.triu_indices(count, 1))
    if name == "star":
        return np.column_stack([np.zeros_like(k), k])[1:]
    ring = np.column_stack([k, (k + 1) % count])
    return ring if name == "ring" and count > 2 else ring[:-1]


def _require_size(field: Field, edges: int) -> None:
    if edges > MAX_EDGES:
        raise field.error(
            f"has {edges:,} edges, over the limit of {MAX_EDGES:,}", "Use a sparser graph"
        )


def _from_file(field: Field, team: Team) -> tuple[Array, Array]:
    with field.blamed():
        table = read_table(field.file())
        names = {name.lower() for name in team.names}
        if not table.heading and names.isdisjoint(map(str.lower, table.rows[0][1])):
            table.header = [cell.lower() for cell in table.rows.pop(0)[1]]  # over names alone
        for line, cells in table.heading:
            if len(names.intersection(map(str.lower, cells))) > 1:
                raise DataError(f"line {line} is an edge with no weight", "Give it a number")
        _require_size(field, len(table.rows))
        columns = range(table.width if table.rows else 0)
        ends = [c for c in columns if not team.index.keys().isdisjoint(table.words(c)[:100])]
        rest = [column for column in columns if column not in ends]
        if (named := table.find("weight", "weights", "w")) is not None:
            rest = [named]
        elif table.header:
            rest = [column for column in rest if not table.is_text(column)]
            if len(ends) == 2 and (odd := [c for c in rest if not table.header[c].isdigit()]):
                raise DataError(
                    f"has the column '{table.header[odd[0]]}'", "Head it `weight`, or remove it"
                )
        if len(ends) != 2 or len(rest) > 1:
            raise DataError(
                "is not a list of edges", "Give rows of two robots' names, and optionally a weight"
            )
        weights = table.numbers(rest)[:, 0] if rest else np.ones(len(table.rows))
    pairs = [[find_robot(field, name, team) for name in table.words(end)] for end in ends]
    return np.array(pairs).T, weights


def _from_list(field: Field, team: Team) -> tuple[Array, Array]:
    pairs, weights = [], []
    for edge in field.items("edges, such as [[r1, r2], [r2, r3, 0.5]]"):
        if not isinstance(edge.value, list) or len(edge.value) not in (2, 3):
            raise edge.expected("[robot, robot] or [robot, robot, weight]")
        pairs.append([find_robot(edge, name, team) for name in edge.value[:2]])
        weight = Field(field.source, edge.key, [*edge.value, 1][2])
        weights.append(weight.positive())
    return np.array(pairs), np.array(weights)


def read_graph(field: Field, members: Array, team: Team) -> tuple[Array, Array]:
    """Read a named graph on the members, a list of edges, or a CSV file of edges.

    Returns:
        The pairs of robots, one a row, and their weights.
    """
    if isinstance(field.value, list):
        pairs, weights = _from_list(field, team)
    elif isinstance(field.value, str) and "." in field.value:
        pairs, weights = _from_file(field, team)
    elif isinstance(field.value, str):
        pairs = members[_named(field, len(members))]
        return pairs, np.ones(len(pairs))
    else:
        raise field.expected(f"{', '.join(GRAPHS)}, a list such as [[r1, r2, 0.5]], or a CSV file")
    pairs = np.sort(pairs, axis=1)
    repeated = np.ones(len(pairs), bool)
    repeated[np.unique(pairs @ [len(team), 1], return_index=True)[1]] = False
    for bad, problem, remedy in (
        (pairs[:, 0] == pairs[:, 1], "joins a robot to itself", "Remove it"),
        (repeated, "stands twice", "Keep one; an edge counts in both directions"),
        (weights <= 0, "has no positive weight", "Give a weight above 0"),
        (~np.isin(pairs, members).all(axis=1), "leaves the term's robots", "Add them to `robots`"),
    ):
        if bad.any():
            first, second = (team.names[i] for i in pairs[bad.argmax()])
            raise field.error(f"the edge {first}-{second} {problem}", remedy)
    field.note(np.column_stack([pairs, weights]))
    return pairs, weights
