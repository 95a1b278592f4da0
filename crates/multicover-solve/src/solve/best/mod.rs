//! The method `best`: the best plan that the budget allows, with a lower bound.
//!
//! It starts with a plan from the method `fast`, and the bound of the linear relaxation (LP). It then takes turns
//! between annealing, and branch and price over the disks that could be part of a plan with less area than the best one
//! so far. With more than `MAX_EXACT_POINTS` assets, it only anneals, and takes its bound from a Lagrangian dual
//! ascent, which is quicker than the LP and less exact.
//!
//! With a separation, the problem without separation is solved alongside, for a bound and for plans to start from.
//! Where the separation costs much area, the dual ascent gives a better bound and further plans. The paper calls the
//! problem GMC without a separation, and DGMC with one.
//!
//! Obstacles are treated like a separation, except that every bound ignores them.

mod ascent;
mod exact;
mod pool;
mod prices;
mod relaxation;
mod search;
mod tree;

use ascent::Ascent;
use exact::Exact;
use fastrand::Rng;
use search::Search;

use super::budget::Budget;
use super::fast;
use super::incumbent::Incumbent;
use super::instance::Instance;
use super::options::Options;
use super::subset::most_demanding;
use crate::geometry::Disk;

/// With more assets than this, the simplex method is slow to give a lower bound on the area. So a quicker and less
/// exact method, the Lagrangian dual ascent, runs first.
const MANY_POINTS: usize = 400;
/// With more assets than this, it takes too long to go through the disks around all pairs and triples of assets, as the
/// exact method does. Only the Lagrangian dual ascent then gives a lower bound on the area.
const MAX_EXACT_POINTS: usize = 1200;
/// With more assets than this, the dual ascent, which computes a lower bound on the area, works on a subset of at most
/// this many assets.
const MAX_PRICED_POINTS: usize = 4000;
/// The most annealing moves that the search for the first plan gets, for each asset and for each disk. It gets fewer if
/// the budget is short.
const FIRST_MOVES: f64 = 100.0;
/// While no plan has been found that meets every demand, the annealing is repeated, each time with this many times as
/// many moves as before.
const MORE_MOVES: f64 = 4.0;
/// Keeps the integer program with separation small. Besides the disks of the best plan found so far, it may choose
/// among at most this many other disks. Disks are preferred if they have a low lower bound on the cost of a plan that
/// uses them.
const LIKELY_DISKS: usize = 300;
/// If the best plan without the separation is cheaper than the best plan with it by more than this share, a lower bound
/// that ignores the separation is too weak. The dual ascent, which computes a bound that respects the separation, is
/// then run too. This rule applies to problems with at most `MAX_EXACT_POINTS` assets.
const COSTLY_SEPARATION: f64 = 0.01;
/// With more than `MAX_EXACT_POINTS` assets, the lower bound is first computed without the separation. If the problem
/// has a separation, and the bound lies below the best plan's cost by more than this share, the bound is computed again
/// with the separation.
const WIDE_GAP: f64 = 0.1;
/// In seconds: the time limit of the first turn, when the method `best` takes turns between raising the lower bound and
/// annealing. The limit doubles with each round of turns. Some steps get only a part of it.
const FIRST_TURN: f64 = 0.1;

pub(super) fn solve(incumbent: &mut Incumbent, options: &Options, budget: &Budget, rng: &mut Rng) {
    let instance = incumbent.instance;
    let is_large = instance.len() > MANY_POINTS;
    let mut work = FIRST_MOVES * (instance.len() + instance.drones.min(instance.len())) as f64;
    let first = budget.share(0.3).at_most(work);
    incumbent.offer(&fast::solve(instance, &options.warm_start, &first, rng));
    let done = |incumbent: &Incumbent| budget.is_over() || incumbent.is_proved();
    // The lower bounds need a plan that meets every demand to start from.
    while !done(incumbent) && !incumbent.is_full() {
        work *= MORE_MOVES;
        let warm: Vec<_> = incumbent.disks().iter().map(|disk| instance.export(disk)).collect();
        incumbent.offer(&fast::solve(instance, &warm, &budget.at_most(work), rng));
    }
    if done(incumbent) {
        return;
    }
    let mut search = Search::new(incumbent, rng.fork());
    let hints = if is_large { bound_and_round(&mut search, &instance.relaxed(), budget, rng) } else { Vec::new() };
    if instance.len() > MAX_EXACT_POINTS {
        let bound = search.incumbent.bound().unwrap_or(0.0);
        if instance.is_separated() && bound < (1.0 - WIDE_GAP) * search.incumbent.cost() {
            bound_and_round(&mut search, &instance.without_obstacles(), budget, rng);
        }
        return explore(&mut search, budget, |_, _| {});
    }
    if instance.is_constrained() {
        return solve_dgmc(&mut search, &hints, options, budget, rng);
    }
    let mut exact = Exact::new(&mut search, &hints, &budget.share(0.6));
    for turn in turns() {
        if done(search.incumbent) {
            break;
        }
        exact.advance(&mut search, &budget.at_most_seconds(turn));
        explore(&mut search, &budget.at_most_seconds(turn * exact.annealing_share()), |_, _| {});
    }
}

