"""What a subcommand hands back, and how it reads a scenario."""

import sys
from argparse import Namespace
from typing import Any, NamedTuple

from hybrid_gd_ros.scenario.load import load_scenario
from hybrid_gd_ros.scenario.scenario import Scenario


class Answer(NamedTuple):
    """The result as `--json` prints it, the same for people, and the exit code."""

    data: dict[str, Any]
    text: str
    code: int = 0


def load_with_warnings(arguments: Namespace) -> tuple[Scenario, list[str]]:
    """Load the command's scenario with its changes, and print its warnings on standard error."""
    scenario = load_scenario(arguments.scenario, arguments.set)
    return scenario, warn(scenario.warnings)


def warn(warnings: list[str]) -> list[str]:
    """Print warnings on standard error, and return them."""
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return warnings
