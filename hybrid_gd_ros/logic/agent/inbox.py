"""The blocks that an agent has from one neighbour."""

from hybrid_gd_ros.logic.messages import Block

DEPTH = 4  # rounds kept, since a block may come before its trigger


class Inbox:
    """Takes blocks early, twice or out of order, and stays bounded."""

    def __init__(self) -> None:
        self.incarnation = 0
        self.blocks: dict[int, Block] = {}
        self.moved = -1  # the last round in which the neighbour said that its block was set anew

    def put(self, block: Block) -> None:
        """Keep a block."""
        if block.incarnation > self.incarnation:
            self.incarnation = block.incarnation
            self.blocks.clear()
        if block.reset:
            self.moved = max(self.moved, block.round)
        if block.running and not block.unasked and block.round not in self.blocks:
            self.blocks[block.round] = block
            if len(self.blocks) > DEPTH:
                del self.blocks[next(iter(self.blocks))]
