"""What multicover does with a drone. msg/DroneStatus.msg describes the phases."""

from enum import Enum


class Phase(Enum):
    """The values are those of `phase_name`."""

    UNKNOWN = ""
    ABSENT = "absent"
    STANDBY = "standby"
    SPARE = "spare"
    TAKING_OFF = "taking_off"
    FLYING = "flying"
    RETURNING = "returning"
    LANDING = "landing"
    RELEASED = "released"
    SILENT = "silent"
    STUCK = "stuck"
    REFUSED = "refused"

    @classmethod
    def named(cls, name: str) -> "Phase":
        return next((phase for phase in cls if phase.value == name), cls.UNKNOWN)

    @property
    def is_led(self) -> bool:
        """Whether its setpoint leads it, or waits ahead of it."""
        return self in (Phase.TAKING_OFF, Phase.FLYING, Phase.RETURNING, Phase.LANDING, Phase.STUCK)

    @property
    def is_waiting(self) -> bool:
        """Whether it has not been launched, or has landed."""
        return self in (Phase.ABSENT, Phase.STANDBY, Phase.SPARE)
