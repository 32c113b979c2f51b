"""A light differential base, as a program. It prints how far it has truly come, when it moves."""

import cmath
import math
import sys
import time

import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions

from hybrid_gd_ros.ros.runtime.spin import executor_type, spinner

PERIOD = 1 / 30  # [s]


def main(name):
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("base", namespace=name)
    commands = [Twist()]
    node.create_subscription(Twist, "cmd_vel", lambda twist: commands.__setitem__(0, twist), 1)
    odometry = node.create_publisher(Odometry, "odom", qos_profile_sensor_data)
    executor = executor_type()()
    executor.add_node(node)
    spin_once = spinner(executor)
    message, at, heading, last = Odometry(), 0j, 0.0, time.monotonic()
    while True:
        spin_once(max(last + PERIOD - time.monotonic(), 0))
        if (elapsed := time.monotonic() - last) < PERIOD:
            continue
        last += elapsed
        heading += commands[0].angular.z * elapsed
        at += cmath.rect(commands[0].linear.x * elapsed, heading)
        pose = message.pose.pose
        pose.position.x, pose.position.y = at.real, at.imag
        pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(time.time_ns(), 10**9)
        odometry.publish(message)
        if commands[0].linear.x:
            print(abs(at), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
