"""A hybrid arc, kept as its jumps, and the totals of a run."""

import bisect
import math
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from hybrid_gd_ros.analysis.record.tables import (
    TABLES,
    Columns,
    blocks_table,
    empty_table,
    orders_table,
)
from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.descent.laws.user_law import UserLaw
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.geometry.polygon import least_separation
from hybrid_gd_ros.logic.arrival import blocks_have_arrived
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.obstacles import round_task
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.problem.jams import deadlock_in_words, find_blockers
from hybrid_gd_ros.problem.leash import TAUT
from hybrid_gd_ros.problem.task import Task
from hybrid_gd_ros.scenario.files.fields import suggest
from hybrid_gd_ros.scenario.scenario import Scenario

KEPT_NUMBERS = 10_000_000


@dataclass(slots=True)
class Jump:
    """The state at hybrid time (t, j), and the round that led to it."""

    j: int
    t: float
    x: Array
    L: float  # of the team that was present in that round
    period: float = 0.0
    marks: "Array | None" = None  # None: every robot took the paper's step
    absent: dict[int, tuple[float, ...]] = field(default_factory=dict)
    waited: dict[int, tuple[int, ...]] = field(default_factory=dict)
    reset: tuple[int, ...] = ()  # robots whose blocks were set anew
    unknown: tuple[int, ...] = ()  # robots whose blocks are only the last ones heard
    decisions: Decisions = field(default_factory=Decisions)
    snapshot: Snapshot | None = None
    intents: dict[int, Intent] = field(default_factory=dict)  # that came with the blocks
    moves: "Array | None" = None  # that led here, under a law that remembers them
    behind: tuple[int, ...] = ()  # robots whose blocks are not at their points in the team frame
    guessed: bool = False  # the round's trigger was not heard, so its decisions are the last ones
    quiet: dict[int, int] = field(default_factory=dict)  # with the rounds of their held blocks
    volunteers: tuple[int, ...] = ()  # robots that sent a block which no trigger had asked for
    faults: dict[int, str] = field(default_factory=dict)  # of a user's law or rule, by robot
    messages: int = 0  # blocks sent since the record began; `Record.append` counts them

    @property
    def known(self) -> bool:
        """Whether the block of every robot that was present is known."""
        return all(robot in self.absent for robot in self.unknown)


