std_msgs/Header header
TrajectoryPoint[] setpoints
