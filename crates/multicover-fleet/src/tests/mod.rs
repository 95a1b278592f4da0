//! Tests of the whole fleet in virtual time, with the real solvers.
//!
//! This file holds `Lab`, which most of the tests use. A `Lab` plays the tracker, the robots and the drones, and checks
//! the limits of docs/safety.md on every tick.

mod aircraft;
mod airframe;
mod batteries;
mod cameras;
mod endings;
mod faults;
mod flight;
mod input;
mod limits;
mod making_way;
mod phases;
mod planning;
mod promises;
mod random;
mod rearranging;
mod rough_lab;
mod tracking;
mod wrong_poses;

use std::collections::BTreeMap;

use aircraft::Aircraft;
use limits::Judge;
use multicover_solve::geometry::{Point, Rect, distance};
use multicover_solve::is_covered;

use super::*;
use crate::VirtualFleet;

/// Reads a whole number from the environment variable `name`, or returns `default` if that variable is not set.
fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// The usual settings of the tests, for drones named `d0`, `d1` and so on. The half-angle of the cone is 45°, so the
/// radius of a footprint equals its drone's altitude. Each drone gets 20 setpoints a second.
fn config(drones: usize) -> Config {
    Config {
        drones: (0..drones).map(|drone| format!("d{drone}")).collect(),
        use_drone_poses: true,
        autostart: true,
        max_aloft: MAX_DRONES,
        land_below: 0.0,
        ready_above: 0.0,
        battery_timeout: 10.0,
        separation: 1.0,
        drone_radius: None,
        pads: vec![None; drones],
        cameras: Vec::new(),
        default_kappa: 1,
        margin: 0.1,
        slope: 1.0,
        min_altitude: 0.5,
        max_altitude: 12.0,
        ground_z: 0.0,
        room: Room::default(),
        obstacle_clearance: 0.1,
        arena: Rect::PLANE,
        asset_area: None,
        horizontal_speed: 2.0,
        vertical_speed: 1.0,
        horizontal_acceleration: 2.0,
        vertical_acceleration: 1.0,
        controller_lag: 0.0,
        max_lag: 1.0,
        setpoint_rate: 20.0,
        asset_timeout: 0.5,
        drone_timeout: 0.5,
        replan_time_limit: 0.001,
        min_gain: 0.01,
        refine: false,
        refine_time_limit: 0.5,
        refine_alpha: 1.2,
    }
}

/// The fleet under test, together with the simulated drones, robots and tracker that report to it.
struct Lab {
    world: VirtualFleet,
    /// The virtual time, in seconds.
    now: f64,
    ticks: u64,
    aircraft: Vec<Aircraft>,
    /// The true position of each robot, by its id.
    robots: BTreeMap<String, Point>,
    /// Whether the tracker sends messages about the robots.
    tracking: bool,
    /// The simulated tracker's cameras, from which the drones can hide robots. With none, every robot is seen. A test
    /// may make them differ from the cameras in the fleet's settings.
    cameras: Vec<Camera>,
    /// Whether the tracker sends an empty message when it sees no robot. Otherwise it sends nothing then.
    reports_nothing_in_view: bool,
    /// How many planning failures the test has caused on purpose. Any other count fails the test.
    expected_failures: u64,
    /// The position of each drone's setpoint after the last tick.
    setpoints: Vec<Option<Position>>,
    judge: Judge,
}

impl Lab {
    /// Puts the drones at `poses`, and the robots, named `r0`, `r1` and so on, at `robots`.
    fn new(config: Config, poses: &[[f64; 3]], robots: &[[f64; 2]]) -> Self {
        Self {
            setpoints: vec![None; config.drones.len()],
            cameras: config.cameras.clone(),
            reports_nothing_in_view: true,
            judge: Judge::new(config.drones.len()),
            world: VirtualFleet::new(Fleet::new(config, 1)),
            now: 0.0,
            ticks: 0,
            aircraft: poses.iter().map(|&pose| Aircraft::at(pose)).collect(),
            robots: robots.iter().enumerate().map(|(index, &at)| (format!("r{index}"), at.into())).collect(),
            tracking: true,
            expected_failures: 0,
        }
    }

