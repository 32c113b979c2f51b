"""Which run a timer leads: a new one, or the one that a dead timer left."""

from collections.abc import Sequence
from typing import NamedTuple

from hybrid_gd_ros.logic.messages import Heartbeat, Phase, Run
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario


class Handover(NamedTuple):
    """Where a run stands, as its agents remember it."""

    round: int = 0  # the next one
    stopped: bool = False
    decisions: Decisions | None = None  # None where they must be made anew


class Leadership:
    """Holds the `run` that this timer leads, if any."""

    def __init__(self, scenario: Scenario, instance: str) -> None:
        self._scenario = scenario
        self._instance = instance
        self.run: Run | None = None
        self._leaders: set[str] = set()  # this timer, and those that it took its run over from
        self._runs = 0

    @property
    def run_id(self) -> str:
        """The run's name, or nothing."""
        return self.run.id if self.run else ""

    def take_up(self, beats: Sequence[Heartbeat]) -> Handover:
        """Lead the agents that sent these heartbeats, in the run that they are in or a new one."""
        ended = {beat.run for beat in beats if beat.phase is Phase.ENDED}
        going = [beat for beat in beats if beat.run and beat.run not in ended]
        furthest = max(going, key=lambda beat: beat.round, default=None)
        self._runs += 1
        name = furthest.run if furthest else f"{self._instance}{self._runs}"
        self.run = Run(name, self._scenario.fingerprint, self._instance)
        self._leaders = {self._instance, *(beat.timer for beat in beats)}
        if not furthest:
            return Handover()
        stopped = any(beat.phase is Phase.STOPPED for beat in going)
        return Handover(furthest.round, stopped, self._last_decisions(going))

    def superseded(self, agent: Heartbeat) -> bool:
        """Tell whether another timer has led this agent meanwhile, so that our round is stale."""
        return bool(agent.timer) and agent.timer not in self._leaders

    def _last_decisions(self, beats: Sequence[Heartbeat]) -> Decisions | None:
        admits = self._scenario.mission.admits
        plain = self._scenario.mission.opening == Decisions()  # the first stage decides nothing
        told = [beat for beat in beats if beat.decisions != Decisions() or (plain and beat.round)]
        known = [beat for beat in told if admits(beat.decisions)]
        newest = max(known, key=_recency, default=None)
        return newest.decisions if newest else None


def _recency(beat: Heartbeat) -> tuple[int, int, bool, int]:
    decisions = beat.decisions
    return decisions.edition, decisions.stage, decisions != Decisions(), beat.round
