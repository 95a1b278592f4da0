//! A plan whose footprints have been assigned to particular drones, so that each drone has a target.

use std::sync::Arc;

use multicover_solve::geometry::Disk;
use multicover_solve::{Method, Plan};

use super::reach::Pocket;
use super::snapshot::Snapshot;

/// What a plan does with a drone. The values are those of `msg/Target.msg`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TargetState {
    /// The drone covers assets.
    Active,
    /// The drone is not needed, and hovers at the lowest altitude.
    Idle,
    /// The drone has stopped sending poses.
    Silent,
    /// The drone sends poses, but cannot be flown to a target.
    Stuck,
    /// The drone is waiting on the ground, is on its way to land, or belongs to its pilot.
    OffDuty,
}

impl TargetState {
    pub(crate) fn is_flying(self) -> bool {
        matches!(self, Self::Active | Self::Idle)
    }
}

#[derive(Clone, Debug)]
pub struct Target {
    pub drone: usize,
    pub state: TargetState,
    /// The footprint that the drone should have. If the plan cannot use the drone, this is a disk of radius 0 at the
    /// drone's last known position.
    pub disk: Disk,
    pub z: f64,
    /// The assets that this target covers, as ascending indices into the assets of the plan's `snapshot`.
    pub assets: Vec<u32>,
}

pub struct FleetPlan {
    pub snapshot: Arc<Snapshot>,
    /// A target for each drone that the plan places or whose position is known, sorted by the drone's index.
    pub targets: Vec<Target>,
    pub plan: Plan,
    /// The index of each asset that boxes keep every drone from covering, with the index of one of those boxes.
    pub blocked: Vec<(usize, usize)>,
    /// The pockets in which this plan has put footprints, and which later plans must avoid.
    pub(super) pockets: Vec<Pocket>,
    /// The method that is reported as having found this arrangement of the drones. Adopting a solver's proposal sets it
    /// to that solver's method. It also becomes `best` if `best` proposes an arrangement that is exactly as good. It
    /// becomes `fast` when the set of assets, their κ, the settings or the usable drones change, but not when the
    /// assets only move.
    pub method: Method,
}

impl FleetPlan {
    pub fn target(&self, drone: usize) -> Option<&Target> {
        self.targets.binary_search_by_key(&drone, |target| target.drone).ok().map(|index| &self.targets[index])
    }

    /// For each asset, the number of targets that cover it, counted up to the asset's κ.
    pub(crate) fn covers(&self) -> Vec<u8> {
        let assets = &self.snapshot.problem.assets;
        let mut covers = vec![0_u8; assets.len()];
        for &asset in self.targets.iter().flat_map(|target| &target.assets) {
            let asset = asset as usize;
            covers[asset] = assets[asset].kappa.min(covers[asset] + 1);
        }
        covers
    }

    /// The radius that every footprint would have if the plan's area were shared equally among its drones.
    pub(super) fn typical_radius(&self) -> f64 {
        (self.plan.area / std::f64::consts::PI / self.snapshot.drones.len().max(1) as f64).sqrt()
    }

    /// The sorted ids of the assets whose demand the plan does not meet, each with the number of drones that it lacks.
    pub fn unmet(&self) -> impl Iterator<Item = (&str, u8)> {
        let mut unmet: Vec<_> =
            self.plan.uncovered.iter().map(|short| (&*self.snapshot.ids[short.asset], short.missing)).collect();
        unmet.sort_unstable();
        unmet.into_iter()
    }
}
