//! Whether a drone is getting anywhere, and the detour that it is on.

use crate::fleet::config::Config;
use crate::geometry::{Point, distance};

/// Progress is judged over this many seconds.
const WINDOW: f64 = 0.5;

#[derive(Clone, Default)]
pub(in crate::fleet) struct Navigation {
    /// The waypoints left, the next one last.
    route: Vec<Point>,
    /// Where the present window began, and how long ago.
    window: Option<(Point, f64)>,
    hindered: bool,
    /// Windows without progress since it last flew freely.
    stalls: u32,
    /// Whether it lets others push it aside during this window.
    pub(super) yielding: bool,
    /// Seconds at its target.
    pub(super) rested: f64,
    /// Seconds at the ceiling, waiting for a successor.
    pub(super) waited: f64,
}

impl Navigation {
    /// Where to fly next.
    pub(super) fn heading(&mut self, at: Point, goal: Point, config: &Config) -> Point {
        if self.route.first().is_some_and(|&end| distance(end, goal) > config.separation / 2.0) {
            self.route.clear();
        }
        while self.route.len() == 1
            || self.route.last().is_some_and(|&next| distance(next, at) < config.separation / 50.0)
        {
            self.route.pop();
            self.window = None;
        }
        self.route.last().copied().unwrap_or(goal)
    }

    /// At the end of a window in which other drones kept it from making progress, returns how many such windows
    /// there have been. Otherwise 0.
    pub(super) fn review(&mut self, at: Point, goal: Point, hindered: bool, config: &Config, elapsed: f64) -> u32 {
        let arrived = distance(at, goal) <= 1e-6;
        self.rested = if arrived { self.rested + elapsed } else { 0.0 };
        self.hindered |= hindered || self.yielding;
        let (from, age) = self.window.get_or_insert((at, 0.0));
        *age += elapsed;
        if *age < WINDOW.max(4.0 * config.period()) {
            return 0;
        }
        let heading = self.route.last().copied().unwrap_or(goal);
        let before = distance(*from, heading);
        let possible = before.min(config.horizontal_speed * *age).min(config.separation);
        let stalled = !arrived && self.hindered && before - distance(at, heading) < 0.05 * possible;
        if arrived || !self.hindered && self.route.is_empty() {
            self.stalls = 0;
        }
        (self.window, self.hindered) = (None, false);
        self.stalls += u32::from(stalled);
        // Two that block each other's detours get out of it when chance lets one go first.
        self.yielding =
            stalled && self.is_blocked() && fastrand::Rng::with_seed(at.x.to_bits() ^ u64::from(self.stalls)).bool();
        if stalled { self.stalls } else { 0 }
    }

    /// `route` runs from the goal back to the first waypoint.
    pub(super) fn take(&mut self, route: Vec<Point>, at: Point) {
        (self.route, self.window) = (route, Some((at, 0.0)));
    }

    pub(super) fn is_blocked(&self) -> bool {
        self.stalls > 2
    }
}
