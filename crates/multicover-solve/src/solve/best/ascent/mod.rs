//! A lower bound on a plan's cost, by Lagrangian relaxation and dual ascent. It needs no simplex method, and can take
//! the separation into account.
//!
//! The rules of a plan are replaced by *dual prices*. Each asset has a price, which is a reward that a disk earns by
//! covering it. With a separation, so do some *cliques*, which are regions with room for only one disk centre. A
//! clique's price is a charge on each disk that is centred in it. Any prices that are not negative prove a lower bound,
//! which `Duals::bound` computes. The ascent raises that bound by moving the prices towards the optimal dual solution
//! of the linear relaxation (LP).
//!
//! Each round has two steps, as in column generation. It finds the disks that are cheap after those rewards and
//! charges, and then adjusts the prices against all known disks. The adjustment maximises a smoothed bound. The amount
//! of smoothing, called the temperature, falls as fewer cheap disks turn up.

mod adjustment;
mod clique;
mod clique_prices;
mod clique_search;
mod columns;
mod duals;
mod pricing;
#[cfg(test)]
mod tests;

use adjustment::{Adjustment, Stiffness};
use clique::Clique;
use clique_search::CliqueSearch;
use columns::Columns;
use duals::Duals;
use fastrand::Rng;
use pricing::{PricingRequest, cheap_disks};

use super::search::LEAST_USE;
use crate::geometry::enclosing::{enclose, farthest};
use crate::geometry::{Disk, Point};
use crate::solve::budget::Budget;
use crate::solve::instance::Instance;

/// Sets how coarsely the dual ascent, which computes a lower bound on the area, works at its start. The ascent smooths
/// the bound by treating disks as about equally good if they differ by less than an amount of cost called the
/// temperature. This is the first temperature, in multiples of the mean cost of a disk.
const FIRST_TEMPERATURE: f64 = 0.1;
/// Sets how exact the lower bound on the area becomes before the dual ascent, which computes it, stops. The ascent
/// smooths the bound by an amount of cost called the temperature, and lowers that amount as it goes. It stops at the
/// latest once the temperature is below this value, in multiples of the mean cost of a disk. The bound then lies below
/// that of the exact linear relaxation by about four times this temperature for each disk.
const LAST_TEMPERATURE: f64 = 0.0005;
/// Keeps the late rounds of the dual ascent from overshooting. The ascent computes a lower bound on the area by tuning
/// prices: a reward for covering each asset (`point`), and a charge for centring a disk in each crowded region
/// (`clique`). A weight holds each price near its value from the previous round (a proximal term). The weights start
/// greater, and fall towards these values.
const LAST_STIFFNESS: Stiffness = Stiffness { point: 0.05, clique: 0.1 };
/// Makes the early rounds of the dual ascent more cautious than the late ones. The ascent computes a lower bound on the
/// area by tuning prices, such as a reward for covering each asset, and a weight holds each price near its value from
/// the previous round. At the start, those weights exceed `LAST_STIFFNESS` by this much. The excess falls in proportion
/// to `Ascent::heat`, the amount by which the bound is smoothed.
const FIRST_STIFFNESS: f64 = 1.5;
/// Decides when the dual ascent, which computes a lower bound on the area, is ready to work more finely. The ascent
/// sets a reward for covering each asset, and each round searches for disks that are cheap after those rewards. If no
/// disk is much cheaper than the best one already known, the ascent lowers its temperature, which is the amount of cost
/// by which it smooths the bound. "Much" is this many times the temperature.
const SETTLED: f64 = 1.5;
/// Sets how near to the best known disk a new disk must come for the dual ascent to collect it. The ascent computes a
/// lower bound on the area, and judges a disk by its net cost: its cost, less rewards for the assets that it covers,
/// plus charges for a centre in a crowded region. Each round collects disks whose net cost is below a threshold. The
/// threshold is this many times the temperature (the amount of cost by which the bound is smoothed), plus the least net
/// cost of a known disk if that is negative.
const WANTED: f64 = 2.5;
/// Trades the tightness of the lower bound on the area against the time that the dual ascent takes to compute it. The
/// ascent sets a reward for covering each asset, and its bound needs an estimate of what the cheapest of all disks
/// costs after those rewards. The search stops refining that estimate once it is too low by at most this many times the
/// temperature, which is the amount of cost by which the bound is smoothed. With a separation, or at the largest
/// allowed radius, the search may stop sooner.
const TOLERANCE: f64 = 0.3;
/// Sets how finely the dual ascent searches the plane for the centres of cheap disks. The resolution, in multiples of
/// the mean radius of a disk, is this factor times `Ascent::heat`, which falls as the ascent converges. A result below
/// `FINEST` is raised to that value. The dual ascent is the method that computes a lower bound on the area.
const RESOLUTION: f64 = 0.6;
/// Limits how finely the dual ascent, which computes a lower bound on the area, searches the plane when it collects
/// cheap disks. This is the least value of `PricingRequest::resolution`, which sets the spacing of the centres that are
/// tried, in multiples of the mean radius of a disk. To bound the cost of the very cheapest disk, the search may go
/// finer than this.
const FINEST: f64 = 0.003;
/// Stops the dual ascent, which computes a lower bound on the area, from collecting many nearly identical disks. Its
/// search keeps only one disk for each cube in the space of x, y and radius. This is the side of such a cube, in
/// multiples of the mean radius of a disk.
const CUBE: f64 = 0.2;
/// Limits how many disks the dual ascent, which computes a lower bound on the area, carries over from round to round.
/// It keeps at most this many for each asset that affects the bound, which is an asset whose price in `Duals::prices`
/// is above zero. The disks of the starting plan are kept in addition. With a separation, each disk of the starting
/// plan counts as several more such assets.
const KEPT: usize = 10;
/// Limits how many newly found disks are added in each round of the search for a lower bound on the area. The limit is
/// `ADDED * (a + Schedule::points_for_a_disk * d)`. Here `a` is the number of assets with a positive price in
/// `Duals::prices`, and `d` is the number of disks in the starting plan.
const ADDED: usize = 3;
/// Sets how hard the dual ascent, which computes a lower bound on the area, looks for places where the separation can
/// raise that bound. These are small regions in which its working plan, which may use any fraction of a disk, has more
/// disk centres than the separation allows. Between two calls of `Adjustment::pass`, the ascent makes this many
/// searches for each disk of the plan that it started from. Without a separation, it makes none.
const TRIES: usize = 5;

