//! A lower bound for many points, without simplex: prices on the points rise towards those of the LP.
//!
//! The bound of `prices.rs` holds for any prices. Rounds alternate between finding the disks that are cheap at the
//! present ones, and adjusting them against those disks, at a temperature that falls as fewer surprises turn up.

mod columns;
mod pricing;

use columns::Columns;
use pricing::{Priced, Request, cheap_disks};

use crate::geometry::enclosing::enclose;
use crate::geometry::{Disk, Point};
use crate::solve::budget::Budget;
use crate::solve::instance::Instance;

/// In mean costs of a disk. The bound ends about four last temperatures below the LP's.
const FIRST_TEMPERATURE: f64 = 0.1;
const LAST_TEMPERATURE: f64 = 0.0005;
/// How the temperature falls if the cheapest disk beats the known ones by less than so many temperatures.
const COOLING: [(f64, f64); 2] = [(1.5, 0.6), (4.0, 0.8)];
const MOST_ROUNDS: usize = 60;
/// At the first temperature, and in the end.
const STIFFNESS: (f64, f64) = (1.5, 0.05);
/// In temperatures: how far above the cheapest known disk others are wanted, and the tolerance of the least net cost.
const WANTED: f64 = 2.5;
const TOLERANCE: f64 = 0.3;
/// In mean radii: the resolution of the search for each mean cost of temperature, its finest, and the side of a cube.
const RESOLUTION: f64 = 0.6;
const FINEST: f64 = 0.002;
const CUBE: f64 = 0.2;
/// For each point with a price: the disks that a round keeps, and the most that it adds.
const KEPT: usize = 10;
const ADDED: usize = 3;

/// Returns a fractional plan. `cover` is a full one, with a `cost` above zero. Each bound goes to `on_bound`.
pub(super) fn ascend(
    instance: &Instance,
    cover: &[Disk],
    cost: f64,
    budget: &Budget,
    on_bound: &mut dyn FnMut(f64),
) -> Vec<(Disk, f64)> {
    let drones = instance.drones as f64;
    let mean_cost = cost / drones;
    let mut columns = Columns::new(instance, cover);
    let mut prices = columns.first_prices();
    let mut heat = FIRST_TEMPERATURE;
    for _ in 0..MOST_ROUNDS {
        let priced = instance.points.iter().zip(&prices).map(|(&position, &price)| Priced { position, price });
        let priced: Vec<Priced> = priced.filter(|point| point.price > 0.0).collect();
        let least_known = columns.least_net_cost(&prices);
        let temperature = heat * mean_cost;
        let request = Request {
            limit: least_known + WANTED * temperature,
            resolution: mean_cost.sqrt() * (RESOLUTION * heat).max(FINEST),
            cube: mean_cost.sqrt() * CUBE,
            tolerance: TOLERANCE * temperature,
        };
        let Some(found) = cheap_disks(instance, &priced, request, budget) else { break };
        let revenue: f64 = prices.iter().zip(&instance.demand).map(|(price, &demand)| price * f64::from(demand)).sum();
        on_bound(revenue + drones * found.least);
        if heat < LAST_TEMPERATURE || budget.is_over() {
            break;
        }

        let surprise = (least_known - found.least) / temperature;
        heat *= COOLING.iter().find(|(most, _)| surprise < *most).map_or(1.0, |(_, factor)| *factor);
        let new = found.disks.iter().take(ADDED * priced.len()).take_while(|_| !budget.is_over());
        columns.renew(KEPT * priced.len(), new.filter_map(|disk| tightened(instance, disk, &prices)), &prices);
        columns.adjust(&mut prices, heat * mean_cost, STIFFNESS.1 + STIFFNESS.0 * heat / FIRST_TEMPERATURE, budget);
    }
    columns.solution(&prices, heat * mean_cost)
}

/// The smallest disk around those of its points that have a price.
fn tightened(instance: &Instance, disk: &Disk, prices: &[f64]) -> Option<Disk> {
    let priced = instance.member_list(disk).into_iter().filter(|&point| prices[point] > 0.0);
    let held: Vec<Point> = priced.map(|point| instance.points[point]).collect();
    (!held.is_empty()).then(|| enclose(&held).disk)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::plan::Status;
    use crate::problem::{Asset, Problem};
    use crate::solve::fast::construct;
    use crate::solve::subset::most_demanding;
    use crate::solve::{Options, solve};

    /// The greatest bound, as an area.
    fn bound(instance: &Instance, cover: &[Disk], cost: f64) -> f64 {
        let mut best = f64::NEG_INFINITY;
        ascend(instance, cover, cost, &Budget::unlimited(), &mut |bound| best = best.max(bound));
        instance.area(best)
    }

    #[test]
    fn its_bounds_on_all_points_and_on_subsets_lie_below_proved_optima_and_near_them() {
        let rng = &mut Rng::with_seed(8);
        let mut ratios = Vec::new();
        for case in 0..40 {
            let coordinate = |rng: &mut Rng| if case % 4 == 0 { f64::from(rng.u8(..9)) } else { 9.0 * rng.f64() };
            let assets = (0..40).map(|_| Asset::new(coordinate(rng), coordinate(rng), rng.u8(1..=3))).collect();
            let mut problem = Problem::new(assets, rng.usize(3..10));
            problem.margin = [0.0, 0.4][case % 2];
            problem.min_radius = [0.0, 0.0, 2.0][case % 3];
            problem.max_radius = if case % 5 == 0 { 5.0 } else { f64::INFINITY };
            let optimum =
                solve(&problem, &Options { time_limit: None, work_limit: Some(400_000), ..Options::default() })
                    .unwrap();
            let instance = Instance::new(&problem);
            let cover = construct(&instance, false, rng);
            if optimum.status != Status::Optimal || !cover.is_full() {
                continue;
            }
            let whole = bound(&instance, &cover.disks(), cover.cost());
            let part = bound(&most_demanding(&instance, 15, 0.3), &cover.disks(), cover.cost());
            assert!(whole.max(part) <= optimum.area * (1.0 + 1e-6), "case {case}: {whole}, {part}, {}", optimum.area);
            ratios.push(whole / optimum.area);
        }
        ratios.sort_by(f64::total_cmp);
        assert!(ratios.len() > 25 && ratios[ratios.len() / 4] > 0.95, "{ratios:?}");
    }
}
