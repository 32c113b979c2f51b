"""What the nodes tell each other. `wire` says how these travel."""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from hybrid_gd_ros.common.arrays import Array
from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.stopping import End
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.step.snapshot import Snapshot
from hybrid_gd_ros.logic.step.state import TeamState
from hybrid_gd_ros.problem.decisions import Decisions
from hybrid_gd_ros.problem.rules import RULES
from hybrid_gd_ros.problem.seen import Sighting

HEARTBEAT = 0.5  # [s] between a node's heartbeats
SILENCE = 2.0  # [s] without a message, after which a node counts as gone
TIMER_SILENCE = 1.0  # [s] beyond τ_max without a trigger, after which another timer may take over
MOST_NODES = 1000  # whose heartbeats are kept
OTHER_VERSION = "another version of hybrid_gd_ros"
ROBOT_ROLES = ("agent", "follower")
TIMER = -1  # stands for the timer where a robot's number is expected
Places = dict[int, complex]  # where robots were last known to be [m]


def recent(when: float, now: float, span: float = SILENCE) -> bool:
    """Tell whether a time lies in the last `span` [s]. A simulated clock may have gone back."""
    return 0 <= now - when <= span


class Phase(str, Enum):
    """What the timer has the team do. Robots step only while it is RUNNING."""

    WAITING = "waiting"
    RUNNING = "running"
    STOPPED = "stopped"
    ENDED = "ended"

    @property
    def halts(self) -> bool:
        """Whether bodies stand where they are, and may be carried elsewhere."""
        return self in (Phase.WAITING, Phase.STOPPED)


class Run(NamedTuple):
    """Names a run, the scenario it runs, and the timer process that is in charge."""

    id: str
    scenario: str
    timer: str
    rules: int = RULES


@dataclass(slots=True)
class Trigger:
    """A lease to move for one period; or, with the team at rest, a call for blocks."""

    run: Run
    serial: int  # counts a timer's triggers, but not their copies, so that order and loss show
    round: int
    phase: Phase
    period: float = 0.0
    copy: int = 0  # how many triggers of this round went before
    benched: tuple[int, ...] = ()
    absent: dict[int, tuple[float, ...]] = field(default_factory=dict)  # with their last blocks
    end: End | None = None
    incarnations: dict[int, int] = field(
        default_factory=dict
    )  # of robots whose first agent was replaced
    decisions: Decisions = field(default_factory=Decisions)
    snapshot: Snapshot | None = None
    unlocated: tuple[int, ...] = ()  # robots whose followers have yet to check their poses
    places: Places = field(default_factory=dict)  # of those, and of any that the snapshot lacks
    quiet: dict[int, int] = field(default_factory=dict)  # with the rounds of their held blocks
    early: tuple[int, ...] = ()  # robots whose blocks for this round were sent ahead of it
    stop: str = ""  # the name of the stop that stands
    late: float = 0.0  # [s] after its round began, at which a copy left
    paused: float = 0.0  # [s] for which this round was held back, to spare the radio
    copies: tuple[int, ...] = ()  # of each message, that each robot's link needs unasked
    to: tuple[int, ...] = ()  # the robots that a copy is for, if not all

    @property
    def place(self) -> tuple[int, int]:
        """Where it stands in the order of its timer's triggers."""
        return self.serial, self.copy


@dataclass(slots=True)
class Account:
    """What a robot did in the last round whose trigger it heard."""

    round: int
    mark: Mark
    waited: tuple[int, ...] = ()  # the robots whose blocks did not come in time
    delay: float | None = None  # [s] from the trigger to the last block, on the robot's clock
    fault: str = ""  # what went wrong in a user's law or rule for talking


