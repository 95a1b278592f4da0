//! Declares every parameter of the node, with its type, default and description. `reference.rs` writes
//! `config/multicover.yaml` from these declarations, and `ros2 param describe` shows them too.

use multicover_fleet::MAX_ID_BYTES;

use super::kind::{Kind, Value};
use super::yaml;

pub(crate) struct Declaration {
    /// The dotted name. A name with a placeholder is a pattern: `<id>` stands for any asset's id, and `<name>` for the
    /// name of any drone, camera or obstacle.
    pub name: &'static str,
    pub kind: Kind,
    /// The default value, written as YAML. An optional parameter has no default, so this is then an example.
    pub default: &'static str,
    may_be_unset: bool,
    #[cfg_attr(not(any(feature = "ros", test)), expect(dead_code, reason = "only the node reads it"))]
    pub read_only: bool,
    #[cfg_attr(not(any(feature = "ros", test)), expect(dead_code, reason = "only the node reads it"))]
    pub description: &'static str,
}

/// Declares a parameter that may be changed while the node runs.
const fn live(name: &'static str, kind: Kind, default: &'static str, description: &'static str) -> Declaration {
    Declaration { name, kind, default, may_be_unset: false, read_only: false, description }
}

/// Declares a parameter that is read at start-up only.
const fn fixed(name: &'static str, kind: Kind, default: &'static str, description: &'static str) -> Declaration {
    Declaration { name, kind, default, may_be_unset: false, read_only: true, description }
}

/// Declares a parameter that is unset by default, and may be set or deleted while the node runs.
const fn optional(name: &'static str, kind: Kind, example: &'static str, description: &'static str) -> Declaration {
    Declaration { may_be_unset: true, ..live(name, kind, example, description) }
}

/// Declares a parameter that is unset by default, and is read at start-up only.
const fn fixed_optional(name: &'static str, kind: Kind, example: &'static str, text: &'static str) -> Declaration {
    Declaration { may_be_unset: true, ..fixed(name, kind, example, text) }
}

