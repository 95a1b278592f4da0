//! Stage 3: which disk should each drone have? This file says when to follow, search and refine, and what to do with the results.
//!
//! Only following makes plans. Searching and refining make proposals, which the next follow job refits to the
//! assets' present positions, verifies, and adopts if they are worth it.

mod assignment;
mod back_off;
mod fleet_plan;
mod flight;
mod follow;
mod job;
mod parking;
mod snapshot;

use std::sync::Arc;
use std::time::Duration;

use back_off::BackOff;
pub(crate) use fleet_plan::{FleetPlan, State, Target};
use follow::{Follow, Proposal};
use job::{Finding, Task};
pub(crate) use job::{Job, Lane, Outcome};
pub(super) use snapshot::Situation;
use snapshot::{Snapshot, Version};

use super::roster::Drone;
use super::tracking::Change;
use crate::solve::{Cancel, Inertia, Method, Options};

/// The least time between two searches, and before a failed lane is tried again.
const PAUSE: f64 = 0.2;
/// A search that follows so many seconds without any answers something new, and gets all of its time.
const LULL: f64 = 1.0;
/// The share of `refine.time_limit` that a scene gets until it has stood still through one refinement.
const TRIAL_SHARE: f64 = 0.02;
/// How long the demand must stand before it is worth refining for.
const SETTLING_TIME: f64 = 0.3;
/// A scene whose flight weight has fallen to this share is searched again, even if nothing has drifted.
const CALMER: f64 = 0.25;
// Drifts, as shares of the typical radius.
const DRIFT_TO_SEARCH: f64 = 0.02;
const DRIFT_TO_REFINE: f64 = 0.05;
const DRIFT_TO_CANCEL: f64 = 0.3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Activity {
    pub rearrangements: u64,
    pub refining: bool,
    pub failures: u64,
    pub last_failure: String,
}

#[derive(Default)]
struct LaneState {
    busy: bool,
    cancel: Cancel,
    /// What its last job worked on.
    snapshot: Option<Arc<Snapshot>>,
    not_before: f64,
    /// When its last job ended.
    ended: f64,
    back_off: BackOff,
    /// Whether its next job starts from nothing and need not save `min_gain`.
    afresh: bool,
}

#[derive(Default)]
pub(super) struct Planning {
    version: Version,
    /// When the version was first planned for.
    version_since: f64,
    /// `None` after a change.
    snapshot: Option<Arc<Snapshot>>,
    plan: Option<Arc<FleetPlan>>,
    /// Whether the plan is due for a follow job.
    outdated: bool,
    reassign: bool,
    proposals: Vec<Proposal>,
    bound: Option<(Arc<Snapshot>, f64)>,
    lanes: [LaneState; 3],
    /// Of the last search.
    flight_weight: f64,
    /// Whether the last refinement had only its trial's share of time.
    was_trial: bool,
    seed: u64,
    activity: Activity,
}

impl Planning {
    pub fn new(seed: u64) -> Self {
        let mut planning = Self { seed, ..Self::default() };
        planning.lanes.iter_mut().for_each(|lane| lane.not_before = f64::NEG_INFINITY);
        planning
    }

    pub fn plan(&self) -> Option<&Arc<FleetPlan>> {
        self.plan.as_ref()
    }

    pub fn activity(&self) -> &Activity {
        &self.activity
    }

    pub fn note(&mut self, change: Change) {
        self.snapshot = None;
        self.outdated = true;
        if change == Change::Demand {
            self.version.demand += 1;
            self.lanes[Lane::Refine as usize].cancel.cancel();
        }
    }

    /// A drone that is out may still move.
    pub fn note_keep_out(&mut self, drones: &[Drone]) {
        let planned = self.snapshot.as_ref().map(|snapshot| &snapshot.problem.keep_out);
        if planned.is_some_and(|planned| !planned.iter().copied().eq(drones.iter().flat_map(Drone::keep_out))) {
            self.note(Change::Motion);
        }
    }

    /// The settings or the drones on hand have changed.
    pub fn note_limits(&mut self) {
        self.snapshot = None;
        self.outdated = true;
        self.version.limits += 1;
        self.lanes[Lane::Refine as usize].cancel.cancel();
    }

