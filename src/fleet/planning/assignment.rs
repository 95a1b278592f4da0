//! Which drone takes which disk.

use pathfinding::prelude::{Matrix, kuhn_munkres_min};

use crate::geometry::{Disk, distance_squared};

/// The matching needs whole numbers. The largest cost becomes this, so that the sum over a fleet fits in 64 bits.
const COST_STEPS: f64 = 1e15;

/// For each drone, the disk that its footprint should become, by the least sum of squared distances. A change of
/// radius counts `radius_weight` times its length. A drone without a disk shrinks to `idle_radius` where it is.
/// Before there are footprints, the disks go to the drones in order.
pub(super) fn assign(
    drones: usize,
    footprints: Option<&[Disk]>,
    disks: &[Disk],
    idle_radius: f64,
    radius_weight: f64,
) -> Vec<Option<Disk>> {
    let Some(footprints) = footprints else { return (0..drones).map(|drone| disks.get(drone).copied()).collect() };
    let cost = |(drone, disk): (usize, usize)| {
        let from = footprints[drone];
        let to = disks.get(disk).copied().unwrap_or(Disk { radius: idle_radius, ..from });
        distance_squared(from.centre(), to.centre()) + (radius_weight * (from.radius - to.radius)).powi(2)
    };
    let costs = Matrix::from_fn(footprints.len(), footprints.len(), cost);
    let largest = costs.values().copied().fold(f64::MIN_POSITIVE, f64::max);
    let (_, order) = kuhn_munkres_min(&costs.map(|cost| (cost / largest * COST_STEPS) as i64));
    order.into_iter().map(|disk| disks.get(disk).copied()).collect()
}
