"""The setpoints, poses and commands in a bag, and every message's size, as tables."""

import math
from array import array
from collections.abc import Callable
from typing import Any

import numpy as np

from hybrid_gd_ros.analysis.bags.storage import Topic
from hybrid_gd_ros.analysis.bags.tracks import Track
from hybrid_gd_ros.analysis.record.tables import Columns, sampled_columns
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.wire import labels
from hybrid_gd_ros.logic.wire.fields import read_vector, seconds
from hybrid_gd_ros.logic.wire.topics import Topics


class Samples:
    """A track for each table and robot. The `add` methods raise Malformed."""

    def __init__(self, team: Team) -> None:
        self._team = team
        self._columns = sampled_columns(team)
        self.tracks = {
            name: [Track(len(columns)) for _ in team.names]
            for name, columns in self._columns.items()
        }
        self._topics: dict[str, int] = {}
        self._messages = array("d")  # the time, the topic's number and the size of each

    def add_message(self, topic: Topic, now: float, size: int) -> None:
        """Count a message of any topic."""
        self._messages.extend((now, self._topics.setdefault(topic.name, len(self._topics)), size))

    def add_pose(self, table: str, robot: int, now: float, message: Any) -> None:
        """Take a PoseStamped."""
        q = message.pose.orientation
        heading = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))
        pose = (*labels.read_body(message), heading)
        self.tracks[table][robot].add(now, seconds(message.header.stamp), pose)

    def add_setpoint(self, robot: int, now: float, message: Any) -> None:
        """Take a JointState. What a robot's block or the message lacks is NaN."""
        size = self._team.sizes[robot]
        width = len(self._columns["setpoints"]) // 2
        place = labels.read_setpoint(message, size).tolist()
        velocity = read_vector(message.velocity, size).tolist() if len(message.velocity) else []
        blank = [math.nan] * width
        values = (place + blank)[:width] + (velocity + blank)[:width]
        self.tracks["setpoints"][robot].add(now, seconds(message.header.stamp), values)

    def add_command(self, robot: int, now: float, message: Any) -> None:
        """Take a Twist or a TwistStamped."""
        twist = getattr(message, "twist", message)
        stamp = now if twist is message else seconds(message.header.stamp)
        self.tracks["commands"][robot].add(
            now, stamp, (twist.linear.x, twist.linear.y, twist.angular.z)
        )

    def tables(
        self, topics: Topics, run_time: Callable[[Array], Array], epoch: float
    ) -> dict[str, Columns]:
        """Return the tables, each in the order of time."""
        names = self._team.names
        found = {}
        for name, tracks in self.tracks.items():
            times, values = zip(*(track.rows() for track in tracks), strict=True)
            robots = np.repeat(names, list(map(len, times)))
            columns = dict(zip(self._columns[name], np.concatenate(values).T, strict=True))
            found[name] = np.concatenate(times), {"robot": robots, **columns}
        heard, numbers, sizes = np.array(self._messages).reshape(-1, 3).T
        firsts = (topic.removeprefix(topics.namespace).split("/")[:2][-1] for topic in self._topics)
        owners = [first if first in self._team.index else "" for first in firsts]
        which = numbers.astype(int)
        columns = {"robot": np.array(owners)[which], "topic": np.array(list(self._topics))[which]}
        found["messages"] = heard, columns | {"bytes": sizes.astype(int)}
        tables = {}
        for name, (when, columns) in found.items():
            order = np.argsort(when, kind="stable")
            table = {"t": run_time(when), **columns, "clock": epoch + when}
            tables[name] = {key: column[order] for key, column in table.items()}
        return tables
