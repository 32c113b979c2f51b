"""Matrices and vectors: inline, or from CSV, .npy, .npz and Matrix Market files."""

import io
import math
import re
import warnings
import zipfile
import zlib
from typing import IO

import numpy as np
from scipy import sparse

from hybrid_gd_ros.errors import DataError
from hybrid_gd_ros.inputs.fields import LARGEST, Field
from hybrid_gd_ros.inputs.tables import read_table
from hybrid_gd_ros.inputs.text import decode
from hybrid_gd_ros.maths.arrays import Array, Matrix
from hybrid_gd_ros.sizes import MAX_COORDINATES, MAX_DENSE, MAX_NONZEROS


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


def _from_npz(data: bytes, name: str) -> Matrix:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not all(member.endswith(".npy") for member in archive.namelist()):
            raise DataError("is a workbook or an archive", "Save the sheet as CSV")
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
        if name not in arrays.files and len(arrays.files) != 1:
            raise DataError(f"holds the arrays {arrays.files}", f"Name one of them '{name}'")
        return arrays[name if name in arrays.files else arrays.files[0]]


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


def _from_file(data: bytes, name: str) -> Matrix:
    """Tell the format by the content, since names are often wrong."""
    try:
        if data.startswith(b"\x93NUMPY"):
            _check_npy(io.BytesIO(data))
            return np.load(io.BytesIO(data), allow_pickle=False)
        if data.startswith(b"PK\x03\x04"):
            return _from_npz(data, name)
        if b"%%matrixmarket" in data[:80].replace(b"\0", b"").lower():
            return _from_matrix_market(data)
    except DataError:
        raise
    except (ValueError, OSError, EOFError, LookupError, zipfile.BadZipFile, zlib.error) as error:
        raise DataError(f"cannot be read ({error})", "Save it again as plain numbers") from None
    table = read_table(data)
    _require_size(len(table.rows) * table.width)
    columns = [column for column in range(table.width) if not table.is_text(column)]
    return table.numbers(range(columns[0], columns[-1] + 1) if columns else range(table.width))


def _read(field: Field) -> Matrix:
    with field.blamed():
        values = _from_file(field.file(), field.key.rpartition(".")[2])
        if values.dtype.kind not in "biuf":
            raise DataError(f"holds values of type {values.dtype}", "Give real numbers")
        if sparse.issparse(values):
            _require_size(values.nnz, MAX_NONZEROS)
            values = sparse.csr_matrix(values, dtype=float)
        entries = values.data if sparse.issparse(values) else values
        if not (np.abs(entries) <= LARGEST).all():
            raise DataError("holds NaN or an infinite value", "Give finite numbers")
    return values.astype(float, copy=False)


def read_vector(field: Field, size: int) -> Array:
    """Read a vector of this size: a list, or a file with one row or column."""
    if not isinstance(field.value, str):
        return field.vector(size)
    values = _read(field)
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
    values: Matrix = _read(field) if isinstance(field.value, str) else field.rows()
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
