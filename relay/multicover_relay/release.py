"""When a drone is released, so that multicover keeps the others clear of it instead of steering it."""

from .adapter import Obstacle
from .phase import Phase

# In seconds. A stack reports about once a second, so `~/takeoff` can come before the news that a drone is armed.
GRACE = 3.0


class ReleaseWatch:
    def __init__(self) -> None:
        self._has_obeyed = False
        self._obstructed = 0.0

    def advance(self, seconds: float, phase: Phase, obstacle: Obstacle | None) -> bool:
        """Returns whether the drone must be released now."""
        is_faulty = phase in (Phase.SILENT, Phase.REFUSED)
        # A faulty drone would be led again as soon as it recovers.
        matters = phase.is_led or (is_faulty and self._has_obeyed)
        if not matters or obstacle is None:
            self._has_obeyed = matters
            self._obstructed = 0.0
            return False
        self._obstructed += seconds
        return (self._has_obeyed and obstacle.is_certain) or self._obstructed >= GRACE
