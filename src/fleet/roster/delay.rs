//! How long a setpoint has waited for its drone.

use super::drone::Drone;
use super::phase::Phase;
use crate::fleet::config::{Config, Position};

// As shares of the allowed lead: where a setpoint begins to wait, and where a stuck drone has caught up.
const WAITING: f64 = 0.95;
const CAUGHT_UP: f64 = 0.5;
/// A drone that draws its setpoint along by this share of the lead is only slow.
const HEADWAY: f64 = 0.25;

#[derive(Clone, Copy, Default)]
pub(super) struct Delay {
    pub seconds: f64,
    waiting_at: Option<Position>,
}

impl Delay {
    /// `awaited`: whether the setpoint is up, and the drone is not.
    pub fn update(&mut self, drone: &Drone, awaited: bool, config: &Config) {
        let Some(setpoint) = drone.setpoint else { return };
        let threshold = if drone.phase == Phase::Stuck { CAUGHT_UP } else { WAITING };
        let is_waiting = awaited || drone.lag(config) > threshold;
        let headway = HEADWAY * config.horizontal_lead().min(config.vertical_lead());
        let has_moved = self.waiting_at.is_none_or(|at| (setpoint.position - at).norm() > headway);
        if is_waiting && !has_moved {
            self.seconds += config.period();
        } else {
            *self = Self { seconds: 0.0, waiting_at: Some(setpoint.position) };
        }
    }

    pub fn is_lagging(&self, drone: &Drone, config: &Config) -> bool {
        drone.lag(config) > WAITING || self.seconds > config.max_lag
    }
}
