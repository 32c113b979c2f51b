"""The rounds that momentum saves."""

import math
from collections.abc import Iterator
from statistics import median

from support.scenarios import led_ring, rounds_to_cut, solve

CUT = 1000
LAWS = ("gradient", "momentum")


def momentum() -> Iterator[str]:
    """Rounds to cut the error 1000 times on a ring with one leader, and the same under loss."""
    for count in (6, 20, 100):
        stop = {"tolerance": 1e-4, "rounds": 200_000}
        records = [solve(led_ring(count, update=law, stop=stop)) for law in LAWS]
        spectrum = records[0].scenario.certificate.spectrum
        kappa = spectrum.K / spectrum.beta_plus
        limit = math.ceil(math.acosh(CUT) / math.acosh((kappa + 1) / (kappa - 1)))
        plain, fast = (rounds_to_cut(record, CUT) for record in records)
        yield f"ring of {count}: gradient {plain:,}, momentum {fast:,}, Chebyshev's limit {limit}"
    for radio in ({"loss": 0.2}, {"loss": 0.2, "delay": 0.03, "jitter": 0.02}):
        plain, fast = (
            median(
                rounds_to_cut(solve(led_ring(20, update=law, faults=radio | {"seed": seed})), CUT)
                for seed in range(3)
            )
            for law in LAWS
        )
        yield f"ring of 20, {radio}: {plain:,} against {fast:,}, {plain / fast:.1f} times as fast"
