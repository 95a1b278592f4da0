//! A drone with mass and a battery, under a position controller and over a floor.

use crate::fleet::{Config, Position, Setpoint, Vector3};

/// The lag of a Crazyflie behind a stream of positions, in seconds. It sets the gains unless `controller_lag` does.
const USUAL_LAG: f64 = 0.5;
const SHORTEST_LAG: f64 = 0.1;
const DAMPING_RATIO: f64 = 0.8;
/// The time constant of tilting and of the rotors, as a share of the lag.
const THRUST_TIME: f64 = 0.1;
/// In m/s², at a tilt of 35°. A drone is never weaker than twice its setpoints' limits.
const STRONGEST: f64 = 7.0;
/// In seconds.
const LONGEST_STEP: f64 = 0.005;
/// In seconds, from full to empty and back.
const ENDURANCE: f64 = 420.0;
const CHARGING_TIME: f64 = 300.0;
/// In metres above the ground.
const ON_CHARGER: f64 = 0.01;

#[derive(Clone)]
pub(crate) struct Aircraft {
    pub position: Position,
    velocity: Vector3,
    acceleration: Vector3,
    /// The last one received. Its velocity and acceleration are zero without feed-forward.
    pub setpoint: Option<Setpoint>,
    /// Where its controller settles in flight, from the setpoint.
    pub steady_error: Vector3,
    /// From 0 to 1. An empty one only reports so: the drone flies on.
    pub battery: f64,
    /// Seconds of flight on a full battery.
    pub endurance: f64,
}

impl Aircraft {
    pub fn parked(position: Position) -> Self {
        Self {
            position,
            velocity: Vector3::zeros(),
            acceleration: Vector3::zeros(),
            setpoint: None,
            steady_error: Vector3::zeros(),
            battery: 1.0,
            endurance: ENDURANCE,
        }
    }

    /// It charges there.
    pub fn is_on_ground(&self, config: &Config) -> bool {
        self.position.z < config.ground_z + ON_CHARGER
    }

    pub fn fly(&mut self, seconds: f64, config: &Config) {
        let change = if self.is_on_ground(config) { seconds / CHARGING_TIME } else { -seconds / self.endurance };
        self.battery = (self.battery + change).clamp(0.0, 1.0);
        let Some(setpoint) = self.setpoint else { return };
        let lag = if config.controller_lag > 0.0 { config.controller_lag.max(SHORTEST_LAG) } else { USUAL_LAG };
        let frequency = 2.0 * DAMPING_RATIO / lag;
        let strongest = STRONGEST.max(2.0 * config.horizontal_acceleration.hypot(config.vertical_acceleration));
        let steps = (seconds / LONGEST_STEP).ceil();
        let step = seconds / steps;
        for _ in 0..steps as u32 {
            let stands = self.position.z <= config.ground_z;
            if stands && setpoint.position.z <= config.ground_z {
                // The floor holds it where it is.
                self.acceleration = Vector3::zeros();
                return;
            }
            let goal = setpoint.position + self.steady_error;
            let error = (goal - self.position) + (setpoint.velocity - self.velocity) * lag;
            let wanted = (error * frequency.powi(2) + setpoint.acceleration).cap_magnitude(strongest);
            self.acceleration += (wanted - self.acceleration) * (step / (THRUST_TIME * lag));
            self.velocity += self.acceleration * step;
            self.position += self.velocity * step;
            if self.position.z <= config.ground_z {
                self.position.z = config.ground_z;
                self.velocity = Vector3::zeros();
            }
        }
    }
}
