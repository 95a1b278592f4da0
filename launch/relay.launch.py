"""Starts multicover and one stack's relay. The launch file of each stack includes this one."""

from pathlib import Path

from ament_index_python.packages import get_package_share_path
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription

SHARE = get_package_share_path("multicover")
STACKS = ["aerostack2", "crazyswarm2", "mavros", "px4"]


def relay(context: LaunchContext) -> list[Node]:
    def text(name: str) -> str:
        return str(LaunchConfiguration(name).perform(context))

    node = Node(
        package="multicover",
        executable=f"{text('stack')}_relay",
        namespace=text("namespace"),
        ros_arguments=["--params-file", str(Path(text("params_file")).expanduser())],
        output="screen",
        on_exit=Shutdown(),
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    example = [f"{SHARE}/config/examples/", LaunchConfiguration("stack"), ".yaml"]
    return LaunchDescription(
        [
            DeclareLaunchArgument("stack", choices=STACKS, description="Set by each stack's launch file"),
            DeclareLaunchArgument("params_file", default_value=example, description="For the node and the relay"),
            IncludeLaunchDescription(str(SHARE / "launch" / "multicover.launch.py")),
            OpaqueFunction(function=relay),
        ]
    )
