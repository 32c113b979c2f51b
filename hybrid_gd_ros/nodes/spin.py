"""Starts rclpy and spins nodes."""

import argparse
import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from hybrid_gd_ros.nodes.node import REAL_TIME, BareNode


@contextmanager
def ros(arguments: list[str]) -> Iterator[Any]:
    """Start rclpy, and yield the cheapest executor that it has.

    rclpy's signal handlers stay out: they would shut down before a last command can be sent.
    """
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        from rclpy.experimental import EventsExecutor as Executor
    except ImportError:  # Humble
        Executor = SingleThreadedExecutor
    executor = Executor()
    try:
        yield executor
    finally:
        nodes = list(executor.get_nodes())
        for node in nodes:
            executor.remove_node(node)
        executor.shutdown()
        for node in nodes:
            node.destroy_node()
        rclpy.shutdown()


def serve(node_type: type[BareNode], interrupted: Callable[[], bool]) -> int:
    """Spin one node, or one in each of several namespaces, and return the exit code."""
    parser = argparse.ArgumentParser(description=node_type.__doc__)
    parser.add_argument(
        "--namespaces", metavar="A,B", help="share this process among these robots' namespaces"
    )
    namespaces = parser.parse_args(remove_ros_args(sys.argv)[1:]).namespaces
    nodes: list[BareNode] = []
    with ros(sys.argv) as executor:
        try:
            for namespace in namespaces.split(",") if namespaces else [None]:
                if not interrupted():
                    nodes.append(node_type(namespace))
                    executor.add_node(nodes[-1])
            gc.freeze()  # a full collection would walk every imported module, and miss a round
            simulated = [node.agenda for node in nodes if node.agenda is not REAL_TIME]
            while not (interrupted() or nodes[0].done or BareNode.errors):
                for agenda in simulated:  # only a message on /clock makes more of these due
                    while agenda.ring() <= 0:
                        pass
                executor.spin_once(timeout_sec=min(max(REAL_TIME.ring(), 0), 0.1))
        finally:
            for node in nodes:
                node.close()
    if BareNode.errors:
        raise BareNode.errors[0]
    return int(any(node.failed for node in nodes))
