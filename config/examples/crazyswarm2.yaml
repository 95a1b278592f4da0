# Three Crazyflies, through crazyswarm2_relay. See docs/controllers.md.
/**:
  ros__parameters:
    drones: [cf1, cf2, cf3]
    autostart: false
    frame_id: world
    # The firmware's collision avoidance keeps 0.6 m by default, and should not have to act.
    separation: 0.7
    margin: 0.05
    altitude: {min: 0.4, max: 2.0}
    speed: {horizontal: 0.5, vertical: 0.3}
    # The relay sends positions only.
    controller_lag: 0.5
    arena: {min: [-2.0, -2.0], max: [2.0, 2.0]}
