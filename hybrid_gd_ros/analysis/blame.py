"""Which robot, link or obstacle the rounds that were sat out go back to."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field

from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.descent.marks import Mark

_OWN_FAULTS = {
    Mark.MISSED: "{} missed the trigger",
    Mark.SILENT: "{} was silent",
    Mark.ABSENT: "{} was absent",
    Mark.BENCHED: "the timer did not hear {}",
    Mark.LAGGING: "the body of {} lagged",
    Mark.NO_POSE: "the pose of {} was stale",
    Mark.UNSENT: "{} had missed its turn to talk, or was moved",
    Mark.FAILED: "the law of {} failed",
}
_SENT_NOTHING = (Mark.MISSED, Mark.SILENT)


@dataclass
class Blame:
    """Counts of robot-rounds."""

    reasons: list[Counter[str]]  # for each robot, why it sat out
    waited_for: list[Counter[str]]
    causes: Counter[str] = field(default_factory=Counter)  # at the root


def find_blame(record: Record, braked: Container[tuple[int, int]] = ()) -> Blame:
    """Trace each wait to the link that lost the block, or to the robot that never sent it.

    `braked` holds each robot and round in which a body lagged because its lidar slowed it.
    """
    names = record.scenario.team.names
    blame = Blame([Counter() for _ in names], [Counter() for _ in names])
    for jump in record.jumps:
        if jump.marks is None:
            continue
        for robot in record.sitting_out(jump):
            mark = Mark(jump.marks[robot])
            blame.reasons[robot][mark.name.lower()] += 1
            if mark is Mark.LAGGING and (robot, jump.j - 1) in braked:
                blame.causes[f"an obstacle made {names[robot]} brake"] += 1
            elif mark is Mark.UNSENT and record.scenario.schedule.talk:
                blame.causes[f"the new block of {names[robot]} was late for the timer"] += 1
            elif mark in _OWN_FAULTS:
                blame.causes[_OWN_FAULTS[mark].format(names[robot])] += 1
            for other in jump.waited.get(robot, ()):
                blame.waited_for[robot][names[other]] += 1
                if (theirs := Mark(jump.marks[other])) in _SENT_NOTHING:
                    blame.causes[_OWN_FAULTS[theirs].format(names[other])] += 1
                elif theirs is Mark.UNSEEN and other in jump.unknown:
                    blame.causes[f"no block came from {names[other]}, for an unknown reason"] += 1
                else:
                    blame.causes[f"the link {names[other]} → {names[robot]} was late or lossy"] += 1
    return blame
