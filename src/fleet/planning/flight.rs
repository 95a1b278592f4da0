//! What the flight to an arrangement costs.

use std::f64::consts::PI;

use super::fleet_plan::FleetPlan;
use crate::fleet::config::Config;
use crate::fleet::roster::Drone;
use crate::geometry::Disk;
use crate::solve::flight_cost;

/// In look-aheads: how long a setpoint's velocity carries it on, whatever the next plan says.
const MOMENTUM: f64 = 0.75;
/// The share of a whole flight's cost that is paid on average while it lasts.
const MEAN_COST: f64 = 0.17;
// Below the first, flight is as good as free. The second keeps a fleet among very quick assets moving.
const LEAST_WEIGHT: f64 = 0.003;
const MOST_WEIGHT: f64 = 1.0;
/// A search looks ahead until the assets have walked this share of a typical radius, or for this many seconds.
const SEARCH_AHEAD: f64 = 0.1;
const LONGEST_SEARCH_AHEAD: f64 = 3.0;

/// The footprint that a drone sets out from. `None` if it has no setpoint.
pub(super) fn footprint(drone: &Drone, config: &Config) -> Option<Disk> {
    let setpoint = drone.setpoint?;
    Some(config.footprint(setpoint.position + setpoint.velocity * (MOMENTUM * config.look_ahead())))
}

/// What flight counts beside area: the time to fly a typical radius, over the time in which the assets walk one and
/// so outdate the arrangement. 0 over a still scene.
pub(super) fn weight(plan: &FleetPlan, config: &Config) -> f64 {
    let radius = plan.typical_radius().max(config.min_radius());
    let seconds = |way: f64, speed: f64, acceleration: f64| (2.0 * (way / acceleration).sqrt()).max(way / speed);
    let sideways = seconds(radius, config.horizontal_speed, config.horizontal_acceleration);
    let upwards = seconds(radius / config.slope, config.vertical_speed, config.vertical_acceleration);
    let flight = config.look_ahead() + sideways.max(upwards);
    let weight = MEAN_COST * flight * plan.snapshot.mean_speed() / radius;
    if weight < LEAST_WEIGHT { 0.0 } else { weight.min(MOST_WEIGHT) }
}

/// How many seconds farther ahead than a plan a search looks, since its arrangement must be flown to, and last.
pub(super) fn search_ahead(plan: &FleetPlan) -> f64 {
    (SEARCH_AHEAD * plan.typical_radius() / plan.snapshot.mean_speed()).min(LONGEST_SEARCH_AHEAD)
}

/// Of flying from each footprint to its disk, as an area.
pub(super) fn cost(footprints: &[Disk], disks: &[Option<Disk>]) -> f64 {
    PI * footprints.iter().zip(disks).filter_map(|(from, to)| Some(flight_cost(from, to.as_ref()?))).sum::<f64>()
}
