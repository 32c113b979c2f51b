"""What an operator has told the team: a goal, or a velocity."""

import cmath
import math
from collections import Counter

from hybrid_gd_ros.logic.messages import Phase, recent
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.problem.decisions import Goal, Velocity
from hybrid_gd_ros.problem.mission import goal_in_words

VELOCITY_TIMEOUT = 0.5  # [s] without a cmd_vel, after which the team stops


class OrderDesk:
    """Accepts or refuses orders. Every `now` is the timer's clock [s]."""

    def __init__(self, frame: str, dropped: Counter[str]) -> None:
        self._frame, self._dropped = frame, dropped
        self._velocity = Velocity(0j)
        self._velocity_time = -math.inf
        self.warning = ""  # why the last order was not followed

    def on_goal(
        self, goal: Goal, frame: str, phase: Phase, coordinator: Coordinator, heard: TeamState
    ) -> tuple[bool, str]:
        """Send a running team to a goal, given in the frame of this name."""
        why = self._objection(goal, frame, phase) or coordinator.on_goal(goal, heard)
        self.warning = why and f"the last goal was refused: {why}"
        if why:
            return False, f"Goal refused: {why}."
        self.end_drive()
        return True, f"Going to {goal_in_words(goal)}."

    def on_velocity(
        self, velocity: Velocity, phase: Phase, coordinator: Coordinator, now: float
    ) -> None:
        """Take a velocity of the team. Zero ends a drive, but no goal."""
        self.end_drive()
        if not abs(velocity.linear) + abs(velocity.turn) < 1e9:
            self._dropped["not_finite"] += 1
        elif phase is Phase.RUNNING and any(velocity):
            why = coordinator.refusal()
            self._velocity, self._velocity_time = velocity, now
            self.warning = why and f"cmd_vel is ignored: {why}"

    def velocity(self, now: float) -> Velocity | None:
        """Return the velocity in force, if any."""
        return self._velocity if recent(self._velocity_time, now, VELOCITY_TIMEOUT) else None

    def end_drive(self) -> None:
        """Forget the velocity."""
        self._velocity_time = -math.inf

    def _objection(self, goal: Goal, frame: str, phase: Phase) -> str:
        if frame.strip("/") not in ("", self._frame.strip("/")):
            return f"it is in the frame '{frame[:80]}', and the team's is '{self._frame}'"
        if phase is Phase.ENDED:
            return "the run has ended"
        if phase is not Phase.RUNNING:
            return "the team is not running; `start` it first"
        if not (cmath.isfinite(goal.centre + (goal.heading or 0)) and abs(goal.centre) < 1e9):
            return "it is not a finite place"
        return ""
