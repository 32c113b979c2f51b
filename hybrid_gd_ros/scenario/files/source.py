"""Where a scenario's files come from, and what was read from them."""

import base64
import gzip
import hashlib
import io
import re
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path

import yaml

from hybrid_gd_ros.common.errors import DataError, InputError
from hybrid_gd_ros.common.sizes import MAX_FILE_BYTES
from hybrid_gd_ros.problem.rules import RULES
from hybrid_gd_ros.scenario.files import documents

BUNDLE_FORMAT = 1


def _require_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise DataError(f"is larger than the limit of {MAX_FILE_BYTES >> 20} MB", "Shrink it")


def unzipped(data: bytes) -> bytes:
    """Undo gzip, if it was used."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    whole = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            while part := stream.read(2**20):
                _require_size(whole.tell() + len(part))
                whole.write(part)
    except (OSError, EOFError, zlib.error) as error:
        raise DataError(f"is a damaged gzip file ({error})", "Fetch or save it again") from None
    if (data := whole.getvalue())[257:262] == b"ustar":
        raise DataError("is a tar archive", "Unpack it, and give the file inside")
    return data


def read_file(path: Path) -> bytes:
    """Return a file's bytes, or raise DataError."""
    try:
        _require_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise DataError(
            f"cannot be read ({error.strerror}: {path})",
            "Check the path; paths in a scenario are relative to its file",
        ) from None


@dataclass
class Source:
    """A scenario's text and data files.

    `folder` is None for a scenario from a bag or a topic, which may neither read the disk
    nor import code.
    """

    name: str
    text: str
    folder: Path | None
    files: dict[str, bytes] = field(default_factory=dict)
    rules: int = RULES
    changes: tuple[str, ...] = ()  # the `--set`s that `text` has and the file on the disk lacks
    on_disk: str = ""  # the text whose lines an error may name
    warnings: list[str] = field(default_factory=list)  # of what may have been misread
    _parsed: dict[str, bytes] = field(default_factory=dict)

    def under(self, rules: int) -> "Source":
        """Return the same files, to be read anew under these rules."""
        return replace(self, rules=rules, warnings=[], _parsed={})

    def line_of(self, key: str) -> int | None:
        """Return where a key stands in the file, unless a `--set` may have put it there."""
        section = re.split(r"[.\[]", key)[0]
        if any(re.split(r"[.=]", change)[0] == section for change in self.changes):
            return None
        return documents.line_of(self.on_disk, key)

    def read(self, name: str) -> bytes:
        """Return a data file, and keep it for the bundle."""
        if name not in self.files:
            if self.folder is None:
                raise DataError("is not among the recorded files", "Pass the file with --scenario")
            self.files[name] = read_file(self._path(name))
        return self.files[name]

    def reads(self, path: Path) -> bool:
        """Tell whether a file on the disk is one of the data files."""
        return (
            bool(self.folder)
            and path.exists()
            and any(map(path.samefile, map(self._path, self.files)))
        )

    def _path(self, name: str) -> Path:
        return Path(self.folder or "", Path(name.replace("\\", "/")).expanduser())

    def note(self, key: str, parsed: bytes) -> None:
        """Count a parsed input towards the fingerprint."""
        self._parsed[key] = hashlib.sha256(parsed).digest()

    def fingerprint(self) -> str:
        """Digest the parsed inputs. Comments, key order, spelling and encoding do not count."""
        digest = hashlib.sha256()
        for key in sorted(self._parsed):
            digest.update(key.encode() + self._parsed[key])
        return digest.hexdigest()[:12]

    def bundle(self) -> str:
        """Pack the text and the files into one YAML document."""
        files = {name: base64.b64encode(data).decode() for name, data in self.files.items()}
        name = Path(self.name).name
        document = {"format": BUNDLE_FORMAT, "name": name, "text": self.text, "files": files}
        return yaml.dump(document, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper))

    @classmethod
    def unbundle(cls, bundle: str) -> "Source":
        """Unpack what `bundle` made, or raise InputError."""
        try:
            document = yaml.load(bundle, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
            version = document["format"]
            if version == BUNDLE_FORMAT:
                files = {name: base64.b64decode(data) for name, data in document["files"].items()}
                return cls(str(document["name"]), str(document["text"]), None, files)
        except (yaml.YAMLError, LookupError, TypeError, ValueError, AttributeError):
            raise InputError("The recorded scenario is damaged. Pass --scenario.") from None
        raise InputError(f"The recorded scenario has format {version}. Upgrade hybrid_gd_ros.")
