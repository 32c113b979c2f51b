"""What the live page shows, as JSON documents that a server's thread may read at any time."""

import json
import math
import secrets
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_gd_ros.logic.messages import Heartbeat, Phase
from hybrid_gd_ros.logic.orders.order import DEFAULT_SPACING
from hybrid_gd_ros.logic.team_status import Row
from hybrid_gd_ros.problem.mission import Mission
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.views.drawing.browser import Sheet, overlay_data
from hybrid_gd_ros.views.drawing.layers import Moment, Overlay, Overlays
from hybrid_gd_ros.views.page.routes import DrawnRoutes, named_shapes

HISTORY = 240  # values of L, one to a heartbeat


class PageDocuments:
    """`documents` holds `state`, and the `ground` and `overlay` that it names by their ids."""

    def __init__(self) -> None:
        self.documents: dict[str, bytes] = {}
        self._ids: dict[str, str] = {}
        self._scene: tuple[Mission, Sheet, Overlays, DrawnRoutes | None] | None = None
        self._overlay: Overlay | None = None
        self._history: deque[tuple[int, float]] = deque(maxlen=HISTORY)
        self._run = ""
        self._end = ""  # of that run, which outlasts its timer
        self._serial = 0

    def set_scenario(self, scenario: Scenario) -> None:
        """Begin to draw this scenario."""
        ends = [task.optimum for task, _ in scenario.mission.stage_ends() if task.objective.convex]
        sheet = Sheet(scenario, np.array([scenario.team.start, *ends]))
        planar = scenario.team.dimension == 2
        routes = DrawnRoutes(scenario) if planar else None
        self._scene = scenario.mission, sheet, Overlays(scenario), routes
        ground = sheet.ground()
        ground["title"] = Path(scenario.source.name).stem
        ground["steers"] = scenario.stop.stay and planar
        ground["shapes"] = named_shapes(len(scenario.team)) if ground["steers"] else {}
        ground["spacing"] = DEFAULT_SPACING
        ground["shows"] = {  # the entries that its key needs
            "goal": scenario.mission.steerable,
            "proposal": ground["steers"],
            "wall": bool(ground["walls"]),
            "area": any(term.demand for term in scenario.terms),
            "seen": any(base.scan_topic for base in scenario.bases),
        }
        self._post("ground", ground)

    def update(
        self, timer: Heartbeat | None, rows: list[Row], moment: Moment | None, note: str
    ) -> None:
        """Post the team's state. `note` says why there is no picture, or nothing."""
        self._serial += 1
        if timer:
            self._end = timer.end.value if timer.end else ""
        state: dict[str, Any] = {
            "serial": self._serial,
            "note": note,
            "end": self._end,
            "timer": timer and _timer(timer),
            "robots": _robots(rows, timer),
            "problems": _problems(rows, timer),
            "history": self._remember(timer),
        }
        if self._scene and moment:
            mission, sheet, overlays, routes = self._scene
            groups = moment.decisions.groups
            state["orders"] = [group.order for group in groups]
            state["groups"] = [group.members(len(mission.team)) for group in groups]
            state["goals"] = [sheet.goal(part) for part in moment.decisions.parts()[1:]]
            state["mission"] = _on_mission(mission, moment.decisions.stage, timer)
            overlay = overlays.at(moment.decisions, moment.eta, moment.absent)
            if overlay is not self._overlay:
                self._overlay = overlay
                self._post("overlay", overlay_data(overlay))
            state |= self._ids | {"goal": sheet.goal(moment.decisions)}
            state["bodies"] = sheet.points(moment.bodies)
            state["setpoints"] = sheet.points(moment.setpoints)
            headings = [moment.headings.get(k, math.nan) for k in range(len(state["bodies"]))]
            state["headings"] = [round(h, 3) if math.isfinite(h) else None for h in headings]
            state |= routes.describe(moment) if routes else {"routes": []}
        self.documents["state"] = json.dumps(state).encode()

    def _post(self, name: str, document: dict[str, Any]) -> None:
        self._ids[name] = document["id"] = secrets.token_hex(4)
        self.documents[name] = json.dumps(document).encode()

    def _remember(self, timer: Heartbeat | None) -> list[tuple[int, float]]:
        history = self._history
        if timer and timer.run != self._run:
            self._run = timer.run
            history.clear()
        value = _objective(timer) if timer else None
        if timer and value is not None and not (history and history[-1][0] == timer.round):
            history.append((timer.round, value))
        return list(history)


def _objective(timer: Heartbeat) -> float | None:
    return timer.L if timer.L is not None and math.isfinite(timer.L) else None


def _timer(beat: Heartbeat) -> dict[str, Any]:
    return {
        "phase": beat.phase.value,
        "round": beat.round,
        "stop": beat.stop,
        "warning": beat.warning,
        "arrived": beat.arrived,
        "cancelled": beat.halted,
        "stage": beat.stage,
        "shape": beat.shape,
        "L": _objective(beat),
    }


def _on_mission(mission: Mission, stage: int, timer: Heartbeat | None) -> bool:
    """Tell whether the scenario's own mission is unfinished, so that the team takes no order."""
    last = len(mission.stages) - 1
    arrived = bool(timer and timer.arrived)
    return stage < last or (stage == last > 0 and not arrived)


def _problems(rows: list[Row], timer: Heartbeat | None) -> list[str]:
    """Say what is amiss with the team as a whole, and with nodes that belong to no robot."""
    found = [timer.problem] if timer and timer.problem else []
    others = [row for row in rows if not row.name and row.role != "timer"]
    return found + [f"the {row.role}: {row.problem}" for row in others if row.problem]


def _robots(rows: list[Row], timer: Heartbeat | None) -> list[dict[str, Any]]:
    """Sum up each robot's nodes in a word and a sentence."""
    nodes: dict[str, list[Row]] = {}
    for row in rows:
        if row.name:
            nodes.setdefault(row.name, []).append(row)
    running = timer and timer.phase is Phase.RUNNING
    found = []
    for name, own in nodes.items():
        problems = [f"its {r.role} is {r.problem}" for r in own if r.problem and not r.beat]
        problems += [row.problem for row in own if row.beat and row.problem]
        warnings = [row.warning for row in own if row.warning]
        up = all(row.beat for row in own)
        if resting := own[0].resting:
            state = resting if up else f"{resting}, off"
        elif not up:
            state = "lost"
        elif any(row.problem and row.beat and not row.beat.ready for row in own):
            state = "fault"
        else:
            state = "waiting" if problems else "running" if running else "ready"
        found.append({"name": name, "state": state, "words": "; ".join(problems + warnings)})
    return found
