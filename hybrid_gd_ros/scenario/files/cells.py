"""The cells of a CSV file: what separates them, and how their numbers are written."""

import csv
import re

from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.scenario.files.text import to_number

Row = tuple[int, list[str]]  # the line number and the cells
_GROUPED = r"[-+]?[1-9]\d{0,2}(%s\d{3})+"


def read_cell(cell: str, decimal: str) -> float | None:
    """Return a cell's number, given the decimal mark."""
    if decimal == "." and (value := to_number(cell)) is not None:
        return value
    whole, mark, fraction = cell.partition(decimal)
    if re.fullmatch(_GROUPED % "[.,' ]", whole):
        whole = re.sub("[.,' ]", "", whole)
    return None if "." in whole else to_number(whole + ("." if mark else "") + fraction)


def is_numeric(cell: str) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return read_cell(cell, ".") is not None or read_cell(cell, ",") is not None


def split_cells(lines: list[tuple[int, str]]) -> list[Row]:
    """Find the separator, and split numbered lines. Empty rows and margins go."""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0][1].strip(" "), re.IGNORECASE)
    if declared:
        delimiter = declared[1]
        lines = lines[1:]
    else:
        sample = [re.sub(r'"[^"]*"', "", line) for _, line in lines[-50:]]
        share = {mark: sum(mark in line for line in sample) / len(sample) for mark in ";\t|,"}
        delimiter = next((mark for mark in ";\t|," if share[mark] > 0.5), " ")
        if delimiter == " " and share[","] == 0.5:
            delimiter = ","
    rows = []
    for number, line in lines:
        try:
            text = line.strip() if delimiter == " " else line
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise DataError(f"line {number} is not CSV ({error})", "Save it as CSV") from None
        cells = [cell.strip().removeprefix("'") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((number, cells))
    margin = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    return [(number, cells[margin:]) for number, cells in rows]


def decimal_mark(rows: list[Row], plain: bool) -> str:
    """Choose between 1.5 and 1,5. Refuse where only numbers like 1,234 could tell."""
    doubtful = None
    for line, cells in rows:
        for cell in cells:
            marks = [mark for mark in ".," if mark in cell]
            if not marks or not is_numeric(cell):
                continue
            if len(marks) == 2:
                return max(marks, key=cell.rfind)
            if not re.fullmatch(_GROUPED % "[.,]", cell) or (plain and marks == ["."]):
                return marks[0]
            doubtful = doubtful or (line, cell)
    if doubtful:
        raise DataError(
            f"line {doubtful[0]} has '{doubtful[1]}', whose mark may stand for decimals or "
            "for thousands",
            "Save the file without thousands separators, and with other than three decimals",
        )
    return "."
