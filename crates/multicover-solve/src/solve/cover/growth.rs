//! Ranks the disks by how cheaply each can grow to cover one more point. The disks are laid out for vector
//! instructions.

use crate::geometry::{Disk, Point};
use crate::solve::instance::{Instance, padded};
use crate::solve::simd::vectorised;

const LANES: usize = 8;
/// The mask for the low bits of a sort key, which hold a drone's index. The other bits hold the estimated cost of
/// growing that drone's disk, as a float. Non-negative floats have the same order as their bit patterns, so the least
/// key names the cheapest drone.
const SLOT_BITS: u64 = (1 << 12) - 1;
/// A sort key holds the bits of the estimated cost of growing one drone's disk to cover an asset. A key of this value
/// or more means that the disk cannot take the asset.
const NEVER: u64 = f64::INFINITY.to_bits();

#[derive(Clone)]
pub(super) struct Growth {
    x: Vec<f64>,
    y: Vec<f64>,
    /// For each drone, its disk's radius less the margin. It is negative for a drone without a disk, and infinite in
    /// the entries that pad the list to a multiple of `LANES`.
    reach: Vec<f64>,
    /// For each drone, the estimated cost of growing its disk to the point last given to `rank`. The drone's index is
    /// packed into the low bits.
    keys: Vec<u64>,
}

impl Growth {
    pub fn new(slots: usize) -> Self {
        let padded = slots.next_multiple_of(LANES);
        let reach = (0..padded).map(|slot| if slot < slots { -1.0 } else { f64::INFINITY }).collect();
        Self { x: vec![0.0; padded], y: vec![0.0; padded], reach, keys: vec![NEVER; padded] }
    }

    #[inline]
    pub fn set(&mut self, slot: usize, disk: Option<Disk>) {
        let disk = disk.unwrap_or(Disk { x: 0.0, y: 0.0, radius: -1.0 });
        self.x[slot] = disk.x;
        self.y[slot] = disk.y;
        self.reach[slot] = disk.radius;
    }

    /// Estimates what it costs each disk to grow to `point` while the far side of its rim stays in place, and returns
    /// the index of the drone whose disk is cheapest to grow. A drone without a disk costs `fresh`. The drone `avoided`
    /// ranks last. A disk that already covers the point, or is much too far from it, is not ranked.
    #[inline]
    pub fn rank(&mut self, instance: &Instance, point: Point, fresh: f64, avoided: Option<usize>) -> Option<usize> {
        let (px, py, margin, range) = (point.x, point.y, instance.margin, 3.0 * padded(instance.max_reach));
        let avoided = avoided.map_or(u64::MAX, |slot| slot as u64);
        let least = vectorised(
            #[inline(always)]
            move || {
                let mut least = NEVER;
                for ((((key, &x), &y), &reach), slot) in
                    self.keys.iter_mut().zip(&self.x).zip(&self.y).zip(&self.reach).zip(0..)
                {
                    let squared = (x - px) * (x - px) + (y - py) * (y - py);
                    let away = squared.sqrt();
                    let estimate = (away - reach) * (0.25 * away + 0.75 * reach + margin);
                    let estimate = if slot == avoided { f64::MAX } else { estimate };
                    let possible = (squared > padded(reach) * padded(reach)) & (away <= range);
                    let estimate = if possible { estimate } else { f64::INFINITY };
                    let estimate = if reach < 0.0 { fresh } else { estimate };
                    *key = estimate.to_bits() & !SLOT_BITS | slot;
                    least = least.min(*key);
                }
                least
            },
        );
        slot_of(least)
    }

    /// Removes the drone with the index `slot` from the ranking that `rank` last made, and returns the remaining drone
    /// whose disk is cheapest to grow.
    pub fn next(&mut self, slot: usize) -> Option<usize> {
        self.keys[slot] = NEVER;
        self.first()
    }

    /// Adds the drone with the index `slot` to the ranking that `rank` last made, at the given `cost`.
    pub fn include(&mut self, slot: usize, cost: f64) {
        self.keys[slot] = cost.to_bits() & !SLOT_BITS | slot as u64;
    }

    /// The drone whose disk is cheapest to grow, in the ranking that `rank` last made.
    pub fn first(&self) -> Option<usize> {
        slot_of(self.keys.iter().copied().fold(NEVER, u64::min))
    }
}

#[inline]
fn slot_of(key: u64) -> Option<usize> {
    (key < NEVER).then_some((key & SLOT_BITS) as usize)
}