/// The settings of the dual ascent that depend on whether there is a separation. With one, a disk's centre matters, and
/// not only the assets that it covers. The dual ascent is the method that computes a lower bound on the area.
struct Schedule {
    /// Sets how quickly the dual ascent goes from a coarse lower bound to a fine one. Its temperature, which is the
    /// amount of cost by which it smooths the bound, is multiplied by this factor each time that it is lowered.
    cooling: f64,
    most_rounds: usize,
    /// Sets how thoroughly each round of the dual ascent tunes the prices from which it computes its lower bound on the
    /// area. This is the number of calls of `Adjustment::pass` in a round, if the budget lasts.
    passes: usize,
    /// Lets the dual ascent, which computes a lower bound on the area, store more disks where their centres matter. The
    /// numbers of disks that a round keeps and adds are limited in proportion to the number of assets that affect the
    /// bound. For each disk of the plan that the ascent started from, that number of assets is raised by this much.
    points_for_a_disk: usize,
}

const WITHOUT_SEPARATION: Schedule = Schedule { cooling: 0.6, most_rounds: 60, passes: 6, points_for_a_disk: 0 };
const WITH_SEPARATION: Schedule = Schedule { cooling: 0.8, most_rounds: 200, passes: 3, points_for_a_disk: 6 };

pub(super) struct Ascent<'a> {
    instance: &'a Instance<'a>,
    schedule: Schedule,
    columns: Columns,
    duals: Duals,
    /// The number of disks in the plan that the ascent started from.
    disks: usize,
    /// The mean cost of a disk in the plan that the ascent started from.
    mean_cost: f64,
    /// How coarsely the ascent works at present. It smooths its lower bound by treating disks as about equally good if
    /// they differ by less than an amount of cost called the temperature. This is that amount, in multiples of
    /// `mean_cost`.
    heat: f64,
    rounds_left: usize,
}

impl<'a> Ascent<'a> {
    /// Starts an ascent from the plan `cover`, which must meet every demand. Its total `cost` must be above zero.
    pub fn new(instance: &'a Instance<'a>, cover: &[Disk], cost: f64) -> Self {
        let schedule = if instance.is_separated() { WITH_SEPARATION } else { WITHOUT_SEPARATION };
        let (columns, prices) = Columns::new(instance, cover);
        Self {
            instance,
            columns,
            duals: Duals { prices, cliques: Vec::new() },
            disks: cover.len(),
            mean_cost: cost / cover.len() as f64,
            heat: FIRST_TEMPERATURE,
            rounds_left: schedule.most_rounds,
            schedule,
        }
    }

