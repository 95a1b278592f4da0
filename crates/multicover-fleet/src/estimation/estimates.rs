//! Runs the estimators of one drone, and gives the later stages read-only access to them.

use super::charge::Charge;
use super::headway::Headway;
use super::land_detector::{Contact, LandDetector, Observation};
use super::link::Link;
use super::tracking_error::TrackingError;
use crate::config::{Config, Position};
use crate::setpoint::{Setpoint, Vector3};
use crate::tracking::{Control, DroneTrack, Fix, VehicleState};

/// A drone that is less than this share of `altitude.min` above the surface under it has not yet got away from it.
const NEAR_SURFACE: f64 = 0.25;
/// A standing drone may report itself above the ground, because its markers are on its back. It does so by at most this
/// many metres, and by at most [`TALLEST_SHARE`] of `altitude.min`.
const TALLEST_DRONE: f64 = 0.3;
const TALLEST_SHARE: f64 = 0.4;

#[derive(Clone, Copy, Default)]
pub(crate) struct Estimates {
    /// The drone's last pose that was no outlier. Always `None` without `use_drone_poses`.
    pose: Option<Position>,
    /// The drone's last fix, if it is younger than `drone_timeout`. It may be one that cannot be true.
    recent_fix: Option<Fix>,
    /// `Fix::jumps` of the last fix that was believed, or `None` if there has been none under a setpoint.
    believed_jumps: Option<u64>,
    setpoint: Option<Setpoint>,
    /// The z of the known surface under the drone.
    ground: f64,
    stack: VehicleState,
    has_stack: bool,
    charge: Charge,
    link: Link,
    error: TrackingError,
    headway: Headway,
    land: LandDetector,
}

impl Estimates {
    pub fn new(config: &Config) -> Self {
        let link = if config.use_drone_poses { Link::Absent } else { Link::Fresh };
        Self { link, ground: config.ground_z, ..Self::default() }
    }

    /// The first step of a tick: takes in the drone's messages. `surface_under` gives the z of the known surface under
    /// a point.
    pub fn read(&mut self, now: f64, track: &DroneTrack, surface_under: impl Fn(Position) -> f64, config: &Config) {
        self.pose = track.fix().filter(|_| config.use_drone_poses).map(|fix| fix.position);
        self.recent_fix = track.fix().filter(|fix| !fix.is_stale(now, config));
        self.stack = track.stack().state(now);
        self.has_stack |= self.stack.control != Control::Unknown;
        self.charge = Charge::of(track.battery(), now, config);
        if let Some(location) = self.location() {
            self.ground = surface_under(location);
        }
    }

    /// The second step of a tick, once `link` has been judged from the poses of all drones: runs the other estimators.
    pub fn update(&mut self, now: f64, link: Link, config: &Config) {
        let was_believed = self.link == Link::Fresh;
        self.link = link;
        let Some(setpoint) = self.setpoint else { return };
        self.error.watch_setpoint(now, &setpoint);
        let Some(&fix) = self.fix() else { return };
        if self.believed_jumps.is_none() {
            self.join(&fix, config);
        } else if self.has_just_leapt() || !was_believed {
            self.error.note_leap(&fix, &setpoint);
        }
        self.believed_jumps = Some(fix.jumps);

        let finding = self.error.update(&fix, &setpoint, config);
        let observation = Observation { fix: &fix, setpoint, ground: self.ground, stack: self.stack, finding };
        self.land.update(&observation, config);
        if self.land.has_just_followed() {
            self.error.note_obedience();
        } else if matches!(self.contact(), Contact::Landed | Contact::Perched) {
            self.error.forget_steady_error();
        }
        if self.contact().is_on_ground() {
            self.error.note_ground();
        }
        let is_left_low = self.is_near_ground(config) && setpoint.position.z > fix.median.z + config.low_height();
        self.headway.update(fix.median, &setpoint, self.lag(), is_left_low, config);
    }

    fn join(&mut self, fix: &Fix, config: &Config) {
        self.land = LandDetector::new(fix.median, self.ground, self.stack.contact, config);
        self.error = TrackingError::new(fix, self.contact() == Contact::Unknown);
        self.believed_jumps = Some(fix.jumps);
    }

    /// Takes in the setpoint after an ordinary step.
    pub fn note_step(&mut self, setpoint: Option<Setpoint>) {
        self.setpoint = setpoint;
    }

