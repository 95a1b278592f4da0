"""An Aerostack2 drone whose platform does its own position control."""

import time

from as2_msgs.msg import ControllerInfo, ControlMode, PlatformInfo, PlatformStatus, TrajectorySetpoints
from geometry_msgs.msg import PoseStamped, TwistStamped
from rig import BEST_EFFORT, xyz
from sensor_msgs.msg import BatteryState

from .vehicle import Vehicle, yaw_of


class Aerostack2(Vehicle):
    def __init__(self, rig, namespace, place):
        super().__init__(rig, place)
        self.mode, self.state = ControlMode.HOVER, PlatformStatus.LANDED
        self.dropped = 0
        self._has_speed_limit = False
        self._started = int(time.time())
        node = rig.node
        self._platform = node.create_publisher(PlatformInfo, f"{namespace}/platform/info", 10)
        self._controller = node.create_publisher(ControllerInfo, f"{namespace}/controller/info", 10)
        self._poses = node.create_publisher(PoseStamped, f"{namespace}/self_localization/pose", BEST_EFFORT)
        self._batteries = node.create_publisher(BatteryState, f"{namespace}/sensor_measurements/battery", BEST_EFFORT)
        references = f"{namespace}/motion_reference"
        node.create_subscription(PoseStamped, f"{references}/pose", self._pose, BEST_EFFORT)
        node.create_subscription(TwistStamped, f"{references}/twist", self._twist, BEST_EFFORT)
        node.create_subscription(TrajectorySetpoints, f"{references}/trajectory", self._trajectory, BEST_EFFORT)

    def start(self, mode):
        """Its own take-off, and then `controller/set_control_mode`."""
        self.place = (*self.place[:2], 1.0)
        self.state, self.mode = PlatformStatus.FLYING, getattr(ControlMode, mode)

    def begin_landing(self):
        self.state = PlatformStatus.LANDING

    def _accepts(self, message, mode):
        self.commands += 1
        if message.header.frame_id != "earth" or message.header.stamp.sec < self._started:
            self.faults.append("a reference cannot be transformed")
        return self.mode == mode

    def _twist(self, message):
        if self._accepts(message, ControlMode.POSITION):
            self._has_speed_limit = min(xyz(message.twist.linear)) > 0

    def _pose(self, message):
        if self._accepts(message, ControlMode.POSITION) and self._has_speed_limit:
            self.go(xyz(message.pose.position), yaw_of(message.pose.orientation))
        else:
            self.dropped += 1

    def _trajectory(self, message):
        if self._accepts(message, ControlMode.TRAJECTORY):
            [point] = message.setpoints
            self.go(xyz(point.position), point.yaw_angle, xyz(point.twist), xyz(point.acceleration))

    def step(self):
        self._platform.publish(PlatformInfo(armed=True, offboard=True, status=PlatformStatus(state=self.state)))
        mode = ControlMode(control_mode=self.mode, yaw_mode=ControlMode.YAW_ANGLE)
        self._controller.publish(ControllerInfo(input_control_mode=mode))
        self._poses.publish(self.pose("earth"))
        self._batteries.publish(BatteryState(percentage=0.5))
