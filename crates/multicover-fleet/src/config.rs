//! The fleet's settings, and the quantities that follow from them.
//!
//! The values have been checked before they get here. `config/multicover.yaml` describes the parameters that they come
//! from. Lengths are in metres, and times in seconds.

use multicover_solve::geometry::{Cuboid, Disk, Point, Rect};
use multicover_solve::{Asset, Problem, is_covered};

use super::beam::Beam;
use super::camera::Camera;
use super::room::Room;

pub const MAX_DRONES: usize = 128;
/// In seconds: the lower limit on the look-ahead time, which is about how long a setpoint takes to respond to a new
/// plan.
const MIN_LOOK_AHEAD: f64 = 0.5;
/// In seconds: the upper limit on the look-ahead time, which is about how long a setpoint takes to respond to a new
/// plan. Only a very low `setpoint_rate` overrides this limit.
const MAX_LOOK_AHEAD: f64 = 1.4;
/// Sets how gently the setpoints respond to a new plan: a wider margin lets them take longer. Their response time,
/// `Config::look_ahead`, starts from this factor times √(margin / horizontal acceleration limit), and is then corrected
/// for `controller_lag` and kept within limits.
const LOOK_AHEAD_FOR_MARGIN: f64 = 2.2;
/// The look-ahead time (how far into the future plans are made) is shortened by this share of `controller_lag`, before
/// its lower and upper limits are applied. The setpoints then respond more quickly, which makes up for drones that
/// trail behind them.
const LAG_MADE_UP: f64 = 0.6;
/// Distinguishes a drone that is only slow from a drone that has moved away from its setpoint. A setpoint waits for a
/// slow drone at this share of the gap at which the drone counts as having moved away. The setpoint's lead is then this
/// share of the distance flown at the speed limit in `max_lag` (the seconds by which a drone may trail its setpoint),
/// or `LEAST_TRACKING_ERROR_LIMIT` if that is more.
pub(super) const TRACKING_ERROR_SHARE: f64 = 0.95;
/// In metres: a setpoint may always get this far from its drone before it waits for the drone. Without this minimum, a
/// low speed limit would allow so small a gap that a controller's ordinary error would count as a fault.
const LEAST_TRACKING_ERROR_LIMIT: f64 = 0.5;
/// In seconds: a drone is given at least this long to settle, however short `max_lag` is.
const LEAST_SETTLING_TIME: f64 = 1.0;
/// Plans keep two targets slightly farther apart than two setpoints must stay, so that the setpoints can reach their
/// targets. This is the distance between the targets, in multiples of the separation.
const PLANNED_SEPARATION: f64 = 1.001;
/// If the parameter `drone_radius` is unset, a drone's radius is taken to be this share of the separation at start-up.
const USUAL_RADIUS: f64 = 0.25;
/// A setpoint is given at least this many ticks to respond to a change of its target. With fewer ticks, the control law
/// that moves the setpoint would no longer be well damped.
pub(super) const SHORTEST_LOOK_AHEAD: f64 = 6.0;

/// A place in the air, in metres.
pub type Position = nalgebra::Point3<f64>;

#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    pub drones: Vec<String>,
    pub use_drone_poses: bool,
    pub autostart: bool,
    pub max_aloft: usize,
    /// The battery level, from 0 to 1, below which a drone hands its assets to other drones and lands. With 0, no
    /// battery level causes a landing.
    pub land_below: f64,
    /// The battery level, from 0 to 1, that a drone which has landed, or has waited as a spare, must have before it
    /// takes off by itself. With 0, a drone that has landed for a low battery waits for `~/takeoff` instead.
    pub ready_above: f64,
    pub battery_timeout: f64,
    pub separation: f64,
    /// In metres: the radius of a drone's body, or `None` if the parameter is unset. `Fleet` replaces `None` by the
    /// default in its own copy of the settings.
    pub drone_radius: Option<f64>,
    /// For each drone, the pad that the parameters give it, if any.
    pub pads: Vec<Option<Position>>,
    pub cameras: Vec<Camera>,
    pub default_kappa: u8,
    pub margin: f64,
    /// The footprint's radius for each metre of altitude.
    pub slope: f64,
    pub min_altitude: f64,
    pub max_altitude: f64,
    /// The z of the plane in which the robots move.
    pub ground_z: f64,
    pub room: Room,
    /// In metres: the distance that the tip of a rotor keeps from a box.
    pub obstacle_clearance: f64,
    /// The fence that the setpoints stay inside.
    pub arena: Rect,
    /// The rectangle in which robots count, or `None` if that is the arena.
    pub asset_area: Option<Rect>,
    pub horizontal_speed: f64,
    pub vertical_speed: f64,
    pub horizontal_acceleration: f64,
    pub vertical_acceleration: f64,
    pub controller_lag: f64,
    pub max_lag: f64,
    pub setpoint_rate: f64,
    pub asset_timeout: f64,
    pub drone_timeout: f64,
    pub replan_time_limit: f64,
    pub min_gain: f64,
    pub refine: bool,
    pub refine_time_limit: f64,
    pub refine_alpha: f64,
}

