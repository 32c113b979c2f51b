"""The one description of a team's processes, for `hybrid-gd run` and for the launch files."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from hybrid_gd_ros.analysis.bags.folder import bag_bytes, require_free
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.sizes import MAX_LIVE
from hybrid_gd_ros.logic.wire.topics import Topics, checked_domain
from hybrid_gd_ros.scenario.files.fields import suggest
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.simulation.gazebo.installation import Installation
from hybrid_gd_ros.simulation.gazebo.world import BRIDGE, WORLD, gazebo_files

MOST_ROBOT_PROCESSES = 20  # Fast DDS finds only 32 processes on localhost
GROUPS = 4
ANNOUNCE = {"timer": "3", "agent": "30", "follower": "30"}  # [s]; everyone must soon find the timer


@dataclass(frozen=True)
class Process:
    """One process: the executable `<kind>_node`, for one robot, several, or the team.

    With a `command`, it is that program and no node of ours.
    """

    kind: str
    namespace: str
    parameters: dict[str, str | bool | float]
    robots: tuple[str, ...] = ()  # more than one: they share it, each in its own namespace
    respawn: bool = False
    command: tuple[str, ...] = ()
    environment: dict[str, str] = field(default_factory=dict)  # beside what all processes get

    @property
    def vital(self) -> bool:
        """Whether a simulation is over without it."""
        return self.kind not in ("view", "markers", "Gazebo window")

    @property
    def name(self) -> str:
        """Name it for people."""
        whose = self.robots[:1] + self.robots[1:][-1:]
        return f"the {self.kind}" + (f" of {' to '.join(whose)}" if whose else "")

    @property
    def node_namespace(self) -> str | None:
        """The namespace to start it in. A shared process places its nodes itself."""
        return None if len(self.robots) > 1 else "/".join([self.namespace, *self.robots]) or "/"

    @property
    def arguments(self) -> list[str]:
        """Its arguments, other than ROS's."""
        spaces = ",".join(f"{self.namespace}/{robot}" for robot in self.robots)
        return ["--namespaces", spaces] if len(self.robots) > 1 else []


def domain_environment(domain: str) -> dict[str, str]:
    """Return what puts a process in the ROS domain that a user gave, if any."""
    return {"ROS_DOMAIN_ID": str(checked_domain(domain))} if domain else {}


def _deployed(process: Process, *, seldom: bool, domain: str = "") -> Process:
    """Set how often DDS announces a real team's process. All get the same, longer lease with it."""
    period = os.environ.get(
        "HYBRID_GD_ANNOUNCE", ANNOUNCE.get(process.kind, "10") if seldom else "3"
    )
    return replace(process, environment={"HYBRID_GD_ANNOUNCE": period} | domain_environment(domain))


def team_namespace(text: str) -> str:
    """Check a namespace that a user gave."""
    namespace = Topics.under(text).namespace
    if not re.fullmatch(r"(?!.*__)(/[A-Za-z_]\w*)*", namespace, re.ASCII):
        raise InputError(f"'{text}' is not a ROS namespace. Give one such as /team_a.")
    return namespace


