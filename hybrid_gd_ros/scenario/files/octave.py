"""Variables of the text files that Octave's `save` writes by default."""

import re
from collections.abc import Callable

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Matrix
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.scenario.files.text import decode

_QUALITIES = r"(global |float |u?int\d+ |sparse |diagonal |complex |bool |double_)*"
_NUMBERS = re.compile(_QUALITIES + "(matrix|scalar|bool|range)")
_TABLE = re.compile(rb"# type: (global |float |bool )*(matrix|scalar)\s+(?!\s|# ndims)")


def is_octave(data: bytes) -> bool:
    """Tell such a file, unless all that it holds is one matrix that reads as a table."""
    if not data.startswith(b"# Created by Octave"):
        return False
    return data.count(b"# type:") > len(_TABLE.findall(data)[:1])


def read_octave(
    data: bytes,
    wanted: str,
    choose: Callable[[list[str]], str] | None,
    require_size: Callable[[int], None],
) -> Matrix:
    """Return the variable or field `wanted`, or else the one that `choose` picks.

    Variables of one row each, none of them wanted, are the rows of one matrix.
    """
    found: dict[str, list[Matrix]] = {}
    for part in decode(data).split("# name: ")[1:]:
        name, _, text = part.partition("\n")
        about = dict(re.findall(r"(?m)^# (\w+): (.*?)\s*$", text))
        body = re.sub(r"(?m)^#.*", "", text)
        if _NUMBERS.fullmatch(about.get("type", "")) and "(" not in body:  # as in (real,imaginary)
            found.setdefault(name.strip(), []).append(_matrix(about, body, require_size))
    if not found:
        raise DataError("holds no matrix of real numbers", "Save a matrix of doubles")
    if not choose and wanted not in found:
        raise DataError(f"has no '{wanted}'", f"Use one of: {', '.join(found)}")
    rows = found.get(wanted) or [row for namesakes in found.values() for row in namesakes]
    if len(rows) > 1 and all(row.shape == (1, rows[0].shape[1]) for row in rows):
        return sparse.vstack([sparse.csr_matrix(row) for row in rows])
    first, *namesakes = found[choose(list(found)) if choose else wanted]
    if namesakes:
        raise DataError("holds several matrices under one name", "Save the one matrix alone")
    return first


def _matrix(about: dict[str, str], body: str, require_size: Callable[[int], None]) -> Matrix:
    kind = about["type"]
    lines = [line.split() for line in body.splitlines() if line.strip()]
    numbers = np.array(body.split(), float)
    shape = int(about.get("rows", 1)), int(about.get("columns", 1))
    if kind.endswith("range"):
        first, limit, step = numbers[:3].tolist()
        count = int((limit - first) / step + 1 + 1e-9 if step else limit)  # then it is the length
        require_size(count)
        return (first + step * np.arange(count))[None]
    if "sparse" in kind:
        rows, columns, values = numbers.reshape(-1, 3).T
        return sparse.coo_matrix((values, (rows.astype(int) - 1, columns.astype(int) - 1)), shape)
    if "diagonal" in kind and len(numbers) == min(shape):
        return sparse.diags(numbers, shape=shape)
    if "ndims" in about and all(len(line) == 1 for line in lines[1:]):  # sizes, then columns
        return numbers[len(lines[0]) :].reshape([int(size) for size in lines[0]], order="F")
    return np.array(lines, float, ndmin=2)
