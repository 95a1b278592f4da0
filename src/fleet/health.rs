//! What an operator needs to know about the fleet.

use std::sync::Arc;

use super::planning::{Activity, FleetPlan};
use super::rejections::Rejections;
use super::roster::{Drone, Restarts};
use super::tracking::Staleness;
use crate::problem::Asset;

#[derive(Clone)]
pub(crate) struct Health {
    /// Whether any message about assets has arrived yet.
    pub has_input: bool,
    pub tracker_silent: bool,
    pub held: bool,
    /// Where they are believed to be.
    pub assets: Vec<Asset>,
    pub drones: Vec<Drone>,
    pub restarts: Restarts,
    /// The sources whose stamps do not keep up.
    pub stale: Vec<(String, Staleness)>,
    /// A drone that gets setpoints from elsewhere too, and from whom.
    pub rival: Option<(usize, String)>,
    pub rejections: Rejections,
    pub plan: Option<Arc<FleetPlan>>,
    pub activity: Activity,
}
