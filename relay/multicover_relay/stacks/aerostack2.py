"""Aerostack2 by `motion_reference`, in whichever of trajectory and position mode its controller is."""

from as2_msgs.msg import ControllerInfo, ControlMode, PlatformInfo, PlatformStatus, TrajectoryPoint, TrajectorySetpoints
from geometry_msgs.msg import PoseStamped, TwistStamped
from sensor_msgs.msg import BatteryState

from ..adapter import Adapter, Obstacle
from ..drone import Drone
from ..messages import header, pose, vector3
from ..phase import Phase
from ..setpoint import Setpoint, Vector

# In seconds: how long one that is let go is told to rest. Its controller keeps the last reference, velocity and all.
STOPPING_TIME = 0.5


class Aerostack2(Adapter):
    def __init__(self, drone: Drone) -> None:
        super().__init__(drone)
        self._catch_up_speed = drone.settings.number("catch_up_speed", 0.5, least=0.01, most=100.0)
        self._platform = PlatformInfo()
        self._mode = ControlMode()
        self._seconds_to_stop = 0.0
        self._trajectories = drone.publisher(TrajectorySetpoints, "motion_reference/trajectory")
        self._poses = drone.publisher(PoseStamped, "motion_reference/pose")
        self._twists = drone.publisher(TwistStamped, "motion_reference/twist")
        drone.subscribe(PlatformInfo, "platform/info", self._handle_platform)
        drone.subscribe(ControllerInfo, "controller/info", self._handle_controller)
        drone.subscribe(PoseStamped, "self_localization/pose", drone.report_pose)
        drone.subscribe(BatteryState, "sensor_measurements/battery", drone.report_battery)

    def fly(self, setpoint: Setpoint) -> None:
        # Aerostack2's behaviours use the same topics, so a drone that we do not lead is left to them.
        if self.obstacle() is not None:
            self._seconds_to_stop = 0.0
        elif self._is_ours():
            self._seconds_to_stop = STOPPING_TIME
            self._send(setpoint)
        elif self._seconds_to_stop > 0:
            self._send(setpoint.at_rest())

    def obstacle(self) -> Obstacle | None:
        if not (self._platform.armed and self._platform.offboard):
            return Obstacle(f"is not armed and offboard, by {self.drone.topic('platform/info')}")
        if self._platform.status.state != PlatformStatus.FLYING:
            return Obstacle("has not taken off with Aerostack2, or is being landed by it")
        takes_positions = self._mode.control_mode in (ControlMode.TRAJECTORY, ControlMode.POSITION)
        if not (takes_positions and self._mode.yaw_mode == ControlMode.YAW_ANGLE):
            return Obstacle("is in neither trajectory nor position mode with yaw angle")
        return None

    def advance(self, seconds: float) -> None:
        if not self._is_ours():
            self._seconds_to_stop -= seconds

    def end(self) -> None:
        self._seconds_to_stop = 0.0

    def _is_ours(self) -> bool:
        is_braking = self.drone.phase in (Phase.SILENT, Phase.REFUSED) and self._seconds_to_stop > 0
        return self.drone.phase.is_led or is_braking

    def _send(self, setpoint: Setpoint) -> None:
        if self._mode.control_mode == ControlMode.TRAJECTORY:
            self._send_trajectory(setpoint)
        else:
            self._send_position(setpoint)

    def _send_trajectory(self, setpoint: Setpoint) -> None:
        reference = TrajectoryPoint(
            position=vector3(setpoint.position),
            twist=vector3(setpoint.velocity),
            acceleration=vector3(setpoint.acceleration),
            yaw_angle=setpoint.yaw,
        )
        self._trajectories.publish(TrajectorySetpoints(header=header(setpoint), setpoints=[reference]))

    def _send_position(self, setpoint: Setpoint) -> None:
        # In this mode the twist is a speed limit for each axis, and no feed-forward.
        limit = setpoint.velocity.norm() + self._catch_up_speed
        twist = TwistStamped(header=header(setpoint))
        twist.twist.linear = vector3(Vector(limit, limit, limit))
        self._twists.publish(twist)
        self._poses.publish(PoseStamped(header=header(setpoint), pose=pose(setpoint.position, setpoint.yaw)))

    def _handle_platform(self, info: PlatformInfo) -> None:
        self._platform = info

    def _handle_controller(self, info: ControllerInfo) -> None:
        self._mode = info.input_control_mode