    /// The ascent's present working plan, which may use any fraction of a disk. Lists each disk of which it uses more
    /// than `LEAST_USE`, with that fraction.
    pub fn solution(&self) -> Vec<(Disk, f64)> {
        let used = self.columns.all.iter().filter(|column| column.used > LEAST_USE);
        used.map(|column| (column.disk, column.used)).collect()
    }

    /// Runs one round of the ascent, which tunes the dual prices: the rewards for covering assets, and the charges for
    /// centres in crowded regions. It finds the disks that are cheap at the present prices, and then adjusts the
    /// prices, unless this is the last round or the budget has run out. Returns the lower bound on a plan's cost that
    /// the prices proved before the adjustment. `None` if the ascent has ended, or if the budget ends before the disks
    /// are found.
    pub fn round(&mut self, budget: &Budget, rng: &mut Rng) -> Option<f64> {
        if self.rounds_left == 0 || budget.is_over() {
            return None;
        }
        let instance = self.instance;
        let priced = self.duals.priced(instance);
        let least_known = self.columns.least_net_cost();
        let found = cheap_disks(instance, &priced, &self.duals.cliques, self.request(least_known), budget)?;
        let bound = self.duals.bound(instance, found.least);
        self.rounds_left = if self.heat < LAST_TEMPERATURE { 0 } else { self.rounds_left - 1 };
        if self.rounds_left > 0 && !budget.is_over() {
            if least_known - found.least < SETTLED * self.temperature() {
                self.heat *= self.schedule.cooling;
            }
            let size = priced.len() + self.schedule.points_for_a_disk * self.disks;
            let new = found.disks.iter().take(ADDED * size).take_while(|_| !budget.is_over());
            let new = new.flat_map(|disk| tightened(instance, disk, &self.duals.prices));
            self.columns.renew(instance, KEPT * size, new);
            self.adjust(budget, rng);
        }
        Some(bound)
    }

    fn temperature(&self) -> f64 {
        self.heat * self.mean_cost
    }

    fn request(&self, least_known: f64) -> PricingRequest {
        let mean_radius = self.mean_cost.sqrt();
        PricingRequest {
            limit: least_known + WANTED * self.temperature(),
            resolution: mean_radius * (RESOLUTION * self.heat).max(FINEST),
            cube: mean_radius * CUBE,
            tolerance: TOLERANCE * self.temperature(),
        }
    }

    fn adjust(&mut self, budget: &Budget, rng: &mut Rng) {
        let instance = self.instance;
        let more = FIRST_STIFFNESS * self.heat / FIRST_TEMPERATURE;
        let stiffness = Stiffness { point: LAST_STIFFNESS.point + more, clique: LAST_STIFFNESS.clique + more };
        let temperature = self.temperature();
        let mut adjustment = Adjustment::new(instance, &mut self.columns.all, &mut self.duals, temperature, budget);
        adjustment.pass(stiffness);
        for _ in (1..self.schedule.passes).take_while(|_| !budget.is_over()) {
            if instance.is_separated() {
                let search = CliqueSearch::new(adjustment.columns(), Clique::half_width(instance));
                adjustment.add(search.cliques(TRIES * self.disks, budget, rng));
            }
            adjustment.pass(stiffness);
        }
        self.duals.cliques.retain(|clique| clique.dual_price > 0.0);
    }
}

/// The disks to store in place of `disk`, shrunk so that they still earn the same `prices`, which are the rewards for
/// covering the assets. The first is the smallest disk around those of its assets whose price is above zero. With a
/// separation, the second is the smallest disk around the same assets that keeps the centre of `disk`. The list is
/// empty if `disk` covers no such asset.
fn tightened(instance: &Instance, disk: &Disk, prices: &[f64]) -> Vec<Disk> {
    let priced = instance.member_list(disk).into_iter().filter(|&point| prices[point] > 0.0);
    let held: Vec<Point> = priced.map(|point| instance.points[point]).collect();
    if held.is_empty() {
        return Vec::new();
    }
    let in_place = || Disk { radius: farthest(&held, disk.centre()).1.sqrt(), ..*disk };
    [enclose(&held).disk].into_iter().chain(instance.is_separated().then(in_place)).collect()
}
