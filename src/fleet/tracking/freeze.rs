//! Whether a tracker repeats its last pose under new stamps, as some do while a body is hidden.
//!
//! A simulator repeats a pose whenever its drone is still. So only a tracker that has shown noise can freeze.

use crate::fleet::config::Position;
use crate::fleet::setpoint::Vector3;

/// In seconds.
const SECONDS_TO_FREEZE: f64 = 1.0;
/// Poses are noisy if more than this share of their steps turns back, over about so many.
const NOISY: f64 = 0.3;
const MEMORY: f64 = 20.0;
/// In metres: a shorter step is only rounding.
const LEAST_STEP: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
pub(super) struct Freeze {
    /// The last pose that was new, when it came, and the step to it.
    pose: Position,
    since: f64,
    step: Vector3,
    turns: f64,
}

impl Freeze {
    /// Returns whether the poses have frozen.
    pub fn observe(&mut self, now: f64, pose: Position) -> bool {
        if pose != self.pose {
            let step = pose - self.pose;
            let turns_back = step.component_mul(&self.step).min() < -LEAST_STEP.powi(2);
            let turns = self.turns + (f64::from(turns_back) - self.turns) / MEMORY;
            *self = Self { pose, since: now, step, turns };
        }
        self.turns > NOISY && now - self.since > SECONDS_TO_FREEZE
    }
}
