"""`hybrid-gd view`."""

import json
import sys
from argparse import Namespace
from typing import NoReturn

from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.signals import note_signals
from hybrid_gd_ros.ros.startup.plan import Process, team_namespace
from hybrid_gd_ros.ros.startup.supervisor import ros_arguments


def execute(arguments: Namespace) -> NoReturn:
    """Print the page's URL, and serve it until a signal comes."""
    parameters = {"host": arguments.host, "port": arguments.port, "scenario": arguments.scenario}
    parameters = {name: value for name, value in parameters.items() if value}
    parameters["browser"] = not arguments.no_browser
    process = Process("view", team_namespace(arguments.namespace), parameters)
    require("rclpy", "aiohttp")
    from hybrid_gd_ros.ros.nodes.view import ViewNode
    from hybrid_gd_ros.ros.runtime.spin import serve

    def announce(url: str) -> None:
        print(json.dumps({"url": url}) if arguments.json else url, file=sys.__stdout__, flush=True)

    signals: list[int] = []
    note_signals(signals)
    serve(lambda _: ViewNode(announce=announce), lambda: bool(signals), ros_arguments(process))
    raise KeyboardInterrupt
