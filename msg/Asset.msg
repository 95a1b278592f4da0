# A ground robot.
string id
geometry_msgs/Pose pose  # Only x and y are planned with.
