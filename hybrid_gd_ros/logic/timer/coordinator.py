"""What is decided for the whole team: the orders of each round, and when the run ends."""

import math

from hybrid_gd_ros.maths.arrays import Array
from hybrid_gd_ros.maths.orders import Orders
from hybrid_gd_ros.maths.stopping import End, StoppingRule
from hybrid_gd_ros.motion.pipeline import State
from hybrid_gd_ros.scenario.model import Scenario


class Coordinator:
    """The timer and the simulator share it, so they decide alike."""

    def __init__(self, scenario: Scenario, orders: Orders | None = None) -> None:
        """Begin a run, or go on from the orders that another timer gave."""
        self._scenario, self.orders = scenario, orders
        self._stopping = StoppingRule(scenario.problem.written, scenario.stop)
        self.verdict: End | None = None
        self.value = self.error = 0.0  # at the last jump that was judged

    def next_orders(self, heard: State) -> Orders:
        """Decide the next round, given the last block heard of each robot."""
        self.orders = self.orders or Orders(self._scenario.problem.assign(heard.x))
        return self.orders

    def details(self) -> dict[str, str]:
        """Say how the run stands, for people."""
        return {"L": f"{self.value:.6g}", "error": f"{self.error:.3g}"}

    def observe(
        self, j: int, state: State, marks: "Array | None", known: tuple[float, Array] | None = None
    ) -> None:
        """Judge jump j, given the marks of the round before, and L and ∇L if they are at hand."""
        if self.orders is None:
            return
        x = state.x
        task = self._scenario.task(self.orders)
        self.value, direction = known or task.evaluate(x)
        self.error = task.error(x, direction)
        error = math.hypot(self.error, task.law.coasting(state.moves))
        marks = marks if self._scenario.limits.confine else None
        energy = task.law.energy(self.value, state.moves)
        found = self._stopping.observe(j, x, energy, direction, error, marks)
        self.verdict = self.verdict or found
