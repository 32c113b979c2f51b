"""Where the team frame goes: along its route to a goal, or at an operator's velocity."""

from collections.abc import Collection

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.geometry.shape.planner import ShapeRoute
from hybrid_gd_ros.logic.step.obstacles import round_task
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.events import RoundBegins
from hybrid_gd_ros.logic.timer.frame.crossing import landing
from hybrid_gd_ros.logic.timer.frame.navigator import Navigator
from hybrid_gd_ros.logic.timer.frame.pacing import KEEPS_UP, advance, frame_steps
from hybrid_gd_ros.logic.timer.frame.trip import needs_route, pose_of
from hybrid_gd_ros.problem.decisions import Decisions, Goal, TeamFrame
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

SCATTERED = 10  # [steps] between a robot and its point, beyond which the shape is not whole
FORMED = 0.02  # [m] from its slot, within which every robot must be for the shape to go on
REGROUPING = 60  # [rounds] that the frame waits for that, once every robot is near its point
PASSED = 0.1  # [m] from its slot, within which every robot must come at a point of a path
SPENT = 0.01  # of a step; less than this is not carried on past a point of a path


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
        self._straight: tuple[object, bool] = None, False  # a stage, goal and walls, and the answer
        self._unspent = 0.0  # the share of the last step that the frame did not need
        self.stragglers: list[int] = []  # that held the frame back in the last round

    def advance(
        self, decisions: Decisions, round: RoundBegins, others: "Array | None", *, stuck: bool
    ) -> Decisions:
        """Move the frame on for one round, if it has a goal. For the last two, see `landing`."""
        self.stragglers = []
        while decisions.frame and decisions.goal:
            self._unspent = 0.0
            decisions = self._on_leg(decisions, round, others, stuck=stuck)
            if decisions.goal:
                break
            via = decisions.via[1:]
            decisions = decisions.changed(via=via, goal=via[0] if via else None)
            round = round._replace(period=round.period * self._unspent)
            if self._unspent < SPENT:
                break
        return decisions

    def _on_leg(
        self, decisions: Decisions, round: RoundBegins, others: "Array | None", *, stuck: bool
    ) -> Decisions:
        """Move the frame towards its goal. Once it is there, the decisions have none."""
        frame = decisions.frame
        assert frame and decisions.goal
        if _waits_at_point(decisions):
            task = round_task(self._scenario, decisions, round.absent)
            decisions = self._regroup(task, decisions, round.heard)
            return decisions if decisions.status.regrouping else decisions.changed(goal=None)
        decisions, task, route = self._way(decisions, round)
        if not route:
            return decisions.changed(route=(), frame=self._set_out(task, round, others))
        if decisions.via[1:] and needs_route(task) and decisions.goal:
            end = frame.at(decisions.goal)
            self._navigator.plan_ahead(task.at(end, _settled(end, decisions.via[1])), round.period)
        target = Goal(route[0].centre, route[0].heading)
        leap = (frame.at(target), route[1:]) if route[0].apart else None
        if decisions.status.regrouping and not leap:
            return self._regroup(task, decisions, round.heard)
        if others is not None and not leap:
            leap = landing(task, route, others, stuck=stuck)
        if leap:
            after, left = leap
            goes_on = left or decisions.via[1:]
            decisions = decisions.with_status(regrouping=REGROUPING if goes_on else 0)
        else:
            after = self._towards(task, target, round)
            left = route[1:] if after == frame.at(target) else route
        kept = left if decisions.route else ()
        goal = decisions.goal if left or decisions.status.regrouping else None
        return decisions.changed(frame=after, goal=goal, route=kept)

    def _set_out(self, task: Task, round: RoundBegins, others: "Array | None") -> TeamFrame | None:
        """Return the frame after a round without a route. It may go where the way is open."""
        ahead = self._navigator.meanwhile
        if not ahead or task.decisions.status.regrouping:
            return task.decisions.frame
        if others is not None and landing(task, (ahead,), others, stuck=False):
            return task.decisions.frame
        return self._towards(task, Goal(ahead.centre, ahead.heading), round)

    def _way(self, decisions: Decisions, round: RoundBegins) -> tuple[Decisions, Task, ShapeRoute]:
        """Return the frame's way to its goal. Only one that was searched for is a decision."""
        frame = decisions.frame
        assert frame and decisions.goal
        end = frame.at(decisions.goal)
        task = round_task(self._scenario, decisions, round.absent)
        routed = needs_route(task)
        if routed and decisions.via and not decisions.route:  # a search would halt it at each point
            routed = not self._may_go_straight(task, round.heard)
        if not routed:
            apart = not self._may_go_straight(task, round.heard)
            return decisions.changed(route=()), task, (pose_of(end)._replace(apart=apart),)
        decisions = decisions.changed(goal=_settled(frame, decisions.goal))
        task = round_task(self._scenario, decisions, round.absent)
        route = self._navigator.route(task, lambda: self._leader(task, round.heard), round.period)
        return decisions.changed(route=route), task, route

    def drive(self, decisions: Decisions, round: RoundBegins) -> tuple[Decisions, str]:
        """Move the frame for one round. Where the team could not stand there, say why instead."""
        heard, period, absent, velocity = round.heard, round.period, round.absent, round.velocity
        assert velocity
        x = heard.placed(decisions.frame)
        frame = round_task(self._scenario, decisions, absent).framed(x)
        centre = frame.centre + frame.turn * velocity.linear * period
        goal = Goal(centre, frame.heading + velocity.turn * period)
        stage = max(decisions.stage, len(self._scenario.mission.stages))
        driven = decisions.changed(
            stage=stage, frame=frame, goal=None, route=(), via=(), waited=0.0
        )
        task = round_task(self._scenario, driven.changed(goal=goal), absent)
        self.stragglers = []
        if task.can_be_carried(x):
            return driven.changed(frame=self._towards(task, goal, round)), ""
        why = task.arrived().misfit(x) or "a wall is in the way"
        return driven, f"cmd_vel is held back: {why}"

    def _may_go_straight(self, task: Task, heard: TeamState) -> bool:
        """Test the straight way to the goal, whenever that or the walls change."""
        decisions = task.decisions
        way = decisions.stage, decisions.goal, len(decisions.via), task.limits
        if task.limits.walled and way != self._straight[0]:
            lags = _lags(heard, decisions.frame, task.absent)
            scattered = task.has_routes and lags.max() > self._far and not decisions.via
            clear = not scattered and task.can_be_carried(heard.placed(decisions.frame))
            self._straight = way, clear
        return self._straight[1] or not task.limits.walled

    def _regroup(self, task: Task, decisions: Decisions, heard: TeamState) -> Decisions:
        """Wait for the shape. If no anchor holds it, it may form a little beside the route."""
        assert decisions.frame
        lags = _lags(heard, decisions.frame, task.absent)
        self.stragglers = np.flatnonzero(lags > FORMED).tolist()
        frame = task.framed(heard.placed(decisions.frame))
        errors = lags
        if task.objective.convex:
            drift = frame.centre - decisions.frame.centre if task.has_many_minimisers else 0
            errors = as_complex(heard.x) - task.places - drift
        off = np.abs(errors[task.present]).max()
        near = off < PASSED if _waits_at_point(decisions) else lags.max() < self._far
        left = decisions.status.regrouping - int(near)
        if left and off >= FORMED:
            return decisions.with_status(regrouping=left)
        decisions = decisions.with_status(regrouping=0)
        if not (decisions.frame and decisions.route and task.has_many_minimisers):
            return decisions
        return decisions.changed(frame=frame, route=(pose_of(decisions.frame), *decisions.route))

    def _leader(self, task: Task, heard: TeamState) -> complex | None:
        """If most robots are far from their points, return the block that is nearest its goal."""
        lags = _lags(heard, task.decisions.frame)[task.present]
        if not (task.has_routes and np.median(lags) > self._far):
            return None
        ways = task.arrived().ways(heard.x)[task.present]
        return complex(as_complex(heard.x)[task.present[ways.argmin()]])

    def _towards(self, task: Task, target: Goal, round: RoundBegins) -> TeamFrame:
        """Return a task's frame after one round on the straight way to a pose."""
        frame = task.decisions.frame
        assert frame
        points = frame.to_team(as_complex(round.heard.placed(frame)))[task.present]
        lags = _lags(round.heard, frame, task.absent)
        limits = self._limits.part(task.present)
        steps = frame_steps(limits, points, round.period, self._tau_max, speed=task.decisions.speed)
        if self._scenario.schedule.own:
            self.stragglers = np.flatnonzero(lags > KEEPS_UP * steps[1]).tolist()
        after, self._unspent = advance(frame, frame.at(target), points, lags.max(), steps)
        return after


def _waits_at_point(decisions: Decisions) -> bool:
    """Tell whether the frame has leapt to a point of a path, where the robots have yet to come."""
    frame = decisions.frame
    assert frame and decisions.goal
    waits = decisions.status.regrouping and decisions.via and not decisions.route
    return bool(waits) and frame == frame.at(decisions.goal)


def _settled(frame: TeamFrame, goal: Goal) -> Goal:
    """Give a goal the heading that the frame has now, whatever turns its route will take."""
    return Goal(goal.centre, frame.at(goal).heading)
