"""How a quiet robot's trail travels.

A trail's word says what the robot did before each of its entries, such as
`step*7,waited:r2+r3,step@2`. `*7` repeats an entry, and `@2` says that the robot then missed two
triggers. The entries' numbers stand in the JointState's `effort`: for each, the block, and after it
the point in the team frame if the entry has a `^`. Readers raise ValueError or LookupError.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from hybrid_gd_ros.descent.marks import Mark
from hybrid_gd_ros.descent.schedule import MOST_QUIET
from hybrid_gd_ros.descent.team import Team
from hybrid_gd_ros.logic.messages import Account, Block
from hybrid_gd_ros.logic.step.intent import Intent
from hybrid_gd_ros.logic.wire.codecs import read_robot, robot_text
from hybrid_gd_ros.logic.wire.fields import LARGEST

_ENTRY = re.compile(
    r"(?P<mark>\w+)(?::(?P<waited>[\w+]+))?(?:@(?P<missed>\d+))?(?P<point>\^)?(?:\*(?P<count>\d+))?"
)


def trail_word(trail: Sequence[Block], team: Team) -> str:
    """Write all of a trail but its numbers."""
    runs = ((text, len(list(run))) for text, run in groupby(_entry(b, team) for b in trail))
    return ",".join(text if count == 1 else f"{text}*{count}" for text, count in runs)


def _entry(block: Block, team: Team) -> str:
    account = block.account
    assert account
    text = account.mark.name.lower()
    if account.waited:
        text += ":" + "+".join(robot_text(robot, team) for robot in account.waited)
    if missed := block.round - 1 - account.round:
        text += f"@{missed}"
    return text if block.intent.point is None else f"{text}^"


def trail_numbers(trail: Sequence[Block]) -> list[float]:
    """Return a trail's numbers."""
    numbers = []
    for block in trail:
        numbers += block.x.tolist()
        if (point := block.intent.point) is not None:
            numbers += [point.real, point.imag]
    return numbers


def trail_pieces(trail: Sequence[Block], team: Team, room: int) -> list[Block]:
    """Cut a trail into past blocks, each with a trail of its own and within `room` [bytes]."""
    pieces: list[list[Block]] = []
    left = 0
    for block in trail:
        size = len(_entry(block, team)) + 1 + 8 * len(trail_numbers([block]))
        if size > left:
            pieces.append([])
            left = room
        pieces[-1].append(block)
        left -= size
    return [_past(piece[-1])._replace(trail=tuple(piece[:-1])) for piece in pieces]


def _past(block: Block) -> Block:
    """Keep no more of a block than a trail does."""
    assert block.account
    account = replace(block.account, delay=None, fault="")
    return block._replace(account=account, intent=Intent(point=block.intent.point), past=True)


def read_trail(word: str, numbers: Sequence[float], block: Block, team: Team) -> tuple[Block, ...]:
    """Read the trail that came with a block. It ends in the round that the block accounts for."""
    if not (block.account and all(abs(number) < LARGEST for number in numbers)):
        raise ValueError(word)
    rest = list(numbers)
    trail = []
    number = block.account.round
    for entry in reversed(_entries(word)):
        point = None
        if entry["point"]:
            y, x = rest.pop(), rest.pop()
            point = complex(x, y)
        position = np.array([rest.pop() for _ in block.x][::-1], dtype=float)
        waited = tuple(
            read_robot(name, team) for name in (entry["waited"] or "").split("+") if name
        )
        before = number - 1 - int(entry["missed"] or 0)
        account = Account(before, Mark[entry["mark"].upper()], waited)
        past = Block(block.run, block.incarnation, 0, number, True, position, account=account)
        trail.append(past._replace(intent=Intent(point=point), unasked=True))
        number = before
    if rest or number < 0:
        raise ValueError(word)
    return tuple(reversed(trail))


def _entries(word: str) -> list[re.Match[str]]:
    entries: list[re.Match[str]] = []
    for text in word.split(","):
        entry = _ENTRY.fullmatch(text)
        if not entry or len(entries) + int(entry["count"] or 1) > MOST_QUIET:
            raise ValueError(text)
        entries += [entry] * int(entry["count"] or 1)
    return entries
