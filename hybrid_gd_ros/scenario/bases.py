"""The `base` and `simulation` keys."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.problem.bases import DRIVES, PRESETS
from hybrid_gd_ros.problem.bases.base import Base, Pose
from hybrid_gd_ros.problem.bases.physics import Physics, Walker
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_polygons
from hybrid_gd_ros.scenario.robots import Robots

POSE_TOPICS = {"odometry": "", "mocap": "pose", "amcl": "amcl_pose", "tf": ""}
FARTHEST_MOUNT = 1.0  # [m] from a body's centre to its lidar; more is a wrong unit
FASTEST_WALKER = 5.0  # [m/s]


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
    shared, bases = _read_settings(field), []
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
        if "scan_mount" in settings and "scan_topic" not in settings:
            field.warn(
                "has a scan_mount but no scan_topic, so the lidar is not used",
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


def _dead_band(field: Field) -> tuple[float, float]:
    values = field.vector().tolist() if isinstance(field.value, list) else []
    if len(values) != 2 or min(values) < 0:
        raise field.expected("the least speed and turn rate that move it, such as [0.05, 0.3]")
    return values[0], values[1]


def _obstacles(field: Field) -> tuple[tuple[complex, ...], ...]:
    polygons = read_polygons(field) if field.value != [] else []
    return tuple(tuple(as_complex(corners).tolist()) for corners in polygons)


def _walker(field: Field) -> Walker:
    field.keys("path", "speed")
    walker = Walker(tuple(as_complex(field.get("path").rows(2)).tolist()))
    speed = field.get("speed")
    return walker._replace(speed=speed.number(0, FASTEST_WALKER)) if speed.given else walker


def _walkers(field: Field) -> tuple[Walker, ...]:
    what = "walkers, such as [{path: [[0, 2], [4, 2]], speed: 0.8}]"
    return tuple(map(_walker, field.items(what))) if field.value != [] else ()


_TROUBLES: dict[str, Callable[[Field], Any]] = {
    "command_delay": lambda field: field.number(0, 5),
    "pose_delay": lambda field: field.number(0, 5),
    "dead_band": _dead_band,
    "wheel_mismatch": lambda field: field.number(-0.2, 0.2),
    "obstacles": _obstacles,
    "walkers": _walkers,
}


def read_physics(field: Field) -> Physics:
    """Read how simulated bodies differ from ideal ones."""
    field.keys("lag", "noise", "seed", "physics", *_TROUBLES)
    engine = field.get("physics")
    return Physics(
        field.get("lag", Physics.lag).number(0),
        field.get("noise", Physics.noise).number(0),
        field.get("seed", Physics.seed).integer(),
        engine.choice(("kinematic", "mujoco")) if engine.given else Physics.engine,
        **{key: read(field.get(key)) for key, read in _TROUBLES.items() if field.get(key).given},
    )
