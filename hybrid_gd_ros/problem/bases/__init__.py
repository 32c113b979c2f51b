"""Robot bases. A new drive is one file here and one line in DRIVES; a new robot, one in PRESETS."""

import math
from collections.abc import Callable

from hybrid_gd_ros.problem.bases import differential, holonomic
from hybrid_gd_ros.problem.bases.base import Aim, Base, Command, Pose

DRIVES: dict[str, Callable[[Base, Aim], Command]] = {
    "differential": differential.steer,
    "holonomic": holonomic.steer,
}

PRESETS: dict[str, Base] = {
    "differential": Base(),
    "holonomic": Base(drive="holonomic"),
    "turtlebot3": Base(
        max_speed=0.211,
        rated_speed=0.22,
        max_turn_rate=2.64,
        command_timeout=None,
        resolution=0.01,
        track=0.16,
        radius=0.105,
        model="TurtleBot3 Burger",
        scan_mount=Pose(-0.032, 0.0, 0.0),
    ),
    "turtlebot3_waffle": Base(
        max_speed=0.26,
        max_turn_rate=1.82,
        command_timeout=None,
        resolution=0.01,
        track=0.287,
        radius=0.22,
        model="TurtleBot3 Waffle",
        scan_mount=Pose(-0.064, 0.0, 0.0),
    ),
    "turtlebot4": Base(
        max_speed=0.306,
        max_turn_rate=1.9,
        max_acceleration=0.9,
        reverse=False,
        track=0.233,
        radius=0.17,
        model="TurtleBot 4",
        scan_mount=Pose(-0.04, 0.0, math.pi / 2),
    ),
    "diff_drive_controller": Base(
        cmd_vel_topic="diff_drive_controller/cmd_vel", odom_topic="diff_drive_controller/odom"
    ),
}
