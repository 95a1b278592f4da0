# Updates the listed assets and leaves the others as they are.
std_msgs/Header header
Asset[] assets
