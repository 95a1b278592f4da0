//! Planning: it decides which footprint (disk) each drone should have. This file schedules the jobs of three
//! planners, and handles their results.
//!
//! - *Follow* refits the present plan whenever the assets or the limits change.
//! - *Search* looks for a better arrangement of the disks with the method `fast`.
//! - *Refine* looks for a still better arrangement, and for a lower bound on the area, with the method `best`.
//!
//! Only follow jobs make plans. Search and refine jobs make proposals. The next follow job refits each proposal to the
//! assets' present positions, verifies it, and adopts it if the gain is worth the flight.

mod assignment;
mod back_off;
mod fleet_plan;
mod flight_cost;
mod follow;
mod job;
mod parking;
mod planners;
mod reach;
mod snapshot;

use std::sync::Arc;
use std::time::Duration;

use back_off::{RefinePace, SceneChange, SearchPace};
pub use fleet_plan::{FleetPlan, Target, TargetState};
use follow::{Follow, Proposal};
pub use job::{Job, JobOutcome, Planner};
use job::{JobKind, JobOutput};
use multicover_solve::{Inertia, Method, Options};
use planners::{PlannerState, Planners};
use reach::{Pocket, Reach};
use snapshot::Version;
pub(super) use snapshot::{Situation, Snapshot};

use super::drone::Drone;
use super::tracking::Change;

/// In seconds: the least time between the starts of two background searches for a new plan. It is also the wait before
/// a failed search or a failed update of the plan is tried again, and between two checks of whether the thorough solver
/// (the method `best`) should run.
const PAUSE: f64 = 0.2;
/// In seconds: how often to check whether a background search for a new plan is due.
const SEARCH_POLL: f64 = PAUSE / 10.0;
/// In seconds: how long the set of assets, their κ, the settings and the usable drones must stay unchanged before the
/// thorough background solver (the method `best`) starts.
const SETTLING_TIME: f64 = 0.3;
/// The quick background solver (the method `fast`) runs again once some asset is this far from where its last run
/// assumed that asset to be. The unit is the radius of a typical footprint.
const DRIFT_TO_SEARCH: f64 = 0.02;
/// The thorough background solver (the method `best`) gets a long run while the assets stand still, and short trial
/// runs while they move. They count as having moved once one of them is this far from where it was when the last run
/// began. The unit is the radius of a typical footprint.
const DRIFT_TO_REFINE: f64 = 0.05;
/// A run of the thorough background solver (the method `best`) is cancelled once some asset is this far from where it
/// was when the run began. The unit is the radius of a typical footprint.
const DRIFT_TO_CANCEL: f64 = 0.3;
/// In metres. The distance that the assets have moved is divided by a typical footprint's radius, but by at least this
/// value, so that the result is finite even for a plan with no area.
const LEAST_RADIUS: f64 = 1e-9;
/// No further pockets (free places that no drone can get to) are remembered once there are this many.
const MOST_POCKETS: usize = 64;

/// Counters and state of the planning jobs, for the diagnostics.
#[derive(Clone, Debug, Default)]
pub struct Activity {
    pub rearrangements: u64,
    pub refining: bool,
    pub failures: u64,
    pub last_failure: String,
    /// How often a solver's lower bound on the footprints' total area proved wrong, because a plan had less area than
    /// the bound.
    pub disproved_bounds: u64,
}

#[derive(Default)]
pub(super) struct Planning {
    version: Version,
    /// The time of the first plan that reflects the latest change of the set of assets, their κ, the settings or the
    /// usable drones.
    version_since: f64,
    /// The present covering problem. Any change, such as a moved asset, resets this to `None`, and the problem is built
    /// again when a job needs it.
    snapshot: Option<Arc<Snapshot>>,
    plan: Option<Arc<FleetPlan>>,
    /// Whether the plan must be updated, because something has changed or a background solver has proposed a new
    /// arrangement.
    outdated: bool,
    /// Whether the next update of the plan should decide anew which drone takes which footprint, because other drones
    /// block a drone's way to its target.
    reassign: bool,
    proposals: Vec<Proposal>,
    /// The latest lower bound on the total area of the footprints, in m², with the problem that it was proved for.
    bound: Option<(Arc<Snapshot>, f64)>,
    reach: Reach,
    /// The free places that are known to be cut off from every drone that plans can use.
    pockets: Vec<Pocket>,
    planners: Planners,
    search_pace: SearchPace,
    refine_pace: RefinePace,
    seed: u64,
    activity: Activity,
}

