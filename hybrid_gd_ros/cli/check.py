"""`hybrid-gd check`."""

import math
from argparse import Namespace
from typing import Any

import numpy as np

from hybrid_gd_ros.analysis.forecast import Forecast, forecast
from hybrid_gd_ros.analysis.itinerary import itinerary
from hybrid_gd_ros.analysis.record.outcome import SHOWN_ROBOTS, slots_in_words
from hybrid_gd_ros.cli.answer import Answer, load_with_warnings
from hybrid_gd_ros.cli.check_routes import route_data, route_in_words
from hybrid_gd_ros.cli.check_timers import timers_data, timers_facts, timers_table
from hybrid_gd_ros.common.phrases import counted, duration, labelled, listed
from hybrid_gd_ros.descent.laws import LAWS, Gradient, Momentum
from hybrid_gd_ros.descent.own_timers import OwnCertificate
from hybrid_gd_ros.logic.step.stages.safety import hearing_range
from hybrid_gd_ros.scenario.scenario import Scenario

LISTED_ROBOTS = 1000  # in JSON


def execute(arguments: Namespace) -> Answer:
    """Report the certificates, the dependencies, and the rounds and time to expect."""
    scenario, warnings = load_with_warnings(arguments)
    certificate, team = scenario.certificate, scenario.team
    stages = forecast(scenario)
    rounds, most, seconds = map(sum, zip(*stages, strict=True))
    laws = _rounds_by_law(scenario, rounds)
    reads = {
        name: [team.names[other] for other in scenario.mission.neighbours(robot)]
        for robot, name in enumerate(team.names[:LISTED_ROBOTS])
    }
    slots = team.paired(scenario.mission.opening.slots) if scenario.mission.opening.slots else {}
    data = {
        "robots": len(team),
        "dimension": team.dimension,
        "fingerprint": scenario.fingerprint,
        "beta": certificate.beta,
        "beta_plus": certificate.spectrum.beta_plus,
        "beta_proven": certificate.spectrum.beta_proven,
        "K": certificate.K,
        "gain": certificate.gain,
        "tau_min": certificate.tau_min,
        "tau_max": certificate.tau_max,
        "paper_bound": certificate.paper_bound,
        "sharp_bound": certificate.sharp_bound,
        "paper_certified": certificate.paper_certified,
        "certified": certificate.certified,
        "local_optimum_only": not scenario.objective.convex,
        "expected_rounds": rounds,
        "expected_rounds_by_law": laws,
        "expected_seconds": seconds,
        "radii": dict(zip(reads, scenario.limits.radii.tolist(), strict=False)),
        "depends_on": reads,
        "slots": slots,
        "stages": _stages(scenario, stages),
        "warnings": warnings,
    }
    periods = f"{duration(certificate.tau_min)} to {duration(certificate.tau_max)}"
    gain = (
        f"{certificate.gain:.4g}"
        if isinstance(scenario.law, Gradient)
        else "Not used by this update law"
    )
    about = "=" if certificate.spectrum.beta_proven else "≈"
    facts = {
        "Curvature": f"β {about} {certificate.beta:.4g}, K = {certificate.K:.4g}. "
        "These are the least and the most that the objective L curves.",
        "Gain": f"{gain}. Robots talk every {periods}.",
        "Sharp bound": _sharp(scenario),
        "Paper's bound": _paper(scenario),
        "Expect": _expectation(scenario, rounds, most, seconds),
        "Update laws": _laws(scenario, laws),
        "Limits": _limits(scenario),
        "Lidars": _lidars(scenario),
        "Slots": slots_in_words(slots),
    }
    lines = _dependencies(reads, len(team))
    if isinstance(certificate, OwnCertificate):
        timers = timers_data(scenario, certificate, LISTED_ROBOTS)
        data |= {"timers": timers, "sharp_bound": None, "paper_bound": None}
        facts |= timers_facts(certificate, _detours(scenario))
        facts = {"Certificate" if key == "Sharp bound" else key: facts[key] for key in facts}
        lines = [timers_table(timers), "", *lines]
    if scenario.objective.smooth:
        facts["Your class"] = "Its gradient, β, K and dependencies held at every sampled point."
    if len(stages) > 1:
        facts |= {f"Stage {k}": _stage(stage) for k, stage in enumerate(_stages(scenario, stages))}
    title = (
        f"{scenario.source.name}: {counted(len(team), 'robot')} {_dimension(scenario)}, "
        f"fingerprint {scenario.fingerprint}"
    )
    return Answer(data, "\n".join([title, "", labelled(facts), "", *lines]))


