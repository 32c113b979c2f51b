"""`hybrid-gd replay`."""

import os
import sys
from argparse import Namespace
from typing import Any

from hybrid_gd_ros.analysis.record.outcome import describe
from hybrid_gd_ros.analysis.replay import Replay
from hybrid_gd_ros.cli.answer import Answer
from hybrid_gd_ros.cli.bag import open_bag
from hybrid_gd_ros.cli.outputs import write_outputs
from hybrid_gd_ros.common.failure import require
from hybrid_gd_ros.common.progress import ProgressLine
from hybrid_gd_ros.logic.wire.topics import Topics
from hybrid_gd_ros.ros.startup.isolation import isolated_environment


def execute(arguments: Namespace) -> Answer:
    """Check a recording against the agents' logic, or try a changed scenario on its network."""
    if arguments.publish:
        require("rclpy")
        if not arguments.network:
            environment = isolated_environment()
            os.environ.clear()
            os.environ.update(environment)
    recording, given = open_bag(arguments)
    scenario = given or recording.scenario
    with ProgressLine() as progress:
        replay = Replay(recording.record, scenario, foreign=recording.foreign).run(progress.show)
    summary = replay.record.summary()
    recorded = recording.record.summary()
    first = replay.first_difference
    notes = [*recording.notes, *replay.notes]
    if replay.changed:
        text = (
            f"With {scenario.source.name}, on the recorded periods and losses:\n"
            f"{describe(summary, scenario)}\n{_arrival(replay.arrival, summary)}\n\n"
            f"As recorded:\n{describe(recorded, recording.scenario)}"
        )
    elif first:
        text = (
            f"The recording DIFFERS from the replay, first in the block of {first.robot} for round "
            f"{first.round}, by {first.distance:.3g}."
        )
    else:
        text = _agreement(replay, summary["rounds"])
        notes += [
            f"{name} was silent in {rounds:,} of the rounds, so it has no block to check there."
            for name, rounds in replay.silent.items()
        ]
    write_outputs(arguments, replay.record)
    if arguments.publish:
        from hybrid_gd_ros.ros.operator.playback import show

        print(f"Publishing markers on {Topics().team('markers')}.", file=sys.stderr)
        show(replay.record if replay.changed else recording.record, Topics(), arguments.rate)
    data = summary | {
        "changed_scenario": replay.changed,
        "matches": first is None,
        "conclusive": replay.conclusive,
        "max_difference": replay.max_difference,
        "first_difference": first and first._asdict(),
        "checked_blocks": replay.checked,
        "unchecked_blocks": replay.unchecked,
        "within_tolerance_at": replay.arrival,
        "recorded": recorded,
        "notes": notes,
    }
    return Answer(data, "\n".join([text, *notes]), int(bool(first) and not replay.changed))


def _agreement(replay: Replay, rounds: int) -> str:
    """Say that no difference was found, and how much that is worth."""
    share = f"{replay.checked:,} of {replay.checked + replay.unchecked:,} blocks could be checked"
    if replay.conclusive:
        return (
            f"The recording matches the replay up to round {rounds:,}: {share}, "
            f"and none differs by more than {replay.max_difference:.1g}."
        )
    return (
        f"The replay is INCONCLUSIVE: up to round {rounds:,}, only {share}. None of those differs. "
        "The others are not in the bag, were set anew, or rest on a message that the bag lacks."
    )


def _arrival(j: int | None, summary: dict[str, Any]) -> str:
    if j is None:
        return "It never comes within the tolerance."
    lasts = "" if summary["converged"] else ", but not at the end"
    return f"It is within the tolerance at round {j:,}{lasts}."
