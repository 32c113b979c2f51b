"""CSV files as spreadsheets save them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.scenario.files.cells import Row, decimal_mark, is_numeric, read_cell, split_cells
from hybrid_gd_ros.scenario.files.fields import LARGEST
from hybrid_gd_ros.scenario.files.text import decode

_UNIT = r"[(\[].*[)\]]|[mck]?m|ft|rad|deg|°|s|units?|-|"
_SI = r"m|met(er|re)s?|rad(ians?)?|-|"
_FILLER = _SI + r"|pos(e|ition)?|start|init(ial)?|coord(inate)?"
_GAP = r"n/?a|null|none|#.*|[-?]+"
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)")  # #REF! is no comment


@dataclass
class DataTable:
    """Rows of data, under the header where the file has one."""

    header: list[str]
    rows: list[Row]
    decimal: str
    heading: list[Row]  # what stood above the data
    written: Sequence[str] = ()  # the header with its units, in lower case

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.rows[0][1])

    @property
    def unheaded(self) -> bool:
        """Whether the columns have no names, or only the numbers that pandas gives them."""
        return all(title.isdigit() for title in self.header)

    def find(self, *names: str) -> int | None:
        """Return the column whose header is one of these names."""
        found = [column for column, title in enumerate(self.header) if title in names]
        if len(found) > 1:
            raise DataError(f"has {len(found)} columns for '{names[0]}'", "Keep one of them")
        return found[0] if found else None

    def is_text(self, column: int) -> bool:
        """Tell whether a column holds words, such as robots' names."""
        return not any(is_numeric(cells[column]) for _, cells in self.rows[:100])

    def words(self, column: int) -> list[str]:
        """Return a column as it is written."""
        return [cells[column] for _, cells in self.rows]

    def numbers(self, columns: Sequence[int]) -> Array:
        """Return these columns as a matrix of finite numbers."""
        values = np.empty((len(self.rows), len(columns)))
        for row, (line, cells) in enumerate(self.rows):
            values[row] = [self._number(line, column, cells[column]) for column in columns]
        return values

    def _number(self, line: int, column: int, cell: str) -> float:
        value = read_cell(cell, self.decimal)
        if value is None or not abs(value) <= LARGEST:
            raise DataError(
                f"line {line}, column {column + 1} "
                + (f"is '{cell[:40]}'" if cell else "is empty"),
                f"Give a finite number with '{self.decimal}' as its decimal mark, and no unit",
            )
        return value


def read_table(data: bytes) -> DataTable:
    """Read a CSV file, whatever its encoding, separator, decimal mark, title and blank rows.

    Raises:
        DataError: It is empty, ragged or ambiguous.
    """
    text = decode(data).split("\n")
    lines = [
        (n, line) for n, line in enumerate(text, 1) if line.strip() and not _COMMENT.match(line)
    ]
    rows = split_cells(lines) if lines else []
    if not rows:
        raise DataError("is empty", "Give it a row of data")
    titles, header = _take_heading(rows)
    if not rows:
        raise DataError("has no row of numbers", "Give it a row of data")
    header = header or _commented_header(text[: rows[0][0] - 1], len(rows[0][1]))
    _require_rectangle(header, rows)
    line, last = rows[-1]
    if re.fullmatch(r"(grand )?(totals?|sum|mean|average):?", last[0].lower()):
        raise DataError(f"line {line} is a row of '{last[0]}'", "Remove it")
    written = header
    header = [_title(name) for name in header]
    plain = not any(";" in line for _, line in lines[-50:])
    table = DataTable(header, rows, decimal_mark(rows, plain), titles, written)
    if header and not header[0] and not table.is_text(0):  # the row numbers that pandas writes
        table.header = header[1:]
        table.written = written[1:]
        table.rows = [(line, cells[1:]) for line, cells in rows]
    return table


def _title(cell: str) -> str:
    """Reduce a header such as `Pos_X [m]` or `x0` to `x`, and refuse a unit that is not SI."""
    name = re.sub(r"\s*[(\[].*", "", cell)
    unit = re.search(r"[(\[]\s*(.*?)\s*[)\]]", cell)
    words = [word for word in re.split(r"[\s_./-]+", name) if not re.fullmatch(_FILLER, word)]
    placed = re.fullmatch(r"(x|y|z|heading|yaw|theta)0?", " ".join(words))
    foreign = placed and unit and not re.fullmatch(_SI, unit[1])
    if foreign or re.search(r"[(\[_ ](mm|cm|km|ft|deg|degrees|°)[)\]]?$", cell):
        raise DataError(f"has the column '{cell}'", "Give metres and radians")
    return placed[1] if placed else name


def _take_heading(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Remove titles, the header and its units. Return the rows removed, and the header."""
    widths = Counter(len(cells) for _, cells in rows)
    width = max(widths, key=lambda w: (widths[w], w))
    names_only = not any(is_numeric(cell) for _, cells in rows[-50:] for cell in cells)
    header: list[str] = []
    taken = 0
    for _, cells in rows:
        wordy = not any(map(is_numeric, cells)) and not names_only
        numbered = not cells[0] and cells[1:] == [str(i) for i in range(len(cells) - 1)]
        headed = len(header) >= width > 1
        if headed and all(re.fullmatch(_UNIT, cell.lower()) for cell in cells):
            units = [cell.lower().strip("()[]") for cell in cells]
            header = [f"{a} ({b})" if b else a for a, b in zip_longest(header, units, fillvalue="")]
        elif headed and (
            len(cells) < width
            or "x" in map(_title, header)
            or any(re.fullmatch(_GAP, cell.lower()) for cell in cells)
        ):
            break  # a first row of data, though a bad one
        elif (
            wordy or numbered or (len(cells) < width and not is_numeric("".join(cells[:1]) or "0"))
        ):
            header = [cell.lower() for cell in cells]
        else:
            break
        taken += 1
    titles = rows[:taken]
    del rows[:taken]
    whole = all(
        cell.lstrip("+-").isdigit() for _, cells in rows[:50] for cell in cells[width % 2 :]
    )
    if 1 < len(header) < width and width >= 2 * len(header) - 1 and whole:
        raise DataError(  # rows like `1,5,2,5` under `x,y`
            f"has {len(header)} headers over {width} columns, so its commas may be decimal marks",
            "Separate cells with semicolons, or write decimals with a point",
        )
    return titles, header if len(header) >= width else []


def _commented_header(above: list[str], width: int) -> list[str]:
    """Find a header behind a `#`, as numpy writes it, or one whose first column is headed `#`."""
    for line in filter(_COMMENT.match, reversed(above)):
        words = line.strip().lstrip("# ").lower()
        marked = re.search(r"[,;\t|]", words)
        cells = re.split(r"[,;\t|]" if marked else r" +(?![ (\[])", words)
        cells = [cell.strip(' "') for cell in cells]
        if len(cells) == width and not any(map(is_numeric, cells)):
            prose = not marked or any(" " in cell for cell in cells)
            if not prose or {"x", "y", "weight"} & set(map(_title, cells)):
                return cells
    return []


def _require_rectangle(header: list[str], rows: list[Row]) -> None:
    """Under a header, a short row ends in empty cells. Without one, all rows must be as long."""
    first_line, first_cells = rows[0]
    width = len(header or first_cells)
    model = "the header" if header else f"line {first_line}"
    for line, cells in rows:
        cells += [""] * (len(header) - len(cells))
        if len(cells) != width:
            raise DataError(
                f"line {line} has {len(cells)} cells, but {model} has {width}",
                "Fill every cell, remove notes and totals, and where decimals have commas, "
                "separate cells with semicolons",
            )
