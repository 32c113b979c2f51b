"""A bag as users have it: split, compressed, cut off, with or without its metadata.

The storage files are trusted over metadata.yaml, which is often stale or absent. That is also why
this does not use rosbags' reader, which skips a topic where the two disagree.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import yaml
import zstandard

from hybrid_gd_ros.analysis.bags.storage import (
    Damaged,
    Raw,
    Topic,
    journals,
    read_mcap,
    read_sqlite,
)
from hybrid_gd_ros.common.errors import InputError

_ZSTD = b"\x28\xb5\x2f\xfd"
_READERS = {b"\x89MCA": read_mcap, b"SQLi": read_sqlite}


def _magic(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _in_order(path: Path) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)]


class Bag:
    """Use as a context manager. `notes` says what could not be read; the bag is never changed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: list[str] = []
        self.topics: dict[Topic, None] = {}  # those declared so far, in order
        self._scratch = tempfile.TemporaryDirectory(prefix="hybrid_gd_")
        self._files: dict[str, Path] = {}

    def __enter__(self) -> "Bag":
        try:
            self._files = {file.name: self._readable(file) for file in self._find(self.path)}
            if not any(_magic(file) in _READERS for file in self._files.values()):
                raise InputError(
                    f"{self.path} is not a ROS 2 bag. Give a bag's folder, its metadata.yaml, or "
                    "an .mcap or .db3 file."
                )
        except (OSError, InputError) as error:
            self._scratch.cleanup()
            if isinstance(error, InputError):
                raise
            raise InputError(f"{self.path} cannot be read: {error.strerror}.") from None
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def messages(self) -> Iterator[Raw]:
        """Yield every whole message. It may still be compressed: see `expand`."""
        for name, file in self._files.items():
            try:
                if _magic(file) not in _READERS:
                    raise Damaged
                yield from _READERS[_magic(file)](file, self.topics.setdefault)
            except Damaged:
                self._note(f"{name} is cut off or damaged. What is whole in it was used.")

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _find(self, path: Path) -> list[Path]:
        if path.suffix in (".yaml", ".yml") and path.stat() and path.stem.startswith("metadata"):
            path = path.parent
        if not path.is_dir():
            return [path]
        files = [f for f in path.iterdir() if re.fullmatch(r"[^.].*\.(mcap|db3)(\.zstd)?", f.name)]
        with suppress(OSError, ValueError, yaml.YAMLError, LookupError, TypeError):
            about = yaml.safe_load((path / "metadata.yaml").read_bytes())
            for listed in about["rosbag2_bagfile_information"]["relative_file_paths"]:
                name = Path(listed).name.removesuffix(".zstd")
                if not any(file.name.removesuffix(".zstd") == name for file in files):
                    self._note(f"{name} is listed in metadata.yaml, but is not there.")
        plain = set(files)  # a file that lies there in both forms is read once
        files = [f for f in files if f.suffix != ".zstd" or f.with_suffix("") not in plain]
        return sorted(files, key=_in_order)

    def _readable(self, file: Path) -> Path:
        """Return the file, or a scratch copy where it must be expanded or recovered first."""
        copy = Path(self._scratch.name) / file.name
        if _magic(file) == _ZSTD:
            with file.open("rb") as packed, copy.open("wb") as plain, suppress(zstandard.ZstdError):
                zstandard.ZstdDecompressor().copy_stream(packed, plain)  # a cut shows on reading
            return copy
        if not journals(file):
            return file
        for part in (file, *journals(file)):
            shutil.copyfile(part, copy.with_name(part.name))
        return copy


def expand(data: bytes) -> bytes:
    """Undo compression by message. Raises ValueError where that fails."""
    if not data.startswith(_ZSTD):
        return data
    try:
        return zstandard.ZstdDecompressor().decompressobj().decompress(data)
    except zstandard.ZstdError as error:
        raise ValueError(error) from None
