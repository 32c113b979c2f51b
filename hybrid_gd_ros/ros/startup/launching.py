"""Turns a plan into `launch` actions. The files in launch/ only name one of these functions."""

import json
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    Shutdown,
    UnsetEnvironmentVariable,
)
from launch.event_handlers import OnProcessExit, OnProcessStart
from launch.substitutions import TextSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from hybrid_gd_ros.analysis.bags.folder import ROBOT_BAG
from hybrid_gd_ros.analysis.record.outcome import describe
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.startup.isolation import localhost_only
from hybrid_gd_ros.ros.startup.plan import LaunchPlan, Process, domain_environment
from hybrid_gd_ros.scenario.files.changes import separate_changes
from hybrid_gd_ros.scenario.load import load_scenario
from hybrid_gd_ros.scenario.scenario import Scenario
from hybrid_gd_ros.scenario.shipped import config_folder

_ARGUMENTS = {  # name: default, description
    "scenario": (None, "The scenario's file, or a shipped one's name"),
    "set": ("", "Changes to the scenario, such as 'timer.tau_max=0.1 limits.radius=0.2'"),
    "robot": (None, "This robot's name in the scenario"),
    "team_domain": ("", "The team's ROS domain, where each robot's drivers have one of their own"),
    "namespace": ("", "What the team's topics stand under"),
    "use_sim_time": ("false", "Follow /clock, as from Gazebo"),
    "record": ("", "A new folder for a bag"),
    "record_limit": ("0", "Megabytes that this robot's bag keeps within"),
    "rviz": ("false", "Draw the team in RViz"),
    "view": ("false", "Serve the live page, and open it"),
    "speed": ("0", "Run on simulated time, this many times as fast as real time"),
    "bases": ("own", "With 'external', drive the bases of a simulation that is already up"),
    "gui": ("false", "Show Gazebo's window"),
    "processes": ("0", "How many processes the agents share; 0 chooses"),
    "respawn": ("false", "Restart an agent, a follower or the timer that dies"),
    "network": ("false", "Let the simulation's topics leave this host"),
}
Given = dict[str, Any]


def _describe(build: Callable[[Scenario, Given], list[Any]], *names: str, **defaults: str) -> Any:
    def expand(context: Any) -> list[Any]:
        given = {name: _typed(name, context.launch_configurations[name]) for name in names}
        changes = _changes(given["set"], context.argv)
        return build(load_scenario(given["scenario"], changes), given)

    declared = [
        DeclareLaunchArgument(
            name,
            default_value=defaults.get(name, _ARGUMENTS[name][0]),
            description=_ARGUMENTS[name][1],
        )
        for name in names
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=expand)])


def _changes(value: str, command_line: list[str]) -> list[str]:
    """Return the changes of every `set:=`. `launch` itself keeps only the last, as `value`."""
    values = [word.removeprefix("set:=") for word in command_line if word.startswith("set:=")]
    if values[-1:] != [value]:  # it comes from a launch file that includes ours
        values = [value]
    return [change for text in values for change in separate_changes(text)]


def _typed(name: str, text: str) -> Any:
    default = _ARGUMENTS[name][0]
    try:
        if default == "false":
            return {"true": True, "1": True, "false": False, "0": False}[text.lower()]
        return float(text) if default == "0" else text
    except (KeyError, ValueError):
        kind = "true or false" if default == "false" else "a number"
        raise InputError(f"{name}:={text} is not {kind}.") from None


def _node(process: Process, *, vital: bool) -> Any:
    parameters = {
        name: ParameterValue([TextSubstitution(text=value)], value_type=str)
        if isinstance(value, str)
        else value
        for name, value in process.parameters.items()
        if value != ""
    }
    options = {
        "additional_env": process.environment,
        "output": "screen",
        "respawn": process.respawn,
    }
    if vital and not process.respawn:
        options["on_exit"] = Shutdown(reason=f"{process.name} ended")
    if process.command:
        return ExecuteProcess(cmd=list(process.command), **options)
    package, executable = "hybrid_gd_ros", f"{process.kind}_node"
    if process.kind == "relay" and "ros_gz_bridge" in get_packages_with_prefixes():
        package, executable = "ros_gz_bridge", "parameter_bridge"
    return Node(
        package=package,
        executable=executable,
        namespace=process.node_namespace,
        arguments=process.arguments,
        parameters=[parameters],
        **options,
    )


