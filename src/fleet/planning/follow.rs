//! The step from one plan to the next: the disks follow their assets, unless a proposal is worth a rearrangement.

use std::sync::Arc;

use super::assignment::assign;
use super::fleet_plan::{FleetPlan, State, Target};
use super::snapshot::Snapshot;
use crate::error::Error;
use crate::fleet::config::Config;
use crate::fleet::drone::Drone;
use crate::geometry::clearance::Clearance;
use crate::geometry::{Disk, Point};
use crate::plan::{Plan, shortfall_penalty};
use crate::solve::{Method, refit};
use crate::verify::covers;

/// Disks that a solver found for some earlier snapshot.
#[derive(Clone)]
pub(crate) struct Proposal {
    pub disks: Vec<Disk>,
    pub method: Method,
    /// Whether it need not save `min_gain`.
    pub any_gain: bool,
}

pub(crate) struct Follow {
    pub snapshot: Arc<Snapshot>,
    pub config: Config,
    pub(in crate::fleet) drones: Vec<Drone>,
    pub previous: Option<Arc<FleetPlan>>,
    pub proposals: Vec<Proposal>,
    /// Whether to deal out the disks anew, because a drone is blocked.
    pub reassign: bool,
    pub lower_bound: Option<f64>,
}

impl Follow {
    /// The next plan, and whether it is a rearrangement.
    pub fn run(&self) -> Result<(FleetPlan, bool), Error> {
        let problem = &self.snapshot.problem;
        let (mut slots, mut plan) = refit(problem, &self.present_disks())?;
        let mut method = self.previous.as_ref().map_or(Method::Fast, |previous| previous.method);
        let mut rearranged = false;
        for proposal in &self.proposals {
            let (_, refitted) = refit(problem, &proposal.disks.iter().copied().map(Some).collect::<Vec<_>>())?;
            let any_gain = proposal.any_gain || rearranged || self.footprints().is_none();
            if self.is_better(&refitted, &plan, if any_gain { 0.0 } else { self.config.min_gain }) {
                (plan, method, rearranged) = (refitted, proposal.method, true);
            } else if !self.is_better(&plan, &refitted, 0.0) && !self.is_better(&refitted, &plan, 0.0) {
                // The solver ended where the fleet already is.
                method = if proposal.method == Method::Best { Method::Best } else { method };
            }
        }
        if rearranged || self.reassign {
            // Time is what counts, except for a blocked drone: it needs the order that avoids crossing paths.
            let weight = self.config.horizontal_speed / (self.config.vertical_speed * self.config.slope);
            slots = match self.footprints() {
                Some(footprints) => assign(
                    &footprints,
                    &plan.disks,
                    problem.min_radius,
                    if self.reassign { 0.0 } else { weight.min(1.0) },
                ),
                None => (0..slots.len()).map(|slot| plan.disks.get(slot).copied()).collect(),
            };
        }
        let targets = self.targets(&slots);
        // An idle drone may happen to cover an asset, so it is part of what is verified, wherever it found room.
        let flying = targets.iter().filter(|target| target.state != State::Silent).map(|target| target.disk);
        let plan = Plan::new(problem, flying.collect(), self.lower_bound)
            .or_else(|_| Plan::new(problem, plan.disks, self.lower_bound))?;
        Ok((
            FleetPlan { snapshot: self.snapshot.clone(), targets, plan, method },
            rearranged && self.previous.is_some(),
        ))
    }

    /// Under the setpoints of the drones on hand. `None` if they have none yet.
    fn footprints(&self) -> Option<Vec<Disk>> {
        self.snapshot.drones.iter().map(|&drone| Some(self.config.footprint(self.drones[drone].setpoint?))).collect()
    }

    fn previous_target(&self, drone: usize) -> Option<&Target> {
        self.previous.as_ref()?.target(drone).filter(|target| target.state != State::Silent)
    }

    /// A drone that has just joined brings the footprint that it has, so a restarted node carries on as it was.
    fn present_disks(&self) -> Vec<Option<Disk>> {
        let disk = |&drone: &usize| match self.previous_target(drone) {
            Some(target) => (target.state == State::Active).then_some(target.disk),
            None => self.drones[drone].setpoint.filter(|_| self.previous.is_none()).map(|at| self.config.footprint(at)),
        };
        self.snapshot.drones.iter().map(disk).collect()
    }

    fn is_better(&self, new: &Plan, old: &Plan, min_gain: f64) -> bool {
        let penalty = |plan: &Plan| {
            let kappa = |asset: usize| self.snapshot.problem.assets[asset].kappa;
            plan.uncovered.iter().map(|short| shortfall_penalty(kappa(short.asset), short.missing)).sum::<u64>()
        };
        (penalty(new), new.area) < (penalty(old), old.area * (1.0 - min_gain.max(1e-6)))
    }

    fn targets(&self, slots: &[Option<Disk>]) -> Vec<Target> {
        let problem = &self.snapshot.problem;
        let mut taken: Vec<Point> =
            slots.iter().flatten().map(Disk::centre).chain(problem.keep_out.iter().copied()).collect();
        let mut targets = Vec::new();
        for (&drone, slot) in self.snapshot.drones.iter().zip(slots) {
            let disk = slot.unwrap_or_else(|| {
                let parked = self
                    .previous_target(drone)
                    .filter(|target| target.state == State::Idle)
                    .map(|target| target.disk.centre());
                let here = parked.or(self.drones[drone].setpoint.map(|at| at.xy())).or(taken.first().copied());
                let clearance = Clearance { others: &taken, separation: problem.separation, fence: problem.fence };
                let here = problem.fence.clamp(here.unwrap_or_default());
                let centre = clearance.nearest(here).unwrap_or(here);
                taken.push(centre);
                Disk::at(centre, problem.min_radius)
            });
            let inside = problem
                .assets
                .iter()
                .zip(0..)
                .filter(|(asset, _)| covers(&disk, asset.position(), problem.margin) && asset.kappa > 0);
            let state = if slot.is_some() { State::Active } else { State::Idle };
            let z = self.config.height_for(disk.radius);
            targets.push(Target { drone, state, disk, z, assets: inside.map(|(_, index)| index).collect() });
        }
        for (drone, state) in self.drones.iter().enumerate() {
            if let Some(pose) = state.pose.filter(|_| state.silent) {
                targets.push(Target {
                    drone,
                    state: State::Silent,
                    disk: Disk::at(pose.xy(), 0.0),
                    z: pose.z,
                    assets: Vec::new(),
                });
            }
        }
        targets.sort_by_key(|target| target.drone);
        targets
    }
}
