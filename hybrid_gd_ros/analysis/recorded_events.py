"""The orders and the seen obstacles of a recorded run, for a replay with another scenario."""

from hybrid_gd_ros.logic.orders.order import Form
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.sightings import Sightings
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

DRIVE_NOTE = "The recorded team was driven by cmd_vel, which a changed scenario does not repeat."


class RecordedEvents:
    """Tells another scenario's coordinator what the run's timer was told, in the same rounds.

    A cancel counts as a goal at the place where the recorded team halted.
    """

    def __init__(self, recorded: Scenario, changed: Scenario) -> None:
        self._mission = recorded.mission
        self._limits = changed.limits
        self._last = Decisions()
        self.notes: list[str] = []  # on what could not be repeated

    def repeat(
        self, number: int, decisions: Decisions, coordinator: Coordinator, heard: TeamState
    ) -> None:
        """Pass on what is new in the recorded decisions of a round."""
        last = self._last
        self._last = decisions
        if self._limits.radius and (decisions.seen or last.seen):
            coordinator.sightings = Sightings(self._limits, decisions.seen)
        if decisions.order == DRIVEN:
            if DRIVE_NOTE not in self.notes:
                self.notes.append(DRIVE_NOTE)
        elif decisions.stage != last.stage and decisions.stage >= len(self._mission.stages):
            why = coordinator.refusal() or self._order(last, decisions, coordinator, heard)
            if why:
                self.notes.append(f"The order of round {number:,} would be refused: {why}.")

    def _order(
        self, last: Decisions, decisions: Decisions, coordinator: Coordinator, heard: TeamState
    ) -> str:
        """Give the order that led from one set of decisions to the next, or say why not."""
        assert coordinator.decisions
        if (shape := decisions.shape) and shape != last.shape:
            owners = self._mission.team.names if shape.offsets and not decisions.slots else ()
            order = Form(shape.name, shape.spacing, shape.offsets, owners)
            formed, why = coordinator.reshaping(coordinator.decisions, heard).form(order)
            if not why:
                coordinator.obey(formed)
            return why
        goal = self._mission.goal(decisions)
        return coordinator.on_goal(goal, heard) if goal else ""
