"""Crazyswarm2 by `cmd_position`: every setpoint is passed on, whatever the phase. Hardware only."""

import math
from typing import TYPE_CHECKING

from crazyflie_interfaces.msg import Position

from ..drone import Drone
from ..messages import header
from ..setpoint import Setpoint
from .crazyflie import Control, Crazyflie

if TYPE_CHECKING:
    from .crazyflie_commander import Commander


def _commander(drone: Drone) -> "Commander | None":
    """Positions need nothing but their own message type."""
    try:
        from .crazyflie_commander import Commander
    except ImportError as error:
        drone.warn(f"cannot be landed when its setpoints stop: {error}")
        return None
    return Commander(drone)


class Crazyswarm2Positions(Crazyflie):
    FEEDS_FORWARD = False

    def __init__(self, drone: Drone) -> None:
        super().__init__(drone, _commander(drone))
        self._commands = drone.publisher(Position, "cmd_position")

    def fly(self, setpoint: Setpoint) -> None:
        self.note_ground(setpoint)
        if self.control is Control.ABANDONED:
            return
        at = setpoint.position
        command = Position(header=header(setpoint), x=at.x, y=at.y, z=at.z, yaw=math.degrees(setpoint.yaw))
        self._commands.publish(command)
        self.note_sent(setpoint)
