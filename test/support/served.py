"""The live page's server on loopback, with no ROS behind it."""

import http.client
from concurrent.futures import Future
from urllib.parse import urlsplit

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.messages import Heartbeat, Trigger
from hybrid_gd_ros.logic.orders.order import Order, OrderState
from hybrid_gd_ros.logic.team_status import TeamStatus
from hybrid_gd_ros.views.drawing.layers import Moment
from hybrid_gd_ros.views.page.documents import PageDocuments
from hybrid_gd_ros.views.page.server import Server
from support.floor import Floor


class Site:
    """Notes each command in `commands`, and says that it was done."""

    def __init__(self, documents):
        self.documents = documents
        self.commands = []
        self.server = Server(documents, self._command, "127.0.0.1", 0)
        url = urlsplit(self.server.url)
        self.port = url.port
        self.token = url.query.removeprefix("token=")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.server.close()

    def answer(self, command):
        return True, "Done."

    def _command(self, command):
        done = Future()
        done.set_result(self.answer(command))
        self.commands.append(command)
        return done

    def ask(self, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        answer = response.status, response.read().decode()
        connection.close()
        return answer

    def order(self, path, body="", **headers):
        return self.ask(path, body, **{"Authorization": f"Bearer {self.token}"} | headers)


class WatchedFloor(Floor):
    """Keeps what the view node would have heard."""

    def __init__(self, scenario):
        self.status = TeamStatus()
        self.trigger = None
        super().__init__(scenario)

    def published(self, sender, message):
        super().published(sender, message)
        if isinstance(message, Heartbeat):
            self.status.on_heartbeat(message, self.now)
        elif isinstance(message, Trigger):
            self.trigger = message

    def moment(self):
        blocks = self.scenario.team.start.reshape(-1, 2).copy()
        for robot, agents in enumerate(self.agents):
            blocks[robot] = agents[0].x if agents else self.bodies[robot].pose[:2]
        poses = np.array([body.pose for body in self.bodies])
        headings = dict(enumerate(poses[:, 2].tolist()))
        x = blocks.ravel()
        absent = tuple(self.trigger.absent)
        return Moment(self.trigger.decisions, absent, x, x, poses[:, :2].ravel(), headings)


class TeamSite(Site):
    """Shows a simulated team and commands its timer. Time passes only in `wait`."""

    def __init__(self, document):
        self.page = PageDocuments()
        self._order = ""  # the id of the last
        self.floor = WatchedFloor(load_scenario(document))
        self.page.set_scenario(self.floor.scenario)
        super().__init__(self.page.documents)
        self.wait(3)

    def wait(self, seconds):
        floor, timer = self.floor, self.floor.timers[0]
        for step in np.diff(np.linspace(0, seconds, 2 + int(4 * seconds))):
            floor.wait(step)
            timer.follow_order(floor.now)
        heard = floor.status.timer(floor.now), floor.status.rows(floor.now)
        self.page.update(*heard, floor.moment(), "", timer.report(self._order))

    def answer(self, command):
        timer = self.floor.timers[0]
        if isinstance(command, Order):
            self._order = command.id
            report = timer.on_order(command)
            return report.state is not OrderState.REFUSED, report.message
        answer = getattr(timer, command)(self.floor.now)
        self.floor.wake(timer)
        return answer
