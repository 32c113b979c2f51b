"""A table of a message's fields, which both writes them as `key=value` words and reads them."""

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any, Generic, NamedTuple, TypeVar

from hybrid_gd_ros.descent.team import Team

_Message = TypeVar("_Message")
Words = dict[str, str]


class Codec(NamedTuple):
    """Turns a value into text and back. `read` raises ValueError or LookupError."""

    write: Callable[..., str]
    read: Callable[..., Any]
    needs_team: bool = False  # both take the team too; a heartbeat's get None


class Word:
    """A row of a table: a field that travels as `key=text`."""

    def __init__(
        self,
        key: str,
        codec: Codec,
        field: str = "",
        *,
        required: bool = False,
        when: Callable[[Any], Any] = bool,
    ) -> None:
        """Describe the word.

        Args:
            key: One that ends in a dot stands for a word for each robot in a dict: `life.r2=1`.
            codec: Of the field's value.
            field: Its name, if that is not the key. Several, between spaces, travel as a tuple.
            required: It is always written, and a message without it is malformed.
            when: Tells whether a value needs the word. Without the word, a field has its default.
        """
        self.key, self.required, self.when = key, required, when
        self.write, self.read, self.needs_team = codec
        self.field, *self.others = (field or key).split()
        self.value: Callable[[Any], Any] = attrgetter(self.field, *self.others)
        self.per_robot = key.endswith(".")


class Part(NamedTuple):
    """A row of a table: a field with a table of its own, whose words stand among the others."""

    field: str
    table: "Table[Any]"


class Table(Generic[_Message]):
    """The words of one kind of message, in the order in which they are written."""

    def __init__(self, build: Callable[..., _Message], *rows: Word | Part) -> None:
        """Take the message's class, and a row for each field that travels as text."""
        self._build, self.rows = build, rows
        own = [row for row in rows if isinstance(row, Word)]
        self._own = {row.key: row for row in own if not row.per_robot}
        self._per_robot = {row.key: row for row in own if row.per_robot}
        self._parts = [row for row in rows if isinstance(row, Part)]
        self.required = {row.key for row in own if row.required}
        self.keys: set[str] = set(self._own).union(*(part.table.keys for part in self._parts))
        self._signs = self.required or self.keys  # one of these shows that a part is there

    def write(self, message: _Message, team: Team | None = None) -> Words:
        """Return a message's words."""
        words: Words = {}
        for row in self.rows:
            if isinstance(row, Word):
                value = row.value(message)
                if not (row.required or row.when(value)):
                    continue
                if row.per_robot and team:
                    words.update((row.key + team.names[r], row.write(v)) for r, v in value.items())
                else:
                    words[row.key] = row.write(value, team) if row.needs_team else row.write(value)
            elif part := getattr(message, row.field):
                words.update(row.table.write(part, team))
        return words

    def read(self, words: Mapping[str, str], team: Team | None = None, **fields: Any) -> _Message:
        """Build a message from its words and any other fields. Unknown keys are ignored.

        Raises:
            ValueError, LookupError: A word is missing or malformed.
        """
        if not words.keys() >= self.required:
            raise KeyError(self.required - words.keys())
        for key in self._own.keys() & words.keys():
            row = self._own[key]
            value = row.read(words[key], team) if row.needs_team else row.read(words[key])
            if row.others:
                fields.update(zip((row.field, *row.others), value, strict=True))
            else:
                fields[row.field] = value
        for field, table in self._parts:
            if not table._signs.isdisjoint(words):
                fields[field] = table.read(words, team)
        if self._per_robot and team:
            for key, text in words.items():
                kind, dot, name = key.partition(".")
                if dot and (each := self._per_robot.get(kind + dot)):
                    fields.setdefault(each.field, {})[team.index[name]] = each.read(text)
        return self._build(**fields)
