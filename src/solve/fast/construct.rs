//! A first plan, in one pass.

use fastrand::Rng;

use crate::geometry::{Disk, Rect, Vector};
use crate::solve::cover::Cover;
use crate::solve::instance::Instance;
use crate::solve::kmeans::spread;

/// The points for each disk that the seeds are chosen from.
const SAMPLE: usize = 4;
/// The large disk: how far its centre may lie from the middle, in sides, and its least radius, in diagonals.
const OFF_CENTRE: f64 = 0.3;
const LEAST_LARGE: f64 = 0.25;

/// Grows disks from spread-out seeds, one of which may start as a large disk over most of the points.
pub(crate) fn construct<'a>(instance: &'a Instance<'a>, with_large_disk: bool, rng: &mut Rng) -> Cover<'a> {
    // A sample serves as well, and keeps the cost independent of the number of points.
    let step = (instance.len() / (SAMPLE * instance.drones)).max(1);
    let sample: Vec<_> = instance.points.iter().copied().step_by(step).collect();
    let seeds = spread(&sample, instance.drones.min(instance.len()), rng);
    let mut disks: Vec<Disk> = seeds.into_iter().map(|seed| Disk::at(seed, 0.0)).collect();
    if with_large_disk {
        let size = Rect::around(sample).size();
        let centre = size.component_mul(&Vector::new(rng.f64() - 0.5, rng.f64() - 0.5)) * OFF_CENTRE;
        disks[0] = Disk::at(centre.into(), size.norm() * (LEAST_LARGE + LEAST_LARGE * rng.f64()));
    }
    let mut cover = Cover::with_disks(instance, disks.into_iter().map(Some));
    cover.complete(rng);
    cover
}
