//! Notices assets that are repeatedly lost under a drone and then come back in the same place. That is the sign of a
//! tracking camera that the parameters do not declare, or declare wrongly.

use std::collections::VecDeque;

use multicover_solve::covers;
use multicover_solve::geometry::{Point, distance};

use crate::config::{Config, Position};

/// In seconds. Assets that keep timing out under a drone and reappearing cause a warning that the drones may be hiding
/// them from a camera. This is how long each such loss, and each such return, counts towards that warning.
const MEMORY: f64 = 60.0;
const MOST_LOSSES: usize = 64;
/// In seconds. Assets that keep vanishing under the drones and reappearing cause a warning, but a single gap in the
/// tracking should not. Assets come back together after such a gap, so those that reappear within this time of the
/// first one are counted as one event.
const AT_ONCE: f64 = 1.0;
const RETURNS_TO_NOTICE: usize = 3;

#[derive(Default)]
pub(super) struct Vanishing {
    /// The times and places at which assets were lost under a drone, with the oldest first.
    losses: VecDeque<(f64, Point)>,
    /// The times at which assets that had been lost under a drone reappeared, with the oldest first. Assets that
    /// reappear together share one entry.
    returns: VecDeque<f64>,
}

impl Vanishing {
    pub fn note_loss(&mut self, now: f64, place: Point, drones: &[Position], config: &Config) {
        if drones.iter().any(|&drone| covers(&config.beam().footprint(drone), place, 0.0)) {
            self.losses.push_back((now, place));
        }
        if self.losses.len() > MOST_LOSSES {
            self.losses.pop_front();
        }
    }

    /// Notes that a new asset has appeared at `place`. Returns true if an asset was lately lost under a drone near that
    /// place, and lost assets have reappeared like this often enough for a warning.
    pub fn note_arrival(&mut self, now: f64, place: Point, config: &Config) -> bool {
        let near = config.drone_clearance() + config.margin;
        let is_same = |&(time, lost_at): &(f64, Point)| now - time <= MEMORY && distance(lost_at, place) <= near;
        let Some(loss) = self.losses.iter().position(is_same) else { return false };
        self.losses.remove(loss);
        self.returns.retain(|time| now - time <= MEMORY);
        if self.returns.back().is_none_or(|time| now - time > AT_ONCE) {
            self.returns.push_back(now);
        }
        self.returns.len() >= RETURNS_TO_NOTICE
    }
}
