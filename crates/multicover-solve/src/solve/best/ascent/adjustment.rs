//! Adjusts the dual prices so that they give the highest lower bound on a plan's cost over the disks found so far. The
//! price of a point (an asset) is a reward for covering it, and the price of a clique is a charge for centring a disk
//! in it. A clique is a region that is too small for two disk centres that keep the separation. A disk's net cost is
//! its cost, less its rewards, plus its charges.
//!
//! This is coordinate ascent on the Lagrangian bound, smoothed by a soft minimum (log-sum-exp) over the net costs. The
//! amount of smoothing is called the temperature. The smoothing defines a fractional plan, which uses each disk in
//! proportion to exp(−net cost / temperature), and at most as many disks in all as there are drones. A point's price
//! rises while that plan covers it less than it demands, and a clique's price rises while it holds more than one
//! centre. Otherwise the prices fall, but not below zero. `Stiffness` also pulls each price back towards the value that
//! it started from.

use super::clique::{Clique, Profile};
use super::columns::AscentColumn;
use super::duals::Duals;
use crate::solve::budget::Budget;
use crate::solve::instance::Instance;
use crate::solve::simd::vectorised;

/// Sets how thoroughly one call of `Adjustment::pass` tunes the prices from which the lower bound on the area is
/// computed. It goes through the prices and updates them this many times, if the budget lasts. Only the first of these
/// sweeps looks at the prices that are zero.
const SWEEPS: usize = 10;
/// Speeds up the tuning of the assets' dual prices, which are the rewards for covering them. Each update of such a
/// price goes this many times as far as would be best for that price alone (successive over-relaxation). The factor
/// must stay below 2. The prices of cliques, the regions with room for only one disk centre, do not overshoot, because
/// those regions overlap too much.
const OVER_RELAXATION: f64 = 1.85;
/// The most that one update may change a price, in multiples of the temperature, which the top of this file explains.
/// For an asset's price, the limited change is then multiplied by `OVER_RELAXATION`.
const LONGEST_STEP: f64 = 2.0;
/// Keeps a very dear disk's share of the working plan from being rounded to zero, from where it could not grow again.
/// That plan may use any fraction of a disk, and uses each in proportion to exp(−x). Here x is how much dearer the disk
/// is than the cheapest choice, by `AscentColumn::net`, divided by the temperature (the amount of cost by which the
/// lower bound is smoothed). This is the cap on x, so all disks beyond it get the same tiny share.
const HIGHEST_NET: f64 = 60.0;
/// Keeps the total that `favour_for` aims at above zero, because that function takes its logarithm. The total is the
/// number of disks, counted in fractions, that should cover an asset or be centred in a crowded region. It is lowered
/// to hold back an asset's reward or a region's charge that has moved far, but never below this many disks.
const LEAST_WANTED: f64 = 0.05;
const ENTRIES_FOR_A_UNIT_OF_WORK: usize = 2000;
const PROFILES_FOR_A_UNIT_OF_WORK: usize = 600;

/// One constraint of the linear relaxation: the demand of an asset, or the limit of one disk centre in a clique. A
/// clique is a region that is too small for two disk centres that keep the separation.
struct Row {
    /// The indices of the disks that count towards this constraint. For an asset's demand, they are the disks that
    /// cover the asset. For a region with room for only one centre, they are the disks that are centred in it.
    columns: Vec<u32>,
    /// The value towards which this constraint's dual price is pulled back, so that it does not move too far in one
    /// round. The price is the reward for covering the asset, or the charge for a centre in the region. This is the
    /// value that it had when the present adjustment began, or when the constraint was added.
    anchor: f64,
}

impl Row {
    /// The total use of the disks that count towards this constraint. `uses` gives, for each disk, the fraction of it
    /// that the fractional plan uses.
    fn load(&self, uses: &[f64]) -> f64 {
        self.columns.iter().map(|&column| uses[column as usize]).sum()
    }

