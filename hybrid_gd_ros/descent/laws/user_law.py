"""A user's own update law. Nothing is proved of it, and nothing that it returns is trusted."""

import math
from functools import partial

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import quoted
from hybrid_gd_ros.descent.certificate import Certificate
from hybrid_gd_ros.descent.laws.law import Law
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.parts import dot
from hybrid_gd_ros.descent.user_class import Instances, UnusableResultError, UserClass

LONGEST_MOVE = 1e30  # [m]; a run has `diverged` long before its law asks for this
COASTS = 3  # last moves that a team is taken to go on by, when its end is judged


class UserLaw(Law):
    """uᵢ = move(xᵢ, ∇ᵢL(η), dᵢ, τ), by an object of the user's class for each robot."""

    REMEMBERS = True

    def __init__(self, certificate: Certificate, objective: Objective, code: UserClass) -> None:
        super().__init__(certificate, objective)
        self.code = code

    def aim(
        self,
        x: Array,
        moves: "Array | None",
        gradient: Array,
        period: float,
        own: slice,
        instances: Instances,
    ) -> Array:
        """A robot whose object fails stays where it is, and `instances` has the fault."""
        assert moves is not None
        team = self._objective.team
        aim = x.copy()
        start = 0
        for robot in dict.fromkeys(team.owner[own].tolist()):
            size = int(team.sizes[robot])
            part = slice(start, start + size)
            start += size
            facts = self.certificate.facts(team, robot)
            given = (array[part].copy() for array in (x, gradient, moves))
            move = instances.call(self.code, robot, facts, partial(_read, size), *given, period)
            if move is not None:
                aim[part] += move
        return aim

    def coasting(self, moves: "Array | None") -> float:
        return 0.0 if moves is None else COASTS * math.sqrt(dot(moves, moves))

    def contraction(self, period: float) -> float:
        return math.inf

    def rounds_to_shrink(self, factor: float) -> tuple[float, float]:
        return math.inf, math.inf


def _read(size: int, result: object) -> Array:
    try:
        move = np.atleast_1d(np.asanyarray(result))
    except ValueError:  # a ragged list
        move = np.empty(0)
    if move.dtype.kind not in "fiu" or move.shape != (size,):
        what = f"an array of shape {move.shape}" if move.ndim > 1 else quoted(result)
        raise UnusableResultError(f"move returned {what}, not a vector of size {size}")
    move = np.array(move, dtype=float)
    if not (np.abs(move) < LONGEST_MOVE).all():
        raise UnusableResultError(f"move returned {quoted(move.tolist())}, which no robot can do")
    return move
