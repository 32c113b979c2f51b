"""A scenario's keys as a JSON Schema, for editors. test_schema.py holds it to the parser."""

from collections.abc import Iterable, Iterator
from typing import Any

from hybrid_gd_ros.descent.laws import LAWS
from hybrid_gd_ros.problem.bases import DRIVES, PRESETS
from hybrid_gd_ros.problem.bases.base import POSE_SOURCES
from hybrid_gd_ros.scenario.files.geometry import SHAPES
from hybrid_gd_ros.scenario.terms.graph import GRAPHS

Schema = dict[str, Any]
Keys = dict[str, tuple[Schema, str]]  # each key's value, and what it means


def _mapping(keys: Keys, required: str = "") -> Schema:
    properties = {key: value | {"description": meaning} for key, (value, meaning) in keys.items()}
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | {"required": required.split()} if required else schema


def _one_key_of(keys: Keys) -> Schema:
    return _mapping(keys) | {"minProperties": 1, "maxProperties": 1}


def _by_robot(value: Schema) -> Schema:
    return {"type": "object", "additionalProperties": value}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _either(*forms: Schema) -> Schema:
    return {"anyOf": list(forms)}


def _word(words: Iterable[str]) -> Schema:
    return {"enum": list(words)}


TEXT = {"type": "string"}
FLAG = {"type": "boolean"}
NUMBER = {"type": "number"}
AMOUNT = NUMBER | {"minimum": 0}
POSITIVE = NUMBER | {"exclusiveMinimum": 0}
COUNT = {"type": "integer", "minimum": 0}
VECTOR = _either(_list(NUMBER), NUMBER)
POINTS = _list(_list(NUMBER))
POLYGON = _either(POINTS, TEXT)
POLYGONS = _either(_list(POLYGON), TEXT)
ROBOTS = _either(_word(["all"]), TEXT, _list(TEXT))
RADIUS = _either(POSITIVE, _word(["auto"]))
HEADING = _either(NUMBER | {"minimum": -6.2832, "maximum": 6.2832}, _word(["random"]))
EDGES = _either(_word(GRAPHS), _list({}), TEXT)
GOAL = _list(NUMBER) | {"minItems": 2, "maxItems": 3}

_BASE: Keys = {
    "preset": (_word(PRESETS), "The robot whose values the other keys start from"),
    "drive": (_word(DRIVES), "How it can move"),
    "max_speed": (POSITIVE, "Its top speed [m/s]"),
    "max_turn_rate": (POSITIVE, "Its fastest turn [rad/s]"),
    "max_acceleration": (POSITIVE, "How fast it speeds up and brakes [m/s²]"),
    "max_turn_acceleration": (POSITIVE, "The same for turning [rad/s²]"),
    "reverse": (FLAG, "Whether it may drive backwards"),
    "cmd_vel_topic": (TEXT, "Where it takes commands"),
    "cmd_vel_type": (_word(["auto", "twist", "twist_stamped"]), "The type of its commands"),
    "base_frame": (TEXT, "The frame of its body"),
    "pose": (_word(POSE_SOURCES), "Where its pose comes from"),
    "odom_topic": (TEXT, "Where its odometry comes"),
    "pose_topic": (TEXT, "Where motion capture, AMCL or TF comes"),
    "pose_timeout": (POSITIVE, "The age at which a pose is stale [s]"),
    "max_jump": (POSITIVE, "How far a pose may leap beyond what it can drive [m]"),
    "scan_topic": (TEXT, "Where its lidar's scans come; with none, it is blind"),
    "scan_mount": (VECTOR, "The lidar's x, y and yaw on the body"),
    "scan_flipped": (FLAG, "Whether the lidar is upside down"),
    "scan_ignore": (POINTS, "Sectors of its scan that show nothing, each from and to [rad]"),
    "track": (POSITIVE, "The distance between its wheels [m]"),
    "odom_origin": (VECTOR, "The x, y and yaw at which its odometry reads zero"),
}
BASE = _either(_word(PRESETS), _mapping(_BASE))
_SIZE: Keys = {
    "spacing": (POSITIVE, "The distance between adjacent robots [m]"),
    "radius": (POSITIVE, "A circle's radius, in place of spacing [m]"),
}
_ROBOT: Keys = {
    "name": (TEXT, "Its name, and its ROS namespace"),
    "start": (VECTOR, "Where it starts [m]"),
    "heading": (HEADING, "Where it faces at the start [rad]"),
    "base": (BASE, "What differs from the team's base"),
    "radius": (RADIUS, "Its body's radius [m]"),
    "spare": (FLAG, "Whether it stays out of the team until it is told to join"),
}
_COUNTED: Keys = _SIZE | {
    "count": (COUNT, "How many robots"),
    "layout": (_word([*SHAPES, "random", "point"]), "How they stand at the start"),
    "centre": (VECTOR, "The centre of the layout [m]"),
    "prefix": (TEXT, "What their names begin with"),
    "heading": (HEADING, "Where they face at the start [rad]"),
    "seed": (COUNT, "The seed of random starts and headings"),
}

