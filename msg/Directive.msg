# Gives a relay one setpoint for one drone, and says what the relay may do with it. docs/controllers.md gives the rules
# that a relay keeps.
uint8 NONE=0     # The drone has no setpoint yet.
uint8 RELEASE=1  # The drone belongs to its human pilot. The relay stops sending it setpoints.
uint8 STOP=2     # The drone is on the ground. The relay ends the flight, so that the flight stack regards it as over.
uint8 KEEP=3     # The relay passes the setpoint on only if it is already flying the drone.
uint8 STEER=4    # The relay passes the setpoint on if the drone is in the air, even if it was not flying the drone.
uint8 FLY=5      # The relay passes the setpoint on, and takes off if the drone is on the ground, because a take-off has
                 # been ordered. No other action may start the drone's motors.

string drone
uint8 action  # What the relay may do with the setpoint: NONE, RELEASE, STOP, KEEP, STEER or FLY.

# The setpoint, as on <drone>/trajectory, in metres, seconds and radians.
# Every position in this message is in the drone's own frame, which is `frame_id`.
string frame_id
geometry_msgs/Point position
geometry_msgs/Vector3 velocity
geometry_msgs/Vector3 acceleration
float64 yaw

geometry_msgs/Point pose  # The drone's reported position. NaN if the node has no recent pose that it believes.
float64 ground            # The lowest z at which the ground under the drone might lie.
bool is_airborne          # Whether the drone's poses are recent, and show it to be in the air.

# Whether the drone may have touched down: it is landing, and has stopped sinking although its setpoint is below it. If
# the node has no recent pose of the landing drone, this is true once the setpoint is below the ground. The relay should
# then ask the flight stack, which may know whether the drone is down.
bool is_pressed_down
