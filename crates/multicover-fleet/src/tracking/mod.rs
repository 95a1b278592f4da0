//! Tracking: it estimates where each asset and each drone is and how it moves, and decides which input can be
//! believed.

mod assets;
mod battery;
mod drones;
mod estimator;
mod filter;
mod freeze;
mod hiding;
mod motion;
mod noise;
mod priorities;
mod relabel;
mod rest;
mod shadows;
mod stamps;
mod track;
mod unseen;
mod vanishing;
mod vehicle;

pub(super) use assets::{Assets, Change, Tracked};
pub(super) use battery::Battery;
pub(super) use drones::{DroneTrack, Fix};
pub(crate) use estimator::Estimate;
pub(crate) use hiding::Hiding;
pub use shadows::Shadows;
pub use stamps::Staleness;
use stamps::Stamps;
use unseen::Unseen;
pub use unseen::describe_unseen;
pub use vehicle::{Control, StackContact, VehicleState};

use super::config::{Config, Position};
use super::rejections::{Cause, Rejections, implausible};
use crate::text::quoted;

/// In metres. A body that the tracker reports within this distance of one of our drones is taken to be that drone, and
/// not an asset. The distance is at most half of the drone's altitude. The test is skipped for a body at exactly z = 0.
const SAME_BODY: f64 = 0.25;
/// In metres. A tall robot's markers can be very near to a drone above it. So a robot that is already tracked is not
/// taken for a drone that is more than this much higher.
const HEADROOM: f64 = 0.08;
/// In metres. An asset causes a warning if its depth below `ground_z` exceeds both this value and `altitude.min`. An
/// asset at exactly z = 0 causes none, because trackers that measure no height send 0.
const DEEPEST: f64 = 0.5;
/// In metres. An asset causes a warning if its height above `ground_z` exceeds both this value and `altitude.min`. An
/// asset at exactly z = 0 causes none, because trackers that measure no height send 0.
const TALLEST: f64 = 2.0;
/// The highest battery level that is accepted, where 1 means full. A flight stack may estimate a full battery at a
/// little over 1.
const OVERCHARGED: f64 = 1.1;

pub(super) struct Tracking {
    assets: Assets,
    drones: Vec<DroneTrack>,
    stamps: Stamps,
    unseen: Unseen,
    rejections: Rejections,
}

impl Tracking {
    pub fn new(drones: usize) -> Self {
        Self {
            assets: Assets::default(),
            drones: vec![DroneTrack::default(); drones],
            stamps: Stamps::default(),
            unseen: Unseen::default(),
            rejections: Rejections::default(),
        }
    }

    pub fn assets(&self) -> &Assets {
        &self.assets
    }

    pub fn drones(&self) -> &[DroneTrack] {
        &self.drones
    }

    pub fn stamps(&self) -> &Stamps {
        &self.stamps
    }

    pub fn rejections(&self) -> &Rejections {
        &self.rejections
    }

    pub fn reject(&mut self, cause: Cause, detail: String) {
        self.rejections.add(cause, detail);
    }

    /// Takes in one message from the tracker. `drones` holds the last known positions of our drones.
    pub fn handle_assets<'a>(
        &mut self,
        now: f64,
        sightings: impl IntoIterator<Item = (&'a str, Position)>,
        drones: &[Position],
        config: &Config,
    ) {
        let mut accepted = Vec::new();
        for (id, position) in sightings {
            let is_known_robot = || self.assets.is_known_at(now, id, position);
            if screen(id, position, drones, is_known_robot, config, &mut self.rejections) {
                accepted.push((id, position));
            }
        }
        self.assets.handle(now, &accepted, config, &mut self.rejections);
    }

    /// Sets the κ of the asset `id`. `None` returns the asset to the default κ.
    pub fn set_priority(&mut self, id: &str, kappa: Option<u8>, config: &Config) {
        if let Err(cause) = self.assets.set_priority(id, kappa, config.default_kappa) {
            self.rejections.add(cause, quoted(id));
        }
    }

    pub fn expect_asset(&mut self, id: &str) {
        self.unseen.expect(id);
    }

    /// Decides anew which assets count, after the settings have changed.
    pub fn reconfigure(&mut self, now: f64, config: &Config) {
        self.assets.fit_asset_area(now, config);
    }

    /// The greatest change of the assets since the last call, if there was any.
    pub fn take_change(&mut self) -> Option<Change> {
        self.assets.take_change()
    }

