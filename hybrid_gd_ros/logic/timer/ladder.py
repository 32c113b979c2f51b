"""What to do for robots that get nowhere: wait, plan, plan again, and at last fail.

Each function reads the record of progress. Until one of them says otherwise, the timer waits.
"""

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.planning.planner import FEW
from hybrid_gd_ros.logic.timer.progress import Progress
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.problem.traffic import Conflict, Traffic

# Plan, after so many samples with no gain.
NARROW_WAIT = 2  # for a small team in a narrow place
CROWD_WAIT = 8  # in a large team, whose many short queues clear faster with no plan
OPEN_WAIT = 16  # where there is room to go round each other
NARROW = 3.0  # [clearances] from wall to wall, in which a few robots can plug a passage
LEAST_GAIN = 0.25  # of the way that one robot could drive between samples; less is no gain

# Plan again, once no robot has passed a waypoint for as long as each of these.
PLAN_ROUNDS = 30
PLAN_TIME = 4.0  # [s]; a base may need half of it to turn round
PLAN_WAY = 4.0  # [insets] that a robot could have driven
HOPEFUL_PLANS = 10  # for one set of places; the time under later ones counts towards a jam

# Break ranks, where a group's frame has stood for so long with a robot blocked.
STUCK_ROUNDS = 10

# Go on with a mission, though an absent robot stands on a place.
REST_ROUNDS = 20  # over which the others must have stood, to be as near as they can get
AT_REST = 0.02  # [clearances] that they may creep in that time, as they slide round it

# Fail.
JAM_ROUNDS = 100  # steps of every robot with no gain; three times as many where routes are long
MISSES = 3  # times that a group is sent to its goal again, and does not halve its distance
HOLD_UP_TIME = 30.0  # [s] with no gain, while a robot cannot step or an obstacle is in the way
HOLD_UP_ROUNDS = 20  # and at least this many of the longest periods
NO_CAUSE = 3  # times both of those, after which an order fails though nothing seems to hold it


def anyone_is_hindered(progress: Progress) -> bool:
    """Tell whether looking for conflicts is worth its work."""
    return bool(progress.unhindered.min() <= OPEN_WAIT * progress.spacing)


def needing_plans(
    progress: Progress, conflicts: list[Conflict], traffic: Traffic, points: Array
) -> list[Conflict]:
    """Return the conflicts that the local rules are not sorting out.

    None counts while a crowd is still getting on. A plan would draw that in, and slow it.
    """
    least_gain = LEAST_GAIN * min(progress.stride, 2 * traffic.insets.mean())
    crowd_wait = CROWD_WAIT * progress.spacing
    found = []
    for conflict in conflicts:
        robots = np.array(sorted(conflict))
        wait = _wait_for_plan(progress, robots, traffic, points)
        if wait and progress.way_gained(robots, wait * progress.spacing) < least_gain:
            found.append(conflict)
        elif len(robots) > FEW and progress.way_gained(robots, crowd_wait) > least_gain:
            return []
    return found


def _wait_for_plan(progress: Progress, robots: Array, traffic: Traffic, points: Array) -> int:
    """Return how many samples these robots get, or 0 if they only queue behind an obstacle."""
    hindered = robots[progress.unhindered[robots] <= NARROW_WAIT * progress.spacing]
    if not len(hindered) or progress.unbraked[robots].min() <= CROWD_WAIT * progress.spacing:
        return 0
    narrow = NARROW * 2 * traffic.insets[robots].max()
    if traffic.clearance.width(points[hindered], 2 * narrow).min() > narrow:
        return OPEN_WAIT
    return NARROW_WAIT if len(points) <= FEW else CROWD_WAIT


def needs_another_plan(progress: Progress, led: list[int], insets: Array) -> bool:
    """Tell whether something that a plan did not foresee holds all its robots up."""
    patience = PLAN_ROUNDS, PLAN_TIME, PLAN_WAY * insets.max()
    return bool(led and (progress.since_waypoint[led] > patience).all())


def is_stuck(progress: Progress, robots: Array) -> bool:
    """Tell whether a group that its frame carries had better break ranks."""
    return bool(progress.fruitless[robots].min() >= STUCK_ROUNDS and progress.blocked[robots].any())


def is_as_near_as_may_be(progress: Progress, robots: Array, task: Task, x: Array) -> bool:
    """Tell whether a group has come to rest, though an absent robot stands on one of its places."""
    if not (task.absent - task.outsiders and task.covered[robots].any()):
        return False
    at_rest = progress.way_gained(robots, REST_ROUNDS) < AT_REST * task.limits.clearance
    return bool(at_rest and np.isfinite(task.ways(x)[robots]).all())


def is_jammed(progress: Progress, robots: Array, task: Task, least: float, *, shut: bool) -> bool:
    """Tell whether robots, walls, or obstacles that `shut` the way have held a group for good.

    L may be on its way down again from a disturbance. A fall by `least` shows that.
    """
    patience = JAM_ROUNDS * (3 if task.has_routes else 1)
    if progress.fruitless[robots].min() < patience:
        return False
    held = shut or progress.blocked[robots].any()
    return bool(held) and not progress.value_gained(robots, JAM_ROUNDS / 4) > least


def keeps_missing(misses: list[float], off: float) -> bool:
    """Tell whether a group that rests `off` [m] from its goal has been sent there often enough."""
    return len(misses) >= MISSES and off > misses[-MISSES] / 2


def hold_up_time(tau_max: float) -> float:
    """Return how long [s] an order waits for what holds it up."""
    return max(HOLD_UP_TIME, HOLD_UP_ROUNDS * tau_max)


def is_held_up(progress: Progress, robots: Array, tau_max: float, *, hindered: bool) -> bool:
    """Tell whether an order has waited long enough for a robot, or for what has `hindered` it."""
    patience = hold_up_time(tau_max)
    unable = progress.unable[robots]
    standing = (progress.waited[robots] + unable).min()
    hopeless = progress.fruitless[robots].min() > 2 * NO_CAUSE * JAM_ROUNDS
    if hopeless and standing > NO_CAUSE * patience:
        return True
    return bool(unable.max() > patience or (hindered and standing > patience))
