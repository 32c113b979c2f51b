"""An operator's calls to a service. All are safe to repeat, so a lost one is sent again."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from rcl_interfaces.msg import Parameter, ParameterType, ParameterValue
from rcl_interfaces.srv import SetParametersAtomically
from std_srvs.srv import Trigger

GOTO = SetParametersAtomically  # the one standard service that takes numbers and gives a reason
REPEAT = 0.5  # [s]
Reply = tuple[bool, str]  # whether it was done, and the server's words


class Order(NamedTuple):
    """A service's type, a request, and how to read the response."""

    kind: Any
    request: Any
    read: Callable[[Any], Reply]


TRIGGER = Order(Trigger, Trigger.Request(), lambda response: (response.success, response.message))


def goto(numbers: list[float]) -> Order:
    """Ask for the goal x, y and optionally a heading."""
    value = ParameterValue(type=ParameterType.PARAMETER_DOUBLE_ARRAY, double_array_value=numbers)
    request = GOTO.Request(parameters=[Parameter(name="goal", value=value)])
    return Order(GOTO, request, lambda r: (r.result.successful, r.result.reason))


class Call:
    """One order on its way. Times are seconds of one clock."""

    def __init__(self, client: Any, order: Order, deadline: float) -> None:
        self._client, self._order, self._deadline = client, order, deadline
        self._futures: list[Any] = []
        self._sent = -math.inf
        self.reply: Reply | None = None

    def poll(self, now: float) -> bool:
        """Send it if that is due, and tell whether it has been answered or given up."""
        for future in self._futures:
            if future.done():
                self.reply = self._order.read(future.result())
        if self.reply or now > self._deadline:
            return True
        if now - self._sent > REPEAT and self._client.service_is_ready():
            self._futures.append(self._client.call_async(self._order.request))
            self._sent = now
        return False
