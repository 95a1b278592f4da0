# Three Crazyflies, on hardware or in Crazyswarm2's simulator. For crazyswarm2.launch.py: see docs/controllers.md.
/**:
  ros__parameters:
    drones: [cf1, cf2, cf3]
    autostart: false
    frame_id: world
    # The firmware's collision avoidance, if it is turned on, keeps 0.6 m by default and should not have to act.
    separation: 0.7
    margin: 0.05
    altitude: {min: 0.4, max: 2.0}
    speed: {horizontal: 0.5, vertical: 0.3}
    arena: {min: [-2.0, -2.0], max: [2.0, 2.0]}
    # If motion capture tracks the robots too:
    # asset_frames: ["robot*"]
    drone:
      cf1: {tf_frame: cf1}
      cf2: {tf_frame: cf2}
      cf3: {tf_frame: cf3}

/**/crazyswarm2_relay:
  ros__parameters:
    # The volts that count as 0 and as 1 for battery.land_below and battery.ready_above.
    empty_voltage: 3.2
    full_voltage: 4.2
