"""Writes a rosbag2 in MCAP that can be read however the writer ends."""

import math
import os
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import yaml
from mcap.writer import Writer

from hybrid_gd_ros.analysis.bags.folder import require_free
from hybrid_gd_ros.analysis.bags.typestore import typestore
from hybrid_gd_ros.common.version import __version__

VERSION = 5  # of metadata.yaml: the newest that Humble reads
SYNC = 5.0  # [s] between writes of metadata.yaml, and syncs against a power loss


def _offered(latched: bool) -> str:
    """Describe a publisher, for `ros2 bag play`. The numbers are rmw's."""
    profile = {"history": 1, "depth": 16, "reliability": 1 if latched else 2, "liveliness": 1}
    profile["durability"] = 1 if latched else 2
    spans = {
        key: {"sec": 0, "nsec": 0} for key in ("deadline", "lifespan", "liveliness_lease_duration")
    }
    return yaml.safe_dump([{**profile, **spans, "avoid_ros_namespace_conventions": False}])


class BagWriter:
    """After a failed write it does nothing more, and `failure` says why."""

    def __init__(self, folder: Path, types: dict[str, str], latched: str) -> None:
        """Open a bag for these topics and their types, or raise InputError."""
        require_free(folder)
        self.failure = ""
        self._folder = folder
        self._types = types
        self._name = f"{folder.name}_0.mcap"
        self._offers = {topic: _offered(topic == latched) for topic in types}
        self._counts = dict.fromkeys(types, 0)
        self._first = self._last = 0
        self._synced = -math.inf
        self._syncer = ThreadPoolExecutor(1)  # a slow card must not hold up the next flush
        self._syncing: Future[None] | None = None
        folder.mkdir(parents=True, exist_ok=True)
        self._file = (folder / self._name).open("xb")
        self._mcap = Writer(self._file)
        self._channels = {}
        with self._guard():
            self._mcap.start(profile="ros2", library=f"hybrid_gd_ros {__version__}")
            schemas = {
                name: self._mcap.register_schema(
                    name, "ros2msg", typestore().generate_msgdef(name, ros_version=2)[0].encode()
                )
                for name in dict.fromkeys(types.values())
            }
            for topic, name in types.items():
                about = {"offered_qos_profiles": self._offers[topic]}
                self._channels[topic] = self._mcap.register_channel(
                    topic, "cdr", schemas[name], about
                )

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = f"The bag {self._folder} stops here: {error.strerror}"

    def write(self, topic: str, nanoseconds: int, data: bytes) -> None:
        """Add a serialised message."""
        if not self.failure:
            self._first, self._last = self._first or nanoseconds, max(self._last, nanoseconds)
            self._counts[topic] += 1
            with self._guard():
                self._mcap.add_message(self._channels[topic], nanoseconds, data, nanoseconds)

    def flush(self) -> None:
        """Hand everything so far to the operating system, as a whole chunk."""
        if not self.failure:
            with self._guard():
                self._mcap.flush()
                if self._syncing and self._syncing.done():
                    self._syncing.result()  # raises what the sync did
                    self._syncing = None
                if not self._syncing and time.monotonic() - self._synced > SYNC:
                    self._synced = time.monotonic()
                    self._syncing = self._syncer.submit(self._sync, self._metadata()[0])

    def close(self) -> None:
        """Write the index and the last metadata."""
        self._syncer.shutdown()
        if not self.failure:
            with self._guard():
                if self._syncing:
                    self._syncing.result()
                beside, inside = self._metadata()
                self._mcap.add_metadata("rosbag2", {"serialized_metadata": inside})
                self._mcap.finish()
                self._file.flush()
                self._sync(beside)
        with suppress(OSError):  # what is still buffered has been reported
            self._file.close()

    def _sync(self, metadata: str) -> None:
        draft = self._folder / ".metadata.yaml"
        try:
            draft.write_text(metadata, encoding="utf-8")
            draft.replace(self._folder / "metadata.yaml")
        finally:
            draft.unlink(missing_ok=True)
        os.fsync(self._file.fileno())

    def _metadata(self) -> tuple[str, str]:
        """Return the text of metadata.yaml, and of its copy inside the MCAP file."""
        span = {
            "starting_time": {"nanoseconds_since_epoch": self._first},
            "duration": {"nanoseconds": self._last - self._first},
            "message_count": sum(self._counts.values()),
        }
        topics = [
            {
                "topic_metadata": {
                    "name": topic,
                    "type": name,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": self._offers[topic],
                },
                "message_count": self._counts[topic],
            }
            for topic, name in self._types.items()
        ]
        about = {
            "version": VERSION,
            "storage_identifier": "mcap",
            **span,
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [self._name],
            "files": [{"path": self._name, **span}],
        }
        return (
            yaml.dump({"rosbag2_bagfile_information": about}, Dumper=_Plain),
            yaml.dump(about, Dumper=_Plain),
        )


class _Plain(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True
