"""The distance to the minimiser and the Lyapunov function, against their envelopes."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.flow_and_jump import distance_to_attractor, lyapunov
from hybrid_gd_ros.descent.own_timers import OwnCertificate


@dataclass
class Convergence:
    """Series over a record's kept jumps. An envelope is None where its theorem does not apply."""

    distance: Array  # ‖x − x*‖; NaN if some stage is not convex
    V: Array
    sharp: "Array | None" = None  # bounds `distance`
    paper: "Array | None" = None  # bounds `distance` by Proposition 1 or Theorem 1
    paper_V: "Array | None" = None
    breach: int | None = None  # the first jump above an envelope
    full_rounds: int = 0
    measured_contraction: float = math.nan  # of a full round, as a geometric mean
    certified_contraction: float = math.nan  # over the same rounds' periods
    measured_rate: float = math.nan  # [1/s] over the full rounds, down to rounding
    certified_rate: float = math.nan  # [1/s] over the same rounds


def _is_full(record: Record, before: Jump, after: Jump) -> bool:
    """Tell whether every robot is known to have taken the paper's step, from η = x."""
    disturbed = any((before.unknown, after.unknown, after.reset, after.absent))
    if record.scenario.mission.steerable:
        doubt = before.guessed or after.guessed or record.task(after).hemmed_in
        disturbed |= bool(doubt) or before.decisions.stages != after.decisions.stages
        disturbed |= before.decisions.shape != after.decisions.shape or bool(after.decisions.others)
    disturbed |= (
        bool(before.behind or after.behind) or before.decisions.slots != after.decisions.slots
    )
    plain = after.marks is None or not after.marks.any()
    return plain and not disturbed and np.array_equal(record.eta(before), before.x)


def study_convergence(record: Record) -> Convergence:
    """Measure a record. It may have been thinned only if no robot ever left the paper's step."""
    jumps = record.jumps
    task = record.task()
    objective = task.objective
    certificate = task.certificate
    if not all(stage.optimisation.written.convex for stage in record.scenario.mission.stages):
        gaps = record.L - record.L.min()
        return Convergence(np.full(len(jumps), math.nan), lyapunov(gaps, gaps))
    tasks = [record.task(jump) for jump in jumps]
    least = {each: each.evaluate(each.optimum)[0] for each in set(tasks)}
    values = [
        (each.evaluate(jump.x)[0] if jump.absent else jump.L) - least[each]
        for each, jump in zip(tasks, jumps, strict=True)
    ]
    gaps = np.maximum(values, 0)
    study = Convergence(
        np.array([each.distance(jump.x) for each, jump in zip(tasks, jumps, strict=True)]),
        lyapunov(gaps, gaps),
    )
    thinned = len(jumps) <= jumps[-1].j - jumps[0].j
    if task.hemmed_in or not (certificate.certified and certificate.spectrum.beta_proven):
        return study
    if isinstance(certificate, OwnCertificate):  # both envelopes rest on one shared timer
        return study
    if thinned and jumps[-1].marks is not None:
        return study
    origin = 0 if objective.team.origin is None else objective.team.origin
    noise = 1e-8 * (1 + float(np.linalg.norm(objective.minimiser - origin)))
    noise += math.sqrt(len(jumps[0].x)) * record.scenario.limits.pad
    if objective.smooth and task.law.REMEMBERS:  # its measure is the root of a difference of L
        noise += 10 * math.sqrt(objective.rounding(jumps[-1].x) / certificate.beta)
    full = [_is_full(record, before, after) for before, after in pairwise(jumps)]
    _follow_sharp(study, record, full, noise)
    if (
        certificate.paper_certified
        and len(least) == 1
        and all(full[1:])
        and (all(full) or _began_apart(record))
    ):
        _follow_paper(study, record, noise)
    return study


def _began_apart(record: Record) -> bool:
    first, second = record.jumps[:2]
    return not first.j and not second.unknown and (second.marks is None or not second.marks.any())


def _follow_sharp(study: Convergence, record: Record, full: list[bool], noise: float) -> None:
    """Shrink the envelope in each full round. Other rounds promise only that L does not rise."""
    schedule = record.scenario.schedule
    jumps = record.jumps
    measures = study.distance.tolist()
    if record.scenario.law.REMEMBERS:
        measures = [record.task(jump).measure(jump.x, jump.moves) for jump in jumps]
    envelope = [measures[0]]
    measured = 0.0
    promised = 0.0
    seconds = 0.0
    for k, (before, after) in enumerate(pairwise(jumps)):
        periods = [*map(schedule.period, range(before.j, after.j - 1)), after.period]
        factor = max(math.prod(map(record.task(after).law.contraction, periods)), 1e-300)
        old, new = measures[k : k + 2]
        if full[k] and after.moves is not None and after.j == before.j + 1:
            task = record.task(after)  # a robot that misses the next trigger forgets its move
            new = task.measure(after.x, task.local(after.x) - record.task(before).local(before.x))
        floor = record.task(after).certificate.error_bound  # 0 unless robots talk by a threshold
        most = _left(max(envelope[-1], old), factor, floor)
        envelope.append(most if full[k] else max(envelope[-1], new))
        if full[k] and new > _left(old, factor, floor) + noise and study.breach is None:
            study.breach = after.j
        if full[k] and min(old, new) > noise and not floor:
            study.full_rounds = study.full_rounds + len(periods)
            seconds = seconds + after.t - before.t
            measured = measured + math.log(new / old)
            promised = promised + math.log(factor)
    study.sharp = np.array(envelope)
    if study.full_rounds:
        study.measured_contraction = math.exp(measured / study.full_rounds)
        study.certified_contraction = math.exp(promised / study.full_rounds)
        study.measured_rate = -measured / seconds
        study.certified_rate = -promised / seconds


def _left(distance: float, factor: float, floor: float) -> float:
    """Bound the distance [m] after full rounds. Above a floor, it is the square that contracts."""
    if not floor:
        return factor * distance
    return math.sqrt(factor * distance**2 + (1 - factor) * floor**2)


def _follow_paper(study: Convergence, record: Record, noise: float) -> None:
    """At a jump η = x, so |φ|_A is √2 times the distance."""
    certificate = record.scenario.certificate
    first = record.jumps[0]
    eta = record.eta(first)
    t = record.t - first.t
    initial = distance_to_attractor(study.distance[0], record.task().distance(eta))
    if np.array_equal(eta, first.x):
        study.paper = certificate.proposition_1(t) * initial / math.sqrt(2)
        study.paper_V = study.V[0] * np.exp(-4 * certificate.paper_rate * t)
    else:
        study.paper = certificate.theorem_1(t) * initial / math.sqrt(2)
    above = np.flatnonzero(study.distance > study.paper + noise)
    if len(above) and study.breach is None:
        study.breach = int(record.j[above[0]])
