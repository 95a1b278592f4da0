//! Checks that the parameters fit together, and turns them into the typed settings that the node runs with.

use multicover_fleet::{Config, MAX_PRIORITIES, Position, Room};
use multicover_solve::geometry::Rect;
use nalgebra::Vector3;

use super::{Parameters, cameras, room};
use crate::text::{frame_name, quoted};

/// The topics and the frame through which the node talks to one drone.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Wiring {
    pub setpoint_topic: String,
    pub pose_topic: String,
    /// If this is set, the drone's pose is taken from this tf frame instead of from `pose_topic`.
    pub tf_frame: Option<String>,
    /// The topic on which the drone's setpoint is also published with its velocity and acceleration. `None` if no
    /// parameter names this topic and its default name is invalid or already taken. The same holds for `battery_topic`
    /// and `state_topic`.
    pub trajectory_topic: Option<String>,
    pub battery_topic: Option<String>,
    pub state_topic: Option<String>,
    pub frame_id: String,
    /// Where the origin of the drone's own coordinate frame lies in the frame in which the node plans, in metres.
    pub origin: Vector3<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings {
    pub fleet: Config,
    /// The id and κ of each asset that has a `kappa.assets.<id>` parameter.
    pub priorities: Vec<(String, u8)>,
    pub frame_id: String,
    pub use_sim_time: bool,
    /// One entry for each drone, in the order of `fleet.drones`.
    pub wiring: Vec<Wiring>,
    /// The id and the topic of each asset that has an `asset_topics.<id>` parameter.
    pub asset_topics: Vec<(String, String)>,
    pub asset_frames: Vec<String>,
    pub warnings: Vec<String>,
}

impl Settings {
    /// The settings with which a program starts.
    pub fn new(parameters: &Parameters) -> Result<Self, String> {
        match room::missing_corners(parameters).into_iter().next() {
            Some(refusal) => Err(refusal),
            None => Self::with_fleet(fleet_config(parameters)?, parameters),
        }
    }

    /// The settings after a change in flight. A box may then lack a corner, which the user is about to set. The
    /// `pads` stay where they were at the start, even if a new box would give one of them another surface to lie on.
    #[cfg(feature = "ros")]
    pub fn in_flight(parameters: &Parameters, pads: &[Option<Position>]) -> Result<Self, String> {
        Self::with_fleet(Config { pads: pads.to_vec(), ..fleet_config(parameters)? }, parameters)
    }

    fn with_fleet(fleet: Config, parameters: &Parameters) -> Result<Self, String> {
        check_limits(&fleet)?;
        room::check(&fleet)?;
        let frame_id = parameters.frame("frame_id").unwrap_or_default();
        let wiring = fleet.drones.iter().map(|drone| wiring(parameters, drone, &frame_id)).collect();
        let priorities = priorities(parameters)?;
        let asset_topics =
            parameters.subjects("asset_topics.").filter_map(|(name, id)| Some((id.into(), parameters.text(name)?)));
        let unfinished =
            room::missing_corners(parameters).into_iter().map(|it| format!("{it}: the box is not avoided yet"));
        let warnings = [unlisted_drones(parameters, &fleet.drones), unusable_pads(&fleet), unfinished.collect()];
        Ok(Self {
            warnings: warnings.concat(),
            asset_topics: asset_topics.collect(),
            asset_frames: parameters.texts("asset_frames").iter().map(|pattern| frame_name(pattern).into()).collect(),
            use_sim_time: parameters.flag("use_sim_time"),
            fleet,
            priorities,
            frame_id,
            wiring,
        })
    }

    /// Whether `self` and `other` agree in the topics, frames and drone names that decide which incoming poses count as
    /// assets. If they do, a ROS bag gives the same assets with either.
    pub fn reads_same_input_as(&self, other: &Self) -> bool {
        let input = |it: &Self| {
            let drones = (it.fleet.drones.clone(), it.wiring.clone(), it.fleet.use_drone_poses);
            (it.frame_id.clone(), it.asset_topics.clone(), it.asset_frames.clone(), drones)
        };
        input(self) == input(other)
    }

