"""Stands in for Crazyswarm2's server: three Crazyflies that face north, and are wherever they were last sent."""

import contextlib
import math
from functools import partial

import rclpy
from crazyflie_interfaces.msg import Position
from geometry_msgs.msg import PoseStamped
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_system_default


def obey(state, command):
    at, turn = state.pose.position, state.pose.orientation
    at.x, at.y, at.z = command.x, command.y, command.z
    turn.z, turn.w = math.sin(math.radians(command.yaw) / 2), math.cos(math.radians(command.yaw) / 2)


rclpy.init()
node = rclpy.create_node("crazyflie_server")
for index in (1, 2, 3):
    state = PoseStamped()
    state.header.frame_id = "world"
    obey(state, Position(x=index - 2.0, yaw=90.0))
    node.create_subscription(Position, f"cf{index}/cmd_position", partial(obey, state), qos_profile_system_default)
    node.create_timer(0.05, partial(node.create_publisher(PoseStamped, f"cf{index}/pose", 10).publish, state))
with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
