"""PX4 on its own DDS topics: NED, a clock that starts at boot, and an estimate that can be reset."""

import math
import time

from px4_msgs.msg import (
    BatteryStatus,
    OffboardControlMode,
    TrajectorySetpoint,
    VehicleLandDetected,
    VehicleLocalPosition,
    VehicleStatus,
)
from rig import BEST_EFFORT

from . import autopilots

# In seconds. Far more than any delay, and far less than a stamp in other units or on another clock is off.
UPTIME, STAMP_TOLERANCE = 1000, 100


def swap(vector):
    """From ENU to NED, or back."""
    return float(vector[1]), float(vector[0]), -float(vector[2])


class Px4(autopilots.Px4):
    def __init__(self, rig, namespace):
        super().__init__(rig)
        self._boot = time.monotonic() - UPTIME
        # How far north of the truth the estimate is, the last jump of that, and the number of jumps.
        self._error, self._jump, self._resets = 0.0, 0.0, 0
        # For the time in which a vehicle with mass would hardly move.
        self.is_held = False

        def topic(name, kind):
            version = getattr(kind, "MESSAGE_VERSION", 0)
            return f"{namespace}/fmu/{name}" + (f"_v{version}" if version else "")

        outputs = {
            VehicleLocalPosition: "vehicle_local_position",
            VehicleStatus: "vehicle_status",
            VehicleLandDetected: "vehicle_land_detected",
            BatteryStatus: "battery_status",
        }
        self._publishers = {
            kind: rig.node.create_publisher(kind, topic(f"out/{name}", kind), BEST_EFFORT)
            for kind, name in outputs.items()
        }
        for kind, name, handle in [
            (OffboardControlMode, "offboard_control_mode", self._mode),
            (TrajectorySetpoint, "trajectory_setpoint", self._setpoint),
        ]:
            rig.node.create_subscription(kind, topic(f"in/{name}", kind), handle, BEST_EFFORT)

    def _now(self):
        return round((time.monotonic() - self._boot) * 1e6)

    def _is_recent(self, message):
        return abs(message.timestamp - self._now()) < STAMP_TOLERANCE * 1e6

    def _mode(self, message):
        if message.position and self._is_recent(message):
            self.hear_signal()

    def _setpoint(self, message):
        if not (self._is_recent(message) and all(map(math.isnan, [*message.jerk, message.yawspeed]))):
            self.faults.append("wrong stamp, or an unused field is not NaN")
        if self.is_held:
            return
        east, north, up = swap(message.position)
        yaw = math.pi / 2 - message.yaw
        self.obey((east, north - self._error, up), yaw, swap(message.velocity), swap(message.acceleration))

    def reset_estimate(self, north):
        self._error += north
        self._jump = north
        self._resets += 1

    def step(self):
        self.check_signal()
        north, east, down = swap(self.place)
        position = VehicleLocalPosition(
            timestamp=self._now(),
            xy_valid=self.is_valid,
            z_valid=True,
            x=north + self._error,
            y=east,
            z=down,
            heading=math.pi / 2 - self.yaw,
            delta_xy=[self._jump, 0.0],
            xy_reset_counter=self._resets,
        )
        status = VehicleStatus(nav_state=VehicleStatus.NAVIGATION_STATE_POSCTL)
        if self.mode == "OFFBOARD":
            status.nav_state = VehicleStatus.NAVIGATION_STATE_OFFBOARD
        if self.is_armed:
            status.arming_state = VehicleStatus.ARMING_STATE_ARMED
        battery = BatteryStatus(connected=True, remaining=0.5)
        for message in (position, status, VehicleLandDetected(landed=self.is_landed), battery):
            self._publishers[type(message)].publish(message)