    /// Takes in a setpoint that has just started or restarted.
    pub fn note_start(&mut self, setpoint: Setpoint, config: &Config) {
        let position = setpoint.position;
        let former = self.setpoint.replace(setpoint);
        let Some(&fix) = self.fix() else { return };
        let Some(former) = former else { return self.join(&fix, config) };
        let mut jump = position - former.position;
        if self.contact().is_supported() {
            // A drone that something supports cannot answer a change of height with a steady error.
            jump.z = 0.0;
        }
        self.error.note_restart(&fix, former.position.xy(), jump, config);
        self.land.measure_from(fix.median.z, position.z);
    }

    pub fn pose(&self) -> Option<Position> {
        self.pose
    }

    pub fn setpoint(&self) -> Option<Setpoint> {
        self.setpoint
    }

    /// The drone's last pose, or its setpoint if it has sent no pose.
    pub fn location(&self) -> Option<Position> {
        self.pose.or(self.setpoint.map(|setpoint| setpoint.position))
    }

    pub(super) fn recent_fix(&self) -> Option<&Fix> {
        self.recent_fix.as_ref()
    }

    /// The z of the drone's last fix, if that is younger than `drone_timeout`.
    pub fn recent_z(&self) -> Option<f64> {
        self.recent_fix.map(|fix| fix.median.z)
    }

    /// The drone's last fix, if the node can steer by it.
    pub fn fix(&self) -> Option<&Fix> {
        self.recent_fix().filter(|_| self.link == Link::Fresh)
    }

    /// Whether the drone's recent fix does not continue the last fix that was believed.
    pub(super) fn has_just_leapt(&self) -> bool {
        self.recent_fix.is_some_and(|fix| Some(fix.jumps) != self.believed_jumps)
    }

    /// The z of the known surface under the drone.
    pub fn ground(&self) -> f64 {
        self.ground
    }

    /// Whether the drone is too low to move sideways over the robots, or has hardly left the surface under it.
    pub fn is_near_ground(&self, config: &Config) -> bool {
        let is_near = |z: f64| config.is_low(z) || z < self.ground + NEAR_SURFACE * config.min_altitude;
        self.fix().is_some_and(|fix| is_near(fix.median.z))
    }

    /// Whether the drone is so low that it could be standing on the known surface under it.
    pub fn may_stand_on_its_legs(&self, config: &Config) -> bool {
        let tallest = TALLEST_DRONE.min(TALLEST_SHARE * config.min_altitude);
        self.fix().is_some_and(|fix| fix.median.z < self.ground + tallest)
    }

    /// The vector from the setpoint to the drone's pose. It is zero if either is unknown.
    pub fn offset(&self) -> Vector3 {
        self.pose.zip(self.setpoint).map_or(Vector3::zeros(), |(pose, setpoint)| pose - setpoint.position)
    }

    /// The part of [`Self::offset`] that the steady error does not explain.
    pub fn unexplained_error(&self) -> Vector3 {
        self.error.unexplained(self.offset())
    }

    /// How far the drone is behind its setpoint. A setpoint that is below a drone which may not be flying is pressing
    /// it down, so that part of the error does not count.
    pub fn lag(&self) -> Vector3 {
        let error = self.unexplained_error();
        if self.contact() == Contact::Air { error } else { error.xy().push(error.z.min(0.0)) }
    }

    pub fn is_beyond_limit(&self, config: &Config) -> bool {
        self.error.is_beyond_limit(self.offset(), config)
    }

    pub fn stack(&self) -> VehicleState {
        self.stack
    }

    /// Whether the drone's flight stack says that it cannot follow setpoints, for example because it is not armed.
    pub fn is_unready(&self) -> bool {
        self.stack.control == Control::NotReady
    }

    /// Whether a flight stack has ever said who controls this drone.
    pub fn has_stack(&self) -> bool {
        self.has_stack
    }

    pub fn charge(&self) -> &Charge {
        &self.charge
    }

    pub fn link(&self) -> Link {
        self.link
    }

    pub fn error(&self) -> &TrackingError {
        &self.error
    }

    pub fn headway(&self) -> &Headway {
        &self.headway
    }

    pub fn land(&self) -> &LandDetector {
        &self.land
    }

    pub fn contact(&self) -> Contact {
        self.land.contact()
    }
}
