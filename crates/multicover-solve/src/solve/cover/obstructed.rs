//! The operations on a cover that are needed only when the instance has obstacles.

use super::{Cover, NOWHERE, WhenBlocked};
use crate::geometry::enclosing::{Enclosure, farthest};
use crate::geometry::{Disk, Point, distance};
use crate::solve::blocks::has;
use crate::solve::instance::padded;
use crate::solve::room::Effort;

/// A disk that has a hidden point within its reach must move to see that point. This is the estimated cost of that, as
/// a share of the disk's cost.
const COST_OF_A_VIEW: f64 = 0.2;

impl Cover<'_> {
    /// Whether an obstacle keeps `disk` from covering the points in `self.held`.
    #[inline]
    pub(super) fn is_obstructed(&self, disk: &Disk) -> bool {
        !self.instance.room.is_empty() && self.instance.room.obstruction(disk, &self.held).is_some()
    }

    /// As `place_loosely`, but first moves or resizes `disk` if it is too near an obstacle. Changes nothing if that
    /// finds no allowed disk.
    pub fn place_clear_of_obstacles(&mut self, slot: usize, disk: Disk) {
        let Some(clear) = self.instance.room.pushed_out(disk) else { return };
        if clear.centre() == disk.centre() || self.clearance().allows(clear.centre()) {
            self.place_loosely(slot, clear);
        }
    }

    /// Finds a disk around the points in `self.held` that no obstacle obstructs, and whose radius is at most `limit`.
    /// `free` is the smallest disk around them. `own` is the disk's present centre, which is kept unless another is
    /// found that needs a smaller radius. With `WhenBlocked::Stay`, it is kept whenever that is possible.
    pub(super) fn evade_obstacles(&self, free: Enclosure, own: Point, limit: f64) -> Option<Enclosure> {
        let room = &self.instance.room;
        let staying = (own != NOWHERE).then(|| Disk::at(own, farthest(&self.held, own).1.sqrt()));
        let staying = staying.and_then(|disk| room.lifted(disk, &self.held));
        let staying = staying.filter(|disk| disk.radius <= limit && self.instance.permits(disk.radius));
        let limit = staying.map_or(limit, |disk| disk.radius);
        let search = |effort: Effort| room.enclose(&self.held, free.disk, &self.clearance(), limit, effort);
        let moving = match self.when_blocked {
            WhenBlocked::Stay if staying.is_some() => None,
            WhenBlocked::Slide => search(Effort::Quick),
            WhenBlocked::Stay | WhenBlocked::Dodge => search(Effort::Thorough),
        };
        let disk = moving.or(staying)?;
        // The disk may be able to shrink once another disk covers the point that was hidden from the ideal centre.
        let hidden = room.obstruction(&free.disk, &self.held).and_then(|obstruction| obstruction.hidden);
        let hidden = self.held.iter().position(|&point| Some(point) == hidden).unwrap_or(free.support[1]);
        Some(Enclosure { disk, support: [farthest(&self.held, disk.centre()).0, free.support[0], hidden] })
    }

    /// Adds the disks that have `point` within their reach, but do not see it, to the ranking that `Growth::rank` has
    /// just made. Returns the drone that now ranks first.
    pub(super) fn rank_obstructed(&mut self, point: usize) -> Option<usize> {
        let position = self.instance.points[point];
        for (slot, state) in self.slots.iter().enumerate() {
            let is_in_reach = state.disk.is_some_and(|disk| distance(disk.centre(), position) <= padded(disk.radius));
            if is_in_reach && !has(&self.members[slot * self.words..], point) {
                self.growth.include(slot, COST_OF_A_VIEW * state.cost);
            }
        }
        self.growth.first()
    }
}
