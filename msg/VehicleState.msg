# What a drone's own stack says of it. Send it twice a second or more: a value counts once two messages in a row give it.
uint8 CONTACT_UNKNOWN=0
uint8 ON_GROUND=1
uint8 IN_AIR=2

uint8 CONTROL_UNKNOWN=0
uint8 READY=1       # It follows our setpoints, or will.
uint8 NOT_READY=2   # It is disarmed, charging or locked.
uint8 OVERRIDDEN=3  # Its pilot or its own failsafe flies it.

std_msgs/Header header
uint8 contact
uint8 control
string detail  # For people to read.
