//! Stage 1: where is each asset and drone, where is it going, and can that be believed?

mod assets;
mod drones;
mod estimator;
mod filter;
mod noise;
mod priorities;
mod relabel;
mod rest;

pub(super) use assets::{Assets, Change};
pub(super) use drones::{DroneTrack, Fix};
pub(crate) use estimator::Estimate;

use super::config::{Config, Position};
use super::rejections::{Cause, Rejections, implausible};
use crate::text::quoted;

/// In metres. A body in the air that is nearer to one of our drones is that drone.
const SAME_BODY: f64 = 0.25;

pub(super) struct Tracking {
    pub assets: Assets,
    pub drones: Vec<DroneTrack>,
    pub rejections: Rejections,
}

impl Tracking {
    pub fn new(drones: usize) -> Self {
        Self {
            assets: Assets::default(),
            drones: vec![DroneTrack::default(); drones],
            rejections: Rejections::default(),
        }
    }

    /// `drones` are where our drones are, as far as is known.
    pub fn handle_assets<'a>(
        &mut self,
        now: f64,
        sightings: impl IntoIterator<Item = (&'a str, Position)>,
        drones: &[Position],
        config: &Config,
    ) {
        let mut poses = Vec::new();
        for (id, position) in sightings {
            let own_drone = || is_own_drone(id, position, drones, config).then_some(Cause::OwnDrone);
            match implausible(position).or_else(own_drone) {
                Some(cause) => self.rejections.add(cause, assets::describe(id, position.xy())),
                None => poses.push((id, position.xy())),
            }
        }
        self.assets.handle(now, &poses, config, &mut self.rejections);
    }

    pub fn handle_drone_pose(&mut self, now: f64, drone: usize, position: Position, config: &Config) {
        match implausible(position) {
            Some(cause) => self.rejections.add(cause, format!("the drone {}", quoted(&config.drones[drone]))),
            None if config.use_drone_poses => self.drones[drone].observe(now, position),
            None => {}
        }
    }

    pub fn tick(&mut self, now: f64, config: &Config) {
        self.assets.tick(now, config.asset_timeout);
    }
}

/// Trackers list drones among the robots, by name or only by their place in the air.
fn is_own_drone(id: &str, position: Position, drones: &[Position], config: &Config) -> bool {
    // A name such as 1 could be any robot's index.
    let named = config.drones.iter().any(|name| name == id) && id.parse::<u64>().is_err();
    let is_at = |drone: &Position| (drone - position).norm() < SAME_BODY.min((drone.z - config.ground_z) / 2.0);
    named || position.z != 0.0 && drones.iter().any(is_at)
}