class Block(NamedTuple):
    """A robot's block at the start of a round."""

    run: Run
    incarnation: int  # counts the agents that the timer has admitted under this name
    serial: int
    round: int
    running: bool  # False: it answers a call for blocks, and nobody may step on it
    x: Array
    copy: int = 0
    account: Account | None = None
    reset: bool = False  # x was set anew, after a restart or from the measured pose
    intent: Intent = Intent()
    move: "Array | None" = None  # of the round before, under a law that remembers it
    unasked: bool = False  # it was not the robot's turn to talk, so nobody may step on it
    early: bool = False  # sent ahead of its round; it counts only if that trigger names it
    trail: tuple["Block", ...] = ()  # those that it did not send since its last
    to: int | None = None  # the one receiver of a repeat
    past: bool = False  # it is the end of a piece of a long trail, and only for the record

    @property
    def last_mark(self) -> Mark:
        """What the robot did in the round before."""
        account = self.account
        return account.mark if account and account.round == self.round - 1 else Mark.MISSED

    def write(self, state: TeamState, robot: int, where: slice) -> None:
        """Put this robot's part into a team's state."""
        state.x[where] = self.x
        if state.intents:
            state.intents[robot] = self.intent
        if state.moves is not None:
            state.moves[where] = 0 if self.move is None else self.move


class Ask(NamedTuple):
    """A robot lacks a round's block of a neighbour, or its trigger."""

    run: Run
    round: int
    copy: int  # tells its asks apart
    to: int = TIMER


@dataclass(slots=True)
class Admission:
    """The timer's word on which agent process speaks for a robot."""

    run: Run
    instance: str
    incarnation: int
    round: int  # the first that it may take part in
    x: "Array | None" = None  # the robot's last block that the timer heard
    x_round: int = 0


@dataclass(slots=True)
class Heartbeat:
    """A node is alive, and this is how it fares."""

    role: str  # agent, follower, timer, monitor or recorder
    name: str  # the robot's; empty for the team's nodes
    instance: str  # names the process
    scenario: str
    ready: bool = False
    problem: str = ""
    run: str = ""
    timer: str = ""
    timer_silent: bool = True
    round: int = 0  # the next one
    phase: Phase = Phase.WAITING
    strayed: bool = False  # an agent's body is not where its block is
    body: tuple[float, ...] = ()  # where it is [m], if the agent has a fresh pose
    located: bool = True  # a follower has checked its pose against where the team last knew it
    places: Places = field(default_factory=dict)  # that an agent keeps for the next timer
    absent: dict[int, tuple[float, ...]] = field(default_factory=dict)  # likewise
    team: tuple[str, ...] = ()  # the robots that a timer expects
    roles: tuple[str, ...] = ()  # and the nodes that it expects on each
    rules: int = RULES
    decisions: Decisions = field(default_factory=Decisions)  # the last that an agent obeyed
    loss: float = 0.0  # the share of triggers that an agent has lately missed
    links: tuple[tuple[float, float], ...] = ()  # a timer's: each robot's loss, and delay [s]
    sighting: Sighting = field(default_factory=Sighting)  # a follower's, from its lidar
    stop: str = ""  # the name of the stop that stands, as a timer says and an agent echoes
    stop_age: float = 0.0  # [s] of real time for which a timer has known that name
    warning: str = ""  # what an operator should know, though it stops nothing
    state: str = ""  # the value of a timer's TimerState, or of an agent's AgentState
    end: End | None = None  # this and all up to `halted` are a timer's
    L: float | None = None  # the objective, if a whole round was heard lately
    error: float | None = None  # [m], a bound on the distance to the minimiser, likewise
    stage: str = ""  # the mission's, in words
    goal: str = ""  # that the team is on its way to, in words
    shape: str = ""  # that it was ordered to form, in words
    groups: str = ""  # that were split off, in words
    resting: dict[int, str] = field(default_factory=dict)  # robots that are "spare" or "parked"
    arrived: bool | None = None  # None for a team that cannot be steered
    halted: bool = False  # its last order was a cancel, so it arrives where that left it
    details: dict[str, str] = field(default_factory=dict)  # for people only
