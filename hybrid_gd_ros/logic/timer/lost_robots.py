"""Who must sit a round out, whom the team goes on without, and how stale each block is."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import as_complex, as_pairs
from hybrid_gd_ros.logic.messages import HEARTBEAT, SILENCE, Block, Heartbeat, Run, Trigger, recent
from hybrid_gd_ros.logic.step.intent import placed_in
from hybrid_gd_ros.logic.step.snapshot import UNKNOWN
from hybrid_gd_ros.logic.step.stages.safety import GRACE, STANDS_STILL, hearing_range
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.logic.timer.roster import Member, Roster
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.scenario.scenario import Scenario

CARRIED = 4  # [steps] by which a resting robot may have been moved before its block follows
STIR = 1e-3  # [m] in a round, for which a robot must ask room to count as busy
UNHEARD = 2  # [steps] that a robot may have taken after the last trigger that the others heard


class LostRobots:
    """Judges the robots by their answers to triggers. `number` is that of the next round."""

    def __init__(self, scenario: Scenario, roster: Roster) -> None:
        self._scenario = scenario
        self._members = roster.members
        self._timeout = scenario.peer_timeout
        self._keep_apart = bool(scenario.limits.radius)
        self._roster = roster
        self._may_park = not (self._keep_apart and scenario.limits.unbounded)
        self._parked: set[int] = set()  # robots that were split off, and may be switched off
        self._stirred = np.full(
            len(self._members), math.inf
        )  # the last round in which each may have moved

    def follow(self, decisions: Decisions, absent: Collection[int]) -> None:
        """Learn which robots are spares, and which are parked. One that is off stays so."""
        self._roster.spares = decisions.outsiders(len(self._members))
        self._parked = {
            robot
            for group in (decisions.others if self._may_park else ())
            for robot in group.robots or ()
            if group.status.arrived or robot in absent or self._is_off(robot)
        }

    def _is_off(self, robot: int) -> bool:
        """Tell whether this timer knows a robot only from what the others remember."""
        return bool(self._members[robot].block and not self._members[robot].incarnation)

    def note_round(self, trigger: Trigger, heard: TeamState) -> None:
        """Note who may move in a round. A parked robot does not, unless a robot near it is busy."""
        free = np.ones(len(self._members), bool)
        free[[*trigger.benched, *trigger.absent]] = False
        if self._parked and self._keep_apart:
            decisions = trigger.decisions
            limits = self._scenario.limits
            step = limits.reach(self._scenario.schedule.tau_max)
            busy = np.array([abs(intent.push) * trigger.period > STIR for intent in heard.intents])
            busy[[lead.robot for lead in decisions.leads]] = True
            for group in decisions.groups:
                busy[group.members(len(busy))] |= not group.status.arrived
            busy[list(trigger.absent)] = False
            points = as_complex(heard.x)
            reach = hearing_range(limits, step) + 2 * GRACE * step
            near = (np.abs(points[:, None] - points[busy]) < reach).any(axis=1)
            free[list(self._parked)] &= near[list(self._parked)]
        self._stirred[free] = trigger.round

    def absent(self, number: int, now: float) -> dict[int, tuple[float, ...]]:
        """Return the robots to go on without, each with its last block.

        A spare that was never heard is taken to be at its start. Any other that was never heard is
        not among them. Where bodies keep apart, neither is one whose place is in doubt.
        """
        team = self._scenario.team
        found = {robot: team.start[team.block(robot)] for robot in self._roster.spares}
        for robot in [*found, *self._silent(number, now)]:
            member = self._members[robot]
            if member.block and (robot in found or not (self._keep_apart and _strayed(member))):
                found[robot] = member.block.x
        return {robot: tuple(found[robot].tolist()) for robot in sorted(found)}

    def _silent(self, number: int, now: float) -> list[int]:
        """Return the robots that have been silent for too long, of those that may be left out."""
        robots = range(len(self._members)) if self._timeout else self._parked
        timeout = self._timeout or max(SILENCE, 4 * self._scenario.schedule.tau_max)
        silent = [k for k in robots if not recent(self._members[k].accounted, now, timeout)]
        if not (silent and number):
            return []
        working = [m for robot, m in enumerate(self._members) if robot not in self._roster.spares]
        answering = any(recent(member.accounted, now, timeout) for member in working)
        span = max(timeout, 2 * HEARTBEAT)
        hears_any = any(recent(member.heard, now, span) for member in working)
        cut_off = not (answering and hears_any)  # the timer may be, so only the parked count as off
        return [robot for robot in silent if robot in self._parked] if cut_off else silent

    def benched(self, number: int) -> tuple[int, ...]:
        """Return the robots that must stand still, which bounds where a lost one can be."""
        robots = range(len(self._members)) if self._timeout else sorted(self._parked)
        unheard = (robot for robot in robots if _unheard(self._members[robot], number))
        return tuple(k for k in unheard if k not in self._roster.spares) if self._keep_apart else ()

    def quiet_steps(self, absent: Collection[int]) -> tuple[tuple[int, int], ...]:
        """Return how many steps absent robots took unheard, where that is not the usual number."""
        found = []
        for robot in absent if self._keep_apart else ():
            member = self._members[robot]
            if (
                robot in self._roster.spares
                or not member.block
                or self._stirred[robot] < member.block.round
            ):
                found.append((robot, STANDS_STILL))
            elif member.excused_round > member.block.round:
                found.append((robot, member.excused_round - member.block.round))
        return tuple(found)

    def idle(self, number: int, absent: Collection[int]) -> list[int]:
        """Return the robots that are present, and sat their last round out or were not heard."""
        members = enumerate(self._members)
        return [robot for robot, member in members if robot not in absent and _idle(member, number)]

    def resting(self, absent: Collection[int]) -> dict[int, str]:
        """Say which robots the team does not need, and why."""
        spares = dict.fromkeys(sorted(self._roster.spares), "spare")
        return spares | dict.fromkeys(sorted(self._parked.intersection(absent)), "parked")

    def may_go_on_without(self, beats: Mapping[int, Heartbeat], *, alone: bool) -> bool:
        """Tell whether a new timer may take a run up with only the agents that sent these.

        Unless it is `alone`, another timer may lead the rest, out of its hearing. Then it leaves
        out only robots that the team was already going on without.
        """
        missing = set(range(len(self._members))) - beats.keys()
        lost = {robot for beat in beats.values() for robot in beat.absent}
        placed = {robot for beat in beats.values() for robot in beat.places}
        going = [beat for beat in beats.values() if beat.run and beat.round]
        if not (self._timeout and going):
            newest = max(going, key=lambda beat: beat.decisions.edition, default=None)
            count = len(self._members)
            team = newest.decisions.focus(0) if newest else self._scenario.mission.opening
            return missing <= team.outsiders(count) & (lost if going else missing)
        return missing <= lost or (alone and (missing <= lost | placed or not self._keep_apart))

    def stand_in(self, beats: Mapping[int, Heartbeat], run: Run, decisions: Decisions) -> None:
        """Give each robot that sent no heartbeat the last block that the others remember of it."""
        team = self._scenario.team
        schedule = self._scenario.schedule
        newest_last = sorted(beats.values(), key=lambda beat: beat.round)
        lost = {robot: x for beat in newest_last for robot, x in beat.absent.items()}
        places = {robot: at for beat in newest_last for robot, at in beat.places.items()}
        self.follow(decisions if decisions.edition else self._scenario.mission.opening, lost)
        for robot in set(range(len(team))) - beats.keys():
            member = self._members[robot]
            x = team.start[team.block(robot)]
            if len(lost.get(robot, ())) == len(x):
                x = np.array(lost[robot])
                member.excused_round = dict(decisions.quiet_steps).get(robot, 0)
                self._stirred[robot] = -1 if member.excused_round == STANDS_STILL else math.inf
            elif robot in places and len(x) == 2:
                x = as_pairs(places[robot])[0]
                quiet = schedule.longest(robot) / schedule.tau_min if robot in schedule.own else 0
                member.excused_round = UNHEARD + math.ceil(quiet)
            if robot not in self._roster.spares or (x != team.start[team.block(robot)]).any():
                intent = placed_in(decisions.around(robot).frame, x)
                member.block = Block(run, 0, 0, 0, False, x, intent=intent)

    def ages(self, number: int) -> Array:
        """Return how many steps each robot may have taken since its last block."""
        return np.array([_age(member, number) for member in self._members])


def _strayed(member: Member) -> bool:
    return bool(member.beat and member.beat.strayed)


def _unheard(member: Member, number: int) -> bool:
    return not member.block or max(member.block.round, member.excused_round) < number - GRACE


def _idle(member: Member, number: int) -> bool:
    account = member.block.account if member.block else None
    return _unheard(member, number) or bool(account and account.mark >= Mark.WAITED)


def _age(member: Member, number: int) -> int:
    if not member.block or _strayed(member):
        return UNKNOWN
    return max(number - member.block.round, 0) + (0 if member.block.running else CARRIED)
