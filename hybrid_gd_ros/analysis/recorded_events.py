"""The orders of a recorded run, for a replay with another scenario."""

from hybrid_gd_ros.analysis.stages import ordered_shape
from hybrid_gd_ros.logic.orders.order import Follow, Form, GoTo, GroupOrder
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.events import OrderAccepted
from hybrid_gd_ros.logic.timer.orders.intake import OrderIntake, Refusal
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions, Goal
from hybrid_gd_ros.scenario.scenario import Scenario

GROUP_NOTE = (
    "The recorded team was split or joined. A changed scenario repeats no order after that."
)
DRIVE_NOTE = "The recorded team was driven by cmd_vel, which a changed scenario does not repeat."


class RecordedEvents:
    """Tells another scenario's coordinator what the run's timer was told, in the same rounds.

    A cancel counts as a goal at the place where the recorded team halted.
    """

    def __init__(self, recorded: Scenario, changed: Scenario) -> None:
        self._mission = recorded.mission
        self._changed = changed
        self._last = Decisions()
        self.notes: list[str] = []  # on what could not be repeated

    def repeat(
        self, number: int, decisions: Decisions, coordinator: Coordinator, heard: TeamState
    ) -> None:
        """Pass on what is new in the recorded decisions of a round."""
        last = self._last
        self._last = decisions
        if GROUP_NOTE in self.notes:
            return
        if number and last.edition != decisions.edition and last.robots != decisions.robots:
            self.notes.append(GROUP_NOTE)
        elif decisions.order == DRIVEN:
            if DRIVE_NOTE not in self.notes:
                self.notes.append(DRIVE_NOTE)
        elif decisions.stage != last.stage and decisions.stage >= len(self._mission.stages):
            order = self._order(last, decisions)
            intake = OrderIntake(self._changed, heard, coordinator.absent)
            try:
                ruling = intake.rule_on(order, coordinator.decisions)
                assert ruling.first
                coordinator.apply(OrderAccepted(order.id, ruling.first))
            except Refusal as why:
                self.notes.append(f"The order of round {number:,} would be refused: {why}.")

    def _order(self, last: Decisions, decisions: Decisions) -> GroupOrder:
        """Return the order that led from one set of decisions to the next."""
        name = decisions.order or "replayed"
        speed = decisions.speed or None
        if shape := ordered_shape(last, decisions):
            robots = shape.robots or range(len(self._mission.team))
            named = shape.offsets and not decisions.slots
            owners = tuple(self._mission.team.names[robot] for robot in robots) if named else ()
            return Form(shape.name, shape.spacing or None, shape.offsets, owners, id=name)
        if decisions.via:
            return Follow(decisions.via, speed=speed, id=name)
        return GoTo(self._mission.goal(decisions) or Goal(0j), speed=speed, id=name)
