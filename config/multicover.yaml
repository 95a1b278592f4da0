# Every parameter of the multicover node, at its default value.
#
# The defaults suit the simulator: the drones take off by themselves, and have no fence.
# Real drones need `autostart: false` and an arena, so a lab starts from examples/lab.yaml instead of this file.
#
# A parameter that is commented out is unset by default, and its value here is only an example.
# Keys may be dotted, as here, or nested. In the parameters' names, an "asset" is a ground robot.
/**:
  ros__parameters:
    # The names of the drones. Each drone's topics are <name>/pose, <name>/setpoint and so on. ROS does not allow a name
    # like 7 or cf-1 in a topic, so name such a drone's topics with the drone.<name> parameters.
    # Allowed: a list of 1 to 128 different names, of letters, digits, _, - and /. Read at start-up only.
    drones: [d1, d2, d3, d4, d5, d6]

    # The separation ℓ: the least horizontal distance between the setpoints of any two drones, in metres. The real
    # drones can be closer than this by their position errors.
    # Allowed: a number from 0 to 10000.
    separation: 0.6

    # The distance from a drone's centre to the tip of a rotor, in metres. It sets the room that a drone needs to land
    # and to pass a box, and how much a drone hides from a camera. If unset, it is a quarter of the separation that the
    # node starts with.
    # Allowed: a number from 0 to 10000.
    # drone_radius: 0.15

    # The demand κ: how many drones must cover each robot that has no κ of its own.
    # Allowed: a whole number from 0 to 255.
    kappa.default: 1

    # The demand κ of the robot with this id. A robot with κ = 0 is ignored. The priorities topic also sets a robot's κ,
    # and the more recent of the two values counts.
    # Allowed: a whole number from 0 to 255.
    # kappa.assets.robot7: 2

    # How far inside the edge of a footprint a robot must lie, in metres. Allow for the robot's size, for the errors of
    # the tracker and the drones, and for the robot's motion between two poses.
    # Allowed: a number from 0 to 10000.
    margin: 0.05

    # Half the opening angle of a drone's cone, in degrees. The radius of a footprint is the drone's altitude × the
    # tangent of this angle.
    # Allowed: a number from 1 to 85.
    cone_half_angle_deg: 30.0

    # The lowest altitude at which the drones fly, in metres above ground_z. A drone that has no robot to cover hovers
    # at this altitude.
    # Allowed: a number from 0.01 to 10000.
    altitude.min: 0.5

    # The highest altitude at which the drones fly, in metres above ground_z. It limits how wide a footprint can be.
    # Allowed: a number from 0.01 to 10000.
    altitude.max: 3.0

    # The z coordinate of the plane in which the robots move, such as the top of their table, in metres in frame_id.
    # Allowed: a number from -100000 to 100000. Read at start-up only.
    ground_z: 0.0

    # The z coordinate of the room's floor, in metres in frame_id. If unset, the floor is at ground_z. If you set it
    # lower, also declare the robots' table as an obstacle.
    # Allowed: a number from -100000 to 100000. Read at start-up only.
    # floor_z: -0.75

    # The least x, y and z of a box in the room, such as a table, a lamp or a pillar, in metres in frame_id. The drones
    # keep out of the box, can land on its top, and do not count on a beam that it blocks. At most 128 boxes are
    # allowed.
    # Allowed: [x, y, z], each from -1e8 to 1e8.
    # obstacle.table.min: [0.0, 0.0, -0.75]

    # The greatest x, y and z of this box, in metres in frame_id. A box that you set in flight counts once it has both
    # corners.
    # Allowed: [x, y, z], each from -1e8 to 1e8.
    # obstacle.table.max: [2.0, 1.0, 0.0]

    # The distance that the tip of a rotor keeps from every box, in metres, except from the top that the drone takes off
    # from or lands on. Make it larger than the position error of your drones.
    # Allowed: a number from 0 to 10000.
    obstacle_clearance: 0.1

    # The limit on a setpoint's horizontal speed, in metres a second.
    # Allowed: a number from 0.001 to 100.
    speed.horizontal: 0.5

    # The limit on the speed at which a setpoint climbs or sinks, in metres a second.
    # Allowed: a number from 0.001 to 100.
    speed.vertical: 0.3

    # The limit on a setpoint's horizontal acceleration, in m/s². If unset, a setpoint may reach speed.horizontal in one
    # second.
    # Allowed: a number from 0.001 to 1000.
    # acceleration.horizontal: 0.5

    # The limit on a setpoint's vertical acceleration, in m/s². If unset, a setpoint may reach speed.vertical in one
    # second.
    # Allowed: a number from 0.001 to 1000.
    # acceleration.vertical: 0.3

    # The time by which a drone trails its setpoints, in seconds. The node plans that much further ahead. Leave it at 0
    # if the drones' controllers use the velocity and acceleration on <name>/trajectory (feed-forward).
    # Allowed: a number from 0 to 10.
    controller_lag: 0.0

    # How far a drone may fall behind its setpoint, in seconds of flight at the speed limit. A setpoint waits for its
    # drone when it is this far ahead: about max_lag × the speed limit, but at least 0.5 m. Keep max_lag above
    # controller_lag.
    # Allowed: a number from 0.05 to 60.
    max_lag: 1.0

    # How many setpoints the node sends to each drone every second.
    # Allowed: a number from 1 to 200. Read at start-up only.
    setpoint_rate: 20.0

    # The frame of the robots' positions, the plans and the markers. It must be ENU (x east, y north, z up) and in
    # metres. Input in another frame needs a link to this frame in tf.
    # Allowed: a frame name, without $(...) substitutions, which only launch files expand. Read at start-up only.
    frame_id: map

    # A robot that has not been seen for this many seconds is dropped from the plan. If the whole tracker is silent for
    # this long, no robot is dropped, and the drones stop and hover instead.
    # Allowed: a number from 0.01 to 1000000000.
    asset_timeout: 1.0

    # A drone that sends no pose for this many seconds counts as silent, and the other drones take over its robots.
    # Allowed: a number from 0.01 to 1000000000.
    drone_timeout: 1.0

    # If true, a drone joins the fleet when its poses arrive, and its setpoint starts where the drone is. If false, the
    # node does not know where the drones are: each setpoint starts at its target in the first plan, however far from
    # the drone that is.
    # Allowed: true or false. Read at start-up only.
    use_drone_poses: true

    # If true, a drone takes off by itself as soon as it joins the fleet. If false, it waits on standby until you call
    # ~/takeoff. The default suits the simulator. Real drones need autostart: false and an arena, so start from
    # examples/lab.yaml.
    # Allowed: true or false. Read at start-up only.
    autostart: true

    # The most drones that are at work at once. The other drones wait on the ground as spares. More drones can be in the
    # air, because a drone that is being relieved or is on its way down does not count.
    # Allowed: a whole number from 0 to 128.
    max_aloft: 128

    # A drone whose battery stays below this level hands its robots over and lands. The level runs from 0 (empty) to 1
    # (full). With 0, no drone lands because of its battery.
    # Allowed: a number from 0 to 1.
    battery.land_below: 0.0

    # A spare may take off by itself once its battery has reached this level, from 0 (empty) to 1 (full). With 0, a
    # drone that has landed for its battery stays on the ground until you call ~/takeoff.
    # Allowed: a number from 0 to 1.
    battery.ready_above: 0.0

    # A battery that has reported its level at least twice, and then gives none for this many seconds, counts as low.
    # This has no effect while battery.land_below is 0.
    # Allowed: a number from 0.1 to 1000000000.
    battery.timeout: 10.0

    # The least x and y of the arena, in metres in frame_id. The arena is a rectangular fence: setpoints stay inside it.
    # Unless asset_area is set, robots outside it are ignored. With [], x and y have no lower limit. Real drones need an
    # arena.
    # Allowed: [] or [x, y].
    arena.min: []

    # The greatest x and y of the arena, in metres in frame_id. With [], x and y have no upper limit. Either of
    # arena.min and arena.max also works without the other.
    # Allowed: [] or [x, y].
    arena.max: []

    # The least x and y of the rectangle in which robots count, such as their table, in metres in frame_id. Robots
    # outside it are not covered, and the simulator puts its robots inside it. With [], this is arena.min.
    # Allowed: [] or [x, y].
    asset_area.min: []

    # The greatest x and y of the rectangle in which robots count, in metres in frame_id. With [], this is arena.max.
    # Allowed: [] or [x, y].
    asset_area.max: []

    # Patterns for the tf frames that are robots, such as ["tag36h11:*"]. Each frame that matches is a robot, and the
    # frame's name is that robot's id.
    # Allowed: a list of frame names in which * stands for any text, without $(...) substitutions. Read at start-up only.
    asset_frames: []

    # The topic that carries the pose of the robot with this id.
    # Allowed: a ROS topic name. Read at start-up only.
    # asset_topics.robot7: /vrpn_mocap/robot7/pose

    # The position of a camera that tracks the robots, in metres in frame_id. With the cameras declared, a robot stays
    # covered when the drones hide it from all of them.
    # Allowed: [x, y, z], each from -1e8 to 1e8.
    # camera.ceiling.position: [0.0, 0.0, 4.0]

    # The least x and y of the ground that this camera sees, in metres in frame_id. If unset, the camera's view has no
    # lower limit in x and y.
    # Allowed: [] or [x, y].
    # camera.ceiling.min: [-2.0, -1.5]

    # The greatest x and y of the ground that this camera sees, in metres in frame_id. If unset, the camera's view has
    # no upper limit in x and y.
    # Allowed: [] or [x, y].
    # camera.ceiling.max: [2.0, 1.5]

    # The topic on which the node publishes this drone's setpoints, instead of <name>/setpoint.
    # Allowed: a ROS topic name. Read at start-up only.
    # drone.d1.setpoint_topic: /uav1/mavros/setpoint_position/local

    # The topic on which the node publishes this drone's setpoints with their velocity and acceleration, instead of
    # <name>/trajectory.
    # Allowed: a ROS topic name. Read at start-up only.
    # drone.d1.trajectory_topic: /uav1/command/trajectory

    # The topic from which the node reads this drone's pose, instead of <name>/pose.
    # Allowed: a ROS topic name. Read at start-up only.
    # drone.d1.pose_topic: /uav1/mavros/local_position/pose

    # The tf frame from which the node takes this drone's pose. If it is set, the node does not read the drone's pose
    # topic.
    # Allowed: a frame name, without $(...) substitutions, which only launch files expand. Read at start-up only.
    # drone.d1.tf_frame: d1/base_link

    # The topic from which the node reads this drone's battery level, instead of <name>/battery.
    # Allowed: a ROS topic name. Read at start-up only.
    # drone.d1.battery_topic: /uav1/mavros/battery

    # The topic from which the node reads the state that this drone's flight stack reports, instead of <name>/state.
    # Allowed: a ROS topic name. Read at start-up only.
    # drone.d1.state_topic: /uav1/state

    # The place where this drone lands, in metres in frame_id. Without a z, the pad lies on the floor, or on a declared
    # table. If unset, the drone lands where it took off, but the node forgets that place when it is restarted.
    # Allowed: [], [x, y] or [x, y, z]. Read at start-up only.
    # drone.d1.pad: [1.0, -0.5]

    # The frame of this drone's poses and setpoints, if that differs from the node's frame_id. Say where the frame lies
    # with drone.<name>.origin.
    # Allowed: a frame name, without $(...) substitutions, which only launch files expand. Read at start-up only.
    # drone.d1.frame_id: odom

    # Where the origin of this drone's own frame lies in the node's frame_id, in metres. The axes of the two frames must
    # be parallel.
    # Allowed: [], [x, y] or [x, y, z]. Read at start-up only.
    # drone.d1.origin: [2.0, 0.0, 0.0]

    # The time limit of each background search for a better arrangement of the drones, in seconds. The drones keep
    # following the robots while a search runs.
    # Allowed: a number from 0.0001 to 10.
    replan.time_limit: 0.02

    # The share of the total footprint area that a new arrangement of the drones must save to be adopted: 0.01 means 1%.
    # An arrangement that meets more of the robots' demand need not save any area.
    # Allowed: a number from 0 to 1.
    replan.min_gain: 0.01

    # If true, the node also runs the slower method "best" in the background. That refinement uses an integer program to
    # look for a better plan, and for a lower bound on the area.
    # Allowed: true or false.
    refine.enabled: true

    # The time limit of a refinement while the robots stand still, in seconds. While they move, the node only refines
    # now and then, for a fiftieth of this time.
    # Allowed: a number from 0.01 to 3600.
    refine.time_limit: 10.0

    # The paper's α, which keeps the integer program small. The program leaves out each footprint that is more than α
    # times as wide as the widest footprint of the plan without separation.
    # Allowed: a number from 1 to 1000000.
    refine.alpha: 1.2

    # If true, timeouts, speeds and time stamps follow the simulated time on /clock instead of the computer's clock.
    # Allowed: true or false. Read at start-up only.
    use_sim_time: false
