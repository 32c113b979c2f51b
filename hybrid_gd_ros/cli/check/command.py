"""Puts together the answer of `hybrid-gd check`."""

import math
from argparse import Namespace

from hybrid_gd_ros.analysis.forecast import forecast, omissions
from hybrid_gd_ros.analysis.record.outcome import SHOWN_ROBOTS, slots_in_words
from hybrid_gd_ros.cli.answer import Answer, load_with_warnings, warn
from hybrid_gd_ros.cli.check.bounds import detours, paper_bound_in_words, sharp_bound_in_words
from hybrid_gd_ros.cli.check.limits import lidars_in_words, limits_in_words
from hybrid_gd_ros.cli.check.outlook import (
    expectation_in_words,
    laws_in_words,
    omissions_in_words,
    rounds_by_law,
    stage_in_words,
    stages_data,
)
from hybrid_gd_ros.cli.check.radio import channel_share, radio_in_words, radio_warnings
from hybrid_gd_ros.cli.check.timers import talk_in_words, timers_data, timers_facts, timers_table
from hybrid_gd_ros.common.phrases import counted, labelled, listed
from hybrid_gd_ros.descent.laws import Gradient
from hybrid_gd_ros.descent.laws.user_law import UserLaw
from hybrid_gd_ros.descent.own_timers import OwnCertificate
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.scenario.terms.python import PythonTerm

LISTED_ROBOTS = 1000  # in JSON


def execute(arguments: Namespace) -> Answer:
    """Report the certificates, the dependencies, and the rounds and time to expect."""
    scenario, warnings = load_with_warnings(arguments)
    share = channel_share(scenario)
    warnings = warnings + warn(radio_warnings(share))
    certificate = scenario.certificate
    team = scenario.team
    stages = forecast(scenario)
    rounds, most, seconds = map(sum, zip(*stages, strict=True))
    omitted = omissions(scenario) if rounds < math.inf else {}
    laws = rounds_by_law(scenario, rounds)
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
        "local_optimum_only": not certificate.spectrum.beta_plus,
        "expected_rounds": rounds,
        "expected_rounds_by_law": laws,
        "expected_seconds": seconds,
        "expected_leaves_out": list(omitted),
        "radii": dict(zip(reads, scenario.limits.radii.tolist(), strict=False)),
        "depends_on": reads,
        "slots": slots,
        "stages": stages_data(scenario, stages),
        "channel_share": share,
        "warnings": warnings,
    }
    gain = (
        f"{certificate.gain:.4g}"
        if isinstance(scenario.law, Gradient | UserLaw)
        else "Not used by this update law"
    )
    about = "=" if certificate.spectrum.beta_proven else "≈"
    facts = {
        "Curvature": f"β {about} {certificate.beta:.4g}, K = {certificate.K:.4g}. "
        "These are the least and the most that the objective L curves.",
        "Gain": f"{gain}. {talk_in_words(scenario)}",
        "Sharp bound": sharp_bound_in_words(scenario),
        "Paper's bound": paper_bound_in_words(scenario),
        "Expect": expectation_in_words(scenario, rounds, most, seconds),
        "Not counted": omissions_in_words(omitted),
        "Update laws": laws_in_words(scenario, laws),
        "Limits": limits_in_words(scenario),
        "Lidars": lidars_in_words(scenario),
        "Radio": radio_in_words(share),
        "Slots": slots_in_words(slots),
    }
    lines = _dependencies(reads, len(team))
    if isinstance(certificate, OwnCertificate):
        timers = timers_data(scenario, certificate, LISTED_ROBOTS)
        data |= {"timers": timers, "sharp_bound": None, "paper_bound": None}
        facts |= timers_facts(certificate, detours(scenario))
        lines = [timers_table(timers), "", *lines]
    if certificate.unproved:
        facts["Sharp bound"] = sharp_bound_in_words(scenario)
    if certificate.staleness and scenario.objective.convex:
        data["error_bound"] = certificate.error_bound
    if certificate.unproved or scenario.schedule.own:
        facts = {"Certificate" if key == "Sharp bound" else key: facts[key] for key in facts}
    if any(isinstance(term, PythonTerm) for term in scenario.terms):
        facts["Your class"] = (
            "Its gradient, constants and dependencies held at every sampled point."
        )
    if not scenario.objective.convex:
        facts["Curvature"] = f"K = {certificate.K:.4g}, the most that the objective L curves."
    if spares := sorted(scenario.mission.spares):
        names = listed(team.names[robot] for robot in spares)
        facts["Spares"] = f"{names}. A spare and its edges are left out until it joins."
    if len(stages) > 1:
        facts |= {
            f"Stage {k}": stage_in_words(stage)
            for k, stage in enumerate(stages_data(scenario, stages))
        }
    title = (
        f"{scenario.source.name}: {counted(len(team), 'robot')} {_dimension(scenario)}, "
        f"fingerprint {scenario.fingerprint}"
    )
    return Answer(data, "\n".join([title, "", labelled(facts), "", *lines]))


def _dimension(scenario: Scenario) -> str:
    sizes = sorted(set(scenario.team.sizes.tolist()))
    return f"in {sizes[0]}-D" if len(sizes) == 1 else f"with blocks of {listed(sizes)} numbers"


def _dependencies(reads: dict[str, list[str]], count: int) -> list[str]:
    if count > 2 and all(len(others) == count - 1 for others in reads.values()):
        return ["Every robot depends on all the others."]
    shown = list(reads.items())[:SHOWN_ROBOTS]
    lines = [f"{name} depends on {listed(others) or 'nobody'}" for name, others in shown]
    if count > SHOWN_ROBOTS:
        lines.append(f"… and {count - SHOWN_ROBOTS:,} more robots")
    return lines
