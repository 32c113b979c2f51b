"""Who talked when."""

from typing import Any

from hybrid_gd_ros.analysis.own_timers import talk_times
from hybrid_gd_ros.analysis.record.record import Record

SHOWN_ROWS = 12
SHOWN_TURNS = 60  # of the robot that talked least; more would merge into a bar


def draw_talks(axes: Any, record: Record) -> None:
    """Draw a tick for each turn of each robot with its own timer, and one row for all the rest."""
    scenario = record.scenario
    names = scenario.team.names
    own = scenario.schedule.own
    slowest = sorted(own, key=lambda robot: -own[robot].tau_max)[:SHOWN_ROWS]
    rows = {names[robot]: talk_times(record, robot) for robot in sorted(slowest)}
    if rest := [robot for robot in range(len(names)) if robot not in own]:
        rows["the others" if len(rest) > 1 else names[rest[0]]] = talk_times(record, rest[0])
    fewest = min(rows.values(), key=len)
    whole = len(fewest) <= SHOWN_TURNS
    end = record.jumps[-1].t if whole else fewest[SHOWN_TURNS]
    for row, times in enumerate(rows.values()):
        axes.vlines(times[times <= end], row - 0.4, row + 0.4, linewidth=0.7)
    title = "Who talked when"
    if len(own) > SHOWN_ROWS:
        which = f"first {SHOWN_ROWS}" if scenario.schedule.talk else f"{SHOWN_ROWS} slowest"
        title += f": the {which} of {len(own):,} robots"
    axes.set_title(title if whole else f"{title}, in the first part of the run", fontsize="medium")
    axes.set(xlabel="t [s]", yticks=range(len(rows)), ylim=(len(rows) - 0.4, -0.6))
    axes.set_yticklabels(list(rows), fontsize="small")
