"""cmd_vel: the velocity at which an operator drives the team."""

import math
from collections import Counter

from hybrid_gd_ros.logic.messages import recent
from hybrid_gd_ros.logic.orders import values
from hybrid_gd_ros.logic.timer.pilot import refusal
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions, Velocity
from hybrid_gd_ros.scenario.scenario import Scenario

VELOCITY_TIMEOUT = 0.5  # [s] without a cmd_vel, after which the team stops
REMARK_TIME = 5.0  # [s] for which `status` says why the last one was not followed
CREEP_SPEED = 0.02  # [m/s]; a joystick that is not quite centred sends less
CREEP_TURN = 0.05  # [rad/s], likewise


class Teleop:
    """Keeps the last velocity. Every `now` is the timer's clock [s]."""

    def __init__(self, scenario: Scenario, dropped: Counter[str]) -> None:
        self._scenario = scenario
        self._dropped = dropped
        self._velocity: Velocity | None = None
        self._heard = -math.inf
        self._ignored = ""

    def on_velocity(self, velocity: Velocity, decisions: Decisions, now: float) -> None:
        """Take a velocity for a running team. Zero ends a drive, and a creep overrules no order."""
        self.end_drive()
        if why := values.velocity_fault(velocity):
            self._dropped["not_finite"] += 1
        else:
            creeps = abs(velocity.linear) < CREEP_SPEED and abs(velocity.turn) < CREEP_TURN
            if not any(velocity) or (creeps and decisions.order not in ("", DRIVEN)):
                return
            why = refusal(self._scenario, decisions)
            self._velocity = velocity
        self._heard = now
        self._ignored = why and f"cmd_vel is ignored: {why}"

    def velocity(self, now: float) -> Velocity | None:
        """Return the velocity in force, if any."""
        return self._velocity if recent(self._heard, now, VELOCITY_TIMEOUT) else None

    def end_drive(self) -> None:
        """Forget the velocity."""
        self._velocity = None

    def is_in_use(self, now: float) -> bool:
        """Tell whether an operator is still likely to wonder what became of a velocity."""
        return recent(self._heard, now, REMARK_TIME)

    def warning(self, now: float) -> str:
        """Say why velocities are ignored, while they come."""
        return self._ignored if self.is_in_use(now) else ""
