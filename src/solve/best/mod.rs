//! The best plan that the budget allows, with a lower bound.
//!
//! After a fast plan and the LP bound, it takes turns between annealing and the IP on the disks that can still help.
//! With a separation, the problem without it is solved alongside, for the bound and for plans to start from.

mod exact;
mod pool;
mod prices;
mod relaxation;
mod search;
mod tree;

use exact::Exact;
use fastrand::Rng;
use search::Search;

use super::budget::Budget;
use super::fast;
use super::incumbent::Incumbent;
use super::options::Options;
use crate::geometry::Disk;
use crate::geometry::candidates::polygon;

/// Beyond this, a pass over the candidate disks takes too long for a bound to be worth trying.
const MAX_BOUNDED_POINTS: usize = 1200;
/// The length of the first turn, and of the longest, in seconds.
const FIRST_TURN: f64 = 0.1;
const LONGEST_TURN: f64 = 6.4;

pub(super) fn solve(incumbent: &mut Incumbent, options: &Options, budget: &Budget, rng: &mut Rng) {
    let instance = incumbent.instance;
    let mut work = 100.0 * (instance.len() + instance.drones.min(instance.len())) as f64;
    incumbent.offer(&fast::solve(instance, &options.warm_start, &budget.share(0.3).at_most(work), rng));
    let done = |incumbent: &Incumbent| budget.is_over() || incumbent.is_proved();
    // An IP needs a full cover to start from.
    while !done(incumbent) && (!incumbent.is_full() || instance.len() > MAX_BOUNDED_POINTS) {
        work *= 4.0;
        let warm: Vec<_> = incumbent.disks().iter().map(|disk| instance.export(disk)).collect();
        incumbent.offer(&fast::solve(instance, &warm, &budget.at_most(work), rng));
    }
    if done(incumbent) {
        return;
    }
    let mut search = Search::new(incumbent, rng.fork());
    if instance.is_separated() {
        return solve_dgmc(&mut search, options, budget, rng);
    }
    let mut exact = Exact::new(&mut search, &budget.share(0.6));
    for turn in turns() {
        if done(search.incumbent) {
            break;
        }
        exact.advance(&mut search, &budget.at_most_seconds(turn));
        explore(&mut search, &budget.at_most_seconds(turn * exact.annealing_share()), |_, _| {});
    }
}

fn turns() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(FIRST_TURN), |turn| Some(LONGEST_TURN.min(2.0 * turn)))
}

/// Anneals again and again, with `between` before each run.
fn explore<'a>(search: &mut Search<'a, '_>, budget: &Budget, mut between: impl FnMut(&mut Search<'a, '_>, &Budget)) {
    while !budget.is_over() && !search.incumbent.is_proved() {
        between(search, budget);
        search.explore(budget);
        budget.spend(1);
    }
}

fn solve_dgmc(search: &mut Search, options: &Options, budget: &Budget, rng: &mut Rng) {
    let relaxed = search.instance().relaxed();
    let mut gmc = Incumbent::new(&relaxed, None);
    gmc.offer_disks(search.incumbent.disks());
    let mut gmc = Search::new(&mut gmc, rng.fork());
    gmc.explore(&budget.share(0.1));
    let mut exact = Exact::new(&mut gmc, &budget.share(0.5));
    for turn in turns() {
        exact.advance(&mut gmc, &budget.share(0.5).at_most_seconds(turn));
        gmc.incumbent.bound().into_iter().for_each(|bound| search.incumbent.raise_bound(bound));
        explore(search, &budget.at_most_seconds(turn), |search, budget| search.separate(gmc.pick(), budget));
        if budget.is_over() || search.incumbent.is_proved() {
            break;
        }
        let program = search.program(dgmc_candidates(
            search,
            gmc.incumbent.disks(),
            &exact,
            options.alpha,
            (300.0 * turn.sqrt()) as usize,
        ));
        search.solve_separated(program, options.cliques, &budget.at_most_seconds(turn / 3.0));
    }
}

/// The elite's disks, the paper's polygons, and the `count` likeliest others that α allows, as far as they can help.
fn dgmc_candidates(search: &Search, gmc: &[Disk], exact: &Exact, alpha: f64, count: usize) -> Vec<Disk> {
    let (instance, cost) = (search.instance(), search.incumbent.cost());
    let widest = alpha * gmc.iter().map(|disk| disk.radius + instance.margin).fold(0.0, f64::max);
    let likely = exact.likely(cost).filter(|disk| disk.radius + instance.margin <= widest).take(count);
    // A polygon stands in for disks that would otherwise be stacked on one point.
    let stacked = (0..instance.len()).filter(|&point| instance.demand[point] > 1);
    let stacked = stacked.filter(|&point| {
        gmc.iter().any(|disk| disk.rim_distance(&Disk::at(instance.points[point], 0.0)) < 2.0 * instance.separation)
    });
    let polygons =
        stacked.flat_map(|point| polygon(instance.points[point], instance.demand[point].into(), instance.separation));
    let helps =
        |disk: &Disk| exact.prices.as_ref().is_none_or(|prices| prices.bound() + prices.reduced_cost(disk) < cost);
    let allowed = |disk: &Disk| instance.permits(disk.radius) && instance.clearance().allows(disk.centre());
    search.elite_disks().into_iter().chain(polygons).chain(likely).filter(helps).filter(allowed).collect()
}
