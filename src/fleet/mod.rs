//! The fleet as a state machine: events and the time go in; setpoints, plans and jobs for the solvers come out.
//!
//! It has no clock and no threads, and never solves. Times are seconds on any clock that does not run backwards.

mod assets;
mod config;
mod drone;
mod health;
mod motion;
mod planning;
mod rejections;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use assets::Assets;
pub(crate) use assets::{MAX_ID_BYTES, MAX_PRIORITIES};
pub(crate) use config::{Config, MAX_DRONES, Position};
use drone::Drone;
pub(crate) use health::Health;
use planning::{Change, Planning, Situation};
pub(crate) use planning::{FleetPlan, Job, Lane, Outcome, State, Target};
pub(crate) use rejections::Cause;
use rejections::{Rejections, implausible};

use crate::geometry::Disk;
use crate::problem::Asset;
use crate::text::quoted;

pub(crate) struct Fleet {
    config: Config,
    assets: Assets,
    drones: Vec<Drone>,
    planning: Planning,
    rejections: Rejections,
    held: bool,
    last_tick: Option<f64>,
    /// When a drone last reported while all others were silent or absent.
    first_report: Option<f64>,
}

impl Fleet {
    pub fn new(config: Config, seed: u64) -> Self {
        Self {
            drones: vec![Drone::default(); config.drones.len()],
            config,
            assets: Assets::default(),
            planning: Planning::new(seed),
            rejections: Rejections::default(),
            held: false,
            last_tick: None,
            first_report: None,
        }
    }

