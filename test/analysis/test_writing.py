import errno
import os
import random
import threading

import pytest

pytest.importorskip("mcap")
pytest.importorskip("rosbags")

from rosbags.rosbag2 import Reader

from hybrid_gd_ros.analysis.bags.reader import Bag
from hybrid_gd_ros.analysis.bags.writer import BagWriter
from support.bags import serialise


@pytest.fixture
def writer(tmp_path, lossy):
    return BagWriter(tmp_path / "bag", {topic: m.__msgtype__ for _, topic, m in lossy[1]}, "")


def write_and_flush(writer, messages):
    for seconds, topic, message in messages:
        writer.write(topic, round(seconds * 1e9), serialise(message))
        writer.flush()


def test_a_slow_disk_does_not_hold_up_what_a_kill_would_lose(tmp_path, monkeypatch, writer, lossy):
    freed, synced = threading.Event(), []
    monkeypatch.setattr(os, "fsync", lambda _: synced.append(freed.wait(60)))
    write_and_flush(writer, lossy[1][:10])
    with Bag(tmp_path / "bag") as bag:
        whole, waited = len(list(bag.messages())), bool(synced)
    freed.set()
    writer.close()
    assert (whole, waited, writer.failure) == (10, False, "")


def test_a_failure_that_only_a_sync_shows_is_reported(monkeypatch, writer, lossy):
    failures = [OSError(errno.ENOSPC, "No space left on device")]

    def fsync(_):
        if failures:  # Linux reports a failed write-back once
            raise failures.pop()

    monkeypatch.setattr(os, "fsync", fsync)
    write_and_flush(writer, lossy[1][:10])
    writer.close()
    assert writer.failure.endswith("stops here: No space left on device")


def test_a_bounded_bag_keeps_its_newest_messages_whatever_became_of_old_files(tmp_path):
    folder, noise = tmp_path / "bag", random.Random(1)
    writer = BagWriter(folder, {}, most_bytes=1e6)
    writer.add_topic("/scan", "std_msgs/msg/String")
    for number in range(1, 1501):
        writer.write("/scan", number, noise.randbytes(2000))
        if number % 5 == 0:
            writer.flush()
            assert sum(file.stat().st_size for file in folder.glob("*.mcap")) < 1e6
        if number == 200:
            (folder / "bag_1.mcap").unlink()
    writer.close()
    with Bag(folder) as bag, Reader(folder) as theirs:
        kept = [number for _, number, _ in bag.messages()]
        assert kept == [number for _, number, _ in theirs.messages()] == list(range(kept[0], 1501))
        assert theirs.message_count == len(kept) > 350 and not bag.notes and not writer.failure
