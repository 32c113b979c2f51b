"""The `mission` key: stages that move the team, change its objective, or wait."""

from collections.abc import Callable

from hybrid_gd_ros.common.sizes import MAX_ALL_TO_ALL
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.problem.decisions import LEAST_SPEED, MOST_POINTS, Goal
from hybrid_gd_ros.problem.mission import Mission, MissionStage
from hybrid_gd_ros.problem.optimisation import Optimisation
from hybrid_gd_ros.scenario.files.fields import Field
from hybrid_gd_ros.scenario.files.geometry import require_radians

KINDS = ("go", "follow", "objective", "wait")
MOST_STAGES = 1000


def require_steerable(field: Field, team: Team) -> None:
    """Refuse a team that no frame can carry."""
    if team.dimension != 2:
        raise field.error("moves the team in the plane", "Give every robot a start of two numbers")
    if len(team) > MAX_ALL_TO_ALL:
        raise field.error(f"takes at most {MAX_ALL_TO_ALL:,} robots", "Remove it, or use fewer")


def read_mission(
    field: Field, first: Optimisation, read_optimisation: Callable[[Field], Optimisation]
) -> tuple[MissionStage, ...]:
    """Return the stages, beginning with the scenario's own `objective`."""
    stages = [MissionStage(first)]
    if not field.given or field.value == []:
        return tuple(stages)
    require_steerable(field, first.written.team)
    entries = field.items("stages, each after a dash, such as `- go: [3, 0]`")
    if len(entries) > MOST_STAGES:
        raise field.error(f"has over {MOST_STAGES:,} stages", "Use fewer")
    for entry in entries:
        kind = entry.keys(*KINDS).one_of(*KINDS)
        optimisation = stages[-1].optimisation
        if kind == "objective":
            stages.append(MissionStage(read_optimisation(entry.get(kind))))
        elif kind == "go":
            stages.append(MissionStage(optimisation, _read_goal(entry.get(kind))))
        elif kind == "follow":
            stages.append(_read_path(entry.get(kind), optimisation))
        else:
            stages.append(MissionStage(optimisation, wait=entry.get(kind).positive()))
    return tuple(stages)


def _read_path(field: Field, optimisation: Optimisation) -> MissionStage:
    """Read `{points: [...], speed: ...}`, or the points alone."""
    speed = 0.0
    if not isinstance(field.value, list):
        given = field.keys("points", "speed").get("speed")
        speed = given.number(LEAST_SPEED) if given.given else 0.0
        field = field.get("points")
    entries = field.items("points, such as [[1, 1], [2, 1]]")
    if len(entries) > MOST_POINTS:
        raise field.error(f"has over {MOST_POINTS} points", "Use several stages")
    via = tuple(map(_read_goal, entries))
    return MissionStage(optimisation, via[-1], via=via, speed=speed)


def _read_goal(field: Field) -> Goal:
    if isinstance(field.value, list) and any(isinstance(item, list) for item in field.value):
        raise field.error(
            "is a list of points, but `go` takes one",
            "To pass through them, write `follow` in place of `go`",
        )
    values = field.vector().tolist()
    if len(values) not in (2, 3):
        raise field.expected("[x, y] or [x, y, heading]")
    require_radians(field, sum(values[2:]))
    return Goal(complex(*values[:2]), *values[2:])


def require_feasible(root: Field, mission: Mission) -> None:
    """Refuse a stage whose places the team cannot reach, or stand at."""
    floor = mission.limits.floor
    if len(mission.stages) == 1 and not floor:
        return
    entries = [root.get("objective")]
    if root.get("mission").value:
        entries += root.get("mission").items("stages")
    for (task, x), entry, stage in zip(mission.stage_ends(), entries, mission.stages, strict=True):
        why = task.path_misfit(stage.via, x)
        if why := why or (task.misfit(x) if stage.goal or floor else ""):
            remedy = "Move the goal" if stage.goal else "Change the objective"
            raise entry.error(why, f"{remedy}, or ease the limits")
