"""Messages out of one storage file, in the order written, as far as they are whole."""

import sqlite3
import struct
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import zstandard
from mcap.exceptions import McapError
from mcap.records import Channel, Chunk, Message, Schema
from mcap.stream_reader import StreamReader, breakup_chunk, get_chunk_data_stream


class Topic(NamedTuple):
    """A topic as a bag declares it."""

    name: str
    type: str


class Damaged(Exception):
    """Part of a file cannot be read. Raised after all that can."""


Raw = tuple[Topic, int, bytes]  # with the time of recording [ns], and the serialised message
Declare = Callable[[Topic], None]

_NOISE = (
    *(McapError, struct.error, zstandard.ZstdError, LookupError, ValueError),
    *(RuntimeError, MemoryError, OverflowError),  # lz4, and lengths that are noise
)
_RECORD = struct.Struct("<BQ")
_MESSAGE = struct.Struct("<BQHIQ")  # opcode, length, channel, sequence, log time


def read_mcap(path: Path, declare: Declare) -> Iterator[Raw]:
    """Read front to back, which needs no index. Raises Damaged."""
    schemas: dict[int, str] = {}
    topics: dict[int, Topic] = {}

    def learn(record: object) -> None:
        if isinstance(record, Schema):
            schemas[record.id] = record.name
        elif isinstance(record, Channel):
            topics[record.id] = Topic(record.topic, schemas.get(record.schema_id, ""))
            declare(topics[record.id])

    def unpack(chunk: Chunk) -> Iterator[Raw]:
        """Slice the messages out directly: a record object for each would triple the time."""
        stream, size = get_chunk_data_stream(chunk, validate_crc=True)
        data = stream.read(size) if size else b""
        at = 0
        learnt = False
        while at < size:
            if data[at] == 5:
                _, length, channel, _, nanoseconds = _MESSAGE.unpack_from(data, at)
                yield topics[channel], nanoseconds, data[at + 31 : at + 9 + length]
            else:
                length = _RECORD.unpack_from(data, at)[1]
                for record in [] if learnt else breakup_chunk(chunk):
                    learn(record)
                learnt = True
            at += 9 + length

    with path.open("rb") as file:
        reader = StreamReader(file, emit_chunks=True, record_size_limit=path.stat().st_size)
        skipped = False
        try:
            for record in reader.records:
                if isinstance(record, Chunk):
                    try:
                        yield from unpack(record)
                    except _NOISE:
                        skipped = True
                elif isinstance(record, Message):
                    yield topics[record.channel_id], record.log_time, record.data
                else:
                    learn(record)
        except _NOISE as error:
            raise Damaged from error
    if skipped:
        raise Damaged


def read_sqlite(path: Path, declare: Declare) -> Iterator[Raw]:
    """Read without writing beside the file, unless a journal lies there. Raises Damaged."""
    mode = "mode=rw" if journals(path) else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?{mode}", uri=True)) as database:
            database.execute("PRAGMA writable_schema=ON")  # or a cut file is refused whole
            rows = database.execute("SELECT id, name, type FROM topics")
            topics = {number: Topic(name, kind) for number, name, kind in rows}
            for topic in topics.values():
                declare(topic)
            query = "SELECT topic_id, timestamp, data FROM messages ORDER BY id"
            for number, nanoseconds, data in database.execute(query):
                if not isinstance(data, bytes):
                    raise Damaged
                yield topics[number], nanoseconds, data
    except (sqlite3.Error, LookupError) as error:
        raise Damaged from error


def journals(path: Path) -> list[Path]:
    """Return the files in which SQLite holds what a cut-off writer had not yet merged."""
    beside = (path.with_name(path.name + ending) for ending in ("-wal", "-journal"))
    return [journal for journal in beside if journal.exists() and journal.stat().st_size]
