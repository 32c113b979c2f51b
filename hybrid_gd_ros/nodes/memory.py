"""A small file in which an agent leaves its place for a successor on the same host."""

import os
import struct
import zlib
from contextlib import suppress
from pathlib import Path

from hybrid_gd_ros.logic.agent import Memory


class MemoryFile:
    """Lives under ROS_HOME. Where it cannot be written, a successor relies on the timer."""

    def __init__(self, topic: str, size: int) -> None:
        home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser() / "hybrid_gd"
        self._path = home / (os.environ.get("ROS_DOMAIN_ID", "0") + topic.replace("/", "."))
        self._layout, self._size = struct.Struct(f"<16sq{2 * size}d"), size
        self._saved: Memory | None = None
        self._descriptor = -1
        with suppress(OSError):
            home.mkdir(parents=True, exist_ok=True)
            self._descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o600)

    def save(self, memory: Memory | None) -> None:
        """Overwrite the file, if anything has changed. It is not synced: a reboot may lose it."""
        if memory and memory != self._saved:
            self._saved = memory
            data = self._layout.pack(memory.run.encode(), memory.round, *memory.x, *memory.setpoint)
            with suppress(OSError):
                os.pwrite(self._descriptor, data + zlib.crc32(data).to_bytes(4, "little"), 0)

    def load(self) -> Memory | None:
        """Return what was last saved, if it is whole."""
        with suppress(OSError, struct.error, UnicodeError):
            data = self._path.read_bytes()[: self._layout.size + 4]
            run, number, *values = self._layout.unpack(data[:-4])
            if zlib.crc32(data[:-4]).to_bytes(4, "little") == data[-4:]:
                size = self._size
                return Memory(run.rstrip(b"\0").decode(), number, values[:size], values[size:])
        return None
