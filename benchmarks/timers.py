"""What it gains to give a slow robot its own timer, or every robot a threshold."""

from collections.abc import Iterator
from statistics import median

from hybrid_gd_ros import load_scenario, simulate
from support.bags import serialise, tape
from support.scenarios import led_ring, ring, solve

FAST = {"tau_min": 0.2, "tau_max": 0.2}
SLOW = {"tau_min": 2, "tau_max": 2}
OWN = FAST | {"own": {"r5": SLOW}}


def timers() -> Iterator[str]:
    """Seconds to converge for a ring of 20 with one slow robot, and what that robot sends."""
    for name, team in (("every robot anchored", ring), ("one leader", led_ring)):
        own, shared, fast = (solve(team(20, timer=timer)).t[-1] for timer in (OWN, SLOW, FAST))
        yield (
            f"{name}: own timers {own:,.1f} s, one slow timer {shared:,.1f} s, all fast "
            f"{fast:,.1f} s; {shared / own:.1f} times as fast"
        )
    yield _traffic()
    for loss in (0.2, 0.4):
        runs = [solve(ring(20, timer=OWN, faults={"loss": loss, "seed": s})) for s in range(3)]
        share = median(run.turns[4] / run.j[-1] for run in runs)
        seconds = median(run.t[-1] for run in runs)
        yield f"anchored, {loss:.0%} loss: {seconds:.1f} s; r5 talks in {share:.0%} of the rounds"


def talking() -> Iterator[str]:
    """Blocks and rounds for `when_moved` to converge, with its threshold and with none."""
    for faults in ("{}", "{loss: 0.1}", "{loss: 0.3}", "{delay: 0.08}"):
        for name, rule in (("threshold", []), ("no rule", ["timer=null"])):
            changes = [*rule, f"faults={faults}"]
            seeded = ([*changes, f"timer.seed={k}", f"faults.seed={k}"] for k in range(1, 6))
            runs = [simulate(load_scenario("when_moved", each)) for each in seeded]
            blocks = median(run.messages[-1] for run in runs)
            yield f"{faults}, {name}: {blocks} blocks, {median(run.j[-1] for run in runs)} rounds"


def _traffic() -> str:
    document = ring(20, timer=OWN, stop={"rounds": 200, "tolerance": 0}, control_rate=0.01)
    _, messages = tape(load_scenario(document))
    slow, usual = (
        [len(serialise(message)) for _, topic, message in messages if topic == f"/{name}/block"]
        for name in ("r5", "r15")
    )
    return (
        f"blocks in 200 rounds: r5 {len(slow)} with {sum(slow):,} bytes, "
        f"another robot {len(usual)} with {sum(usual):,} bytes"
    )
