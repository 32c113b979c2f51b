"""The shared timer: it gathers the team, issues triggers, and ends the run."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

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
)
from hybrid_gd_ros.logic.rivals import Rivals, rank
from hybrid_gd_ros.logic.roster import Roster
from hybrid_gd_ros.logic.stepper import GRACE
from hybrid_gd_ros.logic.umpire import Umpire
from hybrid_gd_ros.maths.stopping import End
from hybrid_gd_ros.phrases import listed
from hybrid_gd_ros.scenario.model import Scenario

ROLL_CALL = 0.25  # [s] between calls for blocks while the team rests
LISTENER_PATIENCE = 20.0  # [s] that a ready team waits for a monitor or recorder


class Timer:
    """The timer's logic. Call `poll` at `deadline`. Every `now` is its own clock [s]."""

    def __init__(
        self, scenario: Scenario, boot: str, *, autostart: bool, wait_for: Collection[str] = ()
    ) -> None:
        self.scenario, self.boot = scenario, boot
        self.deadline = self._polled = -math.inf
        self.dropped: Counter[str] = Counter()
        self.run: Run | None = None
        self.end: End | None = None
        self.phase, self.next_round = Phase.WAITING, 0
        self._autostart, self._awaited = autostart, set(wait_for)
        self._born = self._ready_since = math.inf
        self._roster, self._umpire = Roster(scenario), Umpire(scenario)
        self._rivals = Rivals(boot)
        self._leaders: set[str] = set()  # this timer, and those that it took its run over from
        self._serial, self._runs, self._lossy_until = 0, 0, -1
        self._trigger: Trigger | None = None  # of the round under way
        self._began = 0.0
        self._urgent = 0  # calls still to send in quick succession, so that a stop gets through

    def start(self, now: float) -> tuple[bool, str]:
        """Start or resume, if the team is ready. A refused start is not remembered."""
        if self.end:
            return False, "The run has ended. Restart the timer for a new one."
        if self.phase is not Phase.RUNNING:
            if obstacles := self._obstacles(now):
                return False, f"Not started: {'; '.join(obstacles[:8])}."
            self.phase, self.deadline = Phase.RUNNING, now
        return True, f"Running from round {self.next_round}."

    def stop(self, now: float) -> tuple[bool, str]:
        """Halt everyone. A run that has ended stays so."""
        if self._rivals.prevail(now):
            return False, "Not stopped: another timer is in charge. Ask again."
        self._autostart, self.phase = False, Phase.STOPPED
        self._trigger, self.deadline, self._urgent = None, now, repeats.COPIES
        return True, f"Stopped before round {self.next_round}."

    def in_charge(self, now: float) -> bool:
        """Tell whether an operator's start and stop are for this timer, and not for another."""
        settled = self.run or now - self._born > SILENCE
        return bool(settled) and not self._rivals.prevail(now)

    def on_heartbeat(self, beat: Heartbeat, now: float) -> tuple[int, Admission] | None:
        """Return an admission to publish, and the robot that it is for."""
        if beat.role == "timer":
            self._on_timer(beat, now)
        elif beat.role == "agent":
            self._rivals.on_agent(beat, now)
        elif beat.ready:
            self._awaited.discard(beat.role)
        robot = self.scenario.team.index.get(beat.name)
        if beat.role not in ROBOT_ROLES or robot is None:
            return None
        self._roster.on_heartbeat(robot, beat, now)
        seat = self._roster.seats[robot]
        if seat.beat is beat and beat.timer and beat.timer not in self._leaders:
            self._resign()  # another timer has led meanwhile, so our round and phase are stale
        if seat.beat is beat and self.run and beat.run == self.run.id:
            self.next_round = max(self.next_round, beat.round)  # it may remember a later one
        admitted = seat.beat is beat and beat.timer == self.boot
        if not self.run or not seat.beat or admitted or beat.role != "agent":
            return None
        if beat.run == self.run.id and beat.phase is Phase.STOPPED and self.phase is Phase.RUNNING:
            self.stop(now)  # another timer stopped the team while this one was cut off
        admission = Admission(self.run, seat.beat.boot, seat.life, self.next_round)
        if seat.block:
            admission.x, admission.x_round = seat.block.x, seat.block.round
        return robot, admission

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Take a robot's answer to a trigger."""
        seat = self._roster.seats[robot]
        if block.run != self.run or block.life != seat.life or block.round > self.next_round:
            self.dropped["other_run"] += 1
            return
        seat.heard = seat.answered = now
        if not seat.block or block.round >= seat.block.round:
            seat.block = block
        if block.lossy:
            self._lossy_until = self.next_round + repeats.MEMORY
        if block.running:
            self._umpire.on_block(robot, block)

    def poll(self, now: float) -> Trigger | None:
        """Return the trigger that is due, and set the next deadline."""
        if self._polled <= now < self.deadline - 1e-9:  # a simulated clock may go back
            return None
        self._polled, self._born = now, min(self._born, now)
        if stands_by := self._rivals.prevail(now):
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
            self.end = self._umpire.verdict or (End.ROUNDS if spent else None)
            if not self.end:
                return self._begin_round(now)
            self.phase = Phase.ENDED
        if self._urgent:
            self._urgent, self.deadline = self._urgent - 1, now + ROLL_CALL / 10
        run = self.run or Run("", self.scenario.fingerprint, self.boot)
        return self._issue(
            Trigger(run, 0, self.next_round, self.phase, absent=self._absent(now), end=self.end)
        )

    def heartbeat(self, now: float) -> Heartbeat:
        """Say how the run stands, and who holds it up."""
        problems = [] if self.end else self._obstacles(now)
        ready = not problems
        if absent := self._absent(now):
            problems.append(
                f"going on without {listed(self.scenario.team.names[i] for i in absent)}"
            )
        if self._rivals.present(now) and not self._rivals.prevail(now):
            problems.append("a second timer is up, and stands by")
        problem = "; ".join((problems + self._roster.twins(now))[:8])
        beat = Heartbeat("timer", "", self.boot, self.scenario.fingerprint, ready, problem)
        beat.run, beat.timer = self.run.id if self.run else "", self.boot
        beat.round, beat.phase = self.next_round, self.phase
        beat.team, beat.details = self.scenario.team.names, self._umpire.details(self.next_round)
        beat.roles = ROBOT_ROLES if self.scenario.bases else ("agent",)
        if self.end:
            beat.details["end"] = self.end.value
        return beat

    @property
    def _round_end(self) -> float:
        return self._began + self._trigger.period if self._trigger else -math.inf

    def _copies(self) -> int:
        lossy = self.next_round <= self._lossy_until
        return repeats.copies(self.scenario.schedule) if lossy else 1

    def _issue(self, trigger: Trigger) -> Trigger:
        if self._trigger:
            self.deadline = self._round_end
            if trigger.copy < self._copies() - 1:
                spacing = repeats.copy_spacing(self.scenario.schedule)
                self.deadline = min(self.deadline, self._began + (trigger.copy + 1) * spacing)
        self._serial += 1
        lives = {robot: seat.life for robot, seat in enumerate(self._roster.seats) if seat.life > 1}
        return replace(trigger, serial=self._serial, lives=lives)

    def _begin_round(self, now: float) -> Trigger:
        assert self.run
        scenario, number = self.scenario, self.next_round
        trigger = Trigger(self.run, 0, number, Phase.RUNNING, scenario.schedule.period(number))
        trigger.absent = self._absent(now)
        if scenario.peer_timeout and scenario.limits.radius:  # bounds where a lost robot can be
            trigger.benched = tuple(
                robot
                for robot, seat in enumerate(self._roster.seats)
                if not seat.block or seat.block.round < number - GRACE
            )
        self._trigger, self._began, self.next_round = trigger, now, number + 1
        return self._issue(trigger)

    def _absent(self, now: float) -> dict[int, tuple[float, ...]]:
        """Return the robots to go on without.

        One that was never heard is never among them. Where bodies keep apart, neither is one
        whose place is in doubt.
        """
        if not self.scenario.peer_timeout or not self.next_round:
            return {}
        seats, apart = self._roster.seats, self.scenario.limits.radius
        lost = self._roster.unanswered(self.scenario.peer_timeout, now)
        return {
            robot: tuple(seat.block.x.tolist())
            for robot in (lost if len(lost) < len(seats) else ())
            if (seat := seats[robot]).block and not (apart and seat.beat and seat.beat.strayed)
        }

    def _obstacles(self, now: float) -> list[str]:
        if self._rivals.prevail(now):
            return ["another timer is in charge, so this one stands by"]
        obstacles = self._roster.obstacles(now, set(self._absent(now)))
        blocks = [seat.block.x for seat in self._roster.seats if seat.block]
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
        name, self.next_round = f"{self.boot}{self._runs}", 0
        if going:
            furthest = max(going, key=lambda beat: beat.round)
            name, self.next_round = furthest.run, furthest.round
            if any(beat.phase is Phase.STOPPED for beat in going):
                self.phase = Phase.STOPPED
        self._leaders = {self.boot, *(beat.timer for beat in beats)}
        self.run = Run(name, self.scenario.fingerprint, self.boot)

    def _start_unasked(self, now: float) -> None:
        if self._obstacles(now):
            return
        self._ready_since = min(self._ready_since, now)
        if not self._awaited or now - self._ready_since > LISTENER_PATIENCE:
            self.phase = Phase.RUNNING

    def _on_timer(self, beat: Heartbeat, now: float) -> None:
        """A timer of another scenario has no rank here: it prevails only if agents obey it."""
        if beat.boot != self.boot:
            mine = rank(self.run.id if self.run else "", self.phase, self.boot)
            same = beat.scenario == self.scenario.fingerprint
            self._rivals.on_timer(same and rank(beat.run, beat.phase, beat.boot) > mine, now)

    def _resign(self) -> None:
        """Give up the run. To lead again, this timer must take it up as a restarted one would."""
        if self.run:
            self.run, self._trigger, self.phase, self.end = None, None, Phase.WAITING, None
            self._umpire = Umpire(self.scenario)
            for seat in self._roster.seats:
                seat.block, seat.answered = None, -math.inf
