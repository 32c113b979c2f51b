"""The shared timer. It keeps the run's phase, and leaves every other decision to a part."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.messages import (
    ROBOT_ROLES,
    SILENCE,
    Admission,
    Block,
    Heartbeat,
    Phase,
    Run,
    Trigger,
)
from hybrid_gd_ros.logic.orders.order import (
    OUTDATED_START,
    GoTo,
    Order,
    OrderState,
    Query,
    Report,
    Start,
    Stop,
)
from hybrid_gd_ros.logic.timer.autostart import Autostart
from hybrid_gd_ros.logic.timer.composer import Composer
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.election import Election
from hybrid_gd_ros.logic.timer.last_known_places import LastKnownPlaces
from hybrid_gd_ros.logic.timer.leadership import Leadership
from hybrid_gd_ros.logic.timer.lost_robots import LostRobots
from hybrid_gd_ros.logic.timer.orders.intake import OrderIntake
from hybrid_gd_ros.logic.timer.readiness import Readiness
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.logic.timer.rounds import RoundCollector
from hybrid_gd_ros.logic.timer.standing_stop import StandingStop, stop_report
from hybrid_gd_ros.logic.timer.state import TimerState
from hybrid_gd_ros.logic.timer.talk_schedule import TalkSchedule
from hybrid_gd_ros.logic.timer.trigger_clock import TriggerClock
from hybrid_gd_ros.problem.decisions import Goal, Velocity
from hybrid_gd_ros.scenario.scenario import Scenario

SHOWN_PROBLEMS = 8


class Timer:
    """The timer's logic. Call `poll` at `deadline`. Every `now` is its own clock [s]."""

    def __init__(
        self, scenario: Scenario, instance: str, *, autostart: bool, wait_for: Collection[str] = ()
    ) -> None:
        self.scenario = scenario
        self.instance = instance
        self.dropped: Counter[str] = Counter()
        self.phase = Phase.WAITING
        self.standing_stop = StandingStop(instance)
        self.next_round = 0
        self.end: End | None = None
        self.offline = False  # in a simulation no goal will come, so a team that stays may end
        self._born = math.inf
        self._serial = 0

        self._election = Election(instance, scenario.fingerprint)
        self._leadership = Leadership(scenario, instance)
        self._roster = Roster(scenario)
        lost = LostRobots(scenario, self._roster)
        self._places = LastKnownPlaces(scenario, self._roster)
        self._autostart = Autostart(enabled=autostart, wait_for=wait_for)
        self._clock = TriggerClock(scenario)
        self._talkers = TalkSchedule(scenario)
        self._composer = Composer(scenario, self._roster, lost, self._places, self._talkers)
        self._readiness = Readiness(scenario, self._roster, lost, self._election)
        self._rounds = RoundCollector(scenario)
        self._coordinator = Coordinator(scenario)
        self._orders = OrderIntake(scenario, self._roster, self.dropped)

    @property
    def run(self) -> Run | None:
        """The run that this timer leads."""
        return self._leadership.run

    @property
    def deadline(self) -> float:
        """When `poll` is next due."""
        return self._clock.deadline

    @property
    def _final_phase(self) -> Phase:
        """The phase, which a stop after the end does not change."""
        return Phase.ENDED if self.end else self.phase

    def state(self, now: float) -> TimerState:
        """Return what this timer is doing."""
        return TimerState.of(self.phase, leads=bool(self.run), outranked=self._election.lost(now))

    def in_charge(self, now: float) -> bool:
        """Tell whether an operator's start and stop are for this timer, and not for another."""
        settled = self.run or now - self._born > SILENCE
        return bool(settled) and not self._election.lost(now)

    def start(self, now: float) -> tuple[bool, str]:
        """Start or resume, if the team is ready. A refused start is not remembered."""
        if self.end:
            return False, "The run has ended. Restart the timer for a new one."
        if self.phase is not Phase.RUNNING:
            if hindrances := self._causes(now):
                return False, f"Not started: {'; '.join(hindrances[:SHOWN_PROBLEMS])}."
            self.phase = Phase.RUNNING
            self._clock.deadline = now
            for stop in self.standing_stop.orders:
                self._orders.ledger.close(stop, OrderState.REPLACED, "Lifted by a later start.")
            self.standing_stop = self.standing_stop.lifted()
        warnings = "".join(f"\nWarning: {warning}." for warning in self._roster.warnings())
        return True, f"Running from round {self.next_round}.{warnings}"

    def stop(self, now: float, order_id: str = "") -> tuple[bool, str]:
        """Halt everyone. A run that has ended stays so."""
        if self._election.lost(now):
            return False, "Not stopped: another timer is in charge. Ask again."
        self.phase = Phase.STOPPED
        self.standing_stop = self.standing_stop.renewed(order_id)
        self._autostart.enabled = False
        self._orders.end_drive()
        self._clock.interrupt(now)
        return True, self.stop_report().message

    def stop_report(self, order_id: str = "") -> Report:
        """Say what is known of the robots under the stop that stands."""
        named = zip(self.scenario.team.names, self._roster.members, strict=True)
        stop = self.standing_stop.name
        unconfirmed = [name for name, m in named if not (m.beat and m.beat.stop == stop)]
        return stop_report(order_id, self.next_round, unconfirmed)

    def command(self, order: Order, now: float) -> Report:
        """Answer any order that this timer `answers`, a start or a stop too."""
        if known := self.report(order.id):
            return known
        if isinstance(order, Stop):
            self.stop(now, order.id)
            return self.stop_report(order.id)
        if isinstance(order, Start):
            current = self.standing_stop.yields_to(order.lifts)
            done, message = self.start(now) if current else (False, OUTDATED_START)
            state = OrderState.ARRIVED if done else OrderState.REFUSED
            return self._orders.ledger.close(order.id, state, message)
        return self.on_order(order)

    def on_goal(self, goal: Goal, frame: str = "") -> tuple[bool, str]:
        """Send a running team to a goal, given in the frame of this name."""
        report = self.on_order(GoTo(goal, frame))
        return report.state is OrderState.ACCEPTED, report.message

    def answers(self, order: Order, now: float) -> bool:
        """Tell whether an order is for this timer. Until it leads, it knows of no earlier one."""
        return self.in_charge(now) and bool(self.run or not isinstance(order, Query))

    def on_order(self, order: Order) -> Report:
        """Accept or refuse an order, or repeat the report on one that is known."""
        return self._orders.on_order(order, self._final_phase, self._coordinator)

    def follow_order(self, now: float) -> Report | None:
        """Judge the order that is under way, and return the report on it."""
        hindrances = self._causes(now) if self._coordinator.order else []
        return self._orders.ledger.follow(self._final_phase, self._coordinator, hindrances, now)

    def report(self, order_id: str) -> Report | None:
        """Return the last report on an order, if it is known."""
        if order_id in self.standing_stop.orders:
            return self.stop_report(order_id)
        return self._orders.ledger.get(order_id)

    def on_velocity(self, velocity: Velocity, now: float) -> None:
        """Take a velocity of the team."""
        self._orders.on_velocity(velocity, self.phase, self._coordinator, now)

    def on_heartbeat(self, beat: Heartbeat, now: float) -> tuple[int, Admission] | None:
        """Return an admission to publish, and the robot that it is for."""
        if beat.role == "timer":
            self._election.on_timer(beat, self._leadership.run_id, self.phase, now)
        elif beat.role == "agent":
            self._election.on_agent(beat, now)
        elif beat.ready:
            self._autostart.on_listener(beat.role)
        robot = self.scenario.team.index.get(beat.name)
        if beat.role not in ROBOT_ROLES or robot is None:
            return None
        self._roster.on_heartbeat(robot, beat, now)
        if beat.role == "follower" and beat.scenario == self.scenario.fingerprint:
            self._places.on_follower(robot, beat, now)
            self._coordinator.sightings.on_sighting(robot, beat.sighting)
        admission = self._admit(robot, beat, now) if beat.role == "agent" else None
        return (robot, admission) if admission else None

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Take a robot's answer to a trigger."""
        admitted = block.incarnation == self._roster.members[robot].incarnation
        if block.run != self.run or not admitted or block.round > self.next_round:
            self.dropped["other_run"] += 1
            return
        if self._roster.is_wild(robot, block):
            self.dropped["too_far"] += 1
            return
        self._roster.on_block(robot, block, now)
        self._talkers.on_block(robot, block)
        age = self.next_round - 1 - block.round
        self._clock.repairs.on_block(block.lossy, age, self.next_round)
        absent = self._coordinator.absent
        if block.running and (whole := self._rounds.on_block(robot, block, absent)):
            self._coordinator.observe(block.round, *whole)

    def poll(self, now: float) -> Trigger | None:
        """Return the trigger that is due, and set the next deadline."""
        if not self._clock.due(now):
            return None
        self._born = min(self._born, now)
        if self._election.lost(now):
            self._resign()
            self._clock.rest(now)
            return None
        trigger = self._clock.repeat(now) or self._next_trigger(now)
        self._serial += 1
        return replace(trigger, serial=self._serial, incarnations=self._roster.incarnations())

    def postpone(self, seconds: float) -> None:
        """Let a round last its whole period, though planning held its trigger up for this long."""
        self._clock.postpone(seconds)

    def heartbeat(self, now: float) -> Heartbeat:
        """Say how the run stands, and who holds it up."""
        hindrances = [] if self.end else self._causes(now)
        remarks = self._coordinator.remarks + self._readiness.remarks(self.next_round, now)
        self._orders.ledger.reconcile(self._coordinator.order)
        details = self._coordinator.details(fresh=self._rounds.is_fresh(self.next_round))
        return Heartbeat(
            role="timer",
            name="",
            instance=self.instance,
            scenario=self.scenario.fingerprint,
            ready=not hindrances,
            problem="; ".join([*hindrances, *remarks][:SHOWN_PROBLEMS]),
            run=self._leadership.run_id,
            timer=self.instance,
            round=self.next_round,
            phase=self.phase,
            team=self.scenario.team.names,
            roles=ROBOT_ROLES if self.scenario.bases else ("agent",),
            stop=self.standing_stop.name,
            warning=self._orders.warning,
            state=self.state(now).value,
            end=self.end,
            L=float(details["L"]) if "L" in details else None,
            error=float(details["error"]) if "error" in details else None,
            stage=details.get("stage", ""),
            goal=details.get("goal", ""),
            shape=details.get("shape", ""),
            arrived=details["arrived"] == "True" if "arrived" in details else None,
            halted=self._coordinator.order == self._orders.ledger.halting,
        )

    def _next_trigger(self, now: float) -> Trigger:
        """Begin a round, or else call for the blocks of a team that rests."""
        self._update_phase(now)
        run = self.run or Run("", self.scenario.fingerprint, self.instance)
        trigger = Trigger(run, 0, self.next_round, self.phase, end=self.end)
        trigger.stop = self.standing_stop.name
        if self.phase is Phase.RUNNING:
            self._composer.fill_round(trigger, self._coordinator, self._orders.velocity(now), now)
            self._rounds.expect(trigger.round, trigger.quiet)
            self._clock.begin_round(trigger, now)
            self.next_round += 1
        else:
            self._composer.fill_call(trigger, self._coordinator, now)
            self._clock.rest(now)
        return trigger

    def _update_phase(self, now: float) -> None:
        if not self.run and (beats := self._roster.free_team(now)):
            handover = self._leadership.take_up(beats)
            self._places.take_up(beats)
            self.next_round = handover.round
            self._coordinator = Coordinator(self.scenario, handover.decisions)
            if handover.stopped:
                self.phase = Phase.STOPPED
                self.standing_stop = self.standing_stop.inherited(beat.stop for beat in beats)
        unasked = self._autostart.enabled and self.phase is Phase.WAITING
        if unasked and not self._causes(now) and self._autostart.due(now):
            self.phase = Phase.RUNNING
        if self.phase is Phase.RUNNING:
            verdict = self._coordinator.ends_offline if self.offline else self._coordinator.verdict
            spent = self.next_round >= self.scenario.stop.rounds
            self.end = verdict or (End.ROUNDS if spent else None)
            if self.end:
                self.phase = Phase.ENDED

    def _admit(self, robot: int, beat: Heartbeat, now: float) -> Admission | None:
        """Answer an agent's heartbeat, unless it has been admitted already."""
        member = self._roster.members[robot]
        counts = member.beat is beat  # it is no second agent of that name
        if counts and self._leadership.superseded(beat):
            self._resign()
        if not (self.run and member.beat):
            return None
        in_this_run = beat.run == self.run.id
        if counts and in_this_run:
            self.next_round = max(self.next_round, beat.round)  # it may remember a later one
        if counts and beat.timer == self.instance:
            return None
        if in_this_run and beat.phase is Phase.STOPPED and self.phase is Phase.RUNNING:
            self.stop(now)  # another timer stopped the team while this one was cut off
        admission = Admission(self.run, member.beat.instance, member.incarnation, self.next_round)
        if member.block:
            admission.x = member.block.x
            admission.x_round = member.block.round
        return admission

    def _causes(self, now: float) -> list[str]:
        return self._readiness.causes(self.phase, self.next_round, now)

    def _resign(self) -> None:
        """Give up the run. To lead again, this timer must take it up as a restarted one would."""
        if not self.run:
            return
        self._leadership.run = None
        self.phase = Phase.WAITING
        self.standing_stop = self.standing_stop.lifted()
        self.end = None
        self._clock.abandon_round()
        self._roster.forget_blocks()
        self._rounds = RoundCollector(self.scenario)
        self._coordinator = Coordinator(self.scenario)
