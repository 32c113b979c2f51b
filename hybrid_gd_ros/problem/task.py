"""What the team is to do in one round: an objective under the timer's decisions and the limits."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.floor.free_spot import find_room
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs, in_words
from hybrid_gd_ros.geometry.polygon import close_pairs
from hybrid_gd_ros.problem.decisions import Decisions, TeamFrame
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.optimisation import Optimisation
from hybrid_gd_ros.problem.workspace import constrained_minimiser


class Task:
    """Get one from `Mission.task`. Every x is in the shared frame; gradients are in the team's."""

    def __init__(
        self,
        optimisation: Optimisation,
        decisions: Decisions,
        absent: frozenset[int],
        limits: Limits,
    ) -> None:
        self.optimisation, self.decisions, self.certificate = (
            optimisation,
            decisions,
            optimisation.certificate,
        )
        self.law, self._absent = optimisation.law, absent
        self.objective, self.limits = optimisation.objective(decisions.slots, absent), limits

    def local(self, x: Array) -> Array:
        """Take blocks into the team frame."""
        frame = self.decisions.frame
        return frame.to_team(as_complex(x)).view(float) if frame else x

    def shared(self, x: Array) -> Array:
        """Take blocks of the team frame into the shared one."""
        frame = self.decisions.frame
        return frame.to_shared(as_complex(x)).view(float) if frame else x

    def evaluate(self, x: Array) -> tuple[float, Array]:
        """Return L(x) and ∇L(x)."""
        return self.objective.evaluate(self.local(x))

    def rounding(self, x: Array) -> float:
        """Bound the rounding error of L(x), so that noise is not taken for a rise."""
        local = self.local(x)
        if not self.decisions.frame:
            return self.objective.rounding(local)
        slope = float(np.abs(self.objective.evaluate(local)[1]).sum())  # blocks are off by a pad
        return self.objective.rounding(local) + self.limits.pad * (
            slope + self.certificate.K * self.limits.pad * len(x)
        )

    def pull(self, direction: Array) -> Array:
        """Turn a gradient into the shared frame."""
        frame = self.decisions.frame
        return (frame.turn * as_complex(direction)).view(float) if frame else direction

    def error(self, x: Array, direction: "Array | None" = None) -> float:
        """Bound the distance to the optimum within the workspace, given ∇L(x) if it is at hand."""
        direction = self.evaluate(x)[1] if direction is None else direction
        return self.objective.error(self.limits.unopposed(x, self.pull(direction)))

    @cached_property
    def minimiser(self) -> Array:
        """Each robot's place under a convex objective. Of many, that round the frame's pivot."""
        x, frame = self.objective.minimiser, self.decisions.frame
        if frame and not self.certificate.beta:
            shift = np.full(len(x) // 2, frame.pivot - as_complex(x).mean()).view(float)
            x = x + self.optimisation.written.quadratic.solver.flat_part(shift)
        return self.shared(x)

    @cached_property
    def places(self) -> Array:
        """Where routes lead, as complex numbers. Absent robots move them as little as may be."""
        if not self._absent or self.objective.smooth:
            return as_complex(self.minimiser)
        x = self.local(Task(self.optimisation, self.decisions, frozenset(), self.limits).minimiser)
        x = x - self.objective.quadratic.solver.solve(self.objective.evaluate(x)[1])
        return as_complex(self.shared(x))

    def settled(self, x: Array) -> Decisions:
        """Return these decisions with slots for robots at x, and with room on a floor."""
        optimisation, decisions, limits = self.optimisation, self.decisions, self.limits
        if not limits.floor:
            if (
                decisions.frame and not self.certificate.beta
            ):  # the new shape forms where the team is
                decisions = decisions._replace(frame=self.framed(x))
            return decisions._replace(slots=optimisation.assign(self.local(x)))
        if any(term.on_floor for term in optimisation.terms):
            decisions = decisions._replace(frame=None)
        elif not self.certificate.beta:  # no anchor holds it, so it may stand where it fits
            frame = self.framed(x)
            places = self._under(decisions._replace(frame=frame)).places
            centre = frame.centre + find_room(limits.floor, limits.inset, places, as_complex(x))
            decisions = decisions._replace(frame=frame.about(frame.to_team(centre)))
        places = self._under(decisions).minimiser
        return decisions._replace(slots=optimisation.assign(x, places, limits.router.lengths))

    def _under(self, decisions: Decisions) -> "Task":
        return Task(self.optimisation, decisions, self._absent, self.limits)

    def framed(self, x: Array) -> TeamFrame:
        """Return the frame, to be turned about the centre of a team that stands at x."""
        fixed = self.objective.convex and self.certificate.beta
        pivot = complex(as_complex(self.objective.minimiser if fixed else self.local(x)).mean())
        return (
            self.decisions.frame.about(pivot) if self.decisions.frame else TeamFrame(pivot, pivot)
        )

    def arrived(self) -> "Task":
        """Return the task as it is once the frame is at its goal."""
        frame, goal = self.decisions.frame, self.decisions.goal
        if not (frame and goal):
            return self
        return self._under(self.decisions._replace(frame=frame.at(goal), goal=None))

    def ways(self, x: Array) -> Array:
        """Return how far [m] each robot has to go from x to its place."""
        if not self.limits.floor:
            return self.objective.team.norms(self.optimum - x)
        pairs = zip(as_complex(x).tolist(), self.places.tolist(), strict=True)
        return np.array([self.limits.router.way(here, place)[1] for here, place in pairs])

    def misfit(self, x: Array) -> str:
        """Say why a team that is now at x cannot stand at its places, or get there."""
        names, limits = self.objective.team.names, self.limits
        if not limits.floor:
            outside = listed(names[robot] for robot in self.hemmed_in)
            why = f"{outside} would be outside the workspace, or too near its edge"
            return outside and f"the team cannot stand there: {why}"
        depths = limits.depth(as_pairs(self.places))
        if len(near := np.flatnonzero(depths < limits.inset - limits.pad)):
            robot, where = near[0], "is in a wall, or off the known floor"
            if depths[robot] > 0:
                where = f"is {depths[robot]:.3f} m from a wall, and needs {limits.inset:.3f} m"
            why = f"the team cannot stand there: {self._place(robot)} {where}"
        elif len(near := np.flatnonzero(np.isinf(self.ways(x)))):
            why = (
                f"{self._place(near[0])} cannot be reached from {in_words(as_complex(x)[near[0]])}"
            )
            why += f" by any way that is {limits.clearance:.3g} m wide" * bool(limits.inset)
        else:
            return ""
        return why + f"; likewise for {listed(names[k] for k in near[1:])}" * (len(near) > 1)

    def _place(self, robot: int) -> str:
        return f"{self.objective.team.names[robot]}'s place {in_words(self.places[robot])}"

    def can_be_carried(self, x: Array) -> bool:
        """Tell whether the shape stays clear of every wall on the frame's straight way."""
        frame, end = self.decisions.frame, self.arrived().decisions.frame
        if not (frame and end and self.limits.walled) or frame == end:
            return True
        points = frame.to_team(as_complex(self.minimiser if self.objective.convex else x))
        count = 2 + math.ceil(abs(frame.turn_to(end)) / 0.05)
        path = [frame.towards(end, share).to_shared(points) for share in np.linspace(0, 1, count)]
        return all(self.limits.clear(a, b) for a, b in pairwise(path))

    @cached_property
    def hemmed_in(self) -> list[int]:
        """The robots that the workspace keeps from their places at the minimiser."""
        limits = self.limits
        if limits.workspace is None or not self.objective.convex:
            return []
        depths = limits.depth(self.minimiser.reshape(-1, 2))
        return np.flatnonzero(depths < limits.inset - limits.pad).tolist()

    @cached_property
    def optimum(self) -> Array:
        """The minimiser of a convex objective within the workspace."""
        if not self.hemmed_in:
            return self.minimiser
        assert self.limits.workspace is not None
        workspace = self.local(self.limits.workspace.ravel()).reshape(-1, 2)
        return self.shared(constrained_minimiser(self.objective, workspace, self.limits.inset))

    def distance(self, x: Array) -> float:
        """Return the distance from x to the optimum of a convex objective."""
        if not self.hemmed_in:
            return self.objective.distance(self.local(x))
        return float(np.linalg.norm(x - self.optimum)) if self.certificate.beta else self.error(x)

    def measure(self, x: Array, moves: "Array | None") -> float:
        """Return the bound on the distance that each full round contracts."""
        return self.law.measure(self.objective, self.local(x), moves)

    @cached_property
    def crowded(self) -> list[tuple[int, int]]:
        """The pairs of robots whose places are nearer than the limits allow."""
        if not (self.limits.radius and self.objective.convex):
            return []
        places = self.optimisation.objective(self.decisions.slots, frozenset()).minimiser
        if self.limits.rules.fitted_places and self.hemmed_in:
            places = self.optimum
        return close_pairs(places.reshape(-1, 2), self.limits.clearance)

    @cached_property
    def has_place(self) -> Array:
        """Whether each robot has a place of its own to make for."""
        apart = bool(self.limits.radius) and self.objective.convex
        found = np.full(len(self.objective.team), apart)
        found[np.array(self.crowded, int).ravel()] = False
        return found
