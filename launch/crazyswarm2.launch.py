"""Starts multicover and its relay for Crazyswarm2. Start Crazyswarm2 apart: it must outlive the relay's landing."""

from ament_index_python.packages import get_package_share_path
from launch.actions import IncludeLaunchDescription

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    relay = get_package_share_path("multicover") / "launch" / "relay.launch.py"
    return LaunchDescription([IncludeLaunchDescription(str(relay), launch_arguments=[("stack", "crazyswarm2")])])
