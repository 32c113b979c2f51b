"""Maps for tests, and a judge of ways on them that shares no code with the package."""

import os
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import yaml
from PIL import Image
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from support.scenarios import ROOT

SHARED_MAPS = {
    "turtlebot3_world": "map",
    "small_house": "map",
    "depot": "depot",
    "warehouse": "warehouse",
}
STEPS = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1))


def shared_map(name):
    folder = Path(os.environ.get("NAV2_MAPS", ROOT.parent / "shared/maps"))
    return folder / name / f"{SHARED_MAPS[name]}.yaml"


def write_map(folder, shades, image="map.pgm", **keys):
    """Save an image, top row first, with its YAML. Return the YAML's path."""
    Image.fromarray(np.array(shades, np.uint8)).save(Path(folder) / image)
    usual = {"resolution": 0.05, "origin": [0, 0, 0], "negate": 0}
    usual |= {"occupied_thresh": 0.65, "free_thresh": 0.196}
    path = Path(folder) / "map.yaml"
    path.write_text(yaml.safe_dump({"image": image} | usual | keys))
    return str(path)


def two_rooms(door=0.5, thickness=0.1):
    """Return the shades of a floor of 6 m by 3 m, with a wall at x = 3 and a door at y = 1.5."""
    shades = np.full((60, 120), 254)
    half, wide = max(round(thickness / 0.1), 1), round(door / 0.1)
    shades[:, 60 - half : 60 + half] = 0
    shades[30 - wide : 30 + wide, 60 - half : 60 + half] = 254
    return shades


class Pixels:
    """The largest region of an unturned map in which a disc fits, as a graph of 16 neighbours."""

    def __init__(self, path, radius):
        keys = yaml.safe_load(Path(path).read_text())
        shades = np.asarray(Image.open(Path(path).with_name(keys["image"])).convert("L"))[::-1]
        self.path, self.radius, self.side = path, radius, keys["resolution"]
        self._free = np.pad(1 - shades / 255 < keys["free_thresh"], 2)
        self._origin = np.array(keys["origin"][:2]) - 1.5 * self.side
        fits = ndimage.distance_transform_edt(self._free) * self.side > radius + 0.71 * self.side
        labels = ndimage.label(fits)[0]
        self._fits = labels == np.bincount(labels.ravel())[1:].argmax() + 1
        self.points = self._centres(self._fits)

    @classmethod
    @cache
    def of(cls, path, radius):
        return cls(path, radius)

    def _centres(self, mask):
        return self._origin + np.argwhere(mask)[:, ::-1] * self.side

    def scatter(self, rng, count, within=np.inf):
        """Draw points that are well apart, and in sight of the first if `within` [m] is given."""
        while True:
            first = self.points[rng.integers(len(self.points))]
            pool, found = self.points, [first]
            if within < np.inf:
                pool = pool[self.ways([first], pool)[0] < within]
            for point in pool[rng.integers(len(pool), size=100 * count)]:
                if np.linalg.norm(found - point, axis=1).min() > 2.5 * self.radius:
                    found.append(point)
                if len(found) == count:
                    return np.array(found)

    @cached_property
    def _graph(self):
        number = np.where(self._fits, np.cumsum(self._fits).reshape(self._fits.shape) - 1, -1)
        links = []
        for step in STEPS:
            other = np.roll(number, step, (0, 1))
            both = (number >= 0) & (other >= 0)
            links.append((np.full(both.sum(), np.hypot(*step)), number[both], other[both]))
        lengths, first, second = map(np.concatenate, zip(*links, strict=True))
        return sparse.csr_matrix((lengths * self.side, (first, second)), (len(self.points),) * 2)

    @cached_property
    def _tree(self):
        return cKDTree(self.points)

    def ways(self, starts, ends):
        """Return the way [m] from each start to each end."""
        found = dijkstra(self._graph, False, self._tree.query(starts)[1])
        return found if ends is self.points else found[:, self._tree.query(ends)[1]]

    def to_walls(self, points):
        """Return the exact distance [m] from each point to the nearest cell that is not free."""
        rim = self._centres(~self._free & ndimage.binary_dilation(self._free, np.ones((3, 3))))
        nearest = rim[cKDTree(rim).query(points, 12)[1]]
        gaps = np.maximum(np.abs(nearest - points[:, None]) - self.side / 2, 0)
        return np.linalg.norm(gaps, axis=2).min(axis=1)

    def best_medoids(self, count, power, starts):
        """Return the least mean of way**power that alternating k-medoids finds."""
        rng = np.random.default_rng(0)
        samples = self.points[rng.permutation(len(self.points))[:1500]]
        parts = np.array_split(samples, 15)
        costs, found = np.vstack([self.ways(part, samples) for part in parts]) ** power, []
        for _ in range(starts):
            chosen = [rng.integers(len(samples))]
            while len(chosen) < count:
                odds = costs[chosen].min(axis=0)
                chosen.append(rng.choice(len(samples), p=odds / odds.sum()))
            for _ in range(30):
                owner = costs[chosen].argmin(axis=0)
                chosen = [costs[:, owner == k].sum(axis=1).argmin() for k in range(count)]
            found.append((self.ways(samples[chosen], self.points).min(axis=0) ** power).mean())
        return min(found)
