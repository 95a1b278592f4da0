"""Crazyswarm2 by `cmd_full_state`. A Crazyflie's motors run from its first setpoint on, so it gets none on standby."""

from crazyflie_interfaces.msg import FullState, Status

from ..adapter import Obstacle
from ..drone import Drone
from ..messages import header, pose, vector3
from ..phase import Phase
from ..setpoint import BadSetpoint, Setpoint
from ..settings import BadSetting
from .crazyflie import Control, Crazyflie
from .crazyflie_commander import Commander

# The radio carries thousandths in 16 bits, so a greater position, velocity or acceleration would wrap around.
RADIO_RANGE = 32.0
# In metres above the ground: a Crazyflie that is released below this lands instead of hovering.
LOWEST_HOVER = 0.15


def _check_range(setpoint: Setpoint) -> None:
    for vector in (setpoint.position, setpoint.velocity, setpoint.acceleration):
        if max(abs(vector.x), abs(vector.y), abs(vector.z)) > RADIO_RANGE:
            raise BadSetpoint(f"a Crazyflie takes nothing beyond ±{RADIO_RANGE:g} m: set an arena")


def _fault(supervisor: int) -> str | None:
    if supervisor & Status.SUPERVISOR_INFO_CAN_FLY:
        return None
    if supervisor & Status.SUPERVISOR_INFO_IS_LOCKED:
        return "is locked until a reboot"
    if supervisor & Status.SUPERVISOR_INFO_IS_TUMBLED:
        return "has tumbled"
    return "is not armed, or has crashed"


class Crazyswarm2(Crazyflie):
    def __init__(self, drone: Drone) -> None:
        self._firmware = Commander(drone)
        super().__init__(drone, self._firmware)
        # By default, the firmware's low-battery voltage and that of a full cell.
        self._empty = drone.settings.number("empty_voltage", 3.2, least=0.0, most=60.0)
        self._full = drone.settings.number("full_voltage", 4.2, least=0.0, most=60.0)
        if self._empty >= self._full:
            raise BadSetting(f"empty_voltage ({self._empty:g}) must be less than full_voltage ({self._full:g})")
        # The simulator sends no status, so none counts as good.
        self._fault: str | None = None
        self._commands = drone.publisher(FullState, "cmd_full_state")
        drone.subscribe(Status, "status", self._handle_status)

    def fly(self, setpoint: Setpoint) -> None:
        _check_range(setpoint)
        self.note_ground(setpoint)
        phase = self.drone.phase
        if self.control is Control.STREAMED and (phase.is_waiting or phase is Phase.RELEASED):
            self._let_go()
        elif self.control is Control.STREAMED or self._may_start():
            self._send(setpoint)

    def obstacle(self) -> Obstacle | None:
        if self._fault is not None:
            # A Crazyflie that arms itself is disarmed for a moment after each landing.
            return Obstacle(self._fault, is_certain=False)
        if self.control is Control.NONE and not self._firmware.is_ready():
            return Obstacle(f"could not be landed without the service {self.drone.topic('land')}", is_certain=False)
        return super().obstacle()

    def _may_start(self) -> bool:
        is_wanted = self.drone.phase.is_led and self.drone.has_live_stream
        return is_wanted and not self._firmware.is_busy() and self.obstacle() is None

    def _send(self, setpoint: Setpoint) -> None:
        command = FullState(header=header(setpoint), pose=pose(setpoint.position, setpoint.yaw))
        command.twist.linear = vector3(setpoint.velocity)
        command.acc = vector3(setpoint.acceleration)
        self._commands.publish(command)
        self.note_sent(setpoint)

    def _let_go(self) -> None:
        """Silence alone would trip the watchdog, and lock the Crazyflie until a reboot."""
        is_aloft = self._fault is None and self.height > self.ground + LOWEST_HOVER
        if self.drone.phase is Phase.RELEASED and is_aloft:
            self.drone.inform("hovers until its pilot commands it")
            self._firmware.hover(self.height)
        else:
            self.drone.inform("settles and stops its motors")
            self._firmware.land(self.height, self.ground)
        self.control = Control.NONE

    def _handle_status(self, status: Status) -> None:
        self._fault = _fault(status.supervisor_info)
        share = (status.battery_voltage - self._empty) / (self._full - self._empty)
        self.drone.report_charge(min(max(share, 0.0), 1.0), status.battery_voltage)
