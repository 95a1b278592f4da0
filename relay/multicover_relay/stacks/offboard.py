"""What PX4 needs in Offboard mode, with or without MAVROS."""

from ..phase import Phase
from ..setpoint import Setpoint, Vector

# In metres: more than an estimate of height drifts before a parked setpoint follows it.
KEEP_DOWN = 0.5
# In metres: a vehicle whose height has changed by more since it was armed has left the ground.
LIFTED = 0.5


def keep_down(setpoint: Setpoint, phase: Phase, is_landed: bool) -> Setpoint:
    """An armed PX4 takes off under a setpoint that is higher by any amount, as noise makes a parked one."""
    if is_landed and not phase.is_led:
        return setpoint.at_rest().shifted(Vector(z=-KEEP_DOWN))
    return setpoint


class LandingGuess:
    """Whether PX4 stands on the ground. Older releases do not publish their land detector."""

    def __init__(self) -> None:
        self._detected: bool | None = None
        self._is_disarmed = False
        # Where it was last disarmed, unless it has left that height since.
        self._parked_z: float | None = None

    def is_landed(self) -> bool:
        if self._is_disarmed:
            return True
        if self._detected is not None:
            return self._detected
        return self._parked_z is not None

    def hear_detector(self, is_landed: bool) -> None:
        self._detected = is_landed

    def hear_arming(self, is_disarmed: bool) -> None:
        self._is_disarmed = is_disarmed

    def hear_height(self, z: float) -> None:
        if self._is_disarmed:
            self._parked_z = z
        elif self._parked_z is not None and abs(z - self._parked_z) > LIFTED:
            self._parked_z = None
