//! Estimates whether a drone keeps its setpoint waiting. The failsafe measures for how long it does.

use multicover_solve::geometry::{Point, Vector, distance};

use crate::config::{Config, Position};
use crate::setpoint::{Setpoint, Vector3};

/// A setpoint waits for its drone once the drone is behind by this share of the tracking-error limit.
const WAITING: f64 = 0.95;
/// A drone that has kept its setpoint waiting has caught up once it is within this share of that limit.
const CAUGHT_UP: f64 = 0.5;
/// A drone that lets its setpoint advance by this share of the tracking-error limit is slow, but makes headway.
const HEADWAY: f64 = 0.25;
/// As a share of the separation: the position error of a drone that is where it should be.
const USUAL_ERROR: f64 = 0.2;
/// In metres: a drone has not moved for as long as it stays within this distance of one place.
const MOVED: f64 = 0.1;
/// In metres: a drone is left behind if its setpoint has moved this far away while the drone has not moved.
const LEFT_BEHIND: f64 = 0.4;

/// The size of a tracking `error` as a share of the tracking-error limit, along the axis on which that share is
/// greater.
fn relative_error(error: Vector3, config: &Config) -> f64 {
    let horizontal = error.xy().norm() / config.horizontal_tracking_error_limit();
    let vertical = error.z.abs() / config.vertical_tracking_error_limit();
    horizontal.max(vertical)
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Headway {
    is_waiting: bool,
    has_caught_up: bool,
    /// Where the setpoint was when it began to wait.
    waiting_at: Position,
    /// Where the drone was when it last moved, and its horizontal error at that time.
    last_move: (Point, Vector),
    /// In metres a second: the setpoint's horizontal speed, which here falls no faster than a drone catches up.
    recent_speed: f64,
}

impl Headway {
    /// Takes in a believed `position`. `error` is the drone's tracking error without its steady part. `is_left_low` is
    /// true if the drone is still near the ground although its setpoint is well above it.
    pub(super) fn update(
        &mut self,
        position: Position,
        setpoint: &Setpoint,
        error: Vector3,
        is_left_low: bool,
        config: &Config,
    ) {
        let fading = (-config.period() / config.max_lag).exp();
        self.recent_speed = setpoint.velocity.xy().norm().max(self.recent_speed * fading);
        let is_left = self.is_left_behind(position.xy(), error.xy()) || is_left_low;
        let least_limit = config.horizontal_tracking_error_limit().min(config.vertical_tracking_error_limit());
        let has_advanced = (setpoint.position - self.waiting_at).norm() > HEADWAY * least_limit;
        let behind = relative_error(error, config);
        self.is_waiting = !has_advanced && (is_left || behind > WAITING);
        self.has_caught_up = has_advanced || (!is_left && behind <= CAUGHT_UP);
        if self.has_caught_up {
            self.waiting_at = setpoint.position;
        }
    }

    fn is_left_behind(&mut self, at: Point, error: Vector) -> bool {
        if distance(at, self.last_move.0) > MOVED {
            self.last_move = (at, error);
        }
        let growth = (error - self.last_move.1).norm();
        error.norm().min(growth) > LEFT_BEHIND
    }

    /// Whether the drone is far behind its setpoint, and the setpoint gets no farther.
    pub fn is_waiting(&self) -> bool {
        self.is_waiting
    }

    /// Whether the drone is well within the tracking-error limit, or has just let its setpoint advance.
    pub fn has_caught_up(&self) -> bool {
        self.has_caught_up
    }

    /// Whether a drone with this `error` is so far behind that its setpoint can go no farther.
    pub fn is_at_limit(error: Vector3, config: &Config) -> bool {
        relative_error(error, config) > WAITING
    }

    /// Whether a drone at `offset` from its setpoint is farther off than the setpoint's recent motion explains.
    pub fn is_off_setpoint(&self, offset: Vector3, config: &Config) -> bool {
        offset.xy().norm() > self.recent_speed * config.max_lag + USUAL_ERROR * config.separation
    }
}
