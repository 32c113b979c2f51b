"""Telling the header of a list of edges from its first edge, which may be mistyped."""

import difflib
import re
from collections.abc import Collection, Sequence

from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.scenario.files.cells import is_numeric
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.tables import DataTable

END_TITLE = re.compile(
    r"from|to|source|target|src|dst|dest(ination)?|start|end|first|second|head|tail|[abijkstuv]"
    r"|(source|target|from|to)?[ _]?(end)?(nodes?|robot|agent|vertex|name|neighbou?r)[ _.]?\w?"
)


def part_header_from_edges(field: Field, table: DataTable, names: Collection[str]) -> None:
    """Take a header out of the table's rows, and see that no edge is dropped in silence.

    Where edges name their robots, a line above them is surely an edge only if it names two.
    A line that just resembles one, as `ra,rb` does, is a header with a warning.

    Raises:
        DataError: A line above the edges is an edge, but does not fit the others.
    """
    known = {name.lower() for name in names}
    by_name = any(_count_names(cells, known) for _, cells in table.rows[:100])
    above = list(table.heading)
    for _ in range(_header_rows(table, known, by_name)):
        above.append(table.rows.pop(0))
        table.header = [cell.lower() for cell in above[-1][1]]
    if not table.rows:
        return
    doubtful = [(line, cells) for line, cells in above if _like_an_edge(cells, known)]
    for line, cells in doubtful:
        if not by_name or _count_names(cells, known) > 1:
            raise DataError(
                f"line {line} ({', '.join(cells)}) looks like an edge, but not like the others",
                "Give it two robots, and a weight if they have one",
            )
    familiar = any(_are_titles(cells) for _, cells in above)
    if not doubtful and not table.unheaded and not familiar:
        doubtful = above[-1:]
    for line, cells in doubtful:
        field.warn(
            f"line {line} of {field.value} ({', '.join(cells):.80}) is read as a header",
            "If it is an edge, correct it; if not, head the columns `from` and `to`",
        )


def _header_rows(table: DataTable, names: set[str], by_name: bool) -> int:
    """Count the rows at the top that are no edges. Among names alone, `read_table` cannot."""
    first = table.rows[0][1]
    if by_name and not _count_names(first, names):
        return next(k for k, (_, cells) in enumerate(table.rows) if _count_names(cells, names))
    if table.heading or any(map(is_numeric, first)):
        return 0
    return int(not _like_an_edge(first, names) or (not by_name and "weight" in first))


def _count_names(cells: Sequence[str], names: set[str]) -> int:
    return sum(cell.lower() in names for cell in cells)


def _are_titles(cells: Sequence[str]) -> bool:
    return sum(bool(END_TITLE.fullmatch(cell.lower())) for cell in cells) >= 2


def _like_an_edge(cells: Sequence[str], names: set[str]) -> bool:
    joined = len(cells) == 1  # a title, or an edge with the wrong separator
    if joined:
        cells = re.split(r"[^\w.]+", cells[0])
    named = _count_names(cells, names)
    if named > 1:
        return not joined or len(cells) <= 3
    if len(cells) < 2 or not cells[0] or _are_titles(cells):
        return False
    ends = [cell.lower() for cell in cells[:2]]
    some_names = sorted(names)[:2000]  # difflib is slow
    if all(is_numeric(end) or difflib.get_close_matches(end, some_names, 1, 0.5) for end in ends):
        return True
    numbered = any(map(is_numeric, ends)) and max(map(len, ends)) <= 3
    return len(cells) <= 3 and not joined and bool(named or numbered)
