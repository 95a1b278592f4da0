//! Works out which limit keeps a partial plan from meeting the demand, so that a warning can name that limit.

use std::f64::consts::PI;

use multicover_fleet::FleetPlan;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Limit {
    /// An asset that the plan leaves short of cover has a κ that is greater than the number of drones.
    Drones,
    /// The box with this index keeps every drone from covering an asset.
    Obstacle(usize),
    /// The κ drones that one asset needs cannot all cover it while they keep the separation, even with the widest
    /// footprints. This is judged for drones that hover in a ring around the asset.
    Separation,
    /// Neither the number of drones nor the separation rules out covering any single asset. So the cause is taken to be
    /// that even the footprints at `altitude.max` are too small to reach all assets at once.
    Altitude,
}

impl Limit {
    /// The limit that makes `plan` partial, or `None` if the plan meets every demand.
    pub(super) fn binding(plan: &FleetPlan) -> Option<Self> {
        let problem = &plan.snapshot.problem;
        let kappa = plan.plan.uncovered.iter().map(|short| problem.assets[short.asset].kappa).max()?;
        // Assume that the κ drones hover at the corners of a regular polygon around the asset, with neighbours exactly
        // the separation apart. `reach` is then each drone's horizontal distance from the asset, in metres.
        let reach = if kappa > 1 { problem.separation / (2.0 * (PI / f64::from(kappa)).sin()) } else { 0.0 };
        Some(if usize::from(kappa) > problem.drones {
            Self::Drones
        } else if let Some(&(_, obstacle)) = plan.blocked.first() {
            Self::Obstacle(obstacle)
        } else if reach + problem.margin > problem.max_radius {
            Self::Separation
        } else {
            Self::Altitude
        })
    }
}
