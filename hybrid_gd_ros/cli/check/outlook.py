"""What `check` says of the time that a run will take."""

import math
from typing import Any

from hybrid_gd_ros.analysis.forecast import Forecast, forecast
from hybrid_gd_ros.analysis.itinerary import itinerary
from hybrid_gd_ros.cli.check.routes import route_data, route_in_words
from hybrid_gd_ros.common.phrases import counted, duration
from hybrid_gd_ros.descent.laws import LAWS
from hybrid_gd_ros.problem.coverage.lloyd import LloydObjective
from hybrid_gd_ros.problem.optimisation import Optimisation
from hybrid_gd_ros.scenario.scenario import Scenario


def rounds_by_law(scenario: Scenario, expected: float) -> dict[str, float]:
    """Forecast the rounds under each update law that could run the scenario."""
    if scenario.certificate.unproved:
        return {}
    if scenario.schedule.own:  # no other law is certified where robots may be quiet
        return {"gradient": expected}
    return {name: sum(stage.rounds for stage in forecast(scenario, LAWS[name])) for name in LAWS}


def laws_in_words(scenario: Scenario, rounds: dict[str, float]) -> str:
    """Compare the update laws by their forecasts."""
    if len(rounds) < 2 or math.inf in rounds.values():
        return ""
    mine = next(name for name, kind in LAWS.items() if type(scenario.law) is kind)
    text = "; ".join(f"{name}: about {counted(count, 'round')}" for name, count in rounds.items())
    best = min(rounds, key=rounds.__getitem__)
    if rounds[mine] > max(2 * rounds[best], 50):
        return f"{text}. `update: {best}` would be {rounds[mine] / rounds[best]:.0f} times as fast."
    return f"{text}. This scenario uses {mine}."


def expectation_in_words(scenario: Scenario, rounds: float, most: float, seconds: float) -> str:
    """Say how long the run should take."""
    if scenario.certificate.unproved:
        return "No forecast, since nothing is proved. `simulate` shows what happens."
    for stage in scenario.mission.stages:
        if not stage.optimisation.written.convex:
            return _nonconvex_end(stage.optimisation)
    if rounds == math.inf:
        return "No forecast, since the periods are not certified."
    near = scenario.stop.near
    text = f"About {counted(rounds, 'round')} ({duration(seconds)}) to come within {near:g} m."
    if scenario.certificate.error_bound > near:
        text = f"{text[:-1]}, if the threshold lets the team come so near."
    elif scenario.limits.confine:
        text = f"{text[:-1]}, if nothing is in the way."
    if (
        scenario.certificate.spectrum.beta_proven
        and scenario.initial_eta is None
        and most < math.inf
    ):
        free = "Without limits, at" if scenario.limits.acts else "At"
        text += f" {free} most {most:,} rounds if no message is lost."
    if rounds > scenario.stop.rounds:
        text += f" `stop.rounds` ends the run before that, after {scenario.stop.rounds:,} rounds."
    return text


def _nonconvex_end(optimisation: Optimisation) -> str:
    certificate = optimisation.certificate
    if pl := certificate.spectrum.beta_plus:
        if not certificate.certified:
            return "Any stationary point is a global minimum, but the team may never come to rest."
        return f"A global minimum, since L has the Polyak-Łojasiewicz constant {pl:.4g}."
    end = "A stationary point"
    if isinstance(optimisation.written, LloydObjective):
        end = "A local optimum"
    text = f"{end} only, which depends on the start. `simulate` shows which, and when."
    if optimisation.graph.proximities:
        text += " The team may end in several clusters."
    return text


def omissions_in_words(omitted: dict[str, str]) -> str:
    """Say what the time to expect leaves out."""
    if not omitted:
        return ""
    return (
        f"That time leaves out {'; '.join(omitted.values())}. "
        "So the run may take many times as long. Try it with `simulate`, or with `run` for bases."
    )


def stages_data(scenario: Scenario, forecasts: list[Forecast]) -> list[dict[str, Any]]:
    """Return each stage's certificate, forecast and route."""
    return [
        {
            "what": str(stage),
            "beta": stage.optimisation.certificate.beta,
            "convex": stage.optimisation.written.convex,
            "K": stage.optimisation.certificate.K,
            "gain": stage.optimisation.certificate.gain,
            "certified": stage.optimisation.certificate.certified,
            "expected_seconds": expected.seconds,
            **route_data(itinerary(scenario.mission), number),
        }
        for number, (stage, expected) in enumerate(
            zip(scenario.mission.stages, forecasts, strict=True)
        )
    ]


def stage_in_words(stage: dict[str, Any]) -> str:
    """Word one entry of `stages_data`."""
    text = f"{stage['what']}: {'certified' if stage['certified'] else 'NOT CERTIFIED'}"
    if stage["what"] == "objective":
        least = f"β = {stage['beta']:.4g} and " if stage["convex"] else ""
        text += f" with {least}K = {stage['K']:.4g}"
    seconds = stage["expected_seconds"]
    text += f", about {duration(seconds)}." if seconds < math.inf else "."
    return text + route_in_words(stage)
