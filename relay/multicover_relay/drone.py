"""What an adapter is given: one drone's name, phase, topics and log."""

import math
import time
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from geometry_msgs.msg import PoseStamped
from rclpy.client import Client
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState

from .phase import Phase
from .settings import Settings

# In seconds: how often a warning is repeated.
WARNING_PERIOD = 10.0

Message = TypeVar("Message")


class Drone:
    def __init__(self, node: Node, name: str, default_namespace: str) -> None:
        self.name = name
        self.phase = Phase.UNKNOWN
        # Whether setpoints come on time. No take-off may begin without.
        self.has_live_stream = False
        self.settings = Settings(node)
        self._node = node
        self._namespace = self.settings.text(f"stack_namespace.{name}", default_namespace).rstrip("/")
        self._batteries = node.create_publisher(BatteryState, f"{name}/battery", 1)
        self._warned: dict[str, float] = {}

    def topic(self, name: str) -> str:
        """The full name of one of the stack's topics."""
        return str(self._node.resolve_topic_name(f"{self._namespace}/{name}"))

    def namespace(self) -> str:
        return self.topic("any").removesuffix("any")

    def subscribe(self, kind: type[Message], name: str, handle: Callable[[Message], None]) -> None:
        """Best effort and volatile, which matches every publisher."""
        self._node.create_subscription(kind, f"{self._namespace}/{name}", handle, qos_profile_sensor_data)

    def publisher(self, kind: type[Message], name: str) -> Publisher:
        """Reliable, which matches every subscriber. Only the newest command is worth sending again."""
        return self._node.create_publisher(kind, f"{self._namespace}/{name}", 1)

    def client(self, kind: type, name: str) -> Client:
        return self._node.create_client(kind, f"{self._namespace}/{name}")

    @cached_property
    def _poses(self) -> Publisher:
        # Made on first use, since Crazyswarm2 publishes this topic itself.
        return self._node.create_publisher(PoseStamped, f"{self.name}/pose", 1)

    def report_pose(self, pose: PoseStamped) -> None:
        self._poses.publish(pose)

    def report_battery(self, battery: BatteryState) -> None:
        self._batteries.publish(battery)

    def report_charge(self, share: float, volts: float) -> None:
        unmeasured = dict.fromkeys(("temperature", "current", "charge", "capacity", "design_capacity"), math.nan)
        battery = BatteryState(percentage=share, voltage=volts, present=True, **unmeasured)
        battery.header.stamp = self._node.get_clock().now().to_msg()
        self.report_battery(battery)

    def inform(self, text: str) -> None:
        self._node.get_logger().info(f"{self.name} {text}")

    def warn(self, text: str) -> None:
        now = time.monotonic()
        self._warned = {said: at for said, at in self._warned.items() if now - at < WARNING_PERIOD}
        if text not in self._warned:
            self._warned[text] = now
            self._node.get_logger().warning(f"{self.name} {text}")
