"""`hybrid-gd analyze` of an hour of 20 robots, against rosbags merely decoding it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from rosbags.highlevel import AnyReader

from benchmarks.measure import command, seconds
from hybrid_gd_ros import load_scenario
from hybrid_gd_ros.analysis.bags.writer import BagWriter
from hybrid_gd_ros.logic.wire.topics import Topics
from support.bags import Tape, serialise
from support.scenarios import ring


def _write(folder: Path) -> None:
    scenario = load_scenario(ring(20, stop={"rounds": 24_000, "tolerance": 0}))
    writer = BagWriter(folder, Topics().recorded(scenario.team.names, bodies=False), "")
    flushed = 0.0

    def emit(time: float, topic: str, message: object) -> None:
        nonlocal flushed
        writer.write(topic, round(time * 1e9), serialise(message))
        if time - flushed > 0.4:
            flushed = time
            writer.flush()

    Tape(scenario, emit).run()
    writer.close()


def bag() -> Iterator[str]:
    """Write the bag from a simulated run, and read it both ways."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, report, counts = Path(scratch, "bag"), Path(scratch, "report.html"), []
        _write(folder)

        def decode() -> None:
            with AnyReader([folder]) as reader:
                messages = reader.messages()
                counts.append(
                    sum(bool(reader.deserialize(raw, c.msgtype)) for c, _, raw in messages)
                )

        theirs = seconds(decode)
        ours, memory = command("analyze", folder, "--report", report)
        size = sum(file.stat().st_size for file in folder.iterdir())
        yield f"{counts[0]:,} messages, {size / 1e6:.0f} MB; rosbags takes {theirs:.0f} s"
        yield f"`analyze --report`: {ours:.0f} s, ratio {ours / theirs:.2f}, {memory:.0f} MB"
        yield f"the report has {report.stat().st_size / 1e6:.1f} MB"
