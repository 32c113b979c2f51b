"""Robots are drawn to fixed points."""

from copy import copy

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.parts import Quadratic
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.term import Term
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_shape
from hybrid_gd_ros.scenario.terms.members import read_members, read_points, read_slots


class Anchor(Term):
    """½ w ‖x_i − at‖² for each robot named."""

    KEYS = ("robot", "weight", "assign")

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(team)
        field.keys(*self.KEYS, "at", "shape", "spacing", "radius", "centre")
        robot = field.get("robot")
        if not robot.given:
            raise robot.expected("a robot's name, a list of names, or all")
        self._members = members = read_members(robot, team)
        self._where = team.coordinates(members)
        self._weight = field.get("weight", 1).positive()
        self._at = self._read_shape(field) if field.get("shape").given else self._read_at(field)
        self.slots = read_slots(field.get("assign"), members, self._at, team)
        self.pinned = members[:0] if self.slots else members

    def _read_at(self, field: Field) -> Array:
        if not field.get("at").given:
            raise field.get("at").expected("a point, a point for each robot, start, or a `shape`")
        at = field.keys(*self.KEYS, "at").get("at")
        sizes = self.team.sizes[self._members]
        if at.is_word("start"):
            return self.team.start[self._where]
        if isinstance(at.value, dict) or np.ptp(sizes):
            return read_points(at, self._members, self.team)
        return np.tile(at.vector(int(sizes[0])), len(sizes))

    def _read_shape(self, field: Field) -> Array:
        sizes = self.team.sizes[self._members]
        if field.get("at").given:
            raise field.get("at").error("does not go with a shape", "Place the shape with `centre`")
        if np.ptp(sizes):
            raise field.get("shape").error("needs blocks of one size", "Give `at`")
        centre = field.get("centre", [0] * sizes[0]).vector(int(sizes[0]))
        return (read_shape(field, "shape", len(sizes), len(centre)) + centre).ravel()

    def assigned(self, slots: Array) -> "Anchor":
        term = copy(self)
        if self.slots:
            written = np.zeros(len(self.team.start))
            written[self._where] = self._at
            term._at = written[self.team.coordinates(slots[self._members])]
        return term

    def part(self, present: Array) -> Quadratic:
        weights = self._weight * present[self.team.owner[self._where]]
        return Quadratic.pull(len(self.team.start), self._where, weights, self._at)
