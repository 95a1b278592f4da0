//! A lane whose jobs gain nothing works less, until one gains again.

/// After each search in vain, the next gets this share of its time, down to the least share.
const SEARCH_SHARE: f64 = 0.6;
const LEAST_SEARCH_SHARE: f64 = 0.25;
/// In seconds.
const LONGEST_REST: f64 = 120.0;
/// In multiples of the last refinement's time: the rest after a gain, after one job in vain, and after more.
const RESTS: [f64; 3] = [8.0, 16.0, 64.0];

/// The jobs that have begun since the last that led to a rearrangement.
#[derive(Clone, Copy, Default)]
pub(super) struct BackOff {
    jobs: i32,
    /// The seconds that the last one was given.
    seconds: f64,
}

impl BackOff {
    pub fn count_job(&mut self, seconds: f64) {
        *self = Self { jobs: self.jobs.saturating_add(1), seconds };
    }

    pub fn note_gain(&mut self) {
        self.jobs = 0;
    }

    /// Of `replan.time_limit`.
    pub fn search_share(self) -> f64 {
        SEARCH_SHARE.powi(self.jobs).max(LEAST_SEARCH_SHARE)
    }

    /// In seconds, before the next refinement.
    pub fn rest(self) -> f64 {
        let step = (self.jobs as usize).min(RESTS.len() - 1);
        (self.seconds * RESTS[step]).min(LONGEST_REST)
    }
}
