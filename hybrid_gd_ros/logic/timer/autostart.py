"""When a team starts without being told to."""

import math
from collections.abc import Collection

LISTENER_PATIENCE = 20.0  # [s] that a ready team waits for a monitor or recorder


class Autostart:
    """Waits for the listeners of these roles, so that they hear the run from its first round."""

    def __init__(self, *, enabled: bool, wait_for: Collection[str]) -> None:
        self.enabled = enabled
        self._awaited = set(wait_for)
        self._ready_since = math.inf

    def on_listener(self, role: str) -> None:
        """Take the word of a node that it is ready."""
        self._awaited.discard(role)

    def due(self, now: float) -> bool:
        """Tell whether to start a team that is ready at this time [s]."""
        self._ready_since = min(self._ready_since, now)
        return not self._awaited or now - self._ready_since > LISTENER_PATIENCE
