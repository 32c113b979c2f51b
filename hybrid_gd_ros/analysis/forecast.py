"""The rounds and the time that a scenario should take, before it is run."""

import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.analysis.itinerary import itinerary
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.laws import Law
from hybrid_gd_ros.geometry.plane import as_complex
from hybrid_gd_ros.logic.timer.frame.pacing import frame_steps
from hybrid_gd_ros.problem.mission import MissionStage
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.scenario import Scenario

OMITTED = {
    "queues": "robots that pass or queue for each other",
    "plans": "the waits and detours of a plan for a narrow place",
    "walls": "walls that shorten or turn a step",
    "routes": "the time for which the team stands to find its route or to form again",
    "turns": "the arcs that robots drive while the team turns",
    "bases": "the time that the bases take to turn and speed up",
    "obstacles": "obstacles that the lidars find",
    "faults": "the loss, delay and outages in `faults`",
}


class Forecast(NamedTuple):
    """Of one stage. Infinity means that there is none."""

    rounds: float
    most: float  # certified, where no limit acts and no message is lost
    seconds: float


def forecast(scenario: Scenario, kind: type[Law] | None = None) -> list[Forecast]:
    """Forecast each stage, under the scenario's own update law or another."""
    period = (scenario.schedule.tau_min + scenario.schedule.tau_max) / 2
    found = []
    for stage, (task, x) in zip(
        scenario.mission.stages, scenario.mission.stage_ends(), strict=True
    ):
        law = kind(task.certificate, task.objective) if kind else task.law
        rounds, most = _rounds(scenario, stage, task, law, x, period)
        found.append(Forecast(rounds, most, rounds * period))
    return found


def omissions(scenario: Scenario) -> dict[str, str]:
    """Return what may slow this scenario and is in no forecast: a key and words for each."""
    limits = scenario.limits
    meet = bool(limits.radius) and len(scenario.team) > 1
    legs = itinerary(scenario.mission)
    turns = any(
        stage.goal and stage.goal.heading is not None and not legs.get(number)
        for number, stage in enumerate(scenario.mission.stages)
    )
    applies = {
        "queues": meet,
        "plans": meet and limits.walled,
        "walls": limits.walled and not limits.floor,
        "routes": legs,
        "turns": turns,
        "bases": scenario.bases,
        "obstacles": any(base.scan_topic for base in scenario.bases),
        "faults": scenario.faults,
    }
    return {key: words for key, words in OMITTED.items() if applies[key]}


def _rounds(
    scenario: Scenario, stage: MissionStage, task: Task, law: Law, x: Array, period: float
) -> tuple[float, float]:
    if stage.wait:
        return (math.ceil(stage.wait / period),) * 2
    if not task.objective.convex or not task.certificate.certified:
        return math.inf, math.inf
    limits = scenario.limits
    if stage.goal:
        (step,) = frame_steps(
            limits.part(task.members), task.places[task.members], period, speed=stage.speed
        )
        leg = itinerary(scenario.mission).get(task.decisions.stage)
        way = leg.carried + leg.apart if leg else task.ways(x).max()
        if stage.via:
            centres = [as_complex(x)[task.members].mean(), *(point.centre for point in stage.via)]
            way = max(way, float(np.abs(np.diff(centres)).sum()))
        return math.ceil(way / step) + 2, math.inf
    error = task.objective.error(task.evaluate(x)[1], task.local(x))
    rounds, most = (count + 1 for count in law.rounds_to_shrink(error / scenario.stop.near))
    if not limits.unbounded:
        rounds += math.ceil(task.ways(x).max() / limits.reach(period))
    return rounds, math.inf if task.certificate.staleness else most
