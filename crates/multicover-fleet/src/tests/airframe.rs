//! Simulates a drone whose mass makes it overshoot, whose rotors take time to spool up, and which wobbles in the air.
//! The drone is a damped second-order system with a limit on its acceleration.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::*;

/// The seconds between two ticks of the node.
const PERIOD: f64 = 0.05;
/// The damping ratio of the drone's position controller. With this ratio, the drone overshoots a step by a tenth.
const DAMPING_RATIO: f64 = 0.6;
/// The drone's greatest acceleration, in m/s².
const STRONGEST: f64 = 6.0;
/// The seconds from the first setpoint that would lift a standing drone until the drone lifts off.
const SPOOL_UP: f64 = 0.5;
/// A simulated drone wobbles at random around its goal. These are the standard deviation of that wobble along each
/// axis, in metres, and its correlation time, in seconds.
const WOBBLE: f64 = 0.01;
const WOBBLE_TIME: f64 = 1.0;
/// The number of steps in which the drone's motion is integrated during one tick of the node.
const STEPS_IN_A_TICK: u32 = 5;

/// Three standard normal numbers, by the Box–Muller transform.
pub(super) fn normal(rng: &mut Rng) -> Vector3 {
    Vector3::from_fn(|_, _| (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos())
}

pub(super) struct Airframe {
    velocity: Vector3,
    /// A random offset in metres that is added to the position that the drone flies to, so that the drone wobbles. The
    /// offset follows an Ornstein–Uhlenbeck process.
    wobble: Vector3,
    /// The seconds for which the rotors have been running since they last stopped. A standing drone lifts off only once
    /// this reaches `SPOOL_UP`.
    spooled: f64,
    rng: Rng,
}

impl Airframe {
    pub fn new(rng: Rng) -> Self {
        Self { velocity: Vector3::zeros(), wobble: Vector3::zeros(), spooled: 0.0, rng }
    }

    /// Brings the drone to rest and resets its rotors, as when the ground or a hand holds it.
    pub fn stop(&mut self) {
        self.velocity = Vector3::zeros();
        self.spooled = 0.0;
    }

    /// Returns how far the drone moves in one tick, where `to_goal` leads from the drone to its goal. The gains are
    /// chosen so that the drone trails a steadily moving goal by `lag` seconds.
    pub fn step(&mut self, to_goal: Vector3, lag: f64, stands: bool) -> Vector3 {
        self.spooled += PERIOD;
        if stands && self.spooled < SPOOL_UP {
            return Vector3::zeros();
        }
        let kept = (-PERIOD / WOBBLE_TIME).exp();
        self.wobble = self.wobble * kept + normal(&mut self.rng) * WOBBLE * (1.0 - kept * kept).sqrt();
        let frequency = 2.0 * DAMPING_RATIO / lag;
        let seconds = PERIOD / f64::from(STEPS_IN_A_TICK);
        let mut moved = Vector3::zeros();
        for _ in 0..STEPS_IN_A_TICK {
            let pull = (to_goal + self.wobble - moved - self.velocity * lag) * frequency.powi(2);
            self.velocity += pull.cap_magnitude(STRONGEST) * seconds;
            moved += self.velocity * seconds;
        }
        moved
    }
}
