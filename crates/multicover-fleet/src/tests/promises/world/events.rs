//! Carries out the events of a story, such as faults and orders, in the simulated lab.
//!
//! A lasting fault, such as a drone that cannot climb, is still there during the landing that ends each flight.

use super::{LAND_BELOW, NEVER, Vehicle, World};
use crate::tests::promises::body::{BENCH_HEIGHT, Body};
use crate::tests::promises::story::Event;
use crate::tests::*;

/// In seconds: how long the node is down when it restarts.
const DOWNTIME: f64 = 0.5;
/// The seconds for which a simulated drone ignores its setpoint after a hand or a pilot has moved it, as if it were
/// disarmed. The node needs this time to tell a drone that was put down from a hovering drone that was pushed. There is
/// no such pause for a drone that was picked up while the node could see it parked on the floor.
///
/// A drone must also have been undisturbed for this long before the test falsifies its measured height, or expects the
/// node to know that the drone still hovers after it has stopped following its setpoint.
const REARMING: f64 = 3.0;
/// In seconds: how long a gust blows.
const GUST_TIME: f64 = 2.0;
/// The value in metres to which `altitude.max` is raised before the test waits for the robots to be covered. From this
/// altitude, one drone covers the whole arena.
const HIGH_CEILING: f64 = 14.0;

impl World {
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
}
