"""The timer's last word on each order, and when it may be told."""

from dataclasses import dataclass

from hybrid_gd_ros.logic.messages import recent
from hybrid_gd_ros.logic.orders import outcomes
from hybrid_gd_ros.logic.orders.order import OrderState, Report
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions

KEPT = 1000  # reports; a sender asks for its own within seconds
ECHO_TIME = 1.0  # [s] for which a report waits for a robot to know what it says
_BY_STATE = {
    OrderState.ACCEPTED: "Going on with the order that an earlier timer accepted.",
    OrderState.REFUSED: "Refused by an earlier timer.",
    OrderState.ARRIVED: "Done, as an earlier timer reported.",
    OrderState.CANCELLED: "Cancelled.",
    OrderState.REPLACED: "Replaced by a later order.",
    OrderState.FAILED: "Failed, as an earlier timer reported.",
}


@dataclass
class _Filed:
    report: Report
    edition: int  # of the decisions that hold its state
    asked: float | None = None  # [s] when it was first to be told


class ReportBook:
    """The decisions say how each order stands. This adds the words, which a restart may lose.

    A report waits until a robot has heard the decisions behind it. Otherwise a timer that died at
    that moment would have said "Cancelled" of an order that the next timer goes on with.
    """

    def __init__(self) -> None:
        self._filed: dict[str, _Filed] = {}
        self._untold: dict[str, None] = {}  # ids, in order
        self._echoed = 0  # the newest edition of the decisions that a robot is known to have

    def put(self, report: Report, edition: int = 0) -> Report:
        """File a report, whose state is first held by this edition of the decisions."""
        old = self._filed.get(report.id)
        if old and old.report.state is report.state:
            old.report = report
        else:
            self._filed[report.id] = _Filed(report, edition)
        if len(self._filed) > KEPT:
            del self._filed[next(iter(self._filed))]
        return report

    def get(self, order_id: str, decisions: Decisions) -> Report | None:
        """Return the report on an order, if it is known."""
        filed = self._filed.get(order_id)
        state = outcomes.state_of(order_id, decisions)
        if filed and (filed.report.final or filed.report.state is state):
            return filed.report
        if not (filed or state):
            return None
        state = state or OrderState.REPLACED
        message = _BY_STATE[state]
        if state is OrderState.REPLACED and decisions.order == DRIVEN:
            message = "Replaced: cmd_vel took over on the way."
        old = filed.report if filed else Report(order_id, state, "")
        return self.put(old._replace(state=state, message=message, delay=""), decisions.edition)

    def may_tell(self, report: Report, now: float) -> bool:
        """Tell whether a report may go out now. If not, it is among the `news` once it may."""
        filed = self._filed.get(report.id)
        if filed and filed.edition > self._echoed:
            filed.asked = now if filed.asked is None else filed.asked
            if recent(filed.asked, now, ECHO_TIME):
                self._untold[report.id] = None
                return False
        return True

    def news(self, decisions: Decisions, now: float) -> list[Report]:
        """Return the report on each order that is under way, or has ended since the last call."""
        self._untold |= dict.fromkeys(outcomes.under_way(decisions))
        reports = [self.get(order_id, decisions) for order_id in self._untold]
        self._untold = {report.id: None for report in reports if report and not report.final}
        return [report for report in reports if report and self.may_tell(report, now)]

    def on_echo(self, edition: int) -> None:
        """Note that a robot has this edition of the decisions."""
        self._echoed = max(self._echoed, edition)

    def take_over(self, decisions: Decisions) -> None:
        """Go on from decisions that robots hold. Another timer may have ended any open order."""
        self._filed = {key: filed for key, filed in self._filed.items() if filed.report.final}
        self._untold = {}
        self._echoed = decisions.edition
