//! The fleet as a state machine. Events and the time go in. Setpoints, plans and jobs for the solvers come out.
//!
//! A tick runs through these stages:
//!
//! 1. `tracking` filters the messages, and estimates where the assets (the ground robots) and the drones are.
//! 2. `estimation` judges each drone: whether its poses can be true, whether it follows, and whether it stands.
//! 3. `pads` says which spares should take off, and where there is room to land.
//! 4. `failsafe` raises flags for what is wrong, each with the response that it asks for.
//! 5. `supervisor` chooses each drone's mode, such as standing by, covering assets or landing.
//! 6. `planning` gives each drone a target.
//! 7. `guidance` chooses the velocity that takes each drone towards its target.
//! 8. `safety` turns those velocities into setpoints that keep the separation and all other limits.
//!
//! `roster` runs the stages 2 to 5. Any stage may ask `room` what surface lies under a point and where the boxes are,
//! and `beam` what a drone covers.
//!
//! The fleet has no clock and no threads, and never runs a solver itself. The caller passes in the time, in seconds on
//! any clock that does not run backwards.
//!
//! **This crate serves the crate `multicover`, and its API may change in any release.**

mod action;
mod beam;
mod camera;
mod config;
mod drone;
mod estimation;
mod failsafe;
mod guidance;
mod health;
mod pads;
mod planning;
mod rejections;
mod room;
mod roster;
mod safety;
mod setpoint;
mod status;
mod supervisor;
#[cfg(test)]
mod tests;
pub mod text;
mod tracking;
mod viewed_area;
mod virtual_fleet;

use std::sync::Arc;

pub use action::Action;
pub use beam::Beam;
pub use camera::Camera;
pub use config::{Config, MAX_DRONES, Position};
pub use drone::Drone;
pub use estimation::{BatteryAlarm, Charge, Implausibility, Link};
use guidance::{DesiredVelocity, Guidance};
pub use health::{AssetCover, Believed, Health};
use multicover_solve::Asset;
use multicover_solve::geometry::Disk;
pub use planning::{Activity, FleetPlan, Job, JobOutcome, Planner, Target, TargetState};
use planning::{Planning, Situation};
pub use rejections::{Cause, MAX_FRAMES, MAX_ID_BYTES, MAX_PRIORITIES, Rejections};
pub use room::{MAX_OBSTACLES, Obstacle, Room};
use roster::{Review, Roster};
use safety::Safety;
pub use setpoint::{Setpoint, Vector3};
pub use status::{Phase, Reason};
pub use supervisor::{Command, FailsafeLevel, Task};
use tracking::Tracking;
pub use tracking::{Control, Shadows, StackContact, Staleness, VehicleState, describe_unseen, screen_asset};
pub use viewed_area::ViewedArea;
pub use virtual_fleet::VirtualFleet;

use crate::text::{listed, quoted};

/// In seconds. If a tick (one cycle of the control loop) comes more than this long after it was due, it counts as late
/// and the setpoints brake, because the drones have had no new setpoints to follow in the meantime.
pub const LATE: f64 = 0.2;
/// In seconds: how long the fleet behaves as if on hold after another node has published a setpoint for one of our
/// drones. The setpoints then stand still, except for those of drones whose landing was ordered or is urgent.
const RIVAL_MEMORY: f64 = 1.5;
/// Each click on an asset in RViz raises the asset's κ by one, up to this value. The next click returns κ to 1.
const MOST_CLICKED_KAPPA: u8 = 3;

/// The last setpoint that another publisher sent to one of our drones.
struct Rival {
    /// The time at which the setpoint was received.
    heard: f64,
    drone: usize,
    /// The names of the other nodes that publish on the drone's setpoint topic, as text for the status.
    publishers: String,
}

