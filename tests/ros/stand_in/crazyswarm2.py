"""A Crazyflie behind Crazyswarm2, with the firmware's two commanders and its watchdog."""

import math

from crazyflie_interfaces.msg import FullState, Position, Status
from crazyflie_interfaces.srv import Land, NotifySetpointsStop, Takeoff
from geometry_msgs.msg import PoseStamped, TransformStamped
from rig import xyz
from tf2_msgs.msg import TFMessage

from . import STEP, steps
from .vehicle import Vehicle, yaw_of

WATCHDOG = steps(2.0)
# Without thrust, it has fallen half a metre by then.
FALL = steps(0.3)
# In metres: where the motors may stop.
DOWN = 0.05
# In metres a second. It flies a manoeuvre more quickly than it is told to, which keeps the tests short.
MANOEUVRE_SPEED = 1.0


class Crazyflie(Vehicle):
    def __init__(self, rig, name, place, is_simulated):
        """The simulator has neither `cmd_position` nor `<name>/pose`."""
        super().__init__(rig, place)
        self.name, self.volts = name, 3.7
        self.is_armed, self.is_locked = True, False
        # Streamed setpoints override the planner until `notify_setpoints_stop`.
        self.is_streamed = False
        # The planner's manoeuvre and its height, or None.
        self.plan = None
        self._silence = self._falling = 0
        node = rig.node
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        self._status = node.create_publisher(Status, f"{name}/status", 10)
        self._poses = None if is_simulated else node.create_publisher(PoseStamped, f"{name}/pose", 10)
        node.create_subscription(FullState, f"{name}/cmd_full_state", self._full_state, 1)
        if not is_simulated:
            node.create_subscription(Position, f"{name}/cmd_position", self._position, 1)
        node.create_service(Land, f"{name}/land", self._land)
        node.create_service(Takeoff, f"{name}/takeoff", self._takeoff)
        node.create_service(NotifySetpointsStop, f"{name}/notify_setpoints_stop", self._notify)

    @property
    def has_thrust(self):
        return self.is_armed and not self.is_locked and (self.is_streamed or self.plan is not None)

    def _stream(self, *command):
        self.commands += 1
        if self.is_armed and not self.is_locked:
            self.is_streamed, self.plan, self._silence = True, None, 0
            self.go(*command)

    def _full_state(self, command):
        at, yaw = xyz(command.pose.position), yaw_of(command.pose.orientation)
        self._stream(at, yaw, xyz(command.twist.linear), xyz(command.acc))

    def _position(self, command):
        self._stream(xyz(command), math.radians(command.yaw))

    def _land(self, request, response):
        if self.plan is None or self.plan[0] != "land":
            self.plan = "land", request.height
        return response

    def _takeoff(self, request, response):
        self.plan = self.plan or ("hover", request.height)
        return response

    def _notify(self, _, response):
        self.is_streamed = False
        return response

    def step(self):
        self._silence = self._silence + 1 if self.is_streamed else 0
        if self._silence > WATCHDOG and not self.is_locked:
            self.is_locked = True
            self.faults.append("locked by the watchdog")
        if self.has_thrust and not self.is_streamed:
            self._follow_plan()
        x, y, z = self.place
        self._falling = 0 if self.has_thrust or z <= DOWN else self._falling + 1
        if self._falling > FALL:
            self.place = x, y, 0.0
            self.faults.append("fell")
        self._report()

    def _follow_plan(self):
        (manoeuvre, height), (x, y, z) = self.plan, self.place
        reach = MANOEUVRE_SPEED * STEP
        self.place = x, y, max(0.0, min(max(height, z - reach), z + reach))
        if manoeuvre == "land" and self.place[2] <= max(height, 0.0):
            self.plan = None

    def _report(self):
        pose = self.pose("world")
        link = TransformStamped(header=pose.header, child_frame_id=self.name)
        link.transform.translation.x, link.transform.translation.y, link.transform.translation.z = self.place
        link.transform.rotation = pose.pose.orientation
        self._tf.publish(TFMessage(transforms=[link]))
        if self._poses:
            self._poses.publish(pose)
        supervisor = Status.SUPERVISOR_INFO_CAN_FLY if self.is_armed else 0
        if self.is_locked:
            supervisor = Status.SUPERVISOR_INFO_IS_LOCKED
        self._status.publish(Status(supervisor_info=supervisor, battery_voltage=self.volts))
