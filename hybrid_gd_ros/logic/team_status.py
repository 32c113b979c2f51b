"""The team as its heartbeats show it, for the monitor and for `hybrid-gd status`."""

from typing import NamedTuple

from hybrid_gd_ros.logic.messages import MOST_NODES, OTHER_VERSION, Heartbeat, recent
from hybrid_gd_ros.logic.timer.election import rank


def progress_line(number: int, timer: Heartbeat) -> str:
    """Say in one line how a run stands in this round: what the team does, and how far it is."""
    parts = [f"round {number}"]
    if timer.stage:
        parts.append(f"stage {timer.stage}")
    elif timer.goal:
        parts.append(f"going to {timer.goal}")
    if timer.arrived:
        parts.append("halted" if timer.halted else "arrived")
    elif timer.error is not None and not timer.goal:  # under way it is only the lag
        parts.append(f"error {timer.error:.3f} m")
    return "   ".join([*parts, timer.problem]).strip()


class Row(NamedTuple):
    """One node. `beat` is None for one that the timer expects but nobody hears."""

    role: str
    name: str
    problem: str
    beat: Heartbeat | None
    resting: str = ""  # why the team does not need its robot: it is `spare`, or `parked`

    @property
    def warning(self) -> str:
        """What the node warns of, though it goes on."""
        return self.beat.warning if self.beat else ""


class TeamStatus:
    """Keeps each process's last heartbeat until it falls silent."""

    def __init__(self) -> None:
        self._heard: dict[tuple[str, str, str], tuple[float, Heartbeat]] = {}

    def on_heartbeat(self, beat: Heartbeat, now: float) -> None:
        """Take any node's heartbeat."""
        self._heard[beat.role, beat.name, beat.instance] = now, beat
        if len(self._heard) > MOST_NODES:
            del self._heard[min(self._heard, key=lambda key: self._heard[key][0])]

    def _alive(self, now: float) -> list[Heartbeat]:
        return [beat for when, beat in self._heard.values() if recent(when, now)]

    def timer(self, now: float) -> Heartbeat | None:
        """Return the heartbeat of the timer that is in charge."""
        timers = [beat for beat in self._alive(now) if beat.role == "timer"]
        return max(timers, key=lambda beat: rank(beat.run, beat.phase, beat.instance), default=None)

    def rows(self, now: float) -> list[Row]:
        """Return the team's own nodes, and then each robot's."""
        timer = self.timer(now)
        beats = self._alive(now)
        team, roles = (timer.team, timer.roles) if timer else ((), ())
        rows = [] if timer else [Row("timer", "", "not heard", None)]
        for beat in beats:
            differs = timer and beat.scenario != timer.scenario
            problem = "its scenario differs from the timer's" if differs else beat.problem
            if timer and beat.rules != timer.rules:
                problem = f"it runs {OTHER_VERSION} than the timer"
            rows.append(Row(beat.role, beat.name, problem, beat))
        heard = {(beat.role, beat.name) for beat in beats}
        for role in roles:
            rows += [
                Row(role, name, "not heard", None) for name in team if (role, name) not in heard
            ]
        resting = (
            {name: why for robot, why in timer.resting.items() for name in team[robot:][:1]}
            if timer
            else {}
        )
        rows = [_at_rest(row, resting[row.name]) if row.name in resting else row for row in rows]
        order = {"": -1, **{name: place for place, name in enumerate(team)}}
        return sorted(
            rows, key=lambda r: (order.get(r.name, len(team)), r.name, r.role != "timer", r.role)
        )


def _at_rest(row: Row, why: str) -> Row:
    """A robot that the team does not need is at no fault for being off, or for standing still."""
    faulty = row.beat and not row.beat.ready
    return row._replace(problem=row.problem if faulty else "", resting=why)
