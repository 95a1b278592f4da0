//! The fleet's time, which never runs backwards, and the time for stamps, which may.

use std::time::{Duration, Instant};

use crate::ros::common::system_time;

pub(super) enum Clock {
    Wall(Instant),
    Simulated {
        /// The last time on `/clock`.
        latest: Option<Duration>,
        /// The sum of its steps forward, in seconds.
        elapsed: f64,
    },
}

impl Clock {
    pub fn new(simulated: bool) -> Self {
        if simulated { Self::Simulated { latest: None, elapsed: 0.0 } } else { Self::Wall(Instant::now()) }
    }

    /// A jump back, as when a bag loops, takes no time.
    pub fn set(&mut self, time: Duration) {
        if let Self::Simulated { latest, elapsed } = self {
            let before = latest.unwrap_or(time);
            *elapsed += time.saturating_sub(before).as_secs_f64();
            *latest = Some(time);
        }
    }

    pub fn now(&self) -> f64 {
        match self {
            Self::Wall(start) => start.elapsed().as_secs_f64(),
            Self::Simulated { elapsed, .. } => *elapsed,
        }
    }

    /// `None` until `/clock` has been heard.
    pub fn stamp(&self) -> Option<Duration> {
        match self {
            Self::Wall(_) => Some(system_time()),
            Self::Simulated { latest, .. } => *latest,
        }
    }
}
