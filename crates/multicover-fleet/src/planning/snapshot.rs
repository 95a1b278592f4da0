//! A snapshot is the covering problem as it stood at one moment. Jobs work on snapshots while the fleet moves on.

use std::f64::consts::PI;
use std::sync::Arc;

use multicover_solve::geometry::{Disk, Rect, distance};
use multicover_solve::{Asset, Problem, blocked_assets};

use super::reach::Pocket;
use crate::config::Config;
use crate::drone::Drone;
use crate::tracking::{Assets, Estimate, Hiding};

/// The background solver (the method `best`) is allowed footprints of this many times the largest radius that a drone
/// can have, unless a footprint of the present plan is already near that radius. That keeps the solver's lower bound on
/// the area usable after the assets have moved a little. [`Snapshot::carry_bound`] grows each footprint by the distance
/// moved, and its argument holds only if the solver was allowed the grown footprints.
const HEADROOM: f64 = 1.1;
/// The thorough background solver (the method `best`) is usually allowed slightly wider footprints than a drone can
/// have, by the factor `HEADROOM`. If a footprint of the plan has at least this share of the largest real radius, the
/// solver gets the real limit instead, because it might otherwise propose footprints that no drone can have.
const NEAR_LARGEST: f64 = 0.9;

/// The state of the fleet that planning reads.
pub(crate) struct Situation<'a> {
    pub now: f64,
    pub config: &'a Config,
    pub assets: &'a Assets,
    pub drones: &'a [Drone],
}

/// Counts the changes of the covering problem, other than motion. Two problems of the same version have the same
/// assets, in the same order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Version {
    /// How many times the settings, or the drones that plans can use, have changed.
    pub limits: u64,
    /// How many times an asset has come or gone, or its κ has changed.
    pub demand: u64,
}

#[derive(Clone)]
pub struct Snapshot {
    /// The problem to solve. Its assets are at their predicted positions, for the time at which the drones will have
    /// responded to the resulting plan.
    pub problem: Problem,
    pub(crate) time: f64,
    /// The position and the velocity of each of the problem's assets, at `time`.
    pub(crate) estimates: Vec<Estimate>,
    pub ids: Vec<Arc<str>>,
    /// The assets that drones hide from the tracking cameras: the index of each such asset, and the area in which it
    /// can be.
    pub(crate) hidings: Vec<(u32, Hiding)>,
    /// The indices of the drones that the plan can use, in ascending order.
    pub(super) drones: Vec<usize>,
    pub(super) version: Version,
    /// The rectangle that no asset's predicted position leaves.
    asset_area: Rect,
    /// For each of the problem's obstacles, the index of the room's box that is to blame for it.
    culprits: Vec<usize>,
}

impl Snapshot {
    pub(super) fn new(situation: &Situation, version: Version, pockets: &[Pocket]) -> Self {
        let Situation { now, config, assets: tracked, drones } = *situation;
        // The assets are predicted for the time at which the drones respond to this plan. The plan takes effect on the
        // next tick, the setpoints then need `look_ahead` seconds to follow it, and the drones trail the setpoints by
        // `controller_lag`.
        let seconds_ahead = config.period() + config.look_ahead() + config.controller_lag;
        let mut ids = Vec::new();
        let mut estimates = Vec::new();
        let mut assets = Vec::new();
        let mut hidings = Vec::new();
        for asset in tracked.iter(now, config.default_kappa) {
            let ahead = config.asset_area().clamp(asset.estimate.after(seconds_ahead));
            hidings.extend(asset.hiding.map(|&hiding| (ids.len() as u32, hiding)));
            ids.push(asset.id.clone());
            estimates.push(asset.estimate);
            assets.push(Asset::new(ahead.x, ahead.y, asset.kappa));
        }
        let on_hand: Vec<usize> = (0..drones.len()).filter(|&index| drones[index].task().is_on_hand()).collect();
        let mut problem = config.problem(assets, on_hand.len());
        problem.keep_out = drones.iter().flat_map(Drone::keep_out).collect();
        let culprits = (0..problem.obstacles.len()).chain(pockets.iter().map(|pocket| pocket.barrier)).collect();
        problem.obstacles.extend(pockets.iter().map(|pocket| pocket.for_plans(config)));
        let asset_area = config.asset_area();
        Self { problem, time: now, estimates, ids, hidings, drones: on_hand, version, asset_area, culprits }
    }

