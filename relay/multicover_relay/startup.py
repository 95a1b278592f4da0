"""What comes before a relay runs. Importing this module loads nothing of ROS."""

import argparse
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def begin(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Returns the arguments that are not for ROS."""
    # A launch whose node refuses its parameters interrupts the imports, and a traceback would bury the node's error.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    from rclpy.utilities import remove_ros_args

    try:
        arguments = remove_ros_args()
    except RuntimeError as error:
        sys.exit(f"error: the ROS arguments are wrong: {error}")
    return parser.parse_args(arguments[1:])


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
