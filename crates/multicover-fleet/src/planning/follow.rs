//! The follow job, which makes the next plan from the previous one.
//!
//! Usually each footprint is only moved and resized to fit its assets' new positions. The drones change to a different
//! arrangement if a background solver has proposed one that gains enough to be worth the flight.

use std::sync::Arc;

use multicover_solve::geometry::Disk;
use multicover_solve::{Asset, Error, Method, Plan, refit, shortfall_penalty};

use super::assignment::assign;
use super::fleet_plan::{FleetPlan, Target, TargetState};
use super::reach::{Pocket, Reach};
use super::snapshot::Snapshot;
use super::{flight_cost, parking};
use crate::config::Config;
use crate::drone::Drone;
use crate::estimation::Link;
use crate::supervisor::Task;

/// A plan counts as smaller than another only if it saves more than this share of the area. A smaller saving is only
/// rounding.
const LEAST_GAIN: f64 = 1e-6;

/// An arrangement of footprints that a background solver found for an earlier state of the assets, and that may replace
/// the present plan.
#[derive(Clone)]
pub(crate) struct Proposal {
    pub snapshot: Arc<Snapshot>,
    pub disks: Vec<Disk>,
    pub method: Method,
    /// Whether the proposal replaces the present plan even if it is only slightly better. If false, a proposal that
    /// only saves area must save more than the flight to the new targets costs. It must also save the share
    /// `replan.min_gain`, unless it competes with another proposal that has just been chosen. Neither condition applies
    /// while a usable drone has no setpoint.
    pub any_gain: bool,
}

pub(crate) struct Follow {
    pub snapshot: Arc<Snapshot>,
    pub config: Config,
    pub drones: Vec<Drone>,
    pub previous: Option<Arc<FleetPlan>>,
    pub proposals: Vec<Proposal>,
    /// Whether to decide anew which drone takes which footprint, because other drones block a drone's way to its
    /// target.
    pub reassign: bool,
    pub lower_bound: Option<f64>,
    pub reach: Reach,
}

/// For each drone that the plan can use, in the order of [`Snapshot::drones`]: whether it covers assets or is idle, and
/// its planned footprint. An entry is `None` if the other drones leave no room for that drone.
type Placement = Vec<Option<(TargetState, Disk)>>;

/// The best arrangement of the drones among those compared so far: the previous plan adjusted to the assets' new
/// positions, and the background solvers' proposals.
struct Choice {
    plan: Plan,
    /// The footprint that each drone gets. `None` if the arena has no room for the drones that have no assets to cover.
    placement: Option<Placement>,
    method: Method,
    /// Whether the arrangement was proposed by a background solver. If false, it is the previous plan, adjusted to the
    /// assets' new positions.
    is_proposed: bool,
}

impl Follow {
    /// Returns the next plan, and whether that plan adopts a background solver's proposal in place of the previous
    /// arrangement of the drones.
    pub fn run(&self) -> Result<(FleetPlan, bool), Error> {
        let mut choice = self.refit_present()?;
        for proposal in &self.proposals {
            self.consider(proposal, &mut choice)?;
        }
        let placement = choice.placement.unwrap_or_else(|| self.place_on_grid());
        let disks = placement.iter().flatten().map(|&(_, disk)| disk).collect();
        let plan = Plan::new(&self.snapshot.problem, disks, self.lower_bound)?;
        let targets = self.targets(&placement);
        let rearranged = choice.is_proposed && self.previous.is_some();
        let blocked = if plan.uncovered.is_empty() { Vec::new() } else { self.snapshot.blocked_assets() };
        let pockets = self.find_pockets(&placement);
        Ok((
            FleetPlan { snapshot: self.snapshot.clone(), targets, plan, blocked, pockets, method: choice.method },
            rearranged,
        ))
    }

    fn refit_present(&self) -> Result<Choice, Error> {
        let present = self.present_disks();
        let (slots, plan) = refit(&self.snapshot.problem, &present)?;
        // `refit` may give a new footprint to any drone that has none, however far away that drone is. Assigning all
        // footprints anew gives the new one to a drone nearby.
        let has_new_disk = slots.iter().zip(&present).any(|(now, before)| now.is_some() && before.is_none());
        let slots = if has_new_disk || self.reassign { self.assign(&plan.disks) } else { slots };
        let method = match &self.previous {
            Some(previous) => self.credit(previous.method, &previous.snapshot),
            None => Method::Fast,
        };
        Ok(Choice { plan, placement: self.place(slots), method, is_proposed: false })
    }

