"""The exact hybrid solution, for robots that are points."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from hybrid_gd_ros.analysis.record.record import Jump, Record
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.descent.flow_and_jump import jump
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.step.pipeline import Pipeline
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.step.talking import Position, Stepped, wants_to_talk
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
    called: list[int] = []
    known = scenario.mission.task(scenario.mission.opening).evaluate(state.x)
    record.append(Jump(0, t, state.x, known[0], decisions=scenario.mission.opening))
    for j in range(scenario.stop.rounds):
        period = scenario.schedule.period(j)
        stage = coordinator.decisions.stage
        round = coordinator.begin_round(RoundBegins(j, period, heard, called=called))
        decisions = round.decisions
        quiet = dict(round.quiet)
        if decisions.stage != stage:
            known = scenario.mission.task(decisions).evaluate(state.x)
        coordinator.talk.hear_all()
        heard = state.holding(heard, quiet, scenario.team)
        if len(quiet) < len(scenario.team) or scenario.schedule.talk:  # or it judges nothing
            coordinator.apply(RoundHeard(j, heard, marks, None if quiet else known))
        earlier = marks
        state, marks = pipeline.step(round, state, direction=known[1], held=heard)
        if scenario.schedule.talk:
            steps = _steps(scenario.team, state, heard, pipeline.gradient, (earlier, marks))
            called = [
                s.robot for s in steps if wants_to_talk(scenario, pipeline.instances, round, s)
            ]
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
                faults=pipeline.instances.faults,
            )
        )
        if progress:
            progress(j + 1)
        if coordinator.ends_offline():
            break
    record.end = coordinator.ends_offline() or End.ROUNDS
    return record


def _steps(
    team: Team, state: TeamState, held: TeamState, gradient: Array, marks: Iterable["Array | None"]
) -> Iterator[Stepped]:
    """Split the team's step into those of its robots. `marks` are of the last two rounds."""
    highest = np.max([np.zeros(len(team), int), *(m for m in marks if m is not None)], axis=0)
    points, held_points = state.local(), held.local()
    for robot, mark in enumerate(highest.tolist()):
        own = team.block(robot)
        now = Position(state.x[own], points[own])
        yield Stepped(robot, now, Position(held.x[own], held_points[own]), gradient[own], mark)
