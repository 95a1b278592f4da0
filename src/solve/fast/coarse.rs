//! A first plan for many points to a disk, made from a few of them.

use fastrand::Rng;

use super::construct::construct;
use super::relax::relax;
use crate::solve::budget::Budget;
use crate::solve::cover::Cover;
use crate::solve::instance::Instance;
use crate::solve::subset::{most_demanding, sample};

/// For each disk: the points that the first disks are fitted to, and the most that they are then relaxed over.
const SAMPLE: usize = 6;
const MOST_RELAXED: usize = 64;
/// In the instance's units. Single precision cannot tell smaller disks apart.
const LEAST_RADIUS: f64 = 1e-4;

pub(super) fn coarse<'a>(instance: &'a Instance<'a>, budget: &Budget, rng: &mut Rng) -> Cover<'a> {
    let drones = instance.drones;
    let mut disks = construct(&sample(instance, SAMPLE * drones), false, rng).disks();
    let mean_radius = (disks.iter().map(|disk| disk.radius.powi(2)).sum::<f64>() / drones as f64).sqrt();
    if mean_radius > LEAST_RADIUS && !budget.is_over() {
        disks = relax(&most_demanding(instance, MOST_RELAXED * drones, mean_radius), &disks, budget, rng);
    }
    let mut cover = Cover::with_disks(instance, disks.into_iter().map(Some));
    cover.recapture();
    cover.complete(rng);
    cover
}
