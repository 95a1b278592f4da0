# Where the plan puts one drone. Its setpoints move there within the speed limits.
uint8 ACTIVE=0  # Covers the listed assets.
uint8 IDLE=1    # Not needed: hovers at the minimum altitude.
uint8 SILENT=2  # Stopped reporting: covers nothing, and the others keep clear of `position`.
uint8 STUCK=3   # Reports, but does not follow its setpoints or has no room: treated like a silent one.

string drone
geometry_msgs/Point position  # In the plan's frame, in metres.
float64 radius                # Of the footprint, in metres; 0 for a silent or stuck drone.
uint8 state
string[] assets               # The assets that lie in the footprint by at least the margin.
