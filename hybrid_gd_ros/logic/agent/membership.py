"""Which run and timer an agent belongs to."""

import math
from collections import Counter

from hybrid_gd_ros.logic.messages import (
    OTHER_VERSION,
    TIMER_SILENCE,
    Admission,
    Run,
    Trigger,
    recent,
)
from hybrid_gd_ros.scenario.scenario import Scenario


class Membership:
    """Holds an agent's admission, and turns away whatever is not of that run."""

    def __init__(self, scenario: Scenario, robot: int, instance: str) -> None:
        self._scenario = scenario
        self._robot = robot
        self._instance = instance
        self.admission: Admission | None = None
        self.refusal = ""  # why the last word from a timer was not for this agent
        self.heard = -math.inf  # when the timer last spoke [s]
        self.dropped: Counter[str] = Counter()

    def on_admission(self, admission: Admission, now: float) -> bool:
        """Take up an admission, or stand down for another agent. Return False if it is no news."""
        mine = self.admission
        if not self._same_scenario(admission.run):
            return False
        if mine and admission.run == mine.run:
            if admission.incarnation <= mine.incarnation:
                return False
        elif mine and not self.timer_silent(now):
            self.dropped["other_run"] += 1
            return False
        self.admission = admission
        self.refusal = ""
        self.heard = now
        if admission.instance != self._instance:
            self._stand_down()
        return True

    def obeys(self, trigger: Trigger) -> bool:
        """Tell whether a trigger is for this agent, which may have been replaced while cut off."""
        if not (self.covers(trigger.run) and self.admission):
            return False
        if trigger.incarnations.get(self._robot, 1) > self.admission.incarnation:
            self._stand_down()
        return bool(self.admission)

    def covers(self, run: Run) -> bool:
        """Tell whether a message is of this agent's run, and count it if not."""
        if self.admission and run == self.admission.run:
            return True
        if self._same_scenario(run) and self.admission:
            self.dropped["other_run"] += 1
        return False

    def timer_silent(self, now: float) -> bool:
        """Tell whether the timer has been silent for longer than any round."""
        return not recent(self.heard, now, self._scenario.schedule.tau_max + TIMER_SILENCE)

    def _stand_down(self) -> None:
        self.admission = None
        self.refusal = "another agent has this name, so this one idles"

    def _same_scenario(self, run: Run) -> bool:
        mine = self._scenario.fingerprint
        if run.rules != self._scenario.source.rules:
            self.dropped["other_version"] += 1
            self.refusal = f"it runs {OTHER_VERSION} than the timer, so it will not move"
        elif run.scenario != mine:
            self.dropped["other_scenario"] += 1
            self.refusal = (
                f"its scenario ({mine}) differs from the team's ({run.scenario}), "
                "so it will not move"
            )
        else:
            return True
        return False
