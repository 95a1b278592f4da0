//! The simulated lab of the randomised safety test. It holds the node, the drones and the robots, runs in virtual time,
//! and carries out the test's events, such as faults and orders.
//!
//! A lasting fault, such as a drone that cannot climb, is still there during the landing that ends each flight. The lab
//! tells the node only what a real tracker and real flight stacks would tell it.

use fastrand::Rng;

use super::super::airframe::{Airframe, normal};
use super::super::*;
use super::body::{BENCH_HEIGHT, Body, PERIOD};
use super::channel::Channel;
use super::story::{Event, Setup};

/// The node's parameter `battery.land_below` in this simulation: a battery is low below this share of a full charge,
/// and critical below half of this share.
pub(super) const LAND_BELOW: f64 = 0.3;
/// The speed of a robot that drives, in m/s.
const ROBOT_SPEED: f64 = 0.5;
/// In seconds: how long the node is down when it restarts.
const DOWNTIME: f64 = 0.5;
/// The seconds for which a simulated drone ignores its setpoint after a hand or a pilot has moved it, as if it were
/// disarmed. The node needs this time to tell a drone that was put down from a hovering drone that was pushed. There is
/// no such pause for a drone that was picked up while the node could see it parked on the floor.
///
/// A drone must also have been undisturbed for this long before the test falsifies its measured height, or expects the
/// node to know that the drone still hovers after it has stopped following its setpoint.
const REARMING: f64 = 3.0;
/// In seconds: how long a gust blows, and how long its drone then takes to swing back.
const GUST_TIME: f64 = 2.0;
const SWING_BACK: f64 = 1.0;
/// In metres: how far a gust holds a drone from its setpoint.
const GUST: Vector3 = Vector3::new(0.0, 0.8, 0.0);
/// The value in metres to which `altitude.max` is raised before the test waits for the robots to be covered. From this
/// altitude, one drone covers the whole arena.
const HIGH_CEILING: f64 = 14.0;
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

    fn command(&mut self, command: Command, drone: Option<usize>) {
        let count = self.vehicles.len();
        for index in (0..count).filter(|&index| drone.is_none_or(|drone| drone % count == index)) {
            let (obeys, _) = self.node.fleet.command(command, &[format!("d{index}")]);
            let vehicle = &mut self.vehicles[index];
            vehicle.has_gone_deaf_at_work &= command != Command::Release;
            vehicle.may_await_new_order &= !(command == Command::TakeOff && obeys && vehicle.body.follows());
            if command == Command::TakeOff && obeys && !vehicle.is_ordered_to_fly && !vehicle.body.stands() {
                vehicle.resumed_at = self.now;
            }
            match command {
                Command::TakeOff if obeys => (vehicle.is_ordered_to_fly, vehicle.has_pilot) = (true, false),
                Command::TakeOff => {}
                Command::Land => vehicle.is_ordered_to_fly = false,
                Command::Release => (vehicle.is_ordered_to_fly, vehicle.has_pilot) = (false, true),
            }
        }
    }

    fn reconfigure(&mut self, change: impl FnOnce(&mut Config)) {
        let mut config = self.config().clone();
        change(&mut config);
        self.node.fleet.reconfigure(config);
    }

    fn restart(&mut self) {
        self.node = VirtualFleet::new(Fleet::new(self.config().clone(), 0));
        self.started_at = self.now + DOWNTIME;
        self.is_held = false;
        self.robots.iter_mut().for_each(|robot| robot.kappa = 1);
        for vehicle in &mut self.vehicles {
            vehicle.is_ordered_to_fly = false;
            if !vehicle.body.way.is_empty() {
                vehicle.body.pause = REARMING;
            }
            vehicle.has_pilot = false;
            vehicle.has_gone_deaf_at_work = false;
            // A restart ends any error in the drone's measured height, because a new node could not tell that the first
            // height which it sees is wrong.
            vehicle.too_high_until = NEVER;
            vehicle.disturbed_at = self.now;
        }
    }

    fn vehicle(&mut self, drone: usize) -> &mut Vehicle {
        let count = self.vehicles.len();
        &mut self.vehicles[drone % count]
    }

    /// Notes that something is happening to the drone, and returns its body for the caller to change.
    fn disturb(&mut self, drone: usize) -> &mut Body {
        self.vehicle(drone).disturbed_at = self.now;
        self.vehicle(drone).has_gone_deaf_at_work = false;
        &mut self.vehicle(drone).body
    }

    /// Whether the drone hovers less than 6 cm above the floor without an order to fly.
    fn skims_on_standby(&mut self, drone: usize) -> bool {
        let vehicle = self.vehicle(drone);
        !vehicle.is_ordered_to_fly && !vehicle.body.stands() && vehicle.body.place.z < 0.06
    }

    /// Lets a hand lift the drone to a height of 1.1 m, carry it across, and put it down at `to`.
    fn carry(&mut self, drone: usize, to: Position) {
        let Vehicle { is_ordered_to_fly, has_pilot, ref body, .. } = *self.vehicle(drone);
        let is_parked = body.stands() && body.place.z == 0.0 && body.setpoint.is_some_and(|it| it.z < 0.02);
        let is_seen = self.now > self.vehicle(drone).unseen_until.max(self.started_at) + 1.0;
        let body = self.disturb(drone);
        body.pause = if is_parked && is_seen && !is_ordered_to_fly && !has_pilot { 0.0 } else { REARMING };
        let lifted = |at: Position| Position::new(at.x, at.y, 1.1);
        body.way = vec![to, lifted(to), lifted(body.place)];
    }

    fn stop_obeying(&mut self, drone: usize) {
        let (now, lowest_at_work) = (self.now, self.config().min_altitude - 0.1);
        // A drone that is reported stuck, as after a displacement, is not known to fly.
        let is_reported_stuck = self.phase(drone % self.vehicles.len()) == Phase::Stuck;
        let vehicle = self.vehicle(drone);
        let is_at_work =
            !is_reported_stuck && vehicle.is_ordered_to_fly && vehicle.battery.is_some_and(|level| level > LAND_BELOW);
        let calm_since = vehicle.disturbed_at.max(vehicle.unseen_until).max(vehicle.resumed_at);
        let is_calm = vehicle.body.follows() && now > calm_since + REARMING;
        let is_at_work = is_at_work && is_calm && vehicle.body.place.z - vehicle.body.ground() > lowest_at_work;
        self.disturb(drone).obeys = false;
        self.vehicle(drone).has_gone_deaf_at_work = is_at_work;
    }

    /// Releases the drone, and lets its pilot move it by `way`, in metres, but not out of the arena. If the drone
    /// stands or is already being moved, it is only released.
    fn let_pilot_move(&mut self, drone: usize, way: Vector3) {
        self.command(Command::Release, Some(drone));
        let arena = self.config().arena;
        if self.vehicle(drone).body.stands() || !self.vehicle(drone).body.way.is_empty() {
            return;
        }
        self.vehicle(drone).is_flown_by_pilot = true;
        let body = self.disturb(drone);
        let goal = body.place + way;
        body.way = vec![arena.clamp(goal.xy()).coords.push(goal.z).into()];
        body.pause = REARMING;
    }

    /// Lets one robot drive to `goal`. The robot's index is `drone`, modulo the number of drones.
    fn drive(&mut self, drone: usize, goal: Point) {
        let count = self.vehicles.len();
        self.robots[drone % count].goal = goal;
    }

    pub fn apply(&mut self, event: &Event) {
        let now = self.now;
        match *event {
            Event::TakeOff(drone) => self.command(Command::TakeOff, drone),
            Event::Land(drone) => self.command(Command::Land, drone),
            Event::Release(drone) => self.command(Command::Release, Some(drone)),
            Event::Hold(held) => {
                self.is_held = held;
                self.node.fleet.set_hold(held);
            }
            Event::Priority(robot, kappa) => {
                let count = self.robots.len();
                let robot = &mut self.robots[robot % count];
                robot.kappa = kappa;
                self.node.fleet.set_priority(&robot.id, Some(kappa));
            }
            Event::AwaitCover => self.reconfigure(|config| config.max_altitude = HIGH_CEILING),
            Event::Gust(drone) if self.vehicle(drone).body.stands() => {}
            Event::Gust(drone) => {
                self.disturb(drone);
                self.vehicle(drone).gust_until = now + GUST_TIME;
            }
            Event::PilotMoves(drone, [x, y]) => {
                self.let_pilot_move(drone, Vector3::new(x.into(), y.into(), 0.0) / 10.0)
            }
            Event::Restart => self.restart(),
            Event::LowerSpeedLimit => self.reconfigure(|config| config.horizontal_speed = 0.2),
            Event::RaiseLowestAltitude => self.reconfigure(|config| config.min_altitude = 1.0),
            // This event is skipped for a drone that hovers just above the floor without an order to fly. The new
            // offset would move the drone, and the node could not tell that from someone picking the drone up.
            Event::SteadyError(drone, _) if self.skims_on_standby(drone) => {}
            Event::SteadyError(drone, error) => {
                self.vehicle(drone).errors += 1;
                self.disturb(drone).error = Vector3::from(error.map(f64::from)) / 10.0;
            }
            Event::CannotClimb(drone, height) => {
                self.vehicle(drone).errors += 1;
                self.disturb(drone).ceiling = f64::from(height) / 10.0;
            }
            Event::Bounces(drone) => self.vehicle(drone).body.bounces = true,
            Event::StopsObeying(drone) => self.stop_obeying(drone),
            Event::ObeysAgain(drone) => self.disturb(drone).obeys = true,
            Event::CarriedToBench(drone) => {
                let bench = self.vehicle(drone).body.bench;
                self.carry(drone, bench.coords.push(BENCH_HEIGHT).into());
                self.vehicle(drone).may_await_new_order = true;
            }
            Event::CarriedToFloor(drone) => {
                let pad = self.vehicle(drone).body.pad;
                self.carry(drone, Position::new(pad.x + 1.85, pad.y - 0.1, 0.0));
                self.vehicle(drone).may_await_new_order = true;
            }
            Event::Failsafe(drone) if self.setup.stacks_report => {
                let body = self.disturb(drone);
                let below = Position::new(body.place.x, body.place.y, body.ground());
                // The sideways step only makes the failsafe last longer. A real flight stack reports a failsafe in more
                // than one message, and the node does not believe a single one.
                body.way = vec![below, below + Vector3::x() * 0.2, below];
                self.vehicle(drone).is_in_failsafe = true;
            }
            Event::Failsafe(_) => {}
            Event::RobotDrivesOntoPad(drone) => {
                let pad = self.vehicle(drone).body.pad;
                self.drive(drone, pad);
            }
            Event::RobotDrivesUnder(drone) => {
                let below = self.vehicle(drone).body.place.xy();
                self.drive(drone, below);
            }
            Event::RobotIsPutUnderDescent(drone, height) => {
                self.command(Command::Land, Some(drone));
                self.vehicle(drone).meets_robot_below = Some(f64::from(height) / 100.0);
            }
            Event::Battery(drone, percent) => self.vehicle(drone).battery = Some(f64::from(percent) / 100.0),
            Event::BatteryFallsSilent(drone) => self.vehicle(drone).battery = None,
            // The test skips this event for 0.1 s after the clock that stamps the drones' poses has jumped, because the
            // node could not tell a jump and a gap together from poses that arrive late.
            Event::PosesDropOut(..) if now < self.clock_set_at + 0.1 => {}
            Event::PosesDropOut(drone, seconds) => self.hide(drone, seconds.into()),
            Event::PosesStop(drone) => self.hide(drone, f64::INFINITY),
            Event::HeightIsOff(drone, seconds) => {
                let vehicle = self.vehicle(drone);
                if vehicle.body.stands() && !vehicle.is_ordered_to_fly && now > vehicle.disturbed_at + REARMING {
                    vehicle.too_high_until = now + f64::from(seconds);
                }
            }
            Event::WrongMessages(drone) => self.vehicle(drone).sends_nonsense = true,
            // The test skips this event during a temporary gap in any drone's poses, and for 0.1 s after it, because
            // the node could not tell a jump of the clock and a gap together from poses that arrive late. The 9 s only
            // tell a temporary gap, which lasts at most 3 s in the random flights, from poses that have stopped for
            // good.
            Event::ClockIsSet(_)
                if self.vehicles.iter().any(|it| (now - 0.1..now + 9.0).contains(&it.unseen_until)) => {}
            Event::ClockIsSet(seconds) => {
                self.clock_offset += f64::from(seconds);
                self.clock_set_at = now;
            }
        }
    }

    /// Stops the drone's poses for `seconds`.
    fn hide(&mut self, drone: usize, seconds: f64) {
        let until = self.now + seconds;
        let vehicle = self.vehicle(drone);
        vehicle.unseen_until = vehicle.unseen_until.max(until);
        vehicle.has_gone_deaf_at_work = false;
        if !vehicle.body.way.is_empty() || vehicle.body.pause > 0.0 {
            vehicle.body.pause = REARMING + seconds.min(REARMING);
        }
    }

    /// Draws the noise for one pose, in metres. It is normally distributed if `setup.roughness` is set, and uniform
    /// otherwise.
    fn noise(&mut self) -> Vector3 {
        let unit = match self.setup.roughness {
            Some(_) => normal(&mut self.rng),
            None => Vector3::from_fn(|_, _| 2.0 * self.rng.f64() - 1.0),
        };
        unit * self.setup.noise
    }

    fn report_robots(&mut self) {
        let mut places: Vec<Point> = self.robots.iter().map(|robot| robot.place).collect();
        if self.setup.roughness.is_some() {
            places.iter_mut().for_each(|place| *place += self.noise().xy());
        }
        let Some(seen) = self.sightings.pass(Some(places)) else { return };
        let sightings = self.robots.iter().zip(seen).map(|(robot, at)| (robot.id.as_str(), at.coords.push(0.0).into()));
        self.node.fleet.handle_assets(self.now, sightings);
    }

    fn report(&mut self, drone: usize) {
        let noise = self.noise();
        let (now, fleet, vehicle) = (self.now, &mut self.node.fleet, &mut self.vehicles[drone]);
        let is_nonsense = std::mem::take(&mut vehicle.sends_nonsense);
        let too_high = vehicle.height_error(now);
        let pose = if is_nonsense { Position::new(5.0, 3.0, 0.0) } else { vehicle.body.place + noise + too_high };
        let source = fleet.config().drones[drone].clone();
        let taken = (now >= vehicle.unseen_until).then_some((now + self.clock_offset, pose));
        if let Some((stamp, pose)) = vehicle.poses.pass(taken)
            && fleet.handle_stamp(now, &source, stamp)
        {
            fleet.handle_drone_pose(now, drone, pose);
        }
        vehicle.has_had_battery_fault |= vehicle.battery.is_none_or(|level| level < LAND_BELOW);
        if let Some(level) = vehicle.battery {
            fleet.handle_battery(now, drone, if is_nonsense { 1.0 - level } else { level });
        }
        vehicle.is_in_failsafe &= !vehicle.body.way.is_empty();
        if vehicle.is_in_failsafe {
            (vehicle.has_pilot, vehicle.is_ordered_to_fly) = (true, false);
        }
        vehicle.is_flown_by_pilot &= vehicle.body.way.len() == 1;
        let is_carried = !vehicle.body.way.is_empty() && !vehicle.is_in_failsafe && !vehicle.is_flown_by_pilot;
        let is_down = (vehicle.body.stands() || is_carried) != is_nonsense;
        let state = VehicleState {
            contact: if is_down { StackContact::OnGround } else { StackContact::InAir },
            control: if vehicle.is_in_failsafe || is_nonsense { Control::Overridden } else { Control::Ready },
        };
        if self.setup.stacks_report || is_nonsense {
            fleet.handle_state(now, drone, state, "");
        }
        if is_nonsense && !self.setup.stacks_report {
            fleet.handle_state(now, drone, VehicleState::default(), "");
        }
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
