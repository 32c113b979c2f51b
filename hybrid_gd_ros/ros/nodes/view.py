"""The view node."""

import os
import threading
import time
import webbrowser
from collections.abc import Callable
from typing import Any

from std_msgs.msg import String

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.logic.orders.order import UNKNOWN_OUTCOME, Order
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.client.session import Session
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.listener import Onlooker
from hybrid_gd_ros.ros.runtime.node import REAL_TIME, BareNode
from hybrid_gd_ros.ros.runtime.scheduler import Alarm
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.parse import from_source
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.views.page.commands import SENDING, UNKNOWN, Outcome
from hybrid_gd_ros.views.page.documents import PageDocuments

ANSWER_TIME = 3.0  # [s] after which a command's outcome is shown as unknown
TIMER_EXIT = 2.0  # [s] in which a timer that got the same Ctrl-C has left


class _SessionLine:
    """The page's OrderLine."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def send(self, order: Order) -> None:
        self._session.send(order)

    def outcome(self, order_id: str) -> Outcome | None:
        if not (ticket := self._session.ticket(order_id)):
            return None
        if ticket.report:
            return Outcome.of(ticket.report)
        if ticket.overdue:
            return Outcome(UNKNOWN, f"No timer answered. {UNKNOWN_OUTCOME}")
        return Outcome(SENDING, "Sending…")


class ViewNode(BareNode):
    """Serves the live page, and hands its commands to the timer."""

    NAME = "view"

    def __init__(
        self, namespace: str | None = None, announce: Callable[[str], None] | None = None
    ) -> None:
        super().__init__(namespace)
        host = self.parameter("host", "127.0.0.1", "The address to listen on.")
        port = int(self.parameter("port", 0.0, "The port to listen on; 0 takes any that is free."))
        browser = self.parameter("browser", True, "Open the page, where there is a display.")
        require("aiohttp")
        from hybrid_gd_ros.views.page.server import Server

        self._page = PageDocuments()
        self._onlooker: Onlooker | None = None
        self._offered = self.named_scenario()  # the next one to draw
        self._note = ""
        topics = Topics.under(self.get_namespace())
        self.subscribe(String, topics.team("scenario"), self._on_scenario, qos.LATCHED)
        self._triggers = topics.team("trigger")
        self._session = Session(self, topics, ANSWER_TIME, self.now)
        Alarm(REAL_TIME, self._session.poll, 0.01)  # also while simulated time is paused
        self.every(0.1, self._post)

        self._server = Server(self._page.documents, _SessionLine(self._session), host, port)
        url = self._server.url
        (announce or (lambda url: self.get_logger().info(f"The live page is at {url}")))(url)
        if browser and (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    def close(self) -> None:
        """Stop serving, and tell the tabs whether the run has ended too."""
        self._server.close(ended=self._server.watched and self._timer_leaves())

    def _timer_leaves(self) -> bool:
        """Wait for the timer to leave DDS. One that was silent already may be out of reach."""
        if not self._session.timer():
            return False
        deadline = time.monotonic() + TIMER_EXIT
        while self.count_publishers(self._triggers):
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
        return True

    def _on_scenario(self, message: Any) -> None:
        drawn = self._offered or (self._onlooker.scenario if self._onlooker else None)
        if drawn and drawn.source.bundle() == message.data:
            return
        try:
            self._offered = from_source(Source.unbundle(message.data))
        except InputError as error:
            self._note = f"The team's scenario cannot be drawn: {error}"

    def _follow(self, scenario: Scenario) -> None:
        if self._onlooker:
            self.executor.remove_node(self._onlooker)
            self._onlooker.destroy_node()
        self._onlooker = Onlooker(self.get_namespace(), scenario)
        self._offered = None
        self.executor.add_node(self._onlooker)
        self._page.set_scenario(scenario)

    def _post(self) -> None:
        timer = self._session.timer()
        if self._offered and (not timer or timer.scenario == self._offered.fingerprint):
            self._follow(self._offered)
        onlooker = self._onlooker
        if onlooker and (not timer or timer.scenario == onlooker.scenario.fingerprint):
            moment = onlooker.moment()
            note = ""
            last = onlooker.trigger  # `run` may exit before a heartbeat tells of the end
            if timer and last and last.end and last.run.id == timer.run:
                timer.end = last.end
        else:
            moment = None
            note = self._note or "Waiting for the team's scenario."
        self._page.update(timer, self._session.rows(), moment, note)
