//! The solver's entry points. They check a problem, run the chosen method on it, and return a verified plan.
//! docs/algorithms.md gives an overview of the methods.

mod best;
mod blocks;
mod budget;
mod cover;
mod fast;
mod incumbent;
mod inertia;
mod instance;
mod ip;
mod kmeans;
mod options;
mod paper_heuristic;
mod paper_ip;
mod polish;
mod refit;
mod room;
mod simd;
mod subset;

use budget::Budget;
pub use budget::{Cancel, WORK_PER_SECOND};
use fastrand::Rng;
use incumbent::Incumbent;
pub use inertia::{Agility, Departure, Inertia};
use instance::Instance;
pub use options::{DEFAULT_ALPHA, Method, Options};
pub use refit::refit;

use crate::error::Error;
use crate::plan::{DISPROVED_BOUND, Plan, Status, StopReason};
use crate::problem::Problem;

/// A solve that has used more than this share of its budget reports that it stopped at its limit, unless it was
/// cancelled or proved its plan optimal. The share is below 1 because simulated annealing stops a little early to leave
/// room for the steps that follow it, and those may not use all that is left.
const NEARLY_SPENT: f64 = 0.9;

/// Finds a plan that has passed [`verify`](crate::verify()). If no plan is found that meets every demand, the plan
/// is partial.
///
/// # Errors
/// [`Error::InvalidInput`] for values out of range, [`Error::TooLarge`] when [`Method::PaperIp`] would not fit in
/// memory, and [`Error::Solver`] when HiGHS fails during that method. If HiGHS fails during [`Method::Best`], the
/// method carries on without it.
pub fn solve(problem: &Problem, options: &Options) -> Result<Plan, Error> {
    run(problem, options, None)
}

/// Like [`solve`], and calls `on_progress` whenever a step of the method ends with a better plan than the best so far,
/// or with a higher lower bound on the area. `Method::Fast` and `Method::PaperHeuristic` are a single step, and so
/// report only their result.
///
/// # Errors
/// As for [`solve`].
pub fn solve_with_progress(
    problem: &Problem,
    options: &Options,
    mut on_progress: impl FnMut(&Plan),
) -> Result<Plan, Error> {
    run(problem, options, Some(&mut on_progress))
}

/// The assets that have a demand, and that obstacles keep every disk from covering. Each entry holds the index of an
/// asset, and that of the obstacle which is in the way of a drone straight above the asset.
pub fn blocked_assets(problem: &Problem) -> Vec<(usize, usize)> {
    if problem.obstacles.is_empty() { Vec::new() } else { Instance::new(problem).blocked }
}

fn run(problem: &Problem, options: &Options, on_progress: Option<&mut dyn FnMut(&Plan)>) -> Result<Plan, Error> {
    let budget = Budget::new(options.time_limit, options.work_limit, options.cancel.clone());
    problem.validate()?;
    options.validate()?;
    let instance = Instance::new(problem);
    let mut report = on_progress.map(|report| move |plan: &Plan| report(plan));
    let mut incumbent = Incumbent::new(&instance, report.as_mut().map(|report| report as _));
    let rng = &mut Rng::with_seed(options.seed);
    if instance.len() > 0 && instance.drones > 0 {
        match options.method {
            Method::PaperHeuristic => incumbent.offer_disks(&paper_heuristic::solve(&instance, &budget, rng)),
            Method::PaperIp => paper_ip::solve(&mut incumbent, options, &budget, rng)?,
            Method::Fast => incumbent.offer(&match &options.inertia {
                Some(inertia) if !options.warm_start.is_empty() => {
                    fast::adjust(&instance, &options.warm_start, inertia, &budget, rng)
                }
                _ => fast::solve(&instance, &options.warm_start, &budget, rng),
            }),
            Method::Best => best::solve(&mut incumbent, options, &budget, rng),
        }
    } else {
        incumbent.raise_bound(0.0);
    }
    let plan = incumbent.plan()?;
    debug_assert!(!plan.has_disproved_bound, "{DISPROVED_BOUND}");
    let stop_reason = match plan.status {
        Status::Optimal => StopReason::Finished,
        _ if budget.is_cancelled() => StopReason::Cancelled,
        _ if budget.progress() > NEARLY_SPENT => StopReason::Limit,
        _ => StopReason::Finished,
    };
    Ok(Plan { stop_reason: Some(stop_reason), ..plan })
}
