//! Predicts a drone's footprint over the near future, by simulating a straight flight to its target.

use multicover_solve::geometry::{Disk, Point, Vector, distance_squared};

use super::pursuit::Pursuit;
use crate::config::Config;
use crate::setpoint::Setpoint;

/// To tell whether an asset will stay covered, each drone's footprint is predicted for this many evenly spaced moments
/// in the near future.
pub(super) const MOMENTS: usize = 5;
/// The time between two moments for which a drone's footprint is predicted. It is a share of `Config::look_ahead`, the
/// time that a setpoint takes to respond to a plan.
const INTERVAL: f64 = 0.25;
const STEPS_IN_AN_INTERVAL: u32 = 3;

/// The seconds from now until one of the evenly spaced moments for which footprints are predicted. `moment` is its
/// index, starting at 0.
pub(super) fn seconds_until(moment: usize, config: &Config) -> f64 {
    (moment + 1) as f64 * INTERVAL * config.look_ahead()
}

#[derive(Clone, Copy)]
pub(super) struct Forecast([Disk; MOMENTS]);

impl Forecast {
    /// Predicts a drone's footprints by simulating its flight from `setpoint` to the planned footprint `target`, whose
    /// centre moves at `target_velocity`.
    pub fn new(setpoint: Setpoint, target: &Disk, target_velocity: Vector, config: &Config) -> Self {
        let (horizontal, vertical) = (Pursuit::horizontal(config), Pursuit::vertical(config));
        let step = seconds_until(0, config) / f64::from(STEPS_IN_AN_INTERVAL);
        let Setpoint { mut position, mut velocity, .. } = setpoint;
        let mut goal = target.centre();
        let z = config.height_for(target.radius);
        Self(std::array::from_fn(|_| {
            for _ in 0..STEPS_IN_AN_INTERVAL {
                let sideways = horizontal.acceleration_for(goal - position.xy(), velocity.xy());
                let upwards = vertical.acceleration_for(Vector::x() * (z - position.z), Vector::x() * velocity.z);
                velocity += sideways.push(upwards.x) * step;
                position += velocity * step;
                goal += target_velocity * step;
            }
            config.beam().footprint(position)
        }))
    }

    /// Whether `point` lies at least `depth` metres inside the footprint that is predicted for the future moment with
    /// the index `moment`.
    pub fn holds(&self, moment: usize, point: Point, depth: f64) -> bool {
        let disk = &self.0[moment];
        disk.radius >= depth && distance_squared(point, disk.centre()) <= (disk.radius - depth).powi(2)
    }
}
