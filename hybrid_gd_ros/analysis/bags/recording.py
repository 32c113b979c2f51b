"""One run, read out of a bag: its record, and the timing that only a bag shows."""

import math
import struct
from array import array
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from hybrid_gd_ros.analysis.bags.clock import Gaps, RecorderClock, breaks_in_words
from hybrid_gd_ros.analysis.bags.reader import Bag, expand
from hybrid_gd_ros.analysis.bags.runs import (
    BagIndex,
    FoundRun,
    choose,
    decode,
    index_bag,
    scenario_of,
)
from hybrid_gd_ros.analysis.bags.samples import Samples
from hybrid_gd_ros.analysis.bags.storage import Topic
from hybrid_gd_ros.analysis.bags.tracks import Nearness, nearness
from hybrid_gd_ros.analysis.record.bodies import AFTER_END
from hybrid_gd_ros.analysis.record.builder import RecordBuilder
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.phrases import counted, duration, listed
from hybrid_gd_ros.logic.messages import HEARTBEAT, Phase
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.fields import Malformed, seconds
from hybrid_gd_ros.logic.wire.heartbeats import read_heartbeat
from hybrid_gd_ros.logic.wire.packing import TriggerReader
from hybrid_gd_ros.logic.wire.topics import (
    COMMAND,
    COMMAND_TYPES,
    JOINT_STATE,
    POSE,
    TEAM_TOPICS,
    TRUTH,
)
from hybrid_gd_ros.scenario.scenario import Scenario

_STAMPS = (struct.Struct(">iI"), struct.Struct("<iI"))  # by CDR's byte-order flag
Handler = Callable[[Topic, bytes], None]


def _series() -> "array[float]":
    return array("f")


@dataclass
class RobotTiming:
    """Samples [s], [m]. Each is a difference on one clock, so clock offsets cancel."""

    latency: "array[float]" = field(default_factory=_series)  # trigger to block, at the recorder
    wait: "array[float]" = field(default_factory=_series)  # trigger to last block, at the robot
    ticks: "array[float]" = field(default_factory=_series)  # between the setpoints' stamps
    tracking: "array[float]" = field(default_factory=_series)  # from the setpoint to the body
    setpoints: Gaps = field(default_factory=Gaps)
    setpoint: tuple[Topic, float, bytes] | None = None  # the last, and when it was heard
    round: int = -1


