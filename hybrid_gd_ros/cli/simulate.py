"""`hybrid-gd simulate`."""

import sys
from argparse import Namespace

from hybrid_gd_ros.analysis.record.outcome import describe
from hybrid_gd_ros.cli.answer import Answer, load_with_warnings
from hybrid_gd_ros.cli.outputs import check_outputs, write_outputs
from hybrid_gd_ros.common.progress import ProgressLine
from hybrid_gd_ros.scenario.warnings import unsimulated
from hybrid_gd_ros.simulation.exact import simulate


def execute(arguments: Namespace) -> Answer:
    """Solve the scenario, and write what was asked for."""
    scenario, _ = load_with_warnings(arguments)
    for warning in unsimulated(scenario.physics):
        print(f"warning: {warning}", file=sys.stderr)
    check_outputs(arguments, scenario.source)
    with ProgressLine() as progress:
        limit = f"of at most {scenario.stop.rounds:,}"
        record = simulate(scenario, progress=lambda j: progress.show(f"round {j:,} {limit}"))
    write_outputs(arguments, record)
    summary = record.summary()
    return Answer(summary, describe(summary, scenario))
