"""What the relays share: their timing in virtual time, and their errors."""

import math
import subprocess
import sys

import pytest
from geometry_msgs.msg import Transform, Twist, Vector3
from multicover.msg import DroneStatus, Fleet
from rig import LATCHED, PROGRAMS
from stand_in import packages
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

sys.path.append(str(PROGRAMS))

from multicover_relay.adapter import Obstacle  # noqa: E402
from multicover_relay.messages import read_trajectory  # noqa: E402
from multicover_relay.phase import Phase  # noqa: E402
from multicover_relay.release import ReleaseWatch  # noqa: E402
from multicover_relay.setpoint import BadSetpoint, Setpoint, Vector  # noqa: E402
from multicover_relay.stacks.offboard import LandingGuess  # noqa: E402
from multicover_relay.stacks.px4_resets import Estimate, Resets  # noqa: E402
from multicover_relay.stream import Stream  # noqa: E402

MOVING = Setpoint(Vector(1, 2, 3), velocity=Vector(1, 0, 0), acceleration=Vector(0, 1, 0), yaw=0.5)
RESTING = Setpoint(Vector(1, 2, 3), yaw=0.5)
WRONG_MODE = Obstacle("is in another mode")


def test_a_late_stream_is_bridged_at_rest_until_it_ends():
    stream = Stream(timeout=1.0)
    stream.accept(MOVING)
    assert [stream.advance(0.125) for _ in range(9)] == [None, *[RESTING] * 6, None, None]
    assert not stream.has_setpoint


def test_a_closed_stream_brakes_at_once_and_ends_whatever_its_timeout():
    stream = Stream(timeout=60.0)
    stream.accept(MOVING)
    stream.close()
    assert [stream.advance(0.125) for _ in range(4)] == [RESTING] * 3 + [None]
    assert not stream.has_setpoint


def test_a_drone_that_has_obeyed_is_released_at_once_even_while_it_is_silent():
    for phase in (Phase.FLYING, Phase.SILENT):
        watch = ReleaseWatch()
        assert not watch.advance(0.05, Phase.FLYING, None)
        assert watch.advance(0.05, phase, WRONG_MODE)


def test_the_news_that_a_drone_is_ready_is_awaited_and_standby_needs_none():
    watch = ReleaseWatch()
    assert not watch.advance(100.0, Phase.STANDBY, WRONG_MODE)
    assert [watch.advance(1.0, Phase.TAKING_OFF, WRONG_MODE) for _ in range(3)] == [False, False, True]


def test_a_doubtful_obstacle_is_waited_out():
    watch = ReleaseWatch()
    reports = [None, Obstacle("is not armed", is_certain=False)] * 5
    assert not any(watch.advance(1.0, Phase.FLYING, obstacle) for obstacle in reports)


def test_every_phase_of_the_node_is_known():
    assert {phase.name for phase in Phase} - {"UNKNOWN"} == {name for name in dir(DroneStatus) if is_phase(name)}
    assert all(Phase.named(phase.name.lower()) is phase for phase in Phase)


def is_phase(name):
    return name.isupper() and isinstance(getattr(DroneStatus, name), int)


def test_a_small_reset_moves_neither_pose_nor_drone_and_then_fades():
    resets = Resets()
    resets.observe(Estimate(Vector(1, 2, 3), 0.5, xy_resets=255), is_obeying=True)
    after = Estimate(Vector(1.5, 2, 3), 0.75, xy_resets=0, yaw_resets=1, jump=Vector(0.5, 0, 9), yaw_jump=0.25)
    assert resets.observe(after, is_obeying=True) == (Vector(1, 2, 3), 0.5)
    assert resets.command(RESTING) == Setpoint(Vector(1.5, 2, 3), yaw=0.75)
    resets.advance(1.0)
    assert resets.command(RESTING).position.x == pytest.approx(1.4)
    resets.advance(10.0)
    assert resets.command(RESTING).position == RESTING.position and not resets.is_lost


