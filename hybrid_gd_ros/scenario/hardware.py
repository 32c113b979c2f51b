"""The `base`, `simulation` and `limits` keys."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from hybrid_gd_ros.bases import DRIVES, PRESETS
from hybrid_gd_ros.bases.base import Base, Pose
from hybrid_gd_ros.bases.body import Physics
from hybrid_gd_ros.inputs.fields import Field
from hybrid_gd_ros.inputs.geometry import read_polygon
from hybrid_gd_ros.maths.limits import Limits
from hybrid_gd_ros.maths.team import Team
from hybrid_gd_ros.scenario.robots import Robots
from hybrid_gd_ros.sizes import MAX_ALL_TO_ALL

POSE_TOPICS = {"odometry": "", "mocap": "pose", "amcl": "amcl_pose"}
LEAST_MARGIN = 0.04  # [m]; half of it must exceed the follower's dead band


def _topic(field: Field) -> str:
    topic = field.text("a topic")
    if not re.fullmatch(
        r"(?!.*__)/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", topic.replace("{name}", "r"), re.A
    ):
        raise field.expected("a ROS topic name, in which {name} may stand for the robot's")
    return topic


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
            raise field.error("has a pose_topic", "Set `pose` to mocap or amcl, or use odom_topic")
        settings.setdefault("pose_topic", POSE_TOPICS[pose])
        for key, value in settings.items():
            settings[key] = value.replace("{name}", name) if isinstance(value, str) else value
        made_up = name in robots.drawn and pose == "odometry" and settings["odom_origin"] is start
        bases.append(replace(preset, start=start, made_up=made_up, **settings))
    for key in ("cmd_vel_topic", "odom_topic", "pose_topic"):
        topics = [topic for base in bases if (topic := getattr(base, key)).startswith("/")]
        if len(set(topics)) < len(topics):
            raise field.error(
                f"gives several robots the same {key}",
                "Drop its leading slash, or put {name} in it",
            )
    return tuple(bases)


def read_physics(field: Field) -> Physics:
    """Read how simulated bodies differ from ideal ones."""
    field.keys("lag", "noise", "seed")
    return Physics(
        field.get("lag", Physics.lag).number(0),
        field.get("noise", Physics.noise).number(0),
        field.get("seed", Physics.seed).integer(),
    )


def read_limits(field: Field, team: Team, bases: tuple[Base, ...], tau_max: float) -> Limits:
    """Read the limits. Bases imply a speed limit, and a margin in which they can stop."""
    field.keys("max_speed", "radius", "margin", "workspace")
    speed, radius, workspace = field.get("max_speed"), field.get("radius"), field.get("workspace")
    slowest = min((base.max_speed for base in bases), default=math.inf)
    max_speed = speed.positive(slowest) if speed.given else 0.8 * slowest
    margin = 0.0
    if bases:
        braking = max_speed**2 / (2 * min(base.max_acceleration for base in bases))
        margin = 2 * max(0.025, max_speed * tau_max, max_speed * 0.1 + braking)
    if field.get("margin").given:
        margin = field.get("margin").number(LEAST_MARGIN if bases else 0)
    for key in (radius, workspace):
        if key.given and team.dimension != 2:
            raise key.error("works in the plane", "Give every robot a start of two numbers")
    if radius.given and len(team) > MAX_ALL_TO_ALL:
        raise radius.error(f"takes at most {MAX_ALL_TO_ALL:,} robots", "Remove it, or use fewer")
    limits = Limits(
        max_speed,
        radius.positive() if radius.given else 0.0,
        margin,
        read_polygon(workspace, convex=True) if workspace.given else None,
        margin / 2 if bases else math.inf,
    )
    if misplaced := limits.misplaced(team, team.start):
        raise field.error(misplaced, "Move the starts, or change the limits")
    return limits
