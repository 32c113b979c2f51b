"""The live page's server on loopback, with no ROS behind it."""

import http.client
from dataclasses import replace
from urllib.parse import urlsplit

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.messages import Heartbeat, Trigger
from hybrid_gd_ros.logic.orders.order import Start
from hybrid_gd_ros.logic.team_status import TeamStatus
from hybrid_gd_ros.views.drawing.layers import Moment
from hybrid_gd_ros.views.page.commands import Outcome
from hybrid_gd_ros.views.page.documents import PageDocuments
from hybrid_gd_ros.views.page.server import Server
from support.floor import Floor


class Site:
    """Notes each command in `commands`, and says that it was done."""

    def __init__(self, documents):
        self.documents = documents
        self.commands = []
        self.outcomes = {}
        self.server = Server(documents, self, "127.0.0.1", 0)
        url = urlsplit(self.server.url)
        self.port = url.port
        self.token = url.query.removeprefix("token=")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self, *, ended=False):
        if self.server:
            self.server.close(ended=ended)
        self.server = None

    def answer(self, order):
        return Outcome("arrived", "Done.")

    def send(self, order):
        self.outcomes[order.id] = self.answer(order)
        self.commands.append(order)

    def outcome(self, order_id):
        return self.outcomes.get(order_id)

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
        self.page.update(*heard, floor.moment(), "")
        for order in list(self.commands):
            if report := timer.report(order.id):
                self.outcomes[order.id] = Outcome.of(report)

    def answer(self, order):
        timer = self.floor.timers[0]
        if isinstance(order, Start) and order.lifts is None:
            order = replace(order, lifts=timer.standing_stop.name)
        report = timer.command(order, self.floor.now)
        self.floor.wake(timer)
        return Outcome.of(report)
