"""A grid of values of 0 or more: from an image, from a file of numbers, or inline."""

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.images import SUFFIXES, decode_image
from hybrid_gd_ros.scenario.files.matrices import read_array

COLOURED = 0.1  # of white, by which the red, green and blue of a grey pixel may differ


def read_raster(field: Field, *, negate: bool) -> Array:
    """Return the values by row from the top, scaled so that the greatest is 1.

    An image gives the brightness of its opaque pixels. `negate` makes the least value the greatest.
    """
    opaque: Array | bool = True
    if isinstance(field.value, str) and field.value.lower().removesuffix(".gz").endswith(SUFFIXES):
        values, opaque = _read_shades(field)
    else:
        values = _read_numbers(field)
    values = (values.max() - values if negate else values) * opaque
    if not values.any():
        raise field.error("is 0 everywhere", "Make what matters bright, or give it values above 0")
    values = values / values.max()
    field.note(np.append(values, values.shape))
    return values


def _read_shades(field: Field) -> tuple[Array, "Array | bool"]:
    data = field.file()
    with field.blamed():
        pixels, white, opaque, _ = decode_image(data)
    if pixels.ndim == 2:
        return pixels.astype(float), opaque
    if (np.ptp(pixels, axis=2) * opaque).max() > COLOURED * white:
        field.warn(
            f"{field.value} is in colour, and only its brightness is read",
            "If its colours stand for values, save it in grey, or give the numbers",
        )
    return pixels.mean(axis=2), opaque


def _read_numbers(field: Field) -> Array:
    values: Matrix = read_array(field) if isinstance(field.value, str) else field.rows()
    values = values.toarray() if sparse.issparse(values) else values
    if values.ndim != 2 or not values.size:
        raise field.error(f"has shape {values.shape}", "Give rows and columns of numbers")
    if values.min() < 0:
        row, column = np.argwhere(values < 0)[0] + 1
        raise field.error(f"is negative in row {row}, column {column}", "Give 0 or more")
    if min(values.shape) > 2 and np.array_equal(values[0], np.arange(values.shape[1])):
        field.warn(
            "the first row is 0, 1, 2, …, as a header from pandas is, and was read as values",
            "If it is a header, save the table with header=False",
        )
    return values