#[rustfmt::skip]
pub(super) const DECLARATIONS: &[Declaration] = &[
    fixed("drones", Kind::DroneNames, "[d1, d2, d3, d4, d5, d6]",
        "The names of the drones. Each drone's topics are <name>/pose, <name>/setpoint and so on. ROS does not allow \
         a name like 7 or cf-1 in a topic, so name such a drone's topics with the drone.<name> parameters."),
    live("separation", Kind::Double(0.0, 1e4), "0.6",
        "The separation ℓ: the least horizontal distance between the setpoints of any two drones, in metres. The real \
         drones can be closer than this by their position errors."),
    optional("drone_radius", Kind::Double(0.0, 1e4), "0.15",
        "The distance from a drone's centre to the tip of a rotor, in metres. It sets the room that a drone needs to \
         land and to pass a box, and how much a drone hides from a camera. If unset, it is a quarter of the \
         separation that the node starts with."),
    live("kappa.default", Kind::Kappa, "1",
        "The demand κ: how many drones must cover each robot that has no κ of its own."),
    live("kappa.assets.<id>", Kind::Kappa, "2",
        "The demand κ of the robot with this id. A robot with κ = 0 is ignored. The priorities topic also sets a \
         robot's κ, and the more recent of the two values counts."),
    live("margin", Kind::Double(0.0, 1e4), "0.05",
        "How far inside the edge of a footprint a robot must lie, in metres. Allow for the robot's size, for the \
         errors of the tracker and the drones, and for the robot's motion between two poses."),
    live("cone_half_angle_deg", Kind::Double(1.0, 85.0), "30.0",
        "Half the opening angle of a drone's cone, in degrees. The radius of a footprint is the drone's altitude × \
         the tangent of this angle."),
    live("altitude.min", Kind::Double(0.01, 1e4), "0.5",
        "The lowest altitude at which the drones fly, in metres above ground_z. A drone that has no robot to cover \
         hovers at this altitude."),
    live("altitude.max", Kind::Double(0.01, 1e4), "3.0",
        "The highest altitude at which the drones fly, in metres above ground_z. It limits how wide a footprint can \
         be."),
    fixed("ground_z", Kind::Double(-1e5, 1e5), "0.0",
        "The z coordinate of the plane in which the robots move, such as the top of their table, in metres in \
         frame_id."),
    fixed_optional("floor_z", Kind::Double(-1e5, 1e5), "-0.75",
        "The z coordinate of the room's floor, in metres in frame_id. If unset, the floor is at ground_z. If you set \
         it lower, also declare the robots' table as an obstacle."),
    live("obstacle.<name>.min", Kind::Position, "[0.0, 0.0, -0.75]",
        "The least x, y and z of a box in the room, such as a table, a lamp or a pillar, in metres in frame_id. The \
         drones keep out of the box, can land on its top, and do not count on a beam that it blocks. At most 128 \
         boxes are allowed."),
    live("obstacle.<name>.max", Kind::Position, "[2.0, 1.0, 0.0]",
        "The greatest x, y and z of this box, in metres in frame_id. A box that you set in flight counts once it has \
         both corners."),
    live("obstacle_clearance", Kind::Double(0.0, 1e4), "0.1",
        "The distance that the tip of a rotor keeps from every box, in metres, except from the top that the drone \
         takes off from or lands on. Make it larger than the position error of your drones."),
    live("speed.horizontal", Kind::Double(0.001, 100.0), "0.5",
        "The limit on a setpoint's horizontal speed, in metres a second."),
    live("speed.vertical", Kind::Double(0.001, 100.0), "0.3",
        "The limit on the speed at which a setpoint climbs or sinks, in metres a second."),
    optional("acceleration.horizontal", Kind::Double(0.001, 1000.0), "0.5",
        "The limit on a setpoint's horizontal acceleration, in m/s². If unset, a setpoint may reach speed.horizontal \
         in one second."),
    optional("acceleration.vertical", Kind::Double(0.001, 1000.0), "0.3",
        "The limit on a setpoint's vertical acceleration, in m/s². If unset, a setpoint may reach speed.vertical in \
         one second."),
    live("controller_lag", Kind::Double(0.0, 10.0), "0.0",
        "The time by which a drone trails its setpoints, in seconds. The node plans that much further ahead. Leave it \
         at 0 if the drones' controllers use the velocity and acceleration on <name>/trajectory (feed-forward)."),
    live("max_lag", Kind::Double(0.05, 60.0), "1.0",
        "How far a drone may fall behind its setpoint, in seconds of flight at the speed limit. A setpoint waits for \
         its drone when it is this far ahead: about max_lag × the speed limit, but at least 0.5 m. Keep max_lag \
         above controller_lag."),
    fixed("setpoint_rate", Kind::Double(1.0, 200.0), "20.0",
        "How many setpoints the node sends to each drone every second."),
    fixed("frame_id", Kind::Frame, "map",
        "The frame of the robots' positions, the plans and the markers. It must be ENU (x east, y north, z up) and in \
         metres. Input in another frame needs a link to this frame in tf."),
    live("asset_timeout", Kind::Double(0.01, 1e9), "1.0",
        "A robot that has not been seen for this many seconds is dropped from the plan. If the whole tracker is \
         silent for this long, no robot is dropped, and the drones stop and hover instead."),
    live("drone_timeout", Kind::Double(0.01, 1e9), "1.0",
        "A drone that sends no pose for this many seconds counts as silent, and the other drones take over its \
         robots."),
    fixed("use_drone_poses", Kind::Bool, "true",
        "If true, a drone joins the fleet when its poses arrive, and its setpoint starts where the drone is. If \
         false, the node does not know where the drones are: each setpoint starts at its target in the first plan, \
         however far from the drone that is."),
    fixed("autostart", Kind::Bool, "true",
        "If true, a drone takes off by itself as soon as it joins the fleet. If false, it waits on standby until you \
         call ~/takeoff. The default suits the simulator. Real drones need autostart: false and an arena, so start \
         from examples/lab.yaml."),
    live("max_aloft", Kind::DroneCount, "128",
        "The most drones that are at work at once. The other drones wait on the ground as spares. More drones can be \
         in the air, because a drone that is being relieved or is on its way down does not count."),
    live("battery.land_below", Kind::Double(0.0, 1.0), "0.0",
        "A drone whose battery stays below this level hands its robots over and lands. The level runs from 0 (empty) \
         to 1 (full). With 0, no drone lands because of its battery."),
    live("battery.ready_above", Kind::Double(0.0, 1.0), "0.0",
        "A spare may take off by itself once its battery has reached this level, from 0 (empty) to 1 (full). With 0, \
         a drone that has landed for its battery stays on the ground until you call ~/takeoff."),
    live("battery.timeout", Kind::Double(0.1, 1e9), "10.0",
        "A battery that has reported its level at least twice, and then gives none for this many seconds, counts as \
         low. This has no effect while battery.land_below is 0."),
    live("arena.min", Kind::Coordinates(2), "[]",
        "The least x and y of the arena, in metres in frame_id. The arena is a rectangular fence: setpoints stay \
         inside it. Unless asset_area is set, robots outside it are ignored. With [], x and y have no lower limit. \
         Real drones need an arena."),
    live("arena.max", Kind::Coordinates(2), "[]",
        "The greatest x and y of the arena, in metres in frame_id. With [], x and y have no upper limit. Either of \
         arena.min and arena.max also works without the other."),
    live("asset_area.min", Kind::Coordinates(2), "[]",
        "The least x and y of the rectangle in which robots count, such as their table, in metres in frame_id. Robots \
         outside it are not covered, and the simulator puts its robots inside it. With [], this is arena.min."),
    live("asset_area.max", Kind::Coordinates(2), "[]",
        "The greatest x and y of the rectangle in which robots count, in metres in frame_id. With [], this is \
         arena.max."),
    fixed("asset_frames", Kind::FramePatterns, "[]",
        "Patterns for the tf frames that are robots, such as [\"tag36h11:*\"]. Each frame that matches is a robot, \
         and the frame's name is that robot's id."),
    fixed("asset_topics.<id>", Kind::Topic, "/vrpn_mocap/robot7/pose",
        "The topic that carries the pose of the robot with this id."),
    live("camera.<name>.position", Kind::Position, "[0.0, 0.0, 4.0]",
        "The position of a camera that tracks the robots, in metres in frame_id. With the cameras declared, a robot \
         stays covered when the drones hide it from all of them."),
    live("camera.<name>.min", Kind::Coordinates(2), "[-2.0, -1.5]",
        "The least x and y of the ground that this camera sees, in metres in frame_id. If unset, the camera's view \
         has no lower limit in x and y."),
    live("camera.<name>.max", Kind::Coordinates(2), "[2.0, 1.5]",
        "The greatest x and y of the ground that this camera sees, in metres in frame_id. If unset, the camera's view \
         has no upper limit in x and y."),
    fixed("drone.<name>.setpoint_topic", Kind::Topic, "/uav1/mavros/setpoint_position/local",
        "The topic on which the node publishes this drone's setpoints, instead of <name>/setpoint."),
    fixed("drone.<name>.trajectory_topic", Kind::Topic, "/uav1/command/trajectory",
        "The topic on which the node publishes this drone's setpoints with their velocity and acceleration, instead \
         of <name>/trajectory."),
    fixed("drone.<name>.pose_topic", Kind::Topic, "/uav1/mavros/local_position/pose",
        "The topic from which the node reads this drone's pose, instead of <name>/pose."),
    fixed("drone.<name>.tf_frame", Kind::Frame, "d1/base_link",
        "The tf frame from which the node takes this drone's pose. If it is set, the node does not read the drone's \
         pose topic."),
    fixed("drone.<name>.battery_topic", Kind::Topic, "/uav1/mavros/battery",
        "The topic from which the node reads this drone's battery level, instead of <name>/battery."),
    fixed("drone.<name>.state_topic", Kind::Topic, "/uav1/state",
        "The topic from which the node reads the state that this drone's flight stack reports, instead of \
         <name>/state."),
    fixed("drone.<name>.pad", Kind::Coordinates(3), "[1.0, -0.5]",
        "The place where this drone lands, in metres in frame_id. Without a z, the pad lies on the floor, or on \
         a declared table. If unset, the drone lands where it took off, but the node forgets that place when it is \
         restarted."),
    fixed("drone.<name>.frame_id", Kind::Frame, "odom",
        "The frame of this drone's poses and setpoints, if that differs from the node's frame_id. Say where the frame \
         lies with drone.<name>.origin."),
    fixed("drone.<name>.origin", Kind::Coordinates(3), "[2.0, 0.0, 0.0]",
        "Where the origin of this drone's own frame lies in the node's frame_id, in metres. The axes of the two \
         frames must be parallel."),
    live("replan.time_limit", Kind::Double(0.0001, 10.0), "0.02",
        "The time limit of each background search for a better arrangement of the drones, in seconds. The drones keep \
         following the robots while a search runs."),
    live("replan.min_gain", Kind::Double(0.0, 1.0), "0.01",
        "The share of the total footprint area that a new arrangement of the drones must save to be adopted: 0.01 \
         means 1%. An arrangement that meets more of the robots' demand need not save any area."),
    live("refine.enabled", Kind::Bool, "true",
        "If true, the node also runs the slower method \"best\" in the background. That refinement uses an integer \
         program to look for a better plan, and for a lower bound on the area."),
    live("refine.time_limit", Kind::Double(0.01, 3600.0), "10.0",
        "The time limit of a refinement while the robots stand still, in seconds. While they move, the node only \
         refines now and then, for a fiftieth of this time."),
    live("refine.alpha", Kind::Double(1.0, 1e6), "1.2",
        "The paper's α, which keeps the integer program small. The program leaves out each footprint that is more \
         than α times as wide as the widest footprint of the plan without separation."),
    fixed("use_sim_time", Kind::Bool, "false",
        "If true, timeouts, speeds and time stamps follow the simulated time on /clock instead of the computer's \
         clock."),
];

