"""PX4 by its own DDS topics."""

import math
import time

from geometry_msgs.msg import PoseStamped
from px4_msgs.msg import (
    BatteryStatus,
    OffboardControlMode,
    TrajectorySetpoint,
    VehicleLandDetected,
    VehicleLocalPosition,
    VehicleStatus,
)

from .. import messages
from ..adapter import Adapter, Obstacle
from ..drone import Drone
from ..setpoint import Setpoint, Vector
from .offboard import LandingGuess, keep_down
from .px4_resets import LARGEST_JUMP, Estimate, Resets

# In seconds: how long a topic may stay silent at the start before that is worth a warning.
CONNECTING_TIME = 5.0
MICROSECONDS = 10**6
UNUSED = math.nan


def _topic(name: str, kind: type) -> str:
    version = getattr(kind, "MESSAGE_VERSION", 0)
    return f"fmu/{name}_v{version}" if version > 0 else f"fmu/{name}"


POSITION_TOPIC = _topic("out/vehicle_local_position", VehicleLocalPosition)
STATUS_TOPIC = _topic("out/vehicle_status", VehicleStatus)


def _ned(enu: Vector) -> list[float]:
    return [enu.y, enu.x, -enu.z]


def _enu(north: float, east: float, down: float) -> Vector:
    return Vector(float(east), float(north), -float(down))


def _other_yaw(yaw: float) -> float:
    """From ENU to NED, or back."""
    return math.remainder(math.pi / 2 - yaw, math.tau)


def _estimate(message: VehicleLocalPosition) -> Estimate:
    return Estimate(
        position=_enu(message.x, message.y, message.z),
        yaw=_other_yaw(message.heading),
        xy_resets=message.xy_reset_counter,
        z_resets=message.z_reset_counter,
        yaw_resets=message.heading_reset_counter,
        jump=_enu(message.delta_xy[0], message.delta_xy[1], message.delta_z),
        yaw_jump=-message.delta_heading,
    )


class Px4(Adapter):
    def __init__(self, drone: Drone) -> None:
        super().__init__(drone)
        self._status: VehicleStatus | None = None
        self._landing = LandingGuess()
        self._resets = Resets()
        # PX4's clock less ours, in seconds. It discards what seems old by its own, which may be a simulator's.
        self._clock_offset: float | None = None
        self._age = 0.0
        self._modes = drone.publisher(OffboardControlMode, _topic("in/offboard_control_mode", OffboardControlMode))
        self._setpoints = drone.publisher(TrajectorySetpoint, _topic("in/trajectory_setpoint", TrajectorySetpoint))
        drone.subscribe(VehicleLocalPosition, POSITION_TOPIC, self._handle_position)
        drone.subscribe(VehicleStatus, STATUS_TOPIC, self._handle_status)
        drone.subscribe(
            VehicleLandDetected, _topic("out/vehicle_land_detected", VehicleLandDetected), self._handle_land
        )
        drone.subscribe(BatteryStatus, _topic("out/battery_status", BatteryStatus), self._handle_battery)

    def fly(self, setpoint: Setpoint) -> None:
        if self._clock_offset is None or self._status is None:
            return
        stamp = round((time.monotonic() + self._clock_offset) * MICROSECONDS)
        self._modes.publish(OffboardControlMode(timestamp=stamp, position=True))
        # PX4's own modes use the same topic, and it would obey both.
        if not self._is_offboard():
            return
        setpoint = keep_down(self._resets.command(setpoint), self.drone.phase, self._landing.is_landed())
        command = TrajectorySetpoint(
            timestamp=stamp,
            position=_ned(setpoint.position),
            velocity=_ned(setpoint.velocity),
            acceleration=_ned(setpoint.acceleration),
            jerk=[UNUSED] * 3,
            yaw=_other_yaw(setpoint.yaw),
            yawspeed=UNUSED,
        )
        self._setpoints.publish(command)

    def obstacle(self) -> Obstacle | None:
        if not self._is_offboard():
            return Obstacle("is not in Offboard mode")
        if not self._is_armed():
            return Obstacle("is not armed")
        if self._resets.is_lost:
            return Obstacle(f"has reset its position by more than {LARGEST_JUMP:g} m")
        return None

    def advance(self, seconds: float) -> None:
        self._resets.advance(seconds)
        self._age += seconds
        if self._age >= CONNECTING_TIME and (self._clock_offset is None or self._status is None):
            topic = self.drone.topic(POSITION_TOPIC if self._clock_offset is None else STATUS_TOPIC)
            self.drone.warn(f"sends nothing on {topic}: check its namespace, and that px4_msgs is of its PX4 release")

    def _is_offboard(self) -> bool:
        return self._status is not None and self._status.nav_state == VehicleStatus.NAVIGATION_STATE_OFFBOARD

    def _is_armed(self) -> bool:
        return self._status is not None and self._status.arming_state == VehicleStatus.ARMING_STATE_ARMED

    def _handle_status(self, status: VehicleStatus) -> None:
        self._status = status
        self._landing.hear_arming(is_disarmed=not self._is_armed())

    def _handle_land(self, detected: VehicleLandDetected) -> None:
        self._landing.hear_detector(detected.landed)

    def _handle_position(self, message: VehicleLocalPosition) -> None:
        self._clock_offset = message.timestamp / MICROSECONDS - time.monotonic()
        is_finite = all(math.isfinite(value) for value in (message.x, message.y, message.z, message.heading))
        if not (message.xy_valid and message.z_valid and is_finite):
            self.drone.warn("has no valid position estimate, so its poses are withheld")
            return
        position, yaw = self._resets.observe(_estimate(message), self._is_offboard() and self._is_armed())
        self._landing.hear_height(position.z)
        # With no frame, it counts as the one that multicover expects of this drone.
        report = PoseStamped(pose=messages.pose(position, yaw))
        report.header.stamp = messages.time(message.timestamp * (messages.NANOSECONDS // MICROSECONDS))
        self.drone.report_pose(report)

    def _handle_battery(self, battery: BatteryStatus) -> None:
        is_known = battery.connected and battery.remaining >= 0
        self.drone.report_charge(battery.remaining if is_known else math.nan, battery.voltage_v)
