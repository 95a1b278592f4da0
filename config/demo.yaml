# For scripts/demo: a whole flight with one spare. The other parameters have their defaults.
/**:
  ros__parameters:
    drones: [d1, d2, d3, d4, d5, d6, d7]
    autostart: false
    max_aloft: 6
    battery: {land_below: 0.7, ready_above: 0.95}
