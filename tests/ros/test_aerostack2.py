"""The Aerostack2 relay, against stand-ins that drop a position without a twist."""

import math
from pathlib import Path

import pytest
from stack_rig import StackRig

RELEASED = Path(__file__).parents[1] / "released" / "v1_aerostack2.yaml"
PADS = {"drone0": (0.0, 0.0, 0.0), "drone1": (2.0, 0.0, 0.0)}


@pytest.fixture
def lab(rig, tmp_path_factory):
    rig.track({"r1": (0.0, 1.5), "r2": (3.0, 1.0)})
    return StackRig(rig, tmp_path_factory, "aerostack2")


def add_drones(lab, prefix=""):
    lab.vehicles = {name: lab.stand_ins.Aerostack2(lab.rig, prefix + name, pad) for name, pad in PADS.items()}
    return lab.vehicles.values()


def test_a_whole_flight_in_trajectory_and_in_position_mode(lab):
    by_trajectory, by_position = add_drones(lab)
    lab.configure(speed={"horizontal": 4.0, "vertical": 3.0})
    lab.launch()
    lab.wait_for("standby")
    lab.wait_for_batteries(0.5)
    by_trajectory.start("TRAJECTORY")
    by_position.start("POSITION")
    lab.wait_steps(20)
    assert by_trajectory.commands == by_position.commands == 0

    lab.command("takeoff")
    lab.wait_for_cover()
    assert by_trajectory.was_fed_forward()

    by_position.begin_landing()
    lab.wait_for("released", "drone1")
    lab.wait_until_unheard(by_position)
    lab.command("land", "drone0")
    lab.wait_for("standby", "drone0")
    lab.rig.wait(lambda: by_trajectory.velocity == (0, 0, 0))
    lab.wait_until_unheard(by_trajectory)
    assert math.dist(by_trajectory.place[:2], PADS["drone0"][:2]) < 0.01
    lab.check_rules()
    lab.interrupt()


def test_every_reference_of_the_released_parameter_file_is_dropped(lab):
    drone, _ = add_drones(lab, prefix="/")
    drone.start("POSITION")
    lab.configure(RELEASED)
    lab.run_node()
    lab.rig.wait(lambda: drone.dropped > 20)
    assert drone.dropped == drone.commands and drone.place == (0, 0, 1)
