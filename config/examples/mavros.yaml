# Three PX4 or ArduPilot vehicles, each with its own MAVROS. See docs/controllers.md.
/**:
  ros__parameters:
    drones: [uav1, uav2, uav3]
    autostart: false
    frame_id: map
    separation: 5.0
    margin: 1.5
    cone_half_angle_deg: 35.0
    altitude: {min: 4.0, max: 30.0}
    speed: {horizontal: 3.0, vertical: 1.5}
    # That of PX4 behind positions, with its default gains.
    controller_lag: 1.05
    max_lag: 2.0
    arena: {min: [-50.0, -50.0], max: [50.0, 50.0]}
    # Every MAVROS calls its frame "map", but each has its origin where the vehicle was powered on.
    # Measure those places: an error here is an error in the separation.
    drone:
      uav1:
        setpoint_topic: /uav1/mavros/setpoint_position/local
        pose_topic: /uav1/mavros/local_position/pose
        origin: [0.0, 0.0, 0.0]
      uav2:
        setpoint_topic: /uav2/mavros/setpoint_position/local
        pose_topic: /uav2/mavros/local_position/pose
        origin: [6.0, 0.0, 0.0]
      uav3:
        setpoint_topic: /uav3/mavros/setpoint_position/local
        pose_topic: /uav3/mavros/local_position/pose
        origin: [12.0, 0.0, 0.2]
