"""An operator's calls to a service. All are safe to repeat, so a lost one is sent again."""

import math
from typing import Any

from rcl_interfaces.srv import SetParametersAtomically
from std_srvs.srv import Trigger

GOTO = SetParametersAtomically  # the one standard service that takes numbers and gives a reason
REPEAT = 0.5  # [s]
Reply = tuple[bool, str]  # whether it was done, and the server's words


class Call:
    """One call to a std_srvs/Trigger service. Times are seconds of one clock."""

    def __init__(self, client: Any, deadline: float) -> None:
        self._client = client
        self._deadline = deadline
        self._futures: list[Any] = []
        self._sent = -math.inf
        self.reply: Reply | None = None

    def poll(self, now: float) -> bool:
        """Send it if that is due, and tell whether it has been answered or given up."""
        for future in self._futures:
            if future.done():
                self.reply = future.result().success, future.result().message
        if self.reply or now > self._deadline:
            return True
        if now - self._sent > REPEAT and self._client.service_is_ready():
            self._futures.append(self._client.call_async(Trigger.Request()))
            self._sent = now
        return False
