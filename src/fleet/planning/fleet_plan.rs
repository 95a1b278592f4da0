//! A plan with a drone's name on each disk.

use std::sync::Arc;

use super::snapshot::Snapshot;
use crate::geometry::Disk;
use crate::plan::Plan;
use crate::solve::Method;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Active,
    Idle,
    Silent,
    /// It reports, but cannot be flown anywhere.
    Stuck,
    /// It stands by, is on its way home, or belongs to its pilot.
    OffDuty,
}

impl State {
    pub fn is_flying(self) -> bool {
        matches!(self, Self::Active | Self::Idle)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub drone: usize,
    pub state: State,
    /// For a drone that is not flying, where it was last seen, with radius 0.
    pub disk: Disk,
    pub z: f64,
    /// The assets in the disk, as indices into the snapshot.
    pub assets: Vec<u32>,
}

pub(crate) struct FleetPlan {
    pub snapshot: Arc<Snapshot>,
    /// One for each drone that has joined, in the drones' order.
    pub targets: Vec<Target>,
    pub plan: Plan,
    /// What chose the arrangement. It outlasts motion, but not a change of demand or limits.
    pub method: Method,
}

impl FleetPlan {
    pub fn target(&self, drone: usize) -> Option<&Target> {
        self.targets.binary_search_by_key(&drone, |target| target.drone).ok().map(|index| &self.targets[index])
    }

    /// For each asset, how much of its demand the targets meet.
    pub(in crate::fleet) fn covers(&self) -> Vec<u8> {
        let assets = &self.snapshot.problem.assets;
        let mut covers = vec![0_u8; assets.len()];
        for &asset in self.targets.iter().flat_map(|target| &target.assets) {
            let asset = asset as usize;
            covers[asset] = assets[asset].kappa.min(covers[asset] + 1);
        }
        covers
    }

    /// The radius of a footprint of mean area.
    pub(super) fn typical_radius(&self) -> f64 {
        (self.plan.area / std::f64::consts::PI / self.snapshot.drones.len().max(1) as f64).sqrt()
    }

    /// The ids of the assets short of cover, in order, with how many drones each lacks.
    pub fn unmet(&self) -> impl Iterator<Item = (&str, u8)> {
        let mut unmet: Vec<_> =
            self.plan.uncovered.iter().map(|short| (&*self.snapshot.ids[short.asset], short.missing)).collect();
        unmet.sort_unstable();
        unmet.into_iter()
    }
}