    /// Updates `uses`, the fraction of each disk that the fractional plan uses, after a change of this constraint's
    /// dual price has made the constraint's disks cheaper. `temperatures` is by how much, in multiples of the smoothing
    /// temperature.
    fn favour(&self, uses: &mut [f64], temperatures: f64) {
        let factor = temperatures.exp();
        for &column in &self.columns {
            uses[column as usize] *= factor;
        }
    }
}

/// How strongly the dual ascent, which computes a lower bound on the area, holds each of its prices near the value that
/// the price had before the present round. That is needed because the disks that would show a long step to be bad have
/// not been found yet. These are the weights of a proximal term. `point` is for the rewards for covering assets, and
/// `clique` is for the charges for a centre in a region with room for only one.
///
/// The ascent has a working plan, which may use any fraction of a disk. A weight says by how many disks that plan may
/// miss a constraint once the constraint's price has moved by as much as the temperature, which is the amount of cost
/// by which the bound is smoothed.
#[derive(Clone, Copy)]
pub(super) struct Stiffness {
    pub point: f64,
    pub clique: f64,
}

pub(super) struct Adjustment<'a> {
    instance: &'a Instance<'a>,
    columns: &'a mut [AscentColumn],
    duals: &'a mut Duals,
    temperature: f64,
    budget: &'a Budget,
    points: Vec<Row>,
    cliques: Vec<Row>,
}

