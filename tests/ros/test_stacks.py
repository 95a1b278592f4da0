"""The shipped examples, against stand-ins with each stack's topics, frames and qualities of service."""

import math
import subprocess
import time
from functools import partial
from pathlib import Path

import pytest
from geometry_msgs.msg import PoseStamped
from multicover.srv import Drones
from rig import BEST_EFFORT, CONFIG, PROGRAMS, pose, xyz

STAND_IN = Path(__file__).parent / "stand_in"


def start(rig, example):
    rig.run_node("--params-file", CONFIG / "examples" / f"{example}.yaml")
    rig.wait(lambda: rig.health["message"] == "standing by")
    assert rig.call(Drones, "takeoff").success


def covered(robots, places, half_angle=30, kappa=1):
    slope = math.tan(math.radians(half_angle))
    return all(sum(math.dist(robot, at[:2]) <= at[2] * slope for at in places) >= kappa for robot in robots)


def test_mavros_vehicles_with_origins_of_their_own(rig):
    origins = {"uav1": (0, 0, 0), "uav2": (6, 0, 0), "uav3": (12, 0, 0.2)}
    for name in origins:
        topics = f"/{name}/mavros/setpoint_position/local", f"/{name}/mavros/local_position/pose"
        rig.add_drone(name, (0.0, 0.0, 0.0), *topics, qos=BEST_EFFORT)
    rig.track({"r1": (0.0, 3.0), "r2": (6.0, -3.0), "r3": (13.0, 3.0)})
    start(rig, "mavros")

    def in_map():
        return [[a + b for a, b in zip(rig.poses[name], origin, strict=True)] for name, origin in origins.items()]

    rig.wait(
        lambda: all(math.dist(at[:2], robot) < 0.01 for at, robot in zip(in_map(), rig.robots.values(), strict=True))
    )
    rig.wait(lambda: [at[2] for at in in_map()] == pytest.approx([4.0] * 3))
    assert all(xyz(rig.setpoints[name][0].pose.position)[:2] == (0, 0) for name in origins)


def test_aerostack2_gets_stamped_references_in_earth(rig):
    for index, name in enumerate(["drone0", "drone1"]):
        topics = f"/{name}/motion_reference/pose", f"/{name}/self_localization/pose"
        rig.add_drone(name, (2.0 * index, 0.0, 1.0), *topics, frame="earth", qos=BEST_EFFORT)
    rig.track({"r1": (0.0, 1.5), "r2": (3.0, 1.0)})
    begin = int(time.time())
    start(rig, "aerostack2")
    rig.wait(lambda: covered(rig.robots.values(), rig.poses.values()))
    for message in rig.setpoints["drone0"]:
        assert message.header.frame_id == "earth" and message.header.stamp.sec >= begin


def test_a_vrpn_tracker_for_robots_and_drones(rig):
    robots = {"robot1": (0.5, 0.0), "robot2": (0.0, 0.3), "robot3": (1.0, 0.3)}

    def body(place):
        message = PoseStamped(pose=pose(*place))
        message.header.frame_id = "world"
        return message

    for name, place in robots.items():
        rig.repeat(PoseStamped, f"/vrpn_mocap/{name}/pose", partial(body, place), BEST_EFFORT)
    for index, name in enumerate(["d1", "d2"]):
        rig.add_drone(name, (float(index), 0.0, 0.5), None, f"/vrpn_mocap/{name}/pose", "world", BEST_EFFORT)
    start(rig, "vrpn")
    rig.wait(lambda: covered(robots.values(), rig.poses.values()) and covered([(0.5, 0)], rig.poses.values(), kappa=2))


def test_crazyswarm2_through_the_relay(rig, tmp_path):
    subprocess.run(["colcon", "build", "--paths", STAND_IN], cwd=tmp_path, check=True, capture_output=True)
    sourced = ["bash", "-c", f'source {tmp_path}/install/local_setup.bash && exec "$@"', "-"]
    namespace = ["--ros-args", "-r", f"__ns:={rig.namespace}"]
    rig.spawn(*sourced, "python3", STAND_IN / "server.py", *namespace)
    rig.spawn(*sourced, PROGRAMS / "crazyswarm2_relay", "cf1", "cf2", "cf3", *namespace)
    reports = [rig.record(PoseStamped, f"cf{index}/pose") for index in (1, 2, 3)]
    rig.track({"r1": (-1.0, 0.5), "r2": (0.0, -0.5), "r3": (1.2, 0.4)})
    start(rig, "crazyswarm2")
    rig.wait(lambda: all(reports) and covered(rig.robots.values(), [xyz(poses[-1].pose.position) for poses in reports]))
    assert reports[0][-1].pose.orientation.z == pytest.approx(math.sin(math.pi / 4), abs=1e-6)
