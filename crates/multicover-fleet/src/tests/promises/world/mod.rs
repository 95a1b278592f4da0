//! The simulated lab of the randomised safety test. It holds the node, the drones and the robots, and runs in virtual
//! time.

mod events;
mod sensors;

use fastrand::Rng;

use super::super::airframe::Airframe;
use super::super::*;
use super::body::{Body, PERIOD};
use super::channel::Channel;
use super::story::Setup;

/// The node's parameter `battery.land_below` in this simulation: a battery is low below this share of a full charge,
/// and critical below half of this share.
pub(super) const LAND_BELOW: f64 = 0.3;
/// The speed of a robot that drives, in m/s.
const ROBOT_SPEED: f64 = 0.5;
/// In seconds: how long a drone takes to swing back after a gust.
const SWING_BACK: f64 = 1.0;
/// In metres: how far a gust holds a drone from its setpoint.
const GUST: Vector3 = Vector3::new(0.0, 0.8, 0.0);
/// The time of something that has not happened.
const NEVER: f64 = f64::NEG_INFINITY;

pub(super) struct Robot {
    pub id: String,
    pub place: Point,
    goal: Point,
    pub moved_at: f64,
    pub kappa: u8,
}

/// One simulated drone: its true motion, the state of its sensors and its radio, and the orders that it has been given.
/// All times are in seconds of virtual time.
pub(super) struct Vehicle {
    pub body: Body,
    pub battery: Option<f64>,
    /// Whether the battery has ever really been low or silent.
    pub has_had_battery_fault: bool,
    /// The time until which the tracker sends no poses of this drone.
    pub unseen_until: f64,
    /// The time until which this drone's height is measured too high.
    pub too_high_until: f64,
    is_in_failsafe: bool,
    /// Whether the drone's next pose, battery level and state will be wrong.
    sends_nonsense: bool,
    /// If this is set, a robot is put straight under the drone as soon as the drone sinks past this height, in metres.
    meets_robot_below: Option<f64>,
    pub is_ordered_to_fly: bool,
    pub has_pilot: bool,
    /// Whether the drone may be waiting for a new `~/takeoff`, so that the test does not count on it to cover robots.
    /// This is set when someone carries the drone away, because the node does not launch a drone again that was put
    /// down during a flight. It is cleared when the drone follows setpoints again and accepts a `~/takeoff`.
    pub may_await_new_order: bool,
    /// The last time at which this drone's motion was disturbed, for example by a change in its controller, a gust, a
    /// hand or a pilot. Several safety checks pause for a while afterwards, so that the node can react. A wrongly
    /// measured height and a restart of the node count too, but missing poses do not.
    pub disturbed_at: f64,
    /// How many times the test has given this drone's controller a lasting error: either a constant offset from its
    /// setpoint, or a height above which the drone cannot climb. The check on drift allows more after a second error,
    /// and the robots need not be covered once any drone has had one.
    pub errors: u32,
    /// Whether the node can know that this drone still hovers although it ignores its setpoint, and so must not put it
    /// in the phase `standby` or `spare`. That is so if the drone stopped following its setpoint in an undisturbed
    /// flight, no lower than 0.1 m below `altitude.min`, and has not been disturbed, released or unseen since.
    pub has_gone_deaf_at_work: bool,
    /// The last time at which the drone accepted `~/takeoff` while it hovered. The node then needs a while to find out
    /// that the drone is flying.
    resumed_at: f64,
    gust_until: f64,
    is_flown_by_pilot: bool,
    /// Carries the drone's poses to the node, each with the time at which it was taken.
    poses: Channel<(f64, Position)>,
    setpoints: Channel<Position>,
}

impl Vehicle {
    /// Whether the drone has ever been given an offset from its setpoint or a limit on its climb, or now ignores its
    /// setpoint, or has stopped sending poses for good.
    pub fn is_impaired(&self) -> bool {
        self.errors > 0 || !self.body.obeys || self.unseen_until == f64::INFINITY
    }

    /// The error of the drone's height estimate, in metres. The drone both reports that estimate and flies by it.
    fn height_error(&self, now: f64) -> Vector3 {
        Vector3::z() * if now < self.too_high_until { 0.3 } else { 0.0 }
    }
}

pub(super) struct World {
    pub node: VirtualFleet,
    pub now: f64,
    /// The time from which the node runs. During a restart, this time lies in the future.
    pub started_at: f64,
    pub vehicles: Vec<Vehicle>,
    pub robots: Vec<Robot>,
    pub is_held: bool,
    /// Carries the robots' positions from the tracker to the node.
    sightings: Channel<Vec<Point>>,
    pub setup: Setup,
    /// The seconds by which the stamps of the drones' poses are ahead of the lab's time.
    clock_offset: f64,
    clock_set_at: f64,
    rng: Rng,
}

