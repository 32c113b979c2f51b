"""One run, read out of a bag: its record, and the timing that only a bag shows."""

import math
import struct
from array import array
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from hybrid_gd_ros.analysis.bags.reader import Bag, expand
from hybrid_gd_ros.analysis.bags.runs import (
    BagIndex,
    FoundRun,
    choose,
    decode,
    index_bag,
    scenario_of,
)
from hybrid_gd_ros.analysis.bags.storage import Topic
from hybrid_gd_ros.analysis.record.bodies import AFTER_END
from hybrid_gd_ros.analysis.record.builder import RecordBuilder
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.geometry.polygon import least_separation
from hybrid_gd_ros.logic.messages import HEARTBEAT, Phase
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.fields import Malformed, seconds
from hybrid_gd_ros.logic.wire.heartbeats import read_heartbeat
from hybrid_gd_ros.logic.wire.topics import TRUTH
from hybrid_gd_ros.scenario.scenario import Scenario

_STAMPS = (struct.Struct(">iI"), struct.Struct("<iI"))  # by CDR's byte-order flag


def _series() -> "array[float]":
    return array("f")


@dataclass
class RobotTiming:
    """Samples [s], [m]. Each is a difference on one clock, so clock offsets cancel."""

    latency: "array[float]" = field(default_factory=_series)  # trigger to block, at the recorder
    wait: "array[float]" = field(default_factory=_series)  # trigger to last block, at the robot
    ticks: "array[float]" = field(default_factory=_series)  # between the setpoints' stamps
    tracking: "array[float]" = field(default_factory=_series)  # from the setpoint to the body
    stamp: float = math.nan
    setpoint: tuple[Topic, int, bytes] | None = None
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
        self.builder = RecordBuilder(self.record)
        self.robots = [RobotTiming() for _ in scenario.team.names]
        self.overshoot = _series()  # [s] by which triggers were further apart than their periods
        self.closest_bodies = math.inf  # [m] between two believed centres
        self.least_body_gap = math.inf  # [m] between two believed outlines
        self.braked: set[tuple[int, int]] = set()  # each robot and round in which a lidar did
        self.malformed = 0
        self._triggers: dict[tuple[int, int], int] = {}
        self._last_trigger = (-2, "", 0.0, 0.0)  # round, timer, stamp, period
        self._bodies: dict[int, Array] = {}
        self._bodies_checked = 0
        self._true: dict[int, Array] = {}
        self._ended = math.inf  # [ns] when the run's end was first told

    @property
    def truth(self) -> dict[str, list[Array]] | None:
        """Where the bodies truly ended, if a simulator told that of each."""
        whole = len(self._true) == len(self.robots)
        return {"positions": [self._true[i] for i in sorted(self._true)]} if whole else None

    def read(self, bag: Bag, progress: Callable[[str], None]) -> None:
        """Make the second pass."""
        topics = self.run.topics
        team = self.scenario.team
        handlers: dict[str, Callable[[Topic, int, bytes], None]] = {
            topics.team("trigger"): self._on_trigger
        }
        if any(base.scan_topic for base in self.scenario.bases):
            handlers[topics.team("status")] = self._on_heartbeat
        for robot, name in enumerate(team.names):
            handlers[topics.robot(name, "block")] = partial(self._on_block, robot)
            handlers[topics.robot(name, "setpoint")] = partial(
                self._on_setpoint, self.robots[robot]
            )
            handlers[topics.robot(name, "body")] = partial(self._on_body, robot)
            handlers[topics.robot(name, TRUTH)] = partial(self._on_truth, robot)
        types = topics.recorded(team.names, bodies=bool(self.scenario.bases))
        known = {Topic(name, types[name]): take for name, take in handlers.items() if name in types}
        total = sum(self.index.counts.values())
        for count, (topic, nanoseconds, data) in enumerate(bag.messages()):
            if take := known.get(topic):
                try:
                    take(topic, nanoseconds, data)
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
        if self.malformed:
            self.notes.append(f"Malformed messages were left out: {self.malformed:,}.")

    def _on_trigger(self, topic: Topic, nanoseconds: int, data: bytes) -> None:
        message = decode(topic, data)
        if labels.read_run(message.source).id != self.run.id:
            return
        trigger = labels.read_trigger(message, self.scenario.team)
        self.builder.on_trigger(trigger)
        self._ended = min(self._ended, nanoseconds) if trigger.end else math.inf
        if trigger.phase is not Phase.RUNNING:
            self._last_trigger = (-2, "", 0.0, 0.0)
            return
        self._triggers[trigger.round, trigger.copy] = nanoseconds
        if len(self._triggers) > 200:
            del self._triggers[next(iter(self._triggers))]
        if not trigger.copy:
            number, timer, stamp, period = self._last_trigger
            now = seconds(message.header.stamp)
            if (number + 1, timer) == (trigger.round, trigger.run.timer):
                self.overshoot.append(now - stamp - period)
            self._last_trigger = trigger.round, trigger.run.timer, now, trigger.period

    def _on_block(self, robot: int, topic: Topic, nanoseconds: int, data: bytes) -> None:
        message = decode(topic, data)
        timing = self.robots[robot]
        if f" run={self.run.id} " not in message.header.frame_id:
            return
        block = labels.read_block(message, robot, self.scenario.team)
        self.builder.on_block(robot, block)
        if block.running and block.round > timing.round:
            timing.round = block.round
            if (asked := self._triggers.get((block.round, block.copy))) is not None:
                timing.latency.append((nanoseconds - asked) * 1e-9)
            if block.account and block.account.delay is not None:
                timing.wait.append(block.account.delay)

    def _on_heartbeat(self, topic: Topic, nanoseconds: int, data: bytes) -> None:
        """A follower tells of braking up to a heartbeat late, and its body lags for as long."""
        if not self.run.first <= nanoseconds <= self.run.last or b"braked" not in expand(data):
            return
        beat = read_heartbeat(decode(topic, data))
        if beat.sighting.braked:
            robot = self.scenario.team.index[beat.name]
            now = self.robots[robot].round
            span = math.ceil(HEARTBEAT / self.scenario.schedule.tau_min)
            self.braked.update((robot, number) for number in range(now - span, now + 2 * span))

    def _on_setpoint(
        self, timing: RobotTiming, topic: Topic, nanoseconds: int, data: bytes
    ) -> None:
        """Read only the stamp: most of a bag is setpoints."""
        if self.run.first <= nanoseconds <= self.run.last:
            data = expand(data)
            sec, nanosec = _STAMPS[data[1] & 1].unpack_from(data, 4)
            stamp = sec + nanosec * 1e-9
            if stamp > timing.stamp:
                timing.ticks.append(stamp - timing.stamp)
            timing.stamp = stamp
            timing.setpoint = (topic, nanoseconds, data)

    def _on_truth(self, robot: int, topic: Topic, nanoseconds: int, data: bytes) -> None:
        """Bodies get a while to settle after the end. Later, someone may move them."""
        if self.run.first <= nanoseconds <= min(self.run.last, self._ended + AFTER_END * 1e9):
            self._true[robot] = labels.read_body(decode(topic, data))

    def _on_body(self, robot: int, topic: Topic, nanoseconds: int, data: bytes) -> None:
        if not self.run.first <= nanoseconds <= self.run.last or self.robots[robot].round < 0:
            return
        timing = self.robots[robot]
        self._bodies[robot] = body = labels.read_body(decode(topic, data))
        if timing.setpoint and nanoseconds - timing.setpoint[1] < 2e8:
            with suppress(Malformed):
                setpoint = labels.read_setpoint(decode(*timing.setpoint[::2]), 2)
                timing.tracking.append(math.dist(body, setpoint))
            timing.setpoint = None
        if nanoseconds - self._bodies_checked > 5e7:
            self._bodies_checked = nanoseconds
            bodies = np.array(list(self._bodies.values()))
            radii = self.scenario.limits.radii[list(self._bodies)]
            self.least_body_gap = min(self.least_body_gap, least_separation(bodies, bodies, radii))
            self.closest_bodies = min(self.closest_bodies, least_separation(bodies, bodies))


def read_recording(
    path: Path,
    given: Scenario | None = None,
    run: str | None = None,
    progress: Callable[[str], None] = lambda _: None,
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
        recording.read(bag, progress)
    return recording
