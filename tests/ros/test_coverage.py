"""Tests of the `coverage` topic, and of robots that the drones hide from a camera."""

import math
import sys
from pathlib import Path

import pytest
from multicover.msg import AssetArray, Coverage
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rig import CONFIG, DRONES, PROGRAMS, ROBOTS, assets
from std_msgs.msg import String
from std_srvs.srv import SetBool
from visualization_msgs.msg import Marker, MarkerArray

COMMANDER = Path(__file__).parents[2] / "examples" / "commander.py"
CAMERA, RADIUS = (3.0, 5.0, 15.0), 0.15


def latest(messages):
    return {asset.id: asset for message in messages[-1:] for asset in message.assets}


def track_by_camera(rig):
    """Plays a tracker whose camera is at `CAMERA`, and which leaves out the robots that a drone hides."""

    def is_hidden(robot, drone):
        sight = [at + drone[2] / CAMERA[2] * (lens - at) for at, lens in zip(robot, CAMERA[:2], strict=True)]
        return drone[2] > 0.1 and math.dist(sight, drone[:2]) < RADIUS

    def seen():
        drones = rig.poses.values()
        return {name: at for name, at in rig.robots.items() if not any(is_hidden(at, drone) for drone in drones)}

    rig.robots = dict(ROBOTS)
    rig.repeat(AssetArray, "assets", lambda: assets(seen()))


def test_coverage_the_diagnostics_and_the_markers_of_uncovered_robots_go_by_the_drones_poses(rig):
    messages, arrays = rig.record(Coverage, "coverage"), rig.record(MarkerArray, "markers")
    rig.fly(kappa={"assets": {"r3": 2}}, refine={"enabled": False})
    rig.settle(r3=2)

    def is_true(asset):
        depths = {name: z - math.dist(rig.robots[asset.id], (x, y)) for name, (x, y, z) in rig.poses.items()}
        over = {name: depth for name, depth in depths.items() if depth >= 0}
        is_sorted = list(asset.depths) == sorted(asset.depths, reverse=True)
        return is_sorted and dict(zip(asset.drones, asset.depths, strict=True)) == pytest.approx(over, abs=1e-3)

    rig.wait(lambda: latest(messages).keys() == ROBOTS.keys() and all(map(is_true, latest(messages).values())))
    r3 = latest(messages)["r3"]
    assert (r3.kappa, len(r3.drones), r3.position.x, r3.is_hidden, r3.uncertainty) == (2, 2, 6.0, False, 0.0)

    # The service `~/hold` freezes the setpoints. One drone's reported pose is then moved away from the robot r3, as if
    # a gust had blown it there.
    assert rig.call(SetBool, "hold", data=True).success
    drone = r3.drones[0]
    x, y, z = rig.poses[drone]
    rig.senders.insert(0, lambda: rig.poses.update({drone: (x, y - 2.5 * z - 0.5, z)}))
    rig.wait(lambda: drone not in latest(messages)["r3"].drones and all(map(is_true, latest(messages).values())))
    short = sum(len(asset.drones) < asset.kappa for asset in latest(messages).values())

    def halos():
        return sum(len(it.points) for it in arrays[-1].markers if it.ns == "short" and it.action == Marker.ADD)

    rig.wait(lambda: rig.health["uncovered_assets"] == str(short) and halos() == short > 0)


def test_the_example_sends_a_command_through_a_drone_over_the_robot_and_keeps_it_until_there_is_one(rig):
    sent = {name: rig.record(String, f"{name}/transmit") for name in DRONES}
    commands = rig.node.create_publisher(String, "commands", 10)
    commander = rig.spawn(sys.executable, COMMANDER, "--ros-args", "-r", f"__ns:={rig.namespace}")
    rig.fly()
    rig.wait(commands.get_subscription_count)

    def carriers(text):
        return [name for name, messages in sent.items() if String(data=text) in messages]

    for robot, place in ROBOTS.items():
        commands.publish(String(data=f"{robot} run"))
        (drone,) = rig.wait(lambda robot=robot: carriers(f"{robot} run"))
        assert math.dist(place, rig.poses[drone][:2]) < rig.poses[drone][2]

    assert rig.call(SetBool, "hold", data=True).success
    rig.robots["far"] = (3.0, 9.0)
    rig.wait(lambda: "far" in rig.planned())
    commands.publish(String(data="far stop"))
    rig.wait_ticks(20)
    assert not carriers("far stop")
    assert rig.call(SetBool, "hold", data=False).success
    rig.wait(lambda: carriers("far stop"))
    assert commander.poll() is None


def test_a_hidden_robot_stays_covered_and_is_forgotten_after_it_is_picked_up(rig):
    messages, arrays = rig.record(Coverage, "coverage"), rig.record(MarkerArray, "markers")
    rig.add_drones()
    track_by_camera(rig)
    rig.start(drone_radius=RADIUS, camera={"ceiling": {"position": list(CAMERA)}})
    rig.wait(lambda: any(it.id == "r4" and it.is_hidden and it.age > 3.0 for it in latest(messages).values()))
    r4 = latest(messages)["r4"]
    assert 0 < r4.uncertainty < r4.depths[0] and "r4" in rig.planned() and rig.covers()
    rig.wait(lambda: rig.health["hidden_assets"] == "1" and rig.health["message"] == "covering")
    rig.wait(lambda: any(it.ns == "hidden" and it.action == Marker.ADD for it in arrays[-1].markers))

    del rig.robots["r4"]
    rig.wait(lambda: "r4" not in rig.planned() and "r4" not in latest(messages))
    assert "vanishing" not in rig.log

    def shows_a_box():
        return any(it.ns == "obstacles" and it.action == Marker.ADD for it in arrays[-1].markers)

    # The camera is drawn as a box only once the drones can fly that high.
    assert not shows_a_box()
    higher = Parameter("altitude.max", value=CAMERA[2] + 1).to_parameter_msg()
    assert rig.call(SetParameters, "set_parameters", parameters=[higher]).results[0].successful
    rig.wait(shows_a_box)


def test_robots_that_vanish_under_an_undeclared_camera_make_the_node_name_the_camera_parameter(rig):
    rig.add_drones()
    track_by_camera(rig)
    rig.start(asset_timeout=0.5)
    rig.wait(lambda: "keep vanishing under the drones" in rig.log and "camera.<name>.position" in rig.health["message"])


def test_the_simulator_hides_robots_from_the_camera_of_the_example(rig):
    frames, messages = rig.record(AssetArray, "assets"), rig.record(Coverage, "coverage")
    ros = ["--params-file", CONFIG / "examples" / "ceiling_camera.yaml"]
    rig.run_node(*ros)
    options = ["--robots", "200", "--takeoff-at", "2", "--ros-args", "-r", f"__ns:={rig.namespace}"]
    rig.spawn(PROGRAMS / "multicover_sim", *options, *ros)

    def is_kept_unseen(asset):
        return asset.is_hidden and asset.drones and asset.id not in {seen.id for seen in frames[-1].assets}

    rig.wait(lambda: frames and len(latest(messages)) == 200 and any(map(is_kept_unseen, latest(messages).values())))
