//! How well a steered drone follows its setpoint, over time.

use super::drone::{Drone, Following};
use super::phase::Phase;
use super::streak::Streak;
use crate::fleet::config::{Config, LEAD_SHARE, Position};
use crate::fleet::tracking::Fix;
use crate::geometry::distance;

// As shares of the allowed lead: where a setpoint begins to wait, and where a stuck drone has caught up.
const WAITING: f64 = 0.95;
const CAUGHT_UP: f64 = 0.5;
/// A drone that draws its setpoint along by this share of the lead is only slow.
const HEADWAY: f64 = 0.25;
/// As a share of the separation: the position error of a drone that is where it should be.
const USUAL_ERROR: f64 = 0.2;
/// In seconds: how long a drone must be beyond `max_lag` for its setpoint to start anew.
const SECONDS_TO_RESTART: f64 = 0.25;

#[derive(Clone, Copy, Default)]
pub(super) struct Leash {
    /// Seconds for which the setpoint has waited without headway, and where.
    pub delay: f64,
    waiting_at: Option<Position>,
    /// The setpoint's horizontal speed, falling no more quickly than a drone catches up.
    recent_speed: f64,
    lost: Streak,
}

impl Leash {
    /// `is_awaited`: whether the setpoint has finished a climb or a descent that the drone has not.
    pub fn update(&mut self, drone: &Drone, fix: Option<&Fix>, is_awaited: bool, held: bool, config: &Config) {
        let Some(setpoint) = drone.setpoint else { return };
        let fading = (-config.period() / config.max_lag).exp();
        self.recent_speed = setpoint.velocity.xy().norm().max(self.recent_speed * fading);
        // After the speed limits are lowered, a drone that follows well is beyond them for a while.
        let is_slowing =
            self.recent_speed > config.horizontal_speed || setpoint.velocity.z.abs() > config.vertical_speed;
        self.lost.update(fix, is_beyond(drone, config) && !is_slowing);

        let threshold = if drone.phase == Phase::Stuck { CAUGHT_UP } else { WAITING };
        let is_waiting = is_awaited || drone.lag(config) > threshold;
        let headway = HEADWAY * config.horizontal_lead().min(config.vertical_lead());
        let has_moved = self.waiting_at.is_none_or(|at| (setpoint.position - at).norm() > headway);
        if !is_waiting || has_moved {
            self.delay = 0.0;
            self.waiting_at = Some(setpoint.position);
        } else if !held {
            self.delay += config.period();
        }
    }

    pub fn following(&self, drone: &Drone, config: &Config) -> Following {
        let Some((pose, setpoint)) = drone.pose.zip(drone.setpoint) else { return Following::Closely };
        let explained = self.recent_speed * config.max_lag + USUAL_ERROR * config.separation;
        if is_beyond(drone, config) {
            Following::Lost
        } else if drone.lag(config) > WAITING || self.delay > config.max_lag {
            Following::Lagging
        } else if distance(pose.xy(), setpoint.position.xy()) > explained {
            Following::Astray
        } else {
            Following::Closely
        }
    }

    /// Whether the drone has reported steadily from beyond `max_lag`.
    pub fn is_broken(&self) -> bool {
        self.lost.has_lasted(SECONDS_TO_RESTART)
    }
}

pub(super) fn is_beyond(drone: &Drone, config: &Config) -> bool {
    drone.lag(config) * LEAD_SHARE > 1.0
}
