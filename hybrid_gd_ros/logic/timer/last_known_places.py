"""Where the team last knew each robot, for the followers that have restarted."""

import math
from collections.abc import Sequence

from hybrid_gd_ros.logic.messages import Heartbeat, Places, Trigger, recent
from hybrid_gd_ros.logic.timer.roster import Roster
from hybrid_gd_ros.scenario.scenario import Scenario


class LastKnownPlaces:
    """Tells a follower where its robot stood, so that it can check the pose that it reads.

    Agents keep what triggers say of this, and hand it to the next timer. So a robot and the timer
    may restart together. Every `now` is the timer's own clock [s].
    """

    def __init__(self, scenario: Scenario, roster: Roster) -> None:
        self._members = roster.members if scenario.bases else []
        self._inherited: Places = {}
        self._located = [-math.inf] * len(scenario.team)  # when each follower last said so

    def on_follower(self, robot: int, beat: Heartbeat, now: float) -> None:
        """Take a follower's heartbeat."""
        self._located[robot] = now if beat.located else -math.inf

    def take_up(self, beats: Sequence[Heartbeat]) -> None:
        """Take what the agents remember. The one that heard the latest round knows best."""
        self._inherited = {}
        for beat in sorted(beats, key=lambda beat: beat.round):
            self._inherited |= beat.places

    def tell(self, trigger: Trigger, now: float) -> None:
        """Add to a trigger whose pose is still unchecked, and the places that its snapshot lacks.

        A silent follower counts as unchecked, since a new one may be up and not yet discovered.
        """
        if not trigger.round:
            return
        for robot, member in enumerate(self._members):
            located = recent(self._located[robot], now)
            if not located:
                trigger.unlocated += (robot,)
            if located and member.block and trigger.snapshot:
                continue
            if member.block:
                trigger.places[robot] = complex(*member.block.x)
            elif robot in self._inherited:
                trigger.places[robot] = self._inherited[robot]
