"""Gazebo's topics, through gz-transport's C interface and protobuf's wire format.

Gazebo's Python bindings fit only the Python that they were built for, and many installations have
none. The field numbers that callers give are those of gz-msgs's .proto files.
"""

import ctypes
import struct
from collections.abc import Callable
from typing import Any

from hybrid_gd_ros.common.errors import RunError

_CALLBACK = ctypes.CFUNCTYPE(
    None, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_char_p, ctypes.c_void_p
)
_VARINT, _DOUBLE, _BYTES = range(3)  # wire types; the only other one has four bytes


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    while data[at] & 0x80:
        value |= (data[at] & 0x7F) << shift
        at += 1
        shift += 7
    return value | data[at] << shift, at + 1


class Proto:
    """One protobuf message. A field that is left out reads as zero or empty."""

    def __init__(self, data: bytes) -> None:
        self._fields: dict[int, list[Any]] = {}
        at = 0
        while at < len(data):
            tag, at = _varint(data, at)
            value: int | bytes
            if tag & 7 == _VARINT:
                value, at = _varint(data, at)
            else:
                size, at = (
                    _varint(data, at) if tag & 7 == _BYTES else (8 if tag & 7 == 1 else 4, at)
                )
                value = data[at : at + size]
                at += size
            self._fields.setdefault(tag >> 3, []).append(value)

    def integer(self, number: int) -> int:
        """Read an integer that is not negative."""
        return self._fields.get(number, [0])[-1]

    def raw(self, number: int) -> bytes:
        """Read a string, or packed numbers."""
        return self._fields.get(number, [b""])[-1]

    def doubles(self, *numbers: int) -> list[float]:
        """Read some doubles."""
        return [struct.unpack("<d", self.raw(number) or bytes(8))[0] for number in numbers]

    def part(self, number: int) -> "Proto":
        """Read a message within."""
        return Proto(self.raw(number))

    def parts(self, number: int) -> "list[Proto]":
        """Read a repeated one."""
        return [Proto(data) for data in self._fields.get(number, [])]


def _component(vector: int, axis: int, value: float) -> bytes:
    """Write a Vector3d with one component, and with no zero byte.

    gzTransportPublish takes a C string, which a zero would cut short. Avoiding one mostly takes
    0.01% off a value. From 2 to 2.125 every double has one, so those become 2.
    """
    if abs(value) < 1e-9:
        return b""
    while 0 in (packed := struct.pack("<d", value)):
        value *= 0.9999
    return bytes([vector << 3 | _BYTES, 9, axis << 3 | _DOUBLE]) + packed


def twist(forward: float, turn: float) -> bytes:
    """Write a gz.msgs.Twist of finite speeds [m/s], [rad/s]."""
    return _component(2, 2, forward) + _component(3, 4, turn)


class GazeboNode:
    """A node in the partition that GZ_PARTITION names. Callbacks come on Gazebo's thread."""

    def __init__(self, library: str) -> None:
        self._c = ctypes.CDLL(library)
        self._c.gzTransportNodeCreate.restype = ctypes.c_void_p
        self._node = ctypes.c_void_p(self._c.gzTransportNodeCreate(None))
        self._callbacks: list[Any] = []  # C holds no reference to them

    def subscribe(self, topic: str, take: Callable[[Proto], None]) -> None:
        """Hear a topic."""
        callback = _CALLBACK(lambda data, size, *_: take(Proto(ctypes.string_at(data, size))))
        self._callbacks.append(callback)
        if self._c.gzTransportSubscribe(self._node, topic.encode(), callback, None):
            raise RunError(f"Gazebo refuses the topic {topic}.")

    def advertise(self, topic: str, kind: str) -> Callable[[bytes], None]:
        """Return what publishes on a topic."""
        name, type_name = topic.encode(), kind.encode()
        self._c.gzTransportAdvertise(self._node, name, type_name)
        return lambda data: self._c.gzTransportPublish(self._node, name, data, type_name)

    def close(self) -> None:
        """End all subscriptions."""
        self._c.gzTransportNodeDestroy(ctypes.byref(self._node))
