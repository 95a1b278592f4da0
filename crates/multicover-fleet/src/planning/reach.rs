//! Tells planning which drone can get to which footprint, and how long its way around the boxes is.
//!
//! The solvers know where a drone may hover, but not whether a way leads there. So a plan can put a footprint into a
//! *pocket*: a free place that boxes cut off from every drone. Later plans treat that pocket as one more box.

use std::sync::{Arc, Mutex, PoisonError};

use multicover_solve::geometry::{Cuboid, Disk, Segment, distance};

use crate::config::{Config, Position};
use crate::drone::Drone;
use crate::room::{Airspace, Heights, Roadmap, Search, Trip, path_length};

/// A box of free space that no drone can get to.
#[derive(Clone, Copy)]
pub(crate) struct Pocket {
    space: Cuboid,
    /// The index of a box that is in the way.
    pub barrier: usize,
}

impl Pocket {
    /// The pocket as the solvers see it. No drone may hover in it, but it blocks no beam.
    pub fn for_plans(&self, config: &Config) -> multicover_solve::Obstacle {
        let zone = config.in_radii(self.space);
        multicover_solve::Obstacle { zone, solid: Cuboid { bottom: 0.0, top: 0.0, ..zone } }
    }
}

/// The roadmap that the follow jobs share. They run one after the other, and each adds to what the last has worked out.
#[derive(Clone, Default)]
pub(crate) struct Reach(Arc<Mutex<Option<Roadmap>>>);

impl Reach {
    fn with_roadmap<T>(&self, config: &Config, work: impl FnOnce(&mut Roadmap) -> T) -> T {
        let mut shared = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let airspace = Airspace::new(config);
        shared.take_if(|roadmap| *roadmap.airspace() != airspace);
        let roadmap = shared.get_or_insert_with(|| Roadmap::new(airspace));
        roadmap.allow_work(usize::MAX);
        work(roadmap)
    }

    /// In metres: how much longer the path of `drone` to the footprint `disk` is than the straight line. Returns `None`
    /// if no path leads there.
    pub fn detour(&self, drone: &Drone, disk: &Disk, config: &Config) -> Option<f64> {
        let Some(setpoint) = drone.setpoint() else { return Some(0.0) };
        let limits = Heights::between(drone.home().floor_in_flight(config), config.ceiling());
        let within_limits = |position: Position| Position::new(position.x, position.y, limits.clamp(position.z));
        let target = config.position_over(disk);
        self.with_roadmap(config, |roadmap| {
            let airspace = roadmap.airspace();
            // A drone that is too near a box cannot be judged until it has got away from it.
            let Some(start) = airspace.nearest_free(within_limits(setpoint.position), limits) else { return Some(0.0) };
            let goal = within_limits(target);
            airspace.free_heights(Segment::at(goal.xy()), target.z).filter(|free| free.contains(goal.z))?;
            let straight = Segment { start: start.xy(), end: goal.xy() };
            if airspace.first_zone(straight, Heights::between(start.z, goal.z)).is_none() {
                return Some(0.0);
            }
            match roadmap.search(&Trip { start, goal, limits }, config) {
                Search::Found(waypoints) => Some(path_length(start.xy(), &waypoints) - distance(start.xy(), goal.xy())),
                Search::NoWay | Search::Postponed => None,
            }
        })
    }

    /// The pocket around the footprint `disk`, if none of `drones` can get there.
    pub fn pocket_around(&self, disk: &Disk, drones: &[&Drone], config: &Config) -> Option<Pocket> {
        if drones.iter().any(|drone| self.detour(drone, disk, config).is_some()) {
            return None;
        }
        let target = config.position_over(disk);
        let positions = drones.iter().filter_map(|drone| Some(drone.setpoint()?.position));
        let nearest = positions.min_by_key(|position| (position - target).norm().to_bits())?;
        let airspace = Airspace::new(config);
        let straight = Segment { start: target.xy(), end: nearest.xy() };
        let (barrier, _) = airspace.first_zone(straight, Heights::between(target.z, nearest.z))?;
        Some(Pocket { space: airspace.free_box_around(target), barrier })
    }
}
