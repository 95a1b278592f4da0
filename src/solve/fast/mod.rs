//! The planner for every change: annealing, then a continuous polish.

mod anneal;
mod moves;

pub(super) use anneal::anneal;
use fastrand::Rng;

use super::budget::Budget;
use super::cover::Cover;
use super::inertia::Inertia;
use super::instance::Instance;
use super::kmeans::spread;
use super::polish::polish;
use super::refit::carry_over;
use crate::geometry::{Disk, Rect, Vector};

/// First temperatures, in units of the mean cost of a disk. A hot start forgets its arrangement; a warm one keeps
/// the largest disks.
pub(super) const HOT: f64 = 0.13;
pub(super) const WARM: f64 = 0.09;
/// The share of a tournament that goes to fresh starts.
const HEATS: f64 = 0.35;

/// `warm_start` is in the problem's terms.
pub(super) fn solve<'a>(instance: &'a Instance<'a>, warm_start: &[Disk], budget: &Budget, rng: &mut Rng) -> Cover<'a> {
    let (start, heat) = match warm_start {
        [] => (construct(instance, false, rng), HOT),
        disks => (carry_over(instance, disks.iter().copied().map(Some), &budget.time_only(), rng), WARM),
    };
    if budget.is_over() {
        return start;
    }
    let search = budget.share(if instance.is_separated() { 0.96 } else { 0.99 });
    // The first moves show how many more there is time for.
    let probe = search.share(0.03).at_most(200.0);
    let start = anneal(start, 0.0, &probe, rng);
    let moves = search.work_left().min(probe.pace() * search.seconds_left());
    let (points, disks) = (instance.len() as f64, instance.drones.min(instance.len()) as f64);
    // A longer budget is best spent on both more and longer runs. The heats have room for at least two.
    let run = (moves * points).sqrt().max(60.0 * disks).min(moves * HEATS / 2.0);
    let mut best = if run >= (2.5 * points).max(30.0 * disks) {
        tournament(start, heat, run, &search, rng)
    } else {
        // Too few moves could not undo what heat does.
        anneal(start, heat * (moves / (30.0 * disks)).min(1.0), &search.share(1.0), rng)
    };
    polish(&mut best, 8, &budget.time_only(), rng);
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
    let mut cover = anneal(cover, WARM / 2.0, &budget.share(0.96), rng);
    polish(&mut cover, 2, &budget.time_only(), rng);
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
        // There may be time for only one start with a giant, so that one is the best of a few.
        let (first, giant) = (field.len() == 1, field.len() == 1 || rng.bool());
        let starts = (0..if first { 6 } else { 1 }).map(|_| construct(instance, giant, rng));
        let Some(fresh) = starts.min_by(|a, b| a.score().order(b.score())) else { break };
        field.push(anneal(fresh, HOT, &heats.at_most(run), rng));
        rank(&mut field, 4);
    }
    // A round that leaves each entrant less than a run would only undo its work.
    for (entrants, share) in [(4, 0.4), (2, 0.5), (1, 1.0)] {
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

/// Grows disks from spread-out seeds, one of which may start as a `giant` over most of the points.
pub(super) fn construct<'a>(instance: &'a Instance<'a>, giant: bool, rng: &mut Rng) -> Cover<'a> {
    // A sample serves as well, and keeps the cost independent of the number of points.
    let step = (instance.len() / (4 * instance.drones)).max(1);
    let sample: Vec<_> = instance.points.iter().copied().step_by(step).collect();
    let seeds = spread(&sample, instance.drones.min(instance.len()), rng);
    let mut disks: Vec<Disk> = seeds.into_iter().map(|seed| Disk::at(seed, 0.0)).collect();
    if giant {
        let size = Rect::around(sample).size();
        let centre = size.component_mul(&Vector::new(rng.f64() - 0.5, rng.f64() - 0.5)) * 0.3;
        disks[0] = Disk::at(centre.into(), size.norm() * (0.25 + 0.25 * rng.f64()));
    }
    let mut cover = Cover::with_disks(instance, disks.into_iter().map(Some));
    cover.complete(rng);
    cover
}
