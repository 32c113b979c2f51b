"""Matrices and vectors: inline, or from CSV, numpy, MATLAB and Matrix Market files."""

import io
import math
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from typing import IO

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.common.sizes import MAX_COORDINATES, MAX_DENSE, MAX_NONZEROS
from hybrid_gd_ros.scenario.files.fields import LARGEST, Field
from hybrid_gd_ros.scenario.files.matlab import is_matlab, read_variable
from hybrid_gd_ros.scenario.files.octave import is_octave, read_octave
from hybrid_gd_ros.scenario.files.tables import read_table
from hybrid_gd_ros.scenario.files.text import decode, is_text

_KNOWN = "Give CSV, NumPy .npy or .npz, MATLAB .mat, or Matrix Market .mtx; any may be gzipped"
_VARIABLE = re.compile(r"(.*\.(?:mat|npz)(?:\.gz)?):([\w.]+)", re.IGNORECASE)
_MARKUP = re.compile(r"\s*(\[\s*[-\[\d]|\{|<[?a-z]|(strict |di)?graph\b[^\n,;]*[\[{])")


def _require_size(entries: int, limit: int = MAX_DENSE**2) -> None:
    if entries > limit:
        raise DataError(
            f"has {entries:,} entries, over the limit of {limit:,}",
            f"Give at most {MAX_DENSE:,} dense rows, or a sparse .npz or .mtx with at most "
            f"{MAX_NONZEROS:,} nonzeros",
        )


def _check_npy(stream: IO[bytes]) -> None:
    npy = np.lib.format
    old = npy.read_magic(stream) == (1, 0)
    shape = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)[0]
    _require_size(math.prod(shape))


def _from_npz(data: bytes, name: str, choose: Callable[[list[str]], str]) -> Matrix:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not all(member.endswith(".npy") for member in archive.namelist()):
            raise DataError("is a workbook or an archive", f"Save the sheet as CSV. {_KNOWN}")
        for member in archive.namelist():
            with archive.open(member) as stream:
                _check_npy(stream)
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        if "format" in arrays.files and "shape" in arrays.files:
            _require_size(int(arrays["shape"].max()), MAX_COORDINATES)
            matrix = sparse.load_npz(io.BytesIO(data))
            if hasattr(matrix, "check_format"):
                matrix.check_format()
            return matrix
        if name and name not in arrays.files:
            raise DataError(f"has no '{name}'", f"Use one of: {listed(arrays.files, 20)}")
        return arrays[name or choose(arrays.files)]


def _from_matrix_market(data: bytes) -> Matrix:
    from scipy.io import mminfo, mmread

    text = decode(data).replace("\N{MINUS SIGN}", "-").encode("ascii", "replace") + b"\n"
    text = re.sub(rb"(?<=[\d.])[dD](?=[-+]?\d)", b"e", text)  # Fortran's exponents
    rows, columns, entries, _, kind, symmetry = mminfo(io.BytesIO(text))
    number = rb"[-+]?\d+" if kind == "integer" else rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
    body = re.sub(rb"(?m)^[ \t]*%.*", b"", text)
    if odd := re.search(rb"(?<!\S)(?!%s\s)\S+" % number, body):  # scipy would read half of it
        raise DataError(f"has '{odd[0][:40].decode()}'", f"Give plain {kind} numbers")
    _require_size(max(rows, columns), MAX_COORDINATES)
    _require_size(entries)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of the sparse type; we convert it
        matrix = mmread(io.BytesIO(text))
    if symmetry != "general" and sparse.issparse(matrix) and matrix.tocsr().nnz < matrix.nnz:
        raise DataError(
            f"is marked {symmetry}, but gives an entry twice or in both triangles",
            "List one triangle, or mark it general",
        )
    return matrix


def _choose(key: str, file: str, names: list[str], within: str = "") -> str:
    """Take the array that is named for its key, or the only one."""
    if not names:
        raise DataError("holds no array", "Save it again")
    if key not in names and len(names) > 1:
        raise DataError(
            f"holds the arrays {listed(names, 20)}",
            f"Name one of them '{key}', or choose one by writing {file}:{within}{names[0]}",
        )
    return key if key in names else names[0]


def _is_matrix_market(data: bytes) -> bool:
    return b"%%matrixmarket" in data[:80].replace(b"\0", b"").lower()


def _open(field: Field) -> tuple[bytes, str, str]:
    """Return the bytes, the file's name, and the name after it in `FILE.mat:NAME`."""
    found = _VARIABLE.fullmatch(field.value)
    file, name = found.groups() if found else (field.value, "")
    return Field(field.source, field.key, file).file(), file, name


