//! What the pilot tells the monitor.

use std::time::Duration;

use crate::fleet::{Config, Health, Lane};

#[derive(Clone, Default)]
pub(super) struct Timings {
    /// Of the last job in each lane.
    pub lanes: [Duration; 3],
    pub longest_setpoint_gap: Duration,
    pub unsent_setpoints: u64,
}

impl Timings {
    pub fn record(&mut self, lane: Lane, took: Duration) {
        self.lanes[lane as usize] = took;
    }
}

/// What the latest click on `priority_click` did.
#[derive(Clone)]
pub(super) struct Click {
    /// Counted from 1.
    pub number: u64,
    pub id: String,
    pub kappa: u8,
}

pub(super) struct Report {
    /// `None` while simulated time has not begun.
    pub stamp: Option<Duration>,
    pub config: Config,
    pub health: Health,
    pub timings: Timings,
    pub click: Option<Click>,
}
