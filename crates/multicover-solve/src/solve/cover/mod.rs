//! A cover is a plan under construction. This module has the operations on it that every local search is made of.
//!
//! A cover has one *slot* for each drone, which may hold a disk. The separation, the radius limits and the
//! obstacles' zones are kept at all times, but demand may be unmet. A point is *short* if fewer disks cover it than it
//! demands, and a cover is *full* if no point is short. A point *needs* a disk that covers it if the point has no cover
//! to spare. Changes can be rolled back until they are committed.

mod growth;
mod jostle;
mod obstructed;
mod repair;
mod slide;
mod stretch;
mod tally;
mod trials;

use growth::Growth;
use slide::slide;
use tally::Tally;

use super::blocks::{BLOCK, ones};
use super::inertia::{Agility, Departure, Inertia};
use super::instance::Instance;
use super::simd::vectorised;
use crate::geometry::clearance::{Clearance, too_close};
use crate::geometry::enclosing::{Enclosure, enclose, farthest};
use crate::geometry::{Disk, Point};
use crate::plan::shortfall_penalty;

/// The centre that is recorded for a drone without a disk. It is so far away that it keeps the separation from every
/// real centre.
const NOWHERE: Point = Point::new(1e150, 0.0);

/// One drone's disk, if it has one.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub disk: Option<Disk>,
    /// The indices of the assets on the rim that determine the disk. Unless `blocked` or `loose` is set, the disk can
    /// shrink only once one of these assets lies in more disks than it demands.
    pub support: [u32; 3],
    /// Whether the disk is not the smallest one around its assets, because that one's centre would be too close to
    /// another centre or outside the fence, or because an obstacle is in the way.
    pub blocked: bool,
    /// Whether the disk was placed without being fitted to the assets that it must cover. It may then be too large, and
    /// `support` means nothing.
    loose: bool,
    cost: f64,
}

impl Slot {
    const UNUSED: Self = Self { disk: None, support: [0; 3], blocked: false, loose: false, cost: 0.0 };
}

/// The quality of a plan, where less is better. Two scores are compared by the penalty for unmet demand, and then by
/// cost, which measures the area.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct CoverScore {
    pub penalty: u64,
    pub cost: f64,
}

impl CoverScore {
    /// Whether this score is better than `other` by more than rounding.
    #[inline]
    pub fn beats(self, other: Self) -> bool {
        self < Self { cost: other.cost * (1.0 - 1e-10), ..other }
    }

    pub fn order(self, other: Self) -> std::cmp::Ordering {
        self.penalty.cmp(&other.penalty).then(self.cost.total_cmp(&other.cost))
    }

    /// Whether the scored plan meets every demand and costs nothing, so that no other plan can be better.
    pub fn is_perfect(self) -> bool {
        self.penalty == 0 && self.cost <= 0.0
    }
}

/// What a disk does when the centre of the smallest disk around its assets is not allowed, because it is too close to
/// another centre or outside the fence.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum WhenBlocked {
    /// The disk searches all around for an allowed centre, and takes the one found that needs the smallest radius to
    /// cover its assets.
    Dodge,
    /// The disk keeps its present centre, as long as it can cover its assets from there. So a small change of the
    /// problem does not flip it to the other side of the disk that is in its way.
    Stay,
    /// The disk takes a nearly best centre at exactly the separation from the centre that is in its way, if there is
    /// room, and if that needs a smaller radius than its present centre. This is many times as quick as the full search
    /// of `Dodge`.
    Slide,
}

#[derive(Clone)]
pub(crate) struct Cover<'a> {
    pub instance: &'a Instance<'a>,
    pub when_blocked: WhenBlocked,
    /// The footprint from which each drone would set out to fly to its disk. The list is empty unless
    /// `charge_for_flights` has made those flights part of the cost.
    departures: Vec<Option<Departure>>,
    /// In 1/s: how much a drone's flight to its disk counts against the area that the disk saves. The cost of the
    /// flight, which is extra footprint area times seconds, is multiplied by this factor and added to the cost of the
    /// disk.
    inertia: f64,
    agility: Agility,
    slots: Vec<Slot>,
    /// The centre of each drone's disk, or `NOWHERE` for a drone without one. After those come the instance's
    /// `keep_out` points.
    centres: Vec<Point>,
    /// For each drone in turn, the bit set of the assets that its disk covers. Each set takes `words` words.
    members: Vec<u64>,
    /// The number of words in a bit set over the points.
    words: usize,
    tally: Tally,
    /// A running total of the disks' costs. `repair` watches it, and gives up when it has become too high.
    cost: f64,
    /// The undo log. It has one entry for each index of `slots` that has changed since the last `commit`, with the
    /// value that was there at that commit.
    journal: Vec<(usize, Slot)>,
    /// For each entry of the undo log `journal`, the bit set of the assets that the entry's disk covered at the last
    /// `commit`.
    journal_members: Vec<u64>,
    in_journal: Vec<bool>,
    /// The positions of the points that the next call of `fit` must enclose.
    held: Vec<Point>,
    /// The indices of the points in `held`.
    held_indices: Vec<u32>,
    /// A bit set over the assets. Before `change` or `write` gives a drone a new disk, the caller puts the assets that
    /// the disk covers here.
    scratch: Vec<u64>,
    growth: Growth,
    /// The bit set of the points that a repair skips although they lack cover.
    waived: Vec<u64>,
}

