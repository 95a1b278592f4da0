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

/// Cools from `heat` over the budget, and returns the best cover seen.
pub(crate) fn anneal<'a>(mut cover: Cover<'a>, heat: f64, budget: &Budget, rng: &mut Rng) -> Cover<'a> {
    let instance = cover.instance;
    // With more points to a disk, a move changes a smaller share of its cost.
    let crowding = (10.0 * instance.drones as f64 / instance.len() as f64).min(10.0).powf(0.37);
    let mut current = cover.score();
    let (mut best, mut best_slots) = (current, cover.slots().to_vec());
    let mut until_polish = POLISH_EVERY * instance.drones;
    loop {
        let progress = budget.progress();
        if progress >= 1.0 || best.is_perfect() {
            break;
        }
        let mean = best.cost / instance.drones as f64;
        let temperature = mean * crowding * (heat + (COLD - heat) * progress);
        // Once a full cover is known, no other is of interest. Before that, the second half goes to its area.
        let shortfall_heat = if best.penalty == 0 { 0.0 } else { SHORTFALL_HEAT * (1.0 - 1.5 * progress).max(0.0) };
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
            (current, until_polish) = (cover.score(), POLISH_EVERY * instance.drones);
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
    cover.excuse_short();
    let shunned = disturb(cover, rng);
    if shunned.is_none() {
        cover.shrink(rng);
    }
    cover.repair(shunned, ceiling, rng).then(|| {
        cover.shrink(rng);
        cover.score()
    })
}