    /// Takes in the header stamp of a message from `source`, and returns what is wrong with that source's stamps.
    pub fn handle_stamp(&mut self, now: f64, source: &str, stamp: f64) -> Option<Staleness> {
        self.stamps.observe(now, source, stamp)
    }

    pub fn handle_state(&mut self, now: f64, drone: usize, state: VehicleState, detail: &str) {
        self.drones[drone].observe_state(now, state, detail);
    }

    /// Takes a drone that reports no poses to be at `position`.
    pub fn assume_drone_pose(&mut self, now: f64, drone: usize, position: Position) {
        self.drones[drone].assume(now, position);
    }

    pub fn handle_drone_pose(&mut self, now: f64, drone: usize, position: Position, config: &Config) {
        match implausible(position) {
            Some(cause) => self.rejections.add(cause, format!("the drone {}", quoted(&config.drones[drone]))),
            None if config.use_drone_poses => self.drones[drone].observe(now, position, config),
            None => {}
        }
    }

    /// Takes in a battery level from 0 to 1. NaN means that the level is unknown, and so does a negative value, which
    /// is what MAVROS sends.
    pub fn handle_battery(&mut self, now: f64, drone: usize, level: f64, config: &Config) {
        if level > OVERCHARGED {
            self.rejections.add(Cause::BadBattery, format!("{} has {level}", quoted(&config.drones[drone])));
        }
        let level = Some(level).filter(|level| (0.0..=OVERCHARGED).contains(level));
        self.drones[drone].observe_battery(now, level.map(|level| level.min(1.0)));
    }

    /// Updates what changes with time alone, such as which assets the drones hide from the cameras and which assets
    /// have timed out. `drones` holds the last known positions of our drones.
    pub fn tick(&mut self, now: f64, drones: &[Position], config: &Config) {
        self.stamps.tick(now);
        self.assets.tick(now, drones, config, &mut self.rejections);
        if let Some(detail) = self.unseen.review(now, &self.assets) {
            self.rejections.add(Cause::UnseenId, detail);
        }
    }
}

/// Whether a body that the tracker reports is an asset: its position must be plausible, and it must not be one of our
/// drones, whose positions are `drones`. Anything wrong with the report is counted in `rejections`.
pub fn screen_asset(
    id: &str,
    position: Position,
    drones: &[Position],
    config: &Config,
    rejections: &mut Rejections,
) -> bool {
    screen(id, position, drones, || false, config, rejections)
}

/// As [`screen_asset`]. `is_known_robot` says whether the body is an asset that is already tracked at that place and
/// height, and is called only for a body near a drone.
fn screen(
    id: &str,
    position: Position,
    drones: &[Position],
    is_known_robot: impl Fn() -> bool,
    config: &Config,
    rejections: &mut Rejections,
) -> bool {
    let own_drone = || is_own_drone(id, position, drones, is_known_robot, config).then_some(Cause::OwnDrone);
    if let Some(cause) = implausible(position).or_else(own_drone) {
        rejections.add(cause, assets::describe(id, position.xy()));
        return false;
    }
    if is_off_the_ground(position.z, config) {
        rejections.add(Cause::OffTheGround, format!("{} at z = {:.2}", quoted(id), position.z));
    }
    true
}

/// Whether `z` is too far from the ground for a robot. Exactly 0 is accepted, because trackers that measure no height
/// send 0.
fn is_off_the_ground(z: f64, config: &Config) -> bool {
    let height = z - config.ground_z;
    z != 0.0 && (height < -DEEPEST.max(config.min_altitude) || height > TALLEST.max(config.min_altitude))
}

/// Whether a tracked body is one of our drones, which many trackers list among the robots. A drone is recognised by its
/// name, or by its position in the air.
fn is_own_drone(
    id: &str,
    position: Position,
    drones: &[Position],
    is_known_robot: impl Fn() -> bool,
    config: &Config,
) -> bool {
    // A drone's name that is a number, such as 1, proves nothing, because it could also be a robot's index.
    let named = config.drones.iter().any(|name| name == id) && id.parse::<u64>().is_err();
    let is_near = |drone: &Position| (drone - position).norm() < SAME_BODY.min((drone.z - config.ground_z) / 2.0);
    let is_robot_under = |drone: &Position| position.z < drone.z - HEADROOM && is_known_robot();
    let has_height = position.z != 0.0;
    named || (has_height && drones.iter().any(|drone| is_near(drone) && !is_robot_under(drone)))
}
