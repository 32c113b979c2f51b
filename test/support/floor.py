"""The agents', timer's and followers' logic with simulated bodies, and no ROS."""

import numpy as np

from hybrid_gd_ros.bases.body import Body
from hybrid_gd_ros.logic.follower import Follower
from hybrid_gd_ros.simulation.network import Network

TICK = 0.02


class Floor(Network):
    """`misread` spoils the first robot's measured pose, and `held` keeps its body in place."""

    def __init__(self, scenario):
        super().__init__(scenario, embodied=True)
        self.bodies = [Body(base, scenario.physics, str(base)) for base in scenario.bases]
        self.followers = [Follower(base, scenario.limits.margin) for base in scenario.bases]
        self.path, self.commands, self.misread, self.held = [], [], None, False
        self._tick()

    def _tick(self):
        now, self.commands = self.now, []
        for robot, (body, follower) in enumerate(zip(self.bodies, self.followers, strict=True)):
            body.advance(0 if self.held and not robot else TICK)
            pose = self.misread(body.measure()) if self.misread and not robot else body.measure()
            believed = follower.on_pose(pose, now)
            for agent in self.agents[robot]:
                if believed:
                    agent.on_body(np.array(pose[:2]), now)
                if setpoint := agent.setpoint(now):
                    follower.on_setpoint(*setpoint, now)
            self.commands.append(follower.command(now))
            body.command(self.commands[-1])
        self.path.append([body.pose[:2] for body in self.bodies])
        self.after(TICK, self._tick)

    def wait(self, seconds):
        until = self.now + seconds
        while self.now < until:
            self.step()

    def operate(self, action):
        (timer,) = self.timers
        done, _ = getattr(timer, action)(self.now)
        self.wake(timer)
        self.wait(1)
        return done

    def problem(self):
        """Return what the first robot's follower or agent reports."""
        return self.followers[0].problem(self.now) or self.agents[0][0].heartbeat(self.now).problem