    pub fn with_priorities(config: Config, priorities: &[(String, u8)], seed: u64) -> Self {
        let mut fleet = Self::new(config, seed);
        priorities.iter().for_each(|(id, kappa)| fleet.set_priority(id, Some(*kappa)));
        fleet
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The drones and `use_drone_poses` must stay as they are.
    pub fn reconfigure(&mut self, config: Config) {
        if config != self.config {
            self.config = config;
            self.assets.drop_outside(&self.config.arena);
            self.planning.note(Change::Limits);
        }
    }

    /// One message from the tracker. Even an empty one shows that the tracker is alive.
    pub fn handle_assets<'a>(&mut self, now: f64, sightings: impl IntoIterator<Item = (&'a str, Position)>) {
        if self.assets.hear_tracker(now, self.config.asset_timeout) {
            self.planning.note(Change::Motion);
        }
        for (id, position) in sightings {
            let refusal = implausible(position).or_else(|| self.is_own_drone(id, position).then_some(Cause::OwnDrone));
            let (change, refusal) = match refusal {
                None => self.assets.sight(now, id, position.xy(), &self.config.arena),
                refusal => (None, refusal),
            };
            change.into_iter().for_each(|change| self.planning.note(change));
            if let Some(cause) = refusal {
                self.reject(cause, format!("{} at ({:.4?}, {:.4?})", quoted(id), position.x, position.y));
            }
        }
    }

    /// Trackers list drones among the robots, by name or only by their place in the air.
    fn is_own_drone(&self, id: &str, position: Position) -> bool {
        let is_at = |drone: &Drone| {
            let near = |at: Position| (at - position).norm() < ((at.z - self.config.ground_z) / 2.0).min(0.25);
            drone.location().is_some_and(near)
        };
        // A name such as 1 could be any robot's index.
        let named = self.config.drones.iter().any(|name| name == id) && id.parse::<u64>().is_err();
        named || position.z != 0.0 && self.drones.iter().any(is_at)
    }

    /// `None` returns the asset to the default.
    pub fn set_priority(&mut self, id: &str, kappa: Option<u8>) {
        match self.assets.set_priority(id, kappa, self.config.default_kappa) {
            Ok(true) => self.planning.note(Change::Demand),
            Ok(false) => {}
            Err(cause) => self.reject(cause, quoted(id)),
        }
    }

    /// Whether priorities can be set for all of these ids.
    pub fn has_room_for<'a>(&self, ids: impl Iterator<Item = &'a str>) -> bool {
        self.assets.has_room_for(ids)
    }

    pub fn handle_drone_pose(&mut self, now: f64, drone: usize, position: Position) {
        if let Some(cause) = implausible(position) {
            self.reject(cause, format!("the drone {}", quoted(&self.config.drones[drone])));
        } else if self.config.use_drone_poses {
            if self.drones.iter().all(|drone| drone.setpoint.is_none() || drone.silent) {
                self.first_report = Some(now);
            }
            if self.drones[drone].report(now, position, &self.config, self.held) {
                self.planning.note(Change::Limits);
            }
        }
    }

    /// Counts input that was refused.
    pub fn reject(&mut self, cause: Cause, detail: String) {
        self.rejections.add(cause, detail);
    }

    /// Freezes or releases the setpoints. Planning goes on.
    pub fn set_hold(&mut self, held: bool) {
        self.held = held;
    }

    /// Plans afresh, and adopts any gain. Returns false if there is nothing to plan yet.
    pub fn replan(&mut self) -> bool {
        self.planning.start_afresh();
        self.planning.plan().is_some()
    }

    /// The next job to run, with at most one under way in each lane. Every job must be answered.
    pub fn poll_job(&mut self, now: f64) -> Option<Job> {
        // After a start or a dropout, the drones report one by one. The first must not be sent to cover everything.
        let gathered = !self.config.use_drone_poses
            || self.drones.iter().all(|drone| drone.setpoint.is_some() && !drone.silent)
            || self.first_report.is_some_and(|first| now - first > self.config.drone_timeout);
        if !(gathered && self.assets.has_heard_tracker()) {
            return None;
        }
        self.planning.poll_job(now, &Situation { config: &self.config, assets: &self.assets, drones: &self.drones })
    }

    pub fn handle_outcome(&mut self, now: f64, outcome: Outcome) {
        self.planning.handle_outcome(now, outcome);
        if let Some(plan) = self.planning.plan().filter(|_| !self.config.use_drone_poses) {
            for target in &plan.targets {
                self.drones[target.drone].start_at(self.config.position_over(&target.disk));
            }
        }
    }

    pub fn plan(&self) -> Option<&Arc<FleetPlan>> {
        self.planning.plan()
    }

    /// Moves the setpoints by at most one period's worth, however late the call is.
    pub fn tick(&mut self, now: f64) {
        let elapsed = (now - self.last_tick.replace(now).unwrap_or(now)).clamp(0.0, self.config.period());
        if self.assets.expire(now, self.config.asset_timeout) {
            self.planning.note(Change::Demand);
        }
        for drone in &mut self.drones {
            if drone.falls_silent(now, self.config.drone_timeout) {
                self.planning.note(Change::Limits);
            }
        }
        if self.held || elapsed == 0.0 {
            return;
        }
        self.drones.iter_mut().for_each(|drone| drone.update(&self.config, elapsed));
        let any_follows = self.drones.iter().any(|drone| drone.is_following(&self.config));
        for drone in &mut self.drones {
            if drone.review_stuck(&self.config, any_follows) {
                self.planning.note(Change::Limits);
            }
        }
        let plan = self.planning.plan().filter(|_| !self.assets.tracker_is_silent(now, self.config.asset_timeout));
        if motion::advance(&mut self.drones, plan.map(Arc::as_ref), &self.config, elapsed) {
            self.planning.reassign();
        }
    }

    /// For each drone, where it should be now. `None` until it has joined.
    pub fn setpoints(&self) -> impl Iterator<Item = Option<Position>> {
        self.drones.iter().map(|drone| drone.setpoint)
    }

    /// Under the setpoints of the drones on hand.
    pub fn footprints(&self) -> impl Iterator<Item = Disk> {
        self.drones
            .iter()
            .filter(|drone| !drone.is_out())
            .filter_map(|drone| Some(self.config.footprint(drone.setpoint?)))
    }

    pub fn assets(&self) -> impl Iterator<Item = (&str, Asset)> {
        self.assets.iter(self.config.default_kappa).map(|(id, asset)| (&**id, asset))
    }

    pub fn kappa(&self, id: &str) -> u8 {
        self.assets.priority(id).unwrap_or(self.config.default_kappa)
    }

    pub fn health(&self, now: f64) -> Health {
        let names = |test: &dyn Fn(&Drone) -> bool| {
            self.drones
                .iter()
                .zip(&self.config.drones)
                .filter(|(drone, _)| test(drone))
                .map(|(_, name)| name.clone())
                .collect()
        };
        Health {
            has_input: self.assets.has_heard_tracker(),
            tracker_silent: self.assets.tracker_is_silent(now, self.config.asset_timeout),
            held: self.held,
            assets: self.assets.len(),
            absent_drones: names(&|drone| drone.setpoint.is_none()),
            silent_drones: names(&|drone| drone.silent),
            lagging_drones: names(&|drone| !drone.silent && drone.is_lagging(&self.config)),
            rejections: self.rejections.clone(),
            plan: self.planning.plan().cloned(),
            activity: self.planning.activity().clone(),
        }
    }
}
