"""Large maps that are full of specks, as SLAM leaves them."""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import ndimage

from benchmarks.measure import command
from hybrid_gd_ros import load_scenario, simulate
from hybrid_gd_ros.problem.rules import RULES
from hybrid_gd_ros.scenario.parse import from_source
from support.maps import write_map
from support.scenarios import journey, save

CELL = 0.05  # [m]
FREE, UNKNOWN = 254, 205
LIMITS = {"radius": 0.15, "max_speed": 0.3}


def _hall(side: int) -> np.ndarray:
    return np.full((side, side), FREE, np.uint8)


def _building(side: int) -> np.ndarray:
    """Rooms of 10 m with doors of 1.5 m, turned by 17°, with ragged walls."""
    along = np.arange(side) % 200
    lines = (along < 3)[:, None] & (np.abs(along - 100) > 15)
    shades = np.where(lines | lines.T, 0, _hall(side))
    shades = ndimage.rotate(shades, 17, order=0, reshape=False, cval=UNKNOWN)
    frayed = np.random.default_rng(0).random(shades.shape) < 0.3
    return np.where(ndimage.binary_dilation(shades == 0) & frayed, 0, shades)


def _crossing(folder: str, shades: np.ndarray, robots: int, seed: int = 0) -> dict:
    """Flip 1% of the cells, and send robots between random spots that have room."""
    rng = np.random.default_rng(seed)
    free = (shades == FREE) ^ (rng.random(shades.shape) < 0.01)
    room = ndimage.distance_transform_edt(np.pad(free, 1))[1:-1, 1:-1] * CELL
    regions = ndimage.label(room > 0.25)[0]
    largest = regions == np.bincount(regions[regions > 0]).argmax()
    spots = (np.argwhere(largest)[:, ::-1] + 0.5) * CELL
    points = rng.choice(spots, 2 * robots, replace=False).tolist()
    path = write_map(folder, free[::-1] * FREE)
    return journey(points[:robots], points[robots:], map=path, limits=LIMITS)


def _check(path: str) -> tuple[float, float]:
    """Return the CPU time [s] and the peak memory [MB] of `check`."""
    before = os.times()
    peak = command("check", path)[1]
    after = os.times()
    user = after.children_user - before.children_user
    return user + after.children_system - before.children_system, peak


def specks() -> Iterator[str]:
    """`check` on 2,000 by 2,000 cells, and a trip's time against that on the shortest route."""
    with TemporaryDirectory() as folder:
        for name, shades in (("hall", _hall(2000)), ("building", _building(2000))):
            cross = _crossing(folder, shades, 8)
            cover = cross | {"objective": [{"coverage": {"area": "map"}}]}
            for task, document in (("crossing", cross), ("coverage", cover)):
                path = save(Path(folder), document)
                seconds, peak = min(_check(path) for _ in range(3))
                yield f"{name}, {task}: check {seconds:.1f} s of CPU, {peak:.0f} MB"
        ratios = []
        for seed in range(5):
            source = load_scenario(_crossing(folder, _hall(300), 1, seed)).source
            medial, shortest = (
                simulate(from_source(source.under(rules))).summary()["t"] for rules in (RULES, 2)
            )
            ratios.append(medial / shortest)
        yield f"a trip takes {min(ratios):.2f} to {max(ratios):.2f} times the shortest route's"
