"""Keeps a drone from lurching when PX4's estimate jumps while the drone itself has not moved."""

import math
from dataclasses import dataclass

from ..setpoint import Setpoint, Vector

# In metres: a greater jump means that nobody knew where the drone was, and it goes to its pilot.
LARGEST_JUMP = 1.0
# In metres a second: how quickly the new estimate is believed. It must be slow beside any speed limit.
FADING_SPEED = 0.1
# In metres: where multicover's setpoint has found the drone again after a large jump.
FOUND = 0.5


@dataclass(frozen=True)
class Estimate:
    """In ENU. The jumps are those of the latest resets, which the counters count."""

    position: Vector
    yaw: float
    xy_resets: int = 0
    z_resets: int = 0
    yaw_resets: int = 0
    jump: Vector = Vector()
    yaw_jump: float = 0.0


def _jump(counted: int, before: int, latest: float, observed: float) -> float:
    """The counters have 8 bits. After several resets, `latest` tells only of the last."""
    resets = (counted - before) % 256
    if resets == 0:
        return 0.0
    return latest if resets == 1 else observed


class Resets:
    """multicover is shown PX4's estimate less an offset, and its setpoints get that offset back."""

    def __init__(self) -> None:
        self._estimate: Estimate | None = None
        self._offset = Vector()
        self._turn = 0.0
        # Where it hovers after a large jump.
        self._refuge: Setpoint | None = None

    @property
    def is_lost(self) -> bool:
        return self._refuge is not None

    def observe(self, estimate: Estimate, is_obeying: bool) -> tuple[Vector, float]:
        """Returns the position and the yaw to report."""
        before = self._estimate
        self._estimate = estimate
        if not is_obeying:
            self._offset = Vector()
            self._turn = 0.0
            self._refuge = None
        elif before is not None:
            self._absorb(before, estimate)
        return estimate.position - self._offset, estimate.yaw - self._turn

    def command(self, setpoint: Setpoint) -> Setpoint:
        if self._refuge is not None and (setpoint.position - self._refuge.position).norm() < FOUND:
            self._refuge = None
        return self._refuge or setpoint.shifted(self._offset, self._turn)

    def advance(self, seconds: float) -> None:
        size = self._offset.norm()
        if size > 0:
            self._offset = self._offset.scaled(max(0.0, 1 - FADING_SPEED * seconds / size))

    def _absorb(self, before: Estimate, now: Estimate) -> None:
        moved = now.position - before.position
        jump = Vector(
            _jump(now.xy_resets, before.xy_resets, now.jump.x, moved.x),
            _jump(now.xy_resets, before.xy_resets, now.jump.y, moved.y),
            _jump(now.z_resets, before.z_resets, now.jump.z, moved.z),
        )
        turn = _jump(now.yaw_resets, before.yaw_resets, now.yaw_jump, now.yaw - before.yaw)
        self._turn = math.remainder(self._turn + turn, math.tau)
        if self._refuge is not None:
            self._refuge = self._refuge.shifted(jump, turn)
            return
        self._offset += jump
        if self._offset.norm() > LARGEST_JUMP:
            self._offset = Vector()
            self._refuge = Setpoint(now.position, yaw=now.yaw)
