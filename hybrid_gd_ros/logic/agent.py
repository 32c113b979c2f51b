"""A robot's agent: it answers triggers with its block, and steps once it has its neighbours'."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.logic.glide import Glide
from hybrid_gd_ros.logic.inbox import Inbox
from hybrid_gd_ros.logic.messages import Account, Admission, Block, Heartbeat, Phase, Run, Trigger
from hybrid_gd_ros.logic.repeats import copy_spacing
from hybrid_gd_ros.logic.stepper import Stepper
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.phrases import listed
from hybrid_gd_ros.scenario.model import Scenario

TIMER_SILENCE = 1.0  # [s] beyond τ_max, after which another timer may take over
ON_THE_MARK = 0.005  # [m]; a pose this near its start is the start, so sensor noise changes no run


class Memory(NamedTuple):
    """What lets a restarted agent go on exactly where the last one stopped."""

    run: str
    round: int
    x: list[float]
    setpoint: list[float]


class Agent:
    """The agent's logic. Every `now` is the robot's own clock [s].

    It stays silent until the timer admits it, and steps at most once in a round.
    """

    def __init__(self, scenario: Scenario, robot: int, boot: str, *, embodied: bool) -> None:
        self.scenario, self.robot, self.boot = scenario, robot, boot
        self.neighbours = scenario.neighbours(robot)
        self.dropped: Counter[str] = Counter()
        self.x = self._start = scenario.team.start[scenario.team.block(robot)]
        self.account: Account | None = None
        self._embodied = embodied
        self._stepper = Stepper(scenario, robot)
        self._glide = Glide(self.x.tolist(), self.x.tolist())
        self._admission: Admission | None = None
        self._inboxes: dict[int, Inbox] = {}
        self._refusal = ""  # why the last word from a timer was not for this agent
        self._phase, self._next_round = Phase.WAITING, 0
        self._heard, self._trigger_serial, self._serial = -math.inf, 0, 0
        self._open: Trigger | None = None  # the round whose step is still to be decided
        self._opened = self._lease_end = 0.0
        self._late: tuple[int, ...] = ()
        self._block: Block | None = None
        self._placed, self._seated, self._lossy = not embodied, False, False
        self._body, self._body_time = self.x, -math.inf

    def on_admission(self, admission: Admission, memory: Memory | None, now: float) -> None:
        """Join a run, or stand down for another agent of this name."""
        mine = self._admission
        if not self._same_scenario(admission.run):
            return
        if mine and admission.run == mine.run:
            if admission.life <= mine.life:
                return
        elif mine and not self._timer_silent(now):
            self.dropped["other_run"] += 1
            return
        self._close()
        if admission.boot != self.boot:
            self._admission, self._refusal = None, "another agent has this name, so this one idles"
            return
        if not mine or mine.run.id != admission.run.id:
            self._enter(admission, memory)
        self._admission, self._refusal, self._block = admission, "", None
        self._next_round = max(self._next_round, admission.round)
        self._heard, self._trigger_serial = now, 0
        self._inboxes = {robot: Inbox() for robot in self.neighbours}

    def on_trigger(self, trigger: Trigger, now: float) -> Block | None:
        """Return the block to publish in answer."""
        if not self._of_my_run(trigger.run) or trigger.serial <= self._trigger_serial:
            return None
        running, schedule = trigger.phase is Phase.RUNNING, self.scenario.schedule
        if running and not 0 < trigger.period <= schedule.tau_max + 2e-9:
            self.dropped["bad_period"] += 1
            return None
        self._lossy |= 0 < self._trigger_serial < trigger.serial - 1
        self._heard, self._trigger_serial, self._phase = now, trigger.serial, trigger.phase
        if running and trigger.round < self._next_round:
            repeat = self._block and self._block.running and self._block.round == trigger.round
            return self._stamp(trigger) if repeat else None
        self._close()
        self._follow_body(now)
        if trigger.phase in (Phase.WAITING, Phase.STOPPED):
            self._glide = self._glide.halted(now)
        elif self._glide.target != self.x.tolist():
            self._head_for_x(now, trigger.period or schedule.tau_min)
        if not (self._placed or self._body_fresh(now)):
            return None  # its place is unknown, and a guess would mislead the others
        assert self._admission
        life, seated = self._admission.life, self._seated and trigger.round > 0
        self._block = Block(
            trigger.run, life, 0, trigger.round, running, self.x, 0, self.account, seated
        )
        if running:
            self._placed, self._seated, self._next_round = True, False, trigger.round + 1
            self._open, self._opened = trigger, now
            self._lease_end = now + trigger.period - trigger.copy * copy_spacing(schedule)
            self._decide(now)
        return self._stamp(trigger)

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Take a neighbour's block."""
        if not self._of_my_run(block.run):
            return
        inbox = self._inboxes[robot]
        if block.life < inbox.life:
            self.dropped["second_agent"] += 1
            return
        self._lossy |= inbox.put(block)
        if self._open and now <= self._lease_end:
            self._decide(now)

    def on_body(self, position: Array, now: float) -> None:
        """Take the body's measured position in the shared frame."""
        self._body, self._body_time = position, now

    def setpoint(self, now: float) -> tuple[list[float], list[float]] | None:
        """Return the setpoint's position and velocity. None leaves a follower standing."""
        resting = self._phase in (Phase.WAITING, Phase.STOPPED) or not self._placed
        if not self._admission or (self._embodied and resting):
            return None
        return self._glide.at(now)

    def memory(self, setpoint: list[float]) -> Memory | None:
        """Return what a successor would need, given the last setpoint that was published."""
        if not (self._admission and self._placed):
            return None
        return Memory(self._admission.run.id, self._next_round, self.x.tolist(), setpoint)

    def seat(self, x: Array) -> None:
        """Set the block anew. L may rise, so the next block says so."""
        self.x, self._seated = x, True
        self._glide = Glide(x.tolist(), x.tolist())

    def heartbeat(self, now: float) -> Heartbeat:
        """Say whether this robot can move, and if not, why."""
        name, scenario = self.scenario.team.names[self.robot], self.scenario.fingerprint
        obstacle = self._obstacle(now)
        beat = Heartbeat(
            "agent", name, self.boot, scenario, not obstacle, obstacle or self._hitch()
        )
        if self._admission:
            beat.run, beat.timer = self._admission.run.id, self._admission.run.timer
            beat.timer_silent = self._timer_silent(now)
            beat.round, beat.phase = self._next_round, self._phase
        beat.details["block"] = " ".join(f"{value:.3f}" for value in self.x[:6])
        return beat

    def _obstacle(self, now: float) -> str:
        if self._embodied and not self._body_fresh(now):
            return self._refusal or "its pose is stale"
        if not self._admission or self._timer_silent(now):
            return self._refusal or "hears no timer"
        unheard = [robot for robot, inbox in self._inboxes.items() if not inbox.life]
        return f"has not heard from {self._names(unheard)}" if unheard else ""

    def _hitch(self) -> str:
        account = self.account
        if self._phase is not Phase.RUNNING or not account or account.mark < Mark.WAITED:
            return ""
        if account.mark is Mark.WAITED:
            return f"waits for {self._names(list(account.waited))}"
        return f"sits out ({account.mark.name.lower()})"

    def _names(self, robots: list[int]) -> str:
        return listed(self.scenario.team.names[robot] for robot in robots)

    def _same_scenario(self, run: Run) -> bool:
        if run.scenario != self.scenario.fingerprint:
            self.dropped["other_scenario"] += 1
            self._refusal = (
                f"its scenario ({self.scenario.fingerprint}) differs from the team's "
                f"({run.scenario}), so it will not move"
            )
        return run.scenario == self.scenario.fingerprint

    def _of_my_run(self, run: Run) -> bool:
        if self._admission and run == self._admission.run:
            return True
        if self._same_scenario(run) and self._admission:
            self.dropped["other_run"] += 1
        return False

    def _timer_silent(self, now: float) -> bool:
        return not 0 <= now - self._heard <= self.scenario.schedule.tau_max + TIMER_SILENCE

    def _body_fresh(self, now: float) -> bool:
        return 0 <= now - self._body_time <= self.scenario.bases[self.robot].pose_timeout

    def _enter(self, admission: Admission, memory: Memory | None) -> None:
        self.account, self._next_round, self._phase = None, 0, Phase.WAITING
        self._placed = not self._embodied
        if memory and memory.run == admission.run.id and memory.round >= admission.x_round:
            self.seat(np.array(memory.x))
            self._glide = Glide(memory.setpoint, memory.setpoint)
            self._placed, self._next_round = True, memory.round
        elif admission.x is not None:
            self.seat(admission.x)

    def _follow_body(self, now: float) -> None:
        """Start from the measured pose, and again if the body was carried off."""
        if self._embodied and self._body_fresh(now):
            strayed = math.dist(self._body, self.x) > 2 * self.scenario.limits.margin
            if strayed or not self._placed:
                on_mark = math.dist(self._body, self._start) < ON_THE_MARK
                self.seat(self._start if on_mark else self._body)

    def _head_for_x(self, now: float, within: float) -> None:
        speed = self.scenario.limits.max_speed
        self._glide = self._glide.towards(self.x.tolist(), now, within, speed)

    def _stamp(self, trigger: Trigger) -> Block:
        assert self._block
        self._serial += 1
        lossy, self._lossy = self._lossy, False
        run, life, _, number, running, x, _, account, seated, _ = self._block
        return Block(
            run, life, self._serial, number, running, x, trigger.copy, account, seated, lossy
        )

    def _missing(self, trigger: Trigger) -> tuple[int, ...]:
        return tuple(
            robot
            for robot, inbox in self._inboxes.items()
            if trigger.round not in inbox.blocks and robot not in trigger.absent
        )

    def _close(self) -> None:
        """Sit out the open round: a step on older blocks can diverge."""
        if self._open:
            self.account = Account(self._open.round, Mark.WAITED, self._late)
            self._open = None

    def _decide(self, now: float) -> None:
        trigger, margin = self._open, self.scenario.limits.margin
        assert trigger
        account = Account(trigger.round, Mark.STEP)
        if self.robot in trigger.absent:
            account.mark = Mark.ABSENT
        elif self.robot in trigger.benched:
            account.mark = Mark.BENCHED
        elif late := self._missing(trigger):
            self._late = late
            return
        elif self._embodied and not self._body_fresh(now):
            account.mark = Mark.NO_POSE
        elif self._embodied and math.dist(self._body, self.x) > margin / 2:
            account.mark = Mark.LAGGING
        else:
            account.mark, account.delay = self._commit(trigger, now), now - self._opened
        self.account, self._open = account, None

    def _commit(self, trigger: Trigger, now: float) -> Mark:
        blocks = {
            robot: inbox.blocks[trigger.round]
            for robot, inbox in self._inboxes.items()
            if robot not in trigger.absent
        }
        blocks[self.robot] = self.x
        self.x, mark = self._stepper.step(trigger, blocks)
        self._head_for_x(now, self._lease_end - now)
        return mark
