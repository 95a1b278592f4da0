//! The best plan and the best bound so far.

use super::cover::{Cover, Score};
use super::instance::Instance;
use crate::error::Error;
use crate::geometry::Disk;
use crate::plan::{OPTIMALITY_GAP, Plan};

/// The share by which a solver's tolerances can put a bound above a plan.
const BOUND_TOLERANCE: f64 = 1e-5;

pub(crate) struct Incumbent<'a> {
    pub instance: &'a Instance<'a>,
    disks: Vec<Disk>,
    score: Score,
    /// On the cost of any full cover.
    bound: Option<f64>,
    report: Option<&'a mut dyn FnMut(&Plan)>,
}

impl<'a> Incumbent<'a> {
    pub fn new(instance: &'a Instance<'a>, report: Option<&'a mut dyn FnMut(&Plan)>) -> Self {
        Self { instance, disks: Vec::new(), score: Score { penalty: u64::MAX, cost: 0.0 }, bound: None, report }
    }

    pub fn disks(&self) -> &[Disk] {
        &self.disks
    }

    pub fn cost(&self) -> f64 {
        self.score.cost
    }

    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// Whether it meets all demand that the number of drones can meet.
    pub fn is_full(&self) -> bool {
        self.score.penalty == 0
    }

    pub fn is_proved(&self) -> bool {
        self.is_full() && self.bound.unwrap_or(0.0) >= self.cost() * (1.0 - OPTIMALITY_GAP / 2.0)
    }

    pub fn offer(&mut self, cover: &Cover) {
        let score = cover.score();
        if score.beats(self.score) {
            self.disks = cover.disks();
            self.score = score;
            self.announce();
        }
    }

    /// Offers disks as they are.
    pub fn offer_disks(&mut self, disks: &[Disk]) {
        self.offer(&Cover::with_disks(self.instance, disks.iter().copied().map(Some)));
    }

    pub fn raise_bound(&mut self, bound: f64) {
        // A bound above a verified plan would be a solver's mistake, and must not pass for a proof.
        let credible =
            bound.is_finite() && bound >= 0.0 && !(self.is_full() && bound > self.cost() * (1.0 + BOUND_TOLERANCE));
        if credible && self.bound.is_none_or(|known| bound > known) {
            self.bound = Some(bound);
            self.announce();
        }
    }

    pub fn plan(&self) -> Result<Plan, Error> {
        let instance = self.instance;
        let disks = self.disks.iter().map(|disk| instance.export(disk)).collect();
        let bound = self.bound.or(self.is_proved().then_some(0.0));
        Plan::new(instance.problem, disks, bound.map(|bound| instance.area(bound)))
    }

    fn announce(&mut self) {
        if let Some(report) = self.report.take() {
            if let Ok(plan) = self.plan() {
                report(&plan);
            }
            self.report = Some(report);
        }
    }
}
