"""Starts the multicover node, and on request RViz and the simulator."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription

CONFIG = Path(get_package_share_directory("multicover")) / "config"


def nodes(context: LaunchContext) -> list[Node]:
    namespace = LaunchConfiguration("namespace")
    params_file = Path(LaunchConfiguration("params_file").perform(context)).expanduser()
    sim_time = {"use_sim_time": IfCondition(LaunchConfiguration("use_sim_time")).evaluate(context)}
    # Among `parameters`, a file that does not exist would be skipped, and the drones would fly on the defaults.
    arguments = ["--params-file", str(params_file), "-p", f"use_sim_time:={str(sim_time['use_sim_time']).lower()}"]
    common = {"package": "multicover", "namespace": namespace, "ros_arguments": arguments, "output": "screen"}
    return [
        Node(executable="multicover_node", on_exit=Shutdown(), **common),
        Node(executable="multicover_sim", condition=IfCondition(LaunchConfiguration("sim")), **common),
        Node(
            package="rviz2",
            executable="rviz2",
            namespace=namespace,
            arguments=["-d", str(CONFIG / "multicover.rviz")],
            parameters=[sim_time],
            condition=IfCondition(LaunchConfiguration("rviz")),
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("params_file", str(CONFIG / "multicover.yaml"), "The node's parameter file"),
        ("namespace", "", "The namespace of the node and its topics"),
        ("use_sim_time", "false", "Follow /clock; overrides the parameter file"),
        ("rviz", "false", "Open RViz"),
        ("sim", "false", "Simulate the robots and the drones"),
    ]
    declarations = [
        DeclareLaunchArgument(name, default_value=value, description=text) for name, value, text in arguments
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=nodes)])
