//! The fleet in virtual time, with real solvers. Every tick of every test is checked against the limits.

mod faults;
mod flight;
mod input;
mod planning;
mod random;

use std::collections::BTreeMap;

use super::*;
use crate::geometry::{Point, Rect, distance};
use crate::replay::VirtualFleet;
use crate::verify::is_covered;

fn config(drones: usize) -> Config {
    Config {
        drones: (0..drones).map(|drone| format!("d{drone}")).collect(),
        use_drone_poses: true,
        separation: 1.0,
        default_kappa: 1,
        margin: 0.1,
        slope: 1.0,
        min_altitude: 0.5,
        max_altitude: 12.0,
        ground_z: 0.0,
        arena: Rect::PLANE,
        horizontal_speed: 2.0,
        vertical_speed: 1.0,
        max_lag: 1.0,
        setpoint_rate: 20.0,
        asset_timeout: 0.5,
        drone_timeout: 0.5,
        replan_time_limit: 0.001,
        min_gain: 0.05,
        refine: false,
        refine_time_limit: 0.5,
        refine_alpha: 1.2,
    }
}

#[derive(Clone)]
struct Aircraft {
    pose: Position,
    reports: bool,
    /// The share of the way to its setpoint that it flies in a tick.
    response: f64,
}

struct Lab {
    world: VirtualFleet,
    now: f64,
    aircraft: Vec<Aircraft>,
    robots: BTreeMap<String, Point>,
    tracking: bool,
    expected_failures: u64,
    setpoints: Vec<Option<Position>>,
}

impl Lab {
    fn new(config: Config, poses: &[[f64; 3]], robots: &[[f64; 2]]) -> Self {
        Self {
            setpoints: vec![None; config.drones.len()],
            world: VirtualFleet::new(Fleet::new(config, 1)),
            now: 0.0,
            aircraft: poses.iter().map(|&pose| Aircraft { pose: pose.into(), reports: true, response: 1.0 }).collect(),
            robots: robots.iter().enumerate().map(|(index, &at)| (format!("r{index}"), at.into())).collect(),
            tracking: true,
            expected_failures: 0,
        }
    }

    /// Drones in the air, in a row.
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

    fn health(&self) -> Health {
        self.world.fleet.health(self.now)
    }

    fn reconfigure(&mut self, change: impl FnOnce(&mut Config)) {
        let mut config = self.fleet().config().clone();
        change(&mut config);
        self.fleet().reconfigure(config);
    }

    fn report(&mut self) {
        let (now, fleet) = (self.now, &mut self.world.fleet);
        if self.tracking {
            fleet.handle_assets(now, self.robots.iter().map(|(id, at)| (id.as_str(), Position::new(at.x, at.y, 0.0))));
        }
        for (drone, aircraft) in self.aircraft.iter().enumerate().filter(|(_, aircraft)| aircraft.reports) {
            let (former, was_silent) = (fleet.drones[drone].setpoint, fleet.drones[drone].silent);
            fleet.handle_drone_pose(now, drone, aircraft.pose);
            // Only joining moves a setpoint between ticks, and only onto the drone.
            let setpoint = fleet.drones[drone].setpoint;
            assert!(setpoint == former || (former.is_none() || was_silent) && setpoint == Some(aircraft.pose));
        }
    }

    fn step(&mut self) {
        self.now += self.fleet().config().period();
        self.report();
        self.world.start_jobs(self.now);
        self.world.finish_jobs(self.now);
        self.tick();
        self.world.start_jobs(self.now);
        assert_eq!(self.health().activity.failures, self.expected_failures, "{}", self.health().activity.last_failure);
    }

    fn tick(&mut self) {
        let before = self.world.fleet.drones.clone();
        self.world.fleet.tick(self.now);
        self.setpoints = self.world.fleet.setpoints().collect();
        check_limits(&before, &self.world.fleet);
        for (aircraft, setpoint) in self.aircraft.iter_mut().zip(&self.setpoints) {
            aircraft.pose += (setpoint.unwrap_or(aircraft.pose) - aircraft.pose) * aircraft.response;
        }
    }

