//! The random moves with which the annealer disturbs a cover. Each move is meant to leave some points without enough
//! cover, or to give other disks room to shrink.
//!
//! The odds and the sizes of the moves were tuned by a stochastic search over generated instances. The results change
//! little near the tuned values, so none of them is critical.

use fastrand::Rng;

use crate::geometry::clearance::too_close;
use crate::geometry::{Disk, Vector, distance_squared};
use crate::solve::cover::Cover;
use crate::solve::instance::Instance;

/// In multiples of the disk's radius: the annealing move `cut` takes from a disk the assets within a random distance of
/// one asset on its rim. This is the greatest such distance.
const DEEPEST_CUT: f64 = 0.75;
/// In multiples of the disk's radius: the annealing move `split` leaves a disk only the assets within a random distance
/// of one asset on its rim. This is the greatest such distance.
const MOST_KEPT: f64 = 1.8;
/// The annealing move `shift` multiplies a disk's radius by a random factor. This is the least such factor, and the
/// most that is added to it at random.
const SHIFTED_RADIUS: (f64, f64) = (0.86, 0.28);
/// The annealing move `swell` moves a disk's centre to a random place in a square around it. This is the side of that
/// square, in multiples of a typical radius, which is the square root of the plan's cost per drone.
const SWELL: f64 = 0.7;
/// The annealing move `swell` moves a disk's centre, and grows its radius by this many times the distance moved. The
/// factor is above 1, so that the grown disk contains the old one unless a limit is in the way.
const GROWTH: f64 = 1.1;
/// While some demand is unmet, one in this many annealing moves is a `rescue`, which puts a large disk near an asset
/// that lacks cover.
const RESCUE_ODDS: u8 = 3;
/// Limits the large disk that the annealing move `rescue` places, if the problem allows a still larger one. This radius
/// is enough to cover every asset from a centre among them, in the solver's scaled coordinates, in which the assets
/// span about 1.
const WHOLE_REACH: f64 = 2.0;

/// Applies a random annealing move to `cover`. If the move is a `cut`, which takes some assets away from one disk,
/// returns the index of that disk. The repair that follows can then avoid giving the same disk those assets back.
#[inline]
pub(super) fn disturb(cover: &mut Cover, rng: &mut Rng) -> Option<usize> {
    let [small, large] = two_by_size(cover, rng);
    if !cover.is_full() && rng.u8(..RESCUE_ODDS) == 0 {
        rescue(cover, rng);
        return None;
    }
    let Some(disk) = cover.slots()[large].disk.filter(|_| cover.slots()[small].disk.is_some()) else {
        reseed(cover, small, rng);
        return None;
    };
    match rng.u8(..100) {
        0..24 => {
            cut(cover, large, disk, rng);
            return Some(large);
        }
        24..64 => shift(cover, large, disk, rng),
        64..74 => swell(cover, large, disk, rng),
        74..94 => split(cover, large, disk, rng),
        _ => reseed(cover, small, rng),
    }
    None
}

/// The indices of two random drones, the one with the smaller disk first. A drone without a disk counts as the
/// smallest.
#[inline]
fn two_by_size(cover: &Cover, rng: &mut Rng) -> [usize; 2] {
    let [a, b] = [(); 2].map(|()| rng.usize(..cover.slots().len()));
    let size = |slot: usize| cover.slots()[slot].disk.map_or(-1.0, |disk| disk.radius);
    if size(a) < size(b) { [a, b] } else { [b, a] }
}

/// A random vector, uniformly distributed in the square of side 1 that is centred on the origin.
#[inline]
fn jitter(rng: &mut Rng) -> Vector {
    Vector::new(rng.f64() - 0.5, rng.f64() - 0.5)
}

#[inline]
fn rim_point(cover: &Cover, slot: usize, rng: &mut Rng) -> usize {
    cover.slots()[slot].support[rng.usize(..3)] as usize
}

