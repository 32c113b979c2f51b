"""Whether a robot that has just stepped sends its new block, under `timer.talk`."""

import math
from typing import NamedTuple

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.phrases import quoted
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.user_class import Instances, UnusableResultError
from hybrid_gd_ros.logic.step.state import Round
from hybrid_gd_ros.scenario.scenario import Scenario


class Position(NamedTuple):
    """Where one robot is [m]."""

    block: Array
    point: Array  # in the team frame


class Stepped(NamedTuple):
    """What one robot's rule is asked about."""

    robot: int
    now: Position
    held: Position  # by the team
    gradient: Array  # that it stepped on
    mark: int  # the higher of this step's, and that which came with the held block


def wants_to_talk(scenario: Scenario, instances: Instances, round: Round, step: Stepped) -> bool:
    """Ask the robot's rule. The simulator and the agent share this.

    The timer takes a quiet robot to follow its law freely. So whatever its rule says, a robot
    talks while it is hindered, or while its block does not move as its point does. It also talks
    if its rule fails.
    """
    rule = scenario.schedule.talk
    assert rule
    robot, now, held, gradient, mark = step
    decisions = round.decisions.around(robot) if round.decisions.others else round.decisions
    facts = scenario.mission.task(decisions).certificate.facts(scenario.team, robot)
    given = now.point.copy(), held.point.copy(), gradient.copy(), round.number + 1
    answer = instances.call(rule, robot, facts, _read, *given)
    carried = abs(math.dist(now.block, held.block) - math.dist(now.point, held.point))
    return answer is not False or mark >= Mark.BLOCKED or carried > scenario.limits.pad


def _read(result: object) -> bool:
    if not isinstance(result, int | np.bool_ | np.integer):
        raise UnusableResultError(f"talk returned {quoted(result)}, not True or False")
    return bool(result)
