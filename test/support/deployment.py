"""A ring of TurtleBots as a lab would start it: each with a host and a ROS domain of its own."""

import cmath
import math
import sys
import time

from support import base
from support.scenarios import save
from support.stage import COMMAND

TEAM_DOMAIN = 77


def ring_of_bases(count, spacing=1.0):
    """It stands in shape, and waits for orders."""
    radius = spacing / (2 * math.sin(math.pi / count))
    points = [cmath.rect(radius, math.tau * k / count) for k in range(count)]
    places = {f"r{k}": [at.real, at.imag] for k, at in enumerate(points, 1)}
    return {
        "robots": [{"name": name, "start": at, "heading": 0} for name, at in places.items()],
        "base": "turtlebot3",
        "limits": {"radius": 0.11},
        "objective": [
            {"formation": {"graph": "ring", "offsets": places}},
            {"anchor": {"robot": "all", "at": "start"}},
        ],
        "stop": {"stay": True},
    }


class Deployment:
    def __init__(self, stage, hosts, document):
        self.stage, self.hosts, self.robots = stage, hosts, hosts.names[1:]
        self.bag = stage.folder / "bag"
        path = save(stage.folder, document)
        team = ["--team-domain", TEAM_DOMAIN]
        self.bases, self.nodes = {}, {}
        for name in self.robots:
            self.bases[name] = self.open(name, sys.executable, base.__file__, name)
            self.nodes[name] = self.open(name, *COMMAND, "robot", path, name, *team)
        self.station = self.open("station", *COMMAND, "station", path, "--record", self.bag, *team)

    def open(self, host, *line):
        domain = self.hosts.names.index(host) or TEAM_DOMAIN
        environment = self.stage.environment | self.hosts.environment()
        line = [*self.hosts.inside(host), *line]
        return self.stage.open(line, env=environment | {"ROS_DOMAIN_ID": str(domain)})

    def cli(self, *words):
        return self.stage.finish(self.open("station", *COMMAND, *words))

    def start(self):
        self.stage.until(lambda: self.cli("start", "--timeout", 15).code == 0)

    def travelled(self):
        """Return the bodies' mean true distance [m] from their starts."""
        texts = (child.files[0].read_text() for child in self.bases.values())
        return sum(float(["0", *text.split("\n")][-2]) for text in texts) / len(self.robots)

    def measure(self, seconds):
        """Return the robots' packets a second, and their mean true speed [m/s]."""
        before, began, way = self.hosts.packets(), time.monotonic(), self.travelled()
        time.sleep(seconds)
        after, took = self.hosts.packets(), time.monotonic() - began
        rates = [(after[name] - before[name]) / took for name in self.robots]
        return rates, (self.travelled() - way) / took