/// Shrinks the disk in `slot` by dropping its points near a random point on its rim.
#[inline]
fn cut(cover: &mut Cover, slot: usize, disk: Disk, rng: &mut Rng) {
    let around = cover.instance.points[rim_point(cover, slot, rng)];
    let squared = (DEEPEST_CUT * disk.radius * rng.f64()).powi(2);
    cover.hold_needed(slot, |position| distance_squared(position, around) > squared);
    cover.fit(slot, f64::INFINITY);
}

/// Moves the disk in `slot` by a random part of its radius, and changes the radius a little.
#[inline]
fn shift(cover: &mut Cover, slot: usize, disk: Disk, rng: &mut Rng) {
    let radius = disk.radius * (SHIFTED_RADIUS.0 + SHIFTED_RADIUS.1 * rng.f64());
    replace(cover, slot, Disk::at(disk.centre() + jitter(rng) * disk.radius, radius));
}

/// Grows a disk to one side. It keeps all of its points, unless the largest radius or a limit on its centre prevents
/// that.
#[inline]
fn swell(cover: &mut Cover, slot: usize, disk: Disk, rng: &mut Rng) {
    let way = jitter(rng) * SWELL * (cover.cost().max(0.0) / cover.slots().len() as f64).sqrt();
    replace(cover, slot, Disk::at(disk.centre() + way, disk.radius + GROWTH * way.norm()));
}

/// Replaces the disk in `slot` with `disk`. Other disks whose centres are too close to the new one are removed, which
/// frees their drones for the repair that follows.
#[inline]
fn replace(cover: &mut Cover, slot: usize, disk: Disk) {
    cover.remove(slot);
    let Instance { separation, fence, .. } = *cover.instance;
    let centre = fence.clamp(disk.centre());
    if !cover.clearance().allows(centre) {
        cover.remove_if(|other| too_close(other.centre(), centre, separation));
    }
    if let Some(centre) = cover.clearance().nearest(centre) {
        cover.place_clear_of_obstacles(slot, Disk::at(centre, disk.radius.min(cover.instance.max_reach)));
    }
}

/// Gives the drone with the index `slot` a disk over `point` that is about as small as the limits allow. Changes
/// nothing if no such disk is found.
#[inline]
fn seed(cover: &mut Cover, slot: usize, point: usize) {
    cover.hold_only(point);
    cover.fit(slot, f64::INFINITY);
}

/// Replaces the disk in `slot` with a smallest disk over an asset on the rim of a random drone's disk. If that drone
/// has no disk, a random asset is taken instead.
#[inline]
fn reseed(cover: &mut Cover, slot: usize, rng: &mut Rng) {
    let other = rng.usize(..cover.slots().len());
    let point = match cover.slots()[other].disk {
        Some(_) => rim_point(cover, other, rng),
        None => rng.usize(..cover.instance.len()),
    };
    seed(cover, slot, point);
}

/// Tries to share the assets of the disk in `slot` between two drones. Of two random drones, the one with the smaller
/// disk gets a smallest disk over an asset on the rim of the disk in `slot`. The disk in `slot` then shrinks to the
/// part of it that lies near a random asset on its rim.
#[inline]
fn split(cover: &mut Cover, slot: usize, disk: Disk, rng: &mut Rng) {
    let [helper, _] = two_by_size(cover, rng);
    seed(cover, helper, rim_point(cover, slot, rng));
    let around = cover.instance.points[rim_point(cover, slot, rng)];
    let squared = (MOST_KEPT * disk.radius * rng.f64()).powi(2);
    cover.hold_needed(slot, |position| distance_squared(position, around) <= squared);
    cover.fit(slot, f64::INFINITY);
}

/// Moves a random drone's disk near a point that lacks cover, and makes it as large as it may be.
fn rescue(cover: &mut Cover, rng: &mut Rng) {
    let Some(point) = cover.short_points().nth(rng.usize(..cover.short_count())) else { return };
    let reach = cover.instance.max_reach.min(WHOLE_REACH);
    let centre = cover.instance.points[point] + jitter(rng) * 2.0 * reach * rng.f64().sqrt();
    replace(cover, rng.usize(..cover.slots().len()), Disk::at(cover.instance.fence.clamp(centre), reach));
    cover.reconsider(point);
}
