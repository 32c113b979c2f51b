"""What the stages of a step work on. Plane vectors are complex numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.state import Round
from hybrid_gd_ros.problem.decisions import TeamFrame
from hybrid_gd_ros.problem.limits import UNCONFINED, Limits, SafeSet
from hybrid_gd_ros.problem.task import Task

_SHARED = TeamFrame(0j, 0j)


class Surroundings(NamedTuple):
    """What a robot knows in one round. No stage changes it."""

    round: Round
    task: Task
    points: Array  # the blocks of the whole team
    intents: Sequence[Intent]
    heard: Array  # the robots whose blocks are this round's
    keeps_points: bool  # whether robots keep a point in the team frame, apart from their blocks
    tau_max: float  # [s]
    reach: float  # [m], the longest step of this round
    longest_step: float  # [m], of any round

    @property
    def frame(self) -> TeamFrame:
        """The team frame. That of a team that stands is the shared frame."""
        return self.task.decisions.frame or _SHARED


@dataclass(slots=True)
class Move:
    """One robot's step in the making. The fields are grouped by the stage that first sets them."""

    robot: int
    limits: Limits
    here: complex  # its block
    last_intent: Intent  # that it sent with that block
    u: complex  # [m] that the update law wants, in the team frame
    has_place: bool  # whether it has a place of its own to make for

    # follow_frame and route_round_walls
    point: complex = 0j  # in the team frame
    lag: complex = 0j  # [m] from its block to where the frame now puts that point
    behind: bool = False  # whether it is catching up with the frame
    routed: bool = False  # whether `wanted` is a way round walls
    wanted: complex = 0j  # [m]; its whole way, before any limit

    # cap_speed and find_safe_set
    step: complex = 0j  # [m]; the move as it stands
    mark: Mark = Mark.STEP  # the last stage that changed it
    walls: SafeSet = UNCONFINED  # the moves that the walls allow
    safe_set: SafeSet = UNCONFINED  # those that the walls and the other robots allow
    near: Array = field(default_factory=lambda: np.empty(0, int))  # robots that can matter

    # set_course
    pace: float = 0.0  # [m], the longest step of a manoeuvre
    way: complex = 0j  # [m] that it has still to go
    course: complex = 0j  # the unit vector along that; 0 once it is nearly there
    since: float = 0.0  # its priority, as in `Intent`

    # lengthen_pace
    stride: float = 0.0  # [m], the longest step of any round, if that exceeds the clearance

    # pass_others, give_way, keep_safe and sidestep
    veer: float = 0.0  # [rad] to the right
    yields: bool = False
    tried: complex = 0j  # [m]; the step before the safe set had its say
    cut: bool = False  # whether the safe set changed it
    blocked: int = 0  # as in `Intent`

    # announce and update_point
    intent: Intent = field(default_factory=Intent)  # to send with its next block
    remembered: complex = 0j  # [m] in the team frame, for a law with momentum


StepStage = Callable[[Move, Surroundings], None]
