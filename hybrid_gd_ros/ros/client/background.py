"""A client's node, on a ROS context and a thread of its own, so it disturbs no other rclpy code."""

import atexit
import secrets
import threading
from collections.abc import Callable

import rclpy
from rclpy.executors import SingleThreadedExecutor

SPIN = 0.01  # [s] for which the thread waits for a message, before it looks for other work


class BackgroundNode:
    """Its thread spins `node` from `start` until `close`."""

    def __init__(self, domain_id: int | None = None) -> None:
        self._context = rclpy.Context()
        self._context.init([], initialize_logging=False, domain_id=domain_id)
        self.node = rclpy.create_node(
            f"_hybrid_gd_{secrets.token_hex(4)}",
            context=self._context,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self.closing = threading.Event()

    def start(self, poll: Callable[[], None]) -> None:
        """Begin to spin, and call `poll` after each message or wait."""
        self._thread = threading.Thread(
            target=self._spin, args=[poll], name="hybrid_gd client", daemon=True
        )
        self._thread.start()
        atexit.register(self.close)

    def close(self) -> None:
        """End the thread and leave ROS. It is safe to call again."""
        atexit.unregister(self.close)
        self.closing.set()
        self._thread.join()

    def _spin(self, poll: Callable[[], None]) -> None:
        executor = SingleThreadedExecutor(context=self._context)
        executor.add_node(self.node)
        try:
            while not self.closing.is_set():
                executor.spin_once(timeout_sec=SPIN)
                poll()
        except Exception:
            if self._context.ok():  # else rclpy's handler of Ctrl-C has shut every context down
                raise
        finally:
            self.closing.set()
            executor.shutdown()
            self.node.destroy_node()
            self._context.try_shutdown()
