"""The shared timer: it gathers the team, issues triggers, and ends the run."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic import repeats
from hybrid_gd_ros.logic.messages import (
    ROBOT_ROLES,
    SILENCE,
    Admission,
    Block,
    Heartbeat,
    Phase,
    Run,
    Trigger,
    recent,
)
from hybrid_gd_ros.logic.step.pipeline import State, take_snapshot
from hybrid_gd_ros.logic.step.steering import GRACE
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.election import Election, rank
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.logic.timer.rounds import DEPTH, RoundCollector, last_orders, team_state
from hybrid_gd_ros.logic.timer.state import TimerState
from hybrid_gd_ros.problem.decisions import Goal, Orders
from hybrid_gd_ros.scenario.mission import goal_in_words
from hybrid_gd_ros.scenario.model import Scenario

ROLL_CALL = 0.25  # [s] between calls for blocks while the team rests
PLANNING = 0.02  # [s]; more than it takes to decide an ordinary round
TWIST_TIMEOUT = 0.5  # [s] without a cmd_vel, after which the team stops
LISTENER_PATIENCE = 20.0  # [s] that a ready team waits for a monitor or recorder


class Timer:
    """The timer's logic. Call `poll` at `deadline`. Every `now` is its own clock [s]."""

    def __init__(
        self, scenario: Scenario, instance: str, *, autostart: bool, wait_for: Collection[str] = ()
    ) -> None:
        self.scenario, self.instance = scenario, instance
        self.deadline = self._polled = -math.inf
        self.dropped: Counter[str] = Counter()
        self.run: Run | None = None
        self.end: End | None = None
        self.phase, self.next_round = Phase.WAITING, 0
        self.offline = False  # in a simulation no goal will come, so a team that stays may end
        self._autostart, self._awaited = autostart, set(wait_for)
        self._born = self._ready_since = math.inf
        self._roster, self._rounds = Roster(scenario), RoundCollector(scenario)
        self._coordinator = Coordinator(scenario)
        self._election = Election(instance)
        self._leaders: set[str] = set()  # this timer, and those that it took its run over from
        self._serial, self._runs = 0, 0
        self._repairs = repeats.Repairs(scenario.schedule, len(scenario.team))
        self._trigger: Trigger | None = None  # of the round under way
        self._began, self._refusal = 0.0, ""
        self._twist, self._twist_time = Goal(0j), -math.inf
        self._urgent = 0  # calls still to send in quick succession, so that a stop gets through

    def state(self, now: float) -> TimerState:
        """Return what this timer is doing."""
        return TimerState.of(self.phase, leads=bool(self.run), outranked=self._election.lost(now))

    def start(self, now: float) -> tuple[bool, str]:
        """Start or resume, if the team is ready. A refused start is not remembered."""
        if self.end:
            return False, "The run has ended. Restart the timer for a new one."
        if self.phase is not Phase.RUNNING:
            if obstacles := self._obstacles(now):
                return False, f"Not started: {'; '.join(obstacles[:8])}."
            self.phase, self.deadline = Phase.RUNNING, now
        warnings = "".join(f"\nWarning: {warning}." for warning in self._roster.warnings())
        return True, f"Running from round {self.next_round}.{warnings}"

    def stop(self, now: float) -> tuple[bool, str]:
        """Halt everyone. A run that has ended stays so."""
        if self.state(now) is TimerState.STANDBY:
            return False, "Not stopped: another timer is in charge. Ask again."
        self._autostart, self.phase, self._twist_time = False, Phase.STOPPED, -math.inf
        self._trigger, self.deadline, self._urgent = None, now, repeats.COPIES
        return True, f"Stopped before round {self.next_round}."

    def on_goal(self, goal: Goal, frame: str = "") -> tuple[bool, str]:
        """Send a running team to a goal, given in the frame of this name."""
        if frame.strip("/") not in ("", self.scenario.frame.strip("/")):
            why = f"it is in the frame '{frame[:80]}', and the team's is '{self.scenario.frame}'"
        elif self.phase is not Phase.RUNNING:
            why = "the run has ended" if self.end else "the team is not running; `start` it first"
        else:
            why = self._coordinator.on_goal(goal, self._heard())
        self._refusal = why and f"the last goal was refused: {why}"
        if why:
            return False, f"Goal refused: {why}."
        self._twist_time = -math.inf
        return True, f"Going to {goal_in_words(goal)}."

    def on_twist(self, twist: Goal, now: float) -> None:
        """Take a velocity of the team, in its own frame. Zero ends a drive, but no goal."""
        if not abs(twist.centre) + abs(twist.heading or 0) < 1e9:
            self.dropped["not_finite"] += 1
        elif self.phase is Phase.RUNNING and any(twist):
            why = self._coordinator.refusal()
            self._twist, self._twist_time = twist, now
            self._refusal = why and f"cmd_vel is ignored: {why}"
            return
        self._twist_time = -math.inf

    def in_charge(self, now: float) -> bool:
        """Tell whether an operator's start and stop are for this timer, and not for another."""
        settled = self.run or now - self._born > SILENCE
        return bool(settled) and self.state(now) is not TimerState.STANDBY

    def on_heartbeat(self, beat: Heartbeat, now: float) -> tuple[int, Admission] | None:
        """Return an admission to publish, and the robot that it is for."""
        if beat.role == "timer":
            self._on_timer(beat, now)
        elif beat.role == "agent":
            self._election.on_agent(beat, now)
        elif beat.ready:
            self._awaited.discard(beat.role)
        robot = self.scenario.team.index.get(beat.name)
        if beat.role not in ROBOT_ROLES or robot is None:
            return None
        self._roster.on_heartbeat(robot, beat, now)
        member = self._roster.members[robot]
        if member.beat is beat and beat.timer and beat.timer not in self._leaders:
            self._resign()  # another timer has led meanwhile, so our round and phase are stale
        if member.beat is beat and self.run and beat.run == self.run.id:
            self.next_round = max(self.next_round, beat.round)  # it may remember a later one
        admitted = member.beat is beat and beat.timer == self.instance
        if not self.run or not member.beat or admitted or beat.role != "agent":
            return None
        if beat.run == self.run.id and beat.phase is Phase.STOPPED and self.phase is Phase.RUNNING:
            self.stop(now)  # another timer stopped the team while this one was cut off
        admission = Admission(self.run, member.beat.instance, member.incarnation, self.next_round)
        if member.block:
            admission.x, admission.x_round = member.block.x, member.block.round
        return robot, admission

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Take a robot's answer to a trigger."""
        member = self._roster.members[robot]
        if (
            block.run != self.run
            or block.incarnation != member.incarnation
            or block.round > self.next_round
        ):
            self.dropped["other_run"] += 1
            return
        member.heard = member.answered = now
        if not member.block or block.round >= member.block.round:
            member.block = block
        self._repairs.on_block(block.lossy, self.next_round - 1 - block.round, self.next_round)
        if block.running and (whole := self._rounds.on_block(robot, block)):
            self._coordinator.observe(block.round, *whole)

    def poll(self, now: float) -> Trigger | None:
        """Return the trigger that is due, and set the next deadline."""
        if self._polled <= now < self.deadline - 1e-9:  # a simulated clock may go back
            return None
        self._polled, self._born = now, min(self._born, now)
        if stands_by := self.state(now) is TimerState.STANDBY:
            self._resign()
        if self._trigger and self._began <= now < self._round_end - 1e-9:
            self._trigger = replace(self._trigger, copy=self._trigger.copy + 1)
            return self._issue(self._trigger)
        self._trigger, self.deadline = None, now + ROLL_CALL
        if stands_by:
            return None
        if not self.run:
            self._join(now)
        if self._autostart and self.phase is Phase.WAITING:
            self._start_unasked(now)
        if self.phase is Phase.RUNNING:
            spent = self.next_round >= self.scenario.stop.rounds
            verdict = self._coordinator.ends_offline if self.offline else self._coordinator.verdict
            self.end = verdict or (End.ROUNDS if spent else None)
            if not self.end:
                return self._begin_round(now)
            self.phase = Phase.ENDED
        if self._urgent:
            self._urgent, self.deadline = self._urgent - 1, now + ROLL_CALL / 10
        run = self.run or Run("", self.scenario.fingerprint, self.instance)
        return self._issue(self._describe(Trigger(run, 0, self.next_round, self.phase), now))

    def postpone(self, seconds: float) -> None:
        """Let a round last its whole period, though planning held its trigger up for this long."""
        if self._trigger and not self._trigger.copy and seconds > PLANNING:
            self._began, self.deadline = self._began + seconds, self.deadline + seconds

    def heartbeat(self, now: float) -> Heartbeat:
        """Say how the run stands, and who holds it up."""
        problems = [] if self.end else self._obstacles(now)
        ready = not problems
        problems += [self._coordinator.problem] * bool(self._coordinator.problem)
        if absent := self._absent(now):
            problems.append(
                f"going on without {listed(self.scenario.team.names[i] for i in absent)}"
            )
        if self._election.contested(now) and self.state(now) is not TimerState.STANDBY:
            problems.append("a second timer is up, and stands by")
        problem = "; ".join((problems + self._roster.duplicates(now))[:8])
        beat = Heartbeat("timer", "", self.instance, self.scenario.fingerprint, ready, problem)
        beat.run, beat.timer = self.run.id if self.run else "", self.instance
        beat.round, beat.phase = self.next_round, self.phase
        beat.team = self.scenario.team.names
        fresh = self._rounds.last >= max(self.next_round - 2 * DEPTH, 0)
        beat.details, beat.warning = self._coordinator.details(fresh=fresh), self._refusal
        beat.roles = ROBOT_ROLES if self.scenario.bases else ("agent",)
        beat.details["state"] = self.state(now).value
        if self.end:
            beat.details["end"] = self.end.value
        return beat

    @property
    def _round_end(self) -> float:
        return self._began + self._trigger.period if self._trigger else -math.inf

    def _issue(self, trigger: Trigger) -> Trigger:
        if self._trigger:
            self.deadline = self._round_end
            if trigger.copy < self._repairs.copies(self.next_round) - 1:
                spacing = repeats.copy_spacing(self.scenario.schedule)
                self.deadline = min(self.deadline, self._began + (trigger.copy + 1) * spacing)
        self._serial += 1
        incarnations = {
            robot: member.incarnation
            for robot, member in enumerate(self._roster.members)
            if member.incarnation > 1
        }
        return replace(trigger, serial=self._serial, incarnations=incarnations)

    def _begin_round(self, now: float) -> Trigger:
        assert self.run
        scenario, number = self.scenario, self.next_round
        trigger = Trigger(self.run, 0, number, Phase.RUNNING, scenario.schedule.period(number))
        self._describe(trigger, now)
        if scenario.peer_timeout and scenario.limits.radius:  # bounds where a lost robot can be
            trigger.benched = tuple(
                robot
                for robot, member in enumerate(self._roster.members)
                if not member.block or member.block.round < number - GRACE
            )
        self._trigger, self._began, self.next_round = trigger, now, number + 1
        return self._issue(trigger)

    def _heard(self) -> State:
        return team_state(self.scenario, [member.block for member in self._roster.members])

    def _describe(self, trigger: Trigger, now: float) -> Trigger:
        """Add what the team must agree on, and where everyone was last heard."""
        heard, trigger.absent = self._heard(), self._absent(now)
        if trigger.phase is Phase.RUNNING:
            twist = self._twist if recent(self._twist_time, now, TWIST_TIMEOUT) else None
            self._coordinator.next_orders(heard, trigger.period, trigger.absent, twist)
        trigger.orders, trigger.end = self._coordinator.orders or Orders(), self.end
        whole = all(member.block for member in self._roster.members)
        if whole or trigger.phase is Phase.RUNNING:  # or all would listen to all who are unheard
            trigger.snapshot = take_snapshot(self.scenario, heard, self._roster.ages(trigger.round))
        return trigger

    def _absent(self, now: float) -> dict[int, tuple[float, ...]]:
        """Return the robots to go on without.

        One that was never heard is never among them. Where bodies keep apart, neither is one
        whose place is in doubt.
        """
        if not self.scenario.peer_timeout or not self.next_round:
            return {}
        members, apart = self._roster.members, self.scenario.limits.radius
        lost = self._roster.unanswered(self.scenario.peer_timeout, now)
        return {
            robot: tuple(member.block.x.tolist())
            for robot in (lost if len(lost) < len(members) else ())
            if (member := members[robot]).block
            and not (apart and member.beat and member.beat.strayed)
        }

    def _obstacles(self, now: float) -> list[str]:
        if self.state(now) is TimerState.STANDBY:
            return ["another timer is in charge, so this one stands by"]
        obstacles = self._roster.obstacles(now, set(self._absent(now)))
        blocks = [member.block.x for member in self._roster.members if member.block]
        if obstacles or self.phase is Phase.RUNNING:
            return obstacles
        misplaced = self.scenario.limits.misplaced(self.scenario.team, np.concatenate(blocks))
        return [misplaced] if misplaced else []

    def _join(self, now: float) -> None:
        """Take up the run that a dead timer left, or open a new one."""
        beats = self._roster.free_team(now)
        if not beats:
            return
        ended = {beat.run for beat in beats if beat.phase is Phase.ENDED}
        going = [beat for beat in beats if beat.run and beat.run not in ended]
        self._runs += 1
        name, self.next_round = f"{self.instance}{self._runs}", 0
        if going:
            furthest = max(going, key=lambda beat: beat.round)
            name, self.next_round = furthest.run, furthest.round
            self._coordinator = Coordinator(self.scenario, last_orders(self.scenario, going))
            if any(beat.phase is Phase.STOPPED for beat in going):
                self.phase = Phase.STOPPED
        self._leaders = {self.instance, *(beat.timer for beat in beats)}
        self.run = Run(name, self.scenario.fingerprint, self.instance)

    def _start_unasked(self, now: float) -> None:
        if self._obstacles(now):
            return
        self._ready_since = min(self._ready_since, now)
        if not self._awaited or now - self._ready_since > LISTENER_PATIENCE:
            self.phase = Phase.RUNNING

    def _on_timer(self, beat: Heartbeat, now: float) -> None:
        """A timer of another scenario has no rank here: it prevails only if agents obey it."""
        if beat.instance != self.instance:
            mine = rank(self.run.id if self.run else "", self.phase, self.instance)
            same = beat.scenario == self.scenario.fingerprint
            self._election.on_timer(same and rank(beat.run, beat.phase, beat.instance) > mine, now)

    def _resign(self) -> None:
        """Give up the run. To lead again, this timer must take it up as a restarted one would."""
        if self.run:
            self.run, self._trigger, self.phase, self.end = None, None, Phase.WAITING, None
            self._rounds = RoundCollector(self.scenario)
            self._coordinator = Coordinator(self.scenario)
            for member in self._roster.members:
                member.block, member.answered = None, -math.inf
