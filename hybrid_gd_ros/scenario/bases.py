"""The `base` key."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hybrid_gd_ros.problem.bases import DRIVES, PRESETS
from hybrid_gd_ros.problem.bases.base import Base, Pose
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.robots import Robots

POSE_TOPICS = {"odometry": "", "mocap": "pose", "amcl": "amcl_pose", "tf": ""}
FARTHEST_MOUNT = 1.0  # [m] from a body's centre to its lidar; more is a wrong unit


def _topic(field: Field) -> str:
    topic = field.text("a topic")
    if not re.fullmatch(
        r"(?!.*__)/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", topic.replace("{name}", "r"), re.A
    ):
        raise field.expected("a ROS topic name, in which {name} may stand for the robot's")
    return topic


def _mount(field: Field) -> Pose:
    mount = Pose(*field.vector(3).tolist())
    if mount.distance(Pose()) > FARTHEST_MOUNT or abs(mount.heading) > math.tau + 0.01:
        raise field.expected("the lidar's x, y and yaw on the body, in metres and radians")
    return mount


def _sectors(field: Field) -> tuple[tuple[float, float], ...]:
    if field.value == []:
        return ()
    sectors = tuple((start, end) for start, end in field.rows(2).tolist())
    for start, end in sectors:
        if max(abs(start), abs(end)) > math.tau + 0.01 or not 0 < abs(end - start) < math.tau:
            raise field.expected("sectors of under a turn in radians, such as [[2.4, 3.9]]")
    return sectors


_KEYS: dict[str, Callable[[Field], Any]] = {
    "drive": lambda field: field.choice(DRIVES),
    "max_speed": Field.positive,
    "max_turn_rate": Field.positive,
    "max_acceleration": Field.positive,
    "max_turn_acceleration": Field.positive,
    "reverse": Field.boolean,
    "cmd_vel_topic": _topic,
    "cmd_vel_type": lambda field: field.choice(("auto", "twist", "twist_stamped")),
    "base_frame": Field.text,
    "pose": lambda field: field.choice(POSE_TOPICS),
    "odom_topic": _topic,
    "pose_topic": _topic,
    "pose_timeout": Field.positive,
    "max_jump": Field.positive,
    "scan_topic": _topic,
    "scan_mount": _mount,
    "scan_flipped": Field.boolean,
    "scan_ignore": _sectors,
    "track": lambda field: field.number(0.02, 2),
    "odom_origin": lambda field: Pose(*field.vector(3).tolist()),
}


def _read_settings(field: Field) -> dict[str, Any]:
    if isinstance(field.value, str):
        return {"preset": field.choice(PRESETS)}
    field.keys("preset", *_KEYS)
    readers = {"preset": lambda preset: preset.choice(PRESETS), **_KEYS}
    return {key: read(field.get(key)) for key, read in readers.items() if field.get(key).given}


def read_bases(field: Field, robots: Robots) -> tuple[Base, ...]:
    """Give each robot the team's `base`, overlaid with its own."""
    own = [entry.get("base") for entry in robots.entries]
    if not field.given and not any(base.given for base in own):
        return ()
    if robots.team.dimension != 2:
        raise field.error("drives in the plane", "Give every robot a start of two numbers")
    shared = _read_settings(field)
    bases = []
    for i, name in enumerate(robots.team.names):
        if not field.given and not own[i].given:
            raise own[i].error("is missing", "Give every robot a base, or the team one")
        start = Pose._make(
            [*robots.team.start[2 * i : 2 * i + 2].tolist(), float(robots.headings[i])]
        )
        settings = {"odom_origin": start, **shared, **(_read_settings(own[i]) if own else {})}
        preset = PRESETS[settings.pop("preset", "differential")]
        pose = settings.get("pose", preset.pose)
        if pose == "odometry" and "pose_topic" in settings:
            raise field.error(
                "has a pose_topic", "Set `pose` to mocap, amcl or tf, or use odom_topic"
            )
        of_lidar = [key for key in settings if key.startswith("scan_")]
        if of_lidar and "scan_topic" not in of_lidar:
            field.warn(
                f"has a {of_lidar[0]} but no scan_topic, so the lidar is not used",
                "Add `scan_topic: scan`",
            )
        if "max_speed" in settings:
            settings["rated_speed"] = 0.0
        settings.setdefault("pose_topic", POSE_TOPICS[pose])
        for key, value in settings.items():
            settings[key] = value.replace("{name}", name) if isinstance(value, str) else value
        made_up = name in robots.drawn and pose == "odometry" and settings["odom_origin"] is start
        bases.append(replace(preset, start=start, made_up=made_up, **settings))
    for key in ("cmd_vel_topic", "odom_topic", "pose_topic", "scan_topic"):
        own_topics = [
            getattr(base, key) for base in bases if (key, base.pose) != ("pose_topic", "tf")
        ]
        topics = [topic for topic in own_topics if topic.startswith("/")]
        if len(set(topics)) < len(topics):
            raise field.error(
                f"gives several robots the same {key}",
                "Drop its leading slash, or put {name} in it",
            )
    return tuple(bases)
