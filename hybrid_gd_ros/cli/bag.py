"""How `analyze` and `replay` open a bag."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from hybrid_gd_ros.cli.outputs import check_outputs
from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.progress import ProgressLine
from hybrid_gd_ros.scenario.load import load_scenario
from hybrid_gd_ros.scenario.scenario import Scenario

if TYPE_CHECKING:
    from hybrid_gd_ros.analysis.bags.recording import Recording


def open_bag(arguments: Namespace, *, tables: bool = False) -> tuple["Recording", Scenario | None]:
    """Return the chosen run, and the scenario of --scenario."""
    require("mcap", "rosbags")
    from hybrid_gd_ros.analysis.bags.recording import read_recording

    if arguments.set and not arguments.scenario:
        raise InputError("--set changes the scenario of --scenario. Give that too.")
    given = load_scenario(arguments.scenario, arguments.set) if arguments.scenario else None
    check_outputs(arguments, given.source if given else None)
    with ProgressLine() as progress:
        recording = read_recording(
            Path(arguments.bag), given, arguments.run, progress.show, tables=tables
        )
    used = recording.scenario
    if given and (given.source.text, given.source.files) == (used.source.text, used.source.files):
        given = used  # the same files, read under the rules of the run
    return recording, given
