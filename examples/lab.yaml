# The lab of docs/tutorial.md: Crazyflies over Kilobots on a large table, with a lamp and a pillar.
# Copy this file for your own lab. config/multicover.yaml explains every parameter.
/**:
  ros__parameters:
    drones: [d1, d2, d3, d4, d5]
    # The drones wait on their pads until you call the service ~/takeoff.
    autostart: false

    # The origin is on the table's top, where the robots are. The floor is 0.75 m lower.
    floor_z: -0.75
    # What the drones must keep clear of, as boxes. Each has two opposite corners, as x, y and z in metres.
    obstacle:
      table: {min: [-0.5, -0.5, -0.75], max: [3.75, 2.75, 0.0]}
      lamp: {min: [1.7, 0.6, 1.8], max: [2.0, 0.9, 3.0]}
      pillar: {min: [1.45, -0.85, -0.75], max: [1.75, -0.55, 3.0]}
    # Only the robots on the table are covered.
    asset_area: {min: [-0.5, -0.5], max: [3.75, 2.75]}
    # The drones' setpoints stay over the table, and over the strip of floor where the pads are.
    arena: {min: [-0.5, -1.5], max: [3.75, 2.75]}
    # Metres above the table.
    altitude: {min: 0.4, max: 2.5}

    # The cone within which a robot hears a drone. Measure it for your own transmitters.
    cone_half_angle_deg: 30.0
    # How many drones must be over each robot (κ).
    kappa: {default: 1}
    # The least distance between two drones' setpoints (ℓ), in metres: 0.6 m for the downwash, plus position errors.
    separation: 0.75
    # How far inside its footprint each robot must lie, in metres.
    margin: 0.13
    # From a drone's centre to the tip of a rotor, in metres.
    drone_radius: 0.07

    # In metres a second, and in metres a second squared.
    speed: {horizontal: 0.5, vertical: 0.3}
    acceleration: {horizontal: 0.5, vertical: 0.3}

    # A drone lands when less than this share of its battery is left. Without this line, the node ignores batteries.
    battery: {land_below: 0.25}

    # Where each drone takes off and lands, on the floor in front of the table.
    drone:
      d1: {pad: [-0.4, -1.3]}
      d2: {pad: [0.6, -1.3]}
      d3: {pad: [1.6, -1.3]}
      d4: {pad: [2.6, -1.3]}
      d5: {pad: [3.6, -1.3]}
