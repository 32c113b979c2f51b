"""Where the team frame goes: towards a goal, or at an operator's velocity."""

from collections.abc import Collection

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.pacing import KEEPS_UP, advance, frame_steps
from hybrid_gd_ros.problem.decisions import Decisions, Goal, TeamFrame, Velocity
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

SCATTERED = 10  # [steps] between a robot and its point, beyond which the shape is not whole


def _lags(heard: TeamState, frame: TeamFrame | None, absent: Collection[int] = ()) -> Array:
    """Return how far [m] each robot was from its point. A quiet one is taken to keep up."""
    lags = np.abs(as_complex(heard.placed(frame)) - as_complex(heard.x))
    lags[[*absent, *heard.quiet]] = 0
    return lags


class Carrier:
    """Moves the frame no faster than the robots follow it."""

    def __init__(self, scenario: Scenario) -> None:
        self._mission, self._limits = scenario.mission, scenario.limits
        self._tau_max = scenario.schedule.tau_max
        self._own_timers = bool(scenario.schedule.own)
        self.stragglers: list[int] = []  # that held the frame back in the last round

    def set_out(self, task: Task, before: Decisions, heard: TeamState) -> Decisions:
        """Return a stage's first decisions.

        Where the shape cannot be carried whole, the frame leaps to the goal. Each robot then finds
        its own way there.
        """
        x = heard.placed(before.frame)
        far = SCATTERED * self._limits.reach(self._tau_max)
        scattered = self._limits.floor and _lags(heard, before.frame).max() > far
        if task.can_be_carried(x) and not scattered:
            return task.decisions
        return task.arrived().decisions

    def advance(
        self, decisions: Decisions, heard: TeamState, period: float, absent: Collection[int]
    ) -> Decisions:
        """Move the frame on for one round, if it has a goal."""
        frame, goal = decisions.frame, decisions.goal
        self.stragglers = []
        if not (frame and goal):
            return decisions
        end = frame.at(goal)
        placed = as_complex(heard.placed(frame))
        lags = _lags(heard, frame, absent)
        behind = lags.max()
        if self._own_timers:
            (longest,) = frame_steps(self._limits, frame.to_team(placed), self._tau_max)
            self.stragglers = np.flatnonzero(lags > KEEPS_UP * longest).tolist()
        periods = period, self._tau_max
        after = advance(frame, end, frame.to_team(placed), behind, self._limits, periods)
        return decisions._replace(frame=after, goal=None if after == end else goal)

    def drive(
        self, decisions: Decisions, heard: TeamState, velocity: Velocity, period: float
    ) -> tuple[Decisions, str]:
        """Aim the frame one round ahead. Where the team could not stand there, also say why."""
        x = heard.placed(decisions.frame)
        frame = self._mission.task(decisions).framed(x)
        centre = frame.centre + frame.turn * velocity.linear * period
        driven = decisions._replace(
            stage=max(decisions.stage, len(self._mission.stages)),
            frame=frame,
            goal=Goal(centre, frame.heading + velocity.turn * period),
            waited=0.0,
        )
        task = self._mission.task(driven)
        if task.can_be_carried(x):
            return driven, ""
        why = task.arrived().misfit(x) or "a wall is in the way"
        return driven._replace(goal=None), f"cmd_vel is held back: {why}"
