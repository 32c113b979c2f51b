"""Driving a plan by order of passage, and not by the clock.

The plan's legs are cut into waypoints a few centimetres apart, which are numbered in the plan's
order. A robot may drive to a waypoint once every earlier one near it has been passed. So robots
that do not meet drive at the same time, and one that is late holds up only those that come after
it. The earliest waypoint that is left is always free, so the order cannot deadlock.

This is an action dependency graph (Hönig and others, RA-L 2019), with waypoints for actions.
"""

from dataclasses import dataclass

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.geometry.floor.walls import subdivide
from hybrid_gd_ros.geometry.planning.lines import to_segments

SPACING = 1 / 3  # [insets] between waypoints
STRAY = 0.25  # [insets] by which a robot may cut a corner, or miss a waypoint
WAIT_AT = 1.1  # [clearances] from another's way, so that the safe set does not slow that robot
AHEAD = 36  # waypoints that a robot may hold beyond those that it has passed
AT_ONCE = 12  # waypoints that it is given in one round; two clearances, which bounds the work


@dataclass
class _Track:
    waypoints: Array  # the numbers of one robot's waypoints
    passed: int = 0  # how many of them
    granted: int = 0
    awaited: int = -1  # the waypoint of another robot that it waits for


def _waypoints(legs: list[tuple[int, Array]], insets: Array) -> tuple[Array, Array]:
    """Return the points along all legs in their order, and the robot that passes each."""
    starts = np.concatenate([np.empty(0, complex), *(line[:-1] for _, line in legs)])
    ways = np.concatenate([np.empty(0, complex), *(line[1:] for _, line in legs)]) - starts
    owners = np.array([robot for robot, line in legs for _ in range(len(line) - 1)], int)
    counts = np.ceil(np.abs(ways) / (SPACING * insets[owners])).astype(int)
    piece, middles = subdivide(counts)
    return starts[piece] + (middles + 0.5 / counts[piece]) * ways[piece], owners[piece]


class Passage:
    """Follows the robots along a plan, and says how far each may go.

    Args:
        legs: Each is a robot and a line, in order of passage.
        insets: Of the whole team [m].
        robots: Those that the plan is for. One with no leg has to stand still.
    """

    def __init__(self, legs: list[tuple[int, Array]], insets: Array, robots: list[int]) -> None:
        self._points, self._owners = _waypoints(legs, insets)
        self._insets = insets
        self._pending = np.ones(len(self._points), bool)
        self._tracks = {robot: _Track(np.flatnonzero(self._owners == robot)) for robot in robots}

    @property
    def robots(self) -> list[int]:
        """The robots that still follow the plan."""
        return sorted(self._tracks)

    @property
    def left(self) -> int:
        """How many waypoints have yet to be passed."""
        return int(self._pending.sum())

    def rest(self, robot: int) -> Array:
        """Return the points that a robot has yet to pass."""
        track = self._tracks[robot]
        return self._points[track.waypoints[track.passed :]]

    def release(self, robot: int) -> None:
        """Let a robot go its own way. Nobody waits for it any more."""
        self._pending[self._tracks.pop(robot).waypoints] = False

    def advance(self, points: Array) -> dict[int, complex | None]:
        """Take the team's positions. Return the point that each robot is to head for, if any."""
        for robot, track in self._tracks.items():
            self._note(track, points[robot], STRAY * self._insets[robot])
        for robot, track in self._tracks.items():
            self._grant(robot, track)
        return {robot: self._lead(robot, points[robot]) for robot in self.robots}

    def _note(self, track: _Track, here: complex, stray: float) -> None:
        """Note the waypoints that a robot has passed. It skips a detour that nobody needs."""
        first = max(track.passed - 1, 0)
        gaps = np.abs(self._points[track.waypoints[first : track.granted]] - here)
        if len(gaps) and (track.passed or gaps.min() <= 2 * stray):
            track.passed = first + 1 + int(np.flatnonzero(gaps <= max(stray, gaps.min()))[-1])
            self._pending[track.waypoints[first : track.passed]] = False

    def _grant(self, robot: int, track: _Track) -> None:
        if track.awaited >= 0 and self._pending[track.awaited]:
            return
        track.awaited = -1
        ahead = track.waypoints[track.granted : track.passed + AHEAD][:AT_ONCE]
        if not len(ahead):
            return
        earlier = np.flatnonzero(self._pending[: ahead[-1]] & (self._owners[: ahead[-1]] != robot))
        reach = WAIT_AT * (self._insets[robot] + self._insets[self._owners[earlier]])
        first = self._points[ahead[0]]
        near = (
            np.abs(self._points[earlier] - first)
            < reach + np.abs(self._points[ahead] - first).max()
        )
        earlier = earlier[near]
        reach = reach[near]
        blocks = np.abs(self._points[earlier] - self._points[ahead, None]) < reach
        blocks &= earlier < ahead[:, None]
        blocked = np.flatnonzero(blocks.any(axis=1))
        track.granted += int(blocked[0]) if len(blocked) else len(ahead)
        if len(blocked):
            track.awaited = int(earlier[blocks[blocked[0]]][-1])

    def _lead(self, robot: int, here: complex) -> complex | None:
        """Return the furthest granted waypoint to which a straight way keeps near the plan."""
        track = self._tracks[robot]
        points = self._points[track.waypoints[track.passed : track.granted]]
        if not len(points):
            return (
                complex(self._points[track.waypoints[track.passed - 1]]) if track.passed else None
            )
        strays = np.tril(to_segments(points, here, points[:, None]))
        straight = np.append(strays.max(axis=1) <= STRAY * self._insets[robot], False)
        return complex(points[max(int(straight.argmin()) - 1, 0)])
