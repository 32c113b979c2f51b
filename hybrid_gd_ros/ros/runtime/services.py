"""Services that know when a call was sent, and may answer it later.

A coroutine would not do, since Jazzy's events executor cannot run one for a service.
"""

from collections.abc import Callable
from typing import Any, NamedTuple


class ServiceCall(NamedTuple):
    """A call that has yet to be answered."""

    request: Any
    response: Any  # an empty one
    sent: float  # [s since 1970], by the caller's clock
    answer: Callable[[Any], None]  # sends a response


def offer(node: Any, kind: Any, name: str, serve: Callable[[ServiceCall], None]) -> Any:
    """Create a service. rclpy gives a call's header only to `send_response`, so it serves there."""
    service = node.create_service(kind, name, lambda *call: call)
    send = service.send_response

    def take(call: tuple[Any, Any], header: Any) -> None:
        sent = header.source_timestamp * 1e-9
        serve(ServiceCall(*call, sent, lambda response: send(response, header)))

    service.send_response = take
    return service
