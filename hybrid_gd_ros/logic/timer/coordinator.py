"""The one writer of the timer's decisions. The timer, `simulate` and `replay` all use it."""

import math
from collections.abc import Collection

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.orders import outcomes
from hybrid_gd_ros.logic.orders.order import OrderState
from hybrid_gd_ros.logic.step.obstacles import Absent, round_task
from hybrid_gd_ros.logic.step.state import Round
from hybrid_gd_ros.logic.timer import ladder
from hybrid_gd_ros.logic.timer.events import (
    Event,
    ObstaclesForgotten,
    OrderAccepted,
    OrderEnded,
    RoundBegins,
    RoundHeard,
)
from hybrid_gd_ros.logic.timer.pilot import GroupPilot
from hybrid_gd_ros.logic.timer.plans.dispatcher import Dispatcher
from hybrid_gd_ros.logic.timer.progress import Progress
from hybrid_gd_ros.logic.timer.talk_schedule import TalkSchedule
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.problem.jams import find_blockers, jam_in_words, taken_places
from hybrid_gd_ros.scenario.scenario import Scenario

PLACED = 1e-3  # [m] from its block or its place, within which a robot's point is of its new frame
BESIDE = 2.0  # [clearances] within which one robot may make another give way


class Coordinator:
    """Holds the `decisions`: all that a restarted timer must know. The rest is a cache."""

    def __init__(self, scenario: Scenario, decisions: Decisions | None = None) -> None:
        """Begin a run, or go on from the decisions that another timer made."""
        self._scenario = scenario
        self._mission = scenario.mission
        self._decisions = decisions or Decisions()
        self.begun = decisions is not None
        self.progress = Progress(scenario)
        self._pilots: dict[tuple[int, ...] | None, GroupPilot] = {}  # by their robots
        self.talk = TalkSchedule(scenario)
        self._dispatcher = Dispatcher(self.progress, self._decisions.leads)
        self.verdict: End | None = None
        self.absent: Absent = {}
        self._may_clear = False
        self._last_points: Array | float = math.inf  # of the last whole round of several groups
        self.pilots = self._pilots_for(self._decisions)

    @property
    def decisions(self) -> Decisions:
        """The timer's state."""
        return self._decisions

    @property
    def at_rest(self) -> bool:
        """Whether every group has arrived and only waits for an order, so that rounds may slow."""
        decisions = self._decisions
        busy = decisions.leads or outcomes.under_way(decisions)
        waits = self._scenario.stop.stay and self._mission.is_last(decisions.stage)
        return waits and not busy and all(group.status.arrived for group in decisions.groups)

    @property
    def remarks(self) -> list[str]:
        """Say what keeps robots from their places, though the run goes on."""
        said = [pilot.judge.obstruction for pilot in self.pilots]
        said += [*self._dispatcher.remarks, *(pilot.jam for pilot in self.pilots)]
        return [text for text in dict.fromkeys(said) if text]

    @property
    def lost(self) -> set[int]:
        """The absent robots that the team lacks. Spares and parked robots are not among them."""
        return self._decisions.lost(self.absent, len(self._scenario.team))

    def apply(self, event: Event) -> None:
        """Go from the state and what was heard to the next state. Nothing else writes it."""
        before = self._decisions
        match event:
            case RoundBegins():
                after = self._next_round(before, event)
            case RoundHeard():
                after = self._observe(before, event)
            case OrderAccepted():
                after = self._obey(event)
            case OrderEnded():
                after = outcomes.with_outcome(before, event.id, event.state)
            case ObstaclesForgotten():
                after = self._seeing(before, ())
        if isinstance(event, OrderAccepted | OrderEnded | ObstaclesForgotten):
            after = after.changed(edition=before.edition + 1)
        self._decisions = after

    def begin_round(self, event: RoundBegins) -> Round:
        """Decide a round, and return what its trigger says."""
        self.apply(event)
        ages = self.talk.ages if event.ages is None else event.ages
        snapshot = event.heard.snapshot(self._scenario.limits, ages)
        round = Round(event.number, event.period, self._decisions, snapshot, event.absent)
        led = [lead.robot for lead in self._decisions.leads]
        stragglers = (robot for pilot in self.pilots for robot in pilot.motion.stragglers)
        called = {*event.called, *stragglers, *led, *self._decisions.unplaced}
        together = any(pilot.judge.needs_everyone for pilot in self.pilots)
        quiet = self.talk.choose(round, called, together=together)
        return round._replace(quiet=quiet)

    def ends_offline(self, gone: Collection[int] = ()) -> End | None:
        """Return a simulation's verdict. No goal will come, nor will robots that are `gone`."""
        if self.verdict or not (self._scenario.stop.stay and self.begun):
            return self.verdict
        patience = ladder.hold_up_time(self._scenario.schedule.tau_max)
        arrived = self._decisions.status.arrived and self._mission.is_last(self._decisions.stage)
        if any(self.progress.unable[robot] > patience for robot in gone):
            return End.ABSENT
        if self.lost.difference(gone) or not (arrived or self.pilots[0].jam):
            return None
        if self.lost:
            return End.ABSENT
        return End.CONVERGED if arrived else End.LIMITED

    def _pilots_for(self, decisions: Decisions) -> list[GroupPilot]:
        """Return each group's pilot. A group with other robots than before gets a new one."""
        count = len(self._scenario.team)
        self._pilots = {
            group.robots: self._pilots.get(group.robots)
            or GroupPilot(self._scenario, self.progress, group.members(count))
            for group in decisions.groups
        }
        return list(self._pilots.values())

    def _next_round(self, before: Decisions, event: RoundBegins) -> Decisions:
        if not self.begun:
            before = before._replace(groups=self._mission.first_decisions(event.heard.x).groups)
            self.pilots = self._pilots_for(before)
            self.begun = True
        after = self._among(before, event)
        after = after._replace(unplaced=self._still_unplaced(after, event))
        others = None
        if after.others and self._scenario.limits.radius:
            places = round_task(self._scenario, after, event.absent).places
            others = np.array([as_complex(event.heard.x), places])
        for index, pilot in enumerate(self.pilots):
            own = event._replace(velocity=None) if index else event
            after = after.with_group(index, pilot.next_round(after.focus(index), own, others))
        task = round_task(self._scenario, after, event.absent)
        if self._mission.has_intents:
            self.progress.note_round(event, task, self._planned(after))
        return self._dispatcher.decide(task, after, event.heard, event.period)

    def _planned(self, decisions: Decisions) -> list[int]:
        """Return the robots of the groups for which a hopeful plan is made or driven."""
        led = {decisions.index_of(lead.robot) for lead in decisions.leads}
        hopeful = [self.pilots[index] for index in led] if self._dispatcher.hopeful else []
        return [robot for pilot in hopeful for robot in pilot.robots.tolist()]

    def _still_unplaced(self, decisions: Decisions, event: RoundBegins) -> tuple[int, ...]:
        """Return the robots whose last points are not yet ones of their new frames."""
        if not decisions.unplaced:
            return ()
        task = round_task(self._scenario, decisions, event.absent)
        points = as_complex(event.heard.placed(task.frames))
        off = np.abs(points - as_complex(event.heard.x))
        if task.has_routes:  # the point of a robot on a route waits at its place
            off = np.minimum(off, np.abs(points - task.places))
        return tuple(robot for robot in decisions.unplaced if off[robot] > PLACED)

    def _among(self, decisions: Decisions, event: RoundBegins) -> Decisions:
        """Take the round's obstacles. A robot that returns has its way yet to go."""
        returned = self.absent.keys() - event.absent.keys()
        changed = self.absent.keys() ^ event.absent.keys()
        for index, pilot in enumerate(self.pilots if changed else ()):
            part = decisions.focus(index)
            if returned.intersection(pilot.robots.tolist()) or not part.status.arrived:
                pilot.restart()
                decisions = decisions.with_group(index, part.with_status(arrived=False))
        self.absent = event.absent
        self._may_clear = event.may_clear
        return self._seeing(decisions, event.seen)._replace(quiet_steps=event.quiet_steps)

    def _seeing(self, before: Decisions, seen: tuple[Disc, ...]) -> Decisions:
        if seen != before.seen and not all(group.status.arrived for group in before.groups):
            self.progress.note_obstacles()
            for pilot in self.pilots:
                pilot.jam = ""
        return before._replace(seen=seen)

    def _observe(self, decisions: Decisions, event: RoundHeard) -> Decisions:
        if not self.begun:
            return decisions
        deadlock = self._dispatcher.deadlock(event.state.x, self._scenario.stop.near)
        pairs = decisions.deadlocks if deadlock else ()
        locked = {decisions.index_of(robot) for pair in pairs for robot in pair[:2]}
        jostled = self._jostled(decisions, event.state.x)
        for index, pilot in enumerate(self.pilots):
            part, end = pilot.observe(
                decisions.focus(index),
                self.absent,
                event,
                alone=not decisions.others,
                jostled=index in jostled,
            )
            if index in locked and not part.goal:
                end = end or End.LIMITED
            decisions = decisions.with_group(index, part)
            if end:
                self._conclude(decisions, index, end, deadlock, event.state.x)
        return decisions

    def _jostled(self, decisions: Decisions, x: Array) -> set[int]:
        """Return the groups under way that are beside a moving robot of a group at rest."""
        limits = self._scenario.limits
        if not (decisions.others and limits.radius):
            return set()
        points = as_complex(x)
        moved = np.abs(points - self._last_points) > self._scenario.stop.near
        self._last_points = points.copy()
        rests = np.array([decisions.around(robot).status.arrived for robot in range(len(points))])
        beside = np.abs(points[:, None] - points[rests & moved]) < BESIDE * limits.clearance
        return set(map(decisions.index_of, np.flatnonzero(beside.any(axis=1) & ~rests).tolist()))

    def _conclude(
        self, decisions: Decisions, index: int, end: End, deadlock: str, x: Array
    ) -> None:
        """Take the end of a group's stage for the run's, unless the run can go on."""
        pilot = self.pilots[index]
        last = self._mission.is_last(decisions.stage)
        stays = self._scenario.stop.stay
        if end is End.LIMITED and (self.lost or self._may_clear or (stays and last)):
            task = round_task(self._scenario, decisions.focus(index), self.absent)
            taken = decisions.others and taken_places(self._mission.task(decisions), index)
            cause = pilot.judge.obstruction or deadlock or taken
            pilot.jam = cause or jam_in_words(find_blockers(task, x))
        elif end is not End.CONVERGED or (last and not (stays or self.lost)):
            self.verdict = self.verdict or end

    def _obey(self, event: OrderAccepted) -> Decisions:
        fate = OrderState.CANCELLED if event.halting else OrderState.REPLACED
        self.pilots = self._pilots_for(event.first)
        self.pilots[event.group].begin()
        part = outcomes.without_order(event.first.focus(event.group), fate)
        others = [stage for k, stage in enumerate(event.first.stages) if k != event.group]
        stage = max(part.stage, 1 + max([*others, *self._decisions.stages]))  # a number of its own
        part = part.changed(order=event.id, stage=stage).with_status(halting=event.halting)
        return event.first.with_group(event.group, part)
