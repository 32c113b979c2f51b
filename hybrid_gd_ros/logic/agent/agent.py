"""A robot's agent: it answers triggers with its block, and steps once it has its neighbours'."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.agent.body_monitor import BodyMonitor
from hybrid_gd_ros.logic.agent.membership import Membership
from hybrid_gd_ros.logic.agent.neighbourhood import Neighbourhood
from hybrid_gd_ros.logic.agent.ramp import Ramp
from hybrid_gd_ros.logic.agent.repairs import Repairs
from hybrid_gd_ros.logic.agent.state import AgentState
from hybrid_gd_ros.logic.agent.stepper import Stepper
from hybrid_gd_ros.logic.agent.team_memory import last_places
from hybrid_gd_ros.logic.agent.trail import Trail
from hybrid_gd_ros.logic.messages import (
    TIMER,
    Account,
    Admission,
    Ask,
    Block,
    Heartbeat,
    Phase,
    Run,
    Trigger,
)
from hybrid_gd_ros.logic.step.intent import Intent, placed_in
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

# Until a restarted agent hears otherwise, it must take the team to be under way.
_NO_TRIGGER = Trigger(Run("", "", ""), 0, 0, Phase.RUNNING)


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

    def __init__(self, scenario: Scenario, robot: int, instance: str, *, embodied: bool) -> None:
        self.scenario = scenario
        self.robot = robot
        self.instance = instance
        self.neighbourhood = Neighbourhood(scenario, robot)
        self._membership = Membership(scenario, robot, instance)
        self.dropped = self._membership.dropped
        self.x = scenario.team.start[scenario.team.block(robot)]
        self.intent = Intent()
        self.move: tuple[int, Array | None] = -1, None  # its last one, and the round that it led to
        self.state = AgentState.JOINING
        self.account: Account | None = None
        self.objection = ""  # its node's reason why the body must stand
        self._body = BodyMonitor(scenario, robot) if embodied else None
        self._last_body: tuple[float, ...] = ()
        self._stepper = Stepper(scenario, robot)
        self._ramp = Ramp(self.x.tolist(), self.x.tolist())
        self._trigger = _NO_TRIGGER  # the last one obeyed
        self._round = _NO_TRIGGER  # the one that began its last round
        self._next_round = self._serial = 0
        self._opened = self._lease_end = 0.0
        self._late: tuple[int, ...] = ()
        self._block: Block | None = None
        self._answer: Block | None = None  # that block as it is sent; None while it is quiet
        self._trail = Trail(robot)
        self.repairs = Repairs(scenario.schedule, robot)
        self._reset = False
        self._offers = False  # it has a block to send ahead of the next round
        self._unplaced = False  # its block was set anew, and it has yet to learn the team frame

    @property
    def stop(self) -> str:
        """The name of the stop that it obeys, if any."""
        return self._trigger.stop

    def hears_timer(self, now: float) -> bool:
        """Tell whether a timer that has admitted it is still heard."""
        return bool(self._membership.admission) and not self._membership.timer_silent(now)

    def on_admission(self, admission: Admission, memory: Memory | None, now: float) -> None:
        """Join a run, or stand down for another agent of this name."""
        old = self._membership.admission
        if not self._membership.on_admission(admission, now):
            return
        self._close()
        if not self._membership.admission:
            self.state = AgentState.JOINING
            return
        if not old or old.run.id != admission.run.id:
            self._enter(admission, memory)
        self._next_round = max(self._next_round, admission.round)
        self._block = None
        self._trigger = replace(self._trigger, serial=0)
        self.neighbourhood.clear()
        self.repairs = Repairs(self.scenario.schedule, self.robot)

    def on_trigger(self, trigger: Trigger, now: float) -> Block | None:
        """Return the block to publish in answer, if it is this robot's turn to talk."""
        if not self._membership.obeys(trigger):
            if not self._membership.admission:
                self.state = AgentState.JOINING
            return None
        if not trigger.copy:
            self.repairs.loss.on_serial(trigger.serial)
        if trigger.place <= self._trigger.place:
            return None
        running = trigger.phase is Phase.RUNNING
        schedule = self.scenario.schedule
        if running and not 0 < trigger.period <= schedule.tau_max + 2e-9:
            self.dropped["bad_period"] += 1
            return None
        unfit = trigger.quiet.keys() - schedule.own.keys()
        if unfit or trigger.late < 0 or not self.scenario.mission.admits(trigger.decisions):
            self.dropped["malformed"] += 1
            return None
        self._membership.heard = now
        if running and trigger.late >= trigger.period:  # a sign of life in a pause
            return None
        if self._body and trigger.round >= self._next_round and self.robot not in trigger.early:
            self._body.unlocated = self.robot in trigger.unlocated
            halted = trigger.phase.halts or self._trigger.phase.halts
            if (x := self._body.new_block(self.x, halted, now)) is not None:
                self.reset_block(x)
            if (x := self._body.held_back(self.x, trigger.decisions.seen, now)) is not None:
                self.reset_block(x)
        self._trigger = trigger
        if running and trigger.round < self._next_round:
            repeat = self._block and self._block.running and self._block.round == trigger.round
            return self._stamp(trigger, TIMER) if repeat else None
        self._close()
        self.neighbourhood.update(trigger.snapshot, self.x, trigger.decisions)
        if self._unplaced:
            self.intent = placed_in(trigger.decisions.around(self.robot).frame, self.x)
            self._unplaced = False
        if trigger.phase.halts:
            self._ramp = self._ramp.halted(now)
        elif self._ramp.target != self.x.tolist():
            self._head_for_x(now, trigger.period or schedule.tau_min)
        if self._body:
            if self._body.unknown(now):
                return None
            self._body.placed |= running
        assert self._membership.admission
        incarnation = self._membership.admission.incarnation
        reset = self._reset and trigger.round > 0
        self._block = self.block(trigger.run, trigger.round)._replace(
            incarnation=incarnation, running=running, account=self.account, reset=reset
        )
        self._answer = self._trail.outgoing(self._block, trigger, asks=self._lacks_held(trigger))
        answer = self._stamp(trigger)
        if running:
            self._reset = False
            self._next_round = trigger.round + 1
            self.state = AgentState.COLLECTING
            self._round = trigger
            self._opened = now
            self._lease_end = now + trigger.period - trigger.late
            self.repairs.begin_round(
                trigger, answer or self._answer, self.neighbourhood.inboxes, now
            )
            self._decide(now)
        return answer

    def on_ask(self, robot: int, ask: Ask) -> Block | None:
        """Return the block that a neighbour asks for, if this agent has sent it."""
        return self.repairs.answer(robot, ask.round) if self._membership.covers(ask.run) else None

    def repair(self, now: float) -> list[Block | Ask]:
        """Return the asks and copies that are due. Call it at `repairs.deadline`."""
        collecting = self.state is AgentState.COLLECTING
        return self.repairs.due(self.neighbourhood.lost(self._round) if collecting else {}, now)

    def offer(self) -> Block | None:
        """Return the block to publish ahead of the next round, if its rule has the robot talk.

        Call this after each trigger and each block, since either may have let the robot step.
        """
        if not (self._offers and self._block):
            return None
        self._offers = False
        block = self.block(self._block.run, self._next_round)
        block = block._replace(incarnation=self._block.incarnation, account=self.account)
        return self._numbered(self._trail.offer(block))

    def block(self, run: Run, number: int) -> Block:
        """Return the robot's state at the start of a round. One that sat out has no move."""
        move = self.move[1] if self.move[0] == number else None
        return Block(run, 0, 0, number, True, self.x, intent=self.intent, move=move)

    def on_block(self, robot: int, block: Block, now: float) -> None:
        """Take a neighbour's block."""
        inbox = self.neighbourhood.inboxes.get(robot)
        if block.past or not (self._membership.covers(block.run) and inbox):
            return
        if block.incarnation < inbox.incarnation:
            self.dropped["second_agent"] += 1
            return
        inbox.put(block)
        self.repairs.on_block(robot, block, now)
        if self.state is AgentState.COLLECTING and now <= self._lease_end:
            self._decide(now)

    def on_body(self, position: Array, now: float) -> None:
        """Take the body's measured position in the shared frame."""
        if self._body:
            self._body.on_body(position, now)
            self._last_body = tuple(position.tolist())

    def setpoint(self, now: float) -> tuple[list[float], list[float]] | None:
        """Return the setpoint's position and velocity. None leaves a follower standing."""
        if body := self._body:
            halted = self._trigger.phase.halts or self._membership.timer_silent(now)
            if halted or self.objection or body.strayed or not body.placed:
                return None
        return self._ramp.at(now) if self._membership.admission else None

    def memory(self, setpoint: list[float]) -> Memory | None:
        """Return what a successor would need, given the last setpoint that was published."""
        admission = self._membership.admission
        if not admission or (self._body and not self._body.placed):
            return None
        return Memory(admission.run.id, self._next_round, self.x.tolist(), setpoint)

    def reset_block(self, x: Array, intent: Intent | None = None) -> None:
        """Set the block anew. L may rise, so the next block says so. It keeps its point."""
        self.x = x
        self.intent = intent or Intent(point=self.intent.point)
        self._reset = True
        self._trail.forget_held()
        self._offers = False
        self._unplaced = intent is None and self.intent.point is None
        self._ramp = Ramp(x.tolist(), x.tolist())
        self.move = (-1, None)

    def heartbeat(self, now: float) -> Heartbeat:
        """Say whether this robot can move, and if not, why."""
        name = self.scenario.team.names[self.robot]
        scenario = self.scenario.fingerprint
        hindrance = self._hindrance(now)
        beat = Heartbeat(
            "agent", name, self.instance, scenario, not hindrance, hindrance or self._idle_reason()
        )
        if admission := self._membership.admission:
            beat.run = admission.run.id
            beat.timer = admission.run.timer
            beat.timer_silent = self._membership.timer_silent(now)
            beat.round = self._next_round
            beat.phase = Phase.ENDED if self._trigger.end else self._trigger.phase
            beat.stop = self.stop
        beat.decisions = Decisions(edition=self._trigger.decisions.edition)
        beat.loss = self.repairs.loss.share
        beat.strayed = bool(self._body and self._body.strayed)
        beat.body = self._last_body if self._body and self._body.fresh(now) else ()
        if beat.timer_silent:  # the next timer goes on from these
            beat.decisions = self._trigger.decisions
            beat.absent = self._trigger.absent
            beat.places = last_places(self._trigger)
            if self._body and self._body.placed:
                beat.places[self.robot] = complex(*self.x)
        beat.state = self.state.value
        beat.details["block"] = " ".join(f"{value:.3f}" for value in self.x[:6])
        return beat

    def _hindrance(self, now: float) -> str:
        membership = self._membership
        problem = (self._body and self._body.problem(now)) or self.objection
        if not membership.admission or membership.timer_silent(now):
            return membership.refusal or problem or "hears no timer"
        unheard = self.neighbourhood.unheard(self._trigger)
        return problem or (f"has not heard from {self._names(unheard)}" if unheard else "")

    def _idle_reason(self) -> str:
        account = self.account
        if account and account.fault:
            return account.fault
        if self._trigger.phase is not Phase.RUNNING or not account or account.mark < Mark.WAITED:
            return ""
        if account.mark is Mark.WAITED:
            return f"waits for {self._names(list(account.waited))}"
        return f"sits out ({account.mark.name.lower()})"

    def _names(self, robots: list[int]) -> str:
        return listed(self.scenario.team.names[robot] for robot in robots)

    def _enter(self, admission: Admission, memory: Memory | None) -> None:
        self.account = None
        self._next_round = 0
        self._trigger = _NO_TRIGGER
        self._round = _NO_TRIGGER
        self.intent = Intent()
        self.move = (-1, None)
        self._trail = Trail(self.robot)
        self._stepper.instances.forget()
        placed = False
        if memory and memory.run == admission.run.id and memory.round >= admission.x_round:
            self.reset_block(np.array(memory.x))
            self._ramp = Ramp(memory.setpoint, memory.setpoint)
            placed = True
            self._next_round = memory.round
        elif admission.x is not None:
            self.reset_block(admission.x)
        if self._body:
            self._body.placed = placed

    def _head_for_x(self, now: float, within: float) -> None:
        speed = self.scenario.limits.max_speed
        self._ramp = self._ramp.towards(self.x.tolist(), now, within, speed)

    def _lacks_held(self, trigger: Trigger) -> bool:
        """Tell whether it sat out for a quiet robot's block, and would do so again."""
        waited = trigger.quiet.keys() & set(self.account.waited if self.account else ())
        return bool(waited and waited.intersection(self.neighbourhood.missing(trigger)))

    def _stamp(self, trigger: Trigger, to: int | None = None) -> Block | None:
        answer = self._answer
        if not answer or (self.robot in trigger.early and not (trigger.copy or answer.unasked)):
            return None
        return self._numbered(answer._replace(copy=trigger.copy, to=to))

    def _numbered(self, block: Block) -> Block:
        self._serial += 1
        return block._replace(serial=self._serial)

    def _close(self) -> None:
        """Sit out the open round: a step on older blocks can diverge."""
        if self.state is AgentState.COLLECTING:
            self.account = Account(self._round.round, Mark.WAITED, self._late)
        self.state = AgentState.RESTING
        self.repairs.close()
        self._offers = False

    def _decide(self, now: float) -> None:
        trigger = self._round
        account = Account(trigger.round, Mark.STEP)
        if self.robot in trigger.absent:
            account.mark = Mark.ABSENT
        elif self.robot in trigger.benched:
            account.mark = Mark.BENCHED
        elif not self._trail.held(trigger):
            account.mark = Mark.UNSENT
        elif late := self.neighbourhood.missing(trigger):
            self._late = late
            return
        elif self._body and (hindrance := self._body.hindrance(self.x, now)):
            account.mark = hindrance
        else:
            account.mark = self._commit(trigger, now)
            account.delay = now - self._opened
            account.fault = self._stepper.instances.faults.get(self.robot, "")
            self._offers = self._stepper.wants_to_talk
        if self.scenario.schedule.talk and self.robot in trigger.quiet:
            self._offers |= account.mark >= Mark.WAITED  # or the timer would take it to be moving
        self.account = account
        self.state = AgentState.STEPPING if account.mark < Mark.WAITED else AgentState.SITTING_OUT

    def _commit(self, trigger: Trigger, now: float) -> Mark:
        sent = self._trail.held(trigger)
        assert self._block
        assert sent
        blocks = self.neighbourhood.blocks(trigger) | {self.robot: self._block}
        state, mark = self._stepper.step(trigger, blocks, sent)
        self.x = state.x
        self.intent = state.intents[0] if state.intents else self.intent
        self.move = trigger.round + 1, state.moves
        self._head_for_x(now, self._lease_end - now)
        return mark
