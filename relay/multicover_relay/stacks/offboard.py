"""What PX4 needs in Offboard mode, with or without MAVROS."""

from ..phase import Phase
from ..setpoint import Setpoint, Vector

# In metres: more than an estimate of height drifts before a parked setpoint follows it.
KEEP_DOWN = 0.5


def keep_down(setpoint: Setpoint, phase: Phase, is_landed: bool) -> Setpoint:
    """An armed PX4 takes off under a setpoint that is higher by any amount, as noise makes a parked one."""
    if is_landed and not phase.is_led:
        return setpoint.at_rest().shifted(Vector(z=-KEEP_DOWN))
    return setpoint
