"""The `gain`, `timer` and `stop` keys."""

from hybrid_gd_ros.descent.certificate import Certificate, paper_period
from hybrid_gd_ros.descent.objective import Objective
from hybrid_gd_ros.descent.schedule import Schedule
from hybrid_gd_ros.descent.spectrum import Spectrum
from hybrid_gd_ros.descent.stopping import DEFAULT_TOLERANCE, StopCriteria
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.own_timers import certify_own_timers, fastest_own, read_own_timers
from hybrid_gd_ros.scenario.talk import read_talk
from hybrid_gd_ros.scenario.update import is_users_own

DEFAULT_PERIOD = 0.2  # [s]
DEFAULT_ROUNDS = 100_000
MOST_ROUNDS = 10**9
LONGEST_PERIOD = 1e6  # [s]


def _read_periods(root: Field) -> tuple[Field, list[Field], tuple[float, ...], Field]:
    timer = root.get("timer").keys("tau_max", "tau_min", "seed", "periods", "own", "talk")
    listed = timer.get("periods").items("periods") if timer.get("periods").given else []
    periods = tuple(entry.positive(LONGEST_PERIOD) for entry in listed)
    return timer, listed, periods, timer.get("tau_max", max(periods, default=DEFAULT_PERIOD))


def nominal_period(root: Field) -> float:
    """Return τ_max [s] before the objective is known. For `paper`, the default stands in."""
    timer, _, _, longest = _read_periods(root)
    return min(_in_seconds(longest), fastest_own(timer.get("own")))


def _in_seconds(longest: Field) -> float:
    return DEFAULT_PERIOD if longest.is_word("paper") else longest.positive(LONGEST_PERIOD)


def read_timing(root: Field, objective: Objective) -> tuple[Certificate, Schedule]:
    """Choose the gain and the periods, and refuse a pair that may diverge."""
    timer, _, _, longest = _read_periods(root)
    talk = timer.get("talk")
    any_gain = root.get("allow_uncertified", False).boolean() or is_users_own(root.get("update"))
    if timer.get("own").value not in (None, {}):
        if talk.given:
            raise talk.error("and timer.own are two rules for talking", "Remove one of the two")
        shared = _read_schedule(root, _in_seconds(longest))
        schedule = read_own_timers(timer.get("own"), objective.team, shared)
        return certify_own_timers(root, objective, schedule, any_gain=any_gain), schedule
    spectrum = objective.spectrum
    if longest.is_word("paper"):
        gain = _paper_gain(root.get("gain", 1), longest, spectrum)
        tau_max = paper_period(gain * spectrum.beta, gain * spectrum.K)
    else:
        tau_max = longest.positive(LONGEST_PERIOD)
        given = root.get("gain", "auto")
        gain = 1 / (spectrum.K * tau_max) if given.is_word("auto") else given.positive()
    schedule = _read_schedule(root, tau_max)
    certificate = Certificate(spectrum, gain, schedule.tau_min, tau_max)
    if not (any_gain or certificate.within_bound):
        raise longest.error(
            f"{tau_max:g} s is not below 2/(gain·K) = {certificate.sharp_bound:.4g} s, so the team "
            "may diverge",
            f"Set tau_max below that ({certificate.sharp_bound / 2:.4g} does not overshoot), or "
            f"gain below {2 / (spectrum.K * tau_max):.4g}, or `gain: auto`. To run it as an "
            "experiment, add `allow_uncertified: true`",
        )
    if talk.given:
        return read_talk(talk, objective, certificate, schedule)
    return certificate, schedule


def _read_schedule(root: Field, tau_max: float) -> Schedule:
    timer, listed, periods, _ = _read_periods(root)
    shortest = timer.get("tau_min")
    tau_min = shortest.positive() if shortest.given else min(periods, default=tau_max / 2)
    for number, period in enumerate(periods):  # the paper lets the first period be shorter
        if period > tau_max * (1 + 1e-9) or (number and period < tau_min * (1 - 1e-9)):
            raise listed[number].error(
                f"{period:g} lies outside [tau_min, tau_max]", "Change it, or leave those two out"
            )
    if tau_min > tau_max * (1 + 1e-9):
        raise shortest.error(
            f"{tau_min:g} is above tau_max ({tau_max:g})", f"Give at most {tau_max:g}"
        )
    return Schedule(min(tau_min, tau_max), tau_max, timer.get("seed", 1).integer(), periods)


def _paper_gain(gain: Field, longest: Field, spectrum: Spectrum) -> float:
    if not spectrum.beta or not spectrum.beta_proven:
        raise longest.error(
            "`paper` needs a proven β above 0, which this objective lacks",
            "Give a period in seconds, or anchor the robots",
        )
    if gain.is_word("auto"):
        raise gain.error("`auto` and `tau_max: paper` each depend on the other", "Leave it out")
    return gain.positive()


def read_stop(root: Field, schedule: Schedule) -> StopCriteria:
    """Read when a run ends. Listed periods are all run, unless a tolerance is given."""
    field = root.get("stop").keys("tolerance", "rounds", "stay")
    stay = field.get("stay").given and field.get("stay").boolean()
    tolerance = field.get("tolerance", 0 if schedule.periods else DEFAULT_TOLERANCE).number(0)
    limit = field.get("rounds", len(schedule.periods) or (MOST_ROUNDS if stay else DEFAULT_ROUNDS))
    rounds = limit.integer(1, MOST_ROUNDS)
    rounds = min(rounds, len(schedule.periods) or rounds)
    return StopCriteria(
        tolerance, rounds, first_judged=int(root.get("initial_eta").given), stay=stay
    )
