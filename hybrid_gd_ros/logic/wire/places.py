"""The word that says where robots were last known to be."""

from hybrid_gd_ros.logic.messages import Places
from hybrid_gd_ros.logic.wire.words import LARGEST


def places_word(places: Places) -> str:
    """Write each robot's number, x and y, to the centimetre."""
    return ";".join(f"{robot},{at.real:.2f},{at.imag:.2f}" for robot, at in places.items())


def read_places(word: str) -> Places:
    """Read that word.

    Raises:
        ValueError: It is malformed.
    """
    places = {}
    for entry in filter(None, word.split(";")):
        robot, x, y = entry.split(",")
        if not (abs(float(x)) < LARGEST and abs(float(y)) < LARGEST):
            raise ValueError(entry)
        places[int(robot)] = complex(float(x), float(y))
    return places
