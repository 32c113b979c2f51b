"""The exact hybrid solution, for robots that are points."""

from collections.abc import Callable

from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.descent.flow_and_jump import jump
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.step.pipeline import Pipeline
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.events import RoundBegins, RoundHeard
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.simulation.network import Network


def simulate(scenario: Scenario, *, progress: Callable[[int], None] | None = None) -> Record:
    """Solve a scenario in closed form, round by round.

    With `faults` or spares, the nodes' own logic runs over a simulated radio instead.

    Args:
        scenario: What `load_scenario` returned.
        progress: Called with the number of each round.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("simulate takes a loaded scenario. Call simulate(load_scenario(...)).")
    if scenario.faults or scenario.mission.spares:
        return Network(scenario).run(progress)
    record = Record(scenario)
    coordinator = Coordinator(scenario)
    pipeline = Pipeline(scenario)
    state = heard = TeamState.at_start(scenario)  # the timer has heard the round before
    t = 0.0
    marks = None
    known = scenario.mission.task(scenario.mission.opening).evaluate(state.x)
    record.append(Jump(0, t, state.x, known[0], decisions=scenario.mission.opening))
    for j in range(scenario.stop.rounds):
        period = scenario.schedule.period(j)
        stage = coordinator.decisions.stage
        round = coordinator.begin_round(RoundBegins(j, period, heard))
        decisions = round.decisions
        quiet = dict(round.quiet)
        if decisions.stage != stage:
            known = scenario.mission.task(decisions).evaluate(state.x)
        coordinator.talk.hear_all()
        heard = state.holding(heard, quiet, scenario.team)
        if len(quiet) < len(scenario.team):  # or else the timer hears nothing
            coordinator.apply(RoundHeard(j, heard, marks, None if quiet else known))
        state, marks = pipeline.step(round, state, direction=known[1], held=heard)
        t += period
        known = scenario.mission.task(decisions).evaluate(jump(state.x))
        record.append(
            Jump(
                j + 1,
                t,
                state.x,
                known[0],
                period,
                marks,
                decisions=decisions,
                moves=state.moves,
                behind=state.behind(decisions.frame, scenario.limits.pad),
                quiet=quiet,
            )
        )
        if progress:
            progress(j + 1)
        if coordinator.ends_offline():
            break
    record.end = coordinator.ends_offline() or End.ROUNDS
    return record
