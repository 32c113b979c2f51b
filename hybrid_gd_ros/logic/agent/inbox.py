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

    def put(self, block: Block) -> None:
        """Keep a block."""
        if block.incarnation > self.incarnation:
            self.incarnation = block.incarnation
            self.blocks.clear()
            self.offers.clear()
        if block.reset:
            self.moved = max(self.moved, block.round)
        if block.reset or not block.running:
            self.offers.clear()
        kept = self.offers if block.early else self.blocks
        if block.running and not block.unasked and block.round not in kept:
            kept[block.round] = block
            if len(kept) > DEPTH:
                del kept[next(iter(kept))]
