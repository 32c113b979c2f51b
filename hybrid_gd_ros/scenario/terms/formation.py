"""Robots take up a shape, anywhere."""

from copy import copy

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import read_shape
from hybrid_gd_ros.scenario.terms.consensus import Consensus
from hybrid_gd_ros.scenario.terms.members import read_points, read_slots


class Formation(Consensus):
    """Consensus on x − offset."""

    KEYS = (*Consensus.KEYS, "offsets", "shape", "spacing", "radius", "assign")

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(field, team)
        sizes = team.sizes[self.members]
        if field.one_of("offsets", "shape") == "offsets":
            field.keys(*Consensus.KEYS, "offsets", "assign")
            offsets = read_points(field.get("offsets"), self.members, team)
        elif (sizes == sizes[0]).all():
            offsets = read_shape(field, "shape", len(sizes), int(sizes[0])).ravel()
        else:
            raise field.get("shape").error("needs blocks of one size", "Give `offsets`")
        self.offset[team.coordinates(self.members)] = offsets
        self.slots = read_slots(field.get("assign"), self.members, offsets, team)

    def assigned(self, slots: Array) -> "Formation":
        term = copy(self)
        where = self.team.coordinates
        if self.slots:
            term.offset = self.offset.copy()
            term.offset[where(self.members)] = self.offset[where(slots[self.members])]
        return term

    def may_rise(self, before: Array, after: Array) -> bool:
        near = self.proximity
        return bool(near and (near.joined(before) != near.joined(after)).any())
