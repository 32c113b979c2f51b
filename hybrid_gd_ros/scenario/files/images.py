"""A map's image, as shades of grey."""

import io
import re
import warnings
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.common.sizes import MAX_MAP_CELLS

_COMMENT = rb"#[^\r\n]*"
_NUMBER = rb"(?:\s|" + _COMMENT + rb"[\r\n])+(\d{1,12})"
_PGM = re.compile(rb"P([25])" + 3 * _NUMBER + rb"(?:" + _COMMENT + rb")?\s")
_SAVE_AGAIN = "Save the map again, as PGM, PNG or BMP"


class Picture(NamedTuple):
    """Whole shades from 0 to `white`, by row from the top, and which pixels are opaque."""

    shades: Array
    white: int
    opaque: "Array | bool" = True


def decode_image(data: bytes) -> Picture:
    """Decode a PGM, PNG or BMP. A colour counts as the mean of its red, green and blue.

    Raises:
        DataError: It is something else, damaged, or too large.
    """
    return _decode_pgm(data) if data[:2] in (b"P2", b"P5") else _decode_with_pillow(data)


def _check_size(width: int, height: int) -> None:
    if not width * height:
        raise DataError("has no pixels", _SAVE_AGAIN)
    if width * height > MAX_MAP_CELLS:
        raise _too_large(f"{width:,} × {height:,} pixels, ")


def _too_large(size: str) -> DataError:
    return DataError(
        f"has {size}more than the limit of {MAX_MAP_CELLS:,} pixels",
        "Crop it, or save it at a coarser resolution",
    )


def _decode_pgm(data: bytes) -> Picture:
    """Pillow 9.0 reads no ASCII PGM, and its versions scale other depths than 8 bits unalike."""
    header = _PGM.match(data)
    if not header or not 0 < int(header[4]) < 2**16:
        raise DataError("has a damaged PGM header", _SAVE_AGAIN)
    kind, width, height, white = map(int, header.groups())
    _check_size(width, height)
    body, count = data[header.end() :], width * height
    if kind == 2:
        body = re.sub(_COMMENT, b"", body).strip()
        if re.search(rb"[^\d\s]|\d{10}", body):
            raise DataError("has a pixel that is not a shade of grey", _SAVE_AGAIN)
        shades = np.fromstring(body, np.int32, sep=" ")
    else:
        depth = np.dtype(">u2" if white > 255 else "u1")
        shades = np.frombuffer(body, depth, len(body) // depth.itemsize)
    if len(shades) < count:
        raise DataError(f"ends after {len(shades):,} of its {count:,} pixels", _SAVE_AGAIN)
    if shades[:count].max() > white:
        raise DataError(f"has a pixel above its header's greatest value, {white}", _SAVE_AGAIN)
    return Picture(shades[:count].reshape(height, width), white)


def _decode_with_pillow(data: bytes) -> Picture:
    try:
        from PIL import Image, UnidentifiedImageError
    except ImportError:
        raise DataError(
            "is not a PGM, so it needs Pillow", "Install python3-pil, or `pip install pillow`"
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(data), formats=("PNG", "BMP", "PPM"))
        _check_size(*image.size)
        if image.mode.startswith("I"):
            shades = np.asarray(image)
            return Picture(shades, 2**16 - 1, shades != image.info.get("transparency", -1))
        pixels = np.asarray(image.convert("RGBA"))
    except DataError:
        raise
    except Image.DecompressionBombError:
        raise _too_large("") from None
    except UnidentifiedImageError:
        raise DataError("is not a PGM, PNG or BMP image", _SAVE_AGAIN) from None
    except (OSError, ValueError, SyntaxError) as error:
        raise DataError(f"is a damaged image ({error})", _SAVE_AGAIN) from None
    return Picture(pixels[..., :3].sum(axis=2, dtype=np.uint16), 3 * 255, pixels[..., 3] == 255)