    fn run(&mut self, seconds: f64) {
        (0..(seconds * 20.0) as usize).for_each(|_| self.step());
    }

    /// Whether every robot lies under enough of the drones as they really are.
    fn is_covered(&self) -> bool {
        let fleet = &self.world.fleet;
        let footprints = || {
            self.aircraft
                .iter()
                .filter(|aircraft| aircraft.reports)
                .map(|aircraft| fleet.config.footprint(aircraft.pose))
        };
        self.robots.iter().all(|(id, at)| is_covered(&Asset::new(at.x, at.y, fleet.kappa(id)), footprints()))
    }

    fn is_on_plan(&self) -> bool {
        let on_target = |target: &Target| {
            let goal = Position::new(target.disk.x, target.disk.y, target.z);
            !target.state.is_flying() || self.setpoints[target.drone].is_some_and(|at| (at - goal).norm() < 1e-5)
        };
        self.world.fleet.plan().is_some_and(|plan| plan.targets.iter().all(on_target))
    }

    /// Runs, with `each_tick` after every tick, until the drones have stood still on the plan for two seconds.
    fn settle_with(&mut self, mut each_tick: impl FnMut(&Self)) {
        let (start, mut still) = (self.now, 0);
        while still < 40 {
            let before = self.setpoints.clone();
            self.step();
            each_tick(self);
            still = if self.setpoints == before && self.is_on_plan() { still + 1 } else { 0 };
            assert!(
                self.now - start < 120.0,
                "not settled: {:.3?} for {:.3?}",
                self.setpoints,
                self.plan().targets.iter().map(|t| (t.state, t.disk.x, t.disk.y, t.z)).collect::<Vec<_>>()
            );
        }
    }

    fn settle(&mut self) {
        self.settle_with(|_| {});
    }
}

/// Each limit holds, or it was broken before the tick and is no worse for it.
fn check_limits(before: &[Drone], fleet: &Fleet) {
    let config = &fleet.config;
    let moves: Vec<_> =
        before.iter().zip(&fleet.drones).filter_map(|(old, new)| Some((old.setpoint?, new.setpoint?, new))).collect();
    for (index, &(old, new, drone)) in moves.iter().enumerate() {
        assert!(new.iter().all(|coordinate| coordinate.is_finite()));
        assert!(distance(old.xy(), new.xy()) <= config.horizontal_speed * config.period());
        assert!((old.z - new.z).abs() <= config.vertical_speed * config.period());
        let off_limits = |at: Position| {
            (at.z - config.ground_z - config.max_altitude).max(config.ground_z + config.min_altitude - at.z)
        };
        assert!(off_limits(new) <= off_limits(old).max(1e-12));
        let outside = |at: Position| distance(at.xy(), config.arena.clamp(at.xy()));
        assert!(outside(new) <= outside(old) * (1.0 + 1e-9));
        let keeps_clear =
            |was: Point, is: Point| distance(new.xy(), is) >= config.separation.min(distance(old.xy(), was) - 1e-12);
        for (other, &(their_old, their_new, theirs)) in moves.iter().enumerate().filter(|&(other, _)| other != index) {
            assert!(keeps_clear(their_old.xy(), their_new.xy()), "{index} came too close to {other}");
            assert!(keeps_clear(their_old.xy(), their_old.xy()), "{index} counted on a step of {other}");
            assert!(theirs.pose.filter(|_| theirs.silent).is_none_or(|seen| keeps_clear(seen.xy(), seen.xy())));
        }
        if let Some(pose) = drone.pose {
            let lead = |at: Position| {
                (distance(at.xy(), pose.xy()) / config.horizontal_speed, (at.z - pose.z).abs() / config.vertical_speed)
            };
            assert!(
                lead(new).0 <= lead(old).0.max(config.max_lag) + 1e-9
                    && lead(new).1 <= lead(old).1.max(config.max_lag) + 1e-9
            );
            assert!(
                pose.z - config.ground_z >= config.min_altitude / 2.0 || old.xy() == new.xy(),
                "it slid over the ground"
            );
        }
    }
}