_WEIGHT: Keys = {"weight": (POSITIVE, "What it is multiplied by")}
_CLASS: Keys = {
    "class": (TEXT, "FILE.py:Class or package.module:Class. Loading it runs that code"),
    "params": ({"type": "object"}, "The keyword arguments of the class"),
}
_SHAPE: Keys = _SIZE | {
    "shape": (_word(SHAPES), "The shape that the robots take up"),
    "assign": (FLAG, "Whether robots take the places that are nearest, and not in order"),
}
_WITHIN: Keys = {"within": (POSITIVE, "Joins the robots that are this near [m]")}
_CONSENSUS: Keys = _WEIGHT | {
    "graph": (_either(EDGES, _mapping(_WITHIN, "within")), "Which pairs of robots are joined"),
    "robots": (ROBOTS, "The robots that it applies to"),
}
_OFFSETS: Keys = {"offsets": (_by_robot(VECTOR), "Each robot's place in the formation [m]")}
_ANCHOR: Keys = {
    "robot": (ROBOTS, "The robots that it draws"),
    "at": (_either(VECTOR, _by_robot(VECTOR), _word(["start"])), "Where it draws them [m]"),
    "centre": (VECTOR, "The centre of the shape [m]"),
}
_HOT_SPOT: Keys = _WEIGHT | {"at": (VECTOR, "Its centre [m]"), "sigma": (POSITIVE, "Its width [m]")}
_DENSITY: Keys = {
    "hot_spots": (_list(_mapping(_HOT_SPOT, "at sigma")), "Gaussians"),
    "points": (TEXT, "A CSV file with the columns x, y and weight"),
    "image": (TEXT, "A picture of the density"),
    "grid": (_either(POINTS, TEXT), "A matrix of the density"),
    "background": (AMOUNT, "A constant that is added"),
    "resolution": (POSITIVE, "The side of a pixel or cell [m]"),
    "origin": (VECTOR, "The lower left corner of the image or grid [m]"),
    "negate": (FLAG, "Whether to swap the image's light and dark"),
}
_COVERAGE: Keys = _WEIGHT | {
    "area": (_either(_word(["map"]), POLYGON), "What is to be covered"),
    "density": (_either(_word(["uniform"]), _mapping(_DENSITY)), "Which parts matter most"),
    "repartition": (FLAG, "Whether the cells are drawn anew in each round"),
}
_QUADRATIC: Keys = _WEIGHT | {
    "Q": (_either(_list(VECTOR), TEXT), "A symmetric, positive semidefinite matrix, or its file"),
    "b": (_either(VECTOR, TEXT), "A vector, or its file"),
}
_PYTHON: Keys = {
    "beta": (AMOUNT, "The least that it curves, if it is convex"),
    "K": (POSITIVE, "The most that it curves"),
    "pl": (POSITIVE, "Its Polyak-Łojasiewicz constant, if it is not convex"),
    "depends": (_either(_word(["none"]), EDGES), "The robots whose gradients read each other"),
}
_TERMS: Keys = {
    "consensus": (_mapping(_CONSENSUS, "graph"), "Robots agree on one point"),
    "formation": (_mapping(_CONSENSUS | _SHAPE | _OFFSETS, "graph"), "Robots take up a shape"),
    "anchor": (_mapping(_ANCHOR | _SHAPE | _WEIGHT, "robot"), "Robots are drawn to fixed points"),
    "coverage": (_mapping(_COVERAGE, "area"), "Robots spread over an area"),
    "quadratic": (_mapping(_QUADRATIC, "Q"), "½ xᵀQx + bᵀx"),
    "python": (_mapping(_CLASS | _PYTHON | _WEIGHT, "class K depends"), "A term of your own"),
}
OBJECTIVE = _list(_one_key_of(_TERMS))
_PATH: Keys = {"points": (_list(GOAL), "To pass through"), "speed": (POSITIVE, "How fast [m/s]")}
_STAGES: Keys = {
    "go": (GOAL, "Carry the team to [x, y] or [x, y, heading]"),
    "follow": (_either(_mapping(_PATH, "points"), _list(GOAL)), "Carry the team along a path"),
    "objective": (OBJECTIVE, "Minimise these terms from here on"),
    "wait": (POSITIVE, "Stand for this long [s]"),
}

