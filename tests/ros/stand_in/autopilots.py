"""The rules of PX4 and ArduCopter, whatever carries their messages."""

from . import STEP, steps
from .vehicle import Vehicle


class Px4(Vehicle):
    OFFBOARD_TIMEOUT = steps(1.0)

    def __init__(self, rig):
        super().__init__(rig, (0.0, 0.0, 0.0))
        self.mode, self.is_armed, self.is_landed, self.is_valid = "POSCTL", False, True, True
        self.last_height = None
        self._signal = None

    def hear_signal(self):
        self._signal = self.steps

    def has_signal(self):
        return self._signal is not None and self.steps - self._signal <= self.OFFBOARD_TIMEOUT

    def start(self):
        """What its pilot does. Returns whether PX4 accepts it."""
        if self.has_signal():
            self.mode, self.is_armed = "OFFBOARD", True
        return self.has_signal()

    def obey(self, place, *rest):
        self.commands += 1
        self.last_height = place[2]
        if self.mode != "OFFBOARD" or not self.is_armed:
            return
        if place[2] > self.place[2]:
            self.is_landed = False
        if not self.is_landed:
            self.go(place, *rest)

    def check_signal(self):
        if self.mode == "OFFBOARD" and not self.has_signal():
            self.mode = "AUTO.LOITER"


class ArduCopter(Vehicle):
    SPOOLING = 10
    # In metres a second.
    CLIMB_RATE = 1.0

    def __init__(self, rig):
        super().__init__(rig, (0.0, 0.0, 0.0))
        self.mode, self.is_armed, self.is_landed, self.is_valid = "LOITER", False, True, True
        # The height of its take-off, and the step at which it lifts off.
        self._takeoff = None

    def start(self):
        self.mode, self.is_armed = "GUIDED", True
        return True

    def take_off(self, height):
        is_accepted = self.mode == "GUIDED" and self.is_armed and self.is_landed
        if is_accepted:
            self._takeoff = height, self.steps + self.SPOOLING
        return is_accepted

    def hear_signal(self):
        pass

    def obey(self, *command):
        self.commands += 1
        if self.mode != "GUIDED":
            return
        if self._takeoff and self.is_landed:
            self.faults.append("take-off cancelled")
        self._takeoff = None
        if not self.is_landed:
            self.go(*command)

    def climb(self):
        if self._takeoff and self.steps >= self._takeoff[1]:
            x, y, z = self.place
            self.place = x, y, min(self._takeoff[0], z + self.CLIMB_RATE * STEP)
            self.is_landed = False
