"""Read a scenario, and refuse it before anything moves if it cannot work."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from hybrid_gd_ros.common.errors import ScenarioError
from hybrid_gd_ros.descent.schedule import Schedule
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.problem.mission import Mission
from hybrid_gd_ros.problem.optimisation import Optimisation
from hybrid_gd_ros.problem.rules import Rules, rules_of
from hybrid_gd_ros.scenario.bases import read_bases
from hybrid_gd_ros.scenario.faults import read_faults
from hybrid_gd_ros.scenario.files import documents
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.matrices import read_vector
from hybrid_gd_ros.scenario.files.source import Source
from hybrid_gd_ros.scenario.leash import with_leash
from hybrid_gd_ros.scenario.limits import read_limits
from hybrid_gd_ros.scenario.live_shapes import read_live_shape
from hybrid_gd_ros.scenario.mission import read_mission, require_feasible, require_steerable
from hybrid_gd_ros.scenario.objective import read_objective
from hybrid_gd_ros.scenario.own_timers import require_bounded_steps
from hybrid_gd_ros.scenario.physics import read_physics
from hybrid_gd_ros.scenario.random_starts import scatter
from hybrid_gd_ros.scenario.robots import Robots, read_robots, read_spares
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.scenario.timing import nominal_period, read_stop, read_timing
from hybrid_gd_ros.scenario.update import read_law
from hybrid_gd_ros.scenario.walls import Bounds, read_walls

FORMAT = 1
KEYS = (
    *("format", "robots", "objective", "gain", "timer", "allow_uncertified", "initial_eta"),
    *("control_rate", "limits", "on_peer_lost", "peer_timeout", "stop"),
    *("base", "frame", "simulation", "faults", "update", "mission", "map", "keepout"),
)


def from_source(source: Source) -> Scenario:
    """Parse and check a scenario's text."""
    root = _read_document(source)
    rules = rules_of(source.rules)
    robots = read_robots(root.get("robots"), rules)
    walls = read_walls(root, robots)
    robots, room = _place(root, robots, walls, rules)
    team = _about_its_centre(robots.team, rules.far)
    first, schedule = _read_optimisation(root, root.get("objective"), team, room)
    read_later = partial(_read_later, root, team, room, schedule)
    stages = read_mission(root.get("mission"), first, read_later)
    bases = read_bases(root.get("base"), robots)
    limits = read_limits(root, robots, bases, schedule.tau_max, walls, rules)
    limits = with_leash(root, limits, stages)
    _require_placed(root, team, limits)
    require_bounded_steps(root, schedule, limits)
    stop = read_stop(root, schedule)
    spares = read_spares(root.get("robots"), robots)
    if spares and limits.radius and limits.unbounded:
        raise root.get("robots").error("has a spare, but no speed limit", "Set limits.max_speed")
    if spares and limits.leash:
        raise root.get("robots").error(
            "has a spare, which `stay_connected` cannot hold", "Remove one"
        )
    if spares and not stop.stay:
        root.get("robots").warn("a spare can never be joined", "Add `stop: {stay: true}`")
    certify = partial(read_live_shape, read_later, stages[-1].optimisation)
    eta = root.get("initial_eta")
    scenario = Scenario(
        source=source,
        team=team,
        mission=Mission(stages, limits, stays=stop.stay, certify=certify, spares=spares),
        schedule=schedule,
        stop=stop,
        initial_eta=read_vector(eta, len(team.start)) if eta.given else None,
        control_rate=root.get("control_rate", 50).number(10 if bases else 0.001, 10_000),
        limits=limits,
        peer_timeout=_read_peer_timeout(root, limits, schedule.tau_max),
        bases=bases,
        physics=read_physics(root.get("simulation"), team, limits.radii),
        frame=root.get("frame", "map").text(),
        faults=read_faults(root.get("faults"), team),
        fingerprint=source.fingerprint(),  # last, once every key has been read
    )
    if scenario.stop.stay and team.dimension == 2:
        require_steerable(root.get("stop").get("stay"), team)
    require_feasible(root, scenario.mission)
    return scenario


def _read_document(source: Source) -> Field:
    with Field(source, "", None).blamed():
        root = Field(source, "", documents.parse(source.text))
    if isinstance(root.value, dict) and root.get("format", FORMAT).integer(1) > FORMAT:
        raise root.get("format").error("is newer than this program", "Upgrade hybrid_gd_ros")
    if isinstance(root.value, dict) and {"image", "resolution"} <= root.value.keys():
        raise root.error(
            "is a Nav2 map, not a scenario",
            "Name it under `map:` in a scenario, or write one with `hybrid-gd new --map`",
        )
    return root.keys(*KEYS)


def _read_optimisation(
    root: Field, field: Field, team: Team, room: Limits
) -> tuple[Optimisation, Schedule]:
    terms, objective = read_objective(field, team, room)
    certificate, schedule = read_timing(root, objective)
    return Optimisation(terms, objective, read_law(root, certificate, objective)), schedule


def _read_later(
    root: Field, team: Team, room: Limits, schedule: Schedule, field: Field
) -> Optimisation:
    """Read and certify a mission's objective. Its gain may differ, but not its periods."""
    try:
        optimisation, own = _read_optimisation(root, field, team, room)
    except ScenarioError as error:
        if error.key.startswith(field.key):
            raise
        raise field.error(f"in this stage, {error.key}: {error.problem}", error.remedy) from None
    if own != schedule:
        raise field.error("would need other periods than `objective`", "Give tau_max in seconds")
    return optimisation


def _about_its_centre(team: Team, far: float) -> Team:
    """Give a team that stands `far` [m] out an origin of its own, or L would drown in rounding."""
    if not team.dimension:
        return team
    centre = team.start.reshape(len(team), -1).mean(axis=0).round()
    return replace(team, origin=np.tile(centre, len(team))) if np.abs(centre).max() > far else team


def _place(root: Field, robots: Robots, walls: Bounds, rules: Rules) -> tuple[Robots, Limits]:
    """Fit random starts to the limits, and return the limits by which terms may place robots.

    These limits are provisional. The margin depends on the periods, and those on the objective.
    """
    field = root.get("robots")
    team = robots.team
    drawn = isinstance(field.value, dict) and field.get("layout").is_word("random")
    drawn = drawn and rules.fitted_starts
    if not (drawn or walls.floor):
        return robots, Limits()
    bases = read_bases(root.get("base"), robots)
    limits = read_limits(root, robots, bases, nominal_period(root), walls, rules)
    if drawn and limits.confine:
        team = scatter(field, team, limits)
    if walls.floor:
        _require_placed(root, team, limits)
    return robots._replace(team=team), limits


def _require_placed(root: Field, team: Team, limits: Limits) -> None:
    if misplaced := limits.misplaced(team, team.start):
        blamed = root.get("map" if root.get("map").given else "limits")
        mask = " or the keepout" if root.get("keepout").given else ""
        raise blamed.error(misplaced, f"Move the starts, or change the {blamed.key}{mask}")


def _read_peer_timeout(root: Field, limits: Limits, tau_max: float) -> float | None:
    policy = root.get("on_peer_lost", "hold")
    timeout = root.get("peer_timeout")
    seconds = timeout.number(2 * tau_max) if timeout.given else max(2.0, 4 * tau_max)
    if policy.choice(("hold", "continue")) == "hold":
        return None
    if limits.radius and limits.max_speed == math.inf:
        raise policy.error(
            "`continue` must bound how far a lost robot has gone", "Set limits.max_speed"
        )
    return seconds
