"""The decisions with which robots leave their group, or come back into the team's shape."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.free_spot import find_room
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs, spread_apart
from hybrid_gd_ros.logic.orders import outcomes
from hybrid_gd_ros.logic.orders.order import DEFAULT_SPACING, OrderState
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.frame.reshaping import LOOSE, Reshaping
from hybrid_gd_ros.problem.decisions import Decisions, Goal, Group, GroupStatus, Shape, TeamFrame
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

DIGITS = 4  # decimals of an offset [m], since every trigger carries them all


class Regrouping:
    """Works on the decisions of a whole team, last heard as `heard`. It may raise ScenarioError.

    While a team is split, each robot is anchored to a slot in its group's frame. The first group
    keeps the slots of the robots that leave it.
    """

    def __init__(self, scenario: Scenario, heard: TeamState, absent: Absent) -> None:
        self._scenario = scenario
        self._limits = scenario.limits
        self._count = len(scenario.team)
        self._heard = heard
        self._blocks = as_complex(heard.x)
        self._absent = absent

    def split(self, before: Decisions, robots: tuple[int, ...], fate: OrderState) -> Decisions:
        """Make these robots the last group, in the shape in which they stand.

        An order that is left with no robot ends in the state `fate`.
        """
        before = before.with_group(0, self._anchored(before.focus(0)))
        resting = [k for k in robots if k not in before.outsiders(self._count)]
        resting = [k for k in resting if before.around(k).status.arrived]
        points = self._blocks.copy()
        points[resting] = self._task(before).places[resting]
        points = self._apart(points, robots)
        parent = before.around(robots[0]).frame
        frame = TeamFrame(0j, complex(points.mean()), parent.heading if parent else 0.0)
        group = Group(
            stage=max(before.stages),
            frame=frame,
            shape=_shape(frame.to_team(points), robots),
            status=GroupStatus(frozen=len(resting) < len(robots)),
            robots=robots,
        )
        after = self._without(before, robots, fate)
        return after._replace(groups=(*after.groups, group))

    def join(self, before: Decisions, robots: tuple[int, ...]) -> Decisions:
        """Halt the first group, and give these robots slots in it."""
        before = before.with_group(0, self._anchored(before.focus(0)))
        before = self._without(before, robots, OrderState.REPLACED)
        team = before.focus(0)
        members = team.groups[0].members(self._count)
        if len(self._task(team).present):
            team = Reshaping(self._scenario, team, self._heard.seen_by(team), self._absent).halt()
        else:
            team = team._replace(groups=(team.groups[0].at_end(),)).changed(stage=team.stage + 1)
        everyone = tuple(sorted({*members, *robots}))
        assert team.shape
        if not set(robots) <= set(team.shape.robots or everyone):
            team = self._with_slots(team, members, everyone)
        whole = len(everyone) == self._count
        team = team.changed(robots=None if whole else everyone, speed=0.0)
        team = team.changed(frame=self._with_room(team, members))
        return before.with_group(0, team.with_status(arrived=False, forming=True))

    def _anchored(self, team: Decisions) -> Decisions:
        """Let anchors at the robots' places stand in for the scenario's objective."""
        if team.shape:
            return team
        task = self._task(team)
        x = self._heard.seen_by(team).placed(team.frame)
        if not team.goal:
            team = team.changed(frame=task.framed(x), spread=task.spread(x))
            task = self._task(team)
        assert team.frame
        has_places = task.objective.convex and not task.hemmed_in
        if has_places and not (self._limits.radius and self._limits.crowded(as_pairs(task.places))):
            shape = _shape(team.frame.to_team(task.places), ())
        else:
            robots = tuple(task.members.tolist())
            shape = _shape(team.frame.to_team(self._apart(as_complex(x), robots)), robots)
        stage = max(team.stage, len(self._scenario.mission.stages))
        team = team.changed(stage=stage, shape=shape, slots=(), spread=())
        return team.with_status(borrowed=True)

    def _without(
        self, decisions: Decisions, robots: tuple[int, ...], fate: OrderState
    ) -> Decisions:
        """Take robots out of their groups. Only the first group may be left empty."""
        for index in reversed(range(len(decisions.groups))):
            part = decisions.focus(index)
            left = tuple(k for k in part.groups[0].members(self._count) if k not in robots)
            part = part.changed(robots=left)
            if left and not part.goal:  # about the centre of those that are left
                part = part.changed(frame=self._task(part).framed(self._heard.x))
            if not left:
                part = outcomes.without_order(part, fate)
                idle = part.changed(goal=None, route=(), via=()).with_status(arrived=True)
                part = part._replace(groups=()) if index else idle
            decisions = decisions.with_group(index, part)
        return decisions._replace(unplaced=tuple(sorted({*decisions.unplaced, *robots})))

    def _with_slots(
        self, team: Decisions, members: list[int], robots: tuple[int, ...]
    ) -> Decisions:
        """Draw a named shape anew for these robots. Beside offsets, each newcomer gets a slot."""
        frame = team.frame
        assert frame and team.shape
        if team.shape.name:
            shape = team.shape._replace(centre=frame.pivot, robots=robots)
            task = self._task(team.changed(shape=shape, slots=(), robots=robots))
            return team.changed(shape=shape, slots=task.settled(self._heard.x).slots)
        places = self._task(team.changed(robots=team.shape.robots)).places.copy()
        placed = [k for k in robots if k in team.shape.robots]
        spare = LOOSE * self._limits.reach(self._scenario.schedule.tau_max)
        fits = self._limits.radius and not self._limits.unbounded
        gap = self._limits.clearance + spare if fits else DEFAULT_SPACING
        for robot in (k for k in robots if k not in team.shape.robots):
            towards = np.exp(1j * np.angle(self._blocks[robot] - frame.centre))
            places[robot] = frame.centre
            while np.abs(places[placed] - places[robot]).min(initial=gap) < gap:
                places[robot] += towards * gap / 10
            placed.append(robot)
        return team.changed(shape=_shape(frame.to_team(places[list(robots)]), robots), slots=())

    def _with_room(self, team: Decisions, stayers: list[int]) -> TeamFrame:
        """Return the frame about the whole shape's centre, shifted if a wall is in the way."""
        task = self._task(team)
        frame = task.framed(self._heard.x)
        if not (self._limits.walled and task.misfit(self._heard.x)):
            return frame
        robots = task.members
        room = np.full(len(robots), self._blocks[(stayers or robots)[0]])
        shift = find_room(
            task.limits.ground, self._limits.insets[robots], task.places[robots], room
        )
        return frame.at(Goal(frame.centre + shift))

    def _apart(self, points: Array, robots: tuple[int, ...]) -> Array:
        """Return these robots' points, with room for each, even once they are rounded."""
        own = points[list(robots)]
        radii = self._limits.insets[list(robots)] + 10.0**-DIGITS
        return spread_apart(own, radii) if self._limits.radius else own

    def _task(self, decisions: Decisions) -> Task:
        return round_task(self._scenario, decisions, self._absent)


def _shape(points: Array, robots: tuple[int, ...]) -> Shape:
    return Shape(0j, offsets=tuple((points.round(DIGITS) + 0).tolist()), robots=robots)
