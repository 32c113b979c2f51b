"""One robot that drives on and on, so that failures can be timed."""

from contextlib import contextmanager, nullcontext

from geometry_msgs.msg import TwistStamped
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool

from hybrid_gd_ros.logic.wire.fields import seconds
from support.scenarios import journey

FAR = journey([[0, 0]], [[50, 0]], base="turtlebot3")


class SimulatedClock:
    def __init__(self, stage):
        self._stage, self._pause = stage, stage.client("pause", SetBool)
        self._ticks = stage.collect(Clock, "/clock", lambda message: seconds(message.clock))

    def until_still(self, count):
        """Wait for this many messages of one time, and return that time."""
        ticks = self._ticks
        self._stage.until(lambda: len(ticks) >= count and ticks[-1] == ticks[-count])
        return ticks[-1]

    @contextmanager
    def paused(self):
        self._ticks.clear()
        assert self._pause(data=True).success
        yield self.until_still(2)
        assert self._pause(data=False).success


class Drive:
    def __init__(self, stage, **options):
        self.stage, self.plan = stage, stage.plan(FAR, **options)
        self.commands = stage.collect(
            TwistStamped,
            "/r1/cmd_vel",
            lambda m: (seconds(m.header.stamp), abs(m.twist.linear.x) + abs(m.twist.angular.z)),
        )
        stage.watch()
        self.nodes = stage.start_all(self.plan, "timer", "monitor")
        self.nodes["timer"] = stage.start(self.plan["timer"], autostart=False)
        self.start, self.stop = stage.client("start"), stage.client("stop")
        self.clock = SimulatedClock(stage) if "speed" in options else None

    def go(self):
        self.stage.beats.pop("agent r1", None)
        self.stage.until(lambda: "agent r1" in self.stage.beats)  # DDS has shown us a new one
        self.stage.until(lambda: self.stage.beats["timer"].ready and self.start().success)
        since = len(self.commands)
        self.stage.until(lambda: len(self.commands) > since + 30 and self.commands[-1][1] > 0.1)

    def time_to_zero(self, mishap):
        """On simulated time the mishap strikes in a pause, so that its time is known exactly."""
        with self.clock.paused() if self.clock else nullcontext(self.commands[-1][0]) as began:
            mishap()
        self.stage.until(lambda: self.commands[-1][0] > began + 1.5)
        last = max(stamp for stamp, speed in self.commands if speed)
        return min(stamp for stamp, _ in self.commands if stamp > last) - began
