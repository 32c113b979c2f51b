"""Feeds a record's triggers and losses through the agents' own logic."""

import math
from collections import Counter
from collections.abc import Callable, Collection
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.analysis.recorded_events import RecordedEvents
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.agent.agent import Agent
from hybrid_gd_ros.logic.arrival import blocks_have_arrived
from hybrid_gd_ros.logic.messages import Admission, Block, Phase, Run, Trigger
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.events import RoundBegins, RoundHeard
from hybrid_gd_ros.logic.timer.rounds import team_state
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

TOLERANCE = 1e-9
MOST_UNCHECKED = 0.1  # the share of the blocks beyond which finding no difference proves little


class Difference(NamedTuple):
    """A robot's recorded block for a round is this far [m] from the replayed one."""

    round: int
    robot: str
    distance: float


class Replay:
    """The agents run on their own blocks. Only who heard what comes from the record."""

    def __init__(self, recorded: Record, scenario: Scenario, *, foreign: bool = False) -> None:
        """Prepare a replay. With another scenario than the run's, it asks "what if".

        `foreign` says that the record, too, was read with another scenario than the run's.
        """
        self.changed = foreign or scenario.fingerprint != recorded.scenario.fingerprint
        if not self.changed:
            scenario = recorded.scenario  # which has the rules of the run
        self.record = Record(scenario, keep=10**9)
        self.first_difference: Difference | None = None
        self.max_difference = 0.0
        self.checked = 0  # blocks that were compared
        self.unchecked = 0  # blocks that the record lacks, or that rest on something which it lacks
        self.silent: Counter[str] = Counter()  # rounds in which each robot was gone, with no block
        self._recorded = recorded
        self._scenario = scenario
        old, new = recorded.scenario.team, scenario.team
        if old.names != new.names or not np.array_equal(old.sizes, new.sizes):
            raise InputError(
                f"{scenario.source.name} must have the recorded run's robots, in order."
            )
        longest = max(jump.period for jump in recorded.jumps)
        if longest > scenario.schedule.tau_max + 2e-9:
            raise InputError(
                f"{scenario.source.name}: timer.tau_max: a replay keeps the recorded periods, up "
                f"to {longest:.4g} s. Give at least that."
            )
        self._run = Run("replay", scenario.fingerprint, "replay", scenario.source.rules)
        self._agents = [Agent(scenario, i, "", embodied=False) for i in range(len(new))]
        self._unsure: set[int] = set()  # robots whose replayed blocks rest on something unrecorded
        self._held: dict[int, Block] = {}  # each robot's, from its last turn to talk
        self._sure_held: set[int] = set()  # robots whose held blocks rest on nothing unrecorded
        self._events = RecordedEvents(recorded.scenario, scenario)
        self.notes = self._events.notes  # on what a changed scenario could not repeat

    def run(self, progress: Callable[[str], None] = lambda _: None) -> "Replay":
        """Replay every round."""
        team = self._scenario.team
        jumps = self._recorded.jumps
        moved = self.changed and not np.array_equal(team.start, self._recorded.scenario.team.start)
        given = not (jumps[0].j or self._scenario.bases)  # the run began at the scenario's starts
        start = team.start if moved or given else jumps[0].x
        for robot, agent in enumerate(self._agents):
            agent.on_admission(Admission(self._run, "", 1, 0), None, 0.0)
            self._restore(robot, start[team.block(robot)], jumps[0])
        self._heard = self._state(jumps[0].j)
        self._decisions = jumps[0].decisions
        if self.changed:
            self._decisions = Decisions.of(
                slots=self._scenario.mission.optimisation.assign(self._heard.x)
            )
        self._coordinator = Coordinator(self._scenario, self._decisions)
        self._unsure = set() if given else set(jumps[0].unknown)
        if given:
            self._compare(jumps[0], ())
        self._keep(jumps[0], None)
        self.record.end = None if self.changed else self._recorded.end
        beyond = 1e12 * (1 + np.abs(start).max() + np.abs(jumps[-1].x).max())
        for jump, following in zip_longest(jumps[1:], jumps[2:]):
            progress(f"replaying round {jump.j:,} of {jumps[-1].j:,}")
            marks = self._play(jump)
            self._compare(jump, following.quiet if following else ())
            self._keep(jump, marks)
            if self.changed and max(np.abs(agent.x).max() for agent in self._agents) > beyond:
                self.record.end = End.DIVERGED
                break
        return self

    @property
    def conclusive(self) -> bool:
        """Whether a difference was found, or enough was checked to say that there is none."""
        blocks = self.checked + self.unchecked
        return bool(self.first_difference) or self.unchecked <= MOST_UNCHECKED * blocks

    @cached_property
    def arrival(self) -> int | None:
        """The first round that begins within the scenario's tolerance."""
        scenario = self._scenario
        for jump in self.record.jumps:
            last = scenario.mission.is_last(jump.decisions.stage)
            if last and blocks_have_arrived(scenario, jump.decisions, self.record.error(jump)):
                return jump.j
        return None

    def _play(self, jump: Jump) -> Array:
        """Play the round that led to a jump, and return each robot's mark."""
        assert jump.marks is not None
        marks = jump.marks.copy()
        now = jump.t
        held = np.isin(marks, (Mark.BENCHED, Mark.LAGGING, Mark.NO_POSE))  # whatever the gain
        if not self.changed:  # whether a held block had come, or still counted, is as recorded
            held |= marks == Mark.UNSENT
            held[[i for i, late in jump.waited.items() if jump.quiet.keys() & set(late)]] = True
        unheard = np.isin(marks, (Mark.MISSED, Mark.SILENT))
        if not self.changed:  # a block that went ahead counts, though its robot missed the trigger
            ahead = [robot for robot in jump.volunteers if robot not in jump.quiet]
            held[ahead] |= unheard[ahead]
        benched = tuple(np.flatnonzero(held).tolist())
        trigger = Trigger(self._run, jump.j, jump.j - 1, Phase.RUNNING, jump.period, 0, benched)
        trigger.absent = jump.absent
        trigger.decisions = jump.decisions
        trigger.snapshot = jump.snapshot
        trigger.quiet = jump.quiet
        heard = self._heard
        self._heard = self._state(trigger.round)
        if self.changed:
            self._decide_anew(trigger, heard)
        elif jump.guessed:
            trigger.snapshot = heard.snapshot(self._scenario.limits, 1)
        self._decisions = trigger.decisions
        blocks = {}
        for robot, agent in enumerate(self._agents):
            if unheard[robot] and not held[robot]:
                continue
            blocks[robot] = block = agent.on_trigger(trigger, now)
            if block and not block.unasked:
                self._held[robot] = block
            if block and self.changed:
                self._coordinator.talk.on_block(robot, block)
        for robot in blocks:
            agent = self._agents[robot]
            for other in agent.neighbourhood.needed:
                if (block := self._held.get(other)) and other not in jump.waited.get(robot, ()):
                    agent.on_block(other, block, now)
            if self.changed and (offer := agent.offer()):
                self._coordinator.talk.on_block(robot, offer)
            account = agent.account
            if not held[robot]:
                marks[robot] = (
                    account.mark if account and account.round == trigger.round else Mark.WAITED
                )
        if not self.changed:
            self._spread_doubt(jump, trigger, marks)
        return marks

    def _decide_anew(self, trigger: Trigger, heard: TeamState) -> None:
        """Have the other scenario's timer decide a round, from what the recorded one was told."""
        coordinator = self._coordinator
        self._events.repeat(trigger.round, trigger.decisions, coordinator, heard)
        seen = trigger.decisions.seen if self._scenario.limits.radius else ()
        told = RoundBegins(trigger.round, trigger.period, heard, absent=trigger.absent, seen=seen)
        round = coordinator.begin_round(told._replace(called=trigger.absent))
        trigger.decisions = round.decisions
        trigger.snapshot = round.snapshot
        trigger.quiet = dict(round.quiet)
        trigger.absent = {robot: tuple(self._agents[robot].x) for robot in trigger.absent}
        self._heard = self._heard.holding(heard, round.quiet, self._scenario.team)
        coordinator.apply(RoundHeard(trigger.round, self._heard, None))

    def _spread_doubt(self, jump: Jump, trigger: Trigger, replayed: Array) -> None:
        """Find the robots whose steps in a round rested on something unrecorded.

        A robot that sat the round out, in the record and in the `replayed` marks, read no block.
        Nobody reads an absent robot's block either, since the trigger says where it is.
        """
        assert jump.marks is not None
        everyone = set(range(len(self._agents)))
        talkers = everyone - trigger.quiet.keys()
        self._sure_held = (self._sure_held - talkers) | (talkers - self._unsure)
        doubted = everyone - self._sure_held - jump.absent.keys()
        anyone_absent = jump.absent or Mark.ABSENT in jump.marks
        trigger_matters = trigger.snapshot or self._scenario.mission.steerable or anyone_absent
        for robot in np.flatnonzero(np.minimum(jump.marks, replayed) < Mark.WAITED).tolist():
            read = {robot, *self._agents[robot].neighbourhood.needed}
            unseen = jump.marks[robot] == Mark.UNSEEN
            if unseen or doubted & read or (jump.guessed and trigger_matters):
                self._unsure.add(robot)

    def _state(self, number: int) -> TeamState:
        """Return what the agents would send in a round."""
        return team_state(
            self._scenario, [agent.block(self._run, number) for agent in self._agents]
        )

    def _restore(self, robot: int, x: Array, jump: Jump) -> None:
        """Put an agent at x, with what came with its recorded block."""
        agent = self._agents[robot]
        agent.reset_block(x, Intent() if self.changed else jump.intents.get(robot, Intent()))
        if jump.moves is not None and not self.changed:
            agent.move = jump.j, jump.moves[self._scenario.team.block(robot)]

    def _compare(self, jump: Jump, quiet: Collection[int]) -> None:
        """Compare the blocks at a jump. Of those `quiet` from it on, only x was recorded."""
        team = self._scenario.team
        for robot, agent in enumerate(self._agents):
            recorded = jump.x[team.block(robot)]
            gone = jump.marks is not None and jump.marks[robot] in (Mark.ABSENT, Mark.SILENT)
            if robot in jump.unknown and gone:
                self.silent[team.names[robot]] += 1
            elif robot in jump.unknown:
                self.unchecked += 1
            elif not self.changed and robot in quiet and robot in {*self._unsure, *jump.reset}:
                self.unchecked += 1
                self._unsure.add(robot)
            elif not self.changed and (robot in self._unsure or robot in jump.reset):
                self.unchecked += 1
                self._unsure.discard(robot)
                self._restore(robot, recorded, jump)
            else:
                self.checked += 1
                distance = math.dist(recorded, agent.x)
                self.max_difference = max(self.max_difference, distance)
                if distance > TOLERANCE and not self.first_difference:
                    self.first_difference = Difference(jump.j, team.names[robot], distance)

    def _faults(self, number: int) -> dict[int, str]:
        accounts = enumerate(agent.account for agent in self._agents)
        return {robot: a.fault for robot, a in accounts if a and a.fault and a.round == number}

    def _keep(self, jump: Jump, marks: "Array | None") -> None:
        state = self._state(jump.j)
        decisions = self._decisions
        x = state.x
        value = self._scenario.mission.task(decisions, frozenset(jump.absent)).evaluate(x)[0]
        behind = state.behind(decisions.frames(len(self._agents)), self._scenario.limits.pad)
        self.record.append(
            Jump(
                jump.j,
                jump.t,
                x,
                value,
                jump.period,
                marks,
                jump.absent,
                decisions=decisions,
                moves=state.moves,
                behind=behind,
                quiet=self._coordinator.talk.quiet if self.changed else jump.quiet,
                faults=self._faults(jump.j - 1),
                volunteers=() if self.changed else jump.volunteers,
            )
        )
