"""PX4 and ArduCopter behind MAVROS."""

from geometry_msgs.msg import PoseStamped
from mavros_msgs.msg import EstimatorStatus, ExtendedState, PositionTarget, State
from mavros_msgs.srv import CommandTOL
from rig import BEST_EFFORT, LATCHED, xyz
from sensor_msgs.msg import BatteryState

from . import autopilots
from .vehicle import yaw_of

# MAVLink's numbers.
LOCAL_NED, ONLY_YAW_RATE_IGNORED = 1, 2048
STANDBY, ACTIVE = 3, 4


class Link:
    def __init__(self, rig, namespace, vehicle):
        self._vehicle, node = vehicle, rig.node
        self._states = node.create_publisher(State, f"{namespace}/state", LATCHED)
        self._poses = node.create_publisher(PoseStamped, f"{namespace}/local_position/pose", BEST_EFFORT)
        self._batteries = node.create_publisher(BatteryState, f"{namespace}/battery", BEST_EFFORT)
        node.create_subscription(PositionTarget, f"{namespace}/setpoint_raw/local", self._target, BEST_EFFORT)
        node.create_subscription(PoseStamped, f"{namespace}/setpoint_position/local", self._position, BEST_EFFORT)

    def _target(self, target):
        if (target.coordinate_frame, target.type_mask) != (LOCAL_NED, ONLY_YAW_RATE_IGNORED):
            self._vehicle.faults.append("wrong frame or mask")
        self._vehicle.hear_signal()
        self._vehicle.obey(xyz(target.position), target.yaw, xyz(target.velocity), xyz(target.acceleration_or_force))

    def _position(self, target):
        self._vehicle.hear_signal()
        self._vehicle.obey(xyz(target.pose.position), yaw_of(target.pose.orientation))

    def report(self):
        vehicle = self._vehicle
        status = STANDBY if vehicle.is_landed else ACTIVE
        self._states.publish(State(connected=True, armed=vehicle.is_armed, mode=vehicle.mode, system_status=status))
        # Also while the estimate is invalid.
        self._poses.publish(vehicle.pose("map"))
        for location, share in {"id0": 0.75, "id1": 0.5, "id2": -0.01}.items():
            self._batteries.publish(BatteryState(location=location, percentage=share))


class Px4(autopilots.Px4):
    def __init__(self, rig, namespace):
        super().__init__(rig)
        self._link = Link(rig, namespace, self)
        self._landed = rig.node.create_publisher(ExtendedState, f"{namespace}/extended_state", LATCHED)
        self._estimator = rig.node.create_publisher(EstimatorStatus, f"{namespace}/estimator_status", LATCHED)

    def step(self):
        self.check_signal()
        self._link.report()
        landed = ExtendedState.LANDED_STATE_ON_GROUND if self.is_landed else ExtendedState.LANDED_STATE_IN_AIR
        self._landed.publish(ExtendedState(landed_state=landed))
        self._estimator.publish(EstimatorStatus(pos_horiz_rel_status_flag=self.is_valid))


class ArduCopter(autopilots.ArduCopter):
    def __init__(self, rig, namespace):
        super().__init__(rig)
        self._link = Link(rig, namespace, self)
        rig.node.create_service(CommandTOL, f"{namespace}/cmd/takeoff", self._command)

    def _command(self, request, response):
        response.success = self.take_off(request.altitude)
        return response

    def step(self):
        self.climb()
        self._link.report()
