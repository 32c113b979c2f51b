"""The findings as one offline HTML page."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from hybrid_gd_ros.analysis import wording
from hybrid_gd_ros.analysis.convergence import Convergence
from hybrid_gd_ros.maths.marks import Mark
from hybrid_gd_ros.plots.animation import frame_times
from hybrid_gd_ros.plots.overview import evidence, overview
from hybrid_gd_ros.plots.paths import bounds, colours, outlines
from hybrid_gd_ros.record.record import Record

FILM_POINTS = 40_000  # robots × frames, which keeps the page to a few megabytes


def _picture(figure: Figure) -> str:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=110)
    return base64.b64encode(stream.getvalue()).decode()


def _film(record: Record) -> dict[str, Any]:
    """Sample the arc for the page's animation. Scalar blocks get a lane each."""
    scenario, team = record.scenario, record.scenario.team
    jumps, frames = record.jumps, []
    lanes = np.zeros((len(team), 2))
    box = bounds(record)
    if team.dimension == 1:
        lanes[:, 1] = np.linspace(0, np.ptp(box[:, 0]) / 2, len(team))
        box[1, 1] += lanes[-1, 1]
    for t in frame_times(record, min(400, FILM_POINTS // len(team))):
        j, x, eta = record.at(t)
        marks = jumps[min(j + 1 - jumps[0].j, len(jumps) - 1)].marks
        cells = [cell for term in scenario.terms for cell in term.cells(eta)]
        frames.append(
            {
                "t": round(t, 3),
                "j": j,
                "x": (team.points(x, 2) + lanes).round(4).tolist(),
                "eta": (team.points(eta, 2) + lanes).round(4).tolist(),
                "idle": [] if marks is None else np.flatnonzero(marks >= Mark.WAITED).tolist(),
                "cells": [cell.round(3).tolist() for cell in cells],
            }
        )
    return {
        "frames": frames,
        "names": team.names,
        "colours": [to_hex(colour) for colour in colours(len(team))],
        "edges": scenario.edges.tolist(),
        "outlines": [outline.tolist() for outline in outlines(scenario)],
        "radius": scenario.limits.radius,
        "box": box.tolist(),
    }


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
            scenario=record.scenario.source.text[:100_000],
        )
    )
    path.write_text(page, encoding="utf-8", errors="backslashreplace")
