//! Lets drones take turns where the boxes leave room for only one of them, as in a door.
//!
//! In the open, two drones that meet both move aside. In a gap, they would push against each other for ever. So a drone
//! that is held up near a box gets a *turn*: it has the right of way, and the drones around it back off. The turn ends
//! once the drone is well past the place, or if it gets no farther. It then goes to the drone that has waited longest.

use multicover_solve::geometry::{Point, distance};

use crate::config::Config;

/// In multiples of the separation: of the drones within this distance of each other, only one has a turn.
const NEIGHBOURHOOD: f64 = 4.0;
/// In multiples of the separation: a turn ends once its drone has got this much nearer to its goal, and nothing has
/// held it up for [`SECONDS_OF_FREE_FLIGHT`].
const PASSED: f64 = 1.0;
const SECONDS_OF_FREE_FLIGHT: f64 = 1.5;
/// A turn ends if its drone has not got nearer to its goal by this many metres in this many seconds.
const HEADWAY: f64 = 0.1;
const PATIENCE: f64 = 3.0;

/// What decides on one drone's turn during one tick.
pub(super) struct Contender {
    pub drone: usize,
    pub at: Point,
    /// In metres: the length of the drone's path to its goal.
    pub way_left: f64,
    /// Whether other drones have lately kept it from getting on, near a box.
    pub is_held_up: bool,
    /// Whether another drone is right in front of it or beside it.
    pub is_crowded: bool,
}

#[derive(Clone, Copy)]
struct Turn {
    drone: usize,
    at: Point,
    /// The drone's way to its goal when the turn began, and when the drone last made headway.
    way_at_first: f64,
    way_at_headway: f64,
    /// The seconds since the drone last made headway, and since it was last crowded.
    stalled: f64,
    free: f64,
}

impl Turn {
    /// This turn one tick later, or `None` if it has ended.
    fn advanced(mut self, contender: &Contender, config: &Config) -> Option<Self> {
        self.at = contender.at;
        self.stalled += config.period();
        self.free = if contender.is_crowded { 0.0 } else { self.free + config.period() };
        if contender.way_left < self.way_at_headway - HEADWAY {
            self.way_at_headway = contender.way_left;
            self.stalled = 0.0;
        }
        let is_past = contender.way_left < self.way_at_first - PASSED * config.separation;
        let is_through = is_past && self.free > SECONDS_OF_FREE_FLIGHT;
        (!is_through && self.stalled < PATIENCE).then_some(self)
    }
}

pub(super) struct Turns {
    turns: Vec<Turn>,
    /// For each drone, the number of its last turn among all turns, counted from 1. It is 0 if the drone has had none.
    last_turns: Vec<u64>,
    count: u64,
}

impl Turns {
    pub fn new(drones: usize) -> Self {
        Self { turns: Vec::new(), last_turns: vec![0; drones], count: 0 }
    }

    /// Call this once in each tick, with every drone that has a goal. Returns the drones whose turns have just begun.
    pub fn update(&mut self, mut contenders: Vec<Contender>, config: &Config) -> Vec<usize> {
        let advanced = |turn: &Turn| turn.advanced(contenders.iter().find(|it| it.drone == turn.drone)?, config);
        self.turns = self.turns.iter().filter_map(advanced).collect();
        contenders.retain(|contender| contender.is_held_up);
        contenders.sort_by_key(|contender| self.last_turns[contender.drone]);
        let mut begun = Vec::new();
        for Contender { drone, at, way_left, .. } in contenders {
            if self.turns.iter().all(|turn| distance(turn.at, at) > NEIGHBOURHOOD * config.separation) {
                self.turns.push(Turn {
                    drone,
                    at,
                    way_at_first: way_left,
                    way_at_headway: way_left,
                    stalled: 0.0,
                    free: 0.0,
                });
                self.count += 1;
                self.last_turns[drone] = self.count;
                begun.push(drone);
            }
        }
        begun
    }

    pub fn has_turn(&self, drone: usize) -> bool {
        self.turns.iter().any(|turn| turn.drone == drone)
    }

    /// Whether the drone, which is at `at`, must make way because it is another drone's turn.
    pub fn must_wait(&self, drone: usize, at: Point, config: &Config) -> bool {
        let is_near = |turn: &Turn| distance(turn.at, at) <= NEIGHBOURHOOD * config.separation;
        !self.has_turn(drone) && self.turns.iter().any(is_near)
    }
}
