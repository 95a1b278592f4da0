"""What both Crazyswarm2 adapters share: who commands a Crazyflie, and the landing when our stream ends."""

from enum import Enum, auto
from typing import TYPE_CHECKING

from ..adapter import Adapter, Obstacle
from ..drone import Drone
from ..phase import Phase
from ..setpoint import Setpoint

if TYPE_CHECKING:
    from .crazyflie_commander import Commander


class Control(Enum):
    # It is sent nothing: its motors are off, or its pilot flies it.
    NONE = auto()
    STREAMED = auto()
    # The firmware lands it, since our stream has ended.
    ABANDONED = auto()


class Crazyflie(Adapter):
    def __init__(self, drone: Drone, commander: "Commander | None") -> None:
        super().__init__(drone)
        self.control = Control.NONE
        self._commander = commander
        # The lowest z that is known to be on or above the floor.
        self.ground = drone.settings.number("ground_z", 0.0, least=-1e5, most=1e5)
        # The z of the last setpoint that it was sent.
        self.height = self.ground
        self._seconds_to_land = 0.0

    def note_ground(self, setpoint: Setpoint) -> None:
        if self.drone.phase in (Phase.STANDBY, Phase.SPARE, Phase.TAKING_OFF):
            self.ground = min(self.ground, setpoint.position.z)

    def note_sent(self, setpoint: Setpoint) -> None:
        self.control = Control.STREAMED
        self.height = setpoint.position.z

    def obstacle(self) -> Obstacle | None:
        if self.control is Control.ABANDONED:
            return Obstacle("was landed when its setpoints stopped")
        return None

    def end(self) -> None:
        if self.control is Control.STREAMED and self._commander is not None:
            self.drone.warn("lands where it is")
            self._seconds_to_land = self._commander.land(self.height, self.ground)
            self.control = Control.ABANDONED

    def advance(self, seconds: float) -> None:
        if self._commander is not None:
            self._commander.advance()
        self._seconds_to_land -= seconds
        # Until multicover knows that it is down, its setpoint may be anywhere in the air.
        is_known_down = self.drone.phase.is_waiting or self.drone.phase is Phase.RELEASED
        if self.control is Control.ABANDONED and self._seconds_to_land <= 0 and is_known_down:
            self.control = Control.NONE

    def is_busy(self) -> bool:
        return self._commander is not None and self._commander.is_busy()