impl<'a> Adjustment<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        columns: &'a mut [AscentColumn],
        duals: &'a mut Duals,
        temperature: f64,
        budget: &'a Budget,
    ) -> Self {
        let mut points: Vec<Row> = duals.prices.iter().map(|&anchor| Row { columns: Vec::new(), anchor }).collect();
        for (index, column) in (0_u32..).zip(&*columns) {
            for &point in &column.members {
                points[point as usize].columns.push(index);
            }
        }
        let cliques = std::mem::take(&mut duals.cliques);
        let mut adjustment = Self { instance, columns, duals, temperature, budget, points, cliques: Vec::new() };
        adjustment.add(cliques);
        adjustment
    }

    pub fn columns(&self) -> &[AscentColumn] {
        self.columns
    }

    pub fn add(&mut self, cliques: Vec<Clique>) {
        let half_width = Clique::half_width(self.instance) as f32;
        for clique in cliques.into_iter().take_while(|_| !self.budget.is_over()) {
            self.cliques
                .push(Row { columns: within(self.columns, &clique.profile, half_width), anchor: clique.dual_price });
            self.duals.cliques.push(clique);
            self.budget.spend(1 + (self.columns.len() / PROFILES_FOR_A_UNIT_OF_WORK) as u64);
        }
    }

    /// Tunes the dual prices towards a higher lower bound. They are the rewards for covering the assets, and the
    /// charges for a centre in a clique, which is a region with room for only one. Then updates each column's cost
    /// after those rewards and charges (`net`), and the fraction of it that the fractional plan uses (`used`).
    pub fn pass(&mut self, stiffness: Stiffness) {
        let mut uses = self.refresh();
        for sweep in (0..SWEEPS).take_while(|_| !self.budget.is_over()) {
            let entries = self.sweep_points(&mut uses, stiffness.point, sweep == 0)
                + self.sweep_cliques(&mut uses, stiffness.clique, sweep == 0);
            self.scale_to_drones(&mut uses);
            self.budget.spend(1 + (entries / ENTRIES_FOR_A_UNIT_OF_WORK) as u64);
        }
        self.refresh();
    }

    /// Works out each column's cost after the rewards for its assets and the charges on its centre (`net`), and the
    /// fraction of it that the fractional plan uses (`used`). Returns those fractions, with one more entry at the end
    /// for the drones that get no disk.
    fn refresh(&mut self) -> Vec<f64> {
        let mut nets: Vec<f64> =
            self.columns.iter().map(|column| column.net_before_cliques(&self.duals.prices)).collect();
        for (row, clique) in self.cliques.iter().zip(&self.duals.cliques).filter(|(_, clique)| clique.dual_price > 0.0)
        {
            for &column in &row.columns {
                nets[column as usize] += clique.dual_price;
            }
        }
        nets.push(0.0);
        let least = nets.iter().copied().fold(0.0, f64::min);
        let weight = |net: &f64| (-((net - least) / self.temperature).min(HIGHEST_NET)).exp();
        let mut uses: Vec<f64> = nets.iter().map(weight).collect();
        self.scale_to_drones(&mut uses);
        for ((column, net), &used) in self.columns.iter_mut().zip(nets).zip(&uses) {
            column.net = net;
            column.used = used;
        }
        uses
    }

    fn scale_to_drones(&self, uses: &mut [f64]) {
        let factor = self.instance.drones as f64 / uses.iter().sum::<f64>();
        for used in uses {
            *used *= factor;
        }
    }

    /// Updates each asset's dual price, the reward for covering it, once. Keeps `uses`, the fraction of each disk that
    /// the fractional plan uses, in step. Prices that are zero are skipped unless `takes_all` is set. Returns the
    /// number of matrix entries that were read, as a measure of work.
    fn sweep_points(&mut self, uses: &mut [f64], stiffness: f64, takes_all: bool) -> usize {
        let mut entries = 0;
        for ((row, price), &demand) in self.points.iter().zip(&mut self.duals.prices).zip(&self.instance.demand) {
            if takes_all || *price > 0.0 {
                let strayed = (*price - row.anchor) / self.temperature;
                let ideal = favour_for(row.load(uses), f64::from(demand) - stiffness * strayed, stiffness);
                let step = (OVER_RELAXATION * self.temperature * ideal).max(-*price);
                *price += step;
                row.favour(uses, step / self.temperature);
                entries += row.columns.len();
            }
        }
        entries
    }

    /// Updates each clique's dual price, the charge for centring a disk in it, once. A clique is a region that is too
    /// small for two disk centres that keep the separation. Keeps `uses`, the fraction of each disk that the fractional
    /// plan uses, in step. Prices that are zero are skipped unless `takes_all` is set. Returns the number of matrix
    /// entries that were read, as a measure of work.
    fn sweep_cliques(&mut self, uses: &mut [f64], stiffness: f64, takes_all: bool) -> usize {
        let mut entries = 0;
        for (row, Clique { dual_price, .. }) in self.cliques.iter().zip(&mut self.duals.cliques) {
            if takes_all || *dual_price > 0.0 {
                let strayed = (*dual_price - row.anchor) / self.temperature;
                let ideal = favour_for(row.load(uses), 1.0 + stiffness * strayed, stiffness);
                let step = (-self.temperature * ideal).max(-*dual_price);
                *dual_price += step;
                row.favour(uses, -step / self.temperature);
                entries += row.columns.len();
            }
        }
        entries
    }
}

/// How much cheaper the disks of one constraint must become so that their total use in the fractional plan changes from
/// `load` to `wanted`. The result is in multiples of the smoothing temperature. It is limited to `LONGEST_STEP`, and
/// damped by `stiffness`. A fractional plan is one that may use any fraction of a disk.
fn favour_for(load: f64, wanted: f64, stiffness: f64) -> f64 {
    let wanted = wanted.max(LEAST_WANTED);
    (wanted / load).ln().clamp(-LONGEST_STEP, LONGEST_STEP) / (1.0 + stiffness / wanted)
}

/// The indices of the columns whose disks are centred in a clique, which is a region with room for only one centre. A
/// centre lies in it if each of the centre's projections is within `half_width` of the same entry of `middle`.
fn within(columns: &[AscentColumn], middle: &Profile, half_width: f32) -> Vec<u32> {
    let mut inside = vec![0; columns.len()];
    let mut count = 0;
    vectorised(
        #[inline(always)]
        || {
            for (index, column) in (0_u32..).zip(columns) {
                inside[count] = index;
                count += usize::from(column.profile.offset(middle) <= half_width);
            }
        },
    );
    inside[..count].to_vec()
}
