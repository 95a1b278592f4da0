# The fields of Crazyswarm2's type, so that the relay can be tested without it.
std_msgs/Header header
float32 x
float32 y
float32 z
float32 yaw
