//! How a drone has moved over the last two seconds: whether it is still, has settled, or is travelling.

use crate::config::Position;
use crate::setpoint::Vector3;

/// In seconds: the least time between two positions that are stored in a drone's history of motion.
const SPACING: f64 = 0.24;
const SAMPLES: usize = 10;
/// A drone counts as still if it has stayed within this distance of its present position for this time, given as
/// (metres, seconds).
const STILL: (f64, f64) = (0.05, 0.45);
/// A drone counts as having finished a move if it has stayed within this distance of its present position for this
/// time, given as (metres, seconds).
const SETTLED: (f64, f64) = (0.25, 1.0);
/// A drone counts as only swaying around one place if it has stayed within this distance of its present position for
/// this time, given as (metres, seconds).
const SWAYING: (f64, f64) = (0.25, 2.0);
/// Whether a drone is moving steadily is judged from this many of the latest displacements between its stored
/// positions, which are about a quarter of a second apart, or more if the poses come slowly.
const STEPS_TO_TRAVEL: usize = 3;
/// In metres. So that a single jump of a drone's position is not taken for flight, the drone counts as moving steadily
/// only if each of its latest stored positions is at least this far from the one before. Positions are stored at least
/// `SPACING` seconds apart.
const LEAST_STEP: f64 = 0.025;
/// In metres. So that a slow drift of a drone's position is not taken for flight, the drone counts as moving steadily
/// only if it has moved at least this far over the last [`STEPS_TO_TRAVEL`] steps of its stored history. The longest of
/// those steps does not count, because it may be a jump. A step lasts at least `SPACING` seconds.
const LEAST_WAY: f64 = 0.08;

#[derive(Clone, Copy, Debug)]
pub(crate) struct MotionHistory {
    latest: (f64, Position),
    /// Past times and positions, with the newest first.
    samples: [(f64, Position); SAMPLES],
}

impl MotionHistory {
    pub(super) fn new(now: f64, place: Position) -> Self {
        Self { latest: (now, place), samples: [(now, place); SAMPLES] }
    }

    /// The history after the drone has been seen at `place`.
    pub(super) fn then(mut self, now: f64, place: Position) -> Self {
        self.latest = (now, place);
        if now - self.samples[0].0 >= SPACING {
            self.samples.rotate_right(1);
            self.samples[0] = self.latest;
        }
        self
    }

    pub fn is_still(&self) -> bool {
        self.stays_within(STILL, Vector3::repeat(1.0))
    }

    /// The drone's z between a quarter and half of a second ago, or earlier if its poses come slowly.
    pub fn recent_z(&self) -> f64 {
        self.samples[1].1.z
    }

    /// Whether the drone has stayed around one place for the whole of its stored history.
    pub fn has_long_rested(&self) -> bool {
        self.stays_within(SWAYING, Vector3::repeat(1.0))
    }

    /// Whether the drone has stopped moving, and so has come about as near to its setpoint as it will. It must have
    /// stayed within a small distance for a short time, or within a larger distance for a longer time. Either test is
    /// skipped if its time exceeds `seconds`. `axes` has a 1 for each axis that counts, and a 0 for the others.
    pub fn has_settled(&self, seconds: f64, axes: Vector3) -> bool {
        [STILL, SETTLED].into_iter().any(|test| test.1 <= seconds && self.stays_within(test, axes))
    }

    fn stays_within(&self, (metres, seconds): (f64, f64), axes: Vector3) -> bool {
        let (now, place) = self.latest;
        let mut near = self.samples.iter().take_while(|(_, then)| (then - place).component_mul(&axes).norm() <= metres);
        near.any(|(time, _)| now - time >= seconds)
    }

    /// Whether the drone is moving steadily. A position estimate that jumps once or drifts slowly does not count.
    pub fn is_travelling(&self) -> bool {
        let places = &self.samples[..=STEPS_TO_TRAVEL];
        let steps = || places.windows(2).map(|step| step[0].1 - step[1].1);
        let is_steady = steps().all(|step| step.norm() >= LEAST_STEP);
        let longest = steps().max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default();
        let way = places[0].1 - places[STEPS_TO_TRAVEL].1;
        is_steady && (way - longest).norm() >= LEAST_WAY
    }
}