pub struct Fleet {
    config: Config,
    /// In metres: the value of `drone_radius` while that parameter is unset. The value is computed from the separation
    /// at start-up, and does not follow later changes of the separation.
    usual_radius: f64,
    tracking: Tracking,
    roster: Roster,
    planning: Planning,
    guidance: Guidance,
    safety: Safety,
    /// Whether the operator has put the fleet on hold with the service `~/hold`, which stops the setpoints of all
    /// drones except those whose landing was ordered or is urgent.
    held: bool,
    rival: Option<Rival>,
    last_tick: Option<f64>,
    /// The time until which all setpoints brake after a tick has come late. The drones stopped on their last setpoints
    /// while no new ones came, so the setpoints must slow down too. They brake for as long as the tick was late, or
    /// until all of them are at rest.
    braking_until: f64,
}

impl Fleet {
    pub(crate) fn new(config: Config, seed: u64) -> Self {
        let drones = config.drones.len();
        let usual_radius = config.usual_radius();
        let config = Config { drone_radius: config.drone_radius.or(Some(usual_radius)), ..config };
        let mut fleet = Self {
            tracking: Tracking::new(drones),
            roster: Roster::new(&config),
            planning: Planning::new(seed),
            guidance: Guidance::new(&config),
            safety: Safety::new(drones),
            config,
            usual_radius,
            held: false,
            rival: None,
            last_tick: None,
            braking_until: f64::NEG_INFINITY,
        };
        if !fleet.config.use_drone_poses {
            // There are no poses to wait for, so the first plan can already count on the drones.
            fleet.roster.review(0.0, &fleet.tracking, &mut fleet.safety, false, &fleet.config);
        }
        fleet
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

    /// Applies new settings. `config` must have the same `drones`, `use_drone_poses` and `setpoint_rate` as before.
    pub fn reconfigure(&mut self, config: Config) {
        let config = Config { drone_radius: config.drone_radius.or(Some(self.usual_radius)), ..config };
        if config != self.config {
            self.config = config;
            self.tracking.reconfigure(self.last_tick.unwrap_or_default(), &self.config);
            self.planning.note_limits();
        }
    }

    /// Takes in one message from the tracker. Even an empty message shows that the tracker is alive.
    pub fn handle_assets<'a>(&mut self, now: f64, sightings: impl IntoIterator<Item = (&'a str, Position)>) {
        self.tracking.handle_assets(now, sightings, &self.locate_drones(), &self.config);
        self.pass_on_change();
    }

    /// The last known positions of the drones. A drone with no known position is left out.
    fn locate_drones(&self) -> Vec<Position> {
        let drones = self.tracking.drones().iter().zip(self.roster.drones());
        drones.filter_map(|(track, drone)| track.fix().map(|fix| fix.position).or(drone.location())).collect()
    }

    /// Sets the κ of the asset `id`. `None` returns the asset to the default κ.
    pub fn set_priority(&mut self, id: &str, kappa: Option<u8>) {
        self.tracking.set_priority(id, kappa, &self.config);
        self.pass_on_change();
    }

    /// Registers `id` as an asset that should exist. A warning follows if the tracker reports other assets for a few
    /// seconds, but not this one.
    pub fn expect_asset(&mut self, id: &str) {
        self.tracking.expect_asset(id);
    }

    /// Handles a click in the viewer, by giving the nearest asset the next κ in the cycle 1, 2, 3. Returns the asset
    /// with its new κ, or `None` if no asset is near the `click`.
    pub fn step_priority(&mut self, now: f64, click: Position) -> Option<Believed> {
        let config = &self.config;
        // A program that knows no height sends z = 0, so such a click is taken to be on the ground.
        let click = if click.z == 0.0 { config.on_ground(click.xy()) } else { click };
        let mut assets = self.believed(now);
        let places: Vec<Position> = assets.iter().map(|it| config.on_ground(it.asset.position())).collect();
        let gaps = places.iter().map(|place| (place - click).norm()).enumerate();
        let (nearest, gap) = gaps.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        if gap > ViewedArea::around(&places, 0.0, config).click_reach() {
            return None;
        }
        let mut clicked = assets.swap_remove(nearest);
        clicked.asset.kappa = self.kappa(&clicked.id).min(MOST_CLICKED_KAPPA) % MOST_CLICKED_KAPPA + 1;
        self.set_priority(&clicked.id, Some(clicked.asset.kappa));
        Some(clicked)
    }

    fn believed(&self, now: f64) -> Vec<Believed> {
        let assets = self.tracking.assets();
        let is_silent = assets.tracker_is_silent(now, self.config.asset_timeout);
        assets.iter(now, self.config.default_kappa).map(|asset| Believed::new(&asset, is_silent)).collect()
    }

    /// Tells planning if any asset has moved, appeared, disappeared or got a new κ since the last call.
    fn pass_on_change(&mut self) {
        if let Some(change) = self.tracking.take_change() {
            self.planning.note(change);
        }
    }

    /// Whether a κ can be stored for each of these asset ids without exceeding [`MAX_PRIORITIES`], the limit on the
    /// number of stored values.
    pub fn has_room_for<'a>(&self, ids: impl Iterator<Item = &'a str>) -> bool {
        self.tracking.assets().has_room_for(ids)
    }

    pub fn handle_drone_pose(&mut self, now: f64, drone: usize, position: Position) {
        self.tracking.handle_drone_pose(now, drone, position, &self.config);
    }

    pub fn handle_battery(&mut self, now: f64, drone: usize, level: f64) {
        self.tracking.handle_battery(now, drone, level, &self.config);
    }

    pub fn handle_state(&mut self, now: f64, drone: usize, state: VehicleState, detail: &str) {
        self.tracking.handle_state(now, drone, state, detail);
    }

    /// Takes in the header stamp of a message from `source`. The stamp must not be zero.
    ///
    /// Returns whether the message is fresh enough to steer a drone by. It is not if the source's stamps used to
    /// advance and have stopped, or if they have fallen behind by more than both `max_lag` and half a second.
    pub fn handle_stamp(&mut self, now: f64, source: &str, stamp: f64) -> bool {
        match self.tracking.handle_stamp(now, source, stamp) {
            Some(Staleness::Stopped { once_ran }) => !once_ran,
            Some(Staleness::Late { seconds }) => seconds <= self.config.max_lag,
            None => true,
        }
    }

    /// Notes that another node has published a setpoint for `drone`. For a while, the fleet then stops its setpoints as
    /// the service `~/hold` does, because two competing streams of setpoints do no harm while both stand still. A
    /// landing that was ordered or is urgent goes on.
    pub fn handle_rival(&mut self, now: f64, drone: usize, publishers: String) {
        self.rival = Some(Rival { heard: now, drone, publishers });
    }

    /// Gives a command to the named drones, or to all drones if `names` is empty. Returns whether all of those drones
    /// obey, and the text of the reply.
    pub fn command(&mut self, command: Command, names: &[String]) -> (bool, String) {
        let held = self.is_held();
        let is_named = !names.is_empty();
        let names = if names.is_empty() { &self.config.drones } else { names };
        let mut all_obey = true;
        let mut replies = Vec::new();
        for name in names {
            let reply = match self.config.drones.iter().position(|known| known == name) {
                Some(drone) => {
                    let reply = self.roster.order(drone, command, is_named, held, &self.config);
                    let detail = self.stack_detail(drone);
                    reply.map(|text| text + &detail).map_err(|text| text + &detail)
                }
                None => Err(format!("is no drone of this fleet, whose drones are {}", listed(&self.config.drones))),
            };
            all_obey &= reply.is_ok();
            replies.push(format!("{} {}", quoted(name), reply.unwrap_or_else(|refusal| refusal)));
        }
        (all_obey, replies.join("; "))
    }

    /// The reason that a drone's flight stack gives for not following our setpoints, as a suffix for a message. The
    /// suffix is empty unless the stack reports that it is not ready, or that a pilot or its failsafe has taken over.
    fn stack_detail(&self, drone: usize) -> String {
        let detail = self.tracking.drones()[drone].stack().detail();
        let control = self.drones()[drone].estimates().stack().control;
        let objects = matches!(control, Control::NotReady | Control::Overridden);
        if objects && !detail.is_empty() { format!(" (its stack says: {detail})") } else { String::new() }
    }

    fn is_held(&self) -> bool {
        self.held || self.rival.is_some()
    }

    /// Counts one piece of refused or suspect input under its `cause`, and keeps `detail` for the warning.
    pub fn reject(&mut self, cause: Cause, detail: String) {
        self.tracking.reject(cause, detail);
    }

    /// Puts the fleet on hold, or ends the hold. On hold, the setpoints brake and stand still, except for those of
    /// drones whose landing was ordered or is urgent. Planning goes on.
    pub fn set_hold(&mut self, held: bool) {
        self.held = held;
    }

    /// Starts a search for a new plan from scratch. The result replaces the present plan if it is better at all, even
    /// by less than `replan.min_gain`. Returns false if there is no plan yet.
    pub fn replan(&mut self) -> bool {
        self.planning.start_afresh();
        self.planning.plan().is_some()
    }

    /// The next planning job that is due, if any. The caller must run the job and pass its outcome to
    /// [`Self::handle_outcome`], because no further job of the same kind is handed out until then.
    pub fn poll_job(&mut self, now: f64) -> Option<Job> {
        if !(self.roster.has_gathered(now, &self.config) && self.tracking.assets().has_heard_tracker()) {
            return None;
        }
        let (assets, drones) = (self.tracking.assets(), self.roster.drones());
        self.planning.poll_job(&Situation { now, config: &self.config, assets, drones })
    }

    pub fn handle_outcome(&mut self, now: f64, outcome: JobOutcome) {
        self.planning.handle_outcome(now, outcome);
        self.start_on_targets();
    }

    /// Without `use_drone_poses`, nothing tells where a drone is. Its first setpoint is therefore put on its first
    /// target, as soon as the other drones are clear of that target.
    fn start_on_targets(&mut self) {
        let Some(plan) = self.planning.plan().filter(|_| !self.config.use_drone_poses) else { return };
        for target in plan.targets.iter().filter(|target| target.state.is_flying()) {
            let drones = self.roster.drones();
            let position = self.config.position_over(&target.disk);
            let is_due = drones[target.drone].task().is_on_hand() && drones[target.drone].setpoint().is_none();
            if is_due && self.safety.has_room_at(position, drones, &self.config) {
                self.roster.start_setpoint(target.drone, position, &mut self.safety, &self.config);
            }
        }
    }

    pub fn plan(&self) -> Option<&Arc<FleetPlan>> {
        self.planning.plan()
    }

    /// Runs one control cycle: updates the tracking, decides what each drone does, and advances the setpoints. The
    /// setpoints advance by exactly one period, however late the call is.
    pub fn tick(&mut self, now: f64) {
        self.note_lateness(now);
        self.rival.take_if(|rival| now - rival.heard > RIVAL_MEMORY);
        self.start_on_targets();
        self.tracking.tick(now, &self.locate_drones(), &self.config);
        self.pass_on_change();

        let review = self.review_roster(now);
        let mut desired_velocities = self.guide(now);
        // A setpoint that has just started or restarted stays where it is for this tick.
        for &drone in &review.started {
            desired_velocities[drone] = DesiredVelocity::default();
        }
        self.safety.step(self.roster.drones(), &desired_velocities, &self.config);
        self.roster.note_steps(&self.safety);
    }

    /// Decides anew what each drone does, such as standing, covering assets or landing. Restarts the setpoints that
    /// this decision moves to a new position, and tells planning what has changed.
    fn review_roster(&mut self, now: f64) -> Review {
        if !self.config.use_drone_poses {
            self.assume_poses(now);
        }
        let is_held = self.is_held();
        let review = self.roster.review(now, &self.tracking, &mut self.safety, is_held, &self.config);
        if review.affects_plan {
            self.planning.note_limits();
        }
        self.planning.note_keep_out(self.roster.drones());
        review
    }

    /// Takes each drone to be at its setpoint, but never below the ground. This stands in for the poses when
    /// `use_drone_poses` is false.
    fn assume_poses(&mut self, now: f64) {
        for (index, drone) in self.roster.drones().iter().enumerate() {
            if let Some(Setpoint { position, .. }) = drone.setpoint() {
                let z = position.z.max(drone.estimates().ground());
                self.tracking.assume_drone_pose(now, index, Position::new(position.x, position.y, z));
            }
        }
    }

    fn note_lateness(&mut self, now: f64) {
        let lateness = self.last_tick.replace(now).map_or(0.0, |last| now - last - self.config.period());
        if lateness > LATE {
            self.braking_until = now + lateness;
        } else if self.setpoints().flatten().all(|setpoint| setpoint.is_at_rest()) {
            self.braking_until = f64::NEG_INFINITY;
        }
    }

    fn guide(&mut self, now: f64) -> Vec<DesiredVelocity> {
        let drones = self.roster.drones();
        if now < self.braking_until {
            return vec![DesiredVelocity::default(); drones.len()];
        }
        let is_blind = self.tracking.assets().tracker_is_silent(now, self.config.asset_timeout);
        let plan = self.planning.plan().filter(|_| !is_blind && !self.is_held());
        let guided = self.guidance.desired_velocities(now, drones, plan.map(Arc::as_ref), &self.config);
        if guided.reassign {
            self.planning.reassign();
        }
        self.roster.note_transits(guided.transits);
        guided.desired_velocities
    }

    pub fn drones(&self) -> &[Drone] {
        self.roster.drones()
    }

    /// For each drone, where it should be at this moment. The entry is `None` until the drone has its first setpoint.
    pub fn setpoints(&self) -> impl Iterator<Item = Option<Setpoint>> {
        self.safety.setpoints()
    }

    /// The positions of the setpoints of the drones that the node is steering.
    pub fn steered_positions(&self) -> impl Iterator<Item = Position> {
        let drones = self.roster.drones().iter().filter(|drone| drone.task().is_steered());
        drones.filter_map(|drone| Some(drone.setpoint()?.position))
    }

    /// The footprints under [`Self::steered_positions`].
    pub fn footprints(&self) -> impl Iterator<Item = Disk> {
        self.steered_positions().map(|position| self.config.beam().footprint(position))
    }

    /// The assets that are to be covered, each with its id, at their estimated positions.
    pub fn assets(&self, now: f64) -> impl Iterator<Item = (&str, Asset)> {
        self.tracking.assets().iter(now, self.config.default_kappa).map(|asset| {
            let position = asset.estimate.position;
            (&**asset.id, Asset::new(position.x, position.y, asset.kappa))
        })
    }

    pub fn kappa(&self, id: &str) -> u8 {
        self.tracking.assets().priority(id).unwrap_or(self.config.default_kappa)
    }

    pub fn health(&self, now: f64) -> Health {
        let assets = self.tracking.assets();
        Health {
            has_input: assets.has_heard_tracker(),
            tracker_silent: assets.tracker_is_silent(now, self.config.asset_timeout),
            held: self.held,
            assets: self.believed(now),
            drones: self.roster.drones().to_vec(),
            details: (0..self.config.drones.len()).map(|drone| self.stack_detail(drone)).collect(),
            paces: self.tracking.drones().iter().map(|track| track.slow_pace(now, &self.config)).collect(),
            restarts: self.roster.restarts(),
            barred: self.guidance.barred().collect(),
            stale: self.tracking.stamps().stale(now),
            rival: self.rival.as_ref().map(|rival| (rival.drone, rival.publishers.clone())),
            rejections: self.tracking.rejections().clone(),
            plan: self.planning.plan().cloned(),
            activity: self.planning.activity().clone(),
        }
    }
}