    /// The index of each asset that boxes keep every drone from covering, with the index of one of those boxes.
    pub(super) fn blocked_assets(&self) -> Vec<(usize, usize)> {
        blocked_assets(&self.problem).into_iter().map(|(asset, obstacle)| (asset, self.culprits[obstacle])).collect()
    }

    /// A copy of this snapshot in which the problem's assets have moved on at their velocities for `seconds`.
    pub(super) fn later(&self, seconds: f64) -> Self {
        let mut later = self.clone();
        for (asset, estimate) in later.problem.assets.iter_mut().zip(&self.estimates) {
            let ahead = self.asset_area.clamp(asset.position() + estimate.velocity * seconds);
            *asset = Asset::new(ahead.x, ahead.y, asset.kappa);
        }
        later
    }

    pub(crate) fn mean_speed(&self) -> f64 {
        self.estimates.iter().map(|estimate| estimate.velocity.norm()).sum::<f64>() / self.estimates.len().max(1) as f64
    }

    /// The root mean square of the assets' speeds, in m/s. It weights fast assets more than the mean does, which suits
    /// estimates of how soon a plan becomes obsolete.
    pub(super) fn rms_speed(&self) -> f64 {
        let squares: f64 = self.estimates.iter().map(|estimate| estimate.velocity.norm_squared()).sum();
        (squares / self.estimates.len().max(1) as f64).sqrt()
    }

    /// This snapshot with a slightly larger limit on a footprint's radius, or unchanged if one of `disks` comes near
    /// the present limit. A lower bound on the area that is proved with the larger limit remains usable when the assets
    /// move: see [`Self::carry_bound`].
    pub(super) fn with_headroom(self: &Arc<Self>, disks: &[Disk]) -> Arc<Self> {
        let mut roomy = self.clone();
        if disks.iter().all(|disk| disk.radius < NEAR_LARGEST * self.problem.max_radius) {
            Arc::make_mut(&mut roomy).problem.max_radius *= HEADROOM;
        }
        roomy
    }

    /// In metres: the farthest that any asset has moved since `earlier`. The result is infinite if the set of assets,
    /// their κ, the settings or the usable drones have changed.
    pub(super) fn drift(&self, earlier: &Self) -> f64 {
        if self.version != earlier.version {
            return f64::INFINITY;
        }
        let pairs = self.problem.assets.iter().zip(&earlier.problem.assets);
        pairs.map(|(now, then)| distance(now.position(), then.position())).fold(0.0, f64::max)
    }

    /// Turns a lower `bound` on the area for `earlier` into a bound for this snapshot. Returns `None` if the assets
    /// have moved so far that nothing is left of the bound, or if the set of assets, their κ, the settings or the
    /// usable drones have changed.
    ///
    /// Let δ be the farthest that any asset has moved, and m the number of drones. Take any disks that cover the
    /// present positions, and grow each radius r by δ. The result covers the earlier positions, and √(Σr²) has grown by
    /// at most δ√m. So the present √(Σr²) is at least √(bound / π) − δ√m.
    ///
    /// That argument needs the grown disks to be within the earlier limit on the radius. If they might exceed it, the
    /// square root of bound / π is first capped at that limit. The argument then still holds, because a single disk
    /// beyond the limit makes √(Σr²) greater than the cap.
    pub(super) fn carry_bound(&self, earlier: &Self, bound: f64) -> Option<f64> {
        let drift = self.drift(earlier);
        if drift == 0.0 {
            return Some(bound);
        }
        let is_growth_allowed = self.problem.max_radius + drift <= earlier.problem.max_radius;
        let cap = if is_growth_allowed { f64::INFINITY } else { earlier.problem.max_radius };
        let growth = drift * (self.problem.drones as f64).sqrt();
        let root = (bound / PI).sqrt().min(cap) - growth;
        (root > 0.0).then(|| PI * root.powi(2))
    }
}
