"""The speed limit and the safe set C. These stages carry safety; the others are heuristics."""

import numpy as np

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import as_pairs, capped
from hybrid_gd_ros.logic.step.move import Move, Surroundings
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.problem.limits import Limits, SafeSet, Teammates

GRACE = 2  # [rounds] that a robot may go on stepping after its last block that the timer heard
STANDS_STILL = -GRACE - 1  # for the unheard steps of a robot that is known to have taken none
ZONE = 2.0  # [steps] beyond the clearance; two robots that are further apart cannot meet in a round
WILDEST = 1e3  # [m] of a move by a user's code; rounding would spoil a much longer one's projection


def hearing_range(limits: Limits, longest_step: float) -> float:
    """Return the distance [m] beyond which another robot's block cannot change a step."""
    return limits.inset + float(limits.insets.max()) + ZONE * longest_step


def doubt(robot: int, decisions: Decisions, longest_step: float) -> float:
    """Return how far [m] an absent robot may stand from where it was last heard."""
    return (GRACE + 1 + dict(decisions.quiet_steps).get(robot, 0)) * longest_step


def cap_speed(move: Move, world: Surroundings) -> None:
    """Begin the step as the wanted move, shortened to what the round allows."""
    reach = min(world.reach, WILDEST) if world.task.certificate.unproved else world.reach
    move.step = capped(move.wanted, reach)
    if abs(move.wanted) > reach:
        move.mark = Mark.CAPPED


def find_safe_set(move: Move, world: Surroundings) -> None:
    """Work out which moves keep clear of the walls and of the other robots."""
    move.walls = move.safe_set = move.limits.inside_walls(move.here, world.reach)
    if move.limits.radius:
        keep_apart(move, world, hearing_range(move.limits, world.longest_step))


def keep_apart(move: Move, world: Surroundings, within: float) -> None:
    """Cut the safe set for every absent robot, and for the others `within` [m]."""
    near = world.heard[np.abs(world.points[world.heard] - move.here) < within]
    move.near = near[near != move.robot]
    insets = move.limits.insets
    absent = sorted(world.round.absent)
    lost = Teammates(np.array([world.round.absent[robot] for robot in absent]), insets[absent])
    others = Teammates(as_pairs(world.points[move.near]), insets[move.near])
    doubts = [doubt(robot, world.round.decisions, world.longest_step) for robot in absent]
    move.safe_set = move.limits.cell(move.walls, move.here, others, lost, doubts)


def keep_safe(move: Move, world: Surroundings) -> None:
    """Project the step on the safe set. Later stages may choose only within that set."""
    move.tried = move.step
    move.step = move.safe_set.project(move.step)
    move.cut = move.step != move.tried
    if move.cut:
        move.mark = max(move.mark, Mark.BLOCKED)


def keep_connected(move: Move, world: Surroundings) -> None:
    """Cut the safe set to what the leash allows, and project anew if the step breaks that.

    It comes after the manoeuvres, since no robot can step round its leash or make room for it.
    """
    leash = move.limits.leash
    if not leash:
        return
    graph = leash.graph(world.round.decisions.stage)
    joined = graph.neighbours(move.robot, world.points.view(float)).tolist()
    others = world.points[[robot for robot in joined if robot not in world.round.absent]]
    held = SafeSet(*leash.half_planes(move.here, others, move.limits.pad))
    if held.project(move.step) != move.step:
        both = SafeSet(*map(np.concatenate, zip(move.safe_set, held, strict=True)))
        move.step = both.project(move.step if move.mark is Mark.SIDESTEP else move.tried)
        move.mark = max(move.mark, Mark.BLOCKED)
