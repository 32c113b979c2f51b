"""A bare rclpy ring with an agent's traffic and no maths: `bare.py EXECUTOR NUMBER COUNT`.

Number 0 is the timer. Messages are built once, and have the sizes and QoS of the real ones.
"""

import sys
from contextlib import suppress

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.experimental import EventsExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState, TimeReference

kind, number, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
rclpy.init()
node = rclpy.create_node(f"bare{number}", namespace=kind)
how = QoSProfile(depth=16, reliability=ReliabilityPolicy.BEST_EFFORT)


def sender(topic, message):
    """Return a callback that stamps and publishes a message."""
    publisher = node.create_publisher(type(message), topic, how)

    def send(_=None):
        message.header.stamp = node.get_clock().now().to_msg()
        publisher.publish(message)

    return send


if number:
    block = JointState(name=["x", "y"], position=[1.0, 2.0])
    block.header.frame_id = "x" * 100
    answer = sender(f"block{number}", block)
    node.create_subscription(TimeReference, "trigger", lambda _: answer(), how)
    setpoint = JointState(name=["x", "y"], position=[1.0, 2.0], velocity=[0.0, 0.0])
    node.create_timer(0.02, sender(f"setpoint{number}", setpoint))
    heard = [number % count + 1, (number - 2) % count + 1]
else:
    node.create_timer(0.05, sender("trigger", TimeReference(source="x" * 80)))
    node.create_subscription(DiagnosticArray, "status", lambda _: None, how)
    heard = list(range(1, count + 1))
for other in heard:
    node.create_subscription(JointState, f"block{other}", lambda _: None, how)
status = DiagnosticStatus(values=[KeyValue(key="key", value="value")] * 10)
node.create_timer(0.5, sender("status", DiagnosticArray(status=[status])))

executor = EventsExecutor() if kind == "events" else SingleThreadedExecutor()
executor.add_node(node)
with suppress(ExternalShutdownException, RuntimeError):  # SIGTERM shuts the context down
    while rclpy.ok():
        executor.spin_once(timeout_sec=0.1)
