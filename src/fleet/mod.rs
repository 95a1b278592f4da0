//! The fleet as a state machine: events and the time go in; setpoints, plans and jobs for the solvers come out.
//!
//! Each tick runs down a line of stages: tracking, roster, planning, guidance and safety. A stage uses only the types
//! of those before it.
//!
//! It has no clock and no threads, and never solves. Times are seconds on any clock that does not run backwards.

mod config;
mod guidance;
mod health;
mod planning;
mod rejections;
mod roster;
mod safety;
mod setpoint;
#[cfg(test)]
mod tests;
mod tracking;

use std::sync::Arc;

pub(crate) use config::{Config, MAX_DRONES, Position};
use guidance::{Guidance, Wish};
pub(crate) use health::Health;
pub(crate) use planning::{FleetPlan, Job, Lane, Outcome, State, Target};
use planning::{Planning, Situation};
pub(crate) use rejections::{Cause, MAX_ID_BYTES, MAX_PRIORITIES};
use roster::{Drone, Phase, Roster};
use safety::Safety;
pub(crate) use setpoint::{Setpoint, Vector3};
use tracking::Tracking;

use crate::geometry::Disk;
use crate::problem::Asset;
use crate::text::quoted;

/// A tick is late when it comes this many seconds after its time.
const LATE: f64 = 0.2;

pub(crate) struct Fleet {
    config: Config,
    tracking: Tracking,
    roster: Roster,
    planning: Planning,
    guidance: Guidance,
    safety: Safety,
    held: bool,
    last_tick: Option<f64>,
    /// After a late tick, the drones have stopped on their last setpoints. Those brake for as long as the gap lasted.
    braking_until: f64,
}

impl Fleet {
    pub fn new(config: Config, seed: u64) -> Self {
        let drones = config.drones.len();
        Self {
            config,
            tracking: Tracking::new(drones),
            roster: Roster::new(drones),
            planning: Planning::new(seed),
            guidance: Guidance::new(drones),
            safety: Safety::new(drones),
            held: false,
            last_tick: None,
            braking_until: f64::NEG_INFINITY,
        }
    }

