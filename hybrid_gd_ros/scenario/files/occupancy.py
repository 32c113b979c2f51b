"""Which pixels of a map's image are free, as the two generations of Nav2's map_server tell."""

from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.scenario.files.images import Picture

LUMA = (299, 587, 114)  # thousandths of red, green and blue in a grey, as Rec. 601 has them


class Legend(NamedTuple):
    """The keys of a map's YAML file that say what a shade means."""

    free_thresh: float
    occupied_thresh: float
    negate: bool
    raw: bool  # a shade is an occupancy in per cent, and unknown above 100


def greys(picture: Picture) -> Array:
    """Return each pixel as a grey from 0 to 255, rounded as Nav2's GraphicsMagick rounds it."""
    pixels = picture.pixels
    if pixels.ndim == 2:
        return (np.arange(picture.white + 1) * 255 // picture.white).astype(np.uint8)[pixels]
    thousandths = sum(pixels[..., k].astype(np.int32) * share for k, share in enumerate(LUMA))
    sixteen_bits = (thousandths * 257 + 500) // 1000
    return np.asarray(sixteen_bits // 257, np.uint8)


def free_on_jazzy(picture: Picture, legend: Legend) -> Array:
    """Read as Jazzy and Kilted do: by brightness, in single precision, free at the threshold."""
    if legend.raw:
        return _free_percent(np.arange(256), legend)[greys(picture)]
    shade = np.arange(256, dtype=np.float32) / np.float32(255)
    occupancy = shade if legend.negate else np.float32(1) - shade
    free_greys = occupancy <= np.float32(legend.free_thresh)
    return free_greys[greys(picture)] & picture.opaque


def occupied(picture: Picture, legend: Legend) -> Array:
    """Tell which pixels are surely walls. The others are free, unknown, or only costly."""
    shade = np.arange(256)
    if legend.raw:
        return ((shade <= 100) & (shade >= 100 * legend.occupied_thresh))[greys(picture)]
    occupancy = (shade if legend.negate else 255 - shade) / 255
    walls = (occupancy >= legend.occupied_thresh) & (occupancy > 0)
    return walls[greys(picture)] & picture.opaque


def free_on_humble(picture: Picture, legend: Legend) -> Array:
    """Read as Humble does: by the mean of the colours, and free only below the threshold."""
    pixels = picture.pixels
    white = picture.white
    if pixels.ndim == 3:
        pixels = pixels[..., 0].astype(np.uint16) + pixels[..., 1] + pixels[..., 2]
        white *= 3
    shade = np.arange(white + 1) / white
    if legend.raw:
        free_shades = _free_percent(np.floor(shade * 255 + 0.5), legend)
    else:
        occupancy = shade if legend.negate else 1 - shade
        free_shades = occupancy < legend.free_thresh
    return free_shades[pixels] & picture.opaque


def _free_percent(percent: Array, legend: Legend) -> Array:
    return (percent == 0) | (percent / 100 < legend.free_thresh)
