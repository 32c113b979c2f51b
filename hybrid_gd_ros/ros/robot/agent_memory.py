"""A few bytes of shared memory in which an agent leaves its place for a successor on this host."""

import math
import mmap
import os
import struct
from contextlib import suppress

from hybrid_gd_ros.logic.agent.agent import Memory


class MemoryFile:
    """Outlives the process but not a reboot. Where it cannot be had, the timer stands in."""

    def __init__(self, topic: str, size: int) -> None:
        self._layout = struct.Struct(f"<16sq{2 * size}d")
        self._size = size
        self._map: mmap.mmap | bytearray = bytearray(self._layout.size)
        domain = os.environ.get("ROS_DOMAIN_ID", "0")
        path = f"/dev/shm/hybrid_gd.{os.getuid()}.{domain}{topic.replace('/', '.')}"
        flags = os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW
        with suppress(OSError), open(os.open(path, flags, 0o600), "r+b") as file:
            if os.fstat(file.fileno()).st_uid == os.getuid():
                os.posix_fallocate(file.fileno(), 0, self._layout.size)
                self._map = mmap.mmap(file.fileno(), self._layout.size)

    def save(self, memory: Memory | None) -> None:
        """Overwrite it. This takes no system call, so it cannot stall the control loop."""
        if memory:
            run, number, x, setpoint = memory
            self._map[:] = self._layout.pack(run.encode(), number, *x, *setpoint)

    def load(self) -> Memory | None:
        """Return what was last saved."""
        run, number, *values = self._layout.unpack(self._map)
        if not all(map(math.isfinite, values)):
            return None
        name = run.rstrip(b"\0").decode(errors="replace")
        return Memory(name, number, values[: self._size], values[self._size :])
