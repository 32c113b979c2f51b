"""What an agent that may be quiet has sent, and what it has kept to itself."""

from hybrid_gd_ros.descent.schedule import MOST_QUIET
from hybrid_gd_ros.logic.messages import Block, Trigger


class Trail:
    """Keeps the blocks of the rounds in which a robot is quiet, for its next message to carry.

    No robot steps on them. They let a bag hold the whole run.
    """

    def __init__(self, robot: int) -> None:
        self._robot = robot
        self._sent: Block | None = None  # in its last turn to talk
        self._offered: Block | None = None  # ahead of its round, and not yet named by a trigger
        self._unsent: list[Block] = []

    def held(self, trigger: Trigger) -> Block | None:
        """Return the block of its own that the team holds in a round, if it may step on that.

        It must have sent that block, and no later one that has yet to be named.
        """
        wanted = trigger.quiet.get(self._robot, trigger.round)
        if self._offered or not self._sent or self._sent.round != wanted:
            return None
        return self._sent

    def offer(self, block: Block) -> Block:
        """Return the message that sends a block ahead of its round."""
        self._offered = block._replace(early=True)
        trail = tuple(self._unsent)
        self._unsent.clear()
        return self._offered._replace(trail=trail)

    def outgoing(self, block: Block, trigger: Trigger, *, asks: bool) -> Block | None:
        """Return the message that answers a trigger, or None while the robot stays quiet.

        Args:
            block: The robot's state at that trigger.
            trigger: It says whether this is the robot's turn.
            asks: Whether it lacks a held block. Then it speaks unasked, to have that sent again.
        """
        trail = tuple(self._unsent)
        if not block.running:
            self._offered = None
            return block._replace(trail=trail)
        if self._offered and self._offered.round == trigger.quiet.get(self._robot, trigger.round):
            self._sent, self._offered = self._offered, None
        if self._robot in trigger.early and not self.held(trigger):  # it has been moved since
            block = block._replace(unasked=True)
        elif self._robot in trigger.quiet:
            block = block._replace(unasked=True)
            if block.account and not (asks or block.reset or len(trail) >= MOST_QUIET):
                self._unsent.append(block)
                return None
        else:
            self._sent, self._offered = block, None
        self._unsent.clear()
        return block._replace(trail=trail)

    def forget_held(self) -> None:
        """Note that the block was set anew, so that the one which it sent no longer counts."""
        self._sent = self._offered = None
