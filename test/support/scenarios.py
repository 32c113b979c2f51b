"""Scenarios for tests, as plain mappings."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import yaml

from hybrid_gd_ros import load_scenario, simulate

ROOT = Path(__file__).resolve().parents[2]
SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def robots(starts):
    return [{"name": f"r{i}", "start": np.ravel(s).tolist()} for i, s in enumerate(starts, 1)]


def ring(count=6, **more):
    """A ring with every robot anchored at weight 0.5: β = 0.5, and K = 4.5 for an even count."""
    return {
        "robots": {"count": count, "layout": "random", "spacing": 2},
        "objective": [
            {"formation": {"graph": "ring", "shape": "circle"}},
            {"anchor": {"robot": "all", "at": [1, 2], "weight": 0.5}},
        ],
        **more,
    }


def journey(starts, goals, **more):
    """Each robot is drawn to a goal of its own."""
    at = {f"r{i}": np.ravel(goal).tolist() for i, goal in enumerate(goals, 1)}
    return {"robots": robots(starts), "objective": [{"anchor": {"robot": "all", "at": at}}], **more}


def swap(count, **more):
    angles = 2 * np.pi * np.arange(count) / count
    starts = np.column_stack([np.cos(angles), np.sin(angles)])
    return journey(starts, -starts, **more)


def random_quadratic(rng, **more):
    """Return a scenario with blocks of mixed sizes, and its Q and b."""
    sizes = rng.integers(1, 4, rng.integers(2, 6))
    n = sizes.sum()
    U = np.linalg.qr(rng.standard_normal((n, n)))[0]
    Q = U.T @ np.diag(rng.uniform(1, rng.uniform(1, 4), n) * rng.uniform(0.3, 3)) @ U
    b = rng.uniform(-5, 5, n)
    team = robots([rng.uniform(-5, 5, size) for size in sizes])
    objective = [{"quadratic": {"Q": Q.tolist(), "b": b.tolist()}}]
    return {"robots": team, "objective": objective, **more}, Q, b


def reference(name):
    """Return the scenario of one of the authors' solutions, and its x at each jump."""
    data = json.loads((ROOT / "test/fixtures/reference" / f"{name}.json").read_text())
    document = {
        "robots": robots(data["x0"]),
        "objective": [{"quadratic": {"Q": data["Q"], "b": data["b"]}}],
        "gain": 1,
        "timer": {"periods": data["periods"]},
        "initial_eta": data["eta0"],
    }
    return document, np.array(data["x_at_jumps"])


def solve(document):
    return simulate(load_scenario(document))


def assert_same_summary(found, expected):
    """What travelled must be equal. What was computed from it may differ in its last digits.

    LAPACK rounds β and K differently with the number of its threads, and nodes use only one.
    """
    found = found | {"messages": found.get("blocks_sent", found["messages"])}  # as in `analyze`
    for key, value in expected.items():
        assert found[key] == (pytest.approx(value, rel=1e-9) if type(value) is float else value), (
            key
        )


def save(folder, document, name="scenario.yaml"):
    path = Path(folder) / name
    path.write_text(document if isinstance(document, str) else yaml.safe_dump(document), "utf-8")
    return path


def led_ring(count, **more):
    """A ring in which only r1 knows where to go."""
    terms = [{"consensus": {"graph": "ring"}}, {"anchor": {"robot": "r1", "at": [5, 5]}}]
    return {"robots": {"count": count, "layout": "random"}, "objective": terms, **more}


def rounds_to_cut(record, factor):
    """Return the first round from which the distance stays `factor` times below the start's."""
    distances = np.array([record.task().distance(jump.x) for jump in record.jumps])
    return int(record.j[np.flatnonzero(distances > distances[0] / factor)[-1] + 1])


def wedge(count=5, *, anchored=True, **more):
    """A wedge on a ring, which stands in shape at the origin. Only r1 is anchored."""
    shape = {"shape": "wedge", "spacing": 0.6}
    terms = [{"formation": {"graph": "ring", **shape}}, {"anchor": {"robot": "r1", "at": "start"}}]
    team = {"count": count, "layout": "wedge", "spacing": 0.6}
    return {"robots": team, "objective": terms[: 1 + anchored], **more}


def spread(count, spacing=1.5, **more):
    """Robots on a grid that all move 1 m."""
    return {
        "robots": {"count": count, "layout": "grid", "spacing": spacing},
        "objective": [
            {"formation": {"graph": "ring", "shape": "grid", "spacing": spacing}},
            {"anchor": {"robot": "all", "shape": "grid", "spacing": spacing, "centre": [1, 0]}},
        ],
        "limits": {"radius": 0.15, "max_speed": 0.2},
        **more,
    }
