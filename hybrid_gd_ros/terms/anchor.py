"""Robots are drawn to fixed points."""

import numpy as np

from hybrid_gd_ros.inputs.fields import Field
from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.parts import Quadratic
from hybrid_gd_ros.maths.team import Team
from hybrid_gd_ros.terms.members import read_members, read_points
from hybrid_gd_ros.terms.term import Term


class Anchor(Term):
    """½ w ‖x_i − at‖² for each robot named."""

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(field.keys("robot", "at", "weight"), team)
        robot, at = field.get("robot"), field.get("at")
        if not robot.given:
            raise robot.expected("a robot's name, a list of names, or all")
        members = read_members(robot, team)
        sizes = team.sizes[members]
        self._where = team.coordinates(members)
        self._weight = field.get("weight", 1).positive()
        if at.is_word("start"):
            self._at = team.start[self._where]
        elif isinstance(at.value, dict) or (sizes != sizes[0]).any():
            self._at = read_points(at, members, team)
        else:
            self._at = np.tile(at.vector(int(sizes[0])), len(members))

    def part(self, present: Array) -> Quadratic:
        weights = self._weight * present[self.team.owner[self._where]]
        return Quadratic.pull(len(self.team.start), self._where, weights, self._at)