    pub fn reassign(&mut self) {
        self.reassign = true;
        self.outdated = true;
    }

    pub fn start_afresh(&mut self) {
        for lane in &mut self.lanes[Lane::Search as usize..] {
            lane.afresh = true;
            lane.cancel.cancel();
        }
    }

    pub fn poll_job(&mut self, situation: &Situation) -> Option<Job> {
        let now = situation.now;
        [Lane::Follow, Lane::Search, Lane::Refine].into_iter().find_map(|lane| {
            let state = &self.lanes[lane as usize];
            if state.busy || now < state.not_before {
                return None;
            }
            let task = match lane {
                Lane::Follow => self.follow(situation)?,
                Lane::Search => self.search(now, situation)?,
                Lane::Refine => self.refine(now, situation)?,
            };
            self.lanes[lane as usize].busy = true;
            Some(Job { lane, task })
        })
    }

    fn snapshot(&mut self, situation: &Situation) -> Arc<Snapshot> {
        self.snapshot.get_or_insert_with(|| Arc::new(Snapshot::new(situation, self.version))).clone()
    }

    fn follow(&mut self, situation: &Situation) -> Option<Task> {
        // The first plan waits for the first search, or for its failure.
        if !self.outdated || self.plan.is_none() && self.proposals.is_empty() && self.activity.failures == 0 {
            return None;
        }
        self.outdated = false;
        let snapshot = self.snapshot(situation);
        Some(Task::Follow(Box::new(Follow {
            lower_bound: self.bound.as_ref().and_then(|(earlier, bound)| snapshot.carry_bound(earlier, *bound)),
            snapshot,
            config: situation.config.clone(),
            drones: situation.drones.to_vec(),
            previous: self.plan.clone(),
            proposals: std::mem::take(&mut self.proposals),
            reassign: std::mem::take(&mut self.reassign),
        })))
    }

    /// How far the plan's assets have drifted since the lane's last job, in typical radii.
    fn drift_since(&self, lane: Lane) -> f64 {
        let both = self.plan.as_ref().zip(self.lanes[lane as usize].snapshot.as_ref());
        both.map_or(f64::INFINITY, |(plan, earlier)| plan.snapshot.drift(earlier) / plan.typical_radius().max(1e-9))
    }

    fn search(&mut self, now: f64, situation: &Situation) -> Option<Task> {
        let state = &self.lanes[Lane::Search as usize];
        let config = situation.config;
        let weight = self.plan.as_ref().map_or(0.0, |plan| flight::weight(plan, config));
        let calmer = weight < CALMER * self.flight_weight;
        let snapshot = match &self.plan {
            Some(plan) if state.afresh || calmer || self.drift_since(Lane::Search) > DRIFT_TO_SEARCH => {
                Some(Arc::new(plan.snapshot.later(flight::search_ahead(plan))))
            }
            None if state.snapshot.is_none() => Some(self.snapshot(situation)),
            _ => None,
        };
        self.lanes[Lane::Search as usize].not_before = now + if snapshot.is_some() { PAUSE } else { PAUSE / 10.0 };
        let snapshot = snapshot?;
        self.flight_weight = weight;
        let placed = self.plan.iter().flat_map(|plan| &plan.targets).filter(|target| target.state.is_flying());
        let footprints = placed.filter_map(|target| flight::footprint(&situation.drones[target.drone], config));
        let inertia = (weight > 0.0).then(|| Inertia { footprints: footprints.collect(), weight });
        let options = Options { method: Method::Fast, inertia, ..Options::default() };
        let state = &mut self.lanes[Lane::Search as usize];
        if state.afresh || self.plan.is_none() || now - state.ended > LULL {
            state.back_off = BackOff::default();
        }
        let seconds = config.replan_time_limit * state.back_off.search_share();
        Some(self.solve(Lane::Search, snapshot, options, seconds))
    }

