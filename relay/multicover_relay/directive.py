"""A directive, which is what the node asks of one drone on one tick, and the filter that drops late directives."""

import math
from dataclasses import dataclass
from enum import Enum

from .setpoint import Setpoint, Vector

# The delay, in seconds, at which a message from the node is too old to obey. The relay drops a message that took at
# least this much longer to arrive than the quickest one did. After a silence of the same length, the relay holds its
# drones at rest, and accepts directives from another process of the node. The time is short because a Crazyflie levels
# out after 0.5 s without a setpoint, and ArduCopter flies on at its last velocity.
LATE = 0.25
# An upper bound on how fast the clocks of two computers drift apart, in seconds per second. The relay allows for this
# much drift when it judges whether a message from the node is late.
DRIFT = 1e-3


class Action(Enum):
    """What the relay may do with a directive's setpoint. msg/Directive.msg describes each value."""

    NONE = 0
    RELEASE = 1
    STOP = 2
    KEEP = 3
    STEER = 4
    FLY = 5


@dataclass(frozen=True)
class Limit:
    """The node's limits on speed (m/s) and acceleration (m/s²), for either horizontal or vertical motion."""

    speed: float = math.inf
    acceleration: float = math.inf


@dataclass(frozen=True)
class Tick:
    """The fields of a DirectiveArray message that apply to all drones. msg/DirectiveArray.msg describes them."""

    run: int
    uptime: float
    horizontal: Limit = Limit()
    vertical: Limit = Limit()


@dataclass(frozen=True)
class Directive:
    tick: Tick
    action: Action
    setpoint: Setpoint
    # The drone's measured position, or None if the node has no fresh pose of the drone.
    pose: Vector | None = None
    # The lowest z at which the ground under the drone might lie: the floor, its pad, or the place where it took off.
    ground: float = 0.0
    is_airborne: bool = False
    is_pressed_down: bool = False


class Feed:
    """Decides which of the node's messages the relay obeys.

    `Tick.run` identifies one process of the node. This class obeys one such process at a time, and changes to another
    only after the present one has been silent for LATE seconds.

    It also drops a message whose way to the relay took at least LATE seconds longer than that of the quickest message.
    Because it compares only delays with each other, the clocks of the node and the relay need not agree.
    """

    def __init__(self) -> None:
        self._run: int | None = None
        self._heard = -math.inf
        # The least value so far of a message's arrival time minus the node's uptime in that message, in seconds. It
        # belongs to the message that arrived quickest. It may grow by DRIFT each second, so that drifting clocks do not
        # make every message look late.
        self._offset = math.inf

    def accepts(self, tick: Tick, now: float) -> bool:
        silence = now - self._heard
        if tick.run != self._run:
            if silence < LATE:
                return False
            self._run = tick.run
            self._offset = math.inf
        self._heard = now
        offset = now - tick.uptime
        self._offset = min(offset, self._offset + DRIFT * silence)
        return offset - self._offset < LATE
