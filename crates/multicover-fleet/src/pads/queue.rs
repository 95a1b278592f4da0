//! Says which drones are taking off or landing, and so will soon be out of the way of a drone that waits to land.

use std::cell::Cell;

use multicover_solve::geometry::distance;

use crate::drone::Drone;
use crate::supervisor::Task;

/// The most searches for a landing place in one tick, which bounds the time that the tick takes.
const SEARCHES_IN_A_TICK: u32 = 4;

/// The state of all take-offs and landings at the start of one tick.
pub(crate) struct Queue {
    is_passing: Vec<bool>,
    any_descends: bool,
    any_climbs: bool,
    searches_left: Cell<u32>,
}

/// Whether the drone is taking off or landing, and follows its setpoint.
fn is_on_its_way(drone: &Drone) -> bool {
    let is_leaving = drone.mode().landing().is_some() || drone.task() == Task::Climb;
    is_leaving && drone.is_flown() && drone.task().is_steered() && drone.is_followed() && !drone.is_held()
}

impl Queue {
    pub fn new(drones: &[Drone]) -> Self {
        let is_waiting = |drone: &Drone| drone.site().is_some_and(|site| site.is_taken);
        // If all of these drones wait for each other's places, none of them will get out of the way.
        let any_gets_on = drones.iter().any(|drone| is_on_its_way(drone) && !is_waiting(drone));
        let is_passing: Vec<bool> = drones.iter().map(|drone| any_gets_on && is_on_its_way(drone)).collect();
        let any_does =
            |task: Task| drones.iter().zip(&is_passing).any(|(drone, &passes)| passes && drone.task() == task);
        Self {
            any_descends: any_does(Task::Descend),
            any_climbs: any_does(Task::Climb),
            is_passing,
            searches_left: Cell::new(SEARCHES_IN_A_TICK),
        }
    }

    /// Whether this drone will soon be out of the way.
    pub fn is_passing(&self, drone: usize) -> bool {
        self.is_passing[drone]
    }

    /// Whether some drone descends, so that a crowd on its way home is thinning.
    pub fn any_descends(&self) -> bool {
        self.any_descends
    }

    /// Whether some drone takes off, and so may soon take over robots.
    pub fn any_climbs(&self) -> bool {
        self.any_climbs
    }

    /// Asks for one of this tick's searches for a landing place, and returns whether one was left.
    pub fn take_search(&self) -> bool {
        let left = self.searches_left.get();
        self.searches_left.set(left.saturating_sub(1));
        left > 0
    }
}

/// The indices of the drones, sorted by their distance from their pads. Drones whose pads are close together get their
/// turns in this order, because a drone from afar would have to pass the drones that wait for it.
pub(crate) fn nearest_first(drones: &[Drone]) -> Vec<usize> {
    let way_home = |drone: &Drone| Some(distance(drone.pad()?.xy(), drone.setpoint()?.position.xy()));
    let mut order: Vec<usize> = (0..drones.len()).collect();
    order.sort_by_cached_key(|&index| way_home(&drones[index]).unwrap_or(0.0).to_bits());
    order
}
