"""Where an agent's body is, and what that means for its block."""

import math

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.geometry.floor.discs import Disc
from hybrid_gd_ros.logic.agent.retreat import Retreat
from hybrid_gd_ros.logic.messages import recent
from hybrid_gd_ros.scenario.scenario import Scenario

ON_THE_MARK = 0.005  # [m]; a pose this near its start is the start, so sensor noise changes no run
HELD = 2.5  # [s] of lagging beside a seen obstacle; longer than any turn on the spot


class BodyMonitor:
    """Keeps the position that the follower believes. Every `now` is the robot's own clock [s].

    Under way, a body that is far from its block has been pushed. Where its pose is tracked, it goes
    on from there. Odometry cannot say where a push has left it, so there it is `strayed` until the
    team is halted, unless its own wheels took it back, as a bumper's reflex does.
    """

    def __init__(self, scenario: Scenario, robot: int) -> None:
        base = scenario.bases[robot]
        self._margin = scenario.limits.margin
        self._timeout = base.pose_timeout
        self._tracked = base.pose != "odometry"
        self._position = self._start = scenario.team.start[scenario.team.block(robot)]
        self._time = -math.inf
        self._evidence = ""
        self._retreat = Retreat(base, self._margin)
        self._inset = scenario.limits.of(robot).inset
        self._kept_up = -math.inf  # when the body last did not lag
        self.placed = False  # whether a round has begun from the measured pose
        self.strayed = False
        self.unlocated = False  # its follower may be new, with a pose that nobody has checked

    def on_body(self, position: Array, now: float) -> None:
        """Take the believed position in the shared frame."""
        self._position = position
        self._time = now
        if not self._tracked:
            self._retreat.on_body(complex(*position), now)

    def fresh(self, now: float) -> bool:
        """Tell whether the position can still be trusted."""
        return recent(self._time, now, self._timeout)

    def unknown(self, now: float) -> bool:
        """Tell whether any block would be a guess, and so mislead the others."""
        return self.strayed or not (self.placed or (self.fresh(now) and not self.unlocated))

    def new_block(self, x: Array, halted: bool, now: float) -> "Array | None":
        """Return where block x must be set anew: at first, or where the body was moved."""
        if self.unlocated or not self.fresh(now):
            return None
        away = math.dist(self._position, x) > 2 * self._margin
        if away and not self.strayed:
            self._evidence = "odometry reads ({:.2f}, {:.2f}) m".format(*self._position)
            self._evidence += ", and its block is at ({:.2f}, {:.2f}) m".format(*x)
        backed_off = self._retreat.explains(complex(*x))
        self.strayed = (self.strayed or (away and not backed_off)) and not (halted or self._tracked)
        if self.strayed or (self.placed and not away):
            return None
        on_the_mark = math.dist(self._position, self._start) < ON_THE_MARK
        return self._start if on_the_mark else self._position

    def held_back(self, x: Array, seen: tuple[Disc, ...], now: float) -> "Array | None":
        """Return the body's position, if it has long stood short of block x for a seen obstacle.

        The block got there before the obstacle was known. It must come back, or neither could move.
        """
        if self.hindrance(x, now) is not Mark.LAGGING or self._kept_up == -math.inf:
            self._kept_up = now
        if recent(self._kept_up, now, HELD) or self.strayed or self.unlocated:
            return None
        here = complex(*self._position)
        near = self._inset + 2 * self._margin
        beside = any(abs(disc.centre - here) - disc.radius < near for disc in seen)
        return self._position if beside else None

    def hindrance(self, x: Array, now: float) -> Mark | None:
        """Return why the robot may not step on from block x."""
        if not self.fresh(now):
            return Mark.NO_POSE
        return Mark.LAGGING if math.dist(self._position, x) > self._margin / 2 else None

    def problem(self, now: float) -> str:
        """Say what keeps the robot from moving."""
        if not self.fresh(now):
            return "its follower sends no pose"
        if self.strayed:
            return (
                f"its pose strayed from its block: {self._evidence}, so it was probably pushed; "
                "if that reading is right, stop and start, and if not, mark it in between"
            )
        return ""
