"""What keeping apart costs robots that are far from each other."""

from collections.abc import Iterator

from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.logic.messages import Block
from hybrid_gd_ros.simulation.network import Network
from support.scenarios import solve, spread

RADIO = {"loss": 0.2, "delay": 0.03, "jitter": 0.02}


def blocks_received(count: int, spacing: float = 1.5, rounds: int = 5) -> float:
    """Return the blocks that a robot receives in a round, besides the one trigger."""
    heard = []

    class Counting(Network):
        def delays(self, sender, receiver, message):
            heard.append(receiver >= 0 and isinstance(message, Block) and message.running)
            return super().delays(sender, receiver, message)

    Counting(load_scenario(spread(count, spacing, stop={"rounds": rounds}))).run()
    return sum(heard) / count / rounds


def traffic() -> Iterator[str]:
    """Messages that a robot receives in a round, in teams of equal density."""
    for spacing in (1.5, 0.8, 0.5):
        few, many = (1 + blocks_received(count, spacing) for count in (25, 100))
        yield f"{spacing} m apart: {few:.1f} among 25, {many:.1f} among 100, ratio {many / few:.2f}"


def near() -> Iterator[str]:
    """Rounds sat out by robots 1.5 m apart that have a radius."""
    from benchmarks.live import run_live

    stop = {"rounds": 200, "tolerance": 0}
    yield f"40 robots: {run_live(spread(40, stop=stop))}"
    idle = solve(spread(40, stop=stop, faults=RADIO)).summary()["idle_fraction"]
    yield f"40 robots on a bad radio, simulated: {idle:.1%} sat out"
    yield f"40 robots on a bad radio, live: {run_live(spread(40, stop=stop, faults=RADIO))}"
    yield f"100 robots: {run_live(spread(100))}"
