"""Puts each round's decisions together, and takes the team from one stage to the next."""

from collections.abc import Collection

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.step.obstacles import Absent, absent_discs, round_task
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.frame.motion import FrameMotion
from hybrid_gd_ros.logic.timer.frame.reshaping import Reshaping
from hybrid_gd_ros.logic.timer.plans.dispatcher import Dispatcher
from hybrid_gd_ros.logic.timer.sightings import Sightings
from hybrid_gd_ros.logic.timer.stage_judge import WAY_EVERY, Arrival
from hybrid_gd_ros.problem.decisions import DRIVEN, Decisions, Goal, Velocity
from hybrid_gd_ros.problem.jams import find_blockers, jam_in_words
from hybrid_gd_ros.problem.mission import goal_in_words, shape_in_words
from hybrid_gd_ros.scenario.scenario import Scenario


class Coordinator:
    """The timer and the simulator share it, so they decide alike.

    `heard` is the last state heard of each robot, which is a round old at best.
    """

    def __init__(self, scenario: Scenario, decisions: Decisions | None = None) -> None:
        """Begin a run, or go on from the decisions that another timer made."""
        self._scenario = scenario
        self._mission = scenario.mission
        self._arrival = Arrival(scenario)
        self._carrier = FrameMotion(scenario)
        self._dispatcher = Dispatcher(decisions.leads if decisions else ())
        self.sightings = Sightings(scenario.limits, decisions.seen if decisions else ())
        self.decisions = decisions
        self.verdict: End | None = None
        self.problem = ""  # why a team that stays does not do as it was told
        self.absent: Absent = {}
        self.obstruction = ""  # which absent robot or other obstacle keeps whom from its place

    @property
    def arrived(self) -> bool:
        """Whether the stage is done."""
        return self._arrival.arrived

    @property
    def order(self) -> str:
        """The id of the last order, or DRIVEN if cmd_vel has come since."""
        return self.decisions.order if self.decisions else ""

    @property
    def needs_everyone(self) -> bool:
        """Whether the stage can end only after a round in which every robot talks."""
        return self._arrival.needs_everyone

    @property
    def watched(self) -> Collection[int]:
        """The robots that must talk in this round, even if they have their own timers."""
        led = [lead.robot for lead in self.decisions.leads] if self.decisions else []
        return {*self._carrier.stragglers, *led}

    @property
    def remarks(self) -> list[str]:
        """Say what keeps robots from their places, though the run goes on."""
        said = [self.obstruction, *self._dispatcher.remarks, self.problem]
        return [text for text in dict.fromkeys(said) if text]

    def next_decisions(
        self,
        heard: TeamState,
        period: float,
        absent: Absent | None = None,
        velocity: Velocity | None = None,
    ) -> Decisions:
        """Decide the next round."""
        self._go_on_without(absent or {})
        decisions = self.decisions or self._mission.first_decisions(heard.x)
        if self.arrived and not self._mission.is_last(decisions.stage):
            decisions = self._begin(decisions.stage + 1, decisions, heard)
        if goal := self._arrival.missed_goal:
            decisions = self._begin(decisions.stage, decisions, heard, goal)
        driven = None if self.refusal() else velocity
        if driven and decisions.order not in ("", DRIVEN):
            decisions = self.reshaping(decisions, heard).halt()  # a new stage, and no arrival
        before = decisions.changed(seen=self.sightings.next_seen(heard.x, period))
        if self.decisions and before.seen != self.decisions.seen and not self.arrived:
            self._restart()  # the ways are no longer those by which progress was judged
        if driven:
            before = before.changed(order=DRIVEN)
            decisions, self.problem = self._carrier.drive(
                before, heard, driven, period, self.absent
            )
        else:
            decisions = self._carrier.advance(before, heard, period, self.absent)
        if decisions.frame != before.frame:
            self._arrival.restart()
        if wait := self._mission.stage(decisions.stage).wait:
            decisions = decisions.changed(waited=min(decisions.waited + period, wait))
        task = round_task(self._scenario, decisions, self.absent)
        self._dispatcher.note_braking(self.sightings.braking)
        self.decisions = self._dispatcher.decide(task, decisions, heard, period)
        return self.decisions

    def reshaping(self, before: Decisions, heard: TeamState) -> Reshaping:
        """Return what makes the decisions of a halt or a new shape."""
        return Reshaping(self._scenario, before, heard, self.absent)

    def refusal(self) -> str:
        """Say why the team takes no goal now, if it takes none."""
        if not self._scenario.stop.stay:
            return "the scenario lacks `stop: {stay: true}`"
        if self._scenario.team.dimension != 2:
            return "the robots do not move in the plane"
        last = len(self._mission.stages) - 1
        stage = self.decisions.stage if self.decisions else -1
        if stage < last or (stage == last > 0 and not self.arrived):
            return "its mission is not finished"
        return ""

    def on_goal(self, goal: Goal, heard: TeamState) -> str:
        """Send the team somewhere from the next round on, or say why not."""
        if why := self.refusal():
            return why
        before = self.decisions
        assert before
        x = heard.placed(before.frame)
        first = self._first_decisions(before.stage + 1, before, x, goal)
        if why := round_task(self._scenario, first, self.absent).arrived().misfit(x):
            return why
        self.obey(first)
        return ""

    def obey(self, decisions: Decisions) -> None:
        """Begin the stage of an order in the next round."""
        self._restart()
        self.decisions = decisions

    def observe(
        self,
        j: int,
        state: TeamState,
        marks: "Array | None",
        known: tuple[float, Array] | None = None,
    ) -> None:
        """Judge jump j, given the marks of the round before, and L and ∇L if they are at hand."""
        if (decisions := self.decisions) is None:
            return
        if self._dispatcher.hopeful:  # a plan may lead away from the places for a long time
            marks = None
        end = self._arrival.observe(j, decisions, self.absent, state, marks, known)
        task = round_task(self._scenario, decisions, self.absent)
        if self.arrived or not task.has_obstacles:
            self.obstruction = ""
        elif not j % WAY_EVERY:
            self.obstruction = task.arrived().obstruction(state.x)
        deadlock = self._dispatcher.deadlock(state.x, self._scenario.stop.near)
        if deadlock and not decisions.goal:
            end = end or End.LIMITED
        last = self._mission.is_last(decisions.stage)
        stays = self._scenario.stop.stay
        if end is End.CONVERGED and (stays or not last or self.absent):
            return  # another stage or a goal follows, or a robot has yet to come back
        may_be_freed = self.absent or self.sightings.may_go or (stays and last)
        if end is End.LIMITED and may_be_freed:
            self.problem = (
                self.obstruction or deadlock or jam_in_words(find_blockers(task, state.x))
            )
            return
        self.verdict = self.verdict or end

    @property
    def ends_offline(self) -> End | None:
        """The verdict of a simulation, in which no goal will come for a team that stays."""
        if self.verdict or not self._scenario.stop.stay or self.decisions is None:
            return self.verdict
        if self.absent or not self._mission.is_last(self.decisions.stage):
            return None
        if self.arrived:
            return End.CONVERGED
        return End.LIMITED if self.problem else None

    def details(self, *, fresh: bool) -> dict[str, str]:
        """Say how the run stands, for people. L and the error are a whole team's, if fresh."""
        mission = self._mission
        decisions = self.decisions
        details = self._arrival.in_words() if fresh and not self.absent else {}
        if not (decisions and mission.steerable):
            return details
        count = len(mission.stages) - 1
        if count and decisions.stage <= count:
            details["stage"] = f"{decisions.stage} of {count}: {mission.stage(decisions.stage)}"
        driven = decisions.order == DRIVEN  # then it has no goal, and so cannot arrive
        if not (self.arrived or driven) and (goal := mission.goal(decisions)):
            details["goal"] = goal_in_words(goal)
        if decisions.shape:
            details["shape"] = shape_in_words(decisions.shape)
        details["arrived"] = str(self.arrived and not driven)
        return details

    def _begin(
        self, stage: int, before: Decisions, heard: TeamState, goal: Goal | None = None
    ) -> Decisions:
        self._restart()
        return self._first_decisions(stage, before, heard.placed(before.frame), goal)

    def _first_decisions(
        self, stage: int, before: Decisions, x: Array, goal: Goal | None
    ) -> Decisions:
        discs = absent_discs(self._scenario, before, self.absent)
        return self._mission.begin(
            stage, before, x, goal, absent=frozenset(self.absent), discs=discs
        )

    def _go_on_without(self, absent: Absent) -> None:
        """Judge the stage anew when a robot returns, or leaves before the team has arrived."""
        returned = self.absent.keys() - absent.keys()
        if returned or (absent.keys() != self.absent.keys() and not self.arrived):
            self._restart()
        self.absent = absent

    def _restart(self) -> None:
        self._arrival.restart()
        self.problem = ""
