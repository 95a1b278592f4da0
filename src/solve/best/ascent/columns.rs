//! The disks that the ascent knows, and the prices that are best against them.
//!
//! Each disk is used in proportion to exp(−net cost / temperature), m of them in all. A point's price then rises while
//! it is covered less than it demands, and falls otherwise. That maximises a smooth version of the bound, one price at a
//! time.

use std::collections::HashSet;

use crate::geometry::Disk;
use crate::solve::budget::Budget;
use crate::solve::instance::Instance;

const SWEEPS: usize = 60;
/// Every so many sweeps, the uses are worked out anew and the points without a price are looked at.
const SWEEPS_FOR_A_REFRESH: usize = 10;
/// Steps overshoot by this factor, which must stay below 2.
const OVER_RELAXATION: f64 = 1.85;
/// In temperatures: the longest step of a price before overshooting, and the net cost beyond which uses are alike.
const LONGEST_STEP: f64 = 2.0;
const HIGHEST_NET: f64 = 60.0;
/// In covers. Straying from the anchor lowers what a point asks for, but no further than this.
const LEAST_DEMAND: f64 = 0.05;
/// The disks hold about this many points in all, which keeps them within 100 MB.
const MAX_ENTRIES: usize = 12_000_000;
const ENTRIES_FOR_A_UNIT_OF_WORK: usize = 2000;
/// Disks that agree to so many parts of the instance's size are the same.
const IDENTITY: f64 = 1e9;

struct Column {
    disk: Disk,
    cost: f64,
    members: Vec<u32>,
}

impl Column {
    fn net_cost(&self, prices: &[f64]) -> f64 {
        self.cost - self.members.iter().map(|&point| prices[point as usize]).sum::<f64>()
    }

    fn key(&self) -> [i64; 3] {
        [self.disk.x, self.disk.y, self.disk.radius].map(|length| (length * IDENTITY).round() as i64)
    }
}

pub(super) struct Columns<'a> {
    instance: &'a Instance<'a>,
    columns: Vec<Column>,
    /// The first so many are a full cover, and always stay.
    cover: usize,
}

impl<'a> Columns<'a> {
    pub fn new(instance: &'a Instance<'a>, cover: &[Disk]) -> Self {
        let mut columns = Self { instance, columns: Vec::new(), cover: cover.len() };
        columns.columns = cover.iter().map(|&disk| columns.column(disk)).collect();
        columns
    }

    fn column(&self, disk: Disk) -> Column {
        let disk = self.instance.at_least_smallest(disk);
        let members = self.instance.member_list(&disk).into_iter().map(|point| point as u32).collect();
        Column { disk, cost: self.instance.cost(disk.radius), members }
    }

    /// Each disk shares its cost among its most demanding points, and each point takes the mean of its shares.
    pub fn first_prices(&self) -> Vec<f64> {
        let demand = |point: &u32| self.instance.demand[*point as usize];
        let mut shares = vec![0.0; self.instance.len()];
        let mut covers = vec![0.0_f64; self.instance.len()];
        for Column { cost, members, .. } in &self.columns {
            let greatest = members.iter().map(demand).max();
            let payers: Vec<&u32> = members.iter().filter(|point| Some(demand(point)) == greatest).collect();
            for &&point in &payers {
                shares[point as usize] += cost / payers.len() as f64;
            }
            for &point in members {
                covers[point as usize] += 1.0;
            }
        }
        shares.into_iter().zip(covers).map(|(share, covers)| share / covers.max(1.0)).collect()
    }

    /// At most zero, since a drone may stay unused.
    pub fn least_net_cost(&self, prices: &[f64]) -> f64 {
        self.columns.iter().map(|column| column.net_cost(prices)).fold(0.0, f64::min)
    }

    /// Keeps the cover and the cheapest `count` others, and adds the `new` ones as far as there is room.
    pub fn renew(&mut self, count: usize, new: impl Iterator<Item = Disk>, prices: &[f64]) {
        let mut others: Vec<_> =
            self.columns.drain(self.cover..).map(|column| (column.net_cost(prices), column)).collect();
        others.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let mut entries = 0;
        let mut fits = |column: &Column, room: usize| {
            entries += column.members.len();
            entries <= room
        };
        let kept = others.into_iter().map(|(_, column)| column).take(count);
        self.columns.extend(kept.take_while(|column| fits(column, MAX_ENTRIES / 2)));
        let mut known: HashSet<[i64; 3]> = self.columns.iter().map(Column::key).collect();
        let new = new.map(|disk| self.column(disk)).filter(|column| known.insert(column.key()));
        let new: Vec<Column> = new.take_while(|column| fits(column, MAX_ENTRIES)).collect();
        self.columns.extend(new);
    }

    /// How much each disk is used, before they are scaled to m.
    fn uses(&self, prices: &[f64], temperature: f64) -> Vec<f64> {
        let nets: Vec<f64> = self.columns.iter().map(|column| column.net_cost(prices)).collect();
        let least = nets.iter().copied().fold(f64::INFINITY, f64::min);
        nets.into_iter().map(|net| (-((net - least) / temperature).min(HIGHEST_NET)).exp()).collect()
    }

    fn scale_to_drones(&self, uses: &mut [f64]) {
        let factor = self.instance.drones as f64 / uses.iter().sum::<f64>();
        for used in uses {
            *used *= factor;
        }
    }

    /// A fractional plan: each disk, and how much of it is used.
    pub fn solution(&self, prices: &[f64], temperature: f64) -> Vec<(Disk, f64)> {
        let mut uses = self.uses(prices, temperature);
        self.scale_to_drones(&mut uses);
        self.columns.iter().map(|column| column.disk).zip(uses).collect()
    }

    /// Improves the prices. Each is held to where it was by `stiffness` covers for each temperature that it strays,
    /// since the disks that would punish a far step are not known yet.
    pub fn adjust(&self, prices: &mut [f64], temperature: f64, stiffness: f64, budget: &Budget) {
        let mut holders = vec![Vec::new(); prices.len()];
        for (index, column) in (0_u32..).zip(&self.columns) {
            for &point in &column.members {
                holders[point as usize].push(index);
            }
        }
        let anchors = prices.to_vec();
        let mut uses = Vec::new();
        for sweep in (0..SWEEPS).take_while(|_| !budget.is_over()) {
            let refreshes = sweep % SWEEPS_FOR_A_REFRESH == 0;
            if refreshes {
                uses = self.uses(prices, temperature);
            }
            self.scale_to_drones(&mut uses);
            let mut entries = 0;
            for (point, price) in prices.iter_mut().enumerate().filter(|(_, price)| refreshes || **price > 0.0) {
                let cover: f64 = holders[point].iter().map(|&column| uses[column as usize]).sum();
                let strayed = (*price - anchors[point]) / temperature;
                let demand = (f64::from(self.instance.demand[point]) - stiffness * strayed).max(LEAST_DEMAND);
                let ideal = (demand / cover).ln().clamp(-LONGEST_STEP, LONGEST_STEP) / (1.0 + stiffness / demand);
                let step = (OVER_RELAXATION * temperature * ideal).max(-*price);
                *price += step;
                let factor = (step / temperature).exp();
                for &column in &holders[point] {
                    uses[column as usize] *= factor;
                }
                entries += holders[point].len();
            }
            budget.spend(1 + (entries / ENTRIES_FOR_A_UNIT_OF_WORK) as u64);
        }
    }
}
