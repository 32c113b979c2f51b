"""Starts rclpy and spins nodes."""

import argparse
import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import rclpy
from rclpy import executors
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.signals import ending_within
from hybrid_gd_ros.ros.runtime.discovery import discovery_profile
from hybrid_gd_ros.ros.runtime.node import REAL_TIME, BareNode

POLL = 0.005  # [s]; the wait where rclpy lets us use only one
TEARDOWN = 30  # [s]; Fast DDS can spin for ever while it destroys a process's last node


def executor_type() -> Any:
    """Return the cheapest executor that rclpy has, unless HYBRID_GD_EXECUTOR asks for Humble's."""
    wanted = os.environ.get("HYBRID_GD_EXECUTOR", "")
    if wanted not in ("", "single_threaded"):
        raise InputError(f"HYBRID_GD_EXECUTOR is '{wanted}'. Unset it, or give single_threaded.")
    if not wanted:
        with suppress(ImportError):  # Humble
            from rclpy.experimental import EventsExecutor

            return EventsExecutor
    return executors.SingleThreadedExecutor


def spinner(executor: Any) -> Callable[[float], None]:
    """Return a function that runs one callback, waiting for it at most the given time [s].

    SingleThreadedExecutor drops its batch of ready callbacks whenever the timeout differs from the
    last call's. It then begins again at the first subscription, and the later ones starve.
    """
    if not isinstance(executor, executors.SingleThreadedExecutor):
        return lambda seconds: executor.spin_once(timeout_sec=seconds)
    if not hasattr(executors, "TimeoutObject"):  # before rclpy 3.3.11
        return lambda _: executor.spin_once(timeout_sec=POLL)
    timeout = executors.TimeoutObject(0.0)

    def spin_once(seconds: float) -> None:
        timeout.timeout = seconds
        executor.spin_once(timeout_sec=timeout)

    return spin_once


@contextmanager
def ros(arguments: list[str]) -> Iterator[Any]:
    """Start rclpy, and yield an executor.

    rclpy's signal handlers stay out: they would shut down before a last command can be sent.
    """
    kind = executor_type()
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    executor = kind()
    try:
        yield executor
    finally:
        with ending_within(TEARDOWN):
            nodes = list(executor.get_nodes())
            for node in nodes:
                executor.remove_node(node)
            executor.shutdown()
            for node in nodes:
                node.destroy_node()
            for context in {node.context for node in nodes} - {executor.context}:
                context.shutdown()
            rclpy.shutdown()


def serve(
    node_type: Callable[[str | None], BareNode], interrupted: Callable[[], bool], given: list[str]
) -> int:
    """Spin one node, or one in each of several namespaces, and return the exit code."""
    parser = argparse.ArgumentParser(description=node_type.__doc__)
    parser.add_argument(
        "--namespaces", metavar="A,B", help="share this process among these robots' namespaces"
    )
    arguments = [sys.argv[0], *given]
    namespaces = parser.parse_args(remove_ros_args(arguments)[1:]).namespaces
    nodes: list[BareNode] = []
    with ros(arguments) as executor:
        try:
            with discovery_profile():
                for namespace in namespaces.split(",") if namespaces else [None]:
                    if not interrupted():
                        nodes.append(node_type(namespace))
                        for node in {nodes[-1], nodes[-1].air}:
                            executor.add_node(node)
            gc.freeze()  # a full collection would walk every imported module, and miss a round
            simulated = [node.simulated for node in nodes if node.simulated]
            spin_once = spinner(executor)
            while not (interrupted() or nodes[0].done or BareNode.errors):
                waits = [REAL_TIME.ring(), *(clock.ring() for clock in simulated), 0.1]
                spin_once(max(min(waits), 0))
        finally:
            for node in nodes:
                node.close()
    if BareNode.errors:
        raise BareNode.errors[0]
    return int(any(node.failed for node in nodes))
