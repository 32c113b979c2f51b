"""The findings as one offline HTML page."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib.figure import Figure

from hybrid_gd_ros.analysis import wording
from hybrid_gd_ros.analysis.convergence import Convergence
from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.views.drawing.browser import SCRIPT, Sheet, overlay_data
from hybrid_gd_ros.views.drawing.layers import Overlay, Overlays
from hybrid_gd_ros.views.plots.animation import frame_times
from hybrid_gd_ros.views.plots.overview import evidence, overview

FILM_POINTS = 40_000  # robots × frames, which keeps the page to a few megabytes


def _picture(figure: Figure) -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    return base64.b64encode(stream.getvalue()).decode()


def _film(record: Record) -> dict[str, Any]:
    """Sample the arc for the page's animation."""
    scenario = record.scenario
    x = record.x
    frames = []
    overlays: list[Overlay] = []
    sheet = Sheet(scenario, np.array([x.min(axis=0), x.max(axis=0)]))
    layers = Overlays(scenario)
    for t in frame_times(record, min(400, FILM_POINTS // len(scenario.team))):
        (j, x, eta) = record.at(t)
        round_ = record.under_way(t)
        overlay = layers.at(round_.decisions, eta, round_.absent)
        marks = round_.marks
        if not overlays or overlay is not overlays[-1]:
            overlays.append(overlay)
        frames.append(
            {
                "t": round(t, 3),
                "j": j,
                "x": sheet.points(x),
                "eta": sheet.points(eta),
                "idle": [] if marks is None else np.flatnonzero(marks >= Mark.WAITED).tolist(),
                "overlay": len(overlays) - 1,
                "goal": sheet.goal(round_.decisions),
            }
        )
    return {"ground": sheet.ground(), "frames": frames, "overlays": [*map(overlay_data, overlays)]}


def write_report(path: Path, record: Record, study: Convergence, findings: dict[str, Any]) -> None:
    """Write the page. Every text from the bag is escaped."""
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    page = (
        jinja2.Environment(autoescape=True)
        .from_string(template)
        .render(
            findings=findings,
            facts=wording.facts(findings),
            columns=wording.COLUMNS,
            rows=wording.robot_rows(findings),
            legend=wording.LEGEND,
            overview=_picture(overview(record, study)),
            evidence=_picture(evidence(record, study)),
            film=_film(record),
            floor_view=SCRIPT.read_text(encoding="utf-8"),
            scenario=record.scenario.source.text[:100_000],
        )
    )
    path.write_text(page, encoding="utf-8", errors="backslashreplace")