    /// Replaces `choice`, the best arrangement so far, by a solver's `proposal`, if the proposal is so much better that
    /// flying the drones to it is worthwhile.
    fn consider(&self, proposal: &Proposal, choice: &mut Choice) -> Result<(), Error> {
        let slots: Vec<_> = proposal.disks.iter().copied().map(Some).collect();
        let (_, plan) = refit(&self.snapshot.problem, &slots)?;
        let method = self.credit(proposal.method, &proposal.snapshot);
        let any_gain = proposal.any_gain || choice.is_proposed || self.footprints().is_none();
        let min_gain = if any_gain { 0.0 } else { self.config.min_gain };
        let is_better = self.is_better(&plan, &choice.plan, min_gain);
        if is_better && (proposal.any_gain || self.pays(&plan, &choice.plan)) {
            let placement = self.place(self.assign(&plan.disks));
            if placement.is_some() {
                *choice = Choice { plan, placement, method, is_proposed: true };
            }
        } else if method == Method::Best && self.is_tie(&plan, &choice.plan) {
            // The method `best` proposed an arrangement that is exactly as good as the chosen one. The drones keep the
            // chosen one, but it is reported as a result of `best`.
            choice.method = Method::Best;
        }
        Ok(())
    }

    /// The solver method to report for footprints that `method` chose for the earlier problem `chosen_for`. If more
    /// than the assets' positions has changed since then, the footprints have been repaired by `refit`, and so are
    /// reported as a result of the method `fast`.
    fn credit(&self, method: Method, chosen_for: &Snapshot) -> Method {
        if chosen_for.version == self.snapshot.version { method } else { Method::Fast }
    }

    /// Gives `disks` to the drones, by the lengths of their ways around the boxes.
    fn assign(&self, disks: &[Disk]) -> Vec<Option<Disk>> {
        if self.config.room.obstacles().is_empty() {
            return self.assign_by(disks, |_, _| Some(0.0));
        }
        self.assign_by(disks, |slot, disk| {
            self.reach.detour(&self.drones[self.snapshot.drones[slot]], disk, &self.config)
        })
    }

    fn assign_by(&self, disks: &[Disk], detour: impl Fn(usize, &Disk) -> Option<f64>) -> Vec<Option<Disk>> {
        let Config { horizontal_speed, vertical_speed, slope, .. } = self.config;
        // Usually the assignment should minimise flight time, so a change of radius is weighted by how long the climb
        // takes. When a drone's way is blocked by other drones, only horizontal distance counts, because such an
        // assignment avoids crossing paths.
        let weight = if self.reassign { 0.0 } else { (horizontal_speed / (vertical_speed * slope)).min(1.0) };
        assign(
            self.snapshot.drones.len(),
            self.footprints().as_deref(),
            disks,
            self.config.min_radius(),
            weight,
            detour,
        )
    }

    /// The pockets in which `placement` has put a footprint. They are looked for only after a drone has found no way.
    fn find_pockets(&self, placement: &Placement) -> Vec<Pocket> {
        if !self.reassign || self.config.room.obstacles().is_empty() {
            return Vec::new();
        }
        let drones: Vec<&Drone> = self.snapshot.drones.iter().map(|&drone| &self.drones[drone]).collect();
        let placed = drones.iter().zip(placement).filter_map(|(drone, place)| Some((drone, (*place)?.1)));
        let cut_off = placed.filter(|(drone, disk)| self.reach.detour(drone, disk, &self.config).is_none());
        cut_off.filter_map(|(_, disk)| self.reach.pocket_around(&disk, &drones, &self.config)).collect()
    }

    /// Gives each drone its footprint from `slots`, and finds a place to hover for each drone that has none. Returns
    /// `None` if the arena has no room for those idle drones.
    fn place(&self, slots: Vec<Option<Disk>>) -> Option<Placement> {
        let home = |&drone: &usize| {
            let parked = self.previous_target(drone).filter(|target| target.state == TargetState::Idle);
            parked.map(|target| target.disk.centre()).or(self.footprint(drone).map(|disk| disk.centre()))
        };
        let homes: Vec<_> = self.snapshot.drones.iter().map(home).collect();
        let disks = parking::park(&self.snapshot.problem, &slots, &homes)?;
        // The drone whose way is blocked may be an idle one that is flying to its hovering place. So the hovering
        // places are included when the drones are assigned anew.
        let disks = if self.reassign { self.assign(&disks) } else { disks.into_iter().map(Some).collect() };
        let state = |disk: Disk| if slots.contains(&Some(disk)) { TargetState::Active } else { TargetState::Idle };
        Some(disks.into_iter().map(|disk| disk.map(|disk| (state(disk), disk))).collect())
    }

