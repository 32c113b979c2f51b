"""What `hybrid-gd check` says of a stage's route among walls."""

from typing import Any

from hybrid_gd_ros.analysis.itinerary import Leg
from hybrid_gd_ros.geometry.plane import in_words


def route_data(legs: dict[int, Leg | None], stage: int) -> dict[str, Any]:
    """Return a stage's keys for `--json`. A stage with no route has none."""
    if stage not in legs:
        return {}
    if not (leg := legs[stage]):
        return {"route": None, "breaks_ranks": None}
    return {
        "route": [[*_pair(waypoint.centre), waypoint.heading] for waypoint in leg.route],
        "breaks_ranks": [
            {"at": _pair(gap.breaks_at), "forms_again_at": _pair(gap.forms_at)} for gap in leg.gaps
        ],
    }


def route_in_words(stage: dict[str, Any]) -> str:
    """Say whether the team keeps its shape, given what `route_data` returned."""
    if "route" not in stage:
        return ""
    if stage["route"] is None:
        return (
            " The map has too many corners or specks to foresee where the shape fits. "
            "The timer works that out when the stage begins, and the team stands meanwhile."
        )
    gaps = [
        f"breaks ranks at {_roughly(gap['at'])} "
        f"and forms again at {_roughly(gap['forms_again_at'])}"
        for gap in stage["breaks_ranks"]
    ]
    if not gaps:
        return " The team keeps its shape all the way."
    return f" The shape does not fit all the way. The team {', then '.join(gaps)}."


def _pair(point: complex) -> list[float]:
    return [point.real, point.imag]


def _roughly(pair: list[float]) -> str:
    return in_words(complex(round(pair[0], 1), round(pair[1], 1)))
