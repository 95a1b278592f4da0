//! Jostling: a random walk, at a falling temperature, of the disks whose centres are close together.
//!
//! The annealer's repair can only move one disk at a time around its fixed neighbours. Here each disk in turn takes a
//! small random step that keeps its points and the separation, and gets a radius that is randomly a little too large.
//! So chains of disks push each other along, share the cost of the separation, and pass points on to each other. A disk
//! that no point needs any more is removed.

use std::sync::LazyLock;

use fastrand::Rng;

use super::trials::{LANES, Lanes, ROUNDING, Trials};
use super::{Cover, NOWHERE};
use crate::geometry::candidates::direction;
use crate::geometry::clearance::too_close;
use crate::geometry::{Disk, Vector};
use crate::solve::simd::vectorised;

/// In multiples of the separation: a disk takes part in the random walk of `Cover::jostle` if another centre is nearer
/// than this to its own.
const CROWDED: f64 = 1.3;
/// Sets how far a disk may move in one step of the random walk of `Cover::jostle`. The longest step is this factor
/// times the annealing temperature, divided by about the disk's radius. So such a step adds up to a few times the
/// temperature to the cost, whatever the size of the disk.
const LONGEST_STEP: f64 = 3.3;
/// Keeps a very small disk from taking huge steps in the random walk of `Cover::jostle`, where the length of a step is
/// inversely proportional to the disk's radius. Before dividing by the radius, the walk adds this factor times the
/// square root of the annealing temperature to it.
const LEAST_RADIUS: f64 = 0.6;
/// A disk tries several random steps of different lengths at once, so that it can take a short one where a long one is
/// blocked. Each SIMD lane holds one step, and the first lane's step is zero. Each other step is about this share of
/// the length of the step in the next lane.
const SHORTER: f64 = 0.7;
/// In degrees: the angle between the random steps of a disk that are tried in two neighbouring SIMD lanes. The golden
/// angle spreads their directions evenly.
const GOLDEN_ANGLE: usize = 137;
/// The number of entries in each table of random numbers, so that one random byte chooses an entry.
const TABLE_SIZE: usize = 256;

/// Tables of random numbers that would be slow to generate for each step.
struct RandomTables {
    /// Sets of random steps for a disk's centre. Each set has one step in each SIMD lane, and is stored as all x and
    /// then all y. No step is longer than one, and the first lane's step is zero.
    steps: [[Lanes; 2]; TABLE_SIZE],
    /// Random factors on the annealing temperature, which say how much cost one step of a disk may add. They are
    /// exponentially distributed, with a mean of one.
    exponentials: [f64; TABLE_SIZE],
}

static TABLES: LazyLock<RandomTables> = LazyLock::new(|| {
    let rng = &mut Rng::with_seed(0);
    let steps = |_| {
        let first = rng.usize(..360);
        let mut ways: [Vector; LANES] = std::array::from_fn(|lane| {
            direction(first + GOLDEN_ANGLE * lane, 360) * SHORTER.powf((LANES - 1 - lane) as f64 + rng.f64())
        });
        ways[0] = Vector::zeros();
        [ways.map(|way| way.x as f32), ways.map(|way| way.y as f32)]
    };
    RandomTables {
        steps: std::array::from_fn(steps),
        exponentials: std::array::from_fn(|entry| -((entry as f64 + 0.5) / TABLE_SIZE as f64).ln()),
    }
});

impl Cover<'_> {
    /// The indices of the disks whose centre lies within `separations` times the separation of another centre.
    pub fn slots_within(&self, separations: f64) -> Vec<usize> {
        let range = separations * self.instance.separation;
        let is_crowded = |&slot: &usize| {
            let near = self.centres.iter().filter(|&&other| too_close(other, self.centres[slot], range));
            self.slots[slot].disk.is_some() && near.count() > 1
        };
        (0..self.slots.len()).filter(is_crowded).collect()
    }

    /// Lets the disks whose centres are close to another centre take a random walk. Each takes `sweeps` steps, while
    /// the annealing temperature falls from `temperature` towards zero. Then shrinks all disks to fit their assets.
    /// Returns the number of steps taken.
    pub fn jostle(&mut self, temperature: f64, sweeps: usize, rng: &mut Rng) -> usize {
        let crowded = if temperature > 0.0 { self.slots_within(CROWDED) } else { Vec::new() };
        let tables = &*TABLES;
        vectorised(
            #[inline(always)]
            || {
                for left in (1..=sweeps).rev() {
                    let temperature = temperature * left as f64 / sweeps as f64;
                    for &slot in &crowded {
                        self.step(slot, temperature, tables, rng);
                    }
                }
            },
        );
        self.shrink(rng);
        sweeps * crowded.len()
    }

    /// Tries eight random steps for the disk in `slot`, and takes the longest that is allowed and that raises the cost
    /// by no more than a random multiple of the temperature. That threshold is the one of the Metropolis rule.
    #[inline(always)]
    fn step(&mut self, slot: usize, temperature: f64, tables: &RandomTables, rng: &mut Rng) {
        let instance = self.instance;
        let Some(disk) = self.slots[slot].disk else { return };
        if self.hold_needed(slot, |_| true).is_empty() {
            return self.remove(slot);
        }
        let [steps, for_step, for_excess, ..] = rng.u32(..).to_le_bytes().map(usize::from);
        let radius = disk.radius + instance.margin + LEAST_RADIUS * temperature.sqrt();
        let length = LONGEST_STEP * temperature / radius;
        let [xs, ys] = &tables.steps[steps];
        let scaled = |lanes: &Lanes| std::array::from_fn(|lane| lanes[lane] * length as f32);
        let trials = Trials { origin: disk.centre(), xs: scaled(xs), ys: scaled(ys) };
        let reaches = trials.squared_reaches(&self.held);
        self.centres[slot] = NOWHERE;
        let allowed = trials.allowed(&self.clearance());

        let with_allowance = |reach: f64, entry: usize| {
            instance.reach_for(instance.cost(reach) + temperature * tables.exponentials[entry]).min(instance.max_reach)
        };
        let affordable = (with_allowance(reaches[0].sqrt().into(), for_step) as f32 * (1.0 - 2.0 * ROUNDING)).powi(2);
        let is_open = |lane: usize| allowed[lane] & (reaches[lane] <= affordable);
        let longest = (0..LANES).fold(1_u32, |open, lane| open | u32::from(is_open(lane)) << lane).ilog2() as usize;
        let lane = if self.clearance().allows(disk.centre() + trials.offset(longest)) { longest } else { 0 };
        let reach = f64::from(reaches[lane].sqrt());
        let reach = reach + f64::from(ROUNDING) * (reach + length);
        let moved = Disk::at(disk.centre() + trials.offset(lane), with_allowance(reach, for_excess));
        self.place_loosely(slot, if self.is_obstructed(&moved) { disk } else { moved });
    }
}
