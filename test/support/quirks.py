"""Habits of real bases and localisers, for the first robot of a floor."""

import cmath
import math
import random

from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.problem.bases.base import Command, Pose, clamp


def filter_commands(floor, change):
    """Have the base change every command. Return a function that ends that."""
    body = floor.bodies[0]
    obey = body.command
    body.command = lambda command: obey(change(command))
    return lambda: setattr(body, "command", obey)


def speed_limit(speed=math.inf, turn=math.inf):
    return lambda told: Command(clamp(told.forward, speed), 0.0, clamp(told.turn, turn))


def no_reverse(told):
    return told._replace(forward=max(told.forward, 0.0))


def no_forward(told):
    return told._replace(forward=min(told.forward, 0.0))


class Obstacle:
    """A box or a cliff across the floor at `x`. A reflex backs the base off, whatever it is told.

    `tries` holds the time of each touch. With `slips`, the wheels go on turning against it.
    """

    def __init__(self, floor, x, back=0.15, speed=0.15, turn=0.0, *, slips=False):
        self.x, self.tries = x, []
        self._floor, self._body, self._slips = floor, floor.bodies[0], slips
        self._reflex, self._lasts = Command(-speed, 0.0, turn), back / speed
        self._pressed = -math.inf
        self._run_motors, self._body.run_motors = self._body.run_motors, self._run

    def remove(self):
        self.x = math.inf

    def _run(self, elapsed):
        body, now = self._body, self._floor.now
        velocity = self._run_motors(elapsed)
        if self.tries and now - self.tries[-1] < self._lasts:
            body.velocity = self._reflex
        elif body.pose.x >= self.x and body.pose.driven(velocity, elapsed).x > body.pose.x + 1e-5:
            if self._lasts or now - self._pressed > 1:
                self.tries.append(now)
            self._pressed = now
            if self._slips:
                body.pose = body.pose._replace(x=self.x)
            else:
                body.velocity = Command(turn=velocity.turn)
        return body.velocity


class Amcl:
    """A localiser whose poses scatter by up to `scatter` [m], and that can restart anywhere."""

    def __init__(self, floor, scatter=0.0, seed=1):
        self._body, self._scatter, self._random = floor.bodies[0], scatter, random.Random(seed)
        self._mistake, self._due, self._error = Pose(), False, Pose()
        self._read, self._body.read = self._body.read, self.read

    def set_pose(self, pose=None):
        """Start at a pose, or be given one. With none, it is the true one."""
        self._mistake = (pose or self._body.pose).then(self._body.pose.inverse())
        self._due = True

    def read(self):
        reading = self._read()
        if reading.fix:
            uniform = self._random.uniform
            error = cmath.rect(self._scatter * uniform(0, 1) ** 0.5, uniform(0, math.tau))
            self._error = Pose(error.real, error.imag, uniform(-1, 1) * self._scatter)
        due, self._due = self._due, False
        tracked = self._mistake.then(reading.tracked).then(self._error)
        return reading._replace(tracked=tracked, fix=reading.fix or due)


def reboot(floor, meanwhile=lambda: None):
    """Switch the first robot off for 3 s. It wakes with no memory, and its odometry at zero."""
    floor.agents[0].clear()
    floor.memories[0] = None
    floor.misread, floor.held = lambda _: None, True
    floor.followers[0].heartbeat = lambda *_: floor.followers[1].heartbeat("f1", floor.now)
    meanwhile()
    floor.wait(3)
    floor.misread, floor.held = None, False
    floor.bodies[0].odometry = Pose()
    floor.add_agent(0)
    floor.followers[0] = Follower(floor.scenario, 0)
