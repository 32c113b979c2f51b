"""Robots spread over a floor that has walls."""

from copy import copy

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import ScenarioError
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.descent.parts import Quadratic
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry.floor.boundary import ring_edges, winding
from hybrid_gd_ros.geometry.floor.lattice import Lattice
from hybrid_gd_ros.geometry.plane import as_complex, in_words
from hybrid_gd_ros.problem.coverage.demand import Demand, Density, Points
from hybrid_gd_ros.problem.coverage.medoids import Medoids
from hybrid_gd_ros.problem.coverage.raster import RasterDensity
from hybrid_gd_ros.problem.limits import PAD, Limits
from hybrid_gd_ros.problem.slots import Slots, match, straight_ways
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_polygon
from hybrid_gd_ros.scenario.terms.coverage import Coverage
from hybrid_gd_ros.scenario.terms.density import read_density

SITES = 240  # among which places are chosen; there are three samples to a site
SITES_A_ROBOT = 5  # at least, in a large team
LEVELS = 2047  # into which ways are rounded, so that sums of their squares are exact
SNAP = 1.0  # [m] beyond the inset, from which a demand point is served at the nearest free spot
APART = 1.5  # clearances between two places, where there is room
TIGHT = 1.05  # where there is little


class FloorCoverage(Term):
    """½ w Σᵢ ‖xᵢ − pᵢ‖² + c. The places p make the mean squared way to the nearest one small.

    Ways run along the floor. c is what that cost leaves, with φ scaled to a mass of w a robot.
    """

    on_floor = True
    demand: Demand

    def __init__(self, field: Field, team: Team, limits: Limits) -> None:
        super().__init__(team)
        field.keys(*Coverage.KEYS)
        assert limits.floor
        self._limits = limits
        self._smallest = limits.of(int(limits.radii.argmin()))  # reaches the most floor
        starts = team.start.reshape(-1, 2)
        self._weight = field.get("weight", 1).positive()
        if field.get("repartition", False).boolean():
            raise field.get("repartition").error(
                "does not work among walls, where its cost could rise",
                "Remove it; the floor is divided by distance along it",
            )
        area = self._read_area(field.get("area"))
        self.demand = read_density(field.get("density", "uniform"), area, len(team))
        self._lattice = lattice = Lattice(limits.floor, self._smallest.inset, area, starts)
        if len(lattice.points) < len(team):
            raise field.get("area").error("has no floor that the team can reach", "Widen it")
        weights = self._weigh(field.get("density"))
        self._prepare(weights, starts)
        chosen = self._choose()
        if chosen is None:
            chosen = self._choose_from_starts(weights, starts, area)
        if chosen is None:
            raise self._no_room(field.get("area"))
        self._chosen = chosen
        self.slots = Slots(np.arange(len(team)), self._points[chosen])

    def _read_area(self, field: Field) -> Array:
        floor = self._limits.floor
        assert floor
        if not field.is_word("map"):
            return read_polygon(field)
        if not floor.bounded:
            raise field.error("is `map`, but the floor has no end", "Add a `map` or a workspace")
        return floor.box

    def _weigh(self, field: Field) -> Array:
        """Return a whole weight for each of the lattice's points."""
        from scipy.spatial import cKDTree

        demand = self.demand
        points = self._lattice.points
        if isinstance(demand, Points):
            gaps, nearest = cKDTree(points).query(demand.points)
            if gaps.max() > SNAP + self._limits.inset:
                raise field.error(
                    f"has a point at {in_words(complex(*demand.points[gaps.argmax()]))}, "
                    f"{gaps.max():.2g} m from the floor that the team can reach",
                    "Remove it, or check that it is in the map's frame",
                )
            weights = np.bincount(nearest, demand.weights, len(points))
        else:
            assert isinstance(demand, Density)
            weights = demand.at(points, self._lattice.spacing)
            if weights.max() < 1e-5 * demand.spots[:, 3].max(initial=0):
                raise field.error(
                    "has no hot spot on the floor that the team can reach",
                    "Move them, widen their sigma, or raise the `background`",
                )
        if weights.max() < 1e-9 and isinstance(demand, RasterDensity):
            raise field.error(
                "is 0 all over the floor that the team can reach",
                "Check `resolution` and `origin`, or raise the `background`",
            )
        return np.rint(weights * (2**20 / weights.max()))

    def _prepare(self, weights: Array, starts: Array, *, with_starts: bool = False) -> None:
        """Measure the ways from the sites to samples of the demand. Starts are the last sites."""
        lattice = self._lattice
        count = max(SITES, SITES_A_ROBOT * len(starts))
        samples, mass = lattice.sample(weights, 3 * count)
        sites = lattice.sample(weights, count)[0]
        if np.ptp(weights):  # the best place may be where there is little demand
            sites = np.union1d(sites, lattice.sample(np.ones(len(weights)), count // 2)[0])
        self._sites = sites
        self._points = lattice.points[sites]
        if with_starts:
            self._sites = np.append(sites, straight_ways(starts, lattice.points).argmin(axis=1))
            self._points = np.concatenate([self._points, starts])
        ends = np.concatenate([lattice.points[samples], self._points])
        ways = self._smallest.router.lengths(self._points, ends, rough=True)
        ways, self._between = np.split(ways, [len(samples)], axis=1)
        self._unit = (ways[np.isfinite(ways)].max(initial=0) or 1) / LEVELS
        mass = np.rint(mass * (2**24 / mass.sum())) * np.isfinite(ways).any(axis=0)
        costs = np.minimum(np.rint(ways / self._unit), LEVELS) ** 2
        self._mass = mass
        self._medoids = Medoids(costs, mass, self._points)
        everyone = np.arange(len(starts))
        self._reachable = np.isfinite(self._limits.route_lengths(everyone, starts, self._points))

    def _choose(self) -> "Array | None":
        """Leave room for the largest robot at every place, or else for the one that takes it."""
        insets = self._limits.insets
        largest = np.full(len(insets), self._limits.inset)
        for self._sizes in (APART * largest, TIGHT * largest, APART * insets, TIGHT * insets):
            if (chosen := self._medoids.best(self._reachable, self._sizes)) is not None:
                return chosen
        return self._medoids.packed(self._reachable, self._sizes)

    def _choose_from_starts(self, weights: Array, starts: Array, area: Array) -> "Array | None":
        """Try the starts as sites too. A team that stands in the area has room in it."""
        self._prepare(weights, starts, with_starts=True)
        count = len(starts)
        inside = winding(ring_edges(as_complex(area.ravel())), as_complex(starts.ravel())) != 0
        self._reachable[:, -count:] &= inside
        self._sizes = self._limits.insets - self._limits.pad
        own = np.arange(len(self._points))[-count:]
        if self._reachable[:, own].diagonal().all() and not self._limits.crowded(starts, -2 * PAD):
            return self._medoids.improve(own, self._reachable, self._sizes)
        return self._medoids.packed(self._reachable, self._sizes)

    def _no_room(self, area: Field) -> ScenarioError:
        shut_out = np.flatnonzero(~self._reachable.any(axis=1))
        if names := listed(self.team.names[robot] for robot in shut_out):
            return area.error(f"has no floor that {names} can reach and stand on", "Widen it")
        return area.error("has no room for so many robots", "Use fewer")

    def assigned(self, slots: Array) -> "FloorCoverage":
        term = copy(self)
        term._chosen = self._chosen[slots]
        return term

    def part(self, present: Array) -> Quadratic:
        robots = np.flatnonzero(present)
        chosen = self._shared_out(present)
        mean = self._medoids.cost(chosen) / self._mass.sum() * self._unit**2
        where = self.team.coordinates(robots)
        weights = np.full(2 * len(robots), self._weight)
        rest = self._weight * len(robots) * mean / 2
        return Quadratic.pull(
            len(self.team.start), where, weights, self._points[chosen].ravel(), rest
        )

    def _shared_out(self, present: Array) -> Array:
        """Return the sites of these robots. Where they are few, each moves to one near its own."""
        held = self._chosen[present]
        if present.all():
            return held
        ways = self._between[held]
        if self._limits.mixed:
            ways = np.where(self._reachable[present], ways, np.inf)
        sizes = self._sizes[present]
        chosen = self._medoids.improve(held, np.isfinite(ways), sizes, sweeps=3)
        return chosen[match(np.where(sizes[:, None] == sizes, ways[:, chosen], np.inf))]

    def cells(self, x: Array, present: Array) -> list[Array]:
        return self._lattice.cells(self._sites[self._shared_out(present)])
