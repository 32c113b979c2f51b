"""How a live team stands, as data and as a table for people."""

from dataclasses import dataclass
from typing import Any

from hybrid_gd_ros.common.phrases import table
from hybrid_gd_ros.logic.team_status import Row
from hybrid_gd_ros.logic.wire.heartbeats import shown_values

_PHRASES = {  # for a node's facts; any other is shown as its key and value
    "phase": "{}",
    "stage": "stage {}",
    "goal": "going to {}",
    "shape": "shaped as {}",
    "groups": "split off: {}",
    "resting": "{}",
    "L": "objective L = {}",
    "error": "error at most {} m",
    "cancelled": "the last order was cancelled",
    "end": "the run has ended: {}",
    "delay": "reacts after {} s",
    "loss_percent": "radio loss {}%",
    "delay_ms": "radio delay {} ms",
}
_STATES = {
    "gathering": "looking for its robots",
    "standby": "standing by for another timer",
    "joining": "waiting for the timer",
    "collecting": "waiting for its neighbours' positions",
    "sitting_out": "standing still for a round",
}


@dataclass(frozen=True)
class Status:
    """`nodes` is the list that `hybrid-gd status --json` prints. `str` gives the table."""

    nodes: list[dict[str, Any]]

    @classmethod
    def of(cls, rows: list[Row]) -> "Status":
        """Describe the nodes that were heard, and those that were missed."""
        timers = (row.beat for row in rows if row.beat and row.role == "timer")
        links = {n: link for t in timers for n, link in zip(t.team, t.links, strict=False)}
        return cls([_node(row, links.get(row.name)) for row in rows])

    @property
    def ok(self) -> bool:
        """Whether every node that the team needs is up, with no problem. Warnings do not count."""
        return not self.problems

    @property
    def phase(self) -> str:
        """`waiting`, `running`, `stopped` or `ended`. Empty if no timer is heard."""
        timers = [node for node in self.nodes if node["role"] == "timer"]
        return next((str(t.get("phase", "")) for t in timers if t.get("state") != "standby"), "")

    @property
    def problems(self) -> list[str]:
        """What is wrong, each with the node that says so."""
        return [f"{_title(node)}: {node['problem']}" for node in self.nodes if node["problem"]]

    @property
    def warnings(self) -> list[str]:
        """What an operator should know, though it stops nothing."""
        warned = (node for node in self.nodes if node["warning"])
        return [f"{node['robot'] or node['role']}: {node['warning']}" for node in warned]

    def __str__(self) -> str:
        rows = [("Robot", "Node", "State", "Details")]
        rows += [(n["robot"] or "-", n["role"], _verdict(n), _details(n)) for n in self.nodes]
        notes = [f"Problem: {problem.rstrip('.')}." for problem in self.problems]
        notes += [f"Warning: {warning.rstrip('.')}." for warning in self.warnings]
        if notes:
            notes.append("docs/tasks/troubleshooting.md says what to do about each.")
        elif self.phase in ("waiting", "stopped") and not any("end" in n for n in self.nodes):
            notes.append("The team is ready. Run `hybrid-gd start` to set it going.")
        return "\n\n".join(filter(None, (table(rows), "\n".join(notes))))


_FIXED_KEYS = ("role", "robot", "up", "problem", "warning")


def _node(row: Row, link: tuple[float, float] | None) -> dict[str, Any]:
    values = row.role, row.name, bool(row.beat), row.problem, row.warning
    facts: dict[str, object] = {}
    if row.beat and row.role == "timer":
        facts = {"phase": row.beat.phase.value, "round": row.beat.round}
    details: dict[str, object] = dict(shown_values(row.beat) if row.beat else {})
    if row.beat and row.role == "agent" and link:
        details["loss_percent"] = round(100 * link[0])
        details["delay_ms"] = round(1e3 * link[1])
    if row.resting:
        facts["resting"] = row.resting
    fixed = dict(zip(_FIXED_KEYS, values, strict=True))
    return fixed | facts | details | fixed


def _title(node: dict[str, Any]) -> str:
    return f"{node['robot']}'s {node['role']}" if node["robot"] else f"the {node['role']}"


def _verdict(node: dict[str, Any]) -> str:
    if not node["up"]:
        return "off" if "resting" in node else "not heard"
    if node["problem"]:
        return "problem"
    return "warning" if node["warning"] else "ok"


def _details(node: dict[str, Any]) -> str:
    facts = {key: str(value) for key, value in node.items() if key not in _FIXED_KEYS}
    if facts.get("state") == facts.get("phase") or "resting" in facts:
        facts.pop("state", None)
    if "cancelled" in facts:  # it has arrived only where it was halted
        facts.pop("arrived", None)
    return ", ".join(filter(None, (_phrase(key, value) for key, value in facts.items())))


def _phrase(key: str, value: str) -> str:
    numbers = value.split()
    if key == "state":
        return _STATES.get(value, value)
    if key == "arrived":
        return "arrived" if value == "True" else ""
    if key == "block":
        return f"plans to be at ({', '.join(numbers)})"
    if key == "pose" and len(numbers) == 3:
        return "pose ({}, {}) m, heading {} rad".format(*numbers)
    if key.startswith("dropped_"):
        return f"messages dropped as {key.removeprefix('dropped_').replace('_', ' ')}: {value}"
    return _PHRASES[key].format(value) if key in _PHRASES else f"{key} {value}"
