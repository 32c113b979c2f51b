"""Whose blocks an agent needs, whom it listens to, and what it has heard from them."""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.logic.agent.inbox import Inbox
from hybrid_gd_ros.logic.messages import Block, Trigger
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.logic.step.stages.safety import hearing_range
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

LEAD = 1.5  # [s] before two robots can be near, at which they subscribe; discovery takes time


class Neighbourhood:
    """The robots that its gradient reads, and with a `radius` those that may be near."""

    def __init__(self, scenario: Scenario, robot: int) -> None:
        self._scenario = scenario
        self._robot = robot
        self._graphs = [
            scenario.mission.neighbours(robot, k) for k in range(len(scenario.mission.stages))
        ]
        self._always = sorted(set().union(*self._graphs))  # it listens to these in every stage
        self._step = scenario.limits.reach(scenario.schedule.tau_max)
        self._range = hearing_range(
            scenario.limits, scenario.limits.reach(scenario.schedule.tau_max)
        )
        self.needed = self._graphs[0]
        self._near: set[int] = set()  # for which only this round's block will do
        self.inboxes = {other: Inbox() for other in self._always}  # of those that it listens to
        start = TeamState.at_start(scenario)
        self.update(
            start.snapshot(scenario.limits, 0), start.x[scenario.team.block(robot)], Decisions()
        )

    def update(self, snapshot: Snapshot | None, x: Array, decisions: Decisions) -> None:
        """Work out from a trigger's snapshot who may be near to block x."""
        limits = self._scenario.limits
        self.needed = self._graphs[min(decisions.stage, len(self._graphs) - 1)]
        if decisions.others:
            self.needed = self._scenario.mission.neighbours(self._robot, split=True)
        if snapshot is None or limits.unbounded:
            return
        gaps = snapshot.least_gaps(complex(*x), self._step)
        gaps = (gaps - self._range) / (2 * limits.max_speed)  # [s] until it could be near
        self._near = set(np.flatnonzero(gaps < 0).tolist())
        gaps[self._always] = np.minimum(gaps[self._always], 0)
        gaps[self.needed] = -1
        gaps[self._robot] = np.inf
        self.needed = np.flatnonzero(gaps < 0).tolist()
        self.inboxes = {
            other: self.inboxes.get(other) or Inbox()
            for other in np.flatnonzero(gaps < 2 * LEAD).tolist()
            if other in self.inboxes or gaps[other] < LEAD
        }

    def clear(self) -> None:
        """Forget every block."""
        self.inboxes = {other: Inbox() for other in self.inboxes}

    def missing(self, trigger: Trigger) -> tuple[int, ...]:
        """Return the robots whose blocks for a round are needed and have not come."""
        return tuple(
            other
            for other in self.needed
            if other not in trigger.absent and not self._block(other, trigger)
        )

    def lost(self, trigger: Trigger) -> dict[int, int]:
        """Return the robots whose blocks a repeat would bring, each with the round wanted."""
        wanted = {other: trigger.quiet.get(other, trigger.round) for other in self.missing(trigger)}
        return {other: n for other, n in wanted.items() if n not in self.inboxes[other].blocks}

    def unheard(self, trigger: Trigger) -> list[int]:
        """Return the needed robots that have sent nothing at all."""
        return [i for i in self.needed if not (self.inboxes[i].incarnation or i in trigger.absent)]

    def blocks(self, trigger: Trigger) -> dict[int, Block]:
        """Return the needed blocks of a round, once none is missing."""
        present = (other for other in self.needed if other not in trigger.absent)
        return {other: block for other in present if (block := self._block(other, trigger))}

    def _block(self, other: int, trigger: Trigger) -> Block | None:
        """Return the block that the trigger names for a robot, and never one that was replaced.

        A held block will not do for a robot that may be near, whatever the timer thinks.
        """
        inbox = self.inboxes[other]
        number = trigger.quiet.get(other, trigger.round)
        if number < trigger.round and (other in self._near or number < inbox.moved):
            return None
        named = other in trigger.early or other in trigger.quiet
        return inbox.blocks.get(number) or (inbox.offers.get(number) if named else None)
