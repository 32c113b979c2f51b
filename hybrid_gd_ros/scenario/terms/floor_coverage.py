"""Robots spread over a floor that has walls."""

from copy import copy

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.parts import Quadratic
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry.floor.lattice import Lattice
from hybrid_gd_ros.geometry.plane import in_words
from hybrid_gd_ros.problem.coverage.demand import Demand, Density, Points
from hybrid_gd_ros.problem.coverage.medoids import Medoids
from hybrid_gd_ros.problem.limits import Limits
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
        self._prepare(self._weigh(field.get("density")), starts)
        everyone = np.arange(len(team))
        self._reachable = np.isfinite(limits.route_lengths(everyone, starts, self._points))
        chosen = self._choose(self._reachable)
        if chosen is None:
            raise field.get("area").error("has no room for so many robots", "Use fewer")
        self._chosen = chosen
        self.slots = Slots(everyone, self._points[chosen])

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
            weights = demand.at(points)
            if weights.max() < 1e-5 * demand.spots[:, 3].max(initial=0):
                raise field.error(
                    "has no hot spot on the floor that the team can reach",
                    "Move them, widen their sigma, or raise the `background`",
                )
        return np.rint(weights * (2**20 / weights.max()))

    def _prepare(self, weights: Array, starts: Array) -> None:
        """Measure the ways from the sites to samples of the demand."""
        lattice = self._lattice
        count = max(SITES, SITES_A_ROBOT * len(starts))
        samples, mass = lattice.sample(weights, 3 * count)
        sites = lattice.sample(weights, count)[0]
        if np.ptp(weights):  # the best place may be where there is little demand
            sites = np.union1d(sites, lattice.sample(np.ones(len(weights)), count // 2)[0])
        self._sites = sites
        self._points = lattice.points[sites]
        ends = np.concatenate([lattice.points[samples], self._points])
        ways = self._smallest.router.lengths(self._points, ends, rough=True)
        ways, self._between = np.split(ways, [len(samples)], axis=1)
        self._unit = (ways[np.isfinite(ways)].max(initial=0) or 1) / LEVELS
        mass = np.rint(mass * (2**24 / mass.sum())) * np.isfinite(ways).any(axis=0)
        self._costs = np.minimum(np.rint(ways / self._unit), LEVELS) ** 2
        self._mass = mass

    def _choose(self, allowed: Array) -> "Array | None":
        gaps = straight_ways(self._points, self._points)
        for apart in (APART, 1.05):
            self._medoids = Medoids(self._costs, self._mass, gaps <= apart * self._limits.clearance)
            if (chosen := self._medoids.best(allowed)) is not None:
                return chosen
        return None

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
        chosen = self._medoids.improve(held, np.isfinite(ways), sweeps=3)
        return chosen[match(ways[:, chosen])]

    def cells(self, x: Array, present: Array) -> list[Array]:
        return self._lattice.cells(self._sites[self._shared_out(present)])