class Recording:
    """Takes a run's messages one by one, and keeps no more than a few numbers of each."""

    def __init__(
        self, scenario: Scenario, run: FoundRun, found: BagIndex, notes: list[str]
    ) -> None:
        self.scenario = scenario
        self.run = run
        self.index = found
        self.notes = notes
        self.foreign = scenario.fingerprint != run.fingerprint  # it is not the one that was run
        self.record = Record(scenario, keep=10**9)
        self.record.from_bag = True
        self.record.notes = notes
        self.samples = Samples(scenario.team)
        self.builder = RecordBuilder(self.record)
        self.robots = [RobotTiming() for _ in scenario.team.names]
        self.overshoot = _series()  # [s] by which triggers were further apart than their periods
        self.braked: set[tuple[int, int]] = set()  # each robot and round in which a lidar did
        self.malformed = 0
        self._read_trigger = TriggerReader(scenario.team)
        self._clock = RecorderClock(scenario.schedule.tau_max + HEARTBEAT)
        self._leaps: list[float] = []  # [s] of the recorder's clock
        self._triggers: dict[tuple[int, int], float] = {}  # when each round's copies were heard
        self._began: dict[int, float] = {}  # when each round's first trigger was heard
        self._trigger_gaps = Gaps()
        self._last_trigger = (-2, "", 0.0)  # round, timer, period
        self._ended = math.inf  # when the run's end was first told

    @property
    def truth(self) -> dict[str, list[Array]] | None:
        """Where the bodies truly ended, if the bag has that and the last blocks.

        Bodies get a while to settle after the end. Later, someone may move them.
        """
        last_round = max(self._began.values(), default=math.inf)
        positions = []
        for track in self.samples.tracks["true_poses"]:
            times, poses = track.rows()
            late = (last_round - HEARTBEAT <= times) & (times <= self._ended + AFTER_END)
            positions += list(poses[late][-1:, :2])
        whole = len(positions) == len(self.robots) and self.record.jumps[-1].known
        return {"positions": positions} if whole else None

    @cached_property
    def nearness(self) -> Nearness:
        """How near the believed bodies came, from the first round on."""
        rounds = list(self._began.values()) or [self._clock.now]
        tracks = self.samples.tracks["bodies"]
        return nearness(tracks, self.scenario.limits.radii, min(rounds), max(rounds))

    def _handlers(self, tables: bool) -> tuple[dict[Topic, Handler], dict[Topic, Handler]]:
        """Return who takes the topics whose messages name their run, and who takes the rest."""
        topics = self.run.topics
        labelled: dict[Topic, Handler] = {}
        labelled[Topic(topics.team("trigger"), TEAM_TOPICS["trigger"])] = self._on_trigger
        plain: dict[Topic, Handler] = {}
        if any(base.scan_topic for base in self.scenario.bases):
            plain[Topic(topics.team("status"), TEAM_TOPICS["status"])] = self._on_heartbeat
        for robot, name in enumerate(self.scenario.team.names):
            own = partial(topics.robot, name)
            labelled[Topic(own("block"), JOINT_STATE)] = partial(self._on_block, robot)
            plain[Topic(own("setpoint"), JOINT_STATE)] = partial(self._on_setpoint, robot, tables)
            if not self.scenario.bases:
                continue
            plain[Topic(own("body"), POSE)] = partial(self._on_body, robot)
            plain[Topic(own(TRUTH), POSE)] = partial(self._on_truth, robot)
            commands = (COMMAND, self.scenario.bases[robot].cmd_vel_topic) if tables else ()
            for topic, kind in product(commands, COMMAND_TYPES):
                plain[Topic(own(topic), kind)] = partial(self._on_command, robot)
        return labelled, plain

    def read(self, bag: Bag, progress: Callable[[str], None], *, tables: bool) -> None:
        """Make the second pass. With `tables`, keep every message's numbers for the record."""
        topics = self.run.topics
        labelled, plain = self._handlers(tables)
        known = labelled | plain
        total = sum(self.index.counts.values())
        for count, (topic, nanoseconds, data) in enumerate(bag.messages()):
            inside = self.run.first <= count <= self.run.last
            if (leap := self._clock.advance(nanoseconds)) and inside and self._began:
                self._on_break(leap)
            if tables and inside:
                self.samples.add_message(topic, self._clock.now, len(data))
            if take := (known if inside else labelled).get(topic):
                try:
                    take(topic, data)
                except (ValueError, struct.error, LookupError):
                    self.malformed += 1
            if not count % 20_000:
                progress(f"reading the run: {count / total:.0%}")
        if not self.builder.close():
            remedy = (
                "Check the scenario's names and block sizes"
                if self.malformed or self.foreign
                else f"Record {topics.robot('ROBOT', 'block')} too"
            )
            raise InputError(
                f"{bag.path} holds triggers, but no blocks of the scenario's robots. {remedy}."
            )
        self.notes += [*self._gaps(), *self._doubts()]
        if tables:
            self.record.samples = self.samples.tables(topics, self.run_time, self._clock.epoch)

    def run_time(self, times: Array) -> Array:
        """Turn the recorder's times into the record's t, by the triggers around each."""
        rounds = [jump for jump in self.record.jumps if jump.j in self._began]
        heard = np.maximum.accumulate([self._began[jump.j] for jump in rounds] or [0.0])
        t = [jump.t for jump in rounds] or [self.record.jumps[0].t]
        return np.interp(times, heard, t) + (times - np.clip(times, heard[0], heard[-1]))

    def _gaps(self) -> list[str]:
        """Say which triggers and blocks the bag lacks."""
        jumps = self.record.jumps
        builder = self.builder
        notes = []
        if jumps[0].j:
            notes.append(
                f"The bag begins mid-run: it has the whole team from round {jumps[0].j:,}."
            )
        if builder.unheard_triggers or builder.unheard_blocks.any():
            notes.append(
                f"The recorder missed {counted(builder.unheard_triggers, 'trigger')} and "
                f"{counted(builder.unheard_blocks.sum(), 'block')}. No robot is blamed for those."
            )
        if any(a.guessed and a.decisions.stages != b.decisions.stages for a, b in pairwise(jumps)):
            notes.append("So a stage or order may have begun earlier than is shown.")
        if unknown := sum(not jump.known for jump in jumps):
            notes.append(
                f"At {counted(unknown, 'jump')} a block is unknown, so nothing was checked there."
            )
        team = self.scenario.team
        topics = self.run.topics
        unheard = [robot for robot in jumps[-1].unknown if self.robots[robot].round < 0]
        if lacking := listed(topics.robot(team.names[robot], "block") for robot in unheard):
            notes.append(f"The bag has no block of this run on {lacking}.")
        if names := listed(
            team.names[robot] for robot in jumps[-1].unknown if robot not in unheard
        ):
            notes.append(f"The last block of {names} is the last one heard.")
        if not jumps[-1].known:
            notes.append("So L and the distance to the minimiser at the end are unknown.")
        return notes

    def _doubts(self) -> list[str]:
        """Say what was left out of the figures, and why."""
        notes = breaks_in_words(self._leaps)
        if self.malformed:
            notes.append(f"Malformed messages were left out: {self.malformed:,}.")
        if doubted := self._trigger_gaps.doubted:
            notes.append(
                f"The timer's clock and the recorder's disagree on {counted(doubted, 'period')}, "
                "so the timer's lateness leaves those out."
            )
        silent = sum(leap for leap in self._leaps if leap > 0) + 1  # what those notes cover
        unknown = zip(self.scenario.team.names, self.nearness.unknown, strict=True)
        lacking = listed(f"{name} for {duration(s)}" for name, s in unknown if s > silent)
        if lacking and self.scenario.bases:
            notes.append(f"The bag has no pose of {lacking}. The closest bodies leave that out.")
        return notes

    def _on_break(self, leap: float) -> None:
        self._leaps.append(leap)
        self._triggers.clear()
        self._trigger_gaps.forget()
        for timing in self.robots:
            timing.setpoints.forget()
            timing.setpoint = None

    def _on_trigger(self, topic: Topic, data: bytes) -> None:
        message = decode(topic, data)
        if labels.read_run(message.source).id != self.run.id:
            return
        if not (trigger := self._read_trigger(message)):
            return
        self.builder.on_trigger(trigger)
        self._ended = min(self._ended, self._clock.now) if trigger.end else math.inf
        if trigger.phase is not Phase.RUNNING:
            self._last_trigger = (-2, "", 0.0)
            return
        now = self._clock.now
        self._began.setdefault(trigger.round, now)
        self._triggers[trigger.round, trigger.copy] = now
        if len(self._triggers) > 200:
            del self._triggers[next(iter(self._triggers))]
        if not trigger.copy:
            number, timer, period = self._last_trigger
            if (number + 1, timer) != (trigger.round, trigger.run.timer):
                self._trigger_gaps.forget()
            if (gap := self._trigger_gaps.measure(seconds(message.header.stamp), now)) is not None:
                self.overshoot.append(gap - period - trigger.paused)
            self._last_trigger = trigger.round, trigger.run.timer, trigger.period

    def _on_block(self, robot: int, topic: Topic, data: bytes) -> None:
        message = decode(topic, data)
        timing = self.robots[robot]
        if f" run={self.run.id} " not in message.header.frame_id:
            return
        block = labels.read_block(message, robot, self.scenario.team)
        self.builder.on_block(robot, block)
        if block.running and not block.past and block.round > timing.round:
            timing.round = block.round
            if (asked := self._triggers.get((block.round, block.copy))) is not None:
                timing.latency.append(self._clock.now - asked)
            if block.account and block.account.delay is not None:
                timing.wait.append(block.account.delay)

    def _on_heartbeat(self, topic: Topic, data: bytes) -> None:
        """A follower tells of braking up to a heartbeat late, and its body lags for as long."""
        if b"braked" not in expand(data):
            return
        beat = read_heartbeat(decode(topic, data))
        if beat.sighting.braked:
            robot = self.scenario.team.index[beat.name]
            now = self.robots[robot].round
            span = math.ceil(HEARTBEAT / self.scenario.schedule.tau_min)
            self.braked.update((robot, number) for number in range(now - span, now + 2 * span))

    def _on_setpoint(self, robot: int, whole: bool, topic: Topic, data: bytes) -> None:
        """Unless it is wanted whole, read only the stamp: most of a bag is setpoints."""
        timing = self.robots[robot]
        now = self._clock.now
        data = expand(data)
        sec, nanosec = _STAMPS[data[1] & 1].unpack_from(data, 4)
        if (gap := timing.setpoints.measure(sec + nanosec * 1e-9, now)) and gap > 0:
            timing.ticks.append(gap)
        timing.setpoint = (topic, now, data)
        if whole:
            self.samples.add_setpoint(robot, now, decode(topic, data))

    def _on_body(self, robot: int, topic: Topic, data: bytes) -> None:
        timing = self.robots[robot]
        message = decode(topic, data)
        self.samples.add_pose("bodies", robot, self._clock.now, message)
        if timing.round >= 0 and timing.setpoint and self._clock.now - timing.setpoint[1] < 0.2:
            with suppress(Malformed):
                setpoint = labels.read_setpoint(decode(*timing.setpoint[::2]), 2)
                timing.tracking.append(math.dist(labels.read_body(message), setpoint))
            timing.setpoint = None

    def _on_truth(self, robot: int, topic: Topic, data: bytes) -> None:
        self.samples.add_pose("true_poses", robot, self._clock.now, decode(topic, data))

    def _on_command(self, robot: int, topic: Topic, data: bytes) -> None:
        self.samples.add_command(robot, self._clock.now, decode(topic, data))


def read_recording(
    path: Path,
    given: Scenario | None = None,
    run: str | None = None,
    progress: Callable[[str], None] = lambda _: None,
    *,
    tables: bool = False,
) -> Recording:
    """Read one run of a bag.

    Raises:
        InputError: It is no bag, holds no run, or lacks the scenario and none is given.
    """
    with Bag(path) as bag:
        progress("looking for runs")
        found = index_bag(bag)
        chosen = choose(bag, found, run)
        recording = Recording(scenario_of(bag, chosen, given), chosen, found, bag.notes)
        recording.read(bag, progress, tables=tables)
    return recording
