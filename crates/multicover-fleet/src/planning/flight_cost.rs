//! What it costs to fly the drones to a new arrangement, and how long the gain from that arrangement lasts.
//!
//! While assets pass from one drone to another, the drones' footprints are wider than in either the old or the new
//! plan. The cost of a flight is that extra area, integrated over time.

use std::f64::consts::PI;

use multicover_solve::geometry::{Disk, distance};
use multicover_solve::{Agility, Departure, Problem, covers};

use super::fleet_plan::FleetPlan;
use crate::config::Config;
use crate::drone::Drone;

/// A moving setpoint cannot turn at once for a new plan, so its flight to a new target is reckoned from a point a
/// little ahead. The setpoint is assumed to keep its velocity for this share of the time that it takes to respond to a
/// plan, `Config::look_ahead`.
const MOMENTUM: f64 = 0.6;
/// When the cost of flying the drones to a new arrangement is estimated, even the smallest change of a footprint is
/// assumed to take this share of the time that a setpoint takes to respond to a plan, `Config::look_ahead`.
const DELAY: f64 = 0.6;
/// Flying the drones to a new arrangement is worthwhile only if the saving in area lasts long enough. The saving is
/// assumed to last until the assets have moved by this share of a typical footprint's radius, but for at least
/// `SHORTEST_LIFE` seconds.
const LASTING: f64 = 0.4;
/// In seconds: a new arrangement of the drones is assumed to keep saving area for at least this long. Otherwise flying
/// to a new arrangement would never seem worthwhile over fast assets.
const SHORTEST_LIFE: f64 = 3.3;
/// In seconds. If a new arrangement of the drones is expected to keep saving area for at least this long, the cost of
/// flying to it is ignored.
const LONGEST_LIFE: f64 = 300.0;
/// A new arrangement of the drones should still be good when they have flown to it, so the background search for one
/// predicts the assets' positions farther ahead than the present plan does. The extra time is that in which the assets
/// move on average by this share of a typical footprint's radius, but at most `LONGEST_SEARCH_AHEAD` seconds.
const SEARCH_AHEAD: f64 = 0.1;
/// In seconds: a background search for a new arrangement of the drones predicts the assets' positions at most this much
/// farther into the future than the present plan does.
const LONGEST_SEARCH_AHEAD: f64 = 3.0;

/// The footprint from which a drone would set out for a new target, after its setpoint has coasted on briefly at its
/// present velocity. Returns `None` if the drone has no setpoint.
pub(super) fn departure_footprint(drone: &Drone, config: &Config) -> Option<Disk> {
    let setpoint = drone.setpoint()?;
    Some(config.beam().footprint(setpoint.position + setpoint.velocity * (MOMENTUM * config.look_ahead())))
}

pub(super) fn departure(footprint: Disk, problem: &Problem) -> Departure {
    let holds_assets = problem.assets.iter().any(|asset| asset.kappa > 0 && covers(&footprint, asset.position(), 0.0));
    Departure { footprint, holds_assets }
}

pub(super) fn agility(config: &Config) -> Agility {
    let widening = config.vertical_speed * config.slope;
    Agility { delay: DELAY * config.look_ahead(), speed: config.horizontal_speed, widening }
}

/// The factor, in 1/s, that makes the cost of flying to a new arrangement (extra footprint area times seconds)
/// comparable with a plan's area. It is one over the time after which the assets' motion makes an arrangement obsolete,
/// and 0 if the assets hardly move.
pub(super) fn weight(plan: &FleetPlan, config: &Config) -> f64 {
    let radius = plan.typical_radius().max(config.min_radius());
    let life = LASTING * radius / plan.snapshot.rms_speed();
    if life < LONGEST_LIFE { life.max(SHORTEST_LIFE).recip() } else { 0.0 }
}

/// How many seconds beyond the positions in `plan` the assets are predicted, for a search for a new arrangement of the
/// drones. The drones need time to fly to that arrangement, and it should still be good after they arrive.
pub(super) fn search_ahead(plan: &FleetPlan) -> f64 {
    (SEARCH_AHEAD * plan.typical_radius() / plan.snapshot.mean_speed()).min(LONGEST_SEARCH_AHEAD)
}

/// The cost of flying every drone to its entry in `disks`: the extra footprint area that is needed on the way,
/// integrated over time, in square metres times seconds.
///
/// Each drone's footprint is widest at some point on its way. If those points of two drones are closer than the
/// separation, the drones push each other aside, and each footprint must widen by half of the missing distance.
pub(super) fn total(departures: &[Departure], disks: &[Option<Disk>], config: &Config) -> f64 {
    let flights: Vec<(&Departure, Disk)> =
        departures.iter().zip(disks).filter_map(|(from, &to)| Some((from, to?))).collect();
    let widest: Vec<Disk> = flights.iter().map(|(from, to)| from.widest(to)).collect();
    let agility = agility(config);
    let cost = |(drone, (from, to)): (usize, &(&Departure, Disk))| {
        let own = widest[drone];
        let others = widest[..drone].iter().chain(&widest[drone + 1..]);
        let nearest = others.map(|other| distance(own.centre(), other.centre())).fold(config.separation, f64::min);
        let pushed = Disk { radius: own.radius + (config.separation - nearest) / 2.0, ..own };
        agility.flight_cost(from, &pushed, to)
    };
    PI * flights.iter().enumerate().map(cost).sum::<f64>()
}
