"""The clock node."""

from typing import Any

from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.runtime import qos
from hybrid_gd_ros.ros.runtime.messages import set_time
from hybrid_gd_ros.ros.runtime.node import BareNode


class ClockNode(BareNode):
    """Publishes simulated time, slower or faster than real time, and pauses it."""

    NAME = "clock"

    def __init__(self, namespace: str | None = None) -> None:
        super().__init__(namespace)
        speed = self.parameter("speed", 1.0, "Simulated seconds for each real one.")
        step = self.parameter("step", 0.01, "Simulated time [s] between messages.")
        if not (0 < speed < 1e6 and 1e-9 <= step < 1e6) or self.get_parameter("use_sim_time").value:
            raise InputError("The clock needs a speed and a step above 0, and use_sim_time false.")
        self._step = round(step * 1e9)
        self._time = 0
        self._paused = False
        self._ticks = self.create_publisher(Clock, "/clock", qos.NEWEST)
        self._tick = Clock()
        self.create_service(SetBool, Topics.under(self.get_namespace()).team("pause"), self._pause)
        self.every(step / speed, self._on_tick)

    def _pause(self, request: Any, response: Any) -> Any:
        self._paused = request.data
        response.success = True
        return response

    def _on_tick(self) -> None:
        self._time += 0 if self._paused else self._step
        set_time(self._tick.clock, self._time)
        self._ticks.publish(self._tick)
