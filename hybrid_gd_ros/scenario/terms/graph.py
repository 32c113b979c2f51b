"""Weighted, undirected graphs on the robots."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.common.sizes import MAX_ALL_TO_ALL, MAX_EDGES
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.graph import Proximity
from hybrid_gd_ros.scenario.files.edges import Edges, from_adjacency, is_adjacency, read_edges
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.terms.members import find_robot

GRAPHS = ("ring", "line", "star", "complete")


def _named(field: Field, count: int) -> Array:
    name = field.choice(GRAPHS)
    k = np.arange(count)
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


def _numbered(numbers: Array, first: int | None, members: Array) -> Array:
    """Turn nodes' numbers into the members. Only a 0 or the last tells where they begin."""
    count = len(members)
    least = numbers.min(initial=1)
    most = numbers.max(initial=0)
    if first is None and 0 < least <= most < count:
        raise DataError(
            f"has neither a node 0 nor a node {count}, so it may count from 0 or from 1",
            "Give the robots' names, or an adjacency matrix",
        )
    places = numbers - (int(least > 0) if first is None else first)
    if (bad := (places < 0) | (places >= count) | (places % 1 != 0)).any():
        raise DataError(
            f"has the node {numbers[bad][0]:g}",
            f"Number the {count} robots from 0 to {count - 1}, or from 1 to {count}",
        )
    return members[places.astype(int)]


def _from_list(field: Field, count: int) -> Edges:
    rows = field.items("edges, such as [[r1, r2], [r2, r3, 0.5]]")
    if all(isinstance(row.value, list) and len(row.value) == count for row in rows):
        matrix = all(type(row.value[0]) is not str for row in rows)
        if matrix and is_adjacency((len(rows), count), rows[-1].value[-1], count):
            return from_adjacency(field.rows(), count)
    ends = []
    weights = []
    for edge in rows:
        if not isinstance(edge.value, list) or len(edge.value) not in (2, 3):
            raise edge.expected("[robot, robot] or [robot, robot, weight]")
        if not all(type(end) in (str, int, float) for end in edge.value[:2]):
            raise edge.expected("two robots, by name or by number")
        ends.append(edge.value[:2])
        weights.append(Field(field.source, edge.key, [*edge.value, 1][2]).positive())
    named = any(isinstance(end, str) for pair in ends for end in pair)
    return Edges(np.array(ends, dtype=object if named else float), np.array(weights))


def _given(field: Field, members: Array, team: Team) -> tuple[Array, Array]:
    with field.blamed():
        ends, weights, first, triangular = (
            _from_list(field, len(members))
            if isinstance(field.value, list)
            else read_edges(field, team.index, len(members))
        )
        _require_size(field, len(ends))
        if triangular and len(ends):
            field.warn(
                "the matrix is triangular, but each edge pulls on both of its robots",
                "To have a leader, hold it with an `anchor` term. If both directions are meant, "
                "give the symmetric matrix",
            )
        if ends.dtype.kind in "if":
            return _numbered(ends, first, members), weights
    robots = [find_robot(field, name, team) for name in ends.ravel().tolist()]
    return np.array(robots, dtype=int).reshape(-1, 2), weights


def _first_of_each(pairs: Array, count: int) -> Array:
    """Return for each pair the row in which it first stands."""
    _, first, kind = np.unique(pairs @ [count, 1], return_index=True, return_inverse=True)
    return first[kind]


def read_proximity(field: Field, members: Array, team: Team) -> Proximity:
    """Read `{within: R}`."""
    within = field.keys("within").get("within").positive()
    if np.ptp(team.sizes[members]):
        raise field.error("needs blocks of one size", "Give the robots equally long starts")
    if len(members) > MAX_ALL_TO_ALL:
        raise field.error(f"takes at most {MAX_ALL_TO_ALL:,} robots", "Use a fixed graph, or fewer")
    return Proximity(team, members, within)


def read_graph(field: Field, members: Array, team: Team) -> tuple[Array, Array]:
    """Read a named graph on the members, or its edges or adjacency matrix, inline or from a file.

    Returns:
        The pairs of robots, one a row, and their weights.
    """
    if isinstance(field.value, list) or (isinstance(field.value, str) and "." in field.value):
        pairs, weights = _given(field, members, team)
    elif isinstance(field.value, str):
        pairs = members[_named(field, len(members))]
        return pairs, np.ones(len(pairs))
    else:
        raise field.expected(f"{', '.join(GRAPHS)}, a list such as [[r1, r2, 0.5]], or a file")
    repeated = _first_of_each(pairs, len(team)) != np.arange(len(pairs))
    pairs = np.sort(pairs, axis=1)
    first = _first_of_each(pairs, len(team))  # an edge may be given in both directions
    for bad, problem, remedy in (
        (pairs[:, 0] == pairs[:, 1], "joins a robot to itself", "Remove it"),
        (repeated, "stands twice", "Keep one; an edge counts in both directions"),
        (weights != weights[first], "has a different weight in each direction", "Give it one"),
        (weights <= 0, "has no positive weight", "Give a weight above 0"),
        (~np.isin(pairs, members).all(axis=1), "leaves the term's robots", "Add them to `robots`"),
    ):
        if bad.any():
            one, other = (team.names[i] for i in pairs[bad.argmax()])
            raise field.error(f"the edge {one}-{other} {problem}", remedy)
    pairs, weights = (values[first == np.arange(len(first))] for values in (pairs, weights))
    field.note(np.column_stack([pairs, weights]))
    return pairs, weights
