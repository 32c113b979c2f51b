"""A map's image, as shades of grey or as colours."""

import io
import re
import struct
import warnings
from typing import Any, NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import DataError
from hybrid_gd_ros.common.sizes import MAX_MAP_CELLS

FORMATS = "PGM, PNG, BMP, JPEG or TIFF"
SUFFIXES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg", ".tif", ".tiff")
_COMMENT = rb"#[^\r\n]*"
_NUMBER = rb"(?:\s|" + _COMMENT + rb"[\r\n])+(\d{1,12})"
_PGM = re.compile(rb"P([25])" + 3 * _NUMBER + rb"(?:" + _COMMENT + rb")?\s")
_SAVE_AGAIN = "Save the image again, as PGM or PNG"
_ORIENTATION = 274  # TIFF's tag; 1 means that rows run from the top, and columns from the left
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, LookupError, TypeError, struct.error)


class Picture(NamedTuple):
    """An image, by row from the top.

    Attributes:
        pixels: Whole numbers from 0 to `white`. Colours have a last axis of red, green and blue.
        white: The greatest value that a pixel may have.
        opaque: Which pixels are fully opaque.
        lossy: Whether the format blurs shades, as JPEG does.
    """

    pixels: Array
    white: int
    opaque: "Array | bool" = True
    lossy: bool = False


def decode_image(data: bytes) -> Picture:
    """Decode an image in one of the `FORMATS`.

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
    body = data[header.end() :]
    count = width * height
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
            warnings.simplefilter("ignore")  # of the size, which we check, and of odd metadata
            image = Image.open(io.BytesIO(data), formats=("PNG", "BMP", "PPM", "JPEG", "TIFF"))
            _check_size(*image.size)
            if image.format == "TIFF":
                _require_plain_tiff(image)
            return _picture_of(image)
    except DataError:
        raise
    except Image.DecompressionBombError:
        raise _too_large("") from None
    except UnidentifiedImageError:
        raise DataError(f"is not a {FORMATS} image", _SAVE_AGAIN) from None
    except _DAMAGE as error:
        raise DataError(f"is a damaged image ({error})", _SAVE_AGAIN) from None


def _require_plain_tiff(image: Any) -> None:
    if image.mode in ("I", "F"):
        raise DataError("has pixels that are signed, or of 32 bits", _SAVE_AGAIN)
    if image.tag_v2.get(_ORIENTATION, 1) != 1:
        raise DataError(
            "is marked as turned or mirrored, which viewers obey and Nav2 ignores", _SAVE_AGAIN
        )


def _picture_of(image: Any) -> Picture:
    lossy = image.format in ("JPEG", "MPO") or image.info.get("compression") == "jpeg"
    if image.mode.startswith("I"):
        shades = np.asarray(image)
        return Picture(shades, 2**16 - 1, shades != image.info.get("transparency", -1))
    if image.mode == "L" and "transparency" not in image.info:
        return Picture(np.asarray(image), 255, lossy=lossy)
    colours = np.asarray(image.convert("RGBA"))
    return Picture(colours[..., :3], 255, colours[..., 3] == 255, lossy)
