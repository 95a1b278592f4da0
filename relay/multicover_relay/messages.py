"""Conversions from and to the messages that come with ROS 2."""

import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Vector3
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory

from .setpoint import BadSetpoint, Setpoint, Vector

NANOSECONDS = 10**9


def read_vector(message: Point | Vector3) -> Vector:
    return Vector(message.x, message.y, message.z)


def _read(header: Header, position: Vector, level: Quaternion, velocity: Vector, acceleration: Vector) -> Setpoint:
    setpoint = Setpoint(
        position=position,
        velocity=velocity,
        acceleration=acceleration,
        yaw=2 * math.atan2(level.z, level.w),
        frame=header.frame_id,
        stamp_ns=header.stamp.sec * NANOSECONDS + header.stamp.nanosec,
    )
    if not setpoint.is_finite():
        raise BadSetpoint("it holds NaN or infinity")
    return setpoint


def read_pose(message: PoseStamped) -> Setpoint:
    return _read(message.header, read_vector(message.pose.position), message.pose.orientation, Vector(), Vector())


def read_trajectory(message: MultiDOFJointTrajectory) -> Setpoint:
    if len(message.points) != 1:
        raise BadSetpoint(f"it has {len(message.points)} points instead of one")
    only = message.points[0]
    if not (only.transforms and only.velocities and only.accelerations):
        raise BadSetpoint("it lacks a transform, a velocity or an acceleration")
    transform = only.transforms[0]
    velocity = read_vector(only.velocities[0].linear)
    acceleration = read_vector(only.accelerations[0].linear)
    return _read(message.header, read_vector(transform.translation), transform.rotation, velocity, acceleration)


def point(vector: Vector) -> Point:
    return Point(x=vector.x, y=vector.y, z=vector.z)


def vector3(vector: Vector) -> Vector3:
    return Vector3(x=vector.x, y=vector.y, z=vector.z)


def pose(position: Vector, yaw: float) -> Pose:
    return Pose(position=point(position), orientation=Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2)))


def time(stamp_ns: int) -> Time:
    seconds, nanoseconds = divmod(stamp_ns, NANOSECONDS)
    return Time(sec=seconds, nanosec=nanoseconds)


def header(setpoint: Setpoint) -> Header:
    return Header(stamp=time(setpoint.stamp_ns), frame_id=setpoint.frame)
