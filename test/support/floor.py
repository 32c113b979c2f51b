"""The agents', timer's and followers' logic with simulated bodies, and no ROS."""

import numpy as np

from hybrid_gd_ros.bases.body import Body
from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.messages import Trigger
from hybrid_gd_ros.simulation.network import Network

TICK = 0.02


class Floor(Network):
    """`misread` spoils the first robot's measured pose, and `held` keeps its body in place."""

    jammed = False  # whether the radio loses everything

    def __init__(self, scenario):
        super().__init__(scenario, embodied=True)
        self.bodies = [Body(base, scenario.physics, str(base)) for base in scenario.bases]
        self.followers = [Follower(scenario, robot) for robot in range(len(scenario.team))]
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

    def _deliver(self, sender, receiver, message):
        super()._deliver(sender, receiver, message)
        if isinstance(message, Trigger):
            self.followers[receiver].on_trigger(message, self.now)

    def delays(self, *message):
        return [] if self.jammed else super().delays(*message)

    def restart(self, *, memory=True, follower=False):
        """Kill the first robot's agent, and start another a second later."""
        agent = self.agents[0].pop()
        self.memories[0] = agent.memory(agent.x.tolist()) if memory else None
        self.wait(1)
        self.add_agent(0)
        if follower:
            self.followers[0] = Follower(self.scenario, 0)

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
