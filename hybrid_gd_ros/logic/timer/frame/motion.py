"""Where the team frame goes: along its route to a goal, or at an operator's velocity."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.frame.navigator import Navigator
from hybrid_gd_ros.logic.timer.frame.pacing import KEEPS_UP, advance, frame_steps
from hybrid_gd_ros.logic.timer.frame.trip import needs_route, pose_of
from hybrid_gd_ros.problem.decisions import Decisions, Goal, TeamFrame, Velocity
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

SCATTERED = 10  # [steps] between a robot and its point, beyond which the shape is not whole
FORMED = 0.02  # [m] from its slot, within which every robot must be for the shape to go on
FORMING = 60  # [rounds] that the frame waits for that, once every robot is near its point


def _lags(heard: TeamState, frame: TeamFrame | None, absent: Collection[int] = ()) -> Array:
    """Return how far [m] each robot was from its point. A quiet one is taken to keep up."""
    lags = np.abs(as_complex(heard.placed(frame)) - as_complex(heard.x))
    lags[[*absent, *heard.quiet]] = 0
    return lags


class FrameMotion:
    """Moves the frame no faster than the robots follow it.

    Where the shape cannot be carried, the frame leaps ahead. Each robot then finds its own way to
    its place, and the frame goes on once the shape has formed again.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._limits = scenario.limits
        self._tau_max = scenario.schedule.tau_max
        self._far = SCATTERED * self._limits.reach(self._tau_max)
        self._navigator = Navigator(scenario.mission)
        self._straight: object = None  # the stage, goal and walls of a way that was found clear
        self._forming = 0  # [rounds] that the frame will yet wait, after a leap
        self.stragglers: list[int] = []  # that held the frame back in the last round

    def advance(
        self, decisions: Decisions, heard: TeamState, period: float, absent: Absent
    ) -> Decisions:
        """Move the frame on for one round, if it has a goal."""
        frame = decisions.frame
        goal = decisions.goal
        self.stragglers = []
        if not (frame and goal):
            self._forming = 0
            return decisions.changed(route=())
        task = round_task(self._scenario, decisions, absent)
        if needs_route(task):
            goal = Goal(goal.centre, frame.at(goal).heading)  # whatever turns the route takes
            task = round_task(self._scenario, decisions.changed(goal=goal), absent)
            return self._follow_route(task, heard, period)
        if not self._may_go_straight(task, heard):
            return task.arrived().decisions
        after = self._towards(frame, goal, heard, period, absent)
        arrived = after == frame.at(goal)
        return decisions.changed(frame=after, goal=None if arrived else goal, route=())

    def drive(
        self,
        decisions: Decisions,
        heard: TeamState,
        velocity: Velocity,
        period: float,
        absent: Absent,
    ) -> tuple[Decisions, str]:
        """Move the frame for one round. Where the team could not stand there, say why instead."""
        x = heard.placed(decisions.frame)
        frame = round_task(self._scenario, decisions, absent).framed(x)
        centre = frame.centre + frame.turn * velocity.linear * period
        goal = Goal(centre, frame.heading + velocity.turn * period)
        stage = max(decisions.stage, len(self._scenario.mission.stages))
        driven = decisions.changed(stage=stage, frame=frame, goal=None, route=(), waited=0.0)
        task = round_task(self._scenario, driven.changed(goal=goal), absent)
        self.stragglers = []
        if task.can_be_carried(x):
            return driven.changed(frame=self._towards(frame, goal, heard, period, absent)), ""
        why = task.arrived().misfit(x) or "a wall is in the way"
        return driven, f"cmd_vel is held back: {why}"

    def _may_go_straight(self, task: Task, heard: TeamState) -> bool:
        """Test the way of a team that has no shape to route, whenever its walls change."""
        decisions = task.decisions
        way = decisions.stage, decisions.goal, task.limits
        if way == self._straight or not task.limits.walled:
            return True
        self._straight = way
        lags = _lags(heard, decisions.frame, task.absent)
        scattered = task.has_routes and lags.max() > self._far
        return not scattered and task.can_be_carried(heard.placed(decisions.frame))

    def _follow_route(self, task: Task, heard: TeamState, period: float) -> Decisions:
        decisions = task.decisions
        frame = task.decisions.frame
        assert frame
        route = self._navigator.route(task, lambda: self._leader(task, heard), period)
        if not route:
            return decisions.changed(route=())
        target = Goal(route[0].centre, route[0].heading)
        if route[0].apart:
            after = frame.at(target)
            self._forming = FORMING
        elif self._forming:
            return self._form(task, decisions.changed(route=route), heard)
        else:
            after = self._towards(frame, target, heard, period, task.absent)
        if after == frame.at(target):
            route = route[1:]
        return decisions.changed(frame=after, goal=decisions.goal if route else None, route=route)

    def _form(self, task: Task, decisions: Decisions, heard: TeamState) -> Decisions:
        """Wait for the shape. If no anchor holds it, it may form a little beside the route."""
        assert decisions.frame
        lags = _lags(heard, decisions.frame, task.absent)
        self.stragglers = np.flatnonzero(lags > FORMED).tolist()
        frame = task.framed(heard.placed(decisions.frame))
        errors = as_complex(heard.x) - task.places - (frame.centre - decisions.frame.centre)
        if np.abs(errors[task.present]).max() < FORMED:
            self._forming = 0
        elif lags.max() < self._far:
            self._forming -= 1
        if self._forming:
            return decisions
        return decisions.changed(frame=frame, route=(pose_of(decisions.frame), *decisions.route))

    def _leader(self, task: Task, heard: TeamState) -> complex | None:
        """If most robots are far from their points, return the block that is nearest its goal."""
        lags = _lags(heard, task.decisions.frame)[task.present]
        if not (task.has_routes and np.median(lags) > self._far):
            return None
        ways = task.arrived().ways(heard.x)[task.present]
        return complex(as_complex(heard.x)[task.present[ways.argmin()]])

    def _towards(
        self,
        frame: TeamFrame,
        target: Goal,
        heard: TeamState,
        period: float,
        absent: Collection[int],
    ) -> TeamFrame:
        """Return the frame after one round on the straight way to a pose."""
        points = np.delete(frame.to_team(as_complex(heard.placed(frame))), list(absent))
        lags = _lags(heard, frame, absent)
        limits = self._limits
        if absent:
            limits = replace(limits, radii=np.delete(limits.radii, list(absent)))
        if self._scenario.schedule.own:
            (longest,) = frame_steps(limits, points, self._tau_max)
            self.stragglers = np.flatnonzero(lags > KEEPS_UP * longest).tolist()
        return advance(frame, frame.at(target), points, lags.max(), limits, (period, self._tau_max))
