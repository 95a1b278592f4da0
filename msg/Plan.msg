std_msgs/Header header
Target[] targets     # One for each drone that has joined.
float64 area         # Of all footprints, idle drones' included, in square metres.
float64 lower_bound  # No full cover of these assets has less area; 0 when no bound is known.
string method        # What chose the arrangement: "fast", or "best" for refinement.
Shortfall[] unmet    # Empty for a full cover.
