//! Detects that other drones keep a drone from getting where it is going, and stores the detour that the drone then
//! takes.

use multicover_solve::geometry::{Point, Vector, distance};

use super::pursuit::Pursuit;
use crate::config::Config;

/// A drone counts as hindered by other drones when making way for them leaves it less than this share of its wanted
/// speed in its wanted direction.
const HINDERED: f64 = 0.5;
/// Decides when other drones have held a drone up so much that it looks for a detour. Progress is judged over periods
/// of `Config::look_ahead` seconds. A drone that had to slow down markedly for others during a period is held up if it
/// got nearer to its next waypoint by less than this share of the expected gain. That gain is the least of three
/// distances: the way that was left, the way that the speed limit allows in the period, and the separation.
const LEAST_GAIN: f64 = 0.05;
/// A drone counts as blocked when this many checks have found that other drones keep it from making progress, without
/// it flying freely or arriving in between. There is one check every `Config::look_ahead` seconds. A blocked drone
/// climbs to cover its assets from where it is, and at times gives way to break the deadlock.
const STALLS_TO_BLOCK: u32 = 3;
/// Near a box, a drone asks for the right of way after this many such checks.
const STALLS_TO_HOLD_UP: u32 = 2;
/// A waypoint of a detour counts as reached when the setpoint is nearer to it than this share of the separation.
const AT_WAYPOINT: f64 = 0.1;
/// A detour around other drones is abandoned when the drone's destination has moved from the detour's end by more than
/// this share of the separation.
const GOAL_DRIFT: f64 = 0.5;
/// In metres: a drone whose setpoint is within this distance of its destination has arrived.
const AT_GOAL: f64 = 1e-5;

/// One period of observation, at whose end it is judged whether other drones have kept a drone from making progress.
#[derive(Clone, Copy)]
struct Window {
    from: Point,
    seconds: f64,
    was_hindered: bool,
}

#[derive(Clone, Default)]
pub(super) struct Progress {
    /// The drone's detour around other drones, in reverse order: the destination comes first, and the next waypoint
    /// last. It is empty if there is no detour.
    route: Vec<Point>,
    /// The goal that the drone had when the detour was chosen.
    goal: Point,
    window: Option<Window>,
    /// How many of the periodic checks of this drone's progress have found it held up by other drones, since it last
    /// flew freely or arrived.
    stalls: u32,
    /// Whether the drone has stopped heading for its destination for the moment, and lets other drones push it away.
    /// This breaks a deadlock between drones that block each other, and lasts until the drone's progress is next
    /// judged.
    is_yielding: bool,
}

impl Progress {
    /// The next waypoint of the detour to `goal`, if the drone is on a detour. Waypoints that are reached are dropped.
    pub fn next_waypoint(&mut self, at: Point, goal: Point, config: &Config) -> Option<Point> {
        if distance(self.goal, goal) > GOAL_DRIFT * config.separation {
            self.route.clear();
        }
        let is_reached = |next: &Point| distance(*next, at) < AT_WAYPOINT * config.separation;
        while self.route.len() == 1 || self.route.last().is_some_and(is_reached) {
            self.route.pop();
            self.window = None;
        }
        self.route.last().copied()
    }

    /// Observes the drone's progress towards `goal`, and must be called on every tick in which the drone has a goal.
    /// The progress is judged once every `pursuit.look_ahead` seconds. The result is true only on such a tick, and only
    /// if other drones have kept this drone from getting nearer. `alone` is the velocity that the drone wanted, and
    /// `granted` is its velocity after making way for the others.
    pub fn has_stalled(
        &mut self,
        [at, goal]: [Point; 2],
        [alone, granted]: [Vector; 2],
        pursuit: &Pursuit,
        config: &Config,
    ) -> bool {
        let window = self.window.get_or_insert(Window { from: at, seconds: 0.0, was_hindered: false });
        window.seconds += pursuit.period;
        window.was_hindered |= self.is_yielding || alone.dot(&granted) < HINDERED * alone.norm_squared();
        let Some(window) = self.window.take_if(|window| window.seconds >= pursuit.look_ahead) else { return false };

        let waypoint = self.route.last().copied().unwrap_or(goal);
        let before = distance(window.from, waypoint);
        let possible = before.min(pursuit.speed * window.seconds).min(config.separation);
        let has_arrived = distance(at, goal) <= AT_GOAL;
        let has_stalled = window.was_hindered && before - distance(at, waypoint) < LEAST_GAIN * possible;
        let flew_freely = !window.was_hindered && self.route.is_empty();
        self.is_yielding = false;
        if has_arrived || flew_freely {
            self.stalls = 0;
        }
        if has_arrived || !has_stalled {
            return false;
        }
        self.stalls += 1;
        // Two drones can block each other's detours. So a blocked drone decides at random whether to give way for a
        // while, which breaks the symmetry and lets one of them go first.
        let mut chance = fastrand::Rng::with_seed(at.x.to_bits() ^ u64::from(self.stalls));
        self.is_yielding = self.is_blocked() && chance.bool();
        true
    }

    /// Starts a detour on the way to `goal`. `route` runs backwards, from its end to the first waypoint.
    pub fn take(&mut self, route: Vec<Point>, goal: Point) {
        self.goal = goal;
        self.route = route;
        self.window = None;
    }

    /// In metres: the length of the detour from `at`, and of the straight line from its end to `goal`.
    pub fn way_left(&self, at: Point, goal: Point) -> f64 {
        let points = || [goal].into_iter().chain(self.route.iter().copied()).chain([at]);
        points().zip(points().skip(1)).map(|(a, b)| distance(a, b)).sum()
    }

    pub fn drop_detour(&mut self) {
        self.route.clear();
    }

    /// Forgets the detour and the wish to give way, because the drone now has the right of way.
    pub fn press_on(&mut self) {
        self.route.clear();
        self.is_yielding = false;
    }

    /// Whether other drones have kept this drone from getting on, more than just once, since it last flew freely.
    pub fn is_held_up(&self) -> bool {
        self.stalls >= STALLS_TO_HOLD_UP
    }

    pub fn is_yielding(&self) -> bool {
        self.is_yielding
    }

    pub fn is_blocked(&self) -> bool {
        self.stalls >= STALLS_TO_BLOCK
    }
}