impl Config {
    pub fn period(&self) -> f64 {
        self.setpoint_rate.recip()
    }

    /// The look-ahead time, in seconds: how far into the future plans are made, which is also about how long a setpoint
    /// takes to respond to a new plan. A wider margin allows a slower and gentler response. If the drones lag behind
    /// their setpoints, the response is made quicker, since the lag smooths it anyway.
    pub(crate) fn look_ahead(&self) -> f64 {
        let gentle = LOOK_AHEAD_FOR_MARGIN * (self.margin / self.horizontal_acceleration).sqrt();
        let seconds = (gentle - LAG_MADE_UP * self.controller_lag).clamp(MIN_LOOK_AHEAD, MAX_LOOK_AHEAD);
        seconds.max(SHORTEST_LOOK_AHEAD * self.period())
    }

    /// In metres: how far a setpoint may be from its drone horizontally. A setpoint that is this far ahead waits for
    /// the drone to catch up.
    pub(crate) fn horizontal_tracking_error_limit(&self) -> f64 {
        LEAST_TRACKING_ERROR_LIMIT.max(TRACKING_ERROR_SHARE * self.horizontal_speed * self.max_lag)
    }

    /// In metres: how far a setpoint may be above or below its drone.
    pub(crate) fn vertical_tracking_error_limit(&self) -> f64 {
        LEAST_TRACKING_ERROR_LIMIT.max(TRACKING_ERROR_SHARE * self.vertical_speed * self.max_lag)
    }

    /// In seconds: how long a drone that obeys may take to settle after its setpoint has stopped.
    pub(crate) fn settling_time(&self) -> f64 {
        self.max_lag.max(LEAST_SETTLING_TIME)
    }

    pub(super) fn usual_radius(&self) -> f64 {
        USUAL_RADIUS * self.separation
    }

    pub fn drone_radius(&self) -> f64 {
        self.drone_radius.unwrap_or(self.usual_radius())
    }

    /// In metres: the horizontal distance between the centres of two drones whose bodies just touch. A place that is
    /// nearer than this to another drone does not count as clear for a landing.
    pub fn drone_clearance(&self) -> f64 {
        2.0 * self.drone_radius()
    }

    /// In metres: a drone's radius plus the margin. A place that is horizontally nearer than this to a robot does not
    /// count as clear for a landing. Tracking also uses the distance as a tolerance, for example for where a robot may
    /// reappear from under a drone.
    pub(crate) fn robot_clearance(&self) -> f64 {
        self.drone_radius() + self.margin
    }

    /// In metres: the distance that a setpoint keeps from every box.
    pub fn obstacle_distance(&self) -> f64 {
        self.drone_radius() + self.obstacle_clearance
    }

    /// The lowest z at which a drone flies, except to take off and to land.
    pub(crate) fn floor(&self) -> f64 {
        self.ground_z + self.min_altitude
    }

    /// Whether a drone at `z` is so low that it may be standing on the ground.
    pub fn is_low(&self, z: f64) -> bool {
        z < self.ground_z + self.low_height()
    }

    /// In metres: how far a drone must be above the ground, or above another drone, to count as clearly above it.
    pub(crate) fn low_height(&self) -> f64 {
        self.min_altitude / 2.0
    }

    /// Whether a drone that stands at `z` can climb by half of `altitude.min` without passing `altitude.max`.
    pub fn has_headroom(&self, z: f64) -> bool {
        z + self.low_height() <= self.ceiling()
    }

