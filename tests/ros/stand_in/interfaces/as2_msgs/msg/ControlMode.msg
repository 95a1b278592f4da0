int8 YAW_ANGLE=1
int8 HOVER=1
int8 POSITION=2
int8 TRAJECTORY=7
int8 yaw_mode
int8 control_mode
