//! The true motion of a simulated drone in the randomised safety test. The drone flies over a floor and a bench, its
//! controller can have faults, and sometimes a hand carries it.

use super::super::airframe::Airframe;
use super::super::*;

/// The seconds between two steps of the simulation. While the node runs, it ticks once in each step.
pub(super) const PERIOD: f64 = 0.05;
/// The height and the radius, in metres, of the round bench onto which a simulated hand can put a drone.
pub(super) const BENCH_HEIGHT: f64 = 0.8;
const BENCH_RADIUS: f64 = 0.4;
/// How far above the floor or the bench a setpoint must be, in metres, to lift a drone that stands there.
const LIFT: f64 = 0.03;
// The greatest speed of a simulated drone that follows its setpoint, and the speed at which a hand, a pilot or a
// failsafe moves a drone. Both are in m/s.
const TOP_SPEED: f64 = 3.0;
const HAND_SPEED: f64 = 1.0;
/// The height in metres to which a drone jumps back up at touch-down, if the test has set it to bounce.
const BOUNCE: f64 = 0.1;

pub(super) struct Body {
    pub place: Position,
    pub pad: Point,
    /// The centre of the bench that this drone can be carried to.
    pub bench: Point,
    /// The last setpoint that the drone has received.
    pub setpoint: Option<Position>,
    /// The seconds by which the drone trails a setpoint that moves steadily.
    pub lag: f64,
    /// The simulation of the drone's mass and rotors. With `None`, the drone has no mass, and flies a fixed share of
    /// the remaining way to its goal in each step.
    pub airframe: Option<Airframe>,
    /// A constant error of the drone's controller, in metres: the drone settles at its setpoint plus this offset.
    pub error: Vector3,
    /// The offset, in metres, by which a gust holds the drone away from where it would settle.
    pub gust: Vector3,
    /// The z above which the drone lacks the thrust to climb.
    pub ceiling: f64,
    pub obeys: bool,
    /// Whether the drone will bounce at its next touch-down.
    pub bounces: bool,
    /// The waypoints along which a hand, a pilot or a failsafe moves the drone. The last entry is the next waypoint.
    pub way: Vec<Position>,
    /// The seconds for which the drone still ignores its setpoint after a hand or a pilot has moved it. They count down
    /// only while `way` is empty, and go on below zero once the drone obeys again.
    pub pause: f64,
}

impl Body {
    pub fn on_pad(pad: Point, bench: Point, lag: f64, airframe: Option<Airframe>) -> Self {
        Self {
            place: pad.coords.push(0.0).into(),
            pad,
            bench,
            setpoint: None,
            lag,
            airframe,
            gust: Vector3::zeros(),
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
        let is_free = self.way.is_empty();
        if let Some(&next) = self.way.last() {
            self.place += (next - self.place).cap_magnitude(HAND_SPEED * PERIOD);
            if (next - self.place).norm() < 1e-9 {
                self.place = next;
                self.way.pop();
            }
        } else {
            self.pause -= PERIOD;
        }
        match self.goal().filter(|_| is_free) {
            Some(goal) => self.fly_towards(goal),
            None => self.airframe.iter_mut().for_each(Airframe::stop),
        }
    }

    /// The position to which the controller and the wind take the drone. It is `None` if the drone does not follow its
    /// setpoint, or stays on the ground.
    fn goal(&self) -> Option<Position> {
        let setpoint = self.setpoint.filter(|_| self.follows())?;
        let mut goal = setpoint + self.error + self.gust;
        if self.ceiling.is_finite() {
            // A drone that lacks thrust never hovers above its setpoint, even if `self.error` points upwards.
            goal.z = goal.z.min(setpoint.z).min(self.ceiling);
        }
        let stays_down = self.stands() && (setpoint.z < self.ground() + LIFT || goal.z <= self.ground());
        (!stays_down).then_some(goal)
    }

    fn fly_towards(&mut self, goal: Position) {
        let (ground, stands) = (self.ground(), self.stands());
        let step = match &mut self.airframe {
            Some(airframe) => airframe.step(goal - self.place, self.lag, stands),
            None => (goal - self.place) * (PERIOD / self.lag),
        };
        self.place += step.cap_magnitude(TOP_SPEED * PERIOD);
        if self.place.z <= ground && !stands {
            self.airframe.iter_mut().for_each(Airframe::stop);
            self.place.z = ground + if std::mem::take(&mut self.bounces) { BOUNCE } else { 0.0 };
        }
        self.place.z = self.place.z.max(ground);
    }
}
