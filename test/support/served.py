"""The live page's server on loopback, with no ROS behind it."""

import http.client
from concurrent.futures import Future
from urllib.parse import urlsplit

import numpy as np

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.messages import Heartbeat, Trigger
from hybrid_gd_ros.logic.team_status import TeamStatus
from hybrid_gd_ros.problem.decisions import Goal
from hybrid_gd_ros.views.drawing.layers import Sight
from hybrid_gd_ros.views.page.board import Board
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

    def answer(self, name, values):
        return True, "Done."

    def _command(self, name, values):
        done = Future()
        done.set_result(self.answer(name, values))
        self.commands.append((name, values))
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

    def sight(self):
        blocks = self.scenario.team.start.reshape(-1, 2).copy()
        for robot, agents in enumerate(self.agents):
            blocks[robot] = agents[0].x if agents else self.bodies[robot].pose[:2]
        poses = np.array([body.pose for body in self.bodies])
        headings = dict(enumerate(poses[:, 2].tolist()))
        x = blocks.ravel()
        absent = tuple(self.trigger.absent)
        return Sight(self.trigger.decisions, absent, x, x, poses[:, :2].ravel(), headings)


class TeamSite(Site):
    """Shows a simulated team and commands its timer. Time passes only in `wait`."""

    def __init__(self, document):
        self.board = Board()
        self.floor = WatchedFloor(load_scenario(document))
        self.board.set_scenario(self.floor.scenario)
        super().__init__(self.board.documents)
        self.wait(3)

    def wait(self, seconds):
        floor = self.floor
        floor.wait(seconds)
        status = floor.status
        self.board.update(status.timer(floor.now), status.rows(floor.now), floor.sight(), "")

    def answer(self, name, values):
        timer, now = self.floor.timers[0], self.floor.now
        if name == "goto":
            return timer.on_goal(Goal(complex(*values[:2]), *values[2:]))
        answer = getattr(timer, name)(now)
        self.floor.wake(timer)
        return answer