impl World {
    pub fn new(setup: &Setup) -> Self {
        let pads: Vec<Point> = (0..setup.drones).map(|drone| Point::new(2.0 * drone as f64, -1.0)).collect();
        let speed = if setup.is_slow { 1.0 } else { 3.0 };
        let config = Config {
            autostart: false,
            max_aloft: if setup.has_spare { (setup.drones - 1).max(1) } else { MAX_DRONES },
            land_below: LAND_BELOW,
            ready_above: 0.8,
            pads: pads.iter().map(|pad| setup.has_given_pads.then(|| pad.coords.push(0.0).into())).collect(),
            arena: Rect { min: [-2.0, -4.0].into(), max: [8.0, 4.0].into() },
            max_altitude: 3.0,
            horizontal_speed: 0.5 * speed,
            vertical_speed: 0.3 * speed,
            horizontal_acceleration: 0.5 * speed,
            vertical_acceleration: 0.3 * speed,
            controller_lag: if setup.roughness.is_some() { setup.lag } else { 0.0 },
            max_lag: if setup.roughness.is_some() { 1.2 } else { 1.0 },
            drone_timeout: 1.0,
            asset_timeout: 1.0,
            replan_time_limit: 0.0001,
            ..config(setup.drones)
        };
        let mut rng = Rng::with_seed(1);
        let sightings = Channel::new(setup.roughness, rng.fork());
        let vehicle = |&pad: &Point| Vehicle {
            body: Body::on_pad(
                pad,
                Point::new(pad.x + 0.5, -3.2),
                setup.lag,
                setup.roughness.map(|_| Airframe::new(rng.fork())),
            ),
            poses: Channel::new(setup.roughness, rng.fork()),
            setpoints: Channel::new(setup.roughness, rng.fork()),
            has_gone_deaf_at_work: false,
            resumed_at: NEVER,
            gust_until: NEVER,
            is_flown_by_pilot: false,
            battery: Some(0.95),
            has_had_battery_fault: false,
            unseen_until: NEVER,
            too_high_until: NEVER,
            is_in_failsafe: false,
            sends_nonsense: false,
            meets_robot_below: None,
            is_ordered_to_fly: false,
            has_pilot: false,
            may_await_new_order: false,
            disturbed_at: NEVER,
            errors: 0,
        };
        let robot = |index: usize| {
            let place = Point::new(1.3 * index as f64, 0.7 + 0.6 * (index % 2) as f64);
            Robot { id: format!("r{index}"), place, goal: place, moved_at: NEVER, kappa: 1 }
        };
        Self {
            node: VirtualFleet::new(Fleet::new(config, 0)),
            now: 0.0,
            started_at: 0.0,
            vehicles: pads.iter().map(vehicle).collect(),
            robots: (0..=setup.drones).map(robot).collect(),
            is_held: false,
            sightings,
            setup: setup.clone(),
            clock_offset: 1e9,
            clock_set_at: NEVER,
            rng: Rng::with_seed(0),
        }
    }

    pub fn config(&self) -> &Config {
        self.node.fleet.config()
    }

    pub fn phase(&self, drone: usize) -> Phase {
        self.node.fleet.drones()[drone].phase()
    }

    pub fn step(&mut self) {
        self.now += PERIOD;
        let now = self.now;
        for robot in self.robots.iter_mut().filter(|robot| distance(robot.place, robot.goal) > 1e-9) {
            robot.place += (robot.goal - robot.place).cap_magnitude(ROBOT_SPEED * PERIOD);
            robot.moved_at = now;
        }
        if now >= self.started_at {
            self.report_robots();
            (0..self.vehicles.len()).for_each(|drone| self.report(drone));
            self.node.start_jobs(now);
            self.node.finish_jobs(now);
            self.node.fleet.tick(now);
            assert_eq!(self.node.fleet.planning.activity().disproved_bounds, 0);
            for (vehicle, setpoint) in self.vehicles.iter_mut().zip(self.node.fleet.setpoints()) {
                let too_high = vehicle.height_error(now);
                let received = vehicle.setpoints.pass(setpoint.map(|setpoint| setpoint.position));
                vehicle.body.setpoint = received.map(|position| position - too_high).or(vehicle.body.setpoint);
            }
        }
        for (vehicle, robot) in self.vehicles.iter_mut().zip(&mut self.robots) {
            let before = vehicle.body.place.z;
            vehicle.body.gust = if now < vehicle.gust_until { GUST } else { Vector3::zeros() };
            vehicle.body.step();
            let at = vehicle.body.place;
            if vehicle.meets_robot_below.take_if(|height| (at.z..before).contains(height)).is_some() {
                (robot.place, robot.goal, robot.moved_at) = (at.xy(), at.xy(), now);
            }
            if !vehicle.body.way.is_empty() || now < vehicle.too_high_until.max(vehicle.gust_until + SWING_BACK) {
                vehicle.disturbed_at = now;
            }
        }
    }
}
