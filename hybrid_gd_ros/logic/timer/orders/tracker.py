"""What has become of each order."""

from collections.abc import Sequence

from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.logic.messages import Phase
from hybrid_gd_ros.logic.orders.order import OrderState, Report
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.orders.progress import Progress
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.problem.decisions import DRIVEN
from hybrid_gd_ros.scenario.scenario import Scenario

KEPT = 1000  # final reports; a sender asks for its own within seconds


class OrderTracker:
    """Follows the one order that is under way, and keeps the final reports of the others."""

    def __init__(self, scenario: Scenario, roster: Roster) -> None:
        self._scenario = scenario
        self._roster = roster
        self._final: dict[str, Report] = {}
        self._active: Report | None = None
        self._progress = Progress(scenario)
        self._standing = ""  # the order that the decisions named last
        self.overruled = False  # whether cmd_vel took over from the last order
        self.halting: str | None = None  # the id of the last Cancel that ended an order

    def get(self, order_id: str) -> Report | None:
        """Return the report on an order that is known."""
        if self._active and self._active.id == order_id:
            return self._active
        return self._final.get(order_id)

    def open(self, order_id: str, message: str) -> Report:
        """Enter an accepted order, which replaces the one under way."""
        self.end_active(OrderState.REPLACED, "Replaced by a later order.")
        self._active = Report(order_id, OrderState.ACCEPTED, message)
        self._progress = Progress(self._scenario)
        self._standing = order_id
        self.overruled = False
        return self._active

    def close(self, order_id: str, state: OrderState, message: str) -> Report:
        """Give an order its final report."""
        report = Report(order_id, state, message)
        if self._active and self._active.id == order_id:
            report = self._active._replace(state=state, message=message, delay="")
            self._active = None
        if state is OrderState.ARRIVED:
            report = report._replace(distance_left=0.0, progress=1.0)
        self._final[order_id] = report
        if len(self._final) > KEPT:
            del self._final[next(iter(self._final))]
        return report

    def end_active(self, state: OrderState, message: str) -> None:
        """Close the order that is under way, if any."""
        if self._active:
            self.close(self._active.id, state, message)

    def reconcile(self, standing: str) -> None:
        """Learn which order the team's decisions name, where that was not this ledger's doing."""
        if standing == self._standing:
            return
        if standing == DRIVEN:
            self.overruled = bool(self._active)
            self.end_active(OrderState.REPLACED, "Replaced: cmd_vel took over on the way.")
        elif standing:
            self.open(standing, "Going on with the order that an earlier timer accepted.")
        else:
            self.end_active(OrderState.FAILED, "Failed: this timer no longer leads the team.")
        self._standing = standing

    def follow(
        self, phase: Phase, coordinator: Coordinator, hindrances: Sequence[str], now: float
    ) -> Report | None:
        """Bring the report on the order under way up to date, and return it."""
        self.reconcile(coordinator.order)
        if not (active := self._active):
            return None
        assert coordinator.decisions
        progress = self._progress
        x = self._roster.heard().x
        if self._roster.all_heard:
            progress.measure(coordinator.decisions, coordinator.absent, x, now)
        delay = "; ".join(filter(None, [*hindrances, coordinator.obstruction]))
        if coordinator.arrived:
            if not (trailing := progress.trailing(self._roster.members, coordinator.absent, now)):
                return self.close(active.id, OrderState.ARRIVED, self._last_word(coordinator))
            delay = delay or f"bodies are still on their way: {listed(trailing)}"
        running = phase is Phase.RUNNING
        failure = ""
        if phase is Phase.ENDED:
            failure = "the run has ended"
        elif coordinator.problem and not coordinator.arrived:
            failure = f"the team is jammed: {coordinator.problem}"
        elif progress.stalled(x, now, hindered=running and bool(delay)):
            failure = f"the team is held up: {delay}"
        if failure:
            return self.close(active.id, OrderState.FAILED, f"Failed: {failure}.")
        self._active = active._replace(
            distance_left=progress.distance_left,
            progress=progress.share,
            delay=delay if running else "the team is stopped",
        )
        return self._active

    def _last_word(self, coordinator: Coordinator) -> str:
        if coordinator.order == self.halting:
            return "The team has halted."
        left = listed(self._scenario.team.names[robot] for robot in coordinator.absent)
        return f"Arrived without {left}." if left else "Arrived."