_PERIODS: Keys = {
    "tau_max": (POSITIVE, "The longest time between two of its blocks [s]"),
    "tau_min": (POSITIVE, "The shortest period [s]"),
}
_TALK: Keys = _CLASS | {"threshold": (AMOUNT, "A robot talks once it has moved this far [m]")}
_TIMER: Keys = _PERIODS | {
    "tau_max": (_either(POSITIVE, _word(["paper"])), "The longest period of a round [s]"),
    "seed": (COUNT, "The seed of the periods"),
    "periods": (_list(POSITIVE), "Periods to use in order, in place of random ones [s]"),
    "own": (_by_robot(_mapping(_PERIODS, "tau_max")), "Timers of some robots' own"),
    "talk": (_mapping(_TALK), "A rule by which each robot decides when to talk"),
}
_LIMITS: Keys = {
    "max_speed": (POSITIVE, "The speed limit [m/s]"),
    "radius": (RADIUS, "The radius of a body [m]"),
    "margin": (AMOUNT, "How far a body may be from its block [m]"),
    "workspace": (POLYGON, "A polygon that robots stay inside"),
    "obstacles": (POLYGONS, "Polygons that robots stay outside"),
    "stay_connected": (POSITIVE, "No edge of the objective's graphs grows longer [m]"),
}
_STOP: Keys = {
    "tolerance": (AMOUNT, "The run ends this near the minimiser [m]"),
    "rounds": (COUNT, "The run ends after this many rounds"),
    "stay": (FLAG, "Whether the run goes on after the team arrives, to take orders"),
}
_WALKER: Keys = {"path": (POINTS, "Its way [m]"), "speed": (AMOUNT, "Its speed [m/s]")}
_SIMULATION: Keys = {
    "physics": (_word(["kinematic", "mujoco", "gazebo"]), "What moves the bodies"),
    "lag": (AMOUNT, "The motors' time constant [s]"),
    "noise": (AMOUNT, "The standard deviation of measured poses [m], [rad]"),
    "seed": (COUNT, "The seed of that noise"),
    "command_delay": (AMOUNT, "How late commands take effect [s]"),
    "pose_delay": (AMOUNT, "How late poses come [s]"),
    "dead_band": (_list(AMOUNT), "The least speed and turn rate that move a body"),
    "wheel_mismatch": (NUMBER, "The share by which the wheels differ"),
    "obstacles": (POLYGONS, "Polygons that are on no map"),
    "walkers": (_list(_mapping(_WALKER, "path")), "People who walk to and fro"),
}
_OUTAGE: Keys = {
    "robot": (TEXT, "The robot that is cut off"),
    "from": (AMOUNT, "From this time [s]"),
    "to": (AMOUNT, "Until this time [s]"),
}
_FAULTS: Keys = {
    "loss": (AMOUNT | {"maximum": 1}, "The share of messages that is lost"),
    "delay": (AMOUNT, "How long the rest take [s]"),
    "jitter": (AMOUNT, "How much that varies, either way [s]"),
    "seed": (COUNT, "The seed of the faults"),
    "outages": (_list(_mapping(_OUTAGE, "robot")), "Times when a robot is out of range"),
}
TEAM = _either(_list(_mapping(_ROBOT, "name start")), _mapping(_COUNTED, "count layout"), TEXT)
_SCENARIO: Keys = {
    "format": (COUNT, "The version of this format"),
    "robots": (TEAM, "The robots: a list, a count, or a CSV file"),
    "objective": (OBJECTIVE, "The terms whose sum the team minimises"),
    "mission": (_list(_one_key_of(_STAGES)), "Stages that move the team or change its shape"),
    "update": (_either(_word(LAWS), _mapping(_CLASS, "class")), "The update law, or your own"),
    "gain": (_either(POSITIVE, _word(["auto"]), _by_robot(POSITIVE)), "What scales every step"),
    "timer": (_mapping(_TIMER), "When robots talk"),
    "allow_uncertified": (FLAG, "Allows periods for which convergence is not proved"),
    "initial_eta": (_either(VECTOR, TEXT), "The blocks that round 0 steps on"),
    "control_rate": (POSITIVE, "The rate of setpoints and commands [Hz]"),
    "limits": (_mapping(_LIMITS), "What robots keep to"),
    "map": (TEXT, "The YAML file of a Nav2 map"),
    "keepout": (TEXT, "The YAML file of a Nav2 mask, whose zones robots keep out of"),
    "on_peer_lost": (_word(["hold", "continue"]), "What the team does without a robot"),
    "peer_timeout": (POSITIVE, "The silence after which it goes on without one [s]"),
    "stop": (_mapping(_STOP), "When the run ends"),
    "base": (BASE, "The kind of robot"),
    "frame": (TEXT, "The name of the shared frame"),
    "simulation": (_mapping(_SIMULATION), "How simulated bodies differ from ideal ones"),
    "faults": (_mapping(_FAULTS), "A bad radio to rehearse with"),
}
SCHEMA: Schema = {
    "$schema": "http://json-schema.org/draft-07/schema#",
    "title": "A hybrid_gd_ros scenario",
    **_mapping(_SCENARIO, "robots objective"),
}


def forms(
    schema: Schema = SCHEMA, path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Schema]]:
    """Yield every form that a value may take, with its path. `[]` is an entry, `NAME` a robot."""
    for form in schema.get("anyOf", ()):
        yield from forms(form, path)
    yield path, schema
    for key, value in schema.get("properties", {}).items():
        yield from forms(value, (*path, key))
    for step, key in (("[]", "items"), ("NAME", "additionalProperties")):
        if schema.get(key):
            yield from forms(schema[key], (*path, step))
