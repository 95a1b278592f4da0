"""Hands a Crazyflie from our stream to the high-level commander in its firmware, which keeps the watchdog fed."""

from collections import deque
from collections.abc import Callable
from functools import partial

from builtin_interfaces.msg import Duration
from crazyflie_interfaces.srv import Land, NotifySetpointsStop, Takeoff
from rclpy.client import Client

from ..drone import Drone
from ..messages import NANOSECONDS

# In metres a second, on average. The firmware's curve peaks at 2.2 times this.
SINKING_SPEED = 0.3
# In seconds.
SHORTEST_MANOEUVRE = 1.0
# In metres below the ground. The firmware stops the motors at the end, and the drone should have touched by then.
UNDERSHOOT = 0.05
# A setpoint that the server passes on late cancels the manoeuvre, and a repetition restores it.
REPETITIONS = 4


def _duration(seconds: float) -> Duration:
    whole, rest = divmod(round(seconds * NANOSECONDS), NANOSECONDS)
    return Duration(sec=whole, nanosec=rest)


def _call(client: Client, request: object) -> None:
    # The replies are empty, and one that is lost must hold nothing up.
    client.remove_pending_request(client.call_async(request))


class Commander:
    def __init__(self, drone: Drone) -> None:
        self._land = drone.client(Land, "land")
        self._takeoff = drone.client(Takeoff, "takeoff")
        self._notify = drone.client(NotifySetpointsStop, "notify_setpoints_stop")
        self._steps: deque[Callable[[], None]] = deque()

    def is_ready(self) -> bool:
        return all(client.service_is_ready() for client in (self._land, self._takeoff, self._notify))

    def is_busy(self) -> bool:
        return bool(self._steps)

    def land(self, height: float, ground: float) -> float:
        """Lands straight down and stops the motors. Returns the seconds that this takes."""
        seconds = max(SHORTEST_MANOEUVRE, (height - ground) / SINKING_SPEED)
        self._hand_over(self._land, Land.Request(height=ground - UNDERSHOOT, duration=_duration(seconds)))
        return seconds

    def hover(self, height: float) -> None:
        """A take-off to where it is. `go_to` would do the same, but ends Crazyswarm2's simulator with an error."""
        self._hand_over(self._takeoff, Takeoff.Request(height=height, duration=_duration(SHORTEST_MANOEUVRE)))

    def advance(self) -> None:
        if self._steps:
            self._steps.popleft()()

    def _hand_over(self, client: Client, request: object) -> None:
        """The manoeuvre is planned first: from `notify_setpoints_stop` on, there is no thrust without one.

        The firmware ignores a manoeuvre that it is already flying.
        """
        plan = partial(_call, client, request)

        def switch() -> None:
            _call(self._notify, NotifySetpointsStop.Request())
            plan()

        self._steps = deque([plan, *[switch] * REPETITIONS])
