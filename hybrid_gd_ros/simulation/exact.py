"""The exact hybrid solution, for robots that are points."""

from collections.abc import Callable

from hybrid_gd_ros.errors import InputError
from hybrid_gd_ros.maths.hybrid import jump
from hybrid_gd_ros.maths.stopping import End, StoppingRule
from hybrid_gd_ros.motion.pipeline import Pipeline
from hybrid_gd_ros.record.record import Jump, Record
from hybrid_gd_ros.scenario.model import Scenario
from hybrid_gd_ros.simulation.network import Network


def simulate(scenario: Scenario, *, progress: Callable[[int], None] | None = None) -> Record:
    """Solve a scenario in closed form, round by round.

    With `faults`, the agents' and the timer's own logic runs over a simulated radio instead.

    Args:
        scenario: What `load_scenario` returned.
        progress: Called with the number of each round.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("simulate takes a loaded scenario. Call simulate(load_scenario(...)).")
    if scenario.faults:
        return Network(scenario).run(progress)
    objective, limits, team = scenario.objective, scenario.limits, scenario.team
    record, stopping = Record(scenario), StoppingRule(objective, scenario.stop)
    pipeline = Pipeline(scenario)
    x, t, marks = team.start, 0.0, None
    value, direction = objective.evaluate(x)
    record.append(Jump(0, t, x, value))
    for j in range(scenario.stop.rounds):
        record.end = stopping.observe(j, x, value, direction, marks if limits.confine else None)
        period = scenario.schedule.period(j)
        x, marks = pipeline.step(j, period, x, {}, direction)
        t += period
        value, direction = objective.evaluate(jump(x))
        record.append(Jump(j + 1, t, x, value, period, marks))
        if progress:
            progress(j + 1)
        if record.end:
            return record
    record.end = End.ROUNDS
    return record
