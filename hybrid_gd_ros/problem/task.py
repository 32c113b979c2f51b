"""What the team is to do in one round: an objective under the timer's decisions and the limits."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.floor.free_spot import find_room
from hybrid_gd_ros.geometry.plane import as_complex, in_words
from hybrid_gd_ros.problem.decisions import Decisions, Goal, TeamFrame
from hybrid_gd_ros.problem.destinations import Destinations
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
        discs: tuple[Disc, ...] = (),
    ) -> None:
        """Robots that are in no group of the decisions should be among the `absent`."""
        count = len(optimisation.written.team)
        self.optimisation = optimisation
        self.decisions = decisions
        self.frames = decisions.frames(count)
        self.absent = absent
        self.outsiders = decisions.outsiders(count)
        self._slots = () if decisions.others else decisions.slots
        self.certificate = optimisation.certificate
        self.law = optimisation.law
        self.objective = optimisation.objective(self._slots, absent)
        self.lasting = limits  # the scenario's own
        self._discs = discs
        self.limits = limits.among(discs + decisions.seen)  # with temporary obstacles as walls

    @property
    def has_obstacles(self) -> bool:
        """Whether there is any temporary obstacle: an absent robot, or something seen."""
        return bool(self._discs or self.decisions.seen)

    @property
    def has_many_minimisers(self) -> bool:
        """Whether the objective is convex, and leaves some robots free to stand anywhere."""
        return self.objective.convex and not self.certificate.beta

    @property
    def floats(self) -> bool:
        """Whether no robot is anchored, so that the team may stand anywhere."""
        if self.certificate.beta or not self.objective.convex:
            return not self.certificate.beta
        return not self.lasting.rules.partial_anchors or self.optimisation.freedom.floats

    @property
    def has_routes(self) -> bool:
        """Whether robots are routed to their `places`.

        Among temporary obstacles alone, they are if the objective and the frame fix those places.
        """
        fixed = self.certificate.beta or self.decisions.frame
        return self.objective.convex and bool(self.lasting.floor or (self.limits.floor and fixed))

    @cached_property
    def present(self) -> Array:
        """The robots that are not absent."""
        return np.delete(np.arange(len(self.objective.team)), list(self.absent))

    @cached_property
    def members(self) -> Array:
        """The robots of its groups, present or not."""
        return np.delete(np.arange(len(self.objective.team)), list(self.outsiders))

    def local(self, x: Array) -> Array:
        """Take blocks into the team frame."""
        frame = self.frames
        return frame.to_team(as_complex(x)).view(float) if frame else x

    def shared(self, x: Array) -> Array:
        """Take blocks of the team frame into the shared one."""
        frame = self.frames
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
        frame = self.frames
        return (frame.turn * as_complex(direction)).view(float) if frame else direction

    def error(self, x: Array, direction: "Array | None" = None) -> float:
        """Bound the distance to the optimum within the workspace, given ∇L(x) if it is at hand."""
        direction = self.evaluate(x)[1] if direction is None else direction
        return self.objective.error(self.lasting.unopposed(x, self.pull(direction)), self.local(x))

    @cached_property
    def minimiser(self) -> Array:
        """Each robot's place under a convex objective. Of many, that round the frame's pivot."""
        x = self.objective.minimiser
        frame = self.decisions.frame
        if not frame or self.certificate.beta:
            return self.shared(x)
        if not self.lasting.rules.partial_anchors:
            shift = np.full(len(x) // 2, frame.pivot - as_complex(x).mean()).view(float)
            return self.shared(x + self.optimisation.written.quadratic.solver.flat_part(shift))
        freedom = self.optimisation.freedom
        places = as_complex(x)
        if self.decisions.spread:
            places = places + freedom.free_part(np.array(self.decisions.spread))
        return self.shared(
            (places + freedom.slide(frame.pivot - places[self.members].mean())).view(float)
        )

    def spread(self, x: Array) -> tuple[complex, ...]:
        """Return the `spread` that leaves each part of the graph where it stands at x."""
        if not (self.has_many_minimisers and self.lasting.rules.partial_anchors):
            return ()
        return self.optimisation.freedom.spread(self.local(x), self.absent)

    @cached_property
    def places(self) -> Array:
        """Where routes lead, as complex numbers. Absent robots move them as little as may be."""
        if not self.absent or self.objective.smooth:
            return as_complex(self.minimiser)
        x = self.local(Task(self.optimisation, self.decisions, frozenset(), self.lasting).minimiser)
        x = x - self.objective.quadratic.solver.solve(self.objective.evaluate(x)[1])
        return as_complex(self.shared(x))

    def settled(self, x: Array) -> Decisions:
        """Return these decisions with slots for robots at x, and with room on a floor."""
        spread = self.spread(x) if self.decisions.frame or self.has_routes else ()
        task = self._under(self.decisions.changed(spread=spread))
        task = task._under(task.decisions.changed(frame=task._frame_at_rest(x)))
        choice = task._assigned(x)
        if self.limits.mixed and choice.crowded:  # the shape as written may suit the robots' sizes
            by_size = task._assigned(x, self.limits.radii)
            choice = min(choice, by_size, key=lambda task: len(task.crowded))
        return choice.decisions

    def _frame_at_rest(self, x: Array) -> TeamFrame | None:
        """Return the frame of a new shape. If no anchor holds it, it forms where the team is."""
        floor = self.limits.floor if self.has_routes else None
        anchored = bool(self.certificate.beta)
        if floor and any(term.on_floor for term in self.optimisation.terms):
            return None
        if anchored or not (floor or self.decisions.frame):
            return self.decisions.frame
        frame = self.framed(x)
        if not floor:
            return frame
        places = self._under(self.decisions.changed(frame=frame)).places
        robots = as_complex(x).copy()
        robots[list(self.absent)] = robots[self.present[0]]  # it is no reason to choose a room
        loose = np.arange(len(robots)) if self.floats else self.optimisation.freedom.loose
        if not len(loose):
            return frame
        shift = find_room(floor, self.limits.insets[loose], places[loose], robots[loose])
        return frame.about(frame.to_team(frame.centre + shift * (len(loose) / len(robots))))

    def _assigned(self, x: Array, kinds: "Array | None" = None) -> "Task":
        if self.lasting.floor and self.has_routes:
            slots = self.optimisation.assign(x, self.minimiser, self.lasting.route_lengths, kinds)
        else:
            slots = self.optimisation.assign(self.local(x), kinds=kinds)
        return self._under(self.decisions.changed(slots=slots))

    def _under(self, decisions: Decisions) -> "Task":
        return Task(self.optimisation, decisions, self.absent, self.lasting, self._discs)

    def framed(self, x: Array) -> TeamFrame:
        """Return the frame, to be turned about the centre of a team that stands at x."""
        if self.decisions.frame and (self.decisions.others or not len(self.members)):
            return self.decisions.frame
        pivot = self._centre(as_complex(self.local(x)))
        return (
            self.decisions.frame.about(pivot) if self.decisions.frame else TeamFrame(pivot, pivot)
        )

    def _centre(self, points: Array) -> complex:
        """Return the centre of the nearest minimiser, in the team frame."""
        if not self.objective.convex:
            return complex(points[self.present].mean())
        unknown = self.objective.smooth and not self.certificate.beta  # which moves are free
        if (self.floats or unknown) and not self.absent:
            return complex(points.mean())
        left_out = self.outsiders if self.certificate.beta else frozenset()
        slots = as_complex(self.optimisation.objective(self._slots, left_out).minimiser)
        if self.certificate.beta:
            return complex(slots[self.members].mean())
        drift = self.optimisation.freedom.free_part(points - slots, self.absent)
        return complex((slots + drift)[self.members].mean())

    def arrived(self) -> "Task":
        """Return the task as it is once every frame is at its last goal."""
        groups = tuple(group.at_end() for group in self.decisions.groups)
        if groups == self.decisions.groups:
            return self
        return self._under(self.decisions._replace(groups=groups))

    def ways(self, x: Array) -> Array:
        """Return how far [m] each robot has to go from x to its place; 0 if it is absent."""
        if not self.has_routes:
            ways = self.objective.team.norms(self.optimum - x)
            ways[list(self.outsiders)] = 0
            return ways
        return self._destinations(self.limits).ways(x)

    @cached_property
    def covered(self) -> Array:
        """Whether a temporary obstacle is too near the place of each robot that is present."""
        if not (self.has_obstacles and self.has_routes):
            return np.zeros(len(self.objective.team), bool)
        return self._destinations(self.limits).covered

    def obstruction(self, x: Array) -> str:
        """Say which temporary obstacles keep robots that are now at x from their places."""
        if not (self.has_obstacles and self.has_routes):
            return ""
        return self._destinations(self.limits).obstruction(x)

    def misfit(self, x: Array) -> str:
        """Say why a team that is now at x cannot stand at its places, or get there."""
        if outside := listed(self.objective.team.names[robot] for robot in self.hemmed_in):
            why = f"{outside} would be outside the workspace, or too near its edge"
            return f"the team cannot stand there: {why}"
        routed = self.lasting.floor and self.has_routes
        walls = self._destinations(self.lasting).misfit(x) if routed else ""
        return walls or self.obstruction(x)

    def at(self, frame: TeamFrame, goal: Goal | None = None) -> "Task":
        """Return the task with its frame elsewhere, and at most one goal."""
        return self._under(self.decisions.changed(frame=frame, goal=goal, route=(), via=()))

    def path_misfit(self, points: Sequence[Goal], x: Array) -> str:
        """Name the first point of a path at which a team that is now at x could not stand."""
        frame = self.decisions.frame
        for number, point in enumerate(points, 1):
            frame = frame and frame.at(point)
            if frame and (why := self.at(frame).misfit(x)):
                return f"at point {number}, {in_words(point.centre)}, {why}"
        return ""

    def _destinations(self, limits: Limits) -> Destinations:
        names = self.objective.team.names
        return Destinations(limits, names, self.places, self.present, self.members)

    def can_be_carried(self, x: Array) -> bool:
        """Tell whether the shape stays clear of every wall on the frame's straight way."""
        frame = self.decisions.frame
        end = frame.at(self.decisions.goal) if frame and self.decisions.goal else frame
        if not (frame and end and self.limits.walled) or frame == end:
            return True
        points = frame.to_team(as_complex(self.minimiser if self.objective.convex else x))
        points = points[self.members]
        count = 2 + math.ceil(abs(frame.turn_to(end)) / 0.05)
        path = [frame.towards(end, share).to_shared(points) for share in np.linspace(0, 1, count)]
        return all(self.limits.clear(a, b, self.members) for a, b in pairwise(path))

    @cached_property
    def hemmed_in(self) -> list[int]:
        """The robots that the workspace keeps from their places at the minimiser."""
        limits = self.lasting
        if limits.workspace is None or not self.objective.convex or self.decisions.others:
            return []
        depths = limits.depth(self.minimiser.reshape(-1, 2))
        return self.members[(depths < limits.insets - limits.pad)[self.members]].tolist()

    @cached_property
    def optimum(self) -> Array:
        """The minimiser of a convex objective within the workspace."""
        if not self.hemmed_in:
            return self.minimiser
        assert self.limits.workspace is not None
        workspace = self.local(self.limits.workspace.ravel()).reshape(-1, 2)
        return self.shared(constrained_minimiser(self.objective, workspace, self.limits.insets))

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
        if not (self.limits.radius and self.objective.convex) or self.decisions.others:
            return []
        places = self.optimisation.objective(self._slots, frozenset()).minimiser
        if self.limits.rules.fitted_places and self.hemmed_in:
            places = self.optimum
        pairs = self.limits.crowded(places.reshape(-1, 2))
        return [pair for pair in pairs if self.outsiders.isdisjoint(pair)]

    @cached_property
    def has_place(self) -> Array:
        """Whether each robot has a place of its own to make for."""
        apart = bool(self.limits.radius) and self.objective.convex
        found = np.full(len(self.objective.team), apart)
        found[np.array(self.crowded, int).ravel()] = False
        return found
