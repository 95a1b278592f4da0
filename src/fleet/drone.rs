//! What is known about one drone.

use super::config::{Config, Position};
use super::motion::Navigation;
use crate::geometry::{Point, distance};

#[derive(Clone, Default)]
pub(super) struct Drone {
    /// `None` until it joins.
    pub setpoint: Option<Position>,
    /// Its last report. Always `None` without `use_drone_poses`.
    pub pose: Option<Position>,
    reported: f64,
    pub silent: bool,
    /// Whether it is high enough to move sideways.
    pub airborne: bool,
    pub navigation: Navigation,
}

impl Drone {
    /// Returns whether the drone joins or rejoins with this report.
    pub fn report(&mut self, now: f64, pose: Position, config: &Config) -> bool {
        let joins = self.setpoint.is_none() || self.silent;
        (self.pose, self.reported, self.silent) = (Some(pose), now, false);
        // A drone that drifted off in silence must not be sent back at once.
        if self.setpoint.is_none() || joins && self.lag(config) > 1.5 {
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
        self.lag(config) > 0.95
    }

    /// Where it is, if others must keep clear of that as well as of its setpoint.
    pub fn stranded_at(&self, config: &Config) -> Option<Point> {
        self.pose.filter(|_| self.silent || self.is_lagging(config)).map(|pose| pose.xy())
    }

    /// Takes off at the minimum altitude, and lands at half of it.
    pub fn update_airborne(&mut self, config: &Config) {
        let Some((location, setpoint)) = self.location().zip(self.setpoint) else { return };
        let share = (location.z - config.ground_z) / config.min_altitude;
        let climbed = share >= 0.9 && setpoint.z >= config.height_for(0.0);
        self.airborne = climbed || self.airborne && share >= 0.5;
    }
}
