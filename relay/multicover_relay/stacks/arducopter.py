"""When ArduCopter may be sent a target. None lifts it off the ground, and any one cancels its take-off."""

import math
from enum import Enum, auto

from mavros_msgs.msg import State
from mavros_msgs.srv import CommandTOL

from ..call import RepeatedCall
from ..drone import Drone
from ..phase import Phase
from ..setpoint import Setpoint

# MAV_STATE_STANDBY, which ArduCopter reports while it has landed.
LANDED = 3
# As a share of `takeoff_height`: where the stream takes over.
CLIMBED = 0.8
# In seconds after lift-off: when it does so at the latest.
LONGEST_CLIMB = 5.0
# In seconds: how long a take-off that was accepted may stay on the ground before it is asked for again.
SPOOLING_TIME = 5.0
# In seconds: how long one that is let go is told to rest. It would fly on at its last velocity for GUID_TIMEOUT.
STOPPING_TIME = 0.5


class Stage(Enum):
    # It is sent nothing, and may fly whatever its pilot commands.
    IDLE = auto()
    ASKING = auto()
    SPOOLING = auto()
    CLIMBING = auto()
    STREAMED = auto()
    STOPPING = auto()


class ArduCopter:
    def __init__(self, drone: Drone) -> None:
        self._drone = drone
        self._takeoff_height = drone.settings.number("takeoff_height", 1.0, least=0.2, most=100.0)
        self._takeoff: RepeatedCall[CommandTOL.Response] = RepeatedCall(
            drone.client(CommandTOL, "cmd/takeoff"), self._handle_reply
        )
        self._stage = Stage.IDLE
        self._seconds = 0.0
        self._start_z = math.nan

    def target(self, setpoint: Setpoint) -> Setpoint | None:
        if self._stage is Stage.STREAMED:
            return setpoint
        if self._stage is Stage.STOPPING:
            return setpoint.at_rest()
        return None

    def advance(self, seconds: float, state: State, z: float) -> None:
        self._seconds += seconds
        self._enter(self._next_stage(state, z))
        if self._stage is not Stage.ASKING:
            self._takeoff.cancel()
            return
        self._start_z = z
        if not self._takeoff.insist(CommandTOL.Request(altitude=self._takeoff_height), seconds):
            self._drone.warn(f"cannot take off without the service {self._drone.topic('cmd/takeoff')}")

    def end(self) -> None:
        self._enter(Stage.IDLE)

    def _enter(self, stage: Stage) -> None:
        if stage is not self._stage:
            self._stage = stage
            self._seconds = 0.0

    def _next_stage(self, state: State, z: float) -> Stage:
        phase = self._drone.phase
        if not (state.armed and state.mode == "GUIDED"):
            return Stage.IDLE
        if phase.is_waiting or phase is Phase.RELEASED:
            return self._stage_when_let_go()
        if not (phase.is_led and self._drone.has_live_stream):
            # Its setpoint brakes. Without poses or setpoints, no take-off is begun or ended.
            return Stage.IDLE if self._stage is Stage.ASKING else self._stage
        if phase is Phase.LANDING:
            return Stage.STREAMED
        if state.system_status == LANDED:
            is_spooling = self._stage is Stage.SPOOLING and self._seconds < SPOOLING_TIME
            return Stage.SPOOLING if is_spooling else Stage.ASKING
        if self._stage in (Stage.ASKING, Stage.SPOOLING):
            return Stage.CLIMBING
        is_low = z - self._start_z < CLIMBED * self._takeoff_height
        if self._stage is Stage.CLIMBING and is_low and self._seconds < LONGEST_CLIMB:
            return Stage.CLIMBING
        return Stage.STREAMED

    def _stage_when_let_go(self) -> Stage:
        if self._stage is Stage.STOPPING:
            return Stage.STOPPING if self._seconds < STOPPING_TIME else Stage.IDLE
        # This also calls off a take-off that we have asked for.
        return Stage.IDLE if self._stage is Stage.IDLE else Stage.STOPPING

    def _handle_reply(self, reply: CommandTOL.Response) -> None:
        if not reply.success:
            self._drone.warn(f"has refused to take off, with MAV_RESULT {reply.result}")
        elif self._stage is Stage.ASKING:
            self._enter(Stage.SPOOLING)
