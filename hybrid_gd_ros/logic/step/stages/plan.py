"""Following the timer's plan."""

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.plane import capped
from hybrid_gd_ros.logic.step.move import Move, Surroundings


def follow_plan(move: Move, world: Surroundings) -> None:
    """Head for the point that the trigger gives this robot, if it gives one, or stand and wait.

    The plan has settled who goes first, so the robot does not pass, give way, sidestep or push.
    """
    lead = next((lead for lead in world.round.decisions.leads if lead.robot == move.robot), None)
    if not lead:
        return
    move.wanted = 0j if lead.point is None else lead.point - move.here
    move.step = capped(move.wanted, world.reach)
    move.mark = Mark.PLANNED
    move.routed = True  # so its point waits at its place, and pulls no neighbour along
    move.has_place = move.yields = move.behind = False
    move.course = 0j
    move.veer = 0.0