class Record:
    """A run. Totals are exact; past `keep` jumps, only every second, fourth, ... one is kept."""

    def __init__(self, scenario: Scenario, keep: int | None = None) -> None:
        self.scenario = scenario
        self.end: End | None = None
        self.sat_out = np.zeros(len(scenario.team), int)
        self.travelled = np.zeros(len(scenario.team))  # [m] by each block, if robots have bases
        self._quiet_rounds = np.zeros(len(scenario.team), int)
        self.min_separation = math.inf
        self.from_bag = False  # so a robot that was not heard may have gone on moving
        self.notes: list[str] = []  # on what the bag that it came from lacks
        self.samples: dict[str, Columns] = {}  # the tables that only a bag can fill
        self.longest_edge = 0.0  # [m], under a leash
        self._faults: dict[int, str] = {}  # each robot's first
        self._keep = keep or max(8, min(KEPT_NUMBERS // len(scenario.team.start), 200_000))
        self._kept: list[Jump] = []
        self._stride = 1
        self._last: Jump | None = None

    def append(self, jump: Jump) -> None:
        """Add the next jump."""
        if jump.marks is not None:
            self.sat_out[self.sitting_out(jump)] += 1
        if self.scenario.limits.radius and not jump.unknown:
            straight = self._last and not (self._last.unknown or jump.reset)
            before = self._last.x if self._last and straight else jump.x
            least = least_separation(before.reshape(-1, 2), jump.x.reshape(-1, 2))
            self.min_separation = min(self.min_separation, least)
        if jump.faults:
            self._faults = jump.faults | self._faults
        if self.scenario.bases and self._last:
            steps = self.scenario.team.norms(jump.x - self._last.x)
            steps[list(jump.reset)] = 0
            self.travelled += steps
        if (leash := self.scenario.limits.leash) and not jump.unknown:
            lengths = leash.measure(jump.decisions.stage, jump.x)[1]
            self.longest_edge = float(lengths.max(initial=self.longest_edge))
        if jump.quiet:
            self._quiet_rounds[list(jump.quiet)] += 1
        if self._last:
            jump.messages = self._last.messages + int(self.senders(jump).sum())
        self._last = jump
        if not self._kept or (jump.j - self._kept[0].j) % self._stride == 0:
            self._kept.append(jump)
            if len(self._kept) > self._keep:
                self._kept = self._kept[::2]
                self._stride = 2 * self._stride

    def senders(self, jump: Jump) -> Array:
        """Tell of each robot whether it sent its block for the round that led to a jump."""
        sent = np.full(len(self.scenario.team), jump.period > 0)
        if jump.marks is not None:
            sent &= (jump.marks != Mark.MISSED) & (jump.marks != Mark.SILENT)
        sent[[*jump.quiet, *(robot for robot in jump.unknown if robot in jump.absent)]] = False
        sent[list(jump.volunteers)] = True
        return sent

    @property
    def jumps(self) -> list[Jump]:
        """The jumps that are kept. The first and the last always are."""
        if self._last is None or self._last is self._kept[-1]:
            return self._kept
        return [*self._kept, self._last]

    @property
    def turns(self) -> Array:
        """How many rounds it was each robot's turn to talk in."""
        return self.jumps[-1].j - self.jumps[0].j - self._quiet_rounds

    @property
    def j(self) -> Array:
        """The number of each kept jump. Jump 0 is the start."""
        return np.array([jump.j for jump in self.jumps])

    @property
    def t(self) -> Array:
        """The time [s] of each kept jump: the sum of the periods before it."""
        return np.array([jump.t for jump in self.jumps])

    @property
    def x(self) -> Array:
        """x at each kept jump, one a row."""
        return np.array([jump.x for jump in self.jumps])

    @property
    def L(self) -> Array:
        """L at each kept jump."""
        return np.array([jump.L for jump in self.jumps])

    @property
    def messages(self) -> Array:
        """How many blocks had been sent before each kept jump. Repeats of one do not count."""
        return np.array([jump.messages for jump in self.jumps])

    def where_known(self, values: Array) -> Array:
        """Return a series over the jumps, with NaN wherever some robot's block is unknown."""
        return np.where([jump.known for jump in self.jumps], values, math.nan)

    def table(self, name: str) -> Columns:
        """Return one of TABLES as {column: array}, which pandas.DataFrame takes."""
        team = self.scenario.team
        name = name.replace(" ", "_")
        if name not in TABLES:
            raise InputError(f"There is no table '{name}'. {suggest(name, TABLES)}.")
        if name == "blocks":
            return blocks_table(team, self.j, self.t, self.x, [jump.unknown for jump in self.jumps])
        if name == "orders":
            rounds = ((before.t, after.decisions) for before, after in pairwise(self.jumps))
            return orders_table(self.scenario.mission, rounds)
        return dict(self.samples.get(name) or empty_table(name, team))

    def at(self, t: float) -> tuple[int, Array, Array]:
        """Return j, x(t, j) and η(t, j), after any jump at t. Exact where no jump was dropped."""
        jumps = self.jumps
        if not jumps[0].t <= t <= jumps[-1].t:
            raise InputError(f"t = {t:g} lies outside the run, [{jumps[0].t:g}, {jumps[-1].t:g}].")
        place = bisect.bisect_right(jumps, t, key=lambda jump: jump.t) - 1
        before, after = jumps[place], jumps[min(place + 1, len(jumps) - 1)]
        share = (t - before.t) / ((after.t - before.t) or 1)
        eta = self.eta(before).copy()
        for robot, sent in after.quiet.items() if after is not before else ():
            block = self.scenario.team.block(robot)
            eta[block] = jumps[bisect.bisect_left(jumps, sent, key=lambda jump: jump.j)].x[block]
        return before.j, before.x + share * (after.x - before.x), eta

    def under_way(self, t: float) -> Jump:
        """Return the jump that ends the round under way at t. It holds that round's decisions."""
        jumps = self.jumps
        return jumps[min(bisect.bisect_right(jumps, t, key=lambda jump: jump.t), len(jumps) - 1)]

    def eta(self, jump: Jump) -> Array:
        """Return the η of the round that begins at a jump, if every robot talks in it."""
        initial = self.scenario.initial_eta
        return jump.x if jump.j or initial is None else initial

    def task(self, jump: Jump | None = None) -> Task:
        """Return the whole team's task in the round that led to a jump, by default the last."""
        return self.scenario.mission.task((jump or self.jumps[-1]).decisions)

    def energy(self, jump: Jump) -> float:
        """Return what the update law keeps from rising: L, or under momentum E."""
        return self.task(jump).law.energy(jump.L, jump.moves)

    def error(self, jump: Jump) -> float:
        """Bound the distance from a jump to the end of its stage."""
        task = self.task(jump).arrived()
        if task.objective.convex:
            return max(task.error(jump.x), self._way_left(jump, task))
        frame = task.decisions.frame
        if frame and self.scenario.mission.holds_centre(jump.decisions):
            return max(task.error(jump.x), abs(task.framed(jump.x).centre - frame.centre))
        return task.error(jump.x)

    def distance(self, jump: Jump) -> float:
        """Return the distance from a jump to the end of its stage: exact, if that is convex."""
        task = self.task(jump).arrived()
        if not task.objective.convex:
            return self.error(jump)
        return self._way_left(jump, task) or task.distance(jump.x)

    def _way_left(self, jump: Jump, task: Task) -> float:
        """Return how far a team that travels or lags is from its places. ∇L may not show it."""
        if not (set(jump.behind) - task.outsiders or jump.decisions.goal):
            return 0.0
        gaps = self.scenario.team.norms(jump.x - task.optimum)[task.members]
        return float(np.linalg.norm(gaps))

    def lost(self, jump: Jump) -> set[int]:
        """Return the absent robots that the team lacked. Spares and parked robots do not count."""
        return jump.decisions.lost(jump.absent, len(self.scenario.team))

    def sitting_out(self, jump: Jump) -> list[int]:
        """Return the robots that sat out the round before a jump, though the team needed them."""
        if jump.marks is None:
            return []
        excused = jump.absent.keys() - self.lost(jump) if jump.absent else ()
        idle = np.flatnonzero(jump.marks >= Mark.WAITED).tolist()
        return [robot for robot in idle if robot not in excused]

    def reached(self, jump: Jump) -> bool:
        """Tell whether the team is at the end of its stage.

        A last round may loosen the bound on the distance, but only a user's law can leave the
        tolerance.
        """
        task = self.task(jump)
        decisions = jump.decisions
        within = partial(blocks_have_arrived, self.scenario, decisions)
        if not within(0):
            return False
        if self.lost(jump) and not self.scenario.mission.is_last(decisions.stage):
            left = round_task(self.scenario, decisions, jump.absent)
            return decisions.stage < self.jumps[-1].decisions.stage and not left.covered.any()
        if within(self.error(jump)) and task.outsiders.issuperset(jump.unknown):
            return True
        only_quiet = jump.unknown and all(robot in jump.quiet for robot in jump.unknown)
        if only_quiet and all(group.status.arrived for group in decisions.groups):
            return True  # the timer heard every robot there
        last = self.jumps[-1].decisions.stage
        if not (
            decisions.stage < min(last, len(self.scenario.mission.stages) - 1)
            or (decisions.stage == last and self.end is End.CONVERGED)
        ):
            return False
        if jump.unknown:
            return True
        if task.objective.convex:
            return within(task.distance(jump.x))
        return decisions.stage < last or not isinstance(task.law, UserLaw)

    def _may_rest(self) -> bool:
        """Tell whether the end allows convergence. A user's law may only be passing by."""
        stop = self.scenario.stop
        if isinstance(self.scenario.law, UserLaw) and stop.tolerance and not stop.stay:
            return self.end in (None, End.CONVERGED)
        return self.end is not End.REFUTED

    def summary(self) -> dict[str, Any]:
        """Return what `--json` prints of a run."""
        scenario = self.scenario
        first = self.jumps[0]
        last = self.jumps[-1]
        finished = last.decisions.stage + 1 >= len(scenario.mission.stages) and self._may_rest()
        summary: dict[str, Any] = {
            "rounds": last.j,
            "t": last.t,
            "x": scenario.team.named(last.x),
            "L": 0.0 if -self.task().rounding(last.x) < last.L < 0 else last.L,
            "converged": finished and not self.lost(last) and self.reached(last),
            "end": self.end.value if self.end else "unfinished",
            "error": self.error(last),
            "idle_fraction": float(self.sat_out.mean()) / max(last.j - first.j, 1),
            "absent": [scenario.team.names[robot] for robot in sorted(self.lost(last))],
            "messages": last.messages,
        }
        loose = summary["converged"] and summary["error"] > scenario.stop.near
        if loose and self.task().objective.convex:  # the distance itself is the better bound
            summary["error"] = min(summary["error"], self.task().distance(last.x))
        if self.from_bag and not last.known:  # only the timer's word on the distance is left
            summary["L"] = math.nan
            summary["error"] = scenario.stop.near if summary["converged"] else math.nan
        if scenario.limits.radius:
            summary["min_separation"] = self.min_separation
        if leash := scenario.limits.leash:
            summary["longest_edge"] = self.longest_edge
            summary["taut_edges"] = leash.longer_than(TAUT, last.decisions.stage, last.x)
        if (graph := self.task().optimisation.graph).proximities:
            summary["clusters"] = graph.clusters(last.x, list(last.absent))
        if scenario.mission.steerable:
            frame = scenario.mission.task(last.decisions, frozenset(last.absent)).framed(last.x)
            summary["stage"] = last.decisions.stage
            pose = [frame.centre.real, frame.centre.imag, frame.heading]
            summary["team_pose"] = [math.nan] * 3 if math.isnan(summary["L"]) else pose
        if own := scenario.schedule.own:
            turns = self.turns.tolist()
            summary["turns"] = {scenario.team.names[robot]: turns[robot] for robot in own}
        if last.decisions.others:
            names = scenario.team.names
            summary["groups"] = [[names[k] for k in g.robots or ()] for g in last.decisions.groups]
        if self._faults:
            names = scenario.team.names
            summary["failures"] = {names[k]: text for k, text in sorted(self._faults.items())}
        if last.decisions.slots:
            summary["slots"] = scenario.team.paired(last.decisions.slots)
        if self.end is End.LIMITED and not summary["converged"]:
            summary["blocked"] = find_blockers(self.task(), last.x, last.decisions.deadlocks)
        if last.decisions.deadlocks and not summary["converged"]:
            names = scenario.team.names
            summary["deadlocks"] = [deadlock_in_words(d, names) for d in last.decisions.deadlocks]
        if not summary["converged"]:
            at_goal = round_task(scenario, last.decisions, last.absent).arrived()
            if obstruction := at_goal.obstruction(last.x):
                summary["obstruction"] = obstruction
        if edge := [scenario.team.names[robot] for robot in self.task().hemmed_in]:
            summary["held_by_workspace"] = edge
        return summary
