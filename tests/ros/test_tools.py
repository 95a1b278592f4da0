"""The simulator, and the `ros2` command where there is one."""

import os
import shutil
import signal
import subprocess

import pytest
import yaml
from rig import PROGRAMS

needs_ros2 = pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not on the PATH")


def test_the_simulator_is_covered_and_draws_its_last_moment(rig):
    rig.start()
    picture, film = rig.folder / "last.svg", rig.folder / "film.svg"
    ros = ["--ros-args", "-r", f"__ns:={rig.namespace}", "--params-file", rig.folder / "parameters.yaml"]
    options = ["--report-every", "1", "--svg", picture, "--animation", film]
    simulator = rig.spawn(PROGRAMS / "multicover_sim", *options, *ros)
    rig.wait(lambda: "coverage 25 of 25 robots" in rig.log)
    rig.wait(lambda: rig.plans and sum("kilobot0" in target.assets for target in rig.plans[-1].targets) >= 2)
    simulator.send_signal(signal.SIGINT)
    assert simulator.wait(30) == 0 and "kilobot24" in picture.read_text()
    assert film.read_text().count('<animate attributeName="r"') == 3


@needs_ros2
@pytest.mark.parametrize("sim_time", ["false", "true"])
def test_ros2_launch_with_the_simulator(rig, sim_time):
    arguments = ["sim:=true", f"namespace:={rig.namespace}", f"use_sim_time:={sim_time}"]
    launch = rig.spawn("ros2", "launch", "multicover", "multicover.launch.py", *arguments)
    rig.wait(lambda: len(rig.planned()) == 25)
    assert (rig.plans[-1].header.stamp.sec < 1000) == (sim_time == "true")
    launch.send_signal(signal.SIGINT)
    assert launch.wait(30) == 0 and rig.log.count("finished cleanly") == 2


@needs_ros2
def test_ros2_launch_ends_on_a_missing_parameter_file(rig):
    rig.spawn("ros2", "launch", "multicover", "multicover.launch.py", "params_file:=missing.yaml").wait(60)
    assert "error: missing.yaml" in rig.log


@needs_ros2
@pytest.mark.skipif(bool(shutil.which("rviz2")), reason="RViz is installed")
def test_ros2_launch_starts_nothing_if_rviz_is_missing(rig):
    launch = rig.spawn("ros2", "launch", "multicover", "multicover.launch.py", "sim:=true", "rviz:=true")
    assert launch.wait(60) != 0 and "rviz2" in rig.log
    with pytest.raises(ProcessLookupError):
        os.killpg(launch.pid, 0)


@needs_ros2
def test_ros2_param(rig):
    def param(verb, *arguments):
        command = ["ros2", "param", verb, "--no-daemon", "--spin-time", "3", f"{rig.namespace}/multicover", *arguments]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True).stdout

    rig.start(kappa={"assets": {7: 2}})
    rig.wait(lambda: rig.health)
    assert "kappa.assets.7" in param("list")
    assert "Max value: 10000" in param("describe", "separation")
    dump = param("dump")
    assert yaml.safe_load(dump)[f"{rig.namespace}/multicover"]["ros__parameters"]["altitude"]["max"] == 12
    assert "successful" in param("set", "separation", "2")
    assert "must be a number" in param("set", "separation", "wide")
    assert "2.0" in param("get", "separation")
    assert "failed" not in param("load", rig.write(dump))
    assert "1.0" in param("get", "separation")
