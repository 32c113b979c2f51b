"""Variables of MATLAB's .mat files."""

import io
import math
import warnings
from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Matrix
from hybrid_gd_ros.common.errors import DataError

_SAVE = "Save it again with save('FILE.mat', '-v7')"


def is_matlab(data: bytes) -> bool:
    """Tell a .mat file of version 5 or later by its version and byte order, which no text has."""
    if not data.startswith(b"MATLAB "):
        return False
    if data[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise DataError("is a MATLAB v7.3 file, which is HDF5", _SAVE)
    return data[124:128] in (b"\0\1IM", b"\1\0MI")


def read_variable(
    data: bytes,
    path: Sequence[str],
    choose: Callable[[list[str], str], str],
    require_size: Callable[[int], None],
) -> Matrix:
    """Return a dense or sparse variable.

    Args:
        data: The file.
        path: The variable's name, and then the fields of structs that lead to the matrix.
        choose: Picks among names where the path is too short. It is told the path so far.
        require_size: Refuses a dense variable by its number of entries, before it is unpacked.
    """
    from scipy.io import loadmat, whosmat
    from scipy.io.matlab import MatReadError

    given = iter(path)
    taken: list[str] = []

    def pick(names: list[str]) -> str:
        name = next(given, None) or choose(names, "".join(f"{step}." for step in taken))
        if name not in names:
            raise DataError(f"has no '{name}'", f"Use one of: {', '.join(names)}")
        taken.append(name)
        return name

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of the sparse type, which we convert
            found = {name: (shape, kind) for name, shape, kind in whosmat(io.BytesIO(data))}
            shape, kind = found[name := pick(list(found))]
            if kind not in ("sparse", "logical"):  # scipy calls a sparse logical "logical"
                require_size(math.prod(shape))
            value = loadmat(io.BytesIO(data), variable_names=[name])[name]
    except (MatReadError, TypeError) as error:
        raise DataError(f"cannot be read ({error})", _SAVE) from None
    while isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        value = value[name := pick(list(value.dtype.names))].item()
    if next(given, None):
        raise DataError(f"has '{name}', which is no struct", "End the name there")
    if sparse.issparse(value):
        value.tocsc().check_format()
    elif not isinstance(value, np.ndarray) or value.dtype.kind in "OUSV":
        raise DataError(f"has '{name}', which is no matrix of numbers", "Save a matrix of doubles")
    return value
