//! What an operator needs to know about the fleet.

use std::sync::Arc;

use super::planning::{Activity, FleetPlan};
use super::rejections::Rejections;
use crate::problem::Asset;

#[derive(Clone)]
pub(crate) struct Health {
    /// Whether any message about assets has arrived yet.
    pub has_input: bool,
    pub tracker_silent: bool,
    pub held: bool,
    /// Where they are believed to be.
    pub assets: Vec<Asset>,
    /// They have not joined yet.
    pub absent_drones: Vec<String>,
    pub silent_drones: Vec<String>,
    /// They are too far from their setpoints, which wait for them.
    pub lagging_drones: Vec<String>,
    pub rejections: Rejections,
    pub plan: Option<Arc<FleetPlan>>,
    pub activity: Activity,
}
