//! The polish: a continuous optimisation of the centres of disks that are in each other's way.
//!
//! A single disk can only move around its fixed neighbours. Here the disks of a cluster move together, and so share the
//! cost of the separation. No discrete set of candidate disks can express that. A disk that an obstacle is in the way
//! of slides along the obstacle, or along the edge of its shadow.

mod program;

use fastrand::Rng;
use program::{ClusterProgram, Member};

use super::budget::Budget;
use super::cover::Cover;
use crate::geometry::enclosing::farthest;
use crate::geometry::{Disk, distance};

/// The most disks whose centres are optimised together. The time for a Newton step grows with the cube of their number.
const CLUSTER: usize = 10;
/// The most times that `polish` goes through all groups of disks that are in each other's way, when it finishes the
/// result of an annealing run that looks only for the least area.
pub(crate) const FULL_POLISH: usize = 8;
/// The most times that `polish` goes through all groups of disks that are in each other's way, where speed matters:
/// after given disks have been fitted to the problem, and after an annealing run that also counts the cost of flying.
pub(crate) const QUICK_POLISH: usize = 2;

/// Optimises each cluster of disks that are in each other's way. That is repeated until a sweep over the clusters gains
/// next to nothing, and at most `sweeps` times.
pub(crate) fn polish(cover: &mut Cover, sweeps: usize, budget: &Budget, rng: &mut Rng) {
    for _ in 0..sweeps {
        let before = cover.cost();
        let mut waiting: Vec<usize> = (0..cover.slots().len()).filter(|&slot| cover.slots()[slot].blocked).collect();
        rng.shuffle(&mut waiting);
        while let Some(seed) = waiting.pop().filter(|_| !budget.is_over()) {
            let cluster = cluster_around(cover, seed);
            waiting.retain(|slot| !cluster.contains(slot));
            let score = cover.score();
            if !(rearrange(cover, &cluster, rng) && cover.score() < score) {
                cover.roll_back();
            }
            cover.commit();
            budget.spend(10 * cluster.len() as u64);
        }
        if cover.cost() >= before * (1.0 - 1e-7) {
            break;
        }
    }
}

/// A group of up to `CLUSTER` disks that are in each other's way, as indices into `cover.slots()`. It holds the disk
/// `seed`, the disks whose centres are little more than the separation from its centre, their own such neighbours, and
/// so on.
fn cluster_around(cover: &Cover, seed: usize) -> Vec<usize> {
    let near = 1.3 * cover.instance.separation;
    let mut cluster = vec![seed];
    let mut next = 0;
    while let Some(disk) = cluster.get(next).and_then(|&slot| cover.slots()[slot].disk) {
        for (other, slot) in cover.slots().iter().enumerate() {
            let close = slot.disk.is_some_and(|theirs| distance(theirs.centre(), disk.centre()) < near);
            if close && cluster.len() < CLUSTER && !cluster.contains(&other) {
                cluster.push(other);
            }
        }
        next += 1;
    }
    cluster
}

/// Moves the disks with the indices in `cluster` together, to a local minimum of their area in which each disk keeps
/// the assets that would lack cover without it. Returns false if the result breaks a limit, and the caller must then
/// roll the changes back.
fn rearrange(cover: &mut Cover, cluster: &[usize], rng: &mut Rng) -> bool {
    let instance = cover.instance;
    let mut members = Vec::new();
    let mut slots = Vec::new();
    for &slot in cluster {
        let Some(disk) = cover.slots()[slot].disk else { continue };
        let points = cover.hold_needed(slot, |_| true).to_vec();
        cover.confine_to_held(slot);
        if !points.is_empty() {
            members.push(Member { disk, points });
            slots.push(slot);
        }
    }
    for &slot in cluster {
        cover.remove(slot);
    }
    if members.is_empty() {
        return true;
    }
    let centres = ClusterProgram::new(instance, &members, cover.clearance().others).solve();
    for ((&slot, member), centre) in slots.iter().zip(&members).zip(centres) {
        let reach = farthest(&member.points, centre).1.sqrt();
        let Some(disk) = instance.room.lifted(Disk::at(centre, reach), &member.points) else { return false };
        if !(cover.clearance().allows(centre) && instance.permits(disk.radius)) {
            return false;
        }
        cover.place_loosely(slot, disk);
    }
    cover.shrink(rng);
    true
}
