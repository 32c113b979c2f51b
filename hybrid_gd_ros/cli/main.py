"""Parses the command line, and keeps the promises on output and exit codes."""

import argparse
import json
import math
import os
import re
import sys
import time
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from typing import Any, NoReturn

from hybrid_gd_ros.analysis.bags.folder import ROBOT_BAG
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import explain
from hybrid_gd_ros.common.phrases import printable
from hybrid_gd_ros.common.version import __version__

# A new flag can make an abbreviation ambiguous that scripts use. That one then gets a hidden flag.
_OLD_ABBREVIATION = argparse.SUPPRESS


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # argparse would take -1e-3 and -1,0 for flags. It has no public way to say otherwise.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def _number(text: str, above: float, kind: str) -> float:
    try:
        if above < (value := float(text)) < math.inf:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not {kind}")


def _positive(text: str) -> float:
    return _number(text, 0, "a number above 0")


def _coordinate(text: str) -> float:
    return _number(text, -math.inf, "a finite number, such as 1.5")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="hybrid-gd", description="Hybrid gradient descent for robot teams.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, *, module: str = "") -> Any:
        sub = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}."
        )
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        sub.set_defaults(module=module or name)
        return sub.add_argument

    def pictures(option: Any) -> None:
        option("--plot", metavar="FILE", help="draw paths and convergence (.png, .svg or .pdf)")
        option("--animate", metavar="FILE.gif", help="make an animation")
        option("--csv", metavar="FILE", help="export one row a jump")

    def changes(option: Any, values: str = "VALUE", what: str = "change a key") -> None:
        purpose = f"{what} of the scenario, such as timer.tau_max; may be repeated"
        option("--set", action="append", default=[], metavar=f"KEY={values}", help=purpose)

    def bag(option: Any, scenario: str) -> None:
        option("bag", metavar="BAG", help="a bag's folder, its metadata.yaml, or one of its files")
        option("--scenario", metavar="SCENARIO", help=scenario)
        changes(option)
        option(
            "--run", metavar="ID", help="which run, where it holds several; default: the longest"
        )

    scenario = {"metavar": "SCENARIO", "help": "a file, or the name of a shipped scenario"}
    namespace = {"default": "", "metavar": "NS", "help": "what the team's topics stand under"}
    network = {"action": "store_true", "help": "let topics leave this host"}

    option = command("new", "write a first scenario, with comments")
    option("file", nargs="?", default="", metavar="FILE", help="a new file; default: print it")
    option("--robots", type=int, default=3, metavar="N", help="how many; default: 3")
    option("--preset", default="turtlebot3", help="the kind of robot; default: turtlebot3")
    option("--map", default="", metavar="FILE.yaml", help="a Nav2 map for the team to cover")

    command("schema", "print a scenario's JSON Schema, for an editor")

    option = command("check", "certify a scenario, and say what to expect", module="check.command")
    option("scenario", **scenario)
    changes(option)

    option = command("simulate", "solve a scenario exactly, without ROS")
    option("scenario", **scenario)
    changes(option)
    pictures(option)

    option = command("sweep", "simulate a scenario for every combination of some values")
    option("scenario", **scenario)
    changes(option, "A,B,C", "vary a key")
    option("--seeds", type=int, metavar="N", help="run each with the seeds 1 to N")
    option("--jobs", type=int, metavar="N", help="runs at a time; default: one a core")
    option(
        "--plot",
        metavar="FILE",
        help="draw rounds, time, and error against messages (.png, .svg or .pdf)",
    )
    option("--csv", metavar="FILE", help="export one row a run")

    option = command("run", "run a scenario's nodes over ROS 2, on this host")
    option("scenario", **scenario)
    changes(option)
    option("--record", default="", metavar="DIR", help="write a bag to this new folder")
    option("--view", action="store_true", help="serve the live page, and open it")
    option("--markers", action="store_true", help="publish markers for RViz")
    option("--speed", type=_positive, default=0.0, help="run on simulated time, this much faster")
    option("--s", dest="speed", type=_positive, default=0.0, help=_OLD_ABBREVIATION)
    external = "external: drive the bases of a simulation that is already up, on its /clock"
    option("--bases", choices=("own", "external"), default="own", help=external)
    option("--gui", action="store_true", help="show Gazebo's window")
    option("--processes", type=int, default=0, metavar="N", help="that the agents share")
    option("--respawn", action="store_true", help="restart a killed agent, follower or timer")
    option("--namespace", **namespace)
    option("--network", **network)

    option = command("gazebo", "write a scenario's world, and the topics for ros_gz_bridge")
    option("scenario", **scenario)
    changes(option)
    option("--out", required=True, metavar="DIR", help="the folder to write them to")
    option("--namespace", **namespace)

    def deployment(name: str, purpose: str) -> Any:
        option = command(name, purpose, module="deploy")
        option("scenario", **scenario)
        changes(option)
        option("--namespace", **namespace)
        domain = "the team's ROS domain, where each robot's drivers have one of their own"
        option("--team-domain", default="", metavar="N", help=domain)
        option("--use-sim-time", action="store_true", help="follow /clock, as from Gazebo")
        return option

    option = deployment("robot", "run one real robot's nodes, on that robot")
    option("name", metavar="NAME", help="the robot's, in the scenario")
    option("--record", default="", metavar="DIR", help="keep its odometry, scans and commands here")
    oldest = f"past this size, the bag's oldest part is deleted; default: {ROBOT_BAG:g}"
    option("--record-limit", type=_positive, default=ROBOT_BAG, metavar="MB", help=oldest)

    option = deployment("station", "run the timer and the monitor of a real team")
    option("--record", default="", metavar="DIR", help="write a bag to this new folder")
    option("--view", action="store_true", help="serve the live page, and open it")
    option("--markers", action="store_true", help="publish markers for RViz")

    for name, purpose in (
        ("status", "show who is up, and who waits for whom"),
        ("start", "start or resume the team"),
        ("stop", "halt the team"),
        ("mark", "say that robots stand on their marks, or that a refused pose is right"),
        ("forget", "drop the obstacles that lidars have seen"),
    ):
        option = command(name, purpose, module="operate")
        option("--namespace", **namespace)
        option("--timeout", type=_positive, default=5.0, metavar="S", help="default: 5")
        if name == "mark":
            option("robots", nargs="*", metavar="ROBOT", help="default: the whole team")

    def order(name: str, purpose: str) -> Any:
        option = command(name, purpose, module="order")
        option("--namespace", **namespace)
        option("--wait", action="store_true", help="return only when the robots are there")
        limit = "for the timer's answer, and for --wait; default: 5, and no limit"
        option("--timeout", type=_positive, metavar="S", help=limit)
        if name not in ("split", "join"):
            whom = "only these, which are split off from the team"
            option("--robots", action="append", default=[], metavar="R1,R2", help=whom)
        if name in ("goto", "follow"):
            option("--speed", type=_positive, metavar="M/S", help="default: as fast as allowed")
        return option

    option = order("goto", "send a running team somewhere")
    option("x", type=_coordinate, metavar="X", help="of the team's centre [m]")
    option("y", type=_coordinate, metavar="Y")
    turn = "the turn from the shape as written [rad]; default: the one it has"
    option("heading", type=_coordinate, nargs="?", metavar="HEADING", help=turn)

    option = order("follow", "drive a running team through points, with no halt at each")
    option("points", nargs="+", metavar="X,Y", help="of the team's centre [m]; or X,Y,HEADING")

    option = order("split", "make some robots a group of their own")
    option("robots", nargs="+", metavar="ROBOT")

    option = order("join", "bring robots into the team's shape")
    option("robots", nargs="*", metavar="ROBOT", help="default: all that were split off")

    option = order("form", "change the shape of a running team")
    option("shape", nargs="?", default="", metavar="SHAPE", help="line, circle, grid or wedge")
    option("--spacing", type=_positive, metavar="M", help="between neighbours [m]; default: 1")
    offsets = "in place of a shape, one for each robot [m]; NAME=X,Y says whose it is"
    option("--offsets", nargs="+", default=[], metavar="X,Y", help=offsets)

    order("cancel", "drop the goal or shape under way, and halt in shape")

    option = command("view", "serve a live page that shows and steers a team")
    option("--namespace", **namespace)
    option("--host", default="127.0.0.1", help="to listen on; 0.0.0.0 lets a tablet in")
    option("--port", type=int, default=0, help="default: any that is free")
    option("--no-browser", action="store_true", help="only print the URL")
    option(
        "--scenario", default="", metavar="SCENARIO", help="needed only where it names your code"
    )

    option = command("analyze", "judge a recorded run against its certificate")
    bag(option, "serves where the bag has none, or names Python code")
    option("--report", metavar="FILE.html", help="write one offline page")
    option("--evidence", metavar="FILE", help="draw L, V, the periods and who sat out")
    option("--export", metavar="DIR", help="write the run's tables, as CSV and as run.mat")
    option("--strict", action="store_true", help="exit 1 on a violated or unchecked guarantee")
    pictures(option)

    option = command("replay", "feed a recorded run through the agents' logic")
    bag(option, "a changed one shows what it would have done on that day's network")
    option("--s", dest="scenario", help=_OLD_ABBREVIATION)
    option("--publish", action="store_true", help="publish the run as markers for RViz")
    option("--rate", type=_positive, default=1.0, help="of --publish, against the run's own speed")
    option("--network", **network)
    pictures(option)

    option = command("compare", "set bags and scenarios side by side")
    option("runs", nargs="+", metavar="RUN", help="a bag, or a scenario to simulate")
    changes(option, what="in each, change a key")
    option("--scenario", metavar="SCENARIO", help="for bags that have none, or name Python code")
    option("--plot", metavar="FILE", help="draw their progress (.png, .svg or .pdf)")
    option("--csv", metavar="FILE", help="export one row a run")

    option = command("paper", "reproduce the paper's experiments")
    option("--out", default="paper", metavar="DIR", help="for figures and data; default: paper")
    option("--format", choices=("png", "pdf", "svg"), default="png", help="of the figures")
    option("--agents", type=int, nargs="+", metavar="N", help="default: 5 100 500 1000 5000")
    return parser


def _finite(value: Any) -> Any:
    """JSON has no infinity or NaN."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0 when the job was done, 1 when it failed, 2 for bad input, 130 when interrupted."""
    given = time.monotonic()  # before the slow imports, during which someone may stop the team
    try:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")  # β on an ASCII terminal
        if "_ARGCOMPLETE" in os.environ:  # a shell asks, at the Tab key
            import_module("hybrid_gd_ros.cli.completion").complete(_parser())
        arguments = _parser().parse_args(argv)
        arguments.given = given
        with redirect_stdout(sys.stderr):  # a user's own term may print
            answer = import_module(f"hybrid_gd_ros.cli.{arguments.module}").execute(arguments)
        text = json.dumps(_finite(answer.data)) if arguments.json else printable(answer.text)
        try:
            print(text, flush=True)
        except BrokenPipeError:  # the reader has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return answer.code
    except KeyboardInterrupt:
        print("hybrid-gd: interrupted", file=sys.stderr)
        return 130
    except Exception as error:
        return explain(error, "hybrid-gd")
