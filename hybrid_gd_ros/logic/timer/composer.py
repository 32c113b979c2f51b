"""What a trigger says. Each of the timer's parts adds its own words."""

from dataclasses import dataclass

from hybrid_gd_ros.logic.messages import Trigger
from hybrid_gd_ros.logic.step.state import Round
from hybrid_gd_ros.logic.timer.coordinator import Coordinator
from hybrid_gd_ros.logic.timer.last_known_places import LastKnownPlaces
from hybrid_gd_ros.logic.timer.lost_robots import LostRobots
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.logic.timer.talk_schedule import TalkSchedule
from hybrid_gd_ros.problem.decisions import Decisions, Velocity
from hybrid_gd_ros.scenario.scenario import Scenario


@dataclass
class Composer:
    """Fills in a trigger that has only its run, its round and its phase so far."""

    scenario: Scenario
    roster: Roster
    attendance: LostRobots
    whereabouts: LastKnownPlaces
    talkers: TalkSchedule

    def fill_round(
        self, trigger: Trigger, coordinator: Coordinator, velocity: Velocity | None, now: float
    ) -> None:
        """Make it the lease for a round."""
        number = trigger.round
        heard = self.roster.heard()
        trigger.period = self.scenario.schedule.period(number)
        trigger.absent = self.attendance.absent(number, now)
        trigger.benched = self.attendance.benched(number)
        trigger.decisions = coordinator.next_decisions(
            heard, trigger.period, trigger.absent, velocity
        )
        trigger.snapshot = heard.snapshot(self.scenario.limits, self.attendance.ages(number))
        self.whereabouts.tell(trigger, now)
        if self.scenario.schedule.own:
            self._choose_talkers(trigger, coordinator, now)
        self.roster.quiet = trigger.quiet

    def fill_call(self, trigger: Trigger, coordinator: Coordinator, now: float) -> None:
        """Make it a call for the blocks of a team that rests."""
        trigger.absent = self.attendance.absent(trigger.round, now)
        trigger.decisions = coordinator.decisions or Decisions()
        if self.roster.all_heard:  # or all would listen to all who are unheard
            ages = self.attendance.ages(trigger.round)
            trigger.snapshot = self.roster.heard().snapshot(self.scenario.limits, ages)
        self.whereabouts.tell(trigger, now)
        self.talkers.call_all()
        self.roster.quiet = trigger.quiet

    def _choose_talkers(self, trigger: Trigger, coordinator: Coordinator, now: float) -> None:
        """Name the robots that are quiet in a round."""
        number = trigger.round
        round = Round(number, trigger.period, trigger.decisions, trigger.snapshot, trigger.absent)
        called = {*coordinator.watched, *self.roster.in_doubt(trigger.unlocated, now)}
        trigger.quiet = self.talkers.choose(round, called, together=coordinator.needs_everyone)
        steps = self.attendance.quiet_steps(trigger.absent)
        trigger.decisions = trigger.decisions.changed(quiet_steps=steps)
        coordinator.decisions = trigger.decisions  # so that its plans allow for them too
        for robot in filter(self.talkers.answered, trigger.quiet):
            self.roster.excuse(robot, number, now)
