"""The `faults` key: a bad radio to rehearse with."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from hybrid_gd_ros.common.sizes import MAX_LIVE
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.terms.members import find_robot


class Outage(NamedTuple):
    """A robot is cut off in the rounds that begin within [begin, end) [s] of the run's time t."""

    robot: int
    begin: float
    end: float


@dataclass(frozen=True)
class Faults:
    """Each message is lost with probability `loss`, or else takes `delay` ± `jitter` [s]."""

    loss: float = 0.0
    delay: float = 0.0
    jitter: float = 0.0
    seed: int = 1
    outages: tuple[Outage, ...] = ()


def read_faults(field: Field, team: Team) -> Faults | None:
    """Read the faults, if there are any."""
    if not field.keys("loss", "delay", "jitter", "seed", "outages").given:
        return None
    if len(team) > MAX_LIVE:
        raise field.error(f"takes at most {MAX_LIVE} robots", "Remove it, or use fewer")
    outages = []
    listed = field.get("outages")
    for entry in listed.items("{robot: r1, from: 2, to: 5}") if listed.value else []:
        robot = entry.keys("robot", "from", "to").get("robot")
        end = entry.get("to")
        begin = entry.get("from", 0).number(0)
        number = find_robot(robot, robot.text(), team)
        outages.append(Outage(number, begin, end.number(begin) if end.given else math.inf))
    delay = field.get("delay", 0).number(0, 60)
    return Faults(
        field.get("loss", 0).number(0, 1),
        delay,
        field.get("jitter", 0).number(0, delay),
        field.get("seed", 1).integer(),
        tuple(outages),
    )
