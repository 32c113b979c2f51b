"""Robots take up a shape, anywhere."""

from hybrid_gd_ros.inputs.fields import Field
from hybrid_gd_ros.inputs.geometry import read_shape
from hybrid_gd_ros.maths.team import Team
from hybrid_gd_ros.terms.consensus import Consensus
from hybrid_gd_ros.terms.members import read_points


class Formation(Consensus):
    """Consensus on x − offset."""

    KEYS = (*Consensus.KEYS, "offsets", "shape", "spacing", "radius")

    def __init__(self, field: Field, team: Team) -> None:
        super().__init__(field, team)
        sizes = team.sizes[self.members]
        if field.one_of("offsets", "shape") == "offsets":
            field.keys(*Consensus.KEYS, "offsets")
            offsets = read_points(field.get("offsets"), self.members, team)
        elif (sizes == sizes[0]).all():
            offsets = read_shape(field, "shape", len(sizes), int(sizes[0])).ravel()
        else:
            raise field.get("shape").error("needs blocks of one size", "Give `offsets`")
        self.offset[team.coordinates(self.members)] = offsets
