//! Flying to a point that lies one look-ahead in the future, in a plane or along a line.
//!
//! The law is linear with three equal real poles, so a setpoint is a weighted mean of the points that it has aimed
//! at, one look-ahead old on average. The footprints that cover an asset form a convex set. An asset that every aim
//! covers therefore stays covered.

use crate::fleet::config::{Config, SHORTEST_LOOK_AHEAD};
use crate::geometry::Vector;

// In look-aheads: the time constants of the velocity and of the acceleration, which make the poles equal.
const VELOCITY_TIME: f64 = 1.0 / 3.0;
const ACCELERATION_TIME: f64 = 1.0 / 9.0;
/// The share of the acceleration limit that an approach plans to brake with.
const BRAKING: f64 = 0.6;
/// In metres. Nearer than this the law quickens, so that a drone arrives in finite time.
const NEAR: f64 = 0.005;
/// In metres: a setpoint this near to its aim stops.
pub(super) const ARRIVED: f64 = 5e-7;

#[derive(Clone, Copy)]
pub(super) struct Pursuit {
    pub speed: f64,
    pub acceleration: f64,
    pub look_ahead: f64,
    pub period: f64,
}

/// One tick of a pursuit.
pub(super) struct Steering {
    /// The velocity after the tick.
    pub next: Vector,
    /// The one that it really heads for, as far as its acceleration allows.
    pub aimed: Vector,
}

impl Steering {
    pub const BRAKE: Self = Self { next: Vector::new(0.0, 0.0), aimed: Vector::new(0.0, 0.0) };
}

impl Pursuit {
    pub fn horizontal(config: &Config) -> Self {
        Self {
            speed: config.horizontal_speed,
            acceleration: config.horizontal_acceleration,
            look_ahead: config.look_ahead(),
            period: config.period(),
        }
    }

    /// Along the first axis of its vectors.
    pub fn vertical(config: &Config) -> Self {
        Self { speed: config.vertical_speed, acceleration: config.vertical_acceleration, ..Self::horizontal(config) }
    }

    /// The velocity for a point at `offset`, from which it can still stop there.
    pub fn velocity_for(&self, offset: Vector) -> Vector {
        let stoppable = (2.0 * BRAKING * self.acceleration * offset.norm()).sqrt();
        (offset / self.look_ahead).cap_magnitude(self.speed.min(stoppable))
    }

    /// By how much a wanted velocity can differ from the present one before the acceleration limit binds.
    pub fn authority(&self) -> f64 {
        self.acceleration * VELOCITY_TIME * self.look_ahead
    }

    /// Roughly the acceleration on the way to a point at `offset`.
    pub fn acceleration_for(&self, offset: Vector, velocity: Vector) -> Vector {
        (self.velocity_for(offset) - velocity).cap_magnitude(self.authority()) / (VELOCITY_TIME * self.look_ahead)
    }

    pub fn steer(&self, wanted: Vector, velocity: Vector, acceleration: Vector) -> Steering {
        let remaining = wanted.norm().max(velocity.norm()) * self.look_ahead;
        if remaining < ARRIVED {
            return Steering::BRAKE;
        }
        let quickened = self.look_ahead * (remaining / NEAR).sqrt();
        let seconds = quickened.max(SHORTEST_LOOK_AHEAD * self.period).min(self.look_ahead);
        let hastened = (wanted * (self.look_ahead / seconds)).cap_magnitude(self.speed);
        let ideal = ((hastened - velocity) / (VELOCITY_TIME * seconds)).cap_magnitude(self.acceleration);
        let easing = self.period / (ACCELERATION_TIME * seconds + self.period / 2.0);
        Steering {
            next: velocity + acceleration.lerp(&ideal, easing.min(1.0)) * self.period,
            aimed: velocity + (wanted - velocity).cap_magnitude(self.authority()),
        }
    }
}
