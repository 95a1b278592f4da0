"""PX4 and ArduCopter behind MAVROS, by `setpoint_raw/local`."""

import math

from geometry_msgs.msg import PoseStamped
from mavros_msgs.msg import EstimatorStatus, ExtendedState, PositionTarget, State
from sensor_msgs.msg import BatteryState

from ..adapter import Adapter, Obstacle
from ..drone import Drone
from ..messages import header, point, vector3
from ..setpoint import Setpoint
from .arducopter import ArduCopter
from .offboard import LandingGuess, keep_down

# ArduCopter has no mode by these names, nor one that begins with "AUTO.".
PX4_MODES = ("MANUAL", "STABILIZED", "ALTCTL", "POSCTL", "OFFBOARD")


class Mavros(Adapter):
    NAMESPACE = "{name}/mavros"

    def __init__(self, drone: Drone) -> None:
        super().__init__(drone)
        self._state = State()
        # Until a mode shows that it is PX4, it is treated as ArduCopter, which is sent nothing outside GUIDED.
        self._arducopter: ArduCopter | None = ArduCopter(drone)
        self._landing = LandingGuess()
        # Only PX4 tells MAVROS, so an estimate counts as valid until then.
        self._has_position = True
        self._z = math.nan
        self._batteries: dict[str, BatteryState] = {}
        self._targets = drone.publisher(PositionTarget, "setpoint_raw/local")
        drone.subscribe(State, "state", self._handle_state)
        drone.subscribe(ExtendedState, "extended_state", self._handle_extended_state)
        drone.subscribe(EstimatorStatus, "estimator_status", self._handle_estimator)
        drone.subscribe(PoseStamped, "local_position/pose", self._handle_pose)
        drone.subscribe(BatteryState, "battery", self._handle_battery)

    def fly(self, setpoint: Setpoint) -> None:
        if self._arducopter is None:
            # PX4 enters OFFBOARD only while targets come, and ignores them in other modes.
            self._send(keep_down(setpoint, self.drone.phase, self._landing.is_landed()))
        elif (target := self._arducopter.target(setpoint)) is not None:
            self._send(target)

    def obstacle(self) -> Obstacle | None:
        if not self._state.connected:
            return Obstacle(f"is not connected, by {self.drone.topic('state')}")
        mode = "OFFBOARD" if self._arducopter is None else "GUIDED"
        if self._state.mode != mode:
            return Obstacle(f"is in {self._state.mode} instead of {mode}")
        if not self._state.armed:
            return Obstacle("is not armed")
        return None

    def advance(self, seconds: float) -> None:
        if self._arducopter is not None:
            self._arducopter.advance(seconds, self._state, self._z)

    def end(self) -> None:
        if self._arducopter is not None:
            self._arducopter.end()

    def _send(self, setpoint: Setpoint) -> None:
        # MAVROS takes ENU under the name of MAVLink's frame, and converts it.
        target = PositionTarget(
            header=header(setpoint),
            coordinate_frame=PositionTarget.FRAME_LOCAL_NED,
            type_mask=PositionTarget.IGNORE_YAW_RATE,
            position=point(setpoint.position),
            velocity=vector3(setpoint.velocity),
            acceleration_or_force=vector3(setpoint.acceleration),
            yaw=setpoint.yaw,
        )
        self._targets.publish(target)

    def _handle_state(self, state: State) -> None:
        self._state = state
        self._landing.hear_arming(is_disarmed=state.connected and not state.armed)
        if state.mode in PX4_MODES or state.mode.startswith("AUTO."):
            self._arducopter = None

    def _handle_extended_state(self, state: ExtendedState) -> None:
        self._landing.hear_detector(state.landed_state == ExtendedState.LANDED_STATE_ON_GROUND)

    def _handle_estimator(self, status: EstimatorStatus) -> None:
        self._has_position = status.pos_horiz_rel_status_flag or status.pos_horiz_abs_status_flag

    def _handle_pose(self, pose: PoseStamped) -> None:
        if not self._has_position:
            self.drone.warn("has no valid position estimate, so its poses are withheld")
            return
        self._z = pose.pose.position.z
        self._landing.hear_height(self._z)
        self.drone.report_pose(pose)

    def _handle_battery(self, battery: BatteryState) -> None:
        # All of a vehicle's batteries share the topic, and taking turns would hide that one stays low.
        if not battery.location:
            # The summary, which MAVROS may stop sending once it hears of single batteries.
            self.drone.report_battery(battery)
            return
        if battery.percentage >= 0:
            self._batteries[battery.location] = battery
        else:
            self._batteries.pop(battery.location, None)
        self.drone.report_battery(min(self._batteries.values(), key=lambda known: known.percentage, default=battery))
