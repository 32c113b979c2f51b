"""Graphs as other tools write them: lists of edges, and adjacency matrices.

Nodes come back as they are written: as names, or as numbers.
"""

import difflib
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.scenario.files.cells import Row, is_numeric, read_cell
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.matrices import read_array, text_of
from hybrid_gd_ros.scenario.files.tables import Table, read_table

_END = re.compile(
    r"from|to|source|target|src|dst|dest(ination)?|start|end|first|second|head|tail|[abijkstuv]"
    r"|(source|target|from|to)?[ _]?(end)?(nodes?|robot|agent|vertex|name|neighbou?r)[ _.]?\w?"
)
_WEIGHT = ("weight", "weights", "w")
_FORMS = "Give rows of two robots and optionally a weight, or an adjacency matrix"


class Edges(NamedTuple):
    """Pairs of nodes, one a row, and their weights. `first` is the first node's number if known."""

    ends: Array
    weights: Array
    first: int | None = None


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
    if sparse.tril(matrix, -1).count_nonzero() and skew.max() > 1e-9 * matrix.max():
        i, k = divmod(int(skew.argmax()), count)
        raise DataError(
            f"is not symmetric in row {i + 1}, column {k + 1}",
            "An edge counts in both directions: give equal entries, or one triangle",
        )
    upper = sparse.triu(matrix, format="csr")
    upper.sum_duplicates()
    upper.eliminate_zeros()
    return Edges(np.column_stack(upper.nonzero()), upper.data, 0)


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


def _matrix_in(table: Table, names: Collection[str], count: int) -> Edges | None:
    """Read an adjacency matrix, with or without labels above it and beside it."""
    rows, above = table.rows, table.heading[-1][1] if table.heading else []
    if not rows[0][1][0] and len(rows) == table.width > 1:  # numbers for labels
        above, rows = rows[0][1], rows[1:]
    beside = [cells[0] for _, cells in rows]
    if len(rows) == count > 2 and len(above) == table.width and set(beside) <= set(above[1:]):
        order = [0, *(above.index(label, 1) for label in beside)]  # and no other columns
        above, rows = beside, [(line, [cells[c] for c in order]) for line, cells in rows]
    table = Table(table.header, rows, table.decimal, [])
    labelled = table.width == len(rows) + 1 and len(rows) == count
    beside = beside if labelled else []
    above, corner = above[-count:], read_cell(rows[-1][1][-1], table.decimal)
    if not is_adjacency((len(rows), table.width - labelled), corner, count) or (
        not is_numeric(rows[0][1][int(labelled)]) or table.find(*_WEIGHT) is not None
    ):
        return None
    if not (len(above) == count and all(map(is_numeric, above))) and not set(above) & set(names):
        above = []  # a title, or R's V1, V2, …
    if above and beside and above != beside:
        raise DataError("labels its rows and its columns differently", "Use the same labels")
    edges = from_adjacency(table.numbers(range(labelled, table.width)), count)
    if not (labels := beside or above):
        return edges
    if len(set(labels)) != count:
        raise DataError(f"has {len(set(labels))} different labels", f"Give {count}")
    if not all(map(str.isdecimal, labels)):
        return Edges(np.array(labels)[edges.ends], edges.weights)
    numbers = np.array(labels, dtype=float)
    return Edges(numbers[edges.ends], edges.weights, min(int(numbers.min()), 1))


def _list_in(field: Field, table: Table, names: Collection[str]) -> Edges:
    _part_header_from_edges(field, table, names)
    if not table.rows:
        raise DataError("has no edges", _FORMS)
    columns = range(table.width)
    weight = table.find(*_WEIGHT)
    ends = [c for c in columns if any(word in names for word in table.words(c)[:100])]
    named = bool(ends)
    if len(ends) < 2:
        headed = [c for c, title in enumerate(table.header) if _END.fullmatch(title)]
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


def _part_header_from_edges(field: Field, table: Table, names: Collection[str]) -> None:
    """Find a header over names alone, and see that nothing above the data is a mistyped edge."""
    known = {name.lower() for name in names}
    first, above = table.rows[0], list(table.heading)
    if not above and not any(map(is_numeric, first[1])) and not _like_an_edge(first, known):
        table.header = [cell.lower() for cell in first[1]]
        above.append(table.rows.pop(0))
    for line, cells in above:
        if _like_an_edge((line, cells), known):
            raise DataError(
                f"line {line} ({', '.join(cells)}) looks like an edge, but not like the others",
                "Give it two robots, and a weight if they have one",
            )
    if above and table.header and not table.unheaded and not any(_are_titles(c) for _, c in above):
        line, cells = above[-1]
        field.warn(
            f"line {line} of {field.value} ({', '.join(cells):.80}) is read as a header",
            "If it is an edge, correct it; if not, head the columns `from` and `to`",
        )


def _are_titles(cells: Sequence[str]) -> bool:
    return sum(bool(_END.fullmatch(cell.lower())) for cell in cells) >= 2


def _like_an_edge(row: Row, names: set[str]) -> bool:
    cells = [cell.lower() for cell in row[1]]
    if joined := len(cells) == 1:  # a title, or an edge with the wrong separator
        cells = re.split(r"[^\w.]+", cells[0])
    named = sum(cell in names for cell in cells)
    if named > 1 or len(cells) < 2 or not cells[0] or _are_titles(cells):
        return named > 1 and (not joined or len(cells) <= 3)
    some, ends = sorted(names)[:2000], cells[:2]
    if all(is_numeric(end) or difflib.get_close_matches(end, some, 1, 0.5) for end in ends):
        return True
    numbered = any(map(is_numeric, ends)) and max(map(len, ends)) <= 3
    return len(cells) <= 3 and not joined and bool(named or numbered)
