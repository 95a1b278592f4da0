"""The relay's node: a channel for each drone on `fleet`."""

from collections.abc import Sequence

from multicover.msg import Fleet
from rclpy.exceptions import NameValidationException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.validate_topic_name import validate_topic_name

from .adapter import Adapter
from .channel import Channel
from .phase import Phase
from .settings import BadSetting, Settings

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Relay:
    def __init__(self, node: Node, stack: type[Adapter], names: Sequence[str]) -> None:
        """Without names, it serves every drone that multicover has."""
        self._node = node
        self._stack = stack
        self._stream_timeout = Settings(node).number("stream_timeout", 1.0, least=0.5, most=60.0)
        self._channels: dict[str, Channel] = {}
        self._takes_drones = not names
        for name in dict.fromkeys(names):
            self._add(name)
        node.create_subscription(Fleet, "fleet", self._handle_fleet, LATCHED)
        if self._takes_drones:
            node.get_logger().info(f"waiting for the drones' names on {node.resolve_topic_name('fleet')}")

    def advance(self, seconds: float) -> None:
        for channel in self._channels.values():
            channel.advance(seconds)

    def close(self) -> None:
        self._takes_drones = False
        for channel in self._channels.values():
            channel.close()

    def is_done(self) -> bool:
        return all(channel.is_done() for channel in self._channels.values())

    def _handle_fleet(self, fleet: Fleet) -> None:
        for status in fleet.drones:
            if self._takes_drones and status.name not in self._channels:
                self._add(status.name)
            if status.name in self._channels:
                self._channels[status.name].handle_phase(Phase.named(status.phase_name))

    def _add(self, name: str) -> None:
        try:
            validate_topic_name(f"{name}/trajectory")
        except NameValidationException:
            raise BadSetting(
                f'the drone "{name}" needs a name that is allowed in a topic: begin it with a letter, and leave out "-"'
            ) from None
        try:
            self._channels[name] = Channel(self._node, name, self._stack, self._stream_timeout)
        except NameValidationException as error:
            raise BadSetting(f"stack_namespace.{name} is no ROS namespace: {error}") from None
