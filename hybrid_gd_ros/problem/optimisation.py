"""An objective with its certificate, for any slots and any robots that are absent."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.laws import Law
from hybrid_gd_ros.descent.nonconvex import NonconvexObjective
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.parts import Quadratic, Smooth
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.coverage.lloyd import LloydObjective, Repartition
from hybrid_gd_ros.problem.freedom import Freedom
from hybrid_gd_ros.problem.graph import TeamGraph
from hybrid_gd_ros.problem.slots import Slots, Ways, assign
from hybrid_gd_ros.problem.term import Term


def add_terms(team: Team, terms: Sequence[Term], present: Array, K: float | None) -> Objective:
    """Sum the terms for the robots that are present. `K` is the whole team's, once known."""
    parts = [term.part(present) for term in terms]
    quadratics = [part for part in parts if isinstance(part, Quadratic)]
    if team.origin is not None:
        quadratics = [part.about(team.origin) for part in quadratics]
    smooth = [part for part in parts if isinstance(part, Smooth)]
    for part in parts:
        if isinstance(part, Repartition):
            return LloydObjective(team, quadratics, smooth, part, K)
    convex = all(part.beta >= 0 for part in smooth)
    return (Objective if convex else NonconvexObjective)(team, quadratics, smooth)


class Optimisation:
    """Slots change only b and c of a quadratic, so one certificate and one graph serve for all."""

    def __init__(self, terms: Sequence[Term], written: Objective, law: Law) -> None:
        self.terms = tuple(terms)
        self.written = written
        self.law = law
        self.certificate = law.certificate
        self.freedom = Freedom(written)
        self._team = written.team
        self.objective = lru_cache(maxsize=8)(self._objective)

    def _objective(self, slots: tuple[int, ...], absent: frozenset[int]) -> Objective:
        if not (slots or absent):
            return self.written
        present = ~np.isin(np.arange(len(self._team)), list(absent))
        return add_terms(self._team, self.assigned(slots), present, self.certificate.K)

    def assigned(self, slots: tuple[int, ...]) -> list[Term]:
        """Return the terms with each robot in its slot."""
        return [term.assigned(np.array(slots)) if slots else term for term in self.terms]

    def neighbours(self, robot: int) -> list[int]:
        """Return the robots whose blocks this one's gradient reads."""
        graph = self.written.coupling
        return sorted(graph.indices[graph.indptr[robot] : graph.indptr[robot + 1]].tolist())

    @cached_property
    def graph(self) -> TeamGraph:
        """Which robots the terms' graphs join."""
        fixed = np.concatenate([term.edges for term in self.terms])
        return TeamGraph(self._team, fixed, tuple(t.proximity for t in self.terms if t.proximity))

    def admits(self, slots: tuple[int, ...]) -> bool:
        """Tell whether these slots could have been assigned."""
        if not slots:
            return True
        shapes = [term.slots.robots for term in self.terms if term.slots]
        fits = len(slots) == len(self._team)
        return fits and all({slots[robot] for robot in robots} == set(robots) for robots in shapes)

    def assign(
        self,
        x: Array,
        places: "Array | None" = None,
        ways: Ways | None = None,
        kinds: "Array | None" = None,
    ) -> tuple[int, ...]:
        """Choose the slots for robots that stand at x. Empty where no term assigns.

        A robot that an anchor singles out keeps its slot, so the shape stands where it is written.
        Ways that are not straight need the `places` at which the slots stand, shaped like x.
        With `kinds`, a number for each robot, only robots of one kind exchange slots.
        """
        shapes = [term.slots for term in self.terms if term.slots]
        if not shapes:
            return ()
        kinds = np.zeros(len(self._team)) if kinds is None else kinds.copy()
        for pinned in (term.pinned for term in self.terms):
            if not all(np.isin(shape.robots, pinned).all() for shape in shapes):
                kinds[pinned] = np.nan
        if places is not None:
            shapes = [Slots(robots, places.reshape(-1, 2)[robots]) for robots, _ in shapes]
        return assign(shapes, self._team.points(x, int(self._team.sizes.max())), kinds, ways)
