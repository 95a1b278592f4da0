//! A quick way to grow a disk by one point. It starts from the two or three points that determine the disk, and so does
//! not have to list all of the disk's points.

use super::{Cover, NOWHERE, Slot};
use crate::geometry::enclosing::widen;
use crate::geometry::{Disk, distance_squared};
use crate::solve::blocks::{has, ones};

impl Cover<'_> {
    /// Gives the drone with the index `slot` the smallest disk around `point` and the points that would lack cover
    /// without that drone. Returns false, and changes nothing, if a limit is in the way, or if the drone's present disk
    /// is missing or is not the smallest one around its points. The caller must then use `fit`.
    #[inline]
    pub(super) fn stretch(&mut self, slot: usize, point: usize) -> bool {
        let instance = self.instance;
        let state = &self.slots[slot];
        let tight = &self.tally.tight;
        if state.disk.is_none() || state.loose || state.blocked {
            return false;
        }
        let members = &self.members[slot * self.words..][..self.words];
        let outlier = |disk: Disk| {
            instance.within_reach(&disk, &mut self.scratch);
            let lost = members.iter().zip(tight).zip(&self.scratch).map(|((old, tight), new)| old & tight & !new);
            if lost.clone().fold(0, |any, word| any | word) == 0 {
                return (!has(&self.scratch, point)).then_some(point);
            }
            ones(lost).max_by_key(|&lost| distance_squared(instance.points[lost], disk.centre()).to_bits())
        };
        let support = state.support.map(|held| if has(tight, held as usize) { held as usize } else { point });
        let Some(found) = widen(&instance.points, support, point, outlier) else { return false };

        let own = std::mem::replace(&mut self.centres[slot], NOWHERE);
        let allowed = found.disk.radius >= instance.min_reach
            && instance.permits(found.disk.radius)
            && self.clearance().allows(found.disk.centre());
        self.centres[slot] = own;
        let allowed = allowed && (instance.room.is_empty() || self.clears_obstacles(slot, &found.disk, point));
        if allowed {
            self.record(slot, found.disk, Slot { support: found.support.map(|held| held as u32), ..Slot::UNUSED });
        }
        allowed
    }

    /// Whether `disk` may replace the disk in `slot`, and sees both `point` and the points that need that slot. The
    /// points within the reach of `disk` must be in `self.scratch`, from which the hidden ones are removed.
    fn clears_obstacles(&mut self, slot: usize, disk: &Disk, point: usize) -> bool {
        let instance = self.instance;
        if !instance.room.allows(disk) {
            return false;
        }
        instance.room.remove_hidden(disk, &instance.points, &mut self.scratch);
        let members = &self.members[slot * self.words..][..self.words];
        let mut words = members.iter().zip(&self.tally.tight).zip(&self.scratch);
        has(&self.scratch, point) && words.all(|((old, tight), new)| old & tight & !new == 0)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::problem::{Asset, Problem};
    use crate::solve::fast::construct;
    use crate::solve::instance::Instance;

    #[test]
    fn agrees_with_a_fit_from_nothing_and_can_be_rolled_back() {
        let rng = &mut Rng::with_seed(5);
        let mut stretched = 0;
        for case in 0..200 {
            let coordinate = |rng: &mut Rng| if case % 2 == 0 { 9.0 * rng.f64() } else { f64::from(rng.u8(..9)) };
            let assets = (0..150).map(|_| Asset::new(coordinate(rng), coordinate(rng), rng.u8(1..=3))).collect();
            let problem = Problem { separation: f64::from(case % 3), ..Problem::new(assets, 8) };
            let instance = Instance::new(&problem);
            let mut cover = construct(&instance, false, rng);
            let before = (cover.disks(), cover.members.clone(), cover.tally.tight.clone());
            for _ in 0..20 {
                let slot = rng.usize(..8);
                let point = rng.usize(..150);
                if has(&cover.members[slot * cover.words..], point) {
                    continue;
                }
                let mut slow = cover.clone();
                slow.hold_needed(slot, |_| true);
                slow.hold(point);
                if slow.fit(slot, f64::INFINITY) && cover.stretch(slot, point) {
                    stretched += 1;
                    assert!((cover.cost() - slow.cost()).abs() < 1e-8, "case {case}");
                    assert_eq!(cover.members, slow.members, "case {case}");
                }
            }
            cover.roll_back();
            assert_eq!((cover.disks(), cover.members, cover.tally.tight), before);
        }
        assert!(stretched > 1000, "{stretched}");
    }
}
