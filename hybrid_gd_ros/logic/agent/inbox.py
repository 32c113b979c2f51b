"""The blocks that an agent has from one neighbour."""

from hybrid_gd_ros.logic.messages import Block

DEPTH = 4  # rounds kept, since a block may come before its trigger


class Inbox:
    """Takes blocks early, twice or out of order, and stays bounded."""

    def __init__(self) -> None:
        self.incarnation = 0
        self.blocks: dict[int, Block] = {}
        self.offers: dict[int, Block] = {}  # those that it sent ahead of their rounds
        self.moved = -1  # the last round in which the neighbour said that its block was set anew
        self._serial = 0

    def put(self, block: Block) -> bool:
        """Keep a block. Return whether one before it went missing."""
        if block.incarnation > self.incarnation:
            self.incarnation = block.incarnation
            self._serial = block.serial
            self.blocks.clear()
            self.offers.clear()
        gap = block.serial > self._serial + 1
        self._serial = max(self._serial, block.serial)
        if block.reset:
            self.moved = max(self.moved, block.round)
        if block.reset or not block.running:
            self.offers.clear()
        kept = self.offers if block.early else self.blocks
        if block.running and not block.unasked and block.round not in kept:
            kept[block.round] = block
            if len(kept) > DEPTH:
                del kept[next(iter(kept))]
        return gap
