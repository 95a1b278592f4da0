//! A simulated drone, for the simulator and for replays: a point mass with a battery, over the room's floor
//! and the tops of its boxes. A proportional-derivative (PD) controller with feed-forward flies the drone to its
//! setpoint.

use multicover_fleet::{Config, Position, Setpoint, Vector3};

/// In seconds: how far a Crazyflie lags behind a stream of position setpoints. The simulated controller's gains follow
/// from this lag, unless the parameter `controller_lag` is above zero.
const USUAL_LAG: f64 = 0.5;
/// In seconds: the shortest lag of a drone behind its setpoints that is simulated. A `controller_lag` that is positive
/// but shorter is raised to this value.
const SHORTEST_LAG: f64 = 0.1;
const DAMPING_RATIO: f64 = 0.8;
/// The time constant with which the acceleration follows the controller's command, as a share of the time by which the
/// drone lags behind its setpoints. It stands for the time that a drone needs to tilt and to change its rotors' speed.
const THRUST_TIME: f64 = 0.1;
/// In m/s²: the greatest acceleration of a simulated drone, which a real one reaches at a tilt of 35°. If the limits on
/// the setpoints' horizontal and vertical acceleration together come to more than half of this, the drone gets twice
/// that combined limit instead.
const STRONGEST: f64 = 7.0;
/// In seconds: the longest step of the numerical integration.
const LONGEST_STEP: f64 = 0.005;
/// In seconds: how long a full battery lasts in flight, unless `Aircraft::endurance` is changed.
const ENDURANCE: f64 = 420.0;
/// In seconds: how long an empty battery takes to charge fully.
const CHARGING_TIME: f64 = 300.0;
/// In metres: a simulated drone that is less than this above the ground counts as standing on it, and its battery
/// charges.
const ON_CHARGER: f64 = 0.01;
/// In metres: the radius of a simulated pad.
const PAD_RADIUS: f64 = 0.25;

#[derive(Clone)]
pub(crate) struct Aircraft {
    pub position: Position,
    velocity: Vector3,
    acceleration: Vector3,
    /// The last setpoint that the drone received. If only a position was sent, the setpoint's velocity and acceleration
    /// are zero.
    pub setpoint: Option<Setpoint>,
    /// In metres: the offset from the setpoint at which the controller settles in flight.
    pub steady_error: Vector3,
    /// The charge, from 0 to 1. A drone with an empty battery reports 0, but flies on.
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

    /// Whether the drone stands on the ground, where its battery charges.
    pub fn is_on_ground(&self, config: &Config) -> bool {
        self.position.z < self.ground(config) + ON_CHARGER
    }

    /// The z of the surface under the drone. That is a pad if the drone is over one, and otherwise the top of a box or
    /// the floor.
    fn ground(&self, config: &Config) -> f64 {
        let is_under =
            |pad: &&Position| (**pad - self.position).xy().norm() < PAD_RADIUS && pad.z < self.position.z + ON_CHARGER;
        let pad = config.pads.iter().flatten().find(is_under);
        pad.map_or_else(|| config.room.surface_under(self.position), |pad| pad.z)
    }

    /// Advances the battery and the motion by `seconds`.
    pub fn fly(&mut self, seconds: f64, config: &Config) {
        let change = if self.is_on_ground(config) { seconds / CHARGING_TIME } else { -seconds / self.endurance };
        self.battery = (self.battery + change).clamp(0.0, 1.0);
        let Some(setpoint) = self.setpoint else { return };
        let lag = if config.controller_lag > 0.0 { config.controller_lag.max(SHORTEST_LAG) } else { USUAL_LAG };
        let frequency = 2.0 * DAMPING_RATIO / lag;
        let strongest = STRONGEST.max(2.0 * config.horizontal_acceleration.hypot(config.vertical_acceleration));
        let steps = (seconds / LONGEST_STEP).ceil();
        let step = seconds / steps;
        let ground = self.ground(config);
        for _ in 0..steps as u32 {
            let stands = self.position.z <= ground;
            if stands && setpoint.position.z <= ground {
                // The drone stands, and is not told to climb, so the floor holds it in place.
                self.acceleration = Vector3::zeros();
                return;
            }
            let goal = setpoint.position + self.steady_error;
            let error = (goal - self.position) + (setpoint.velocity - self.velocity) * lag;
            let wanted = (error * frequency.powi(2) + setpoint.acceleration).cap_magnitude(strongest);
            self.acceleration += (wanted - self.acceleration) * (step / (THRUST_TIME * lag));
            self.velocity += self.acceleration * step;
            self.position += self.velocity * step;
            if self.position.z <= ground {
                self.position.z = ground;
                self.velocity = Vector3::zeros();
            }
        }
    }
}