    fn refine(&mut self, now: f64, situation: &Situation) -> Option<Task> {
        let (plan, config) = (self.plan.as_ref()?, situation.config);
        let settled = plan.snapshot.version == self.version && now - self.version_since >= SETTLING_TIME;
        if !(config.refine && settled) || self.lanes[Lane::Search as usize].afresh {
            return None;
        }
        let drift = self.drift_since(Lane::Refine);
        let state = &mut self.lanes[Lane::Refine as usize];
        if state.afresh || state.snapshot.as_ref().is_none_or(|refined| refined.version != self.version) {
            state.back_off = BackOff::default();
        }
        let is_due = (drift > DRIFT_TO_REFINE || self.was_trial && drift <= DRIFT_TO_SEARCH)
            && now >= state.ended + state.back_off.rest();
        if !(state.afresh || is_due) {
            state.not_before = now + PAUSE;
            return None;
        }
        self.was_trial = drift > DRIFT_TO_SEARCH && !state.afresh;
        let seconds = config.refine_time_limit * if self.was_trial { TRIAL_SHARE } else { 1.0 };
        self.activity.refining = true;
        let options = Options { method: Method::Best, alpha: config.refine_alpha, ..Options::default() };
        Some(self.solve(Lane::Refine, plan.snapshot.with_headroom(&plan.plan.disks), options, seconds))
    }

    fn solve(&mut self, lane: Lane, snapshot: Arc<Snapshot>, options: Options, seconds: f64) -> Task {
        let state = &mut self.lanes[lane as usize];
        let any_gain = std::mem::take(&mut state.afresh);
        let warm = self.plan.as_ref().filter(|_| !any_gain || lane == Lane::Refine);
        state.snapshot = Some(snapshot.clone());
        state.back_off.count_job(seconds);
        state.cancel = options.cancel.clone();
        self.seed = self.seed.wrapping_add(1);
        let options = Options {
            time_limit: Some(Duration::from_secs_f64(seconds)),
            seed: self.seed,
            warm_start: warm.map(|plan| plan.plan.disks.clone()).unwrap_or_default(),
            ..options
        };
        Task::Solve { snapshot, options, any_gain }
    }

    pub fn handle_outcome(&mut self, now: f64, outcome: Outcome) {
        let state = &mut self.lanes[outcome.lane as usize];
        state.busy = !outcome.last;
        state.ended = now;
        if outcome.lane == Lane::Refine {
            self.activity.refining = state.busy;
        }
        match outcome.result {
            Ok(Finding::Plan { plan, rearranged }) => self.adopt(now, plan, rearranged),
            Ok(Finding::Proposal { proposal, lower_bound }) => {
                if proposal.snapshot.version.limits != self.version.limits && self.plan.is_some() {
                    return;
                }
                if let Some(bound) = lower_bound.filter(|_| outcome.lane == Lane::Refine) {
                    self.bound = Some((proposal.snapshot.clone(), bound));
                }
                self.proposals.retain(|waiting| waiting.method != proposal.method);
                self.proposals.push(proposal);
                self.outdated = true;
            }
            Err(failure) => {
                // Refinement is a luxury, and waits for the next change.
                if outcome.lane != Lane::Refine {
                    (state.not_before, state.snapshot, self.outdated) = (now + PAUSE, None, true);
                }
                self.activity.failures += 1;
                self.activity.last_failure = format!("{:?} {failure}", outcome.lane);
            }
        }
    }

    fn adopt(&mut self, now: f64, plan: FleetPlan, rearranged: bool) {
        if plan.snapshot.version.limits != self.version.limits {
            // Without a plan, nothing else would call for another search.
            self.lanes[Lane::Search as usize].snapshot = None;
            return;
        }
        if self.plan.as_ref().is_none_or(|former| former.snapshot.version != plan.snapshot.version) {
            self.version_since = now;
        }
        if rearranged {
            let lane = if plan.method == Method::Best { Lane::Refine } else { Lane::Search };
            self.lanes[lane as usize].back_off.note_gain();
        }
        self.plan = Some(Arc::new(plan));
        self.activity.rearrangements += u64::from(rearranged);
        if self.drift_since(Lane::Refine) > DRIFT_TO_CANCEL {
            self.lanes[Lane::Refine as usize].cancel.cancel();
        }
    }
}
