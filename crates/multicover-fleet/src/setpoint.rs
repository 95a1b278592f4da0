//! The setpoint: where a drone should be at one tick, and how it should be moving.

use super::config::{Config, Position};

pub type Vector3 = nalgebra::Vector3<f64>;

/// A point of a trajectory whose acceleration is constant from one tick to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setpoint {
    pub position: Position,
    pub velocity: Vector3,
    /// The acceleration between the previous tick and this tick.
    pub acceleration: Vector3,
}

impl Setpoint {
    pub fn at_rest(position: Position) -> Self {
        Self { position, velocity: Vector3::zeros(), acceleration: Vector3::zeros() }
    }

    /// Where the setpoint would come to rest if it braked now at the acceleration limits.
    pub(crate) fn stop(&self, config: &Config) -> Position {
        let sideways = self.velocity.xy() * (self.velocity.xy().norm() / config.horizontal_acceleration);
        let upwards = self.velocity.z * self.velocity.z.abs() / config.vertical_acceleration;
        self.position + sideways.push(upwards) / 2.0
    }

    pub(crate) fn is_at_rest(&self) -> bool {
        self.velocity == Vector3::zeros()
    }
}
