"""A robot's agent: it answers triggers with its block, and steps once it has its neighbours'."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.logic.glide import Glide
from hybrid_gd_ros.logic.inbox import Inbox
from hybrid_gd_ros.logic.membership import Membership
from hybrid_gd_ros.logic.messages import Account, Admission, Block, Heartbeat, Phase, Trigger
from hybrid_gd_ros.logic.repeats import copy_spacing
from hybrid_gd_ros.logic.stepper import Stepper
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.phrases import listed
from hybrid_gd_ros.scenario.model import Scenario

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
        self._membership = Membership(scenario, robot, boot)
        self.dropped = self._membership.dropped
        self.x = self._start = scenario.team.start[scenario.team.block(robot)]
        self.account: Account | None = None
        self._embodied = embodied
        self._stepper = Stepper(scenario, robot)
        self._glide = Glide(self.x.tolist(), self.x.tolist())
        self._inboxes: dict[int, Inbox] = {}
        self._phase, self._next_round, self._ended = Phase.WAITING, 0, False
        self._absent: Collection[int] = ()
        self._trigger_serial = self._serial = 0
        self._open: Trigger | None = None  # the round whose step is still to be decided
        self._opened = self._lease_end = 0.0
        self._late: tuple[int, ...] = ()
        self._block: Block | None = None
        self._placed, self._seated, self._lossy = not embodied, False, False
        self._body, self._body_time, self._strayed = self.x, -math.inf, False

    @property
    def _admission(self) -> Admission | None:
        return self._membership.admission

    def on_admission(self, admission: Admission, memory: Memory | None, now: float) -> None:
        """Join a run, or stand down for another agent of this name."""
        old = self._membership.admission
        if not self._membership.on_admission(admission, now):
            return
        self._close()
        if not self._membership.admission:
            return
        if not old or old.run.id != admission.run.id:
            self._enter(admission, memory)
        self._next_round = max(self._next_round, admission.round)
        self._block, self._trigger_serial = None, 0
        self._inboxes = {robot: Inbox() for robot in self.neighbours}

    def on_trigger(self, trigger: Trigger, now: float) -> Block | None:
        """Return the block to publish in answer."""
        if not self._membership.obeys(trigger) or trigger.serial <= self._trigger_serial:
            return None
        running, schedule = trigger.phase is Phase.RUNNING, self.scenario.schedule
        if running and not 0 < trigger.period <= schedule.tau_max + 2e-9:
            self.dropped["bad_period"] += 1
            return None
        self._lossy |= 0 < self._trigger_serial < trigger.serial - 1
        self._follow_body(trigger, now)
        self._membership.heard, self._trigger_serial, self._phase = (
            now,
            trigger.serial,
            trigger.phase,
        )
        self._absent, self._ended = trigger.absent, trigger.end is not None
        if running and trigger.round < self._next_round:
            repeat = self._block and self._block.running and self._block.round == trigger.round
            return self._stamp(trigger) if repeat else None
        self._close()
        if trigger.phase.halts:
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
        if not self._membership.covers(block.run):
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
        halted = self._phase.halts or self._strayed or not self._placed
        if self._embodied and (halted or self._membership.timer_silent(now)):
            return None
        return self._glide.at(now) if self._admission else None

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
            beat.timer_silent = self._membership.timer_silent(now)
            beat.round, beat.phase = self._next_round, Phase.ENDED if self._ended else self._phase
        beat.details["block"] = " ".join(f"{value:.3f}" for value in self.x[:6])
        return beat

    def _obstacle(self, now: float) -> str:
        if self._embodied and not self._body_fresh(now):
            return self._membership.refusal or "its follower sends no pose"
        if self._strayed:
            return "it strayed from its setpoint; check its pose and heading, then stop and start"
        if not self._admission or self._membership.timer_silent(now):
            return self._membership.refusal or "hears no timer"
        unheard = [i for i, inbox in self._inboxes.items() if not (inbox.life or i in self._absent)]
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

    def _body_fresh(self, now: float) -> bool:
        return 0 <= now - self._body_time <= self.scenario.bases[self.robot].pose_timeout

    def _enter(self, admission: Admission, memory: Memory | None) -> None:
        self.account, self._next_round, self._phase = None, 0, Phase.WAITING
        self._placed, self._ended = not self._embodied, False
        if memory and memory.run == admission.run.id and memory.round >= admission.x_round:
            self.seat(np.array(memory.x))
            self._glide = Glide(memory.setpoint, memory.setpoint)
            self._placed, self._next_round = True, memory.round
        elif admission.x is not None:
            self.seat(admission.x)

    def _follow_body(self, trigger: Trigger, now: float) -> None:
        """Start from the measured pose, and again wherever the body has been carried.

        A body that strays under way may be steering by a wrong pose. Its block still goes to it,
        so that the others keep clear, but it gets no setpoint until the team has been halted.
        """
        self._strayed &= not trigger.phase.halts
        new_round = trigger.round >= self._next_round
        if self._embodied and self._body_fresh(now) and new_round:
            away = math.dist(self._body, self.x) > 2 * self.scenario.limits.margin
            self._strayed |= (
                away and self._placed and not (self._phase.halts or trigger.phase.halts)
            )
            if away or not self._placed:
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
        elif self._embodied and (self._strayed or math.dist(self._body, self.x) > margin / 2):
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
