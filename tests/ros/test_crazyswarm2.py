"""The Crazyswarm2 relay, against stand-ins with the firmware's commanders and watchdog."""

import math
import signal
from pathlib import Path

import pytest
from stack_rig import StackRig

RELEASED = Path(__file__).parents[1] / "released" / "v1_crazyswarm2.yaml"
PADS = {"cf1": (-1.0, 0.0, 0.0), "cf2": (0.0, 0.0, 0.0), "cf3": (1.0, 0.0, 0.0)}
QUICK = {"horizontal": 2.0, "vertical": 1.5}


@pytest.fixture
def lab(rig, tmp_path_factory):
    rig.track({"r1": (-1.0, 0.5), "r2": (0.0, -0.5), "r3": (1.2, 0.4)})
    return StackRig(rig, tmp_path_factory, "crazyswarm2")


def add_crazyflies(lab, is_simulated):
    lab.vehicles = {name: lab.stand_ins.Crazyflie(lab.rig, name, pad, is_simulated) for name, pad in PADS.items()}
    return list(lab.vehicles.values())


def wait_until_down(lab):
    lab.rig.wait(lambda: not any(cf.has_thrust or cf.place[2] > 0 for cf in lab.vehicles.values()))
    lab.check_rules()


def take_off(lab):
    lab.wait_for("standby")
    lab.wait_for_batteries(0.5)
    lab.command("takeoff")
    lab.wait_for_cover()


def test_two_flights_with_the_motors_off_between_them_and_a_landing_on_ctrl_c(lab):
    crazyflies = add_crazyflies(lab, is_simulated=True)
    lab.configure(speed=QUICK)
    lab.launch()
    lab.wait_for("standby")
    lab.wait_for_batteries(0.5)
    lab.wait_steps(10)
    assert not any(cf.commands for cf in crazyflies)

    take_off(lab)
    lab.command("land")
    lab.wait_for("standby")
    wait_until_down(lab)
    assert all(math.dist(lab.vehicles[name].place, pad) < 0.01 for name, pad in PADS.items())
    assert all(cf.was_fed_forward() for cf in crazyflies)

    take_off(lab)
    lab.interrupt()
    wait_until_down(lab)


def test_a_released_one_hovers_and_the_others_land_when_the_node_dies(lab):
    first, second, third = add_crazyflies(lab, is_simulated=True)
    lab.configure(speed=QUICK, stream_timeout=5.0)
    node, relay = lab.run_node(), lab.run_relay()
    take_off(lab)
    lab.command("release", "cf1", "cf2")
    lab.rig.wait(lambda: all(cf.plan and not cf.is_streamed for cf in (first, second)))
    lab.command("takeoff", "cf2")
    lab.rig.wait(lambda: second.is_streamed)

    node.kill()
    lab.rig.wait(lambda: not any(cf.has_thrust or cf.place[2] > 0 for cf in (second, third)))
    assert first.has_thrust and first.place[2] > 0.3 and relay.poll() is None
    lab.check_rules()


def test_one_that_is_not_armed_is_released_and_a_stopped_relay_releases_the_rest(lab):
    unarmed, *_ = add_crazyflies(lab, is_simulated=True)
    unarmed.is_armed = False
    lab.configure(speed=QUICK)
    lab.run_node()
    relay = lab.run_relay()
    lab.wait_for("standby")
    lab.wait_for_batteries(0.5)
    lab.command("takeoff")
    lab.wait_for("released", "cf1")
    lab.wait_for("flying", "cf2", "cf3")
    assert "cf1 is not armed" in lab.rig.log and unarmed.commands == 0
    relay.terminate()
    lab.wait_for("released")
    wait_until_down(lab)


def test_a_setpoint_that_would_wrap_around_in_the_radio_is_not_sent(lab):
    far = lab.stand_ins.Crazyflie(lab.rig, "cf1", (40.0, 0.0, 0.0), is_simulated=True)
    lab.vehicles = {"cf1": far}
    lab.configure(drones=["cf1"], drone={"cf1": {"tf_frame": "cf1"}}, arena={"min": [-2.0, -2.0], "max": [50.0, 2.0]})
    lab.launch()
    lab.wait_for("standby")
    lab.rig.wait(lambda: "a Crazyflie takes nothing beyond ±32 m" in lab.rig.log)
    lab.command("takeoff")
    lab.wait_for("taking_off")
    lab.wait_steps(10)
    assert far.commands == 0


def test_the_released_command_and_parameter_file_still_fly_by_positions(lab):
    add_crazyflies(lab, is_simulated=False)
    positions = lab.rig.record(lab.stand_ins.Position, "cf1/cmd_position")
    lab.configure(RELEASED, speed=QUICK)
    lab.run_node()
    relay = lab.run_relay(*PADS)
    lab.wait_for_cover()
    lab.rig.wait(lambda: positions and positions[-1].z > 0.3)
    assert lab.rig.node.count_publishers("cf1/cmd_full_state") == 0
    relay.send_signal(signal.SIGINT)
    wait_until_down(lab)


def test_the_last_drone_is_served_when_more_setpoints_come_than_the_relay_can_pass_on(lab):
    names = [f"cf{number}" for number in range(20)]
    positions = lab.rig.record(lab.stand_ins.Position, f"{names[-1]}/cmd_position")
    lab.configure(RELEASED, drones=names, use_drone_poses=False, setpoint_rate=200.0, separation=0.2)
    lab.run_node()
    lab.run_relay(*names)
    lab.rig.wait(lambda: len(positions) > 50)


def test_positions_that_just_stop_drop_a_crazyflie_and_lock_it(lab):
    crazyflies = add_crazyflies(lab, is_simulated=False)
    lab.configure(RELEASED, speed=QUICK)
    lab.run_node()
    relay = lab.run_relay(*PADS)
    lab.wait_for_cover()
    relay.kill()
    lab.rig.wait(lambda: all(cf.faults == ["locked by the watchdog", "fell"] for cf in crazyflies))


def test_no_drone_of_the_released_parameter_file_joins_in_the_simulator(lab):
    add_crazyflies(lab, is_simulated=True)
    lab.configure(RELEASED)
    lab.run_node()
    lab.rig.wait(lambda: lab.rig.health["input_received"] == "true" and lab.fleet)
    lab.wait_steps(20)
    assert {drone.phase_name for drone in lab.fleet.values()} == {"absent"}
