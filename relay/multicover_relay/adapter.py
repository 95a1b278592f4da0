"""What each stack implements."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from .drone import Drone
from .setpoint import Setpoint


@dataclass(frozen=True)
class Obstacle:
    """Why a drone would not follow its setpoints. The reason goes after the drone's name in the log."""

    reason: str
    # False if it may be a stale or passing report, which is waited out.
    is_certain: bool = True


class Adapter(ABC):
    """Commands one drone. None of its methods may wait."""

    # Where the stack's topics are unless `stack_namespace.<name>` is set.
    NAMESPACE: ClassVar[str] = "{name}"
    # Whether it flies <drone>/trajectory, or else <drone>/setpoint.
    FEEDS_FORWARD: ClassVar[bool] = True

    def __init__(self, drone: Drone) -> None:
        self.drone = drone

    @abstractmethod
    def fly(self, setpoint: Setpoint) -> None:
        """Takes each setpoint, whatever the phase. Raises BadSetpoint for one that the stack cannot carry."""

    @abstractmethod
    def obstacle(self) -> Obstacle | None:
        """What keeps the drone from following now. One that multicover leads is then released."""

    def end(self) -> None:
        """The stream has ended, or the relay is about to. By default, the stack's own failsafe takes over."""
        return

    def advance(self, seconds: float) -> None:
        """Lets time pass."""
        return

    def is_busy(self) -> bool:
        """Whether it has more to send before the relay may exit."""
        return False
