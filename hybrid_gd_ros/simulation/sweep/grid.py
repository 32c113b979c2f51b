"""The cells of a sweep, and the run of one of them."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.errors import DataError, HybridGDError, InputError, ScenarioError
from hybrid_gd_ros.common.sizes import MAX_RUNS
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.changes import refusal, split_change
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.load import changed, load_source
from hybrid_gd_ros.scenario.warnings import FAULTS_WARNING, unsimulated
from hybrid_gd_ros.simulation.exact import simulate

FIGURES = ("rounds", "t", "L", "error", "idle_fraction", "min_separation", "messages", "clusters")
CURVE_POINTS = 150


class Trial(NamedTuple):
    """A cell, as each key's value in YAML, and a seed. With None the scenario keeps its own."""

    values: dict[str, str]
    seed: int | None

    @property
    def changes(self) -> list[str]:
        """The cell as `--set` takes it. Here null may also stand for a key that is not there."""
        return [
            f"{key}={step}"
            for key, value in self.values.items()
            for step in (("0", value) if value == "null" else (value,))
        ]


class Result(NamedTuple):
    """How a run ended, with the `FIGURES` of its summary, or else why it has none."""

    run: Trial
    end: str  # as in a summary, or `refused` or `failed`
    converged: bool = False
    figures: dict[str, float] = {}  # noqa: RUF012
    reason: str = ""
    warnings: tuple[str, ...] = ()
    curve: tuple[tuple[int, float], ...] = ()  # messages and error [m]; only of the first seed


def read_axes(settings: Sequence[str]) -> dict[str, list[str]]:
    """Read `KEY=A,B,C` for each key. Commas inside brackets or quotes part no values."""
    axes: dict[str, list[str]] = {}
    for setting in settings:
        key, text = split_change(setting)
        try:
            if key in axes:
                raise DataError("sets a key again", "Give all its values in one --set")
            values = documents.parse(f"[{text}]")
            axes[key] = [documents.write(value, one_line=True).strip() for value in values]
            value, count = Counter(axes[key]).most_common(1)[0]
            if count > 1:
                raise DataError(f"has {value} twice", "Give each once, and decimals with a point")
        except DataError as error:
            raise refusal(setting, error) from None
    return axes


def plan_runs(axes: dict[str, list[str]], seeds: int | None) -> list[Trial]:
    """Return every combination of the values, each with the seeds 1 to `seeds`."""
    count = math.prod(map(len, axes.values())) * (1 if seeds is None else seeds)
    if not 0 < count <= MAX_RUNS:
        raise InputError(f"That makes {count:,} runs. Ask for 1 to the limit of {MAX_RUNS:,}.")
    numbers: Sequence[int | None] = [None] if seeds is None else range(1, seeds + 1)
    return [
        Trial(dict(zip(axes, values, strict=True)), seed)
        for values in itertools.product(*axes.values())
        for seed in numbers
    ]


def _seeded(source: Source, run: Trial) -> list[str]:
    """Add the seed of whatever a simulation draws, unless the sweep sets that seed itself."""
    if run.seed is None:
        return run.changes
    document: Any = documents.parse(changed(source, run.changes).text) or {}
    drawn = [key for key in ("robots", "faults") if isinstance(document.get(key), dict)]
    keys = [f"{key}.seed" for key in ("timer", *drawn)]
    return run.changes + [f"{key}={run.seed}" for key in keys if key not in run.values]


def carry_out(source: Source, run: Trial) -> Result:
    """Simulate one run. Whatever goes wrong with it is its result."""
    try:
        scenario = load_source(source, _seeded(source, run))
        record = simulate(scenario)
        summary = record.summary()
        curve = _curve(record) if run.seed in (None, 1) else ()
        figures = {key: summary[key] for key in FIGURES if key in summary}
        if "clusters" in summary:
            figures["clusters"] = len(summary["clusters"])
        warnings = tuple(warning for warning in scenario.warnings if warning != FAULTS_WARNING)
        warnings += tuple(unsimulated(scenario.physics))
    except ScenarioError as error:
        return Result(run, "refused", reason=str(error).removeprefix(f"{error.file}: "))
    except InputError as error:
        return Result(run, "refused", reason=str(error))
    except Exception as error:
        kind = "" if isinstance(error, HybridGDError) else f"{type(error).__name__}: "
        return Result(run, "failed", reason=f"{kind}{error}")
    fault = next(iter(summary.get("failures", {}).values()), "")
    return Result(run, summary["end"], bool(summary["converged"]), figures, fault, warnings, curve)


def _curve(record: Record) -> tuple[tuple[int, float], ...]:
    """Sample a run, most densely at its start, where the error falls."""
    jumps = record.jumps
    picked = np.unique(np.geomspace(1, len(jumps), CURVE_POINTS).round().astype(int)) - 1
    return tuple((jumps[k].messages, record.distance(jumps[k])) for k in picked)
