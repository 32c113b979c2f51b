"""The one record of each robot's way left, and of what holds it. `ladder` acts on it."""

import math
from collections.abc import Collection

import numpy as np

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.logic.timer.events import RoundBegins
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.problem.traffic import needs_plans
from hybrid_gd_ros.scenario.scenario import Scenario

SAMPLE_ROUNDS = 5  # between two measurements of the robots' routes, at least, since they take time
SAMPLE_TIME = 0.7  # [s]; the same
KEPT = 64  # [samples]; robots that shuttle to and fro repeat themselves within this many


class Progress:
    """Every array has an entry for each robot. Robots *gain* when their L or their ways fall.

    A robot's clocks run only in rounds in which it could step. So an outage never counts against a
    plan, or looks like a jam.
    """

    def __init__(self, scenario: Scenario) -> None:
        count = len(scenario.team)
        schedule = scenario.schedule
        self._limits = scenario.limits
        self._near = scenario.stop.near
        period = (schedule.tau_min + schedule.tau_max) / 2
        self.spacing = max(SAMPLE_ROUNDS, math.ceil(SAMPLE_TIME / period))  # [rounds]
        self.stride = self.spacing * self._limits.reach(period)  # [m] that a robot may drive in it

        self.fruitless = np.zeros(count)  # [rounds] since it gained, but for those under a plan
        self.waited = np.zeros(count)  # [s]; the same
        self.unable = np.zeros(count)  # [s] since it gained in which it could not step
        self.blocked = np.zeros(count, bool)  # whether it has been, since it gained
        self.unhindered = np.full(count, math.inf)  # [rounds] since it gave way or sidestepped
        self.unbraked = np.full(count, math.inf)  # [rounds] since an obstacle slowed it
        self.since_waypoint = np.zeros((count, 3))  # of its plan: rounds, [s], and [m] of reach

        self._steps = np.zeros(count)  # rounds in which it could step
        self._value = np.full(count, math.nan)  # its group's last L
        self._least_value = np.full(count, math.inf)
        self._least_way = np.full(count, math.inf)  # summed over its group [m]
        self._samples = np.full((3, KEPT if scenario.mission.has_intents else 1, count), math.nan)
        self._age = 0  # [rounds] of the newest sample
        self._sent_on = np.zeros(count, bool)  # whether its place has changed in this round
        self._rerouted = False

    def restart(self, robots: Array) -> None:
        """Judge these robots anew, since they have new places."""
        self._note_gain(robots)
        self._least_value[robots] = self._least_way[robots] = math.inf
        self._samples[:, :, robots] = math.nan
        self._sent_on[robots] = True

    def note_obstacles(self) -> None:
        """Note that an obstacle has come or gone, which changes routes though no robot moves."""
        self._note_gain(np.arange(len(self._steps)))
        self._least_value[:] = self._least_way[:] = math.inf
        self._rerouted = True

    def note_plan(self) -> None:
        """Note that a search has ended. How the robots got on before it says nothing of after."""
        self._samples[:] = math.nan
        self.unhindered[:] = math.inf
        self.note_waypoint()

    def note_waypoint(self) -> None:
        """Note that a robot has passed a waypoint of its plan."""
        self.since_waypoint[:] = 0
        self.unable[:] = 0

    def note_round(self, round: RoundBegins, task: Task, planned: Collection[int]) -> None:
        """Let a round go by. A plan may lead the `planned` robots away from their places."""
        able = np.ones(len(self._steps), bool)
        able[list(round.idle)] = False
        counts = able.copy()
        counts[list(planned)] = False
        self._steps += able
        self.fruitless += counts
        self.waited += counts * round.period
        self.unable += ~able * round.period
        self.since_waypoint[able] += 1, round.period, self._limits.reach(round.period)
        self.unhindered += able
        self.unhindered[[bool(i.yields or i.blocked) for i in round.heard.intents]] = 0
        self.unbraked += 1
        self.unbraked[list(round.braking)] = 0
        self._age += 1
        standing = ~self._sent_on
        unmeasured = np.isnan(self._samples[0, -1, standing]).all()
        if standing.any() and (unmeasured or self._age >= self.spacing):
            self._sample(task, round.heard.x)
        self._sent_on[:] = False

    def note_heard(self, robots: Array, value: float, least: float, marks: "Array | None") -> None:
        """Take a group's L in a whole round, where a fall by `least` counts, and its marks."""
        first = robots[0]
        way = self._samples[0, -1, robots].sum()
        self._value[robots] = value
        nearer = way < self._least_way[first] - self._near
        if nearer:
            self._least_way[robots] = way
        if nearer or value < self._least_value[first] - least:
            self._least_value[robots] = min(value, self._least_value[first])
            self._note_gain(robots)
        elif marks is not None:
            own = marks[robots]
            self.blocked[robots] |= (own >= Mark.BLOCKED) & (own < Mark.UNSEEN)

    def way_gained(self, robots: Array, rounds: float) -> float:
        """Return by how much [m] the last rounds have bettered these robots' least total way."""
        return self._gained(self._samples[0][:, robots].sum(axis=1), robots, rounds, math.inf)

    def value_gained(self, robots: Array, rounds: float) -> float:
        """Return by how much the last rounds have bettered the least L of as many before them."""
        return self._gained(self._samples[1, :, robots[0]], robots, rounds, 2 * rounds)

    def _gained(self, sums: Array, robots: Array, lately: float, oldest: float) -> float:
        steps = self._samples[2][:, robots]
        ages = (steps[-1] - steps).min(axis=1)
        earlier = sums[(ages >= lately) & (ages < oldest)]
        return float(earlier.min() - sums[ages < lately].min()) if len(earlier) else math.inf

    def _note_gain(self, robots: Array) -> None:
        self.fruitless[robots] = self.waited[robots] = self.unable[robots] = 0
        self.blocked[robots] = False

    def _sample(self, task: Task, x: Array) -> None:
        """Keep each robot's way, L and steps. A robot with no way has none left."""
        measured = task.has_routes or needs_plans(task)
        ways = np.nan_to_num(task.ways(x), posinf=0) if measured else np.zeros(len(self._steps))
        if self._rerouted:
            self._samples[0] += ways - self._samples[0, -1]
        self._samples = np.roll(self._samples, -1, axis=1)
        self._samples[:, -1] = ways, self._value, self._steps
        self._rerouted = False
        self._age = 0
