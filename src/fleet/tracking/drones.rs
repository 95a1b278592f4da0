//! Where a drone is, by its own reports.

use crate::fleet::config::{Config, Position};

/// A pose that is believed.
#[derive(Clone, Copy, Debug)]
pub(in crate::fleet) struct Fix {
    pub position: Position,
    pub time: f64,
}

impl Fix {
    pub fn is_stale(&self, now: f64, config: &Config) -> bool {
        now - self.time > config.drone_timeout
    }
}

#[derive(Clone, Default)]
pub(in crate::fleet) struct DroneTrack {
    fix: Option<Fix>,
}

impl DroneTrack {
    pub fn fix(&self) -> Option<Fix> {
        self.fix
    }

    pub(super) fn observe(&mut self, now: f64, position: Position) {
        self.fix = Some(Fix { position, time: now });
    }
}
