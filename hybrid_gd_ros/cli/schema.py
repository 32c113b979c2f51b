"""`hybrid-gd schema`."""

import json
from argparse import Namespace

from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.scenario.schema import SCHEMA


def execute(arguments: Namespace) -> Answer:
    """Give the JSON Schema of a scenario."""
    return Answer(SCHEMA, json.dumps(SCHEMA, indent=2))
