"""Bags of simulated runs, written as our recorder and as other writers would."""

import numpy as np
import pytest

pytest.importorskip("mcap")
pytest.importorskip("rosbags")

from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from hybrid_gd_ros.analysis.bags.typestore import typestore
from hybrid_gd_ros.analysis.bags.writer import BagWriter
from hybrid_gd_ros.logic.messages import Block, Trigger
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.topics import JOINT_STATE, TEAM_TOPICS, Topics
from hybrid_gd_ros.logic.wire.trails import trail_numbers
from hybrid_gd_ros.simulation.network import Network

TYPES = typestore().types
EPOCH = 1.7e9


def time(seconds):
    return TYPES["builtin_interfaces/msg/Time"](*divmod(round(seconds * 1e9), 10**9))


def joint_state(stamp, frame, position, velocity=(), effort=()):
    header = TYPES["std_msgs/msg/Header"](time(stamp), frame)
    arrays = (np.array(values, float) for values in (position, velocity, effort))
    return TYPES[JOINT_STATE](header, labels.axis_names(len(position)), *arrays)


class Tape(Network):
    """Runs a scenario, and passes each message to `emit(seconds, topic, message)`."""

    def __init__(self, scenario, emit, namespace="", offsets=None, start=EPOCH):
        self.emit, self.topics, self.start = emit, Topics(namespace), start
        self.offsets = offsets or {}
        super().__init__(scenario)
        bundle = TYPES["std_msgs/msg/String"](scenario.source.bundle())
        emit(start, self.topics.team("scenario"), bundle)
        self.after(0, self.tick)

    def tick(self):
        for robot, (agent,) in enumerate(self.agents):
            if setpoint := agent.setpoint(self.now):
                self.say(robot, "setpoint", "map", *setpoint)
        self.after(1 / self.scenario.control_rate, self.tick)

    def say(self, robot, topic, *content):
        now, name = self.start + self.now, self.scenario.team.names[robot]
        message = joint_state(now + self.offsets.get(robot, 0), *content)
        self.emit(now, self.topics.robot(name, topic), message)

    def published(self, sender, message):
        super().published(sender, message)
        now, team = self.start + self.now, self.scenario.team
        if getattr(message, "to", None) not in (None, ()):  # a repeat has a topic of its own
            return
        if isinstance(message, Block):
            move = () if message.move is None else message.move
            label = labels.block_label(message, team)
            self.say(sender, "block", label, message.x, move, trail_numbers(message.trail))
        elif isinstance(message, Trigger):
            header = TYPES["std_msgs/msg/Header"](time(now), "")
            label = labels.trigger_label(message, team)
            trigger = TYPES[TEAM_TOPICS["trigger"]](header, time(message.period), label)
            self.emit(now, self.topics.team("trigger"), trigger)


def tape(scenario, **options):
    """Return a run's record, and its messages as (seconds, topic, message)."""
    messages = []
    return Tape(scenario, lambda *message: messages.append(message), **options).run(), messages


def serialise(message):
    return bytes(typestore().serialize_cdr(message, message.__msgtype__))


def write_ours(folder, messages):
    writer = BagWriter(folder, {topic: m.__msgtype__ for _, topic, m in messages}, "")
    for count, (seconds, topic, message) in enumerate(messages):
        writer.write(topic, round(seconds * 1e9), serialise(message))
        if count % 200 == 199:
            writer.flush()
    writer.close()
    return folder


def write_theirs(folder, messages, storage="SQLITE3", compression=None):
    """Write with rosbags, among a topic of a type that nobody knows."""
    writer = Writer(folder, version=8, storage_plugin=StoragePlugin[storage])
    if compression:
        writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        noise = writer.add_connection("/lab/x", "lab/msg/X", msgdef="int8 x", rihs01="RIHS01_0")
        connections = {}
        for seconds, topic, message in messages:
            if topic not in connections:
                kind = message.__msgtype__
                connections[topic] = writer.add_connection(topic, kind, typestore=typestore())
                writer.write(noise, round(seconds * 1e9), b"\0\1\0\0\7")
            writer.write(connections[topic], round(seconds * 1e9), serialise(message))
    return folder


def pose(header, x, y, heading):
    point, turn, whole, stamped = (
        TYPES[f"geometry_msgs/msg/{name}"]
        for name in ("Point", "Quaternion", "Pose", "PoseStamped")
    )
    rotation = turn(0, 0, np.sin(heading / 2), np.cos(heading / 2))
    return stamped(header, whole(point(x, y, 0), rotation))