    /// A lab whose drones start in the air: in a row along the x axis, 1.5 m apart and 1 m high.
    fn flying(config: Config, robots: &[[f64; 2]]) -> Self {
        let poses: Vec<_> = (0..config.drones.len()).map(|drone| [1.5 * drone as f64, 0.0, 1.0]).collect();
        Self::new(config, &poses, robots)
    }

    fn fleet(&mut self) -> &mut Fleet {
        &mut self.world.fleet
    }

    fn plan(&self) -> Arc<FleetPlan> {
        self.world.fleet.plan().unwrap().clone()
    }

    fn setpoint(&self, drone: usize) -> Setpoint {
        self.world.fleet.setpoints().nth(drone).unwrap().unwrap()
    }

    fn phase(&self, drone: usize) -> Phase {
        self.world.fleet.roster.drones()[drone].phase()
    }

    fn health(&self) -> Health {
        self.world.fleet.health(self.now)
    }

    fn reconfigure(&mut self, change: impl FnOnce(&mut Config)) {
        let mut config = self.fleet().config().clone();
        change(&mut config);
        self.fleet().reconfigure(config);
    }

    /// Gives the fleet what the tracker and the drones report in one tick.
    fn report(&mut self) {
        let (now, fleet) = (self.now, &mut self.world.fleet);
        if self.tracking {
            let drones: Vec<Position> = self.aircraft.iter().map(|aircraft| aircraft.pose).collect();
            let radius = fleet.config.drone_radius();
            let seen = self.robots.iter().filter(|(_, at)| cameras::is_seen(**at, &self.cameras, &drones, radius));
            let seen: Vec<_> = seen.map(|(id, at)| (id.as_str(), Position::new(at.x, at.y, 0.0))).collect();
            if self.reports_nothing_in_view || !seen.is_empty() {
                fleet.handle_assets(now, seen);
            }
        }
        for (drone, aircraft) in self.aircraft.iter().enumerate().filter(|(_, aircraft)| aircraft.reports) {
            fleet.handle_drone_pose(now, drone, self.aircraft[aircraft.mistaken_for.unwrap_or(drone)].reported());
            if let Some(level) = aircraft.battery {
                fleet.handle_battery(now, drone, level);
            }
            if let Some(control) = aircraft.control {
                let contact =
                    if aircraft.pose.z > aircraft.ground { StackContact::InAir } else { StackContact::OnGround };
                fleet.handle_state(now, drone, VehicleState { contact, control }, "");
            }
        }
    }

    /// Advances the time by one setpoint period. The fleet gets its input, plans and computes new setpoints, and the
    /// drones follow those.
    fn step(&mut self) {
        self.now += self.fleet().config().period();
        self.report();
        self.world.start_jobs(self.now);
        self.world.finish_jobs(self.now);
        self.tick();
        self.world.start_jobs(self.now);
        let activity = self.world.fleet.planning.activity();
        assert_eq!(activity.failures, self.expected_failures, "{}", activity.last_failure);
        assert_eq!(activity.disproved_bounds, 0);
    }

    /// Lets the fleet compute its next setpoints, checks that they keep their limits and their separation, and moves
    /// each drone towards its new setpoint.
    fn tick(&mut self) {
        self.world.fleet.tick(self.now);
        self.ticks += 1;
        self.setpoints = self.world.fleet.setpoints().map(|setpoint| Some(setpoint?.position)).collect();
        self.judge.check(&self.world.fleet, &self.aircraft);
        for (aircraft, setpoint) in self.aircraft.iter_mut().zip(&self.setpoints) {
            aircraft.fly(*setpoint);
        }
    }

    fn run(&mut self, seconds: f64) {
        for _ in 0..(seconds * 20.0) as usize {
            self.step();
        }
    }