impl Declaration {
    /// Whether the parameter has no value until the user gives it one. That is always so if its declared name has a
    /// placeholder, as `kappa.assets.<id>` does.
    pub fn is_optional(&self) -> bool {
        self.may_be_unset || self.name.contains('<')
    }

    pub fn default_value(&self) -> Value {
        let value = yaml::parse(self.default).ok().and_then(|node| self.kind.convert(&node));
        value.expect("a test checks every default")
    }

    /// If this declaration's name has a placeholder and `name` matches it, returns the text that stands in the
    /// placeholder's place. For example, the declaration `drone.<name>.pad` returns `d1` for `drone.d1.pad`.
    pub fn subject<'a>(&self, name: &'a str) -> Option<&'a str> {
        let (before, rest) = self.name.split_once('<')?;
        let subject = name.strip_prefix(before)?.strip_suffix(rest.split_once('>')?.1)?;
        ((1..=MAX_ID_BYTES).contains(&subject.len()) && !subject.contains('\0')).then_some(subject)
    }
}

pub(crate) fn declaration_of(name: &str) -> Option<&'static Declaration> {
    DECLARATIONS.iter().find(|declaration| declaration.name == name || declaration.subject(name).is_some())
}

/// Whether `name` is a group of parameters, as `altitude` is the group of `altitude.min`.
pub(super) fn is_group(name: &str) -> bool {
    DECLARATIONS.iter().any(|declaration| declaration.name.strip_prefix(name).is_some_and(|rest| rest.starts_with('.')))
}

/// The declared parameter name that is most like the unknown `name`. A placeholder such as `<id>` in the declared name
/// is replaced by the corresponding part of `name`.
pub(super) fn nearest_name(name: &str) -> String {
    let name: String = name.chars().take(200).collect();
    let parts: Vec<&str> = name.split('.').collect();
    let filled = |declaration: &Declaration| {
        let fill = |(index, part): (usize, &str)| match parts.get(index) {
            Some(given) if part.starts_with('<') => given.escape_debug().to_string(),
            _ => part.to_owned(),
        };
        declaration.name.split('.').enumerate().map(fill).collect::<Vec<_>>().join(".")
    };
    // The Sørensen–Dice coefficient recognises swapped words such as `min_altitude`, and the Damerau–Levenshtein
    // distance recognises typing mistakes such as `margn`.
    let likeness =
        |known: &String| strsim::normalized_damerau_levenshtein(known, &name) + strsim::sorensen_dice(known, &name);
    DECLARATIONS.iter().map(filled).max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}
