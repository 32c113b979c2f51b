"""The words of a label that carry leads and deadlocks. Readers raise ValueError."""

from hybrid_gd_ros.problem.decisions import Deadlock, Lead

FURTHEST = 1e15  # [m]; no floor is larger


def _point_text(point: complex) -> str:
    return f"{point.real + 0.0!r},{point.imag + 0.0!r}"


def _point(text: str) -> complex:
    x, y = map(float, text.split(","))
    if not abs(x) + abs(y) < FURTHEST:
        raise ValueError(text)
    return complex(x, y)


def _robot(text: str, count: int | None) -> int:
    robot = int(text)
    if robot < 0 or (count is not None and robot >= count):
        raise ValueError(text)
    return robot


def leads_word(leads: tuple[Lead, ...]) -> str:
    """Write leads as `0:1.25,0.75;3`. A robot with no point is to stand still."""
    return ";".join(
        str(robot) if point is None else f"{robot}:{_point_text(point)}" for robot, point in leads
    )


def read_leads(word: str, count: int | None) -> tuple[Lead, ...]:
    """Read the leads for a team, of `count` robots where that is known."""
    parts = (part.partition(":") for part in word.split(";"))
    return tuple(Lead(_robot(robot, count), _point(xy) if xy else None) for robot, _, xy in parts)


def deadlocks_word(deadlocks: tuple[Deadlock, ...]) -> str:
    """Write deadlocks as `0:1:2.5,0.25`: two robots, and where they would meet."""
    return ";".join(f"{first}:{second}:{_point_text(place)}" for first, second, place in deadlocks)


def read_deadlocks(word: str, count: int | None) -> tuple[Deadlock, ...]:
    """Read the deadlocks of a team, of `count` robots where that is known."""
    parts = (part.split(":") for part in word.split(";"))
    return tuple(Deadlock(_robot(a, count), _robot(b, count), _point(xy)) for a, b, xy in parts)
