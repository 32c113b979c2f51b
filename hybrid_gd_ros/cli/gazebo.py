"""`hybrid-gd gazebo`."""

import shlex
from argparse import Namespace
from pathlib import Path

from hybrid_gd_ros.cli.answer import Answer, load_with_warnings
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.startup.plan import team_namespace
from hybrid_gd_ros.simulation.gazebo.world import BRIDGE, WORLD, gazebo_files


def execute(arguments: Namespace) -> Answer:
    """Write a scenario's world and the bridge's list. Gazebo need not be installed."""
    scenario, _ = load_with_warnings(arguments)
    files = gazebo_files(scenario, Topics(team_namespace(arguments.namespace)))
    folder = Path(arguments.out).expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {arguments.out} is a file. Give a folder.")
    for name, text in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != text.encode():
            raise InputError(f"{folder / name} exists, and differs. Remove it, or change --out.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    world, bridge = str(folder / WORLD), str(folder / BRIDGE)
    run = ["hybrid-gd", "run", arguments.scenario, "--bases", "external"]
    run += [word for change in arguments.set for word in ("--set", change)]
    run += ["--namespace", arguments.namespace] if arguments.namespace else []
    bridging = ["ros2", "run", "ros_gz_bridge", "parameter_bridge", "--ros-args", "-p"]
    commands = (["gz", "sim", "-r", world], [*bridging, f"config_file:={bridge}"], run)
    lines = [f"Wrote {', '.join(files)} to {folder}. Run each of these in a shell of its own:"]
    lines += [f"  {shlex.join(command)}" for command in commands]
    return Answer({"world": world, "bridge": bridge}, "\n".join(lines))
