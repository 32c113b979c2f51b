"""One robot that drives on and on, so that failures can be timed."""

from geometry_msgs.msg import TwistStamped

from hybrid_gd_ros.wire.labels import seconds
from support.scenarios import journey

FAR = journey([[0, 0]], [[50, 0]], base="turtlebot3")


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

    def go(self):
        self.stage.until(lambda: self.stage.beats.get("timer") and self.start().success)
        since = len(self.commands)
        self.stage.until(lambda: len(self.commands) > since + 30 and self.commands[-1][1] > 0.1)

    def time_to_zero(self, mishap):
        began = self.commands[-1][0]
        mishap()
        self.stage.until(lambda: self.commands[-1][0] > began + 1.5)
        return max(stamp for stamp, speed in self.commands if speed) + 0.02 - began