def _rounds_by_law(scenario: Scenario, expected: float) -> dict[str, float]:
    if scenario.schedule.own:  # no other law is certified for own timers
        return {"gradient": expected}
    return {name: sum(stage.rounds for stage in forecast(scenario, LAWS[name])) for name in LAWS}


def _laws(scenario: Scenario, rounds: dict[str, float]) -> str:
    if len(rounds) < 2 or math.inf in rounds.values():
        return ""
    mine = next(name for name, kind in LAWS.items() if type(scenario.law) is kind)
    text = "; ".join(f"{name}: about {counted(count, 'round')}" for name, count in rounds.items())
    best = min(rounds, key=rounds.__getitem__)
    if rounds[mine] > max(2 * rounds[best], 50):
        return f"{text}. `update: {best}` would be {rounds[mine] / rounds[best]:.0f} times as fast."
    return f"{text}. This scenario uses {mine}."


def _stages(scenario: Scenario, forecasts: list[Forecast]) -> list[dict[str, Any]]:
    return [
        {
            "what": str(stage),
            "beta": stage.optimisation.certificate.beta,
            "K": stage.optimisation.certificate.K,
            "gain": stage.optimisation.certificate.gain,
            "certified": stage.optimisation.certificate.certified,
            "expected_seconds": expected.seconds,
            **route_data(itinerary(scenario.mission).get(number)),
        }
        for number, (stage, expected) in enumerate(
            zip(scenario.mission.stages, forecasts, strict=True)
        )
    ]


def _stage(stage: dict[str, Any]) -> str:
    text = f"{stage['what']}: {'certified' if stage['certified'] else 'NOT CERTIFIED'}"
    if stage["what"] == "objective":
        text += f" with β = {stage['beta']:.4g} and K = {stage['K']:.4g}"
    seconds = stage["expected_seconds"]
    text += f", about {duration(seconds)}." if seconds < math.inf else "."
    return text + route_in_words(stage)


def _dimension(scenario: Scenario) -> str:
    sizes = sorted(set(scenario.team.sizes.tolist()))
    return f"in {sizes[0]}-D" if len(sizes) == 1 else f"with blocks of {listed(sizes)} numbers"


def _sharp(scenario: Scenario) -> str:
    certificate = scenario.certificate
    if isinstance(scenario.law, Momentum):
        return (
            f"Certified at any period, with μ = {scenario.law.mu:.3g}. Momentum may raise L "
            "for a while, but its steps never raise the energy E = L + (K/2)Σ‖move‖², whichever "
            f"messages are lost.{_detours(scenario)}"
        )
    bound = f"2/(gain·K) = {duration(certificate.sharp_bound)}"
    if not certificate.certified:
        return f"NOT CERTIFIED: tau_max is not below {bound}, so the team may diverge."
    text = (
        f"Certified: tau_max is below {bound}. The algorithm's steps never raise L, whichever "
        f"messages are lost.{_detours(scenario)}"
    )
    if certificate.tau_max > certificate.sharp_bound / 2 * (1 + 1e-9):
        calm = 1 / (certificate.K * certificate.tau_max)
        text += f" Robots will overshoot and zigzag; a gain of {calm:.3g} (`auto`) avoids that."
    return text


def _detours(scenario: Scenario) -> str:
    if scenario.limits.radius or scenario.limits.floor or scenario.mission.steerable:
        return " A detour round a wall or a robot can raise it, and so can a new goal."
    return ""


