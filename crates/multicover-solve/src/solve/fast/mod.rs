//! The method `fast`: simulated annealing, followed by a polish, which is a continuous optimisation of the centres. The
//! node uses this method to search for an arrangement of the drones with less area.
//!
//! The separation and the radius limits hold throughout the annealing and the polish. The method uses one thread, which
//! leaves the other cores to the node.

mod anneal;
mod coarse;
mod construct;
mod crossover;
mod descent;
mod moves;
mod population;

pub(super) use anneal::{HOT, WARM, anneal};
use coarse::coarse;
pub(super) use construct::construct;
pub(super) use crossover::cross_over;
use fastrand::Rng;
use population::evolve;

use super::budget::Budget;
use super::cover::Cover;
use super::inertia::Inertia;
use super::instance::Instance;
use super::polish::{FULL_POLISH, QUICK_POLISH, polish};
use super::refit::carry_over;
use crate::geometry::Disk;

/// If there are no disks to start from, and at least this many assets for each drone, the first plan is made by
/// gradient descent (see `coarse`).
const DENSE: usize = 30;
/// The greatest share of the budget that may go to the gradient descent which makes the first plan when there are many
/// assets for each drone.
const DESCENT_SHARE: f64 = 0.35;
/// The share of the budget that annealing may use, with a separation or obstacles and without them. The rest is left
/// for `polish`, which fine-tunes the centres. `adjust` always uses the first value.
const BEFORE_POLISH: (f64, f64) = (0.97, 0.99);
/// A short first annealing run measures how many moves there is time for. These are its limits: its share of the
/// budget, and its greatest number of moves.
const PROBE: (f64, f64) = (0.03, 200.0);
/// The moves, for each disk, that an annealing run needs to recover from the disorder that its high starting
/// temperature causes.
const MOVES_FOR_A_DISK: f64 = 30.0;
/// The moves, for each asset, that an annealing run needs to recover from the disorder that its high starting
/// temperature causes. They are added to `MOVES_FOR_A_DISK` moves for each disk, to give the least length of a run when
/// the budget is split into several.
const MOVES_FOR_A_POINT: f64 = 1.5;
/// Balances the length of the annealing runs against their number, when the budget is split into several runs, so that
/// a larger budget gives both longer runs and more of them. Each run has at least this factor times √(moves in the
/// whole budget × number of assets) moves, except that the end of the budget may cut the last run short.
const RUN_LENGTH: f64 = 0.6;
/// If the budget is too short for this many annealing runs, it is spent on one long run instead.
const FEWEST_RUNS: f64 = 2.7;

/// Finds a plan, starting from `warm_start` if that has any disks. Those disks are in the original coordinates of
/// `instance.problem`. The result is in the instance's own coordinates, which are centred and scaled.
pub(super) fn solve<'a>(instance: &'a Instance<'a>, warm_start: &[Disk], budget: &Budget, rng: &mut Rng) -> Cover<'a> {
    let (start, heat) = match warm_start {
        [] if instance.len() >= DENSE * instance.drones => (coarse(instance, &budget.share(DESCENT_SHARE), rng), WARM),
        [] => (construct(instance, false, rng), HOT),
        disks => (carry_over(instance, disks.iter().copied().map(Some), &budget.time_only(), rng), WARM),
    };
    if budget.is_over() {
        return start;
    }
    let search = budget.share(if instance.is_constrained() { BEFORE_POLISH.0 } else { BEFORE_POLISH.1 });
    let probe = search.share(PROBE.0).at_most(PROBE.1);
    let start = anneal(start, 0.0, &probe, rng);
    let moves = search.work_left().min(probe.pace() * search.seconds_left());
    let points = instance.len() as f64;
    let shortest_run = MOVES_FOR_A_DISK * instance.drones.min(instance.len()) as f64;
    // A longer budget is best spent on both more and longer runs.
    let run = (RUN_LENGTH * (moves * points).sqrt()).max(shortest_run + MOVES_FOR_A_POINT * points);
    let mut best = if moves >= FEWEST_RUNS * run {
        evolve(start, heat, run, &search.share(1.0), rng)
    } else {
        anneal(start, heat * (moves / shortest_run).min(1.0), &search.share(1.0), rng)
    };
    polish(&mut best, FULL_POLISH, &budget.time_only(), rng);
    best
}

/// Improves `warm_start`, but only where the area that is saved outweighs the cost of flying to the new disks.
pub(super) fn adjust<'a>(
    instance: &'a Instance<'a>,
    warm_start: &[Disk],
    inertia: &Inertia,
    budget: &Budget,
    rng: &mut Rng,
) -> Cover<'a> {
    let mut cover = carry_over(instance, warm_start.iter().copied().map(Some), &budget.time_only(), rng);
    cover.charge_for_flights(inertia);
    let mut cover = anneal(cover, WARM, &budget.share(BEFORE_POLISH.0), rng);
    polish(&mut cover, QUICK_POLISH, &budget.time_only(), rng);
    cover
}
