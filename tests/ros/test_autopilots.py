"""The MAVROS and PX4 relays, against stand-ins with the rules of PX4 and ArduCopter."""

import math
import re
from pathlib import Path

import pytest
from geometry_msgs.msg import PoseStamped
from stack_rig import StackRig

RELEASED = Path(__file__).parents[1] / "released" / "v1_mavros.yaml"
NAMES = ["uav1", "uav2", "uav3"]
# None is covered from above a pad.
ROBOTS = {"r1": (-1.0, 4.0), "r2": (6.0, -4.0), "r3": (13.0, 4.0)}
QUICK = {"speed": {"horizontal": 8.0, "vertical": 6.0}, "altitude": {"min": 1.2, "max": 30.0}, "margin": 0.2}
PX4_NAMESPACES = {"mavros": "uav{}/mavros", "px4": "px4_{}"}


def make_lab(rig, tmp_path_factory, stack, autopilot, namespace):
    lab = StackRig(rig, tmp_path_factory, stack)
    kind = getattr(lab.stand_ins, autopilot)
    lab.vehicles = {name: kind(rig, namespace.format(number)) for number, name in enumerate(NAMES, 1)}
    rig.track(ROBOTS)
    return lab


def stand_by(lab):
    lab.wait_for("standby")
    lab.wait_for_batteries(0.5)
    assert not any(vehicle.is_armed for vehicle in lab.vehicles.values())


def start(lab):
    for vehicle in lab.vehicles.values():
        lab.rig.wait(vehicle.start)
    lab.wait_steps(5)


def take_over_and_give_back(lab, name, mode):
    lab.vehicles[name].mode = mode
    lab.wait_for("released", name)
    assert sum(drone.phase_name == "released" for drone in lab.fleet.values()) == 1
    lab.rig.wait(lab.vehicles[name].start)
    lab.wait_steps(5)
    lab.command("takeoff", name)
    lab.wait_for_cover()


def land(lab):
    lab.command("land")
    lab.wait_for("standby")
    lab.rig.wait(lambda: all(math.hypot(*vehicle.place) < 0.03 for vehicle in lab.vehicles.values()))
    lab.check_rules()


@pytest.mark.parametrize("stack", PX4_NAMESPACES)
def test_a_whole_flight_on_px4(rig, tmp_path_factory, stack):
    lab = make_lab(rig, tmp_path_factory, stack, "Px4", PX4_NAMESPACES[stack])
    vehicles = list(lab.vehicles.values())
    lab.configure(**QUICK)
    lab.launch()
    stand_by(lab)
    rig.wait(lambda: all(vehicle.has_signal() for vehicle in vehicles))
    if stack == "px4":
        assert not any(vehicle.commands for vehicle in vehicles)

    # Its estimate sags by less than a parked setpoint follows.
    vehicles[0].place = (0.0, 0.0, -0.01)
    start(lab)
    lab.wait_for_commands(vehicles[0], 10)
    assert all(vehicle.is_landed for vehicle in vehicles)
    vehicles[0].place = (0.0, 0.0, 0.0)

    lab.command("takeoff")
    lab.wait_for_cover()
    # The robots may be covered before the last drone has left its pad.
    rig.wait(lambda: all(vehicle.was_fed_forward() for vehicle in vehicles))
    take_over_and_give_back(lab, "uav2", "POSCTL")
    assert re.search("uav2 is .*(OFFBOARD|Offboard mode), and is released", rig.log)
    land(lab)
    lab.interrupt()


@pytest.mark.parametrize("stack", PX4_NAMESPACES)
def test_px4_is_stopped_and_left_to_its_failsafe_when_the_node_dies(rig, tmp_path_factory, stack):
    lab = make_lab(rig, tmp_path_factory, stack, "Px4", PX4_NAMESPACES[stack])
    vehicle, invalid = lab.vehicles["uav1"], lab.vehicles["uav3"]
    poses = rig.record(PoseStamped, "uav3/pose")
    lab.configure(stream_timeout=3.0, altitude={"min": 25.0, "max": 30.0})
    node = lab.run_node()
    lab.run_relay()
    stand_by(lab)
    rig.wait(lambda: poses)
    invalid.is_valid = False
    rig.wait(lambda: "uav3 has no valid position estimate" in rig.log)
    invalid.place = (1.0, 1.0, 0.0)

    rig.wait(vehicle.start)
    lab.command("takeoff", "uav1")
    rig.wait(lambda: vehicle.velocity[2] > 0.5)
    node.kill()
    rig.wait(lambda: vehicle.mode == "AUTO.LOITER")
    assert vehicle.velocity == (0, 0, 0)
    assert all(pose.pose.position.x == 0 for pose in poses)


def test_a_large_reset_of_the_estimate_releases_a_drone_where_it_is(rig, tmp_path_factory):
    lab = make_lab(rig, tmp_path_factory, "px4", "Px4", PX4_NAMESPACES["px4"])
    vehicle = lab.vehicles["uav1"]
    lab.configure(**QUICK)
    lab.launch()
    stand_by(lab)
    start(lab)
    lab.command("takeoff")
    lab.wait_for_cover()
    vehicle.is_held, place = True, vehicle.place
    vehicle.reset_estimate(north=20.0)
    lab.wait_for("released", "uav1")
    vehicle.is_held = False
    lab.wait_for_commands(vehicle, 20)
    assert math.dist(vehicle.place, place) < 1 and "uav1 has reset its position" in rig.log


def test_a_whole_flight_on_arducopter(rig, tmp_path_factory):
    lab = make_lab(rig, tmp_path_factory, "mavros", "ArduCopter", "uav{}/mavros")
    vehicles = list(lab.vehicles.values())
    lab.configure(**QUICK)
    lab.launch()
    stand_by(lab)
    start(lab)
    lab.wait_steps(10)
    assert all(vehicle.is_landed and not vehicle.commands for vehicle in vehicles)

    lab.command("takeoff")
    lab.wait_for_cover()
    # The robots may be covered before the last drone has left its pad.
    rig.wait(lambda: all(vehicle.was_fed_forward() for vehicle in vehicles))
    take_over_and_give_back(lab, "uav2", "LOITER")
    land(lab)
    rig.wait(lambda: vehicles[0].velocity == (0, 0, 0))
    lab.wait_until_unheard(vehicles[0])
    lab.interrupt()


def test_the_released_parameter_file_cancels_a_takeoff_of_arducopter(rig, tmp_path_factory):
    lab = make_lab(rig, tmp_path_factory, "mavros", "ArduCopter", "/uav{}/mavros")
    vehicle = lab.vehicles["uav1"]
    vehicle.SPOOLING = math.inf
    lab.configure(RELEASED)
    lab.run_node()
    assert vehicle.start() and vehicle.take_off(4.0)
    rig.wait(lambda: vehicle.faults == ["take-off cancelled"])


def test_the_released_parameter_file_lifts_px4_as_soon_as_it_is_armed(rig, tmp_path_factory):
    lab = make_lab(rig, tmp_path_factory, "mavros", "Px4", "/uav{}/mavros")
    vehicle = lab.vehicles["uav1"]
    assert not vehicle.start()
    lab.configure(RELEASED)
    lab.run_node()
    rig.wait(vehicle.start)
    rig.wait(lambda: vehicle.place[2] > 0.5)
    assert not vehicle.was_fed_forward()