class LaunchPlan:
    """Lists the processes of a robot, of the station, or of a whole simulation."""

    def __init__(self, scenario: Scenario, namespace: str = "", *, sim_time: bool = False) -> None:
        if len(scenario.team) > MAX_LIVE:
            raise InputError(
                f"{scenario.source.name}: robots: {len(scenario.team):,} is over the limit of "
                f"{MAX_LIVE} for a run over ROS. Use `hybrid-gd simulate`."
            )
        self.scenario = scenario
        self.namespace = team_namespace(namespace)
        path = os.path.abspath(scenario.source.name)
        self._common: dict[str, str | bool | float] = {"scenario": path, "use_sim_time": sim_time}
        if scenario.source.changes:
            self._common["set"] = "\n".join(scenario.source.changes)

    def _team(self, kind: str, *, respawn: bool = False, **own: str | bool | float) -> Process:
        return Process(kind, self.namespace, {**self._common, **own}, respawn=respawn)

    def robot(self, name: str, team_domain: str = "") -> list[Process]:
        """Return what runs on a real robot. With a `team_domain`, only its agent joins that one."""
        names = self.scenario.team.names
        bases = self.scenario.bases
        if name not in names:
            raise InputError(f"'{name}' is no robot. {suggest(name, names)}.")
        if bases and bases[names.index(name)].made_up:
            raise InputError(
                f"{self.scenario.source.name}: robots: the heading of {name} is `random`, which "
                "would turn its odometry by a made-up angle. Give the heading that it starts with."
            )
        agent, *others = self._robots(name, respawn=True)
        if team_domain:
            domain = {"team_domain": float(checked_domain(team_domain))}
            agent = replace(agent, parameters=agent.parameters | domain)
        return [_deployed(process, seldom=bool(team_domain)) for process in (agent, *others)]

    def _robots(self, *names: str, respawn: bool) -> list[Process]:
        """Return the agent of these robots and, apart from it, their follower."""
        kinds = ("agent", "follower") if self.scenario.bases else ("agent",)
        return [Process(kind, self.namespace, self._common, names, respawn) for kind in kinds]

    def _recorder(self, record: str, **own: str | bool | float) -> Process:
        require("mcap", "rosbags")
        folder = Path(record).expanduser().absolute()
        require_free(folder)
        return self._team("recorder", respawn=False, folder=str(folder), **own)

    def robot_recorder(self, name: str, record: str, limit: float) -> list[Process]:
        """Return what keeps a real robot's own bag within `limit` [MB], if one is wanted."""
        if not record:
            return []
        bag_bytes(limit)
        team = self.namespace or "/"
        recorder = self._recorder(record, robot=name, limit=limit, team_namespace=team)
        return [_deployed(replace(recorder, robots=(name,)), seldom=True)]

    def _onlookers(self, record: str, markers: bool, view: bool, *, thin: bool) -> list[Process]:
        processes = [self._team("markers")] if markers else []
        if view:
            require("aiohttp")
            processes.append(self._team("view", use_sim_time=False))
        if record:
            processes.append(self._recorder(record, thin=thin))
        return processes

    def station(
        self, *, record: str, markers: bool, view: bool = False, team_domain: str = ""
    ) -> list[Process]:
        """Return the team's own nodes for real robots. Nothing moves until it is started."""
        timer = self._team("timer", respawn=True, autostart=False)
        monitor = self._team("monitor", thin=True)
        onlookers = self._onlookers(record, markers, view, thin=True)
        return [
            _deployed(process, seldom=True, domain=team_domain)
            for process in (timer, monitor, *onlookers)
        ]

    def _gazebo(self, folder: Path, speed: float, *, gui: bool) -> list[Process]:
        """Write the world. Server and window start apart, since `gz sim` would fork them loose."""
        files = gazebo_files(self.scenario, Topics(self.namespace), speed)
        found = Installation()
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        shared = found.environment()
        sim = (str(found.gz), "sim")
        seed = str(self.scenario.physics.seed % 2**31)
        server = (*sim, "-s", "-r", "--headless-rendering", "--seed", seed, str(folder / WORLD))
        topics: dict[str, str | bool | float] = {"config_file": str(folder / BRIDGE)}
        processes = [
            Process("Gazebo server", "", {}, command=server, environment=shared),
            Process("relay", self.namespace, topics, environment=shared | found.preload()),
        ]
        window = Process("Gazebo window", "", {}, command=(*sim, "-g"), environment=shared)
        return [*processes, window] if gui else processes

    def simulation(
        self,
        *,
        record: str = "",
        markers: bool = False,
        view: bool = False,
        speed: float = 0.0,
        processes: int = 0,
        respawn: bool = False,
        result: str = "",
        external: bool = False,
        gui: bool = False,
    ) -> list[Process]:
        """Return every node of a simulation, the monitor first: the run is over when it exits.

        Args:
            record: A folder for a bag.
            markers: Whether to draw for RViz.
            view: Whether to serve the live page.
            speed: Simulated seconds for each real one, where the plan has `sim_time`.
            processes: How many processes the agents share; 0 chooses.
            respawn: Whether agents, followers and the timer are restarted when they die.
            result: A file for the monitor's summary. Gazebo's files go beside it.
            external: Whether another program simulates the bases, and publishes /clock.
            gui: Whether to show Gazebo's window.
        """
        scenario = self.scenario
        gazebo = scenario.physics.engine == "gazebo" and not external
        if external and (speed or not scenario.bases):
            raise InputError(
                "External bases need a scenario with a `base`, and set their own speed."
            )
        if gui and not gazebo:
            raise InputError(
                "Only Gazebo has a window. Set simulation.physics=gazebo, or use the view."
            )
        if external or gazebo:
            self._common["use_sim_time"] = True
        names = self.scenario.team.names
        if not 0 <= speed < 1e6 or not 0 <= processes * (2 if scenario.bases else 1) <= 24:
            raise InputError("Give a speed above 0, and at most 24 agent and follower processes.")
        fits = len(names) * (2 if scenario.bases else 1) <= MOST_ROBOT_PROCESSES
        count = min(processes or (len(names) if fits else GROUPS), len(names))
        patience = (90.0 + len(names)) * max(speed, 1)
        listeners = "monitor recorder" if record else "monitor"
        plan = [
            self._team("monitor", exit_at_end=True, result=result, patience=patience),
            self._team("timer", respawn=respawn, autostart=True, wait_for=listeners),
            *self._onlookers(record, markers, view, thin=False),
        ]
        if gazebo:
            plan += self._gazebo(Path(result).parent, speed or 1.0, gui=gui)
        elif speed:
            step = min(0.01, scenario.schedule.tau_min / 4)
            plan.append(Process("clock", self.namespace, {"speed": speed, "step": step}))
        if scenario.bases and not (gazebo or external):
            plan.append(self._team("bases"))
        for group in range(count):
            members = names[group * len(names) // count : (group + 1) * len(names) // count]
            plan += self._robots(*members, respawn=respawn)
        return plan
