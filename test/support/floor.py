"""The agents', timer's and followers' logic with simulated bodies, and no ROS."""

import numpy as np
from scipy.spatial.distance import pdist

from hybrid_gd_ros.logic.follower.follower import Follower
from hybrid_gd_ros.logic.messages import HEARTBEAT, TIMER, Block, Trigger
from hybrid_gd_ros.problem.bases.base import Command
from hybrid_gd_ros.simulation.bodies.engines import make_world
from hybrid_gd_ros.simulation.bodies.world import NO_WALLS
from hybrid_gd_ros.simulation.network import Network

TICK = 0.02
SCAN_TICKS = 10


class Floor(Network):
    """A team on the scenario's physics. `poses` holds the truth, and `sent` the commands, by tick.

    `misread` spoils the first robot's reading, in the frame that it comes in, or drops it by
    returning None. `held` stalls that robot's motors.
    """

    jammed = False  # whether the radio loses everything

    def __init__(self, scenario):
        super().__init__(scenario, embodied=True)
        walls = scenario.limits.floor.solids if scenario.limits.floor else NO_WALLS
        self.world = make_world(scenario.bases, scenario.physics, scenario.limits.radii, walls)
        self.bodies = self.world.bodies
        self.followers = [Follower(scenario, robot) for robot in range(len(scenario.team))]
        self.poses, self.sent, self.misread, self.held = [], [], None, False
        self.problems = set()  # all that any follower has reported under way
        self.after(0, self._tick)
        self.after(0, self._follower_beats)

    @property
    def path(self):
        """The true positions, by tick, robot and axis."""
        return np.array(self.poses)[..., :2]

    @property
    def commands(self):
        return self.sent[-1]

    def rates(self):
        """Return the true speeds and turn rates, by tick and robot."""
        poses = np.array(self.poses)
        speeds = np.linalg.norm(np.diff(poses[..., :2], axis=0), axis=2) / TICK
        return speeds, np.diff(np.unwrap(poses[..., 2], axis=0), axis=0) / TICK

    def turning(self):
        """Return how far each body has truly turned, to and fro [rad]."""
        return np.abs(self.rates()[1]).sum(axis=0) * TICK

    def errors(self):
        """Return each body's true distance from its block [m]."""
        blocks = [agents[0].x for agents in self.agents]
        return np.linalg.norm(np.array(self.poses[-1])[:, :2] - blocks, axis=1)

    def distortion(self):
        """Return the most by which any true distance between two bodies has changed [m]."""
        distances = np.array([pdist(points) for points in self.path])
        return np.abs(distances - distances[0]).max()

    def _sense(self, robot):
        body, follower, now = self.bodies[robot], self.followers[robot], self.now
        reading, source = body.read(), body.base.pose
        misread = self.misread if self.misread and not robot else lambda pose: pose
        if source == "amcl" and reading.fix:
            follower.belief.on_amcl(reading.tracked, now, now)
        if source in ("mocap", "tf"):
            if pose := misread(reading.tracked):
                follower.on_pose(pose, now)
        elif odometry := misread(reading.odometry):
            follower.on_odometry(odometry, now, now)

    def _scan(self, robot):
        if self.bodies[robot].base.scan_topic and (len(self.sent) + robot) % SCAN_TICKS == 0:
            self.followers[robot].on_scan(self.world.scan(robot), self.now)

    def _tick(self):
        now, commands = self.now, []
        self.world.advance(TICK)
        for robot, follower in enumerate(self.followers):
            body = None
            if len(self.sent) % 5 in (0, 2, 4):  # 30 Hz, as over ROS
                self._sense(robot)
                body = follower.body(now)
            self._scan(robot)
            for agent in self.agents[robot]:
                if body:
                    agent.on_body(np.array(body[:2]), now)
                if setpoint := agent.setpoint(now):
                    follower.on_setpoint(*setpoint, now)
            commands.append(follower.command(now))
            self.bodies[robot].command(Command() if self.held and not robot else commands[-1])
            if not any(commands[-1]) and (problem := follower.problem(now)):
                self.problems.add(problem)
        self.sent.append(commands)
        self.poses.append([body.pose for body in self.bodies])
        self.after(TICK, self._tick)

    def _follower_beats(self):
        for robot, follower in enumerate(self.followers):
            self._send(robot, [TIMER], follower.heartbeat(f"f{robot}", self.now))
        self.after(HEARTBEAT, self._follower_beats)

    def published(self, sender, message):
        super().published(sender, message)
        if isinstance(message, Block) and not self.jammed:
            for follower in self.followers:
                if follower.belief.leaps.needs_blocks:
                    follower.belief.leaps.on_block(sender, tuple(message.x))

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
            placing = self.followers[0].belief.placing if memory else None
            self.followers[0] = Follower(self.scenario, 0, placing)

    def push(self, dx, dy, seconds=0.0, robot=0):
        """Slide a body by hand, in the shared frame. Its wheels notice nothing."""
        ticks, start = max(round(seconds / TICK), 1), self.bodies[robot].pose
        for share in np.arange(1, ticks + 1) / ticks:
            there = start._replace(x=start.x + share * dx, y=start.y + share * dy)
            self.world.place(robot, there)
            self.wait(TICK)

    def wait(self, seconds):
        until = self.now + seconds
        while self.now < until - 1e-9:
            self.step()

    def finish(self, patience=120):
        """Run to the end and let the bodies settle. Return the summary."""
        deadline = self.now + patience
        while not self.timers[0].end:
            assert self.now < deadline, self.timers[0].heartbeat(self.now).problem
            self.step()
        self.wait(2)
        return self.run().summary()

    def operate(self, action):
        """Call the timer's `start` or `stop`, keep its `answer`, and tell whether it was done."""
        (timer,) = self.timers
        done, self.answer = getattr(timer, action)(self.now)
        self.wake(timer)
        self.wait(1)
        return done

    def problem(self):
        """Return what the first robot's follower or agent reports."""
        return self.followers[0].problem(self.now) or self.agents[0][0].heartbeat(self.now).problem

    def warning(self):
        """Return what the first robot's follower warns of."""
        return self.followers[0].heartbeat("", self.now).warning