    /// Whether a drone at `z` stands on something so high that it has no room to take off.
    pub(crate) fn lacks_headroom(&self, z: f64) -> bool {
        !self.is_low(z) && !self.has_headroom(z)
    }

    pub fn ceiling(&self) -> f64 {
        self.ground_z + self.max_altitude
    }

    pub(crate) fn min_radius(&self) -> f64 {
        self.beam().radius_from(self.min_altitude)
    }

    pub fn max_radius(&self) -> f64 {
        self.beam().radius_from(self.max_altitude)
    }

    /// In metres: the horizontal distance that the setpoints of two drones in the air keep between them. Two that are
    /// already nearer come no closer. It is a little more than the separation, so that rounding cannot bring them
    /// closer than the separation.
    pub(crate) fn guarded_separation(&self) -> f64 {
        self.separation * 1.0001
    }

    /// In metres: the horizontal distance that a plan keeps between the targets of the drones that it uses. It is a
    /// little more than two setpoints must keep, so that the setpoints can reach their targets in finite time.
    pub fn planned_separation(&self) -> f64 {
        self.separation * PLANNED_SEPARATION
    }

    /// The problem that a solver is given, for covering `assets` with this number of `drones`.
    pub fn problem(&self, assets: Vec<Asset>, drones: usize) -> Problem {
        let mut problem = Problem::new(assets, drones);
        problem.separation = self.planned_separation();
        problem.separation_reserve = 1.0 - PLANNED_SEPARATION.recip();
        problem.margin = self.margin;
        problem.min_radius = self.min_radius();
        problem.max_radius = self.max_radius();
        problem.fence = self.arena;
        problem.obstacles = self.room.obstacles().iter().map(|obstacle| obstacle.for_plans(self)).collect();
        problem.idle_drones_hover = true;
        problem
    }

    /// The largest number of drones that are meant to cover assets at the same time. While a spare takes over from
    /// another drone, both can be covering assets, so the number can be exceeded for a while.
    pub fn aloft(&self) -> usize {
        self.drones.len().min(self.max_aloft)
    }

    pub fn on_ground(&self, point: Point) -> Position {
        Position::new(point.x, point.y, self.ground_z)
    }

    pub fn beam(&self) -> Beam {
        Beam::new(self.slope, self.ground_z)
    }

    /// Whether a box blocks the beam from a drone at `drone` to a robot at `robot`.
    #[inline]
    pub fn is_shaded(&self, drone: Position, robot: Point) -> bool {
        self.room.hides(drone, robot, self.ground_z)
    }

    /// Whether the beams of drones at these `positions` give `asset` as many drones as it demands.
    pub fn is_covered(&self, asset: &Asset, positions: impl Iterator<Item = Position>) -> bool {
        let in_sight = positions.filter(|&position| !self.is_shaded(position, asset.position()));
        is_covered(asset, in_sight.map(|position| self.beam().footprint(position)))
    }

    /// The rectangle in which robots count. Robots outside it are not covered.
    pub fn asset_area(&self) -> Rect {
        self.asset_area.unwrap_or(self.arena)
    }

    /// The ground that a drone at the position `drone` hides from `camera`, if any.
    pub(crate) fn shadow(&self, camera: &Camera, drone: Position) -> Option<Disk> {
        camera.shadow(drone, self.drone_radius(), self.ground_z)
    }

    /// The z at which a drone's footprint has the given `radius`, clamped to the altitude limits.
    pub(crate) fn height_for(&self, radius: f64) -> f64 {
        self.ground_z + self.beam().altitude_for(radius).clamp(self.min_altitude, self.max_altitude)
    }

    /// `cuboid` with the z of its bottom and its top replaced by the radius that a footprint has from there.
    pub(crate) fn in_radii(&self, cuboid: Cuboid) -> Cuboid {
        let [bottom, top] = [cuboid.bottom, cuboid.top].map(|z| self.beam().radius_from(z - self.ground_z));
        Cuboid { bottom, top, ..cuboid }
    }

    pub(crate) fn position_over(&self, disk: &Disk) -> Position {
        Position::new(disk.x, disk.y, self.height_for(disk.radius))
    }
}
