//! The room as guidance sees it: the free space, and the roadmap through it. Both are made anew when the room changes.

use super::passage::{Destination, Flyer, Leg, Passage};
use crate::config::{Config, Position};
use crate::drone::Drone;
use crate::room::{Airspace, Roadmap};

/// A drone's pose may be nearer to a box than its setpoint, by this share of `obstacle_clearance`, before the setpoint
/// waits for the drone.
const BODY_TOLERANCE: f64 = 0.3;

/// The work that one tick may spend on searching for paths, counted in tests of one line against one zone.
const WORK_IN_A_TICK: usize = 60_000;

pub(super) struct Ways {
    roadmap: Roadmap,
    /// The space that the drones' poses should stay in.
    for_bodies: Airspace,
}

impl Ways {
    pub fn new(config: &Config) -> Self {
        let airspace = Airspace::new(config);
        let for_bodies = airspace.loosened(BODY_TOLERANCE * config.obstacle_clearance);
        Self { roadmap: Roadmap::new(airspace), for_bodies }
    }

    /// Call this at the start of each tick.
    pub fn refresh(&mut self, config: &Config) {
        if *self.airspace() != Airspace::new(config) {
            *self = Self::new(config);
        }
        self.roadmap.allow_work(WORK_IN_A_TICK);
    }

    pub fn airspace(&self) -> &Airspace {
        self.roadmap.airspace()
    }

    /// The leg that a drone whose setpoint is at `at` flies during this tick. A drone that is too near a box first gets
    /// away from it. Returns `None` if the drone has no `goal`, and no need to move.
    pub fn leg(
        &mut self,
        drone: &Drone,
        at: Position,
        goal: Option<Destination>,
        passage: &mut Passage,
        config: &Config,
    ) -> Option<Leg> {
        if self.airspace().zones().is_empty() {
            *passage = Passage::default();
            return goal.map(|goal| Leg::unhindered(goal.position.xy()));
        }
        let airspace = if drone.may_climb() { self.airspace().clone() } else { self.airspace().levelled_under(at) };
        let flyer = Flyer::new(drone, at, [&airspace, &self.for_bodies], config);
        if goal.is_none() {
            *passage = Passage::default();
        }
        flyer.exit().or_else(|| Some(passage.leg(&flyer, goal?, &mut self.roadmap, config)))
    }
}
