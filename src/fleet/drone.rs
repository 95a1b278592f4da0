//! What is known about one drone.

use super::config::{Config, Position};
use super::motion::Navigation;
use crate::geometry::{Point, distance};

/// The share of the allowed lag at which a setpoint counts as waiting.
const LAGGING: f64 = 0.95;

#[derive(Clone, Default)]
pub(super) struct Drone {
    /// `None` until it joins.
    pub setpoint: Option<Position>,
    /// Its last report. Always `None` without `use_drone_poses`.
    pub pose: Option<Position>,
    reported: f64,
    pub silent: bool,
    /// It reports but does not follow, so the others work without it.
    pub stuck: bool,
    /// Seconds for which its setpoint has waited for it, and where.
    delay: f64,
    waiting_at: Option<Position>,
    /// Whether it is high enough to move sideways.
    pub airborne: bool,
    pub navigation: Navigation,
}

impl Drone {
    /// Returns whether the drone joins or rejoins with this report.
    pub fn report(&mut self, now: f64, pose: Position, config: &Config, held: bool) -> bool {
        let joins = self.setpoint.is_none() || self.silent;
        (self.pose, self.reported, self.silent) = (Some(pose), now, false);
        // A drone that drifted off in silence must not be sent back at once.
        if self.setpoint.is_none() || joins && !held && self.lag(config) > 1.5 {
            (self.setpoint, self.airborne) = (Some(pose), false);
            self.navigation = Navigation::default();
        }
        joins
    }

    /// Gives a drone that reports no poses its first setpoint.
    pub fn start_at(&mut self, position: Position) {
        if self.setpoint.is_none() {
            (self.setpoint, self.airborne) = (Some(position), true);
        }
    }

    /// Returns whether its timeout has just run out.
    pub fn falls_silent(&mut self, now: f64, timeout: f64) -> bool {
        let falls = !self.silent && self.pose.is_some() && now - self.reported > timeout;
        self.silent |= falls;
        falls
    }

    /// Whether it has joined, but cannot be given work.
    pub fn is_out(&self) -> bool {
        self.silent || self.stuck
    }

    pub fn is_on_hand(&self) -> bool {
        self.setpoint.is_some() && !self.is_out()
    }

    /// Where it is, as far as is known.
    pub fn location(&self) -> Option<Position> {
        self.pose.or(self.setpoint)
    }

    /// The distance from its setpoint, as a share of what `max_lag` allows.
    fn lag(&self, config: &Config) -> f64 {
        let Some((pose, setpoint)) = self.pose.zip(self.setpoint) else { return 0.0 };
        let seconds = distance(pose.xy(), setpoint.xy()) / config.horizontal_speed;
        seconds.max((pose.z - setpoint.z).abs() / config.vertical_speed) / config.max_lag
    }

    pub fn is_lagging(&self, config: &Config) -> bool {
        self.lag(config) > LAGGING || self.delay > config.max_lag
    }

    pub fn is_following(&self, config: &Config) -> bool {
        self.airborne && !self.silent && !self.is_lagging(config)
    }

    /// Where it is, if others must keep clear of that as well as of its setpoint.
    pub fn stranded_at(&self, config: &Config) -> Option<Point> {
        self.pose.filter(|_| self.is_out() || self.is_lagging(config)).map(|pose| pose.xy())
    }

    /// Notes whether the drone has taken off or landed, and how long its setpoint has waited for it.
    pub fn update(&mut self, config: &Config, elapsed: f64) {
        let Some((location, setpoint)) = self.location().zip(self.setpoint) else { return };
        let share = (location.z - config.ground_z) / config.min_altitude;
        let sent_up = setpoint.z >= config.height_for(0.0);
        // One that hovers a little low is given time, and then counts as up all the same.
        let climbed = sent_up && (share >= 0.9 || self.delay > config.max_lag);
        self.airborne = share >= 0.5 && (self.airborne || climbed);
        let waiting = self.lag(config) > if self.stuck { 0.5 } else { LAGGING } || sent_up && !self.airborne;
        // A drone that is only slow draws its setpoint along.
        let headway = self.waiting_at.is_none_or(|at| {
            (setpoint - at).norm() > 0.25 * config.vertical_speed.min(config.horizontal_speed) * config.max_lag
        });
        if waiting && !headway {
            self.delay += elapsed;
        } else {
            (self.delay, self.waiting_at) = (0.0, Some(setpoint));
        }
    }

    /// Returns whether it has just become stuck, or come free.
    pub fn review_stuck(&mut self, config: &Config, any_follows: bool) -> bool {
        // While no drone follows, as before arming, there is none to take over, and the plan shows what would be flown.
        let stuck = self.delay > 3.0 * config.max_lag && (self.stuck || any_follows);
        std::mem::replace(&mut self.stuck, stuck) != stuck
    }
}
