//! A drone as it really is: over a floor and a bench, under a controller with faults, and sometimes in a hand.

use super::super::*;

pub(super) const PERIOD: f64 = 0.05;
pub(super) const BENCH_HEIGHT: f64 = 0.8;
const BENCH_RADIUS: f64 = 0.4;
/// In metres: how far above a standing drone a setpoint must be to lift it.
const LIFT: f64 = 0.03;
// In metres a second.
const TOP_SPEED: f64 = 3.0;
const HAND_SPEED: f64 = 1.0;
/// In metres: how high it bounces, once.
const BOUNCE: f64 = 0.1;

pub(super) struct Body {
    pub place: Position,
    pub pad: Point,
    pub bench: Point,
    /// The last one that it got.
    pub setpoint: Option<Position>,
    pub lag: f64,
    pub error: Vector3,
    pub ceiling: f64,
    pub obeys: bool,
    pub bounces: bool,
    /// Where a hand or its failsafe takes it, the next place last.
    pub way: Vec<Position>,
    /// Seconds from the end of that way until it obeys.
    pub pause: f64,
}

impl Body {
    pub fn on_pad(pad: Point, bench: Point, lag: f64) -> Self {
        Self {
            place: pad.coords.push(0.0).into(),
            pad,
            bench,
            setpoint: None,
            lag,
            error: Vector3::zeros(),
            ceiling: f64::INFINITY,
            obeys: true,
            bounces: false,
            way: Vec::new(),
            pause: 0.0,
        }
    }

    pub fn ground(&self) -> f64 {
        let is_over_bench = distance(self.place.xy(), self.bench) < BENCH_RADIUS && self.place.z >= BENCH_HEIGHT;
        if is_over_bench { BENCH_HEIGHT } else { 0.0 }
    }

    pub fn stands(&self) -> bool {
        self.place.z <= self.ground() && self.way.is_empty()
    }

    pub fn follows(&self) -> bool {
        self.obeys && self.way.is_empty() && self.pause <= 0.0
    }

    pub fn step(&mut self) {
        if let Some(&next) = self.way.last() {
            self.place += (next - self.place).cap_magnitude(HAND_SPEED * PERIOD);
            if (next - self.place).norm() < 1e-9 {
                self.place = next;
                self.way.pop();
            }
            return;
        }
        self.pause -= PERIOD;
        let Some(setpoint) = self.setpoint.filter(|_| self.follows()) else { return };
        let (ground, stood) = (self.ground(), self.stands());
        if stood && setpoint.z < ground + LIFT {
            return;
        }
        let mut goal = setpoint + self.error;
        if self.ceiling.is_finite() {
            // One that lacks thrust does not float as well.
            goal.z = goal.z.min(setpoint.z).min(self.ceiling);
        }
        if stood && goal.z <= ground {
            return;
        }
        self.place += ((goal - self.place) * (PERIOD / self.lag)).cap_magnitude(TOP_SPEED * PERIOD);
        if self.place.z <= ground {
            self.place.z = ground + if std::mem::take(&mut self.bounces) { BOUNCE } else { 0.0 };
        }
    }
}
