#!/usr/bin/env python3
"""Passes each <drone>/setpoint on to Crazyswarm2 as <drone>/cmd_position.

Usage: crazyswarm2_relay DRONE... [--ros-args ...]

Crazyswarm2 has a message type of its own, which multicover would otherwise need in order to build.
"""

import argparse
import math
import sys
from functools import partial

import rclpy
from geometry_msgs.msg import PoseStamped
from rclpy.executors import ExternalShutdownException
from rclpy.publisher import Publisher
from rclpy.utilities import remove_ros_args


def relay(publisher: Publisher, setpoint: PoseStamped) -> None:
    at, turn = setpoint.pose.position, setpoint.pose.orientation
    # Setpoints are level, and the firmware takes yaw in degrees.
    yaw = math.degrees(2 * math.atan2(turn.z, turn.w))
    publisher.publish(publisher.msg_type(header=setpoint.header, x=at.x, y=at.y, z=at.z, yaw=yaw))


def main() -> None:
    parser = argparse.ArgumentParser(description="Passes each <drone>/setpoint on as <drone>/cmd_position.")
    parser.add_argument("drones", nargs="+", metavar="DRONE", help="as in multicover's parameter `drones`")
    drones = parser.parse_args(remove_ros_args()[1:]).drones
    try:
        from crazyflie_interfaces.msg import Position
    except ImportError:
        sys.exit("error: crazyflie_interfaces was not found: source the workspace that holds Crazyswarm2")
    rclpy.init()
    node = rclpy.create_node("crazyswarm2_relay")
    for drone in drones:
        publisher = node.create_publisher(Position, f"{drone}/cmd_position", 1)
        node.create_subscription(PoseStamped, f"{drone}/setpoint", partial(relay, publisher), 1)
    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
