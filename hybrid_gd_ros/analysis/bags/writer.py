"""Writes a rosbag2 in MCAP that can be read however the writer ends."""

import itertools
import math
import os
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from mcap.writer import Writer

from hybrid_gd_ros.analysis.bags.folder import require_free
from hybrid_gd_ros.analysis.bags.typestore import typestore
from hybrid_gd_ros.common.version import __version__

VERSION = 5  # of metadata.yaml: the newest that Humble reads
SYNC = 5.0  # [s] between writes of metadata.yaml, and syncs against a power loss
PARTS = 16  # files that a bag of bounded size is split into


@cache
def _offered(latched: bool) -> str:
    """Describe a publisher, for `ros2 bag play`. The numbers are rmw's."""
    profile = {"history": 1, "depth": 16, "reliability": 1 if latched else 2, "liveliness": 1}
    profile["durability"] = 1 if latched else 2
    spans = {
        key: {"sec": 0, "nsec": 0} for key in ("deadline", "lifespan", "liveliness_lease_duration")
    }
    return yaml.safe_dump([{**profile, **spans, "avoid_ros_namespace_conventions": False}])


class _Part:
    """One MCAP file. It can be read without the others."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.counts: Counter[str] = Counter()
        self.first = self.last = 0  # [ns]
        self.file = path.open("xb")
        self.mcap = Writer(self.file)
        self.channels: dict[str, int] = {}
        self._schemas: dict[str, int] = {}
        self.mcap.start(profile="ros2", library=f"hybrid_gd_ros {__version__}")

    def declare(self, topic: str, kind: str, offer: str) -> None:
        if kind not in self._schemas:
            definition = typestore().generate_msgdef(kind, ros_version=2)[0].encode()
            self._schemas[kind] = self.mcap.register_schema(kind, "ros2msg", definition)
        about = {"offered_qos_profiles": offer}
        self.channels[topic] = self.mcap.register_channel(topic, "cdr", self._schemas[kind], about)


def _span(parts: list[_Part]) -> dict[str, Any]:
    first = min((part.first for part in parts if part.counts), default=0)
    return {
        "starting_time": {"nanoseconds_since_epoch": first},
        "duration": {"nanoseconds": max(part.last for part in parts) - first},
        "message_count": sum(part.counts.total() for part in parts),
    }


class BagWriter:
    """After a failed write it does nothing more, and `failure` says why."""

    def __init__(
        self, folder: Path, types: dict[str, str], latched: str = "", most_bytes: float = math.inf
    ) -> None:
        """Open a bag for these topics and their types, or raise InputError.

        To stay within `most_bytes`, it deletes its oldest messages.
        """
        require_free(folder)
        self.failure = ""
        self._folder = folder
        self._most_bytes = most_bytes
        self._topics: dict[str, tuple[str, str]] = {}  # the type and the offer of each
        self._synced = -math.inf
        self._syncer = ThreadPoolExecutor(1)  # a slow card must not hold up the next flush
        self._syncing: Future[None] | None = None
        folder.mkdir(parents=True, exist_ok=True)
        self._paths = (folder / f"{folder.name}_{number}.mcap" for number in itertools.count())
        self._parts = [_Part(next(self._paths))]
        for topic, kind in types.items():
            self.add_topic(topic, kind, latched=topic == latched)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = f"The bag {self._folder} stops here: {error.strerror}"

    def add_topic(self, topic: str, kind: str, *, latched: bool = False) -> None:
        """Declare a topic, before its first message."""
        self._topics[topic] = kind, _offered(latched)
        if not self.failure:
            with self._guard():
                self._parts[-1].declare(topic, *self._topics[topic])

    def write(self, topic: str, nanoseconds: int, data: bytes) -> None:
        """Add a serialised message."""
        if not self.failure:
            part = self._parts[-1]
            part.first, part.last = part.first or nanoseconds, max(part.last, nanoseconds)
            part.counts[topic] += 1
            with self._guard():
                part.mcap.add_message(part.channels[topic], nanoseconds, data, nanoseconds)

    def flush(self) -> None:
        """Hand everything so far to the operating system, as a whole chunk."""
        if not self.failure:
            with self._guard():
                self._parts[-1].mcap.flush()
                if self._parts[-1].file.tell() > self._most_bytes / PARTS:
                    self._split()
                if self._syncing and self._syncing.done():
                    self._syncing.result()  # raises what the sync did
                    self._syncing = None
                if not self._syncing and time.monotonic() - self._synced > SYNC:
                    self._synced = time.monotonic()
                    self._syncing = self._syncer.submit(self._sync, self._metadata())

    def close(self) -> None:
        """Write the index and the last metadata."""
        self._syncer.shutdown()
        if not self.failure:
            with self._guard():
                self._finish_part()
                self._sync(self._metadata())
        with suppress(OSError):  # what is still buffered has been reported
            self._parts[-1].file.close()

    def _finish_part(self) -> None:
        if self._syncing:
            self._syncing.result()
        part = self._parts[-1]
        inside = yaml.dump(self._about([part]), Dumper=_Plain)
        part.mcap.add_metadata("rosbag2", {"serialized_metadata": inside})
        part.mcap.finish()
        part.file.flush()

    def _split(self) -> None:
        """Begin a new file, and make room for it and for its index."""
        self._finish_part()
        self._parts[-1].file.close()
        self._parts.append(_Part(next(self._paths)))
        for topic, declared in self._topics.items():
            self._parts[-1].declare(topic, *declared)
        self._parts = [part for part in self._parts if part.path.exists()]  # users move old ones
        room = self._most_bytes * (1 - 2 / PARTS)
        while sum(part.path.stat().st_size for part in self._parts[:-1]) > room:
            self._parts.pop(0).path.unlink()
        self._synced = -math.inf  # the metadata must list the new file at once

    def _sync(self, metadata: str) -> None:
        draft = self._folder / ".metadata.yaml"
        try:
            draft.write_text(metadata, encoding="utf-8")
            draft.replace(self._folder / "metadata.yaml")
        finally:
            draft.unlink(missing_ok=True)
        os.fsync(self._parts[-1].file.fileno())

    def _metadata(self) -> str:
        """Return the text of metadata.yaml."""
        return yaml.dump({"rosbag2_bagfile_information": self._about(self._parts)}, Dumper=_Plain)

    def _about(self, parts: list[_Part]) -> dict[str, Any]:
        topics = [
            {
                "topic_metadata": {
                    "name": topic,
                    "type": kind,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": offer,
                },
                "message_count": sum(part.counts[topic] for part in parts),
            }
            for topic, (kind, offer) in self._topics.items()
        ]
        return {
            "version": VERSION,
            "storage_identifier": "mcap",
            **_span(parts),
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [part.path.name for part in parts],
            "files": [{"path": part.path.name, **_span([part])} for part in parts],
        }


class _Plain(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True