    pub fn with_priorities(config: Config, priorities: &[(String, u8)], seed: u64) -> Self {
        let mut fleet = Self::new(config, seed);
        for (id, kappa) in priorities {
            fleet.set_priority(id, Some(*kappa));
        }
        fleet
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The drones, `use_drone_poses` and the rate must stay as they are.
    pub fn reconfigure(&mut self, config: Config) {
        if config != self.config {
            self.config = config;
            self.tracking.assets.fit_arena(self.last_tick.unwrap_or_default(), &self.config);
            self.planning.note_limits();
        }
    }

    /// One message from the tracker. Even an empty one shows that the tracker is alive.
    pub fn handle_assets<'a>(&mut self, now: f64, sightings: impl IntoIterator<Item = (&'a str, Position)>) {
        let locate =
            |(track, drone): (&tracking::DroneTrack, &Drone)| track.fix().map(|fix| fix.position).or(drone.location());
        let drones: Vec<Position> = self.tracking.drones.iter().zip(self.roster.drones()).filter_map(locate).collect();
        self.tracking.handle_assets(now, sightings, &drones, &self.config);
        self.pass_on_change();
    }

    /// `None` returns the asset to the default.
    pub fn set_priority(&mut self, id: &str, kappa: Option<u8>) {
        if let Err(cause) = self.tracking.assets.set_priority(id, kappa, self.config.default_kappa) {
            self.reject(cause, quoted(id));
        }
        self.pass_on_change();
    }

    fn pass_on_change(&mut self) {
        if let Some(change) = self.tracking.assets.take_change() {
            self.planning.note(change);
        }
    }

    /// Whether priorities can be set for all of these ids.
    pub fn has_room_for<'a>(&self, ids: impl Iterator<Item = &'a str>) -> bool {
        self.tracking.assets.has_room_for(ids)
    }

    pub fn handle_drone_pose(&mut self, now: f64, drone: usize, position: Position) {
        self.tracking.handle_drone_pose(now, drone, position, &self.config);
    }

    /// Counts input that was refused.
    pub fn reject(&mut self, cause: Cause, detail: String) {
        self.tracking.rejections.add(cause, detail);
    }

    /// Stops or releases the setpoints. Planning goes on.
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
        if !(self.roster.has_gathered(now, &self.config) && self.tracking.assets.has_heard_tracker()) {
            return None;
        }
        let (assets, drones) = (&self.tracking.assets, self.roster.drones());
        self.planning.poll_job(&Situation { now, config: &self.config, assets, drones })
    }

    pub fn handle_outcome(&mut self, now: f64, outcome: Outcome) {
        self.planning.handle_outcome(now, outcome);
        let Some(plan) = self.planning.plan().filter(|_| !self.config.use_drone_poses) else { return };
        // Drones that report no poses start on their first targets.
        for target in plan.targets.iter().filter(|target| self.roster.drones()[target.drone].setpoint.is_none()) {
            self.safety.start(target.drone, self.config.position_over(&target.disk), &self.config);
        }
        self.roster.note_setpoints(self.safety.setpoints());
    }

    pub fn plan(&self) -> Option<&Arc<FleetPlan>> {
        self.planning.plan()
    }

    /// Runs the stages, and moves the setpoints on by exactly one period, however late the call is.
    pub fn tick(&mut self, now: f64) {
        self.note_lateness(now);
        self.tracking.tick(now, &self.config);
        self.pass_on_change();

        let review = self.roster.review(now, &self.tracking.drones, self.held, &self.config);
        for &(drone, position) in &review.starts {
            self.safety.start(drone, position, &self.config);
        }
        self.roster.note_setpoints(self.safety.setpoints());
        if review.affects_plan {
            self.planning.note_limits();
        }
        self.planning.note_keep_out(self.roster.drones());

        let mut wishes = self.guide(now);
        // A drone's first setpoint is its pose.
        for &(drone, _) in &review.starts {
            wishes[drone] = Wish::default();
        }
        self.safety.step(self.roster.drones(), &wishes, &self.config);
        self.roster.note_setpoints(self.safety.setpoints());
    }

    fn note_lateness(&mut self, now: f64) {
        let lateness = self.last_tick.replace(now).map_or(0.0, |last| now - last - self.config.period());
        if lateness > LATE {
            self.braking_until = now + lateness;
        } else if self.setpoints().flatten().all(|setpoint| setpoint.is_at_rest()) {
            self.braking_until = f64::NEG_INFINITY;
        }
    }

    fn guide(&mut self, now: f64) -> Vec<Wish> {
        let drones = self.roster.drones();
        if self.held || now < self.braking_until {
            return vec![Wish::default(); drones.len()];
        }
        let is_blind = self.tracking.assets.tracker_is_silent(now, self.config.asset_timeout);
        let plan = self.planning.plan().filter(|_| !is_blind);
        let guided = self.guidance.wishes(now, drones, plan.map(Arc::as_ref), &self.config);
        if guided.reassign {
            self.planning.reassign();
        }
        guided.wishes
    }

    /// For each drone, where it should be now. `None` until it has joined.
    pub fn setpoints(&self) -> impl Iterator<Item = Option<Setpoint>> {
        self.safety.setpoints()
    }

    /// Under the setpoints of the drones on hand.
    pub fn footprints(&self) -> impl Iterator<Item = Disk> {
        let drones = self.roster.drones().iter().filter(|drone| !drone.phase.is_out());
        drones.filter_map(|drone| Some(self.config.footprint(drone.setpoint?.position)))
    }

    /// Where they are believed to be.
    pub fn assets(&self, now: f64) -> impl Iterator<Item = (&str, Asset)> {
        self.tracking.assets.iter(now, self.config.default_kappa).map(|asset| {
            let position = asset.estimate.position;
            (&**asset.id, Asset::new(position.x, position.y, asset.kappa))
        })
    }

    pub fn kappa(&self, id: &str) -> u8 {
        self.tracking.assets.priority(id).unwrap_or(self.config.default_kappa)
    }

    pub fn health(&self, now: f64) -> Health {
        let names = |test: fn(&Drone) -> bool| {
            let named = self.roster.drones().iter().zip(&self.config.drones);
            named.filter(|(drone, _)| test(drone)).map(|(_, name)| name.clone()).collect()
        };
        let assets = &self.tracking.assets;
        Health {
            has_input: assets.has_heard_tracker(),
            tracker_silent: assets.tracker_is_silent(now, self.config.asset_timeout),
            held: self.held,
            assets: self.assets(now).map(|(_, asset)| asset).collect(),
            absent_drones: names(|drone| drone.setpoint.is_none()),
            silent_drones: names(|drone| drone.phase == Phase::Silent),
            lagging_drones: names(|drone| drone.is_lagging),
            rejections: self.tracking.rejections.clone(),
            plan: self.planning.plan().cloned(),
            activity: self.planning.activity().clone(),
        }
    }
}