impl<'a> Cover<'a> {
    /// A cover without any disks.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let drones = instance.drones;
        let words = instance.blocks.words();
        Self {
            instance,
            when_blocked: WhenBlocked::Dodge,
            departures: Vec::new(),
            inertia: 0.0,
            agility: Agility::default(),
            slots: vec![Slot::UNUSED; drones],
            centres: std::iter::repeat_n(NOWHERE, drones).chain(instance.keep_out.iter().copied()).collect(),
            members: vec![0; drones * words],
            words,
            tally: Tally::new(&instance.demand, drones),
            cost: 0.0,
            journal: Vec::new(),
            journal_members: Vec::new(),
            in_journal: vec![false; drones],
            held: Vec::new(),
            held_indices: Vec::new(),
            scratch: vec![0; words],
            growth: Growth::new(drones),
            waived: vec![0; words],
        }
    }

    /// Gives each drone its entry of `disks`. A disk that is too close to an earlier one or outside the fence is moved
    /// clear, and grows by the distance that it moved. If no room is found for it, it is left out. Every disk is cut to
    /// the largest allowed radius. A disk that is too near an obstacle is moved or resized. Disks beyond the number of
    /// drones are left out.
    pub fn with_disks(instance: &'a Instance<'a>, disks: impl IntoIterator<Item = Option<Disk>>) -> Self {
        let mut cover = Self::new(instance);
        for (slot, disk) in disks.into_iter().take(instance.drones).enumerate().filter(|_| instance.len() > 0) {
            let Some(disk) = disk else { continue };
            if let Some(centre) = cover.clearance().nearest(disk.centre()) {
                let reach = disk.radius + (centre - disk.centre()).norm();
                cover.place_clear_of_obstacles(slot, Disk::at(centre, reach.min(instance.max_reach)));
            }
        }
        cover.commit();
        cover
    }

    /// Makes the cost of each disk include the cost of flying to it. This applies to the present disks and to all later
    /// ones.
    pub fn charge_for_flights(&mut self, inertia: &Inertia) {
        let import = |departure: &Departure| {
            Some(Departure {
                footprint: self.instance.footprint(self.instance.import(&departure.footprint)?),
                ..*departure
            })
        };
        self.departures = inertia.departures.iter().map(import).collect();
        self.inertia = inertia.weight;
        self.agility = inertia.agility.scaled(self.instance.scale);
        for slot in 0..self.slots.len() {
            if let Some(disk) = self.slots[slot].disk {
                self.instance.members(&disk, &mut self.scratch);
                self.record(slot, disk, self.slots[slot]);
            }
        }
        self.commit();
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    pub fn disks(&self) -> Vec<Disk> {
        self.slots.iter().filter_map(|slot| slot.disk).collect()
    }

    /// The total cost of the disks. It is summed afresh, because the running total gathers rounding errors.
    pub fn cost(&self) -> f64 {
        self.slots.iter().map(|slot| slot.cost).sum()
    }

    pub fn score(&self) -> CoverScore {
        let penalty = |point: usize| {
            let kappa = self.instance.kappa(point);
            // Demand beyond the number of drones is unmet in every plan, so it adds no penalty.
            let beyond = kappa - self.instance.demand[point];
            shortfall_penalty(kappa, beyond + self.tally.missing(point)) - shortfall_penalty(kappa, beyond)
        };
        let penalty = if self.is_full() { 0 } else { self.short_points().map(penalty).sum() };
        CoverScore { penalty, cost: self.cost() }
    }

    /// Whether every point has all the cover that it demands, as far as the number of drones allows.
    pub fn is_full(&self) -> bool {
        self.tally.short.iter().fold(0, |any, word| any | word) == 0
    }

    /// The points that lack cover.
    pub fn short_points(&self) -> impl Iterator<Item = usize> {
        ones(self.tally.short.iter().copied())
    }

    pub fn short_count(&self) -> usize {
        self.tally.short.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Where a centre may lie, given the centres of all present disks.
    #[inline]
    pub fn clearance(&self) -> Clearance<'_> {
        let Instance { separation, fence, .. } = *self.instance;
        Clearance { others: if self.instance.is_separated() { &self.centres } else { &[] }, separation, fence }
    }

    /// Makes the changes so far final.
    #[inline]
    pub fn commit(&mut self) {
        for (slot, _) in self.journal.drain(..) {
            self.in_journal[slot] = false;
        }
        self.journal_members.clear();
    }

    /// Undoes all changes since the last commit.
    pub fn roll_back(&mut self) {
        while let Some((slot, former)) = self.journal.pop() {
            let from = self.journal_members.len() - self.words;
            self.scratch.copy_from_slice(&self.journal_members[from..]);
            self.journal_members.truncate(from);
            self.in_journal[slot] = false;
            self.write(slot, former);
        }
    }

    /// Resets the cover to a state that was copied earlier from `slots()`, and commits.
    pub fn restore(&mut self, slots: &[Slot]) {
        for (slot, &former) in slots.iter().enumerate() {
            self.scratch.fill(0);
            former.disk.inspect(|disk| self.instance.members(disk, &mut self.scratch));
            self.write(slot, former);
        }
        self.commit();
    }

    pub fn remove(&mut self, slot: usize) {
        self.scratch.fill(0);
        self.change(slot, Slot::UNUSED);
    }

    #[inline]
    pub fn remove_if(&mut self, goes: impl Fn(&Disk) -> bool) {
        for slot in 0..self.slots.len() {
            if self.slots[slot].disk.is_some_and(|disk| goes(&disk)) {
                self.remove(slot);
            }
        }
    }

    /// Gives `disk` to the drone with the index `slot`. The caller must have checked that its centre keeps the
    /// separation and lies inside the fence, and that the obstacles allow it. The next `shrink` fits the disk to the
    /// assets that need it.
    pub fn place_loosely(&mut self, slot: usize, disk: Disk) {
        self.place(slot, disk, Slot { loose: true, ..Slot::UNUSED });
    }

    /// Collects the points for the next `fit`: those that would lack cover without the disk in `slot`, and that `keep`
    /// accepts. Returns their positions.
    #[inline]
    pub fn hold_needed(&mut self, slot: usize, keep: impl Fn(Point) -> bool) -> &[Point] {
        self.held.clear();
        self.held_indices.clear();
        let members = &self.members[slot * self.words..][..self.words];
        for (block, (members, tight)) in members.iter().zip(&self.tally.tight).enumerate() {
            let mut needed = members & tight;
            while needed != 0 {
                let point = block * BLOCK + needed.trailing_zeros() as usize;
                needed &= needed - 1;
                let position = self.instance.points[point];
                if keep(position) {
                    self.held.push(position);
                    self.held_indices.push(point as u32);
                }
            }
        }
        &self.held
    }

    /// Makes `point` the only point that the next `fit` must enclose.
    #[inline]
    pub fn hold_only(&mut self, point: usize) {
        self.held.clear();
        self.held_indices.clear();
        self.hold(point);
    }

    #[inline]
    fn hold(&mut self, point: usize) {
        self.held.push(self.instance.points[point]);
        self.held_indices.push(point as u32);
    }

    /// Makes the disk in `slot` count as covering only the assets in `self.held`, until that disk is next changed. That
    /// shows which assets the other disks must keep covering.
    pub fn confine_to_held(&mut self, slot: usize) {
        self.scratch.fill(0);
        for &point in &self.held_indices {
            self.scratch[point as usize / BLOCK] |= 1 << (point as usize % BLOCK);
        }
        self.change(slot, self.slots[slot]);
    }

    /// Gives the drone with the index `slot` the smallest disk around the points in `self.held`, or no disk if there
    /// are no such points. If that disk's centre is not allowed, `self.when_blocked` decides on another centre. Returns
    /// false, and changes nothing, if no disk is found whose radius is within both `limit` and the instance's
    /// `max_reach`.
    #[inline]
    pub fn fit(&mut self, slot: usize, limit: f64) -> bool {
        if self.held.is_empty() {
            self.remove(slot);
            return true;
        }
        let free = vectorised(
            #[inline(always)]
            || enclose(&self.held),
        );
        let within_limits = |instance: &Instance, reach: f64| reach <= limit && instance.permits(reach);
        if !within_limits(self.instance, free.disk.radius) {
            return false;
        }
        let own = std::mem::replace(&mut self.centres[slot], NOWHERE);
        let mut blocked = !self.clearance().allows(free.disk.centre());
        let mut found = if blocked { self.evade(free, own) } else { Some(free) };
        if !self.instance.room.is_empty() && found.is_none_or(|found| self.is_obstructed(&found.disk)) {
            blocked = true;
            found = self.evade_obstacles(free, own, limit);
        }
        self.centres[slot] = own;
        let Some(found) = found.filter(|found| within_limits(self.instance, found.disk.radius)) else { return false };
        let support = found.support.map(|i| self.held_indices[i]);
        self.place(slot, found.disk, Slot { support, blocked, ..Slot::UNUSED });
        true
    }

    /// Finds a disk around the points in `self.held` when the centre of the smallest one, `free`, is not allowed. `own`
    /// is the disk's present centre, which is kept unless another is found that needs a smaller radius. With
    /// `WhenBlocked::Stay`, it is kept whenever the limit on the radius allows.
    fn evade(&self, free: Enclosure, own: Point) -> Option<Enclosure> {
        let around = |centre: Point| {
            let (point, squared) = farthest(&self.held, centre);
            Enclosure { disk: Disk::at(centre, squared.sqrt()), support: [point, free.support[0], free.support[1]] }
        };
        let staying = (own != NOWHERE).then(|| around(own));
        let staying = staying.filter(|staying| self.instance.permits(staying.disk.radius));
        let ideal = free.disk.centre();
        let moving = match self.when_blocked {
            WhenBlocked::Stay if staying.is_some() => None,
            WhenBlocked::Slide if self.instance.fence.contains(ideal) => {
                slide(&self.clearance(), &self.held, ideal).map(around)
            }
            _ => self.clearance().enclose(&self.held, free),
        };
        staying.into_iter().chain(moving).min_by(|a, b| a.disk.radius.total_cmp(&b.disk.radius))
    }

    #[inline]
    fn place(&mut self, slot: usize, disk: Disk, rest: Slot) {
        let disk = self.instance.at_least_smallest(disk);
        self.instance.members(&disk, &mut self.scratch);
        self.record(slot, disk, rest);
    }

    /// Gives `slot` a disk and works out its cost. The points that the disk covers must be in `scratch`, and `rest`
    /// supplies the slot's other fields.
    #[inline]
    fn record(&mut self, slot: usize, disk: Disk, rest: Slot) {
        let departure = self.departures.get(slot).copied().flatten();
        let footprint = self.instance.footprint(disk);
        let for_flight = departure.map_or(0.0, |departure| {
            self.inertia * self.agility.flight_cost(&departure, &departure.widest(&footprint), &footprint)
        });
        self.change(slot, Slot { disk: Some(disk), cost: self.instance.cost(disk.radius) + for_flight, ..rest });
    }

    /// Gives `slot` a new value in a way that can be rolled back. The points that its new disk covers must be in
    /// `scratch`.
    #[inline]
    fn change(&mut self, slot: usize, new: Slot) {
        if !std::mem::replace(&mut self.in_journal[slot], true) {
            self.journal.push((slot, self.slots[slot]));
            self.journal_members.extend_from_slice(&self.members[slot * self.words..][..self.words]);
        }
        self.write(slot, new);
    }

    #[inline]
    fn write(&mut self, slot: usize, new: Slot) {
        let members = &mut self.members[slot * self.words..][..self.words];
        self.tally.replace(members, &self.scratch);
        members.copy_from_slice(&self.scratch);
        self.cost += new.cost - self.slots[slot].cost;
        self.centres[slot] = new.disk.map_or(NOWHERE, |disk| disk.centre());
        self.growth.set(slot, new.disk);
        self.slots[slot] = new;
    }

    /// Whether a disk that was in the way of the disk in `slot` has changed since the last commit. A disk counts as in
    /// the way if its centre was just the separation away. The disk in `slot` may then have room to move to a centre
    /// that needs a smaller radius.
    fn was_released(&self, slot: usize) -> bool {
        let touched = |former: Disk| too_close(former.centre(), self.centres[slot], self.instance.separation * 1.001);
        self.journal.iter().any(|(other, former)| *other != slot && former.disk.is_some_and(touched))
    }
}