def test_missed_resets_count_in_full_and_a_large_one_holds_the_drone_until_its_setpoint_is_back():
    resets = Resets()
    resets.observe(Estimate(Vector(1, 2, 3), 0.5), is_obeying=True)
    after = Estimate(Vector(1, 2, 8), 0.5, z_resets=2, jump=Vector(z=0.1))
    assert resets.observe(after, is_obeying=True) == (after.position, 0.5)
    assert resets.command(MOVING) == Setpoint(after.position, yaw=0.5) and resets.is_lost
    found = Setpoint(Vector(1, 2, 8.1))
    assert resets.command(found) == found and not resets.is_lost


def test_a_reset_under_its_pilot_is_passed_on():
    resets = Resets()
    resets.observe(Estimate(Vector(), 0.0), is_obeying=False)
    after = Estimate(Vector(0.5, 0, 0), 0.0, xy_resets=1, jump=Vector(0.5, 0, 0))
    assert resets.observe(after, is_obeying=False) == (after.position, 0.0)


def test_without_a_land_detector_px4_counts_as_landed_until_it_has_climbed():
    guess = LandingGuess()
    assert not guess.is_landed()
    guess.hear_arming(is_disarmed=True)
    guess.hear_height(7.0)
    guess.hear_arming(is_disarmed=False)
    for z, is_landed in [(7.2, True), (8.0, False), (7.0, False)]:
        guess.hear_height(z)
        assert guess.is_landed() == is_landed
    guess.hear_detector(True)
    assert guess.is_landed()


def test_a_trajectory_that_is_incomplete_or_not_finite_is_refused():
    wild = MultiDOFJointTrajectoryPoint(
        transforms=[Transform()], velocities=[Twist(linear=Vector3(y=math.nan))], accelerations=[Twist()]
    )
    for points, cause in [([], "0 points"), ([MultiDOFJointTrajectoryPoint()], "lacks"), ([wild], "NaN")]:
        with pytest.raises(BadSetpoint, match=cause):
            read_trajectory(MultiDOFJointTrajectory(points=points))


@pytest.mark.parametrize(
    ("stack", "package"),
    [
        ("aerostack2", "as2_msgs"),
        ("crazyswarm2", "crazyflie_interfaces"),
        ("mavros", "mavros_msgs"),
        ("px4", "px4_msgs"),
    ],
)
def test_a_missing_message_package_is_named(stack, package):
    if package not in packages.MISSING:
        pytest.skip(f"{package} is installed")
    result = subprocess.run([PROGRAMS / f"{stack}_relay"], capture_output=True, text=True, timeout=60)
    assert result.returncode == 1 and result.stderr.startswith(f"error: {package} was not found")


def test_a_missing_parameter_file_is_named():
    command = [PROGRAMS / "px4_relay", "--ros-args", "--params-file", "missing.yaml"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode == 1 and "missing.yaml" in result.stderr and "Traceback" not in result.stderr


@pytest.mark.parametrize(
    ("name", "parameter", "error"),
    [
        ("cf1", "stream_timeout:=soon", "stream_timeout must be a number from 0.5 to 60, not 'soon'"),
        ("cf1", "empty_voltage:=5", "empty_voltage (5) must be less than full_voltage (4.2)"),
        ("cf1", "stack_namespace.cf1:=a-b", "stack_namespace.cf1 is no ROS namespace"),
        ("cf-1", "stream_timeout:=1", 'the drone "cf-1" needs a name that is allowed in a topic'),
    ],
)
def test_a_bad_setting_is_named(rig, tmp_path_factory, name, parameter, error):
    environment = packages.provide(tmp_path_factory.getbasetemp() / "stand_in")
    rig.repeat(Fleet, "fleet", lambda: Fleet(drones=[DroneStatus(name=name)]), LATCHED)
    arguments = ["--ros-args", "-r", f"__ns:={rig.namespace}", "-p", parameter]
    relay = rig.spawn(PROGRAMS / "crazyswarm2_relay", *arguments, env=environment)
    rig.wait(lambda: relay.poll() is not None)
    assert relay.returncode == 1 and f"error: {error}" in rig.log and "Traceback" not in rig.log