    fn place_on_grid(&self) -> Placement {
        let slots = parking::grid(&self.snapshot.problem, self.footprints().as_deref());
        slots.into_iter().map(|disk| disk.map(|disk| (TargetState::Active, disk))).collect()
    }

    /// For each drone that the plan can use, the footprint from which it would set out for a new target. Returns `None`
    /// if any of those drones has no setpoint yet.
    fn footprints(&self) -> Option<Vec<Disk>> {
        self.snapshot.drones.iter().map(|&drone| self.footprint(drone)).collect()
    }

    fn footprint(&self, drone: usize) -> Option<Disk> {
        flight_cost::departure_footprint(&self.drones[drone], &self.config)
    }

    fn previous_target(&self, drone: usize) -> Option<&Target> {
        self.previous.as_ref()?.target(drone).filter(|target| target.state.is_flying())
    }

    /// For each usable drone, the footprint that the next plan starts from: its target in the previous plan, or `None`
    /// if it was idle. A drone that the previous plan did not use contributes its present footprint, so that the fleet
    /// carries on after a restart of the node or a gap in a drone's poses.
    fn present_disks(&self) -> Vec<Option<Disk>> {
        let disk = |&drone: &usize| match self.previous_target(drone) {
            Some(target) => (target.state == TargetState::Active).then_some(target.disk),
            None => self.footprint(drone),
        };
        self.snapshot.drones.iter().map(disk).collect()
    }

    fn penalty(&self, plan: &Plan) -> u64 {
        let kappa = |asset: usize| self.snapshot.problem.assets[asset].kappa;
        plan.uncovered.iter().map(|short| shortfall_penalty(kappa(short.asset), short.missing)).sum()
    }

    /// Whether `new` meets the demand better than `old`, or meets it equally well and saves more than the share
    /// `min_gain` of the area.
    fn is_better(&self, new: &Plan, old: &Plan, min_gain: f64) -> bool {
        (self.penalty(new), new.area) < (self.penalty(old), old.area * (1.0 - min_gain.max(LEAST_GAIN)))
    }

    fn is_tie(&self, a: &Plan, b: &Plan) -> bool {
        !self.is_better(a, b, 0.0) && !self.is_better(b, a, 0.0)
    }

    /// Whether `new` is still better than `old` when the cost of flying to each of the two plans is added to its area.
    fn pays(&self, new: &Plan, old: &Plan) -> bool {
        let Some((previous, footprints)) = self.previous.as_ref().zip(self.footprints()) else { return true };
        let weight = flight_cost::weight(previous, &self.config);
        if weight == 0.0 {
            return true;
        }
        let departures: Vec<_> =
            footprints.iter().map(|&it| flight_cost::departure(it, &self.snapshot.problem)).collect();
        let assigned = |plan: &Plan| self.assign_by(&plan.disks, |_, _| Some(0.0));
        let flown = |plan: &Plan| plan.area + weight * flight_cost::total(&departures, &assigned(plan), &self.config);
        (self.penalty(new), flown(new)) < (self.penalty(old), flown(old))
    }

    fn targets(&self, placement: &Placement) -> Vec<Target> {
        let target = |(drone, known): (usize, &Drone)| {
            let slot = self.snapshot.drones.binary_search(&drone).ok();
            match slot.and_then(|slot| placement[slot]) {
                Some((state, disk)) => Some(self.placed_target(drone, state, disk)),
                None => unplaced_target(drone, known),
            }
        };
        self.drones.iter().enumerate().filter_map(target).collect()
    }

    fn placed_target(&self, drone: usize, state: TargetState, disk: Disk) -> Target {
        let problem = &self.snapshot.problem;
        let is_served = |asset: &Asset| problem.is_served(&disk, asset.position()) && asset.kappa > 0;
        let served = problem.assets.iter().zip(0..).filter(|(asset, _)| is_served(asset));
        let assets = served.map(|(_, index)| index).collect();
        Target { drone, state, disk, z: self.config.height_for(disk.radius), assets }
    }
}

/// The plan's entry for a drone that the plan gives no footprint: where the drone is, and why it is not used. Returns
/// `None` if the drone's position has never been known.
fn unplaced_target(drone: usize, known: &Drone) -> Option<Target> {
    let at = known.location()?;
    let state = match (known.link(), known.task()) {
        (Link::Silent, _) => TargetState::Silent,
        (Link::Refused(_), _) | (_, Task::Hover | Task::Climb | Task::Cover) => TargetState::Stuck,
        _ => TargetState::OffDuty,
    };
    Some(Target { drone, state, disk: Disk::at(at.xy(), 0.0), z: at.z, assets: Vec::new() })
}
