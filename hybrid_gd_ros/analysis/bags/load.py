"""A bag as a record, for Python."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hybrid_gd_ros.analysis.record.record import Record
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.scenario.load import load_scenario
from hybrid_gd_ros.scenario.scenario import Scenario


def load_bag(
    bag: str | Path,
    scenario: str | Path | Mapping[str, Any] | Scenario | None = None,
    run: str | None = None,
) -> Record:
    """Read a recorded run, with all its tables. `record.notes` says what the bag lacks.

    Args:
        bag: Its folder, its metadata.yaml, or one of its files.
        scenario: Needed only where the bag has none, or it names Python code.
        run: The id of a run, where the bag holds several. By default the longest.

    Raises:
        InputError: It is no bag, holds no run, or lacks the scenario and none is given.
    """
    require("mcap", "rosbags")
    from hybrid_gd_ros.analysis.bags.recording import read_recording

    if not isinstance(scenario, Scenario | None):
        scenario = load_scenario(scenario)
    return read_recording(Path(bag).expanduser(), scenario, run, tables=True).record
