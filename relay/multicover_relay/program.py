"""Runs a relay until it is stopped, and then until its drones are safe."""

import argparse
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from .adapter import Adapter
from .relay import Relay
from .settings import BadSetting

# In seconds, between two reviews of each drone. Setpoints are passed on as they come.
PERIOD = 0.05
# In seconds. A relay that was held up has messages waiting, and must not take its own delay for their silence.
LONGEST_STEP = 2 * PERIOD
# In seconds: how long DDS is given to deliver the last commands, and to send again any that were lost.
DELIVERY_TIME = 0.5


def parse_arguments(parser: argparse.ArgumentParser) -> argparse.Namespace:
    return parser.parse_args(remove_ros_args()[1:])


@contextmanager
def needing(package: str, stack: str) -> Iterator[None]:
    """Around the import of an adapter, to explain a failure."""
    try:
        yield
    except ImportError as error:
        if not (error.name or "").startswith(package):
            raise
        if isinstance(error, ModuleNotFoundError):
            sys.exit(f"error: {package} was not found: source the workspace that holds {stack}")
        sys.exit(f"error: this version of {package} does not fit: {error}")


def _spin(executor: SingleThreadedExecutor, relay: Relay, is_over: Callable[[], bool]) -> None:
    reviewed = time.monotonic()
    while not is_over():
        executor.spin_once(timeout_sec=max(0.0, reviewed + PERIOD - time.monotonic()))
        now = time.monotonic()
        if now - reviewed >= PERIOD:
            relay.advance(min(now - reviewed, LONGEST_STEP))
            reviewed = now


def _wind_up(executor: SingleThreadedExecutor, relay: Relay) -> None:
    relay.close()
    if relay.is_done():
        return
    _spin(executor, relay, relay.is_done)
    deadline = time.monotonic() + DELIVERY_TIME
    _spin(executor, relay, lambda: time.monotonic() >= deadline)


def run(name: str, stack: type[Adapter], drones: Sequence[str] = ()) -> None:
    # rclpy's own handlers would shut ROS down, and nothing could be sent any more. Ctrl-C of a launch comes twice.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: signals.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    # The stacks' watchdogs, and multicover's stream during a pause, run on the wall clock.
    node = rclpy.create_node(name, parameter_overrides=[Parameter("use_sim_time", value=False)])
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        relay = Relay(node, stack, drones)
        try:
            _spin(executor, relay, lambda: bool(signals))
        finally:
            _wind_up(executor, relay)
    except BadSetting as error:
        sys.exit(f"error: {error}")
    finally:
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown()
