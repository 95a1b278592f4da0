//! Decides which drone flies to which of a plan's footprints (disks). This is a linear assignment problem, which the
//! Hungarian method (Kuhn–Munkres) solves.

use std::collections::HashSet;

use multicover_solve::geometry::{Disk, distance, distance_squared};
use pathfinding::prelude::{Matrix, kuhn_munkres_min};

/// The Hungarian method's implementation needs whole numbers. The costs are scaled so that the largest has this value,
/// with which the sum over a whole fleet fits in 64 bits.
const COST_STEPS: f64 = 1e15;
/// In metres: the detour that is charged where no way leads a drone to a disk.
const NO_WAY: f64 = 1e4;
/// The most times that the drones are assigned again because of their detours, which bounds the time.
const MOST_ROUNDS: usize = 16;

/// For each drone, the one of the planned `disks` that it should fly to. The assignment minimises the sum of the
/// squared distances between the drones' present `footprints` and their disks.
///
/// A change of radius counts as a distance of `radius_weight` times that change. A drone that gets no disk is charged
/// for shrinking to `idle_radius` where it is. If there are no footprints yet, the disks go to the drones in order.
///
/// `detour` says how many metres longer the way of a drone to a disk is than the straight line, or `None` if there is
/// no way. It is asked only about pairs that an assignment has chosen. If the answers change the costs, the drones are
/// assigned again.
pub(super) fn assign(
    drones: usize,
    footprints: Option<&[Disk]>,
    disks: &[Disk],
    idle_radius: f64,
    radius_weight: f64,
    detour: impl Fn(usize, &Disk) -> Option<f64>,
) -> Vec<Option<Disk>> {
    let Some(footprints) = footprints else { return (0..drones).map(|drone| disks.get(drone).copied()).collect() };
    let cost = |(drone, disk): (usize, usize), detour: f64| {
        let from = footprints[drone];
        let to = disks.get(disk).copied().unwrap_or(Disk { radius: idle_radius, ..from });
        let for_detour = detour * (detour + 2.0 * distance(from.centre(), to.centre()));
        distance_squared(from.centre(), to.centre()) + for_detour + (radius_weight * (from.radius - to.radius)).powi(2)
    };
    let mut costs = Matrix::from_fn(footprints.len(), footprints.len(), |pair| cost(pair, 0.0));
    let mut order = cheapest(&costs);
    let mut asked = HashSet::new();
    for _ in 0..MOST_ROUNDS {
        let mut has_changed = false;
        for pair in order.iter().copied().enumerate().filter(|&pair| pair.1 < disks.len() && asked.insert(pair)) {
            let metres = detour(pair.0, &disks[pair.1]).unwrap_or(NO_WAY);
            costs[pair] = cost(pair, metres);
            has_changed |= metres > 0.0;
        }
        if !has_changed {
            break;
        }
        order = cheapest(&costs);
    }
    order.into_iter().map(|disk| disks.get(disk).copied()).collect()
}

/// For each row of `costs`, its column in the assignment that costs least.
fn cheapest(costs: &Matrix<f64>) -> Vec<usize> {
    let largest = costs.values().copied().fold(f64::MIN_POSITIVE, f64::max);
    kuhn_munkres_min(&costs.clone().map(|cost| (cost / largest * COST_STEPS) as i64)).1
}
