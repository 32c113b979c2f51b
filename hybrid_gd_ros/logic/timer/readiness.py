"""What holds a team up, in words for an operator."""

from dataclasses import dataclass

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.messages import Phase
from hybrid_gd_ros.logic.timer.election import Election
from hybrid_gd_ros.logic.timer.lost_robots import LostRobots
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.scenario.scenario import Scenario


@dataclass
class Readiness:
    """Reads the timer's other parts. `number` is that of the next round."""

    scenario: Scenario
    roster: Roster
    lost: LostRobots
    election: Election
    objection: str = ""

    def causes(self, phase: Phase, number: int, now: float) -> list[str]:
        """Say what keeps the team from starting, or from going on."""
        if self.election.lost(now):
            return ["another timer is in charge, so this one stands by"]
        if self.objection:
            return [self.objection]
        found = self.roster.hindrances(now, set(self.lost.absent(number, now)))
        if found or phase is Phase.RUNNING:
            return found
        misplaced = self.scenario.limits.misplaced(self.scenario.team, self.roster.heard().x)
        return [misplaced] if misplaced else []

    def remarks(self, number: int, now: float) -> list[str]:
        """Say what is amiss among the nodes, though the run goes on."""
        remarks = []
        away = self.lost.absent(number, now)
        if absent := sorted(away.keys() - self.lost.resting(away)):
            names = listed(self.scenario.team.names[robot] for robot in absent)
            remarks.append(f"going on without {names}")
        if self.election.contested(now) and not self.election.lost(now):
            remarks.append("a second timer is up, and stands by")
        return remarks + self.roster.duplicates(now)