    /// Checks that every drone topic that the node will use is a valid ROS name and differs from all the others, for
    /// the node with this full name. `new` does not check this, because a name such as `7` or `cf-1` is fine for a
    /// drone until it is used in a topic.
    #[cfg(any(feature = "ros", test))]
    pub fn check_topics(&self, node: &str) -> Result<(), String> {
        let mut taken = Vec::new();
        for (drone, wiring) in self.fleet.drones.iter().zip(&self.wiring) {
            let has_pose_topic = self.fleet.use_drone_poses && wiring.tf_frame.is_none();
            let topics = [
                ("setpoint_topic", Some(&wiring.setpoint_topic)),
                ("pose_topic", Some(&wiring.pose_topic).filter(|_| has_pose_topic)),
                ("trajectory_topic", wiring.trajectory_topic.as_ref()),
                ("battery_topic", wiring.battery_topic.as_ref()),
                ("state_topic", wiring.state_topic.as_ref()),
            ];
            for (field, topic) in topics {
                let Some(topic) = topic else { continue };
                if !super::kind::is_topic(topic) {
                    return Err(format!(
                        "drones lists {drone}, which ROS does not allow in a topic name: \
                         choose a name that begins with a letter and has no hyphen, or set drone.{drone}.{field}"
                    ));
                }
                let full = full_topic(topic, node);
                if taken.contains(&full) {
                    return Err(format!(
                        "drone.{drone}.{field} is {topic}, but must differ from every other drone topic"
                    ));
                }
                taken.push(full);
            }
        }
        Ok(())
    }
}

/// The name that `topic` has for the node with this full name, before any remapping.
pub(crate) fn full_topic(topic: &str, node: &str) -> String {
    let namespace = node.rsplit_once('/').map_or("", |(namespace, _)| namespace);
    match topic.strip_prefix('~') {
        Some(private) => format!("{node}{private}"),
        None if topic.starts_with('/') => topic.to_string(),
        None => format!("{namespace}/{topic}"),
    }
}

fn wiring(parameters: &Parameters, drone: &str, common_frame: &str) -> Wiring {
    let key = |field: &str| format!("drone.{drone}.{field}");
    let origin = parameters.coordinates(&key("origin"));
    Wiring {
        setpoint_topic: parameters.text(&key("setpoint_topic")).unwrap_or(format!("{drone}/setpoint")),
        pose_topic: parameters.text(&key("pose_topic")).unwrap_or(format!("{drone}/pose")),
        tf_frame: parameters.frame(&key("tf_frame")),
        trajectory_topic: parameters.extra_topic(drone, "trajectory"),
        battery_topic: parameters.extra_topic(drone, "battery"),
        state_topic: parameters.extra_topic(drone, "state"),
        frame_id: parameters.frame(&key("frame_id")).unwrap_or(common_frame.into()),
        origin: Vector3::from_fn(|axis, _| origin.get(axis).copied().unwrap_or(0.0)),
    }
}

/// The pad that the parameters give a drone. A pad without a z lies on the surface at or below the robots' plane.
fn pad(parameters: &Parameters, drone: &str, room: &Room) -> Option<Position> {
    match *parameters.coordinates(&format!("drone.{drone}.pad")) {
        [x, y] => Some(Position::new(x, y, room.surface_under(Position::new(x, y, parameters.number("ground_z"))))),
        [x, y, z] => Some(Position::new(x, y, z)),
        _ => None,
    }
}

/// A warning for each pad that its drone may be unable to use, because the pad lies outside the arena, too close
/// below `altitude.max`, or too near a box.
fn unusable_pads(config: &Config) -> Vec<String> {
    let pads = config.drones.iter().zip(&config.pads).filter_map(|(drone, pad)| Some((drone, (*pad)?)));
    let warning = |(drone, pad): (&String, Position)| {
        if !config.arena.contains(pad.xy()) {
            Some(format!("drone.{drone}.pad lies outside the arena: {drone} lands at the nearest place inside"))
        } else if !config.has_headroom(pad.z) {
            Some(format!("drone.{drone}.pad is too high for a take-off below altitude.max: {drone} may land elsewhere"))
        } else {
            room::trouble_with_pad(pad, drone, config).map(|trouble| format!("drone.{drone}.pad {trouble}"))
        }
    };
    pads.filter_map(warning).collect()
}

fn priorities(parameters: &Parameters) -> Result<Vec<(String, u8)>, String> {
    let priorities: Vec<_> =
        parameters.subjects("kappa.").map(|(name, id)| (id.into(), parameters.number(name) as u8)).collect();
    if priorities.len() > MAX_PRIORITIES {
        return Err(format!("kappa.assets has {} ids, but may have at most {MAX_PRIORITIES}", priorities.len()));
    }
    Ok(priorities)
}

/// A warning for each parameter `drone.<name>.*` whose `<name>` is not among `drones`.
fn unlisted_drones(parameters: &Parameters, drones: &[String]) -> Vec<String> {
    let warning = |(name, drone): (&str, &str)| {
        let nearest = drones.iter().min_by_key(|known| strsim::levenshtein(known, drone)).map_or("", String::as_str);
        format!("{} is ignored, since drones does not list {}; the nearest is {nearest}", quoted(name), quoted(drone))
    };
    let unlisted = parameters.subjects("drone.").filter(|(_, drone)| !drones.iter().any(|known| known == drone));
    unlisted.map(warning).collect()
}

