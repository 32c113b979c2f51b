"""`hybrid-gd robot` and `hybrid-gd station`."""

import os
import sys
from argparse import Namespace

from hybrid_gd_ros.cli.answer import Answer, load_with_warnings
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.phrases import listed
from hybrid_gd_ros.ros.startup.plan import LaunchPlan
from hybrid_gd_ros.ros.startup.supervisor import supervise


def execute(arguments: Namespace) -> Answer:
    """Run a real robot's nodes or the station's, until a signal comes."""
    scenario, _ = load_with_warnings(arguments)
    plan = LaunchPlan(scenario, arguments.namespace, sim_time=arguments.use_sim_time)
    if arguments.command == "robot":
        processes = plan.robot(arguments.name, arguments.team_domain)
        processes += plan.robot_recorder(arguments.name, arguments.record, arguments.record_limit)
    else:
        processes = plan.station(
            record=arguments.record,
            markers=arguments.markers,
            view=arguments.view,
            team_domain=arguments.team_domain,
        )
    require("rclpy")
    names = [process.name for process in processes]
    print(f"Starting {listed(names)}. Ctrl-C ends them.", file=sys.stderr)
    _, failed = supervise(processes, dict(os.environ), lasting=True)
    lost = [process.name for process in failed]
    text = f"Ended, but {listed(lost)} had failed." if lost else "Ended."
    return Answer({"started": names, "failed": lost}, text, int(bool(lost)))