def text_of(field: Field) -> str | None:
    """Return the text of the table that a key names, or None for a file in another format."""
    data = _open(field)[0]
    with field.blamed():
        if is_matlab(data) or is_octave(data) or _is_matrix_market(data) or not is_text(data):
            return None
        text = decode(data)
    return None if _is_markup(text) else text


def _is_markup(text: str) -> bool:
    """Tell JSON, XML, GML and DOT. A table's title may begin as they do, but they also close."""
    return bool(_MARKUP.match(text)) and text.rstrip().rstrip(";").endswith(("]", "}", ">"))


def _from_table(text: str) -> Array:
    table = read_table(text.encode())
    _require_size(len(table.rows) * table.width)
    columns = [column for column in range(table.width) if not table.is_text(column)]
    return table.numbers(range(columns[0], columns[-1] + 1) if columns else range(table.width))


def _from_file(data: bytes, file: str, name: str, key: str) -> Matrix:
    """Tell the format by the content, since names are often wrong. MATLAB's v4 has no mark."""
    choose = partial(_choose, key, file)
    try:
        if data.startswith(b"\x93NUMPY"):
            _check_npy(io.BytesIO(data))
            return np.load(io.BytesIO(data), allow_pickle=False)
        if data.startswith(b"PK\x03\x04"):
            return _from_npz(data, name, choose)
        if _is_matrix_market(data):
            return _from_matrix_market(data)
        if is_octave(data):
            wanted = name.rpartition(".")[2]
            found = read_octave(data, wanted or key, None if wanted else choose, _require_size)
            as_vector = key in ("b", "initial_eta") and getattr(found, "format", "") == "dia"
            return found.diagonal() if as_vector else found
        if is_matlab(data) or (file.lower().endswith(".mat") and 0 in data[:4]):
            return read_variable(data, name.split("."), choose, _require_size)
    except DataError:
        raise
    except (
        ValueError,
        OverflowError,
        OSError,
        EOFError,
        LookupError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise DataError(f"cannot be read ({error})", "Save it again as plain numbers") from None
    raise DataError("is in no known format", _KNOWN)


def read_array(field: Field) -> Matrix:
    """Read the finite numbers in the file that a key names, as an array or a CSR matrix."""
    text = text_of(field)
    opened = _open(field)
    with field.blamed():
        key = field.key.rpartition(".")[2]
        values: Matrix = _from_file(*opened, key) if text is None else _from_table(text)
        if values.dtype.kind not in "biuf":
            raise DataError(f"holds values of type {values.dtype}", "Give real numbers")
        if sparse.issparse(values):
            _require_size(values.nnz, MAX_NONZEROS)
            _require_size(max(values.shape), MAX_COORDINATES)
            values = sparse.csr_matrix(values, dtype=float)
        entries = values.data if sparse.issparse(values) else values
        if not (np.abs(entries) <= LARGEST).all():
            raise DataError("holds NaN or an infinite value", "Give finite numbers")
    return values.astype(float, copy=False)


def read_vector(field: Field, size: int) -> Array:
    """Read a vector of this size: a list, or a file with one row or column."""
    if not isinstance(field.value, str):
        return field.vector(size)
    values = read_array(field)
    if math.prod(values.shape) != size or size not in (*values.shape, 1):
        raise field.error(
            f"{field.value} has shape {values.shape}",
            f"Give one row or one column of {size} numbers. In a lone column, quote decimal "
            "commas or use points",
        )
    values = np.ravel(values.toarray() if sparse.issparse(values) else values)
    field.note(values)
    return values


def read_matrix(field: Field, size: int) -> Matrix:
    """Read a size × size matrix. It is CSR, unless it is both large and mostly full."""
    values: Matrix = read_array(field) if isinstance(field.value, str) else field.rows()
    if values.shape != (size, size):
        raise field.error(
            f"has shape {values.shape}",
            f"Give {size} rows of {size} numbers, one for each coordinate of the robots' starts",
        )
    nonzeros = values.nnz if sparse.issparse(values) else np.count_nonzero(values)
    if size > 200 and nonzeros > size**2 / 4:
        values = values.toarray() if sparse.issparse(values) else np.ascontiguousarray(values)
        field.note(values)
        return values
    values = sparse.csr_matrix(values)
    values.sum_duplicates()
    values.eliminate_zeros()
    field.note(np.concatenate([values.indptr, values.indices, values.data]))
    return values
