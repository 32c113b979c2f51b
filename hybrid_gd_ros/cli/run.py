"""`hybrid-gd run`."""

import itertools
import json
import os
import socket
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from hybrid_gd_ros.analysis.record.outcome import describe
from hybrid_gd_ros.cli.answer import Answer, load_with_warnings
from hybrid_gd_ros.common.errors import InputError, RunError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.ros.startup.isolation import isolated_environment
from hybrid_gd_ros.ros.startup.plan import LaunchPlan, team_namespace
from hybrid_gd_ros.ros.startup.supervisor import supervise


def execute(arguments: Namespace) -> Answer:
    """Start the scenario's nodes, wait for the end of the run, and sum it up."""
    scenario, _ = load_with_warnings(arguments)
    environment = dict(os.environ) if arguments.network else isolated_environment()
    environment["HYBRID_GD_QUIET"] = "1"  # the monitor's progress names every hitch
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX) as claim,
        socket.socket(socket.AF_UNIX) as clock,
    ):
        result = Path(folder) / "result.json"
        namespace = _claim(claim, team_namespace(arguments.namespace))
        if arguments.bases == "external" and namespace != team_namespace(arguments.namespace):
            raise InputError(
                "Another run is up in this ROS_DOMAIN_ID. End it, or give --namespace."
            )
        processes = LaunchPlan(scenario, namespace, sim_time=arguments.speed > 0).simulation(
            record=arguments.record,
            markers=arguments.markers,
            view=arguments.view,
            speed=arguments.speed,
            processes=arguments.processes,
            respawn=arguments.respawn,
            result=str(result),
            external=arguments.bases == "external",
            gui=arguments.gui,
        )
        require("rclpy")
        if partitions := {process.environment.get("GZ_PARTITION") for process in processes} - {
            None
        }:
            _claim_clock(clock)
            print(
                f"Gazebo runs with GZ_IP=127.0.0.1 GZ_PARTITION={partitions.pop()}", file=sys.stderr
            )
        where = f"under {namespace}" if namespace else "over ROS 2"
        print(f"Starting {len(processes)} processes {where}.", file=sys.stderr)
        interrupted, failed = supervise(processes, environment)
        if not result.exists():
            raise KeyboardInterrupt if interrupted else RunError("The monitor left no summary.")
        summary = json.loads(result.read_text())
    text = describe(summary, scenario)
    if any(process.kind == "recorder" for process in failed):
        print(f"hybrid-gd: error: the bag {arguments.record} is incomplete.", file=sys.stderr)
        return Answer(summary, text, 1)
    return Answer(summary, text, 130 if interrupted else 0)


def _claim(claim: socket.socket, wanted: str) -> str:
    """Hold a namespace against other runs on this host, and return it.

    The kernel frees the name of an abstract socket however its process ends.
    """
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    for number in itertools.count(1):
        namespace = wanted if number == 1 else f"/run{number}"
        try:
            claim.bind(f"\0hybrid_gd/{domain}{namespace}"[:100])
            break
        except OSError:
            if wanted or number > 100:
                raise InputError(f"Another run uses {wanted}. Choose another namespace.") from None
    return namespace


def _claim_clock(claim: socket.socket) -> None:
    """Hold /clock against other Gazebo runs. No namespace covers that topic."""
    try:
        claim.bind(f"\0hybrid_gd_clock/{os.environ.get('ROS_DOMAIN_ID') or 0}"[:100])
    except OSError:
        raise InputError(
            "Another run's Gazebo publishes /clock. Set another ROS_DOMAIN_ID."
        ) from None
