# Two Aerostack2 drones. See docs/controllers.md.
/**:
  ros__parameters:
    drones: [drone0, drone1]
    autostart: false
    frame_id: earth
    separation: 1.5
    margin: 0.2
    altitude: {min: 1.0, max: 5.0}
    speed: {horizontal: 1.0, vertical: 0.5}
    max_lag: 2.0
    drone:
      drone0:
        setpoint_topic: /drone0/motion_reference/pose
        pose_topic: /drone0/self_localization/pose
      drone1:
        setpoint_topic: /drone1/motion_reference/pose
        pose_topic: /drone1/self_localization/pose
