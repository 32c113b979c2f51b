"""What a step begins from: the team's state, and what the trigger says of the round."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.step.intent import Intent, placed_in
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.problem.decisions import Decisions, RobotFrames, TeamFrame
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.scenario.scenario import Scenario


class Round(NamedTuple):
    """What a trigger says of a round."""

    number: int
    period: float  # [s]
    decisions: Decisions
    snapshot: Snapshot | None = None
    absent: Mapping[int, Sequence[float]] = {}  # with their last blocks
    quiet: Mapping[int, int] = {}  # with the rounds of their held blocks


@dataclass
class TeamState:
    """Some robots' blocks end to end, and what travels with them."""

    x: Array
    intents: list[Intent] = field(default_factory=list)  # empty where nothing needs them
    moves: "Array | None" = None  # of the round before, under a law that remembers them
    quiet: Collection[int] = ()  # robots whose entries are held from an earlier round

    @classmethod
    def at_start(cls, scenario: Scenario) -> "TeamState":
        """Return the state of the whole team before round 0."""
        state = cls(scenario.team.start.copy())
        if scenario.mission.has_intents:
            state.intents = [Intent()] * len(scenario.team)
        if scenario.law.REMEMBERS:
            state.moves = np.zeros_like(state.x)
        return state

    def holding(self, earlier: "TeamState", quiet: Collection[int], team: Team) -> "TeamState":
        """Apply the jump map to all but the quiet robots, which keep their earlier entries."""
        if not quiet:
            return self
        eta = TeamState(self.x.copy(), self.intents[:], copy(self.moves), quiet)
        for robot in quiet:
            block = team.block(robot)
            eta.x[block] = earlier.x[block]
            if eta.moves is not None and earlier.moves is not None:
                eta.moves[block] = earlier.moves[block]
            if eta.intents:
                eta.intents[robot] = earlier.intents[robot]
        return eta

    @property
    def has_points(self) -> bool:
        """Whether any robot keeps a point in the team frame, apart from its block."""
        return any(intent.point is not None for intent in self.intents)

    def local(self) -> Array:
        """Return the robots' points in the team frame. It is `x` itself where none has one."""
        points = [
            (k, intent.point) for k, intent in enumerate(self.intents) if intent.point is not None
        ]
        if not points:
            return self.x
        local = as_complex(self.x).copy()
        for k, point in points:
            local[k] = point
        return local.view(float)

    def placed(self, frame: TeamFrame | RobotFrames | None) -> Array:
        """Return where a frame puts those points: the blocks, had no robot fallen behind."""
        return frame.to_shared(as_complex(self.local())).view(float) if frame else self.local()

    def replacing(self, robots: Collection[int], frame: TeamFrame | None) -> "TeamState":
        """Let these robots take their blocks for their points in a frame, with no past move."""
        if not robots:
            return self
        state = replace(self, intents=self.intents[:])
        for robot in robots:
            point = placed_in(frame, self.x[2 * robot : 2 * robot + 2]).point
            state.intents[robot] = self.intents[robot]._replace(point=point)
        if self.moves is not None:
            state.moves = self.moves.copy()
            as_complex(state.moves)[list(robots)] = 0
        return state

    def seen_by(self, group: Decisions) -> "TeamState":
        """Return the state for one group, in whose frame only its own robots' points lie."""
        if group.robots is None and not group.unplaced:
            return self
        return self.replacing({*group.outsiders(len(self.intents)), *group.unplaced}, group.frame)

    def behind(self, frame: TeamFrame | RobotFrames | None, pad: float) -> tuple[int, ...]:
        """Return the robots whose blocks are over `pad` [m] from their points."""
        if not (frame or self.has_points):
            return ()
        lags = np.abs(as_complex(self.placed(frame) - self.x))
        return tuple(np.flatnonzero(lags > pad).tolist())

    def snapshot(self, limits: Limits, ages: "Array | int") -> Snapshot | None:
        """Return what a trigger says of a team whose blocks are so many rounds old, if anything."""
        if not (limits.radius and limits.rules.snapshots):
            return None
        courses = np.array([intent.course for intent in self.intents])
        return Snapshot.of(as_complex(self.x), courses, ages, limits.clearance)
