"""Graphs as other tools write them: lists of edges, and adjacency matrices.

Nodes come back as they are written: as names, or as numbers.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.scenario.files.cells import is_numeric, read_cell
from hybrid_gd_ros.scenario.files.edge_headers import END_TITLE, part_header_from_edges
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.matrices import read_array, text_of
from hybrid_gd_ros.scenario.files.tables import DataTable, read_table

_WEIGHT = ("weight", "weights", "w")
_FORMS = "Give rows of two robots and optionally a weight, or an adjacency matrix"


class Edges(NamedTuple):
    """Pairs of nodes, one a row, and their weights. `first` is the first node's number if known."""

    ends: Array
    weights: Array
    first: int | None = None
    triangular: bool = False  # whether a matrix gave each edge in one direction only


def is_adjacency(shape: tuple[int, ...], last: object, count: int) -> bool:
    """Tell a matrix from as many edges as nodes, by its last entry: no edge has a weight of 0."""
    return shape == (count, count) and (count > 3 or last == 0)


def from_adjacency(matrix: Matrix, count: int) -> Edges:
    """Return the edges of a symmetric matrix, or of one triangle of it."""
    if matrix.shape != (count, count):
        raise DataError(f"has shape {matrix.shape}", f"{_FORMS} of {count} rows and columns")
    matrix = sparse.csr_matrix(matrix)
    if matrix.min() < 0:
        raise DataError(
            "has negative entries, as a Laplacian L does", "Give the weights, diag(diag(L)) - L"
        )
    if not sparse.triu(matrix, 1).count_nonzero():
        matrix = matrix.T.tocsr()
    skew = abs(matrix - matrix.T)
    triangular = not sparse.tril(matrix, -1).count_nonzero()
    if not triangular and skew.max() > 1e-9 * matrix.max():
        i, k = divmod(int(skew.argmax()), count)
        raise DataError(
            f"is not symmetric in row {i + 1}, column {k + 1}",
            "An edge counts in both directions: give equal entries, or one triangle",
        )
    upper = sparse.triu(matrix, format="csr")
    upper.sum_duplicates()
    upper.eliminate_zeros()
    return Edges(np.column_stack(upper.nonzero()), upper.data, 0, triangular)


def read_edges(field: Field, names: Collection[str], count: int) -> Edges:
    """Read the file of a graph on `count` nodes, which may have any of these names."""
    if (text := text_of(field)) is None:
        matrix = read_array(field)
        listed = not sparse.issparse(matrix) and matrix.shape[1:] in ((2,), (3,)) and len(matrix)
        with field.blamed():
            if not listed or is_adjacency(matrix.shape, matrix[-1, -1], count):
                return from_adjacency(matrix, count)
        return Edges(matrix[:, :2], matrix[:, 2] if matrix.shape[1] == 3 else np.ones(len(matrix)))
    with field.blamed():
        table = read_table(re.sub(r"(?m)\{('.*:.*)?\}[ \t]*$", _weight_in, text).encode())
        return _matrix_in(table, names, count) or _list_in(field, table, names)


def _weight_in(attributes: re.Match[str]) -> str:
    """Reduce the dictionary that networkx writes after an edge to the weight."""
    found = re.search(r"'weight': *(?:np\.\w+\()?([^,)}]*)", attributes[0])
    return found[1] if found else "1"


def _matrix_in(table: DataTable, names: Collection[str], count: int) -> Edges | None:
    """Read an adjacency matrix, with or without labels above it and beside it."""
    above, table = _under_its_labels(table, count)
    rows = table.rows
    label_columns = int(len(rows) == count and table.width == count + 1)
    shape = (len(rows), table.width - label_columns)
    last_entry = read_cell(rows[-1][1][-1], table.decimal)
    if not is_adjacency(shape, last_entry, count):
        return None
    if not is_numeric(rows[0][1][label_columns]) or table.find(*_WEIGHT) is not None:
        return None
    beside = table.words(0) if label_columns else []
    above = above[-count:]
    numbered = len(above) == count and all(map(is_numeric, above))
    if not numbered and not set(above) & set(names):
        above = []  # a title, or R's V1, V2, …
    if above and beside and above != beside:
        raise DataError("labels its rows and its columns differently", "Use the same labels")
    edges = from_adjacency(table.numbers(range(label_columns, table.width)), count)
    labels = beside or above
    return _relabelled(edges, labels, count) if labels else edges


def _under_its_labels(table: DataTable, count: int) -> tuple[list[str], DataTable]:
    """Return the cells above a matrix, and the matrix with its columns in the order of its rows."""
    rows = table.rows
    above = table.heading[-1][1] if table.heading else []
    if not rows[0][1][0] and len(rows) == table.width > 1:  # numbers for labels
        above = rows[0][1]
        rows = rows[1:]
    beside = [cells[0] for _, cells in rows]
    if len(rows) == count > 2 and len(above) == table.width and set(beside) <= set(above[1:]):
        order = [0, *(above.index(label, 1) for label in beside)]  # and no other columns
        above = beside
        rows = [(line, [cells[column] for column in order]) for line, cells in rows]
    return above, DataTable(table.header, rows, table.decimal, [])


def _relabelled(edges: Edges, labels: list[str], count: int) -> Edges:
    if len(set(labels)) != count:
        raise DataError(f"has {len(set(labels))} different labels", f"Give {count}")
    if not all(map(str.isdecimal, labels)):
        return edges._replace(ends=np.array(labels)[edges.ends], first=None)
    numbers = np.array(labels, dtype=float)
    return edges._replace(ends=numbers[edges.ends], first=min(int(numbers.min()), 1))


def _list_in(field: Field, table: DataTable, names: Collection[str]) -> Edges:
    part_header_from_edges(field, table, names)
    if not table.rows:
        raise DataError("has no edges", _FORMS)
    columns = range(table.width)
    weight = table.find(*_WEIGHT)
    ends = [c for c in columns if any(word in names for word in table.words(c)[:100])]
    named = bool(ends)
    if len(ends) < 2:
        headed = [c for c, title in enumerate(table.header) if END_TITLE.fullmatch(title)]
        ends = headed if len(headed) == 2 else [c for c in columns if c != weight][:2]
    rest = [column for column in columns if column not in ends]
    if weight is not None:
        rest = [weight]
    elif table.header:
        rest = [column for column in rest if not table.is_text(column)]
        if len(ends) == 2 and (odd := [c for c in rest if not table.header[c].isdigit()]):
            raise DataError(
                f"has the column '{table.header[odd[0]]}'", "Head it `weight`, or remove it"
            )
    if len(ends) != 2 or len(rest) > 1:
        raise DataError(
            f"has {len(table.rows):,} rows of {len(columns):,} cells, which are no edges",
            f"{_FORMS} with a row and a column for each robot",
        )
    weights = table.numbers(rest)[:, 0] if rest else np.ones(len(table.rows))
    if not named and not all(map(table.is_text, ends)):
        return Edges(table.numbers(ends), weights)
    return Edges(np.array([table.words(end) for end in ends], dtype=object).T, weights)