def _actions(plan: LaunchPlan, processes: list[Process], rviz: bool, *, vital: bool) -> list[Any]:
    actions = [LogInfo(msg=f"warning: {caution}") for caution in plan.scenario.warnings]
    actions += [_node(process, vital=vital and process.vital) for process in processes]
    if rviz:
        actions.append(
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", str(config_folder() / "team.rviz"), "-f", plan.scenario.frame],
                remappings=[
                    (Topics().team(name), Topics(plan.namespace).team(name))
                    for name in ("markers", "goal_pose")
                ],
            )
        )
    return actions


class _Summary:
    """Shows the monitor's summary once the last process has gone, so that it stays in view."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._folder = TemporaryDirectory()
        self._running: set[int] = set()
        self.file = Path(self._folder.name) / "result.json"

    def actions(self) -> list[Any]:
        """Return the actions to put before the nodes. `launch` calls the first handlers last."""
        return [
            RegisterEventHandler(OnProcessStart(on_start=self._on_start)),
            RegisterEventHandler(OnProcessExit(on_exit=self._on_exit)),
        ]

    def _on_start(self, event: Any, _: Any) -> None:
        self._running.add(event.pid)

    def _on_exit(self, event: Any, _: Any) -> list[Any]:
        self._running.discard(event.pid)
        if self._running or not self.file.exists():
            return []
        text = describe(json.loads(self.file.read_text()), self._scenario)
        self._folder.cleanup()
        return [LogInfo(msg=text)]


def simulation() -> Any:
    """Describe a whole simulated team."""

    def build(scenario: Scenario, given: Given) -> list[Any]:
        plan = LaunchPlan(
            scenario, given["namespace"], sim_time=given["use_sim_time"] or given["speed"] > 0
        )
        if given["bases"] not in ("own", "external"):
            raise InputError(f"bases:={given['bases']} is not own or external.")
        summary = _Summary(scenario)
        processes = plan.simulation(
            record=given["record"],
            markers=given["rviz"],
            view=given["view"],
            speed=given["speed"],
            processes=int(given["processes"]),
            respawn=given["respawn"],
            result=str(summary.file),
            external=given["bases"] == "external",
            gui=given["gui"],
        )
        environment = [
            UnsetEnvironmentVariable(name) if value is None else SetEnvironmentVariable(name, value)
            for name, value in ({} if given["network"] else localhost_only()).items()
        ]
        nodes = _actions(plan, processes, given["rviz"], vital=True)
        return [*environment, *summary.actions(), *nodes]

    names = [name for name in _ARGUMENTS if name not in ("robot", "team_domain", "record_limit")]
    return _describe(build, *names, scenario="formation")


def robot() -> Any:
    """Describe what runs on one robot."""

    def build(scenario: Scenario, given: Given) -> list[Any]:
        plan = LaunchPlan(scenario, given["namespace"], sim_time=given["use_sim_time"])
        processes = plan.robot(given["robot"], given["team_domain"])
        processes += plan.robot_recorder(given["robot"], given["record"], given["record_limit"])
        return _actions(plan, processes, False, vital=False)

    names = ("scenario", "set", "robot", "namespace", "use_sim_time", "record", "record_limit")
    return _describe(build, *names, "team_domain", record_limit=f"{ROBOT_BAG:g}")


def station() -> Any:
    """Describe what runs at the operator's station."""

    def build(scenario: Scenario, given: Given) -> list[Any]:
        plan = LaunchPlan(scenario, given["namespace"], sim_time=given["use_sim_time"])
        processes = plan.station(
            record=given["record"],
            markers=given["rviz"],
            view=given["view"],
            team_domain=given["team_domain"],
        )
        for_rviz = domain_environment(given["team_domain"]).items()
        environment = [SetEnvironmentVariable(name, value) for name, value in for_rviz]
        return [*environment, *_actions(plan, processes, given["rviz"], vital=False)]

    return _describe(
        build,
        "scenario",
        "set",
        "team_domain",
        "namespace",
        "use_sim_time",
        "record",
        "rviz",
        "view",
    )
