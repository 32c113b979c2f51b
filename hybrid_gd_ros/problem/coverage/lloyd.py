"""Coverage whose cells are recomputed from η at each jump (Lloyd's algorithm)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hybrid_gd_ros.common.arrays import Array, Matrix
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.parts import Quadratic, Smooth
from hybrid_gd_ros.descent.spectrum import Spectrum
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.coverage.demand import Demand, Points, voronoi_cell

GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
EMPTY = 1e-10  # of the whole mass; below it a Gaussian's tail is rounding


@dataclass(frozen=True, eq=False)
class Repartition:
    """½ Σᵢ ∫ ‖q − xᵢ‖² φ(q) dq over Voronoi cells, with φ scaled to the total `mass`."""

    demand: Demand
    mass: float
    present: Array  # the robots that share the area

    @cached_property
    def scale(self) -> float:
        """What φ is multiplied by."""
        return self.mass / self.demand.moments(self.demand.outline[0]).mass

    @cached_property
    def size(self) -> float:
        """The area's longer side [m]."""
        return float(np.ptp(self.demand.outline, axis=0).max())

    @cached_property
    def nudge(self) -> tuple[float, float]:
        """How far [m] a site lies from its block, and the most that this adds to the cost.

        A density's cost changes by the nudge's square. A point's changes by the nudge itself
        when it falls to another cell, but there a nudge just above rounding breaks every tie.
        """
        if isinstance(self.demand, Points):
            length = 1e-13 * max(self.size, float(np.abs(self.demand.outline).max()))
            return length, 10 * self.mass * length * self.size
        return 1e-6 * self.size, 10 * self.mass * (1e-6 * self.size) ** 2

    def sites(self, x: Array) -> Array:
        """Return the cells' sites: the blocks, each nudged by a tiny offset of its own.

        The nudge parts robots on one spot and breaks the symmetry of a line, which Lloyd's
        algorithm would keep for ever.
        """
        angles = GOLDEN_ANGLE * (self.present + 1)
        nudges = self.nudge[0] * np.column_stack([np.cos(angles), np.sin(angles)])
        return x.reshape(-1, 2)[self.present] + nudges


class LloydObjective(Objective):
    """Any other terms plus repartitioned coverage. It has only local minima.

    With the cells held, L lies below a function whose curvature in block i is at most
    Kᵢ = K_convex + mᵢ, for the mass mᵢ of its cell. Robot i descends (K/Kᵢ)∇ᵢL, so that a
    small cell moves as briskly as a large one, and γτ < 2/K still keeps L from rising.
    """

    convex = False

    def __init__(
        self,
        team: Team,
        quadratics: Sequence[Quadratic],
        smooth: Sequence[Smooth],
        coverage: Repartition,
        K: float | None = None,
    ) -> None:
        super().__init__(team, quadratics, smooth)
        self.coverage = coverage
        convex_K = Objective(team, [self.quadratic], smooth).spectrum.K
        self.spectrum = Spectrum(0.0, K or convex_K + coverage.mass, 0.0)
        curved = (team.norms(self.quadratic.Q.diagonal()) > 0) | bool(smooth)
        self._convex_K = convex_K * curved
        self._place = {int(robot): place for place, robot in enumerate(coverage.present)}

    @property
    def lipschitz(self) -> bool:
        return False

    def _cover(self, robot: int, x: Array, sites: Array, gradient: Array) -> tuple[float, Array]:
        """Return a robot's coverage cost and its direction, given the convex part's gradient."""
        if robot not in self._place:
            return 0.0, np.zeros(2)
        coverage = self.coverage
        K = self.spectrum.K
        mass, first, second = voronoi_cell(coverage.demand, sites, self._place[robot]).moments(x)
        mass = mass * coverage.scale
        cost = 0.5 * second * coverage.scale
        if mass < EMPTY * coverage.mass and not self._convex_K[robot]:
            lure = coverage.demand.lure(x, sites)  # it serves nobody, so any move is free
            return cost, K * (x - lure)
        return cost, K / (self._convex_K[robot] + mass) * (gradient - first * coverage.scale)

    def evaluate(self, x: Array) -> tuple[float, Array]:
        value, direction = super().evaluate(x)
        sites = self.coverage.sites(x)
        for robot in range(len(self.team)):
            block = self.team.block(robot)
            cost, direction[block] = self._cover(robot, x[block], sites, direction[block])
            value += cost
        return value, direction

    def idle(self, x: Array) -> list[int]:
        """Return the robots whose cells are empty."""
        coverage = self.coverage
        sites = self.coverage.sites(x)
        return [
            robot
            for robot, place in self._place.items()
            if voronoi_cell(coverage.demand, sites, place).moments(sites[place]).mass
            < EMPTY * coverage.mass / coverage.scale
        ]

    def block_direction(self, robot: int) -> Callable[[Array], Array]:
        convex = super().block_direction(robot)
        block = self.team.block(robot)
        return lambda eta: self._cover(robot, eta[block], self.coverage.sites(eta), convex(eta))[1]

    @cached_property
    def coupling(self) -> Matrix:
        return sparse.csr_matrix(~np.eye(len(self.team), dtype=bool))

    def error(self, direction: Array, x: Array) -> float:
        """Estimate the distance to a local minimum as 10 times the longest Lloyd step."""
        return 10 * float(self.team.norms(direction).max()) / self.spectrum.K

    def rounding(self, x: Array) -> float:
        coverage = self.coverage
        corners = 1e-15 * float(np.abs(x).max()) * coverage.mass * coverage.size  # of the cells
        return super().rounding(x) + coverage.nudge[1] + corners
