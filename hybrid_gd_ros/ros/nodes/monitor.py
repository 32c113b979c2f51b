"""The monitor node."""

import json
import math
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from hybrid_gd_ros.analysis.bags.tracks import Track, nearness
from hybrid_gd_ros.analysis.record.bodies import AFTER_END, body_keys
from hybrid_gd_ros.analysis.record.builder import RecordBuilder
from hybrid_gd_ros.analysis.record.outcome import describe
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.errors import RunError
from hybrid_gd_ros.common.progress import ProgressLine
from hybrid_gd_ros.logic.arrival import Approach
from hybrid_gd_ros.logic.messages import Block, Heartbeat, Phase, Trigger
from hybrid_gd_ros.logic.team_status import TeamStatus, progress_line
from hybrid_gd_ros.logic.wire.heartbeats import HeartbeatReader
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.listener import Listener
from hybrid_gd_ros.ros.runtime.messages import status_of
from hybrid_gd_ros.ros.runtime.scheduler import Alarm
from hybrid_gd_ros.ros.runtime.truth import TruthListener

KEPT = 20.0  # [s] of poses, after which they are compared and dropped


class MonitorNode(Listener):
    """Shows progress, publishes /diagnostics, and sums a run up."""

    NAME = "monitor"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        self._exit = self.parameter("exit_at_end", False, "Exit once the run has ended.")
        self._result = self.parameter("result", "", "A file for the summary as JSON, not the log.")
        self._patience = self.parameter(
            "patience", 0.0, "Fail if no round has begun after this long [s]; 0 waits for ever."
        )
        self._status = TeamStatus()
        self._progress = ProgressLine(quiet=0)
        self._builder: RecordBuilder | None = None
        self._closest = math.inf
        self._tracks = [Track(2) for _ in self.team.names]
        self._ended = math.inf
        self._waited = 0.0
        self._approach = Approach(self.scenario.limits.margin)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", qos.RELIABLE)
        status = self.topics.team("status")
        self.listen(DiagnosticArray, status, HeartbeatReader(), self._on_beat, qos.LISTENER)
        self._truth = TruthListener(self) if self.scenario.bases else None
        self._warnings: dict[str, str] = {}
        self.every(0.1, self._watch)
        self.every(KEPT, self._compare_bodies)
        if self.simulated:
            Alarm(self.simulated.real_time, self._watch, 1.0)  # to say that it is paused
        self.every(1.0, self._diagnose)
        self.keep_beating(self._heartbeat)

    def on_trigger(self, trigger: Trigger) -> None:
        if not self.trigger or trigger.run.id != self.trigger.run.id:
            self._builder = RecordBuilder(Record(self.scenario, keep=8))
            self._compare_bodies()
            self._closest = math.inf
            self._approach = Approach(self.scenario.limits.margin)
            self.blocks.clear()
            self._warnings.clear()
        if self._builder:
            self._builder.on_trigger(trigger)
        self._ended = min(self._ended, self.now()) if trigger.end else math.inf

    def on_block(self, robot: int, block: Block) -> None:
        if self._builder:
            self._builder.on_block(robot, block)

    def on_body(self, robot: int, stamp: float) -> None:
        self._tracks[robot].add(self.now(), stamp, self.bodies[robot].tolist())

    def _compare_bodies(self) -> None:
        limits = self.scenario.limits
        if limits.radius:
            near = nearness(self._tracks, limits.radii, 0, self.now())
            self._closest = min(self._closest, near.centres)
        self._tracks = [Track(2) for _ in self._tracks]

    def close(self) -> None:
        """Sum up the run, as far as it went."""
        self._progress.clear()
        record = self._builder and self._builder.close()
        self._builder = None
        if not record:
            return
        summary: dict[str, Any] = record.summary()
        self._compare_bodies()
        if self._closest < math.inf:
            summary["min_body_separation"] = self._closest
        if self._truth:
            try:
                summary |= body_keys(record, self._truth.last())
            except (ValueError, LookupError, TypeError, OverflowError):  # what it told is malformed
                summary |= body_keys(record, None)
            summary["warnings"] = {
                n: self._warnings[n] for n in self.team.names if self._warnings.get(n)
            }
        if self._result:
            Path(self._result).write_text(json.dumps(summary))
        else:
            self.get_logger().info(describe(summary, self.scenario))

    def _on_beat(self, beat: Heartbeat) -> None:
        if beat.role == "follower" and beat.name in self.team.index:
            self._warnings[beat.name] = beat.warning
        self._status.on_heartbeat(beat, self.now())

    def _heartbeat(self, now: float) -> Heartbeat:
        ready = len(self.blocks) == len(self.team)
        return Heartbeat(self.NAME, "", self.instance, self.scenario.fingerprint, ready)

    def _watch(self) -> None:
        if self._builder and self.trigger and self.trigger.end:
            gaps = {i: math.dist(at, self.blocks.get(i, at)) for i, at in self.bodies.items()}
            there = [self._approach.has_arrived(i, gap, self.now()) for i, gap in gaps.items()]
            settled = self._builder.has_round(self.trigger.round) and all(there)
            rest = 0.3 + self.scenario.physics.command_delay
            if self.now() - self._ended > (rest if settled else AFTER_END):
                self.close()
                self.done = self._exit
        elif self._builder or not self.trigger:
            remark = self.simulated.remark() if self.simulated else ""
            self._progress.show(f"{self._state()}   {remark}".rstrip())

    def _state(self) -> str:
        timer = self._status.timer(self.now())
        if not timer:
            return "waiting for the timer"
        if not self.trigger or self.trigger.phase is not Phase.RUNNING:
            return f"{timer.phase.value}: {timer.problem or 'the team is ready'}"
        return progress_line(self.trigger.round, timer)

    def _diagnose(self) -> None:
        statuses = []
        for role, name, problem, beat, resting in self._status.rows(self.now()):
            statuses.append(status_of(beat or Heartbeat(role, name, "", ""), problem))
            if resting and not problem:
                statuses[-1].level = DiagnosticStatus.OK
            elif not beat:
                statuses[-1].level = DiagnosticStatus.STALE
        self.send(self._diagnostics, DiagnosticArray(status=statuses))
        if not self.trigger or (self.trigger.phase is Phase.WAITING and not self.trigger.round):
            self._waited += 1
            if self._waited > self._patience > 0:
                raise RunError(f"No round began in {self._patience:g} s; {self._state()}.")
