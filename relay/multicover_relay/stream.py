"""One drone's stream of setpoints, and what stands in for it when it stops."""

from .setpoint import Setpoint

# In seconds. A Crazyflie levels out after twice this, and ArduPilot flies on at the last velocity meanwhile.
LATE_AFTER = 0.25
# In seconds: how long a relay that is being stopped lets its drones brake.
BRAKING_TIME = 0.5


class Stream:
    def __init__(self, timeout: float) -> None:
        self.is_closed = False
        self._timeout = timeout
        self._last: Setpoint | None = None
        self._silence = 0.0

    @property
    def has_setpoint(self) -> bool:
        """False before it begins and after it has ended."""
        return self._last is not None

    def accept(self, setpoint: Setpoint) -> None:
        self._last = setpoint
        self._silence = 0.0

    def close(self) -> None:
        self.is_closed = True
        self._silence = 0.0
        self._timeout = BRAKING_TIME

    def advance(self, seconds: float) -> Setpoint | None:
        """Returns what to fly while setpoints are late: the last one, which is clear of the others' last ones."""
        self._silence += seconds
        if self._silence >= self._timeout:
            self._last = None
        is_late = self.is_closed or self._silence >= LATE_AFTER
        if self._last is None or not is_late:
            return None
        return self._last.at_rest()
