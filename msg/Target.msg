# Where the plan puts one drone. Its setpoints move there within the limits.
uint8 ACTIVE=0  # Covers the listed assets.
uint8 IDLE=1    # Not needed: hovers at the minimum altitude.
uint8 SILENT=2  # Stopped reporting: covers nothing, and the others keep clear of `position`.
uint8 STUCK=3   # Reports, but does not follow its setpoints or has no room: treated like a silent one.
uint8 OFF_DUTY=4  # Stands by, is on its way home, or belongs to its pilot: see the `fleet` topic.

string drone
geometry_msgs/Point position  # In the plan's frame, in metres.
float64 radius                # Of the footprint, in metres; 0 unless it is active or idle.
uint8 state
string[] assets               # The assets that lie in the footprint by at least the margin.
