"""Leads a run: gathers the robots, hears their blocks, and issues the triggers."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.messages import (
    ROBOT_ROLES,
    SILENCE,
    Admission,
    Ask,
    Block,
    Heartbeat,
    Phase,
    Run,
    Trigger,
)
from hybrid_gd_ros.logic.timer.autostart import Autostart
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.election import Election
from hybrid_gd_ros.logic.timer.events import RoundBegins, RoundHeard
from hybrid_gd_ros.logic.timer.last_known_places import LastKnownPlaces
from hybrid_gd_ros.logic.timer.leadership import Leadership
from hybrid_gd_ros.logic.timer.lost_robots import LostRobots
from hybrid_gd_ros.logic.timer.orders.reports import ReportBook
from hybrid_gd_ros.logic.timer.orders.teleop import Teleop
from hybrid_gd_ros.logic.timer.orders.tracker import OrderTracker
from hybrid_gd_ros.logic.timer.readiness import Readiness
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.logic.timer.rounds import RoundCollector
from hybrid_gd_ros.logic.timer.sightings import Sightings
from hybrid_gd_ros.logic.timer.standing_stop import StandingStop
from hybrid_gd_ros.logic.timer.trigger_clock import TriggerClock
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario


class RunLeader:
    """The side of the timer that faces the robots. Call `poll` at `deadline`.

    It keeps the run's phase, and leaves every other decision to a part. Every `now` is its own
    clock [s].
    """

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
        self.gone_for_good: Collection[int] = ()  # robots that will not return to a simulation
        self._born = math.inf
        self._serial = 0

        self._election = Election(instance, scenario.fingerprint)
        self._leadership = Leadership(scenario, instance)
        self._roster = Roster(scenario)
        self._lost = LostRobots(scenario, self._roster)
        self._places = LastKnownPlaces(scenario, self._roster)
        self._autostart = Autostart(enabled=autostart, wait_for=wait_for)
        self._clock = TriggerClock(scenario)
        self._readiness = Readiness(scenario, self._roster, self._lost, self._election)
        self._teleop = Teleop(scenario, self.dropped)
        self._reports = ReportBook()
        self._begin(None)

    def _begin(self, decisions: Decisions | None) -> None:
        """Build all that belongs to one run, from the decisions that were handed over, if any."""
        self._coordinator = Coordinator(self.scenario, decisions)
        self._rounds = RoundCollector(self.scenario)
        self._sightings = Sightings(self.scenario.limits, self.decisions.seen)
        self._orders = OrderTracker(self.scenario, self._roster, self._coordinator, self._reports)
        self._reports.take_over(self.decisions)

    @property
    def decisions(self) -> Decisions:
        """All that the next timer would need to know."""
        return self._coordinator.decisions

    @property
    def run(self) -> Run | None:
        """The run that this timer leads."""
        return self._leadership.run

    @property
    def deadline(self) -> float:
        """When `poll` is next due."""
        return self._clock.deadline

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
            self._sightings.on_sighting(robot, beat.sighting)
        if beat.timer == self.instance:
            self._clock.links.on_loss(robot, beat.loss)
            self._reports.on_echo(min(beat.decisions.edition, self.decisions.edition))
        admission = self._admit(robot, beat, now) if beat.role == "agent" else None
        return (robot, admission) if admission else None

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Take a robot's answer to a trigger."""
        if block.past:
            return
        admitted = block.incarnation == self._roster.members[robot].incarnation
        if block.run != self.run or not admitted or block.round > self.next_round:
            self.dropped["other_run"] += 1
            return
        if self._roster.is_wild(robot, block):
            self.dropped["too_far"] += 1
            return
        self._coordinator.talk.on_block(robot, block)
        self._clock.links.on_block(robot, block, now)
        if block.early:  # it is kept for its round
            return
        if block.running:
            self._reports.on_echo(self._rounds.edition(block.round))
        self._take_answer(robot, block, now)

    def _take_answer(self, robot: int, block: Block, now: float) -> None:
        self._roster.on_block(robot, block, now)
        if block.running and self._rounds.on_block(robot, block):
            self._judge(block.round)

    def _judge(self, number: int) -> None:
        if whole := self._rounds.complete(number, self._coordinator.absent):
            self._coordinator.apply(RoundHeard(number, *whole))

    def _name_offers(self, trigger: Trigger, now: float) -> None:
        """Take the blocks that came ahead of a round as its answers. They may be all it needs."""
        talk = self._coordinator.talk
        for robot, block in sorted(talk.offers.items()):
            admitted = block.incarnation == self._roster.members[robot].incarnation
            if block.round == trigger.round and admitted:
                trigger.early += (robot,)
                self._clock.links.owing.discard(robot)
                answer = block._replace(early=False)
                talk.on_block(robot, answer)
                self._take_answer(robot, answer, now)
        self._judge(trigger.round)

    def poll(self, now: float) -> Trigger | None:
        """Return the trigger that is due, and set the next deadline."""
        if not self._clock.due(now):
            return None
        self._born = min(self._born, now)
        if self._election.lost(now):
            self._resign()
            self._clock.rest(now)
            return None
        if self._clock.round_lasts(now):
            trigger = self._clock.repeat(now)
        elif self._clock.pauses(self.decisions, now, at_rest=self._is_at_rest(now)):
            trigger = self._clock.pause(now)
        else:
            trigger = self._next_trigger(now)
        return trigger and self._sending(trigger, now)

    def on_ask(self, robot: int, ask: Ask, now: float) -> Trigger | None:
        """Return the trigger that a robot asks for, while its round lasts."""
        if (
            ask.run == self.run
            and ask.round + 1 == self.next_round
            and self._clock.round_lasts(now)
        ):
            return self._sending(self._clock.copy(now, (robot,)), now)
        return None

    def postpone(self, seconds: float) -> None:
        """Let a round last its whole period, though planning held its trigger up for this long."""
        self._clock.postpone(seconds)

    def _sending(self, trigger: Trigger, now: float) -> Trigger:
        self._clock.links.on_sent(trigger, now)
        return replace(trigger, incarnations=self._roster.incarnations())

    def _is_at_rest(self, now: float) -> bool:
        """Tell whether the team only waits for an order, with every body at its block."""
        if self.offline or not self._coordinator.at_rest or self._teleop.velocity(now):
            return False
        members = enumerate(self._roster.members if self.scenario.bases else ())
        gaps = (m.body_gap(now) for robot, m in members if robot not in self._coordinator.absent)
        return all(gap <= self.scenario.limits.margin / 2 for gap in gaps)

    def _next_trigger(self, now: float) -> Trigger:
        """Begin a round, or else call for the blocks of a team that rests."""
        self._update_phase(now)
        run = self.run or Run("", self.scenario.fingerprint, self.instance)
        self._serial += 1
        trigger = Trigger(run, self._serial, self.next_round, self.phase, end=self.end)
        trigger.stop = self.standing_stop.name
        if self._coordinator.begun:
            self._lost.follow(self.decisions, self._coordinator.absent)
        trigger.absent = self._lost.absent(trigger.round, now)
        if self.phase is Phase.RUNNING:
            self._begin_round(trigger, now)
            self._clock.begin_round(trigger, now)
            self.next_round += 1
            if self.scenario.schedule.talk:
                self._name_offers(trigger, now)
        else:
            trigger.decisions = self.decisions
            if self._roster.all_heard:  # or all would listen to all who are unheard
                ages = self._lost.ages(trigger.round)
                trigger.snapshot = self._roster.heard().snapshot(self.scenario.limits, ages)
            self._coordinator.talk.call_all()
            self._clock.rest(now)
        self._places.tell(trigger, now)
        self._roster.quiet = trigger.quiet
        return trigger

    def _begin_round(self, trigger: Trigger, now: float) -> None:
        """Tell the coordinator what has been heard, and make the trigger its round's lease."""
        number = trigger.round
        heard = self._roster.heard()
        trigger.period = self.scenario.schedule.period(number)
        trigger.paused = self._clock.paused(now)
        trigger.benched = self._lost.benched(number)
        event = RoundBegins(
            number,
            trigger.period,
            heard,
            ages=self._lost.ages(number),
            absent=trigger.absent,
            idle=self._lost.idle(number, trigger.absent),
            called=self._roster.in_doubt(self._places.unlocated(number, now), now),
            quiet_steps=self._lost.quiet_steps(trigger.absent),
            seen=self._sightings.next_seen(heard.x, trigger.period + trigger.paused),
            may_clear=self._sightings.may_go,
            braking=self._sightings.braking,
            velocity=self._teleop.velocity(now),
        )
        round = self._coordinator.begin_round(event)
        trigger.decisions = round.decisions
        trigger.snapshot = round.snapshot
        trigger.quiet = dict(round.quiet)
        for robot in filter(self._coordinator.talk.answered, trigger.quiet):
            self._roster.excuse(robot, number, now)
        self._rounds.expect(round)
        self._lost.note_round(trigger, heard)

    def _take_up(self, now: float) -> None:
        """Lead the agents that follow no timer, once all are up or the rest are taken for lost."""
        beats = self._roster.free_agents(now)
        if len(beats) < len(self.scenario.team):
            waited = now - self._born > SILENCE + (self.scenario.peer_timeout or 0)
            if not (waited and self._lost.may_go_on_without(beats, alone=self._election.alone)):
                return
        handover = self._leadership.take_up(list(beats.values()))
        assert self.run
        self._places.take_up(list(beats.values()))
        self.next_round = handover.round
        self._begin(handover.decisions)
        self._lost.stand_in(beats, self.run, self.decisions)
        if handover.stopped:
            self.phase = Phase.STOPPED
            self.standing_stop = self.standing_stop.inherited(beat.stop for beat in beats.values())

    def _update_phase(self, now: float) -> None:
        if not self.run:
            self._take_up(now)
        unasked = self._autostart.enabled and self.phase is Phase.WAITING
        if unasked and not self._causes(now) and self._autostart.due(now):
            self.phase = Phase.RUNNING
        if self.phase is Phase.RUNNING:
            verdict = self._coordinator.verdict
            if self.offline:
                verdict = self._coordinator.ends_offline(self.gone_for_good)
            spent = self.next_round >= self.scenario.stop.rounds
            self.end = verdict or (End.ROUNDS if spent else None)
            if self.end:
                self.phase = Phase.ENDED

    def _admit(self, robot: int, beat: Heartbeat, now: float) -> Admission | None:
        """Answer an agent's heartbeat, unless it has been admitted already."""
        member = self._roster.members[robot]
        counts = member.beat is beat  # it is no second agent of that name
        absent = self._lost.absent(self.next_round, now)
        left_behind = robot in absent and beat.round <= self.next_round
        if counts and self._leadership.superseded(beat) and not left_behind:
            self._resign()
        if not (self.run and member.beat):
            return None
        in_this_run = beat.run == self.run.id
        if counts and in_this_run:
            self.next_round = max(self.next_round, beat.round)  # it may remember a later one
        if counts and beat.timer == self.instance:
            return None
        stopped = in_this_run and beat.phase is Phase.STOPPED and not left_behind
        if stopped and self.phase is Phase.RUNNING and not self._election.lost(now):
            self._halt(now)  # another timer stopped the team while this one was cut off
        admission = Admission(self.run, member.beat.instance, member.incarnation, self.next_round)
        if member.block:
            admission.x = member.block.x
            admission.x_round = member.block.round
        return admission

    def _halt(self, now: float, order_id: str = "") -> None:
        self.phase = Phase.STOPPED
        self.standing_stop = self.standing_stop.renewed(order_id)
        self._autostart.enabled = False
        self._teleop.end_drive()
        self._clock.interrupt(now)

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
        self._begin(None)
