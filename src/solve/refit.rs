//! Carries disks over to a changed problem, each as the same drone's and with the least change.

use fastrand::Rng;

use super::budget::Budget;
use super::cover::{Cover, WhenBlocked};
use super::instance::Instance;
use super::polish::{QUICK_POLISH, polish};
use crate::error::Error;
use crate::geometry::Disk;
use crate::plan::Plan;
use crate::problem::Problem;

/// `slots` holds each drone's disk, if it has one. Returns the same for the new plan, and that plan.
pub(crate) fn refit(problem: &Problem, slots: &[Option<Disk>]) -> Result<(Vec<Option<Disk>>, Plan), Error> {
    problem.validate()?;
    let instance = Instance::new(problem);
    let cover = carry_over(&instance, slots.iter().copied(), &Budget::unlimited(), &mut Rng::with_seed(0));
    let slots: Vec<_> = cover.slots().iter().map(|slot| slot.disk.map(|disk| instance.export(&disk))).collect();
    let plan = Plan::new(problem, slots.iter().flatten().copied().collect(), None)?;
    Ok((slots, plan))
}

/// Takes disks in the problem's terms.
pub(super) fn carry_over<'a>(
    instance: &'a Instance<'a>,
    slots: impl Iterator<Item = Option<Disk>>,
    budget: &Budget,
    rng: &mut Rng,
) -> Cover<'a> {
    settle(instance, slots.map(|disk| instance.import(&disk?)), budget, rng)
}

/// Makes a valid, locally optimal cover of disks that may be too close, too small or too large.
pub(super) fn settle<'a>(
    instance: &'a Instance<'a>,
    slots: impl Iterator<Item = Option<Disk>>,
    budget: &Budget,
    rng: &mut Rng,
) -> Cover<'a> {
    let mut cover = Cover::with_disks(instance, slots);
    cover.when_blocked = WhenBlocked::Stay;
    cover.recapture();
    cover.complete(rng);
    polish(&mut cover, QUICK_POLISH, budget, rng);
    cover.when_blocked = WhenBlocked::Dodge;
    cover
}
