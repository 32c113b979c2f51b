"""The key `timer.own`, and the gains that go with it."""

import math

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import listed, rounded_down
from hybrid_gd_ros.descent.coupling import coupling_bounds
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.own_timers import OwnCertificate, auto_gains, gain_bounds, loads
from hybrid_gd_ros.descent.schedule import MOST_QUIET, OwnTimer, Schedule
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.limits import Limits
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.terms.members import find_robot

SHOWN_DIGITS = 4  # of the largest certified gain


def read_own_timers(field: Field, team: Team, shared: Schedule) -> Schedule:
    """Add the robots' own timers to the schedule of `timer.tau_min` and `timer.tau_max`.

    A robot can talk only when a round begins. So where one is faster than the rest, its bounds
    become those of the rounds, and the rest get timers of their own.
    """
    if not isinstance(field.value, dict):
        raise field.expected("bounds for some robots, such as {r5: {tau_min: 1, tau_max: 2}}")
    entries = {find_robot(field, name, team): field.get(name) for name in field.value}
    if len(entries) < len(field.value):
        raise field.error("names a robot twice", "Name each once")
    given = {robot: _read_bounds(entry) for robot, entry in entries.items()}
    usual = OwnTimer(shared.tau_min, shared.tau_max)
    rounds = min([usual, *given.values()], key=lambda timer: timer.tau_max)
    if rounds != usual and shared.periods:
        raise field.error(
            "has a robot that must talk more often than the listed periods allow",
            f"Give each a tau_max of at least {shared.tau_max:g}, or remove timer.periods",
        )
    own = {robot: given.get(robot, usual) for robot in range(len(team))}
    slowest = max(own, key=lambda robot: own[robot].tau_max)
    if own[slowest].tau_max > MOST_QUIET * rounds.tau_min:
        raise field.error(
            f"lets {team.names[slowest]} be quiet for over {MOST_QUIET} rounds of "
            f"{rounds.tau_min:g} s, which is more than one block can account for",
            f"Give it a tau_max of at most {MOST_QUIET * rounds.tau_min:g}, or lengthen the "
            "shortest period",
        )
    own = {robot: timer for robot, timer in own.items() if timer != rounds or robot in given}
    return Schedule(rounds.tau_min, rounds.tau_max, shared.seed, shared.periods, own)


def fastest_own(field: Field) -> float:
    """Return the least τ_max [s] among the robots' own timers."""
    names = field.value if isinstance(field.value, dict) else ()
    return min((_read_bounds(field.get(name)).tau_max for name in names), default=math.inf)


def _read_bounds(entry: Field) -> OwnTimer:
    entry.keys("tau_min", "tau_max")
    if not entry.get("tau_max").given:
        raise entry.get("tau_max").expected("the most seconds between two of its blocks")
    tau_max = entry.get("tau_max").positive()
    tau_min = entry.get("tau_min", tau_max / 2).positive()
    if tau_min > tau_max:
        raise entry.get("tau_min").error(
            f"{tau_min:g} is above tau_max ({tau_max:g})", f"Give at most {tau_max:g}"
        )
    return OwnTimer(tau_min, tau_max)


def certify_own_timers(
    root: Field, objective: Objective, schedule: Schedule, *, any_gain: bool
) -> OwnCertificate:
    """Choose each robot's gain. Unless `any_gain` will do, refuse one that may diverge."""
    team = objective.team
    coupling = coupling_bounds(objective)
    periods = np.array([schedule.longest(robot) for robot in range(len(team))])
    load = loads(coupling, periods)
    field = root.get("gain", "auto")
    gains = _read_gains(field, team, auto_gains(load) if load.any() else np.ones(len(team)))
    certificate = OwnCertificate(
        spectrum=objective.spectrum,
        gain=float(gains.max()),
        tau_min=schedule.tau_min,
        tau_max=schedule.tau_max,
        coupling=coupling,
        periods=periods,
        gains=gains,
    )
    if not (any_gain or certificate.within_bound):
        bounds = gain_bounds(load)
        robot = int((gains * load).argmax())
        raise field.error(
            f"{gains[robot]:g} is not certified for "
            f"{listed(team.names[k] for k in np.flatnonzero(gains * load >= 1))} with these "
            "timers, so the team may diverge",
            f"The largest certified gain is {rounded_down(bounds[robot], SHOWN_DIGITS)}, for "
            f"{team.names[robot]}. Give at most that, or `gain: auto`, which gives each robot its "
            "own. To run it as an experiment, add `allow_uncertified: true`",
        )
    return certificate


def _read_gains(field: Field, team: Team, auto: Array) -> Array:
    """Read `auto`, one gain for all, or a gain for each of some robots."""
    if field.is_word("auto"):
        return auto
    if not isinstance(field.value, dict):
        return np.full(len(team), field.positive())
    gains = auto.copy()
    for name in field.value:
        gains[find_robot(field, name, team)] = field.get(name).positive()
    return gains


def require_bounded_steps(root: Field, schedule: Schedule, limits: Limits) -> None:
    """Refuse own timers where every robot would have to talk in every round all the same."""
    if schedule.own and limits.radius and limits.unbounded:
        raise (
            root.get("timer")
            .get("talk" if schedule.talk else "own")
            .error(
                "with a radius, a robot may be quiet only while nobody can reach it, and with no "
                "speed limit everybody can",
                "Set limits.max_speed",
            )
        )