/// Raises the lower bound on a plan's cost by a Lagrangian dual ascent on `instance`. The ascent also gives a plan that
/// uses fractions of disks, and annealing runs start from random roundings of that plan. Returns the disks of that
/// fractional plan.
fn bound_and_round(search: &mut Search, instance: &Instance, budget: &Budget, rng: &mut Rng) -> Vec<Disk> {
    let cost = search.incumbent.cost();
    let mean_radius = (cost / instance.drones as f64).sqrt();
    let subset = (instance.len() > MAX_PRICED_POINTS).then(|| most_demanding(instance, MAX_PRICED_POINTS, mean_radius));
    let mut ascent = Ascent::new(subset.as_ref().unwrap_or(instance), search.incumbent.disks(), cost);
    let ascending = budget.share(0.6);
    ascend(&mut ascent, search, &ascending, &ascending, rng);
    let solution = ascent.solution();
    explore(search, &budget.share(0.5), |search, budget| search.round_off_at_random(&solution, budget));
    solution.into_iter().map(|(disk, _)| disk).collect()
}

/// Raises the lower bound on a plan's cost by rounds of the dual `ascent`. It begins new rounds until `turn` is over,
/// the ascent has ended, or the plan is proved optimal. A round that is cut short may give no bound, so only the end of
/// the whole `budget` interrupts a round.
fn ascend(ascent: &mut Ascent, search: &mut Search, turn: &Budget, budget: &Budget, rng: &mut Rng) {
    while !turn.is_over() && !search.incumbent.is_proved() {
        let Some(bound) = ascent.round(budget, rng) else { break };
        search.incumbent.raise_bound(bound);
    }
}

fn turns() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(FIRST_TURN), |turn| Some(2.0 * turn))
}

/// Anneals again and again until the budget is over or the plan is proved optimal. Calls `between` before each run.
fn explore<'a>(search: &mut Search<'a, '_>, budget: &Budget, mut between: impl FnMut(&mut Search<'a, '_>, &Budget)) {
    while !budget.is_over() && !search.incumbent.is_proved() {
        between(search, budget);
        search.explore(budget);
        budget.spend(1);
    }
}

/// Improves the plan and the lower bound of a problem with a separation, which the paper calls DGMC. Each turn first
/// works on the same problem without separation (`gmc`). If the separation costs much area, it then runs the dual
/// ascent, whose bound respects the separation. It then anneals, and last solves the integer program with separation.
fn solve_dgmc(search: &mut Search, hints: &[Disk], options: &Options, budget: &Budget, rng: &mut Rng) {
    let relaxed = search.instance().relaxed();
    let unobstructed = search.instance().without_obstacles();
    let mut gmc = Incumbent::new(&relaxed, None);
    gmc.offer_disks(search.incumbent.disks());
    let mut gmc = Search::new(&mut gmc, rng.fork());
    gmc.explore(&budget.share(0.1));
    let mut exact = Exact::new(&mut gmc, hints, &budget.share(0.5));
    let mut ascent = None;
    for turn in turns() {
        exact.advance(&mut gmc, &budget.share(0.5).at_most_seconds(turn));
        search.incumbent.inherit_bound(gmc.incumbent);
        let (cover, cost) = (search.incumbent.disks(), search.incumbent.cost());
        let mut solution = Vec::new();
        if unobstructed.is_separated() && gmc.incumbent.cost() < (1.0 - COSTLY_SEPARATION) * cost {
            let ascent = ascent.get_or_insert_with(|| Ascent::new(&unobstructed, cover, cost));
            ascend(ascent, search, &budget.at_most_seconds(turn), budget, rng);
            solution = ascent.solution();
        }
        explore(search, &budget.at_most_seconds(turn), |search, budget| {
            if !solution.is_empty() && rng.bool() {
                search.round_off_at_random(&solution, budget);
            } else {
                search.separate(gmc.incumbent.disks().to_vec(), budget);
            }
        });
        if budget.is_over() || search.incumbent.is_proved() {
            break;
        }
        let program = search.program(dgmc_candidates(search, gmc.incumbent.disks(), &exact, options.alpha));
        search.solve_separated(program, options.cliques, &budget.at_most_seconds(turn / 3.0));
    }
}

/// The disks that the integer program with separation may choose from: the most promising of those that could be part
/// of a plan cheaper than the best plan found so far. They are at most `alpha` times as wide as the widest disk of
/// `gmc`, which is the plan without separation. A disk that an obstacle obstructs is replaced by one that it does not.
fn dgmc_candidates(search: &Search, gmc: &[Disk], exact: &Exact, alpha: f64) -> Vec<Disk> {
    let instance = search.instance();
    let cost = search.incumbent.cost();
    let widest = alpha * gmc.iter().map(|disk| disk.radius + instance.margin).fold(0.0, f64::max);
    let likely = exact.likely(cost).filter(|disk| disk.radius + instance.margin <= widest).take(LIKELY_DISKS);
    let likely = likely.filter_map(|disk| instance.around_obstacles(disk));
    likely.filter(|disk| instance.permits(disk.radius) && instance.clearance().allows(disk.centre())).collect()
}
