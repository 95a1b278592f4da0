"""One drone's way from multicover to its adapter."""

from collections.abc import Callable
from functools import partial

from geometry_msgs.msg import PoseStamped
from multicover.srv import Drones
from rclpy.node import Node
from trajectory_msgs.msg import MultiDOFJointTrajectory

from .adapter import Adapter
from .call import RepeatedCall
from .drone import Drone, Message
from .messages import read_pose, read_trajectory
from .phase import Phase
from .release import ReleaseWatch
from .setpoint import BadSetpoint, Setpoint
from .stream import Stream

# In seconds: how long DDS may take to connect a topic before its silence is worth a warning.
CONNECTING_TIME = 5.0


class Channel:
    def __init__(self, node: Node, name: str, stack: type[Adapter], stream_timeout: float) -> None:
        self._drone = Drone(node, name, stack.NAMESPACE.format(name=name))
        self._adapter = stack(self._drone)
        self._stream = Stream(stream_timeout)
        self._watch = ReleaseWatch()
        self._release: RepeatedCall[Drones.Response] = RepeatedCall(
            node.create_client(Drones, "multicover/release"), self._handle_release
        )
        self._unheard = 0.0
        if stack.FEEDS_FORWARD:
            self._topic = f"{name}/trajectory"
            node.create_subscription(MultiDOFJointTrajectory, self._topic, partial(self._handle, read_trajectory), 1)
        else:
            self._topic = f"{name}/setpoint"
            node.create_subscription(PoseStamped, self._topic, partial(self._handle, read_pose), 1)
        self._drone.inform(f"is relayed from {self._topic} to the topics in {self._drone.namespace()}")

    def handle_phase(self, phase: Phase) -> None:
        # A relay that is being stopped releases its drones, and must not take that for a pilot's wish.
        if not self._stream.is_closed:
            self._drone.phase = phase

    def advance(self, seconds: float) -> None:
        self._bridge(seconds)
        self._adapter.advance(seconds)
        self._review_release(seconds)
        self._review_silence(seconds)

    def close(self) -> None:
        """Brakes the drone, and then leaves it to its stack."""
        self._stream.close()

    def is_done(self) -> bool:
        return not (self._stream.has_setpoint or self._adapter.is_busy())

    def _handle(self, read: Callable[[Message], Setpoint], message: Message) -> None:
        if self._stream.is_closed:
            return
        try:
            setpoint = read(message)
            self._adapter.fly(setpoint)
        except BadSetpoint as error:
            self._drone.warn(f"is not sent a setpoint from {self._topic}: {error}")
        else:
            self._stream.accept(setpoint)

    def _bridge(self, seconds: float) -> None:
        had_setpoint = self._stream.has_setpoint
        held = self._stream.advance(seconds)
        self._drone.has_live_stream = self._stream.has_setpoint and held is None
        if held is not None:
            self._adapter.fly(held)
        if had_setpoint and not self._stream.has_setpoint:
            self._end()

    def _end(self) -> None:
        if not self._stream.is_closed:
            self._drone.warn(f"gets no more setpoints on {self._topic}")
        self._adapter.end()
        # The next setpoints may come from a node that has restarted.
        self._drone.phase = Phase.UNKNOWN

    def _review_release(self, seconds: float) -> None:
        obstacle = self._adapter.obstacle()
        reason = None
        if self._watch.advance(seconds, self._drone.phase, obstacle) and obstacle is not None:
            reason = obstacle.reason
        if self._stream.is_closed and self._drone.phase.is_led:
            reason = "loses its relay"
        if reason is None or not self._stream.has_setpoint:
            self._release.cancel()
            return
        self._drone.warn(f"{reason}, and is released")
        if not self._release.insist(Drones.Request(drones=[self._drone.name]), seconds) and not self._stream.is_closed:
            self._drone.warn("cannot be released: there is no service multicover/release")

    def _handle_release(self, reply: Drones.Response) -> None:
        if not reply.success:
            self._drone.warn(f"was not released: {reply.message}")

    def _review_silence(self, seconds: float) -> None:
        is_due = self._drone.phase is Phase.STANDBY or self._drone.phase.is_led
        if self._stream.has_setpoint or not is_due:
            self._unheard = 0.0
            return
        self._unheard += seconds
        if self._unheard >= CONNECTING_TIME:
            self._drone.warn(f"has no setpoints on {self._topic}: does the parameter file give it another topic?")
