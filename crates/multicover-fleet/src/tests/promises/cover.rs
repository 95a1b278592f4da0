//! Checks by the simulated drones' true positions that each robot lies in κ footprints. If enough drones can fly, a
//! robot that falls short is a failure, even if the node itself reports that robot's demand as unmet. Nothing is
//! required while the fleet is on hold, or while a drone has a lasting fault.

use super::super::*;
use super::judge::Verdict;
use super::world::{Vehicle, World};

/// The seconds for which the test waits for all robots to be covered, before it fails. This allows for drones that
/// first have to make way for each other, or be replaced by a spare.
pub(super) const TIME_TO_COVER: f64 = 90.0;

/// In multiples of the separation: a drone may be unable to take off this near to a drone that does not make way. The
/// node measures between the setpoints, which may lie a little beside the drones.
const CLEARANCE: f64 = 1.3;

/// Whether the drone can be expected to cover robots: it has been ordered to fly, and has enough charge to take off. A
/// drone that someone has carried away does not count until it has accepted a new `~/takeoff`. Nor does a
/// drone that cannot take off, because it stands within ℓ of a drone that is released or hovers on standby.
fn is_fit(vehicle: &Vehicle, world: &World) -> bool {
    let is_charged = vehicle.battery.is_some_and(|level| level >= world.config().ready_above);
    let is_in_the_way = |other: &Vehicle| {
        let is_fixed_in_the_air = other.has_pilot || !(other.is_ordered_to_fly || other.body.stands());
        is_fixed_in_the_air
            && distance(other.body.place.xy(), vehicle.body.place.xy()) < CLEARANCE * world.config().separation
    };
    let is_blocked = vehicle.body.stands() && world.vehicles.iter().any(is_in_the_way);
    vehicle.is_ordered_to_fly && !vehicle.may_await_new_order && is_charged && !is_blocked
}

/// Fails if a robot lies under fewer drones than its κ, although more drones have the order and the charge to fly and
/// `max_aloft` allows them to. Never fails while the fleet is on hold, or while a drone has a lasting fault.
pub(super) fn find_bare_robot(world: &World) -> Verdict {
    let config = world.config();
    let fit = world.vehicles.iter().filter(|vehicle| is_fit(vehicle, world)).count();
    // No cover is required while the fleet is on hold, because its setpoints then stand still. Nor is any required
    // while some drone does not go where it is sent or has stopped sending poses for good, because the plan may count
    // on that drone and so leave its robots uncovered.
    let is_excused = world.is_held || world.vehicles.iter().any(Vehicle::is_impaired);
    let available = if is_excused { 0 } else { fit.min(config.max_aloft) };
    for robot in &world.robots {
        let is_over = |it: &&Vehicle| distance(it.body.place.xy(), robot.place) < it.body.place.z * config.slope;
        let covers = world.vehicles.iter().filter(is_over).count();
        let needed = available.min(robot.kappa.into());
        if covers < needed {
            return Err(format!("cover: {} lies under {covers} drones, but could have {needed}", robot.id));
        }
    }
    Ok(())
}