    /// Steps at least once, and until `is_done` returns true. Fails after 120 s of virtual time.
    fn run_until(&mut self, mut is_done: impl FnMut(&Self) -> bool) {
        let start = self.now;
        loop {
            self.step();
            if is_done(self) {
                return;
            }
            assert!(self.now - start < 120.0, "timed out after 120 s; the drones are {:.3?}", self.states());
        }
    }

    /// Each drone's phase, the reason for that phase, and its setpoint's position, for the message of a failed
    /// assertion.
    fn states(&self) -> Vec<(Phase, Reason, Option<Position>)> {
        self.health()
            .drones
            .iter()
            .zip(&self.setpoints)
            .map(|(drone, &at)| (drone.phase(), drone.reason(), at))
            .collect()
    }

    /// Gives an order to the named drones, or to all if `names` is empty. The reply is an `Err` if any drone refuses.
    fn command(&mut self, command: Command, names: &[&str]) -> Result<String, String> {
        let names: Vec<String> = names.iter().map(|&name| name.into()).collect();
        let (success, message) = self.fleet().command(command, &names);
        if success { Ok(message) } else { Err(message) }
    }

    fn count(&self, phase: Phase) -> usize {
        self.world.fleet.drones().iter().filter(|drone| drone.phase() == phase).count()
    }

    fn all_are(&self, phase: Phase) -> bool {
        self.count(phase) == self.setpoints.len()
    }

    /// The least horizontal distance, in metres, between the true positions of two drones that are in the air.
    fn closest_in_the_air(&self) -> f64 {
        let in_the_air = self.aircraft.iter().filter(|aircraft| aircraft.pose.z > aircraft.ground + 0.03);
        let places: Vec<Point> = in_the_air.map(|aircraft| aircraft.pose.xy()).collect();
        let gaps = places.iter().enumerate().flat_map(|(i, &a)| places[..i].iter().map(move |&b| distance(a, b)));
        gaps.fold(f64::INFINITY, f64::min)
    }

    /// Counts the robots that lie in fewer than κ footprints, by the true positions of the drones that report.
    fn uncovered(&self) -> usize {
        let fleet = &self.world.fleet;
        let reporting = self.aircraft.iter().filter(|aircraft| aircraft.reports);
        let footprints = reporting.map(|aircraft| fleet.config.beam().footprint(aircraft.pose));
        let assets = self.robots.iter().map(|(id, at)| Asset::new(at.x, at.y, fleet.kappa(id)));
        assets.filter(|asset| !is_covered(asset, footprints.clone())).count()
    }

    fn is_covered(&self) -> bool {
        self.uncovered() == 0
    }

    /// Whether there is a plan, and the setpoint of every drone that flies in that plan is on its target.
    fn is_on_plan(&self) -> bool {
        let on_target = |target: &Target| {
            let goal = Position::new(target.disk.x, target.disk.y, target.z);
            let floor = self.world.fleet.drones()[target.drone].floor(&self.world.fleet.config);
            let goal = Position::new(goal.x, goal.y, goal.z.max(floor));
            !target.state.is_flying() || self.setpoints[target.drone].is_some_and(|at| (at - goal).norm() < 1e-5)
        };
        self.world.fleet.plan().is_some_and(|plan| plan.targets.iter().all(on_target))
    }

    /// Runs until the setpoints have stood still for two seconds, with those of the flying drones on their targets.
    /// Calls `each_tick` after every tick, and fails after 120 s of virtual time.
    fn settle_with(&mut self, mut each_tick: impl FnMut(&Self)) {
        let (start, mut still) = (self.now, 0);
        while still < 40 {
            let before = self.setpoints.clone();
            self.step();
            each_tick(self);
            still = if self.setpoints == before && self.is_on_plan() { still + 1 } else { 0 };
            assert!(
                self.now - start < 120.0,
                "not settled after 120 s: the drones are {:.3?}, and their targets are {:.3?}",
                self.states(),
                self.plan().targets.iter().map(|t| (t.state, t.disk.x, t.disk.y, t.z)).collect::<Vec<_>>()
            );
        }
    }

    fn settle(&mut self) {
        self.settle_with(|_| {});
    }
}
