"""What `hybrid-gd check` says of robots that have their own timers."""

from collections import defaultdict
from typing import Any

from hybrid_gd_ros.analysis.record.outcome import SHOWN_ROBOTS
from hybrid_gd_ros.common.phrases import duration, listed, table
from hybrid_gd_ros.descent.own_timers import OwnCertificate, gain_bounds
from hybrid_gd_ros.descent.schedule import OwnTimer
from hybrid_gd_ros.descent.talk_rules import Threshold
from hybrid_gd_ros.scenario.scenario import Scenario

Timers = dict[str, dict[str, Any]]


def talk_in_words(scenario: Scenario) -> str:
    """Say when robots talk, if none has a timer of its own."""
    schedule = scenario.schedule
    periods = f"{duration(schedule.tau_min)} to {duration(schedule.tau_max)}"
    if not (rule := schedule.talk):
        return f"Robots talk every {periods}."
    when = f"{rule.name} says so"
    if rule.kind is Threshold:
        when = f"it has moved over {rule.params['threshold']:g} m"
    return (
        f"Rounds last {periods}. A robot talks when {when}, and at least every "
        f"{duration(schedule.longest(0))}."
    )


def timers_data(scenario: Scenario, certificate: OwnCertificate, most: int) -> Timers:
    """Return the timer and the gain of each of the first `most` robots, and of every slowed one."""
    schedule = scenario.schedule
    names = scenario.team.names
    usual = OwnTimer(schedule.tau_min, schedule.tau_max)
    bounds = gain_bounds(certificate.loads)
    slowed = [k for k, slowdown in enumerate(certificate.slowdowns.tolist()) if slowdown > 1]
    return {
        names[robot]: {
            **schedule.own.get(robot, usual)._asdict(),
            "gain": float(certificate.gains[robot]),
            "gain_bound": float(bounds[robot]),
            "slowed_by": [names[other] for other in certificate.slowed_by(robot)],
            "slowdown": float(certificate.slowdowns[robot]),
        }
        for robot in sorted({*range(min(most, len(names))), *slowed[:most]})
    }


def timers_facts(certificate: OwnCertificate, detours: str) -> dict[str, str]:
    """Word the certificate. These lines replace those on one shared timer."""
    rounds = f"{duration(certificate.tau_min)} to {duration(certificate.tau_max)}"
    verdict = "NOT CERTIFIED: a gain in the table below is not under its bound."
    if certificate.certified:
        verdict = (
            "Certified: every gain is under its bound. L never exceeds its first value, whichever "
            f"messages are lost, though it may rise in single rounds.{detours}"
        )
    return {
        "Gain": f"One for each robot, as in the table below. Rounds last {rounds}.",
        "Sharp bound": verdict,
        "Paper's bound": "The paper's theorem covers only one shared timer.",
    }


def timers_table(timers: Timers) -> str:
    """Give one row to the robots that are alike, the most slowed first."""
    alike = defaultdict(list)
    for name, robot in sorted(timers.items(), key=lambda item: -item[1]["slowdown"]):
        causes = listed(("itself" if other == name else other for other in robot["slowed_by"]), 4)
        row = (
            f"{duration(robot['tau_min'])} to {duration(robot['tau_max'])}",
            f"{robot['gain']:.4g}",
            f"{robot['gain_bound']:.4g}",
            f"{causes} ({robot['slowdown']:.2g} times)" if causes else "nobody",
        )
        alike[row].append(name)
    rows = [(listed(names, 4), *row) for row, names in alike.items()]
    text = table([("Robot", "Talks every", "Gain", "Bound", "Slowed by"), *rows[:SHOWN_ROBOTS]])
    return text if len(rows) <= SHOWN_ROBOTS else f"{text}\n… and more; --json lists them"
