//! The planner for every change: annealing, then a continuous polish.

mod anneal;
mod coarse;
mod construct;
mod moves;
mod relax;

pub(super) use anneal::anneal;
use coarse::coarse;
pub(super) use construct::construct;
use fastrand::Rng;

use super::budget::Budget;
use super::cover::Cover;
use super::inertia::Inertia;
use super::instance::Instance;
use super::polish::{FULL_POLISH, QUICK_POLISH, polish};
use super::refit::carry_over;
use crate::geometry::Disk;

/// First temperatures, in units of the mean cost of a disk. A hot start forgets its arrangement; a warm one keeps
/// the largest disks.
pub(super) const HOT: f64 = 0.13;
pub(super) const WARM: f64 = 0.09;
/// The share of a tournament that goes to fresh starts.
const HEATS: f64 = 0.35;
/// The later rounds: how many take part, and their share of what is left.
const ROUNDS: [(usize, f64); 3] = [(4, 0.4), (2, 0.5), (1, 1.0)];
/// From so many points to a disk on, a start is relaxed, in at most this share of the budget.
const DENSE: usize = 30;
const RELAXING: f64 = 0.35;
/// The shares of the budget that leave enough for the polish, with a separation and without.
const BEFORE_POLISH: (f64, f64) = (0.96, 0.99);
/// The share of the budget and the most moves that show how many more there is time for.
const PROBE: (f64, f64) = (0.03, 200.0);
/// The moves that undo what heat does: for each disk, and for each point.
const MOVES_FOR_A_DISK: f64 = 30.0;
const MOVES_FOR_A_POINT: f64 = 2.5;
/// There may be time for only one start with a very large disk, so that one is the best of so many.
const FIRST_LARGE_STARTS: usize = 6;

/// `warm_start` is in the problem's terms.
pub(super) fn solve<'a>(instance: &'a Instance<'a>, warm_start: &[Disk], budget: &Budget, rng: &mut Rng) -> Cover<'a> {
    let (start, heat) = match warm_start {
        [] if instance.len() >= DENSE * instance.drones => (coarse(instance, &budget.share(RELAXING), rng), WARM),
        [] => (construct(instance, false, rng), HOT),
        disks => (carry_over(instance, disks.iter().copied().map(Some), &budget.time_only(), rng), WARM),
    };
    if budget.is_over() {
        return start;
    }
    let search = budget.share(if instance.is_separated() { BEFORE_POLISH.0 } else { BEFORE_POLISH.1 });
    let probe = search.share(PROBE.0).at_most(PROBE.1);
    let start = anneal(start, 0.0, &probe, rng);
    let moves = search.work_left().min(probe.pace() * search.seconds_left());
    let points = instance.len() as f64;
    let shortest_run = MOVES_FOR_A_DISK * instance.drones.min(instance.len()) as f64;
    // A longer budget is best spent on both more and longer runs. The heats have room for at least two.
    let run = (moves * points).sqrt().max(2.0 * shortest_run).min(moves * HEATS / 2.0);
    let mut best = if run >= (MOVES_FOR_A_POINT * points).max(shortest_run) {
        tournament(start, heat, run, &search, rng)
    } else {
        anneal(start, heat * (moves / shortest_run).min(1.0), &search.share(1.0), rng)
    };
    polish(&mut best, FULL_POLISH, &budget.time_only(), rng);
    best
}

/// Improves `warm_start` only where the gain is worth the flight.
pub(super) fn adjust<'a>(
    instance: &'a Instance<'a>,
    warm_start: &[Disk],
    inertia: &Inertia,
    budget: &Budget,
    rng: &mut Rng,
) -> Cover<'a> {
    let mut cover = carry_over(instance, warm_start.iter().copied().map(Some), &budget.time_only(), rng);
    cover.anchor(inertia);
    let mut cover = anneal(cover, WARM / 2.0, &budget.share(BEFORE_POLISH.0), rng);
    polish(&mut cover, QUICK_POLISH, &budget.time_only(), rng);
    cover
}

/// Which very large disks a plan has is decided early and rarely undone. So the budget goes first to many runs of
/// `run` moves from fresh starts, then to ever longer ones from the best of them.
fn tournament<'a>(start: Cover<'a>, heat: f64, run: f64, budget: &Budget, rng: &mut Rng) -> Cover<'a> {
    let instance = start.instance;
    let heats = budget.share(HEATS);
    let mut field = vec![anneal(start, heat, &heats.at_most(run), rng)];
    let rank = |field: &mut Vec<Cover>, keep: usize| {
        field.sort_by(|a, b| a.score().order(b.score()));
        field.truncate(keep);
    };
    while !heats.is_over() && !field[0].score().is_perfect() {
        let is_first = field.len() == 1;
        let with_large_disk = is_first || rng.bool();
        let starts =
            (0..if is_first { FIRST_LARGE_STARTS } else { 1 }).map(|_| construct(instance, with_large_disk, rng));
        let Some(fresh) = starts.min_by(|a, b| a.score().order(b.score())) else { break };
        field.push(anneal(fresh, HOT, &heats.at_most(run), rng));
        rank(&mut field, ROUNDS[0].0);
    }
    // A round that leaves each entrant less than a run would only undo its work.
    for (entrants, share) in ROUNDS {
        let round = budget.share(share);
        if entrants > 1 && round.work_left().min(heats.pace() * round.seconds_left()) < run * entrants as f64 {
            continue;
        }
        rank(&mut field, entrants);
        let count = field.len();
        let again = |(index, cover)| anneal(cover, WARM, &round.share(1.0 / (count - index) as f64), rng);
        field = field.into_iter().enumerate().map(again).collect();
    }
    field.swap_remove(0)
}