/// The rectangle in which robots count, or `None` if neither of its corners is set. A corner that is not set is that of
/// the arena.
fn asset_area(parameters: &Parameters) -> Option<Rect> {
    let is_set = |name: &str| !parameters.coordinates(name).is_empty();
    let (given, arena) = (parameters.rect("asset_area"), parameters.rect("arena"));
    match (is_set("asset_area.min"), is_set("asset_area.max")) {
        (true, true) => Some(given),
        (true, false) => Some(Rect { max: arena.max, ..given }),
        (false, true) => Some(Rect { min: arena.min, ..given }),
        (false, false) => None,
    }
}

fn fleet_config(parameters: &Parameters) -> Result<Config, String> {
    let room = room::room(parameters)?;
    Ok(Config {
        drones: parameters.texts("drones").to_vec(),
        use_drone_poses: parameters.flag("use_drone_poses"),
        autostart: parameters.flag("autostart"),
        max_aloft: parameters.number("max_aloft") as usize,
        land_below: parameters.number("battery.land_below"),
        ready_above: parameters.number("battery.ready_above"),
        battery_timeout: parameters.number("battery.timeout"),
        separation: parameters.number("separation"),
        drone_radius: parameters.get("drone_radius").map(|_| parameters.number("drone_radius")),
        pads: parameters.texts("drones").iter().map(|drone| pad(parameters, drone, &room)).collect(),
        cameras: cameras::cameras(parameters)?,
        default_kappa: parameters.number("kappa.default") as u8,
        margin: parameters.number("margin"),
        slope: parameters.number("cone_half_angle_deg").to_radians().tan(),
        min_altitude: parameters.number("altitude.min"),
        max_altitude: parameters.number("altitude.max"),
        ground_z: parameters.number("ground_z"),
        room,
        obstacle_clearance: parameters.number("obstacle_clearance"),
        arena: parameters.rect("arena"),
        asset_area: asset_area(parameters),
        horizontal_speed: parameters.number("speed.horizontal"),
        vertical_speed: parameters.number("speed.vertical"),
        horizontal_acceleration: parameters.number_or("acceleration.horizontal", parameters.number("speed.horizontal")),
        vertical_acceleration: parameters.number_or("acceleration.vertical", parameters.number("speed.vertical")),
        controller_lag: parameters.number("controller_lag"),
        max_lag: parameters.number("max_lag"),
        setpoint_rate: parameters.number("setpoint_rate"),
        asset_timeout: parameters.number("asset_timeout"),
        drone_timeout: parameters.number("drone_timeout"),
        replan_time_limit: parameters.number("replan.time_limit"),
        min_gain: parameters.number("replan.min_gain"),
        refine: parameters.flag("refine.enabled"),
        refine_time_limit: parameters.number("refine.time_limit"),
        refine_alpha: parameters.number("refine.alpha"),
    })
}

fn check_limits(config: &Config) -> Result<(), String> {
    let Config { min_altitude, max_altitude, margin, separation, arena, .. } = config;
    if min_altitude > max_altitude {
        return Err(format!("altitude.min is {min_altitude}, but must be at most altitude.max, {max_altitude}"));
    }
    let Config { land_below, ready_above, .. } = *config;
    if ready_above > 0.0 && ready_above <= land_below {
        return Err(format!(
            "battery.ready_above is {ready_above}, but must be 0 or above battery.land_below, {land_below}"
        ));
    }
    if *margin >= config.max_radius() {
        let widest = config.max_radius();
        return Err(format!(
            "margin is {margin}, but must be below {widest:.4}, the widest footprint radius that altitude.max and \
             cone_half_angle_deg allow"
        ));
    }
    if arena.size().min() <= 0.0 {
        let (min, max) = (arena.min, arena.max);
        return Err(format!(
            "arena.min is [{}, {}], but must be below arena.max, [{}, {}]",
            min.x, min.y, max.x, max.y
        ));
    }
    if let Some(Rect { min, max }) = config.asset_area.filter(|area| area.size().min() <= 0.0) {
        return Err(format!(
            "asset_area.min is [{}, {}], but must be below asset_area.max, [{}, {}]",
            min.x, min.y, max.x, max.y
        ));
    }
    // `places` is how many drones fit into the arena on a square grid whose spacing keeps the separation.
    let places = arena.size().map(|side| (side / config.planned_separation()).floor() + 1.0).product();
    if places < config.drones.len() as f64 {
        let count = config.drones.len();
        return Err(format!(
            "separation is {separation}, but must be small enough for {count} drones between arena.min and arena.max"
        ));
    }
    Ok(())
}
