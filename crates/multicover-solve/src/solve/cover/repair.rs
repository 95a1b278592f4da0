//! Repairs a cover by growing disks until the demand is met, and shrinks each disk to fit the points that would lack
//! cover without it.

use fastrand::Rng;

use super::{Cover, WhenBlocked};
use crate::solve::blocks::{BLOCK, has};

impl Cover<'_> {
    /// Grows and adds disks to meet as much demand as it can, then shrinks the disks to fit their assets, and commits.
    /// If the radius has no upper limit and there is neither a fence nor an obstacle, all demand is met that the number
    /// of drones allows.
    pub fn complete(&mut self, rng: &mut Rng) {
        self.waived.fill(0);
        while let Some(point) = self.pick_short(rng) {
            self.serve(point, None);
            self.commit();
        }
        self.shrink(rng);
        self.commit();
    }

    /// Gives each point that lacks cover to the disks that can grow to it most cheaply, and refits the disks only after
    /// all points are given out. If the points were served one at a time, a disk would first shrink away from the other
    /// points that have just moved out of it. A point is not given to a drone without a disk: where that would be
    /// cheapest, the point is left as it is.
    pub fn recapture(&mut self) {
        let mut claims = Vec::new();
        for point in self.short_points().collect::<Vec<_>>() {
            let mut cheapest = self.rank(point, None);
            for _ in 0..self.tally.missing(point) {
                let Some(slot) = cheapest.filter(|&slot| self.slots[slot].disk.is_some()) else { break };
                claims.push((slot, point));
                cheapest = self.growth.next(slot);
            }
        }
        claims.sort_unstable();
        for claims in claims.chunk_by(|a, b| a.0 == b.0) {
            self.hold_needed(claims[0].0, |_| true);
            for &(_, point) in claims {
                self.hold(point);
            }
            self.fit(claims[0].0, f64::INFINITY);
            self.commit();
        }
    }

    /// Ranks the disks by what it costs each to take `point`, and returns the drone that ranks first. The drone
    /// `avoided` ranks last.
    #[inline]
    fn rank(&mut self, point: usize, avoided: Option<usize>) -> Option<usize> {
        let instance = self.instance;
        let first = self.growth.rank(instance, instance.points[point], self.cost_of_a_new_disk(), avoided);
        if instance.room.is_empty() { first } else { self.rank_obstructed(point) }
    }

    /// The cost of giving a point to a drone that has no disk yet, for comparison with the cost of growing a disk.
    #[inline]
    fn cost_of_a_new_disk(&self) -> f64 {
        match self.when_blocked {
            WhenBlocked::Dodge | WhenBlocked::Slide => self.instance.cost(0.0),
            // In flight, a drone without assets hovers anyway, so its smallest disk costs nothing. The full area is
            // charged all the same. Otherwise, an asset that measurement noise moves just outside a disk would make
            // such a drone fly over to it.
            WhenBlocked::Stay => (self.instance.min_reach + self.instance.margin).powi(2),
        }
    }

    /// Makes the next `repair` skip the points that lack cover at this moment.
    #[inline]
    pub fn waive_short(&mut self) {
        self.waived.copy_from_slice(&self.tally.short);
    }

    /// Makes the next `repair` try to cover `point`, even if `waive_short` has marked it to be skipped.
    pub fn reconsider(&mut self, point: usize) {
        self.waived[point / BLOCK] &= !(1 << (point % BLOCK));
    }

    /// Gives each point that lacks cover to the disk that grows least, and to the disk in the slot `avoided` only as a
    /// last resort. The points that `self.waived` marks are skipped, and so are those that no disk can take. Gives up
    /// and returns false once the cost exceeds `ceiling`.
    #[inline]
    pub fn repair(&mut self, avoided: Option<usize>, ceiling: f64, rng: &mut Rng) -> bool {
        while let Some(point) = self.pick_short(rng) {
            self.serve(point, avoided);
            if self.cost > ceiling {
                return false;
            }
        }
        true
    }

    /// Fits each disk to the points that would lack cover without it, starting with a random disk. A disk is skipped if
    /// nothing has changed that could let it shrink.
    #[inline]
    pub fn shrink(&mut self, rng: &mut Rng) {
        let count = self.slots.len();
        let first = rng.usize(..count.max(1));
        for slot in (first..count).chain(0..first) {
            let state = &self.slots[slot];
            let Some(disk) = state.disk else { continue };
            let held_open = state.support.iter().fold(true, |all, &point| all & has(&self.tally.tight, point as usize));
            if !held_open || state.loose || state.blocked && self.was_released(slot) {
                self.hold_needed(slot, |_| true);
                self.fit(slot, disk.radius * (1.0 + 1e-8) + 1e-13);
            }
        }
    }

    /// A random point that lacks cover, leaving out those that `self.waived` marks to be skipped.
    #[inline]
    fn pick_short(&self, rng: &mut Rng) -> Option<usize> {
        let pending = |word: usize| self.tally.short[word] & !self.waived[word];
        let random = rng.u64(..);
        let first = (((random >> 32) * self.words as u64) >> 32) as usize;
        let turn = random as u32 % 64;
        let word = (first..self.words).chain(0..first).find(|&word| pending(word) != 0)?;
        Some(word * BLOCK + ((pending(word).rotate_right(turn).trailing_zeros() + turn) % 64) as usize)
    }

    /// Covers `point` with one more disk. If no disk can take the point, the point is marked in `self.waived`, so that
    /// the repair does not try it again.
    #[inline]
    fn serve(&mut self, point: usize, avoided: Option<usize>) {
        let mut cheapest = self.rank(point, avoided);
        while let Some(slot) = cheapest {
            if self.stretch(slot, point) {
                return;
            }
            self.hold_needed(slot, |_| true);
            self.hold(point);
            if self.fit(slot, f64::INFINITY) {
                return;
            }
            cheapest = self.growth.next(slot);
        }
        self.waived[point / BLOCK] |= 1 << (point % BLOCK);
    }
}
