//! Simulated annealing over ruin-and-repair moves.

use fastrand::Rng;

use super::moves::disturb;
use crate::plan::PENALTY_PER_COVER;
use crate::solve::budget::Budget;
use crate::solve::cover::{Cover, Score};
use crate::solve::polish::polish;

/// The last temperature, in units of the mean cost of a disk, like the first.
const COLD: f64 = 0.009;
/// The first temperature for unmet demand, in covers.
const SHORTFALL_HEAT: f64 = 0.5;
/// Repair is given up this many mean costs above what would be accepted: shrinking rarely wins back more.
const HOPELESS: f64 = 0.75;
/// Moves for each disk between two polishes, which let disks that press on each other share the cost.
const POLISH_EVERY: usize = 40;
/// The temperatures suit so many points to a disk. They follow that ratio by this power, up to this factor of it.
const USUAL_CROWDING: f64 = 10.0;
const CROWDING_POWER: f64 = 0.37;
const MOST_SPARSENESS: f64 = 10.0;
/// The temperature for unmet demand falls this many times as quickly as the budget.
const SHORTFALL_COOLING: f64 = 1.5;

/// Cools from `heat` over the budget, and returns the best cover seen.
pub(crate) fn anneal<'a>(mut cover: Cover<'a>, heat: f64, budget: &Budget, rng: &mut Rng) -> Cover<'a> {
    let instance = cover.instance;
    // With more points to a disk, a move changes a smaller share of its cost.
    let sparseness = USUAL_CROWDING * instance.drones as f64 / instance.len() as f64;
    let crowding = sparseness.min(MOST_SPARSENESS).powf(CROWDING_POWER);
    let mut current = cover.score();
    let mut best = current;
    let mut best_slots = cover.slots().to_vec();
    let mut until_polish = POLISH_EVERY * instance.drones;
    loop {
        let progress = budget.progress();
        if progress >= 1.0 || best.is_perfect() {
            break;
        }
        let mean = best.cost / instance.drones as f64;
        let temperature = mean * crowding * (heat + (COLD - heat) * progress);
        // Once a full cover is known, no other is of interest. Before that, the second half goes to its area.
        let shortfall_heat =
            if best.penalty == 0 { 0.0 } else { SHORTFALL_HEAT * (1.0 - SHORTFALL_COOLING * progress).max(0.0) };
        let luck = -(1.0 - rng.f64()).ln();
        let limit = Score {
            penalty: current.penalty + (luck * shortfall_heat * PENALTY_PER_COVER as f64) as u64,
            cost: current.cost + luck * temperature,
        };
        let ceiling = if current.penalty == 0 { limit.cost + HOPELESS * mean } else { f64::INFINITY };
        match attempt(&mut cover, ceiling, rng).filter(|&score| score < limit) {
            Some(score) => {
                cover.commit();
                current = score;
            }
            None => cover.roll_back(),
        }
        budget.spend(1);
        until_polish = until_polish.saturating_sub(1);
        if until_polish == 0 && instance.is_separated() {
            polish(&mut cover, 1, budget, rng);
            current = cover.score();
            until_polish = POLISH_EVERY * instance.drones;
        }
        if current.beats(best) {
            best = current;
            best_slots.copy_from_slice(cover.slots());
        }
    }
    cover.restore(&best_slots);
    cover
}

/// Disturbs and repairs. `None` if the cost passes `ceiling` on the way.
#[inline]
fn attempt(cover: &mut Cover, ceiling: f64, rng: &mut Rng) -> Option<Score> {
    cover.waive_short();
    let avoided = disturb(cover, rng);
    if avoided.is_none() {
        cover.shrink(rng);
    }
    cover.repair(avoided, ceiling, rng).then(|| {
        cover.shrink(rng);
        cover.score()
    })
}