def _paper(scenario: Scenario) -> str:
    certificate = scenario.certificate
    bound = f"β²/(3·gain·K³) = {duration(certificate.paper_bound)}"
    if not isinstance(scenario.law, Gradient):
        return "The paper's theorem covers only its own update law."
    if not scenario.objective.convex:
        return "The paper's theorem does not cover repartitioning, which is not convex."
    if not certificate.beta:
        return (
            "The paper's theorem does not cover β = 0, where many positions are equally good. The "
            "team still converges. Its rate is set by the least positive eigenvalue, "
            f"{certificate.spectrum.beta_plus:.4g}. It ends at the best position nearest its "
            "start, or at another if a limit acts or a message is lost."
        )
    if not certificate.spectrum.beta_proven:
        return "Not claimed: at this size β is only an estimate. The sharp bound does not need it."
    if certificate.paper_certified:
        return (
            f"Certified: tau_max is below {bound}. The paper's bound on the error then shrinks "
            f"at {certificate.paper_rate:.3g}/s, while no message is lost and no limit acts."
        )
    return (
        f"Not met: the paper's theorem needs tau_max below {bound}. You need not meet it, since "
        "the sharp bound above is enough to converge."
    )


def _expectation(scenario: Scenario, rounds: float, most: float, seconds: float) -> str:
    if not scenario.objective.convex:
        return "A local optimum only, which depends on the start. `simulate` shows which, and when."
    if rounds == math.inf:
        return "No forecast, since the periods are not certified."
    near = scenario.stop.near
    text = f"About {counted(rounds, 'round')} ({duration(seconds)}) to come within {near:g} m."
    if scenario.limits.confine:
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


def _limits(scenario: Scenario) -> str:
    limits, parts = scenario.limits, []
    if limits.max_speed < math.inf:
        parts.append(f"Robots move at up to {limits.max_speed:.3g} m/s.")
    if limits.margin:
        parts.append(f"A body may stray {limits.margin:.3g} m from its planned position.")
    if limits.radius:
        apart = np.sort(limits.insets)
        least, most = apart[:2].sum(), apart[-2:].sum()
        if len(apart) > 1:
            parts.append(f"Planned positions stay {_span(least, most)} apart.")
        parts.append(_hearing(scenario))
    if limits.walled:
        inset = _span(limits.insets.min(), limits.insets.max())
        edge = "every wall, and go round them" if limits.floor else "the workspace's edge"
        where = f"{inset} from {edge}" if limits.inset else "on the free floor"
        parts.append(f"Robots keep their centres {where}.")
    return " ".join(parts)


def _lidars(scenario: Scenario) -> str:
    mounted: dict[str, list[str]] = {}
    for name, base in zip(scenario.team.names, scenario.bases, strict=False):
        if base.scan_topic:
            mounted.setdefault(str(base.scan_mount), []).append(name)
    return " ".join(f"On {listed(names)}, at {mount}." for mount, names in mounted.items())


def _span(least: float, most: float) -> str:
    return f"{least:.3g} m" if least == most else f"{least:.3g} to {most:.3g} m, by radius,"


def _hearing(scenario: Scenario) -> str:
    limits = scenario.limits
    if limits.unbounded:
        return "With no max_speed, every robot must hear every other; set one to cut the traffic."
    within = hearing_range(limits, limits.reach(scenario.schedule.tau_max))
    return f"To keep apart, a robot also listens to those within about {within:.2g} m."


def _dependencies(reads: dict[str, list[str]], count: int) -> list[str]:
    if count > 2 and all(len(others) == count - 1 for others in reads.values()):
        return ["Every robot depends on all the others."]
    shown = list(reads.items())[:SHOWN_ROBOTS]
    lines = [f"{name} depends on {listed(others) or 'nobody'}" for name, others in shown]
    if count > SHOWN_ROBOTS:
        lines.append(f"… and {count - SHOWN_ROBOTS:,} more robots")
    return lines
