"""Read a scenario, and refuse it before anything moves if it cannot work."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from hybrid_gd_ros.common.errors import ScenarioError
from hybrid_gd_ros.descent.schedule import Schedule
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.geometry.floor.floor import Floor
from hybrid_gd_ros.problem.certified import Problem
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.rules import FIRST_RULES
from hybrid_gd_ros.scenario.bases import read_bases, read_physics
from hybrid_gd_ros.scenario.faults import read_faults
from hybrid_gd_ros.scenario.feasibility import require_feasible
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.matrices import read_vector
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.floor import read_floor
from hybrid_gd_ros.scenario.limits import read_limits
from hybrid_gd_ros.scenario.mission import read_mission, require_steerable
from hybrid_gd_ros.scenario.model import Scenario
from hybrid_gd_ros.scenario.objective import read_objective
from hybrid_gd_ros.scenario.random_starts import scatter
from hybrid_gd_ros.scenario.robots import Robots, read_robots
from hybrid_gd_ros.scenario.timing import nominal_period, read_stop, read_timing
from hybrid_gd_ros.scenario.update import read_law

FORMAT = 1
FAR = 100.0  # [m]
KEYS = (
    *("format", "robots", "objective", "gain", "timer", "allow_uncertified", "initial_eta"),
    *("control_rate", "limits", "on_peer_lost", "peer_timeout", "stop"),
    *("base", "frame", "simulation", "faults", "update", "mission", "map"),
)


def from_source(source: Source) -> Scenario:
    """Parse and check a scenario's text."""
    with Field(source, "", None).blamed():
        root = Field(source, "", documents.parse(source.text))
    if isinstance(root.value, dict) and root.get("format", FORMAT).integer(1) > FORMAT:
        raise root.get("format").error("is newer than this program", "Upgrade hybrid_gd_ros")
    robots = read_robots(root.keys(*KEYS).get("robots"))
    floor = read_floor(root, robots.team)
    robots = _placed(root, robots, floor)
    team = _about_its_centre(robots.team) if source.rules != FIRST_RULES else robots.team
    problem, schedule = _read_problem(root, root.get("objective"), team)
    stages = read_mission(root.get("mission"), problem, partial(_read_later, root, team, schedule))
    bases = read_bases(root.get("base"), robots)
    limits = read_limits(root.get("limits"), team, bases, schedule.tau_max, floor)
    _require_placed(root, team, limits)
    eta = root.get("initial_eta")
    scenario = Scenario(
        source=source,
        team=team,
        stages=stages,
        schedule=schedule,
        stop=read_stop(root, schedule),
        initial_eta=read_vector(eta, len(team.start)) if eta.given else None,
        control_rate=root.get("control_rate", 50).number(10 if bases else 0.001, 10_000),
        limits=limits,
        peer_timeout=_read_peer_timeout(root, limits, schedule.tau_max),
        bases=bases,
        physics=read_physics(root.get("simulation")),
        frame=root.get("frame", "map").text(),
        faults=read_faults(root.get("faults"), team),
        fingerprint=source.fingerprint(),  # last, once every key has been read
    )
    if scenario.stop.stay and team.dimension == 2:
        require_steerable(root.get("stop").get("stay"), team)
    require_feasible(root, scenario)
    return scenario


def _read_problem(root: Field, field: Field, team: Team) -> tuple[Problem, Schedule]:
    terms, objective = read_objective(field, team)
    certificate, schedule = read_timing(root, objective.spectrum)
    return Problem(terms, objective, read_law(root, certificate, objective)), schedule


def _read_later(root: Field, team: Team, schedule: Schedule, field: Field) -> Problem:
    """Read and certify a mission's objective. Its gain may differ, but not its periods."""
    try:
        problem, own = _read_problem(root, field, team)
    except ScenarioError as error:
        if error.key.startswith(field.key):
            raise
        raise field.error(f"in this stage, {error.key}: {error.problem}", error.remedy) from None
    if own != schedule:
        raise field.error("would need other periods than `objective`", "Give tau_max in seconds")
    return problem


def _about_its_centre(team: Team) -> Team:
    """Give a team that stands far out an origin of its own, or L would drown in rounding."""
    if not team.dimension:
        return team
    centre = team.start.reshape(len(team), -1).mean(axis=0).round()
    return replace(team, origin=np.tile(centre, len(team))) if np.abs(centre).max() > FAR else team


def _placed(root: Field, robots: Robots, floor: Floor | None) -> Robots:
    """Fit random starts to the limits, and tell the terms of the floor.

    The limits' margin depends on the bases and on the periods.
    """
    field, team = root.get("robots"), robots.team
    drawn = isinstance(field.value, dict) and field.get("layout").is_word("random")
    if not (drawn or floor) or root.source.rules == FIRST_RULES:
        return robots
    bases = read_bases(root.get("base"), robots)
    limits = read_limits(root.get("limits"), team, bases, nominal_period(root), floor)
    if drawn and limits.confine:
        team = scatter(field, team, limits)
    if floor:
        _require_placed(root, team, limits)
        team = replace(team, limits=limits)
    return robots._replace(team=team)


def _require_placed(root: Field, team: Team, limits: Limits) -> None:
    if misplaced := limits.misplaced(team, team.start):
        blamed = root.get("map" if root.get("map").given else "limits")
        raise blamed.error(misplaced, f"Move the starts, or change the {blamed.key}")


def _read_peer_timeout(root: Field, limits: Limits, tau_max: float) -> float | None:
    policy, timeout = root.get("on_peer_lost", "hold"), root.get("peer_timeout")
    seconds = timeout.number(2 * tau_max) if timeout.given else max(2.0, 4 * tau_max)
    if policy.choice(("hold", "continue")) == "hold":
        return None
    if limits.radius and limits.max_speed == math.inf:
        raise policy.error(
            "`continue` must bound how far a lost robot has gone", "Set limits.max_speed"
        )
    return seconds
