//! How a drone has moved over the last two seconds.

use crate::fleet::config::Position;

/// In seconds: the least time between two samples.
const SPACING: f64 = 0.24;
const SAMPLES: usize = 10;
/// A drone travels when each of so many steps between samples, and all of them together, are so many metres long.
const STEPS_TO_TRAVEL: usize = 3;
const LEAST_STEP: f64 = 0.025;
const LEAST_WAY: f64 = 0.12;

#[derive(Clone, Copy, Debug)]
pub(in crate::fleet) struct Motion {
    latest: (f64, Position),
    /// The newest first.
    samples: [(f64, Position); SAMPLES],
}

impl Motion {
    pub(super) fn new(now: f64, place: Position) -> Self {
        Self { latest: (now, place), samples: [(now, place); SAMPLES] }
    }

    pub(super) fn then(mut self, now: f64, place: Position) -> Self {
        self.latest = (now, place);
        if now - self.samples[0].0 >= SPACING {
            self.samples.rotate_right(1);
            self.samples[0] = self.latest;
        }
        self
    }

    /// Whether it has been so near to where it is now for so long.
    pub fn stays_within(&self, metres: f64, seconds: f64) -> bool {
        let (now, place) = self.latest;
        let mut near = self.samples.iter().take_while(|(_, then)| (then - place).norm() <= metres);
        near.any(|(time, _)| now - time >= seconds)
    }

    /// Whether it is on its way. An estimate that leaps or drifts is not.
    pub fn is_travelling(&self) -> bool {
        let places = &self.samples[..=STEPS_TO_TRAVEL];
        let is_steady = places.windows(2).all(|step| (step[0].1 - step[1].1).norm() >= LEAST_STEP);
        is_steady && (places[0].1 - places[STEPS_TO_TRAVEL].1).norm() >= LEAST_WAY
    }
}
