//! What an operator needs to know about the fleet.

use std::sync::Arc;

use super::config::Config;
use super::planning::{Activity, FleetPlan};
use super::rejections::Rejections;
use super::roster::{Drone, Link, Restarts, Task};
use super::tracking::Staleness;
use crate::problem::Asset;
use crate::verify::is_covered;

#[derive(Clone)]
pub(crate) struct Health {
    /// Whether any message about assets has arrived yet.
    pub has_input: bool,
    pub tracker_silent: bool,
    pub held: bool,
    /// Where they are believed to be.
    pub assets: Vec<Asset>,
    pub drones: Vec<Drone>,
    /// For each drone: what its stack objects, to be put after a text; and the seconds between its poses, if those are
    /// more than `drone_timeout`.
    pub details: Vec<String>,
    pub paces: Vec<Option<f64>>,
    pub restarts: Restarts,
    /// The sources whose stamps do not keep up.
    pub stale: Vec<(String, Staleness)>,
    /// A drone that gets setpoints from elsewhere too, and from whom.
    pub rival: Option<(usize, String)>,
    pub rejections: Rejections,
    pub plan: Option<Arc<FleetPlan>>,
    pub activity: Activity,
}

impl Health {
    /// The assets that lie under too few drones, by the drones' poses where there are any.
    pub fn uncovered(&self, config: &Config) -> impl Iterator<Item = &Asset> {
        let flown = self.drones.iter().filter(|drone| drone.link == Link::Fresh && drone.task != Task::Stand);
        let footprints: Vec<_> = flown.filter_map(|drone| Some(config.footprint(drone.location()?))).collect();
        self.assets.iter().filter(move |asset| !is_covered(asset, footprints.iter().copied()))
    }
}