impl Planning {
    pub fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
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
            self.planners.refine.cancel.cancel();
        }
    }

    /// Marks the plan as outdated if the places that targets must keep clear of have changed. Those places include the
    /// positions of drones that the plan does not use, and such a drone can still move, for example under its pilot.
    pub fn note_keep_out(&mut self, drones: &[Drone]) {
        let Some(snapshot) = &self.snapshot else { return };
        let planned = snapshot.problem.keep_out.iter().copied();
        if !planned.eq(drones.iter().flat_map(Drone::keep_out)) {
            self.note(Change::Motion);
        }
    }

    /// Marks the plan as outdated because the settings, or the set of drones that plans can use, have changed.
    pub fn note_limits(&mut self) {
        self.pockets.clear();
        self.renew_limits();
    }

    fn renew_limits(&mut self) {
        self.snapshot = None;
        self.outdated = true;
        self.version.limits += 1;
        self.planners.refine.cancel.cancel();
    }

    pub fn reassign(&mut self) {
        self.reassign = true;
        self.outdated = true;
    }

    /// Cancels the running jobs of both background solvers, and makes new jobs due. Their results replace the present
    /// plan if they are better at all, even by less than `replan.min_gain`.
    pub fn start_afresh(&mut self) {
        for planner in [&mut self.planners.search, &mut self.planners.refine] {
            planner.afresh = true;
            planner.cancel.cancel();
        }
    }

    pub fn poll_job(&mut self, situation: &Situation) -> Option<Job> {
        [Planner::Follow, Planner::Search, Planner::Refine]
            .into_iter()
            .find_map(|planner| self.poll_planner(planner, situation))
    }

    fn poll_planner(&mut self, planner: Planner, situation: &Situation) -> Option<Job> {
        let state = self.planners.get_mut(planner);
        if state.busy || situation.now < state.not_before {
            return None;
        }
        let kind = match planner {
            Planner::Follow => self.follow(situation)?,
            Planner::Search => self.search(situation)?,
            Planner::Refine => self.refine(situation)?,
        };
        self.planners.get_mut(planner).busy = true;
        Some(Job { planner, kind })
    }

    fn snapshot(&mut self, situation: &Situation) -> Arc<Snapshot> {
        self.snapshot.get_or_insert_with(|| Arc::new(Snapshot::new(situation, self.version, &self.pockets))).clone()
    }

    fn follow(&mut self, situation: &Situation) -> Option<JobKind> {
        // The very first plan waits until the first background search has proposed an arrangement or has failed.
        let awaits_search = self.plan.is_none() && self.proposals.is_empty() && self.activity.failures == 0;
        if !self.outdated || awaits_search {
            return None;
        }
        self.outdated = false;
        let snapshot = self.snapshot(situation);
        Some(JobKind::Follow(Box::new(Follow {
            lower_bound: self.bound.as_ref().and_then(|(earlier, bound)| snapshot.carry_bound(earlier, *bound)),
            snapshot,
            config: situation.config.clone(),
            drones: situation.drones.to_vec(),
            previous: self.plan.clone(),
            proposals: std::mem::take(&mut self.proposals),
            reach: self.reach.clone(),
            reassign: std::mem::take(&mut self.reassign),
        })))
    }

    /// The farthest that any of the plan's assets is from its position in the last job of `planner`, in radii of a
    /// typical footprint. The result is infinite if there is no plan or no such job, or if more than the assets'
    /// positions has changed.
    fn drift_since(&self, planner: &PlannerState) -> f64 {
        let (Some(plan), Some(earlier)) = (&self.plan, &planner.snapshot) else { return f64::INFINITY };
        plan.snapshot.drift(earlier) / plan.typical_radius().max(LEAST_RADIUS)
    }

    fn search(&mut self, situation: &Situation) -> Option<JobKind> {
        let Situation { now, config, .. } = *situation;
        let Some(snapshot) = self.snapshot_to_search(situation) else {
            self.planners.search.not_before = now + SEARCH_POLL;
            return None;
        };
        let state = &mut self.planners.search;
        state.not_before = now + PAUSE;
        if state.afresh || self.plan.is_none() {
            self.search_pace.reset();
        }
        let seconds = config.replan_time_limit * self.search_pace.begin();
        let mut options = Options::default();
        options.method = Method::Fast;
        options.inertia = self.inertia(situation);
        Some(self.solve(Planner::Search, snapshot, options, seconds))
    }

    /// The problem that the quick background solver (the method `fast`) should solve next, or `None` if no run is due.
    fn snapshot_to_search(&mut self, situation: &Situation) -> Option<Arc<Snapshot>> {
        let state = &self.planners.search;
        match &self.plan {
            Some(plan) if state.afresh || self.drift_since(state) > DRIFT_TO_SEARCH => {
                Some(Arc::new(plan.snapshot.later(flight_cost::search_ahead(plan))))
            }
            None if state.snapshot.is_none() => Some(self.snapshot(situation)),
            _ => None,
        }
    }

    /// What the solver needs in order to charge for flying away from the drones' present footprints, so that it prefers
    /// new footprints near them. Returns `None` if there is no plan yet, or if the assets move so slowly that the cost
    /// of the flight is ignored.
    fn inertia(&self, situation: &Situation) -> Option<Inertia> {
        let Situation { config, drones, .. } = *situation;
        let plan = self.plan.as_ref()?;
        let weight = Some(flight_cost::weight(plan, config)).filter(|&weight| weight > 0.0)?;
        let placed = plan.targets.iter().filter(|target| target.state.is_flying());
        let footprints = placed.filter_map(|target| flight_cost::departure_footprint(&drones[target.drone], config));
        let departures =
            footprints.map(|footprint| flight_cost::departure(footprint, &plan.snapshot.problem)).collect();
        Some(Inertia { departures, agility: flight_cost::agility(config), weight })
    }

    fn refine(&mut self, situation: &Situation) -> Option<JobKind> {
        let Situation { now, config, .. } = *situation;
        let plan = self.plan.as_ref()?;
        let is_settled = plan.snapshot.version == self.version && now - self.version_since >= SETTLING_TIME;
        if !config.refine || !is_settled || self.planners.search.afresh {
            return None;
        }
        let seconds = if self.planners.refine.afresh {
            Some(self.refine_pace.begin_full(config.refine_time_limit))
        } else {
            let change = self.change_since_refinement();
            self.refine_pace.begin(now, self.planners.refine.ended, change, config.refine_time_limit)
        };
        let Some(seconds) = seconds else {
            self.planners.refine.not_before = now + PAUSE;
            return None;
        };
        self.activity.refining = true;
        let snapshot = plan.snapshot.with_headroom(&plan.plan.disks);
        let mut options = Options::default();
        options.method = Method::Best;
        options.alpha = config.refine_alpha;
        Some(self.solve(Planner::Refine, snapshot, options, seconds))
    }

    fn change_since_refinement(&self) -> SceneChange {
        match self.drift_since(&self.planners.refine) {
            f64::INFINITY => SceneChange::New,
            drift if drift > DRIFT_TO_REFINE => SceneChange::Moved,
            _ => SceneChange::Still,
        }
    }

    fn solve(&mut self, planner: Planner, snapshot: Arc<Snapshot>, mut options: Options, seconds: f64) -> JobKind {
        let state = self.planners.get_mut(planner);
        let any_gain = std::mem::take(&mut state.afresh);
        let warm = self.plan.as_ref().filter(|_| !any_gain || planner == Planner::Refine);
        state.snapshot = Some(snapshot.clone());
        state.cancel = options.cancel.clone();
        self.seed = self.seed.wrapping_add(1);
        options.time_limit = Some(Duration::from_secs_f64(seconds));
        options.seed = self.seed;
        options.warm_start = warm.map(|plan| plan.plan.disks.clone()).unwrap_or_default();
        JobKind::Solve { snapshot, options, any_gain }
    }

    pub fn handle_outcome(&mut self, now: f64, outcome: JobOutcome) {
        let JobOutcome { planner, last, result } = outcome;
        let state = self.planners.get_mut(planner);
        state.busy = !last;
        state.ended = Some(now);
        if planner == Planner::Refine {
            self.activity.refining = state.busy;
        }
        if result.as_ref().is_ok_and(JobOutput::has_disproved_bound) {
            self.bound = None;
            self.activity.disproved_bounds += 1;
        }
        match result {
            Ok(JobOutput::Plan { plan, rearranged }) => self.adopt(now, plan, rearranged),
            Ok(JobOutput::Proposal { proposal, lower_bound, .. }) => self.propose(planner, proposal, lower_bound),
            Err(failure) => self.note_failure(now, planner, &failure),
        }
    }

    fn propose(&mut self, planner: Planner, proposal: Proposal, lower_bound: Option<f64>) {
        let is_stale = proposal.snapshot.version.limits != self.version.limits;
        if is_stale && self.plan.is_some() {
            return;
        }
        if planner == Planner::Refine
            && let Some(bound) = lower_bound
        {
            self.bound = Some((proposal.snapshot.clone(), bound));
        }
        self.proposals.retain(|waiting| waiting.method != proposal.method);
        self.proposals.push(proposal);
        self.outdated = true;
    }

    fn note_failure(&mut self, now: f64, planner: Planner, failure: &str) {
        // A failed `Follow` or `Search` job is tried again after a pause. A `Refine` job only improves a plan that
        // already exists, so a failed one is not retried. The next one starts at its usual time.
        if planner != Planner::Refine {
            let state = self.planners.get_mut(planner);
            state.not_before = now + PAUSE;
            state.snapshot = None;
            self.outdated = true;
        }
        self.activity.failures += 1;
        self.activity.last_failure = format!("{planner:?} {failure}");
    }

    fn adopt(&mut self, now: f64, plan: FleetPlan, rearranged: bool) {
        if plan.snapshot.version.limits != self.version.limits {
            // The settings or the usable drones have changed since this plan was begun, so it is dropped. The problem
            // of the last background search is forgotten too, because otherwise no new search would start while the
            // fleet has no plan.
            self.planners.search.snapshot = None;
            return;
        }
        if self.plan.as_ref().is_none_or(|former| former.snapshot.version != plan.snapshot.version) {
            self.version_since = now;
        }
        if rearranged {
            if plan.method == Method::Best {
                self.refine_pace.note_gain();
            } else {
                self.search_pace.reset();
            }
            self.activity.rearrangements += 1;
        }
        if !plan.pockets.is_empty() && self.pockets.len() < MOST_POCKETS {
            self.pockets.extend(&plan.pockets);
            self.renew_limits();
        }
        self.plan = Some(Arc::new(plan));
        if self.drift_since(&self.planners.refine) > DRIFT_TO_CANCEL {
            self.planners.refine.cancel.cancel();
        }
    }
}
