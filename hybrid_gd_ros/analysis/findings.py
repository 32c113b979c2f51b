"""Everything that `hybrid-gd analyze` says of a recording, as plain data."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hybrid_gd_ros.analysis.bags.recording import Recording
from hybrid_gd_ros.analysis.blame import find_blame
from hybrid_gd_ros.analysis.convergence import Convergence
from hybrid_gd_ros.analysis.guarantees import find_rises, find_violations
from hybrid_gd_ros.analysis.obstacles import find_obstacles, obstacles_in_words
from hybrid_gd_ros.analysis.own_timers import timer_findings
from hybrid_gd_ros.analysis.record.bodies import astray_in_words, body_keys
from hybrid_gd_ros.analysis.record.outcome import headline
from hybrid_gd_ros.analysis.stages import judge_stages
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import counted
from hybrid_gd_ros.logic.wire.topics import THIN_RATE

LISTED_RISES = 1000


def _spread(samples: "Sequence[float] | Array") -> dict[str, float] | None:
    if not len(samples):
        return None
    median, p95, most = np.percentile(np.asarray(samples), [50, 95, 100]).tolist()
    return {"median": median, "p95": p95, "max": most}


def _jitter(gaps: Array, period: float) -> Array:
    """Return how far gaps between setpoints are off.

    A station records only every so many, and of those it skips some while the robot stands.
    """
    stride = max(round(np.median(gaps) / period), 1) if len(gaps) else 1
    if stride == 1:
        return np.abs(gaps - period)
    thin = max(round(1 / (THIN_RATE * period)), 1) * period
    step = min(stride * period, thin)
    return np.abs(gaps - np.maximum(np.rint(gaps / step), 1) * step)


def gather_findings(recording: Recording, study: Convergence) -> dict[str, Any]:
    """Return the run's summary, the verdict, and the evidence for it."""
    record = recording.record
    scenario = recording.scenario
    builder = recording.builder
    summary = record.summary() | body_keys(record, recording.truth)
    rises = find_rises(record)
    blame = find_blame(record, recording.braked)
    violations = find_violations(record, rises)
    if study.breach is not None:
        violations.append(f"Round {study.breach - 1} cut the error by less than was certified.")
    if recording.nearness.centres < math.inf:
        summary["min_body_separation"] = recording.nearness.centres
        if recording.nearness.outlines < 0:
            violations.append(
                f"Two bodies touched: their poses overlap by {-recording.nearness.outlines:.3f} m."
            )
    if astray_in_words(summary, scenario.limits.margin):
        violations.append("A body ended further than the margin from its block.")
    known = sum(jump.known for jump in record.jumps)
    robots = {}
    for robot, (name, timing) in enumerate(zip(scenario.team.names, recording.robots, strict=True)):
        robots[name] = {
            "sat_out": int(record.sat_out[robot]),
            "reasons": dict(blame.reasons[robot]),
            "waited_for": dict(blame.waited_for[robot].most_common()),
            "blocks_the_recorder_missed": int(builder.unheard_blocks[robot]),
            "latency": _spread(timing.latency),
            "wait": _spread(timing.wait),
            "jitter": _spread(_jitter(np.asarray(timing.ticks), 1 / scenario.control_rate)),
            "tracking_error": _spread(timing.tracking),
        }
    measurable = record.task().objective.convex and record.jumps[-1].known
    periods = [jump.period for jump in record.jumps[1:]]
    findings = {
        "verdict": "",
        **summary,
        **find_obstacles(record),
        "run": recording.run.id,
        "runs": [run.id for run in recording.index.runs],
        "namespace": recording.run.topics.namespace,
        "scenario": scenario.source.name,
        "first_round": record.jumps[0].j,
        "certified": scenario.certificate.certified,
        "unproved": scenario.certificate.unproved,
        "paper_certified": scenario.certificate.paper_certified,
        "checked": not recording.foreign and 2 * known > len(record.jumps),
        "violations": [] if recording.foreign else violations,
        "notes": recording.notes,
        "distance": record.distance(record.jumps[-1]) if measurable else None,
        "rate": {
            "full_rounds": study.full_rounds,
            "measured_contraction": study.measured_contraction,
            "certified_contraction": study.certified_contraction,
            "measured_per_second": study.measured_rate,
            "certified_per_second": study.certified_rate,
            "paper_envelope_checked": study.paper is not None,
        },
        "periods": {
            "tau_min": scenario.schedule.tau_min,
            "tau_max": scenario.schedule.tau_max,
            "shortest": min(periods, default=None),
            "longest": max(periods, default=None),
            "lateness": _spread(recording.overshoot),
        },
        "never_rises": scenario.law.ENERGY,
        "own_timers": timer_findings(record),
        "stages": judge_stages(record, rises),
        "rise_count": len(rises),
        "rises": [rise._asdict() for rise in rises[:LISTED_RISES]],
        "causes": dict(blame.causes.most_common()),
        "triggers_the_recorder_missed": builder.unheard_triggers,
        "robots": robots,
        "blocks_sent": summary["messages"],  # here `messages` has always counted the whole bag
        "messages": sum(recording.index.counts.values()),
        "bytes": sum(recording.index.sizes.values()),
        "topics": {
            topic.name: {"messages": count, "bytes": recording.index.sizes[topic]}
            for topic, count in recording.index.counts.items()
        },
    }
    findings["verdict"] = _verdict(findings, headline(summary, scenario))
    return findings


def _verdict(findings: dict[str, Any], outcome: str) -> str:
    if findings["violations"]:
        kept = "A guarantee was VIOLATED: " + " ".join(findings["violations"])
    elif not findings["checked"]:
        kept = "Its guarantees could NOT be checked; the notes say why."
    elif findings["certified"]:
        kept = "Every guarantee held."
    elif findings["unproved"]:
        kept = f"It had no certificate, since it used {findings['unproved']}. It broke no limit."
    else:
        kept = "Its periods were not certified."
    if cost := obstacles_in_words(findings):
        kept += f" Obstacles that are on no map cost time: {cost}."
    if not findings["causes"]:
        return f"{outcome} {kept}"
    cause, count = next(iter(findings["causes"].items()))
    return (
        f"{outcome} {kept} Robots sat out {findings['idle_fraction']:.1%} of their rounds, most "
        f"often because {cause} ({counted(count, 'robot-round')})."
    )
