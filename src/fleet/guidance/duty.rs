//! Make before break: which assets each drone must keep under it for now.
//!
//! A drone keeps an asset until its successor is over it. Among moving assets the plan changes all the time, and that
//! would be dear. There it lets go once the forecasts show that the successor comes in time, and it may use up a part
//! of the margin. It does neither while a drone goes home.

use super::forecast::{Forecast, MOMENTS, seconds_until};
use crate::fleet::config::Config;
use crate::fleet::planning::{FleetPlan, Target};
use crate::fleet::setpoint::Setpoint;
use crate::fleet::tracking::Estimate;
use crate::geometry::{Disk, Point, Vector, distance, distance_squared};

/// In metres: how far a drone may stop from where it was headed.
const TOLERANCE: f64 = 1e-5;
/// Assets are quick if they walk this share of the margin in a look-ahead, on average.
const QUICK: f64 = 0.3;
// As shares of the margin: what may be used up, and how deep inside a forecast an asset must lie.
const SPARE_MARGIN: f64 = 0.35;
const DEPTH_WHEN_QUICK: f64 = 0.15;
const DEPTH_WHEN_SLOW: f64 = 0.6;
// An asset has only just slipped out of a footprint within these shares of the margin and of the radius.
const SLIP_OF_MARGIN: f64 = 0.1;
const SLIP_OF_RADIUS: f64 = 0.01;
/// A drone reaches for an asset that no other gets to in time, if it can within this many seconds of climbing.
const REACHING_TIME: f64 = 1.0;

/// A drone that can be counted on.
#[derive(Clone, Copy)]
pub(super) struct Available {
    pub setpoint: Setpoint,
    /// The footprint under its pose, while it is still on its way.
    pub actual: Option<Disk>,
    /// Where it is headed, if the plan gives it no disk.
    pub home: Option<Disk>,
}

/// The assets are where they will be at the time that plans are made for.
#[derive(Clone, Default)]
pub(super) struct Duty {
    /// Those that the plan gives it.
    pub planned: Vec<Point>,
    /// Those of them that it is over, and the others that it keeps until their new drones are over them.
    pub kept: Vec<Point>,
    pub keeps_others: bool,
    /// In metres: how much of the margin it may use up on the way.
    pub spare_margin: f64,
}

/// One asset.
struct Path {
    now: Point,
    /// When the drones will be where their setpoints are now.
    after_lag: Estimate,
    planned: Point,
}

/// An available drone, with its target.
struct Keeper<'a> {
    drone: usize,
    target: Disk,
    assets: &'a [u32],
    commanded: Disk,
    actual: Option<Disk>,
    forecast: Forecast,
}

/// Whether the forecasts cover an asset.
#[derive(PartialEq)]
enum Outlook {
    Throughout,
    InTheEnd,
    NotInTime,
}

/// How far outside `disk` a point lies. Negative inside.
fn gap(disk: &Disk, point: Point) -> f64 {
    distance(point, disk.centre()) - disk.radius
}

impl Keeper<'_> {
    fn is_over(&self, asset: &Path) -> bool {
        let has_arrived = self.actual.is_none_or(|actual| gap(&actual, asset.now) <= TOLERANCE);
        has_arrived && gap(&self.commanded, asset.after_lag.position) <= TOLERANCE
    }

    /// Whether the asset is under it, has only just slipped out, or is within `reach` of that.
    fn is_near(&self, asset: &Path, reach: f64, config: &Config) -> bool {
        let radius = self.commanded.radius * (1.0 + SLIP_OF_RADIUS) + SLIP_OF_MARGIN * config.margin + reach;
        distance_squared(asset.after_lag.position, self.commanded.centre()) <= radius * radius
    }

    /// Less is better: first those that are over it, by how far it takes them from their targets; then the nearest.
    fn rank(&self, asset: &Path) -> (bool, f64) {
        match self.is_over(asset) {
            true => (false, gap(&self.target, asset.planned)),
            false => (true, gap(&self.commanded, asset.planned)),
        }
    }
}

/// For each drone.
pub(super) fn duties(now: f64, plan: &FleetPlan, drones: &[Option<Available>], config: &Config) -> Vec<Duty> {
    let snapshot = &plan.snapshot;
    let age = (now - snapshot.time).min(config.look_ahead());
    let path = |asset: usize| {
        let estimate = snapshot.estimates[asset];
        let after_lag = Estimate { position: estimate.after(age + config.controller_lag), ..estimate };
        Path { now: estimate.after(age), after_lag, planned: snapshot.problem.assets[asset].position() }
    };
    let is_relieving = drones.iter().flatten().any(|drone| drone.home.is_some());
    let anticipates = snapshot.mean_speed() > 0.0 && !is_relieving;
    let is_quick = snapshot.mean_speed() * config.look_ahead() > QUICK * config.margin;
    let depth = config.margin * if is_quick { DEPTH_WHEN_QUICK } else { DEPTH_WHEN_SLOW };
    let spare_margin = if anticipates { SPARE_MARGIN * config.margin } else { 0.0 };
    let mut duties = vec![Duty { spare_margin, ..Duty::default() }; drones.len()];

    let keepers = keepers(plan, drones, config);
    let mut secured = vec![0_u8; snapshot.ids.len()];
    for keeper in &keepers {
        let duty = &mut duties[keeper.drone];
        for &asset in keeper.assets {
            let path = path(asset as usize);
            duty.planned.push(path.planned);
            if keeper.is_near(&path, 0.0, config) {
                duty.kept.push(path.planned);
                secured[asset as usize] += u8::from(keeper.is_over(&path));
            }
        }
    }

    let mut candidates = Vec::new();
    for (asset, needed) in plan.covers().into_iter().enumerate().filter(|&(asset, needed)| secured[asset] < needed) {
        let path = path(asset);
        let reach = match anticipates.then(|| outlook(&path, needed, depth, &keepers, config)) {
            Some(Outlook::Throughout) => continue,
            Some(Outlook::NotInTime) => REACHING_TIME * config.vertical_speed * config.slope,
            Some(Outlook::InTheEnd) | None => 0.0,
        };
        candidates.clear();
        for keeper in keepers.iter().filter(|keeper| keeper.is_near(&path, reach, config)) {
            let is_own = keeper.assets.binary_search(&(asset as u32)).is_ok();
            if !(is_own && keeper.is_over(&path)) {
                candidates.push((keeper.rank(&path), keeper.drone, is_own));
            }
        }
        candidates.sort_by(|(a, ..), (b, ..)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for &(_, drone, is_own) in candidates.iter().take(usize::from(needed - secured[asset])) {
            if !is_own {
                duties[drone].kept.push(path.planned);
                duties[drone].keeps_others = true;
            }
        }
    }
    duties
}

fn keepers<'a>(plan: &'a FleetPlan, drones: &[Option<Available>], config: &Config) -> Vec<Keeper<'a>> {
    let keeper = |target: &'a Target| {
        let Available { setpoint, actual, home } = drones[target.drone]?;
        let disk = if target.state.is_flying() { target.disk } else { home? };
        let velocities = target.assets.iter().map(|&asset| plan.snapshot.estimates[asset as usize].velocity);
        let drift = velocities.sum::<Vector>() / target.assets.len().max(1) as f64;
        let forecast = Forecast::new(setpoint, &disk, drift, config);
        Some(Keeper {
            drone: target.drone,
            target: disk,
            assets: &target.assets,
            commanded: config.footprint(setpoint.position),
            actual,
            forecast,
        })
    };
    plan.targets.iter().filter_map(keeper).collect()
}

fn outlook(asset: &Path, needed: u8, depth: f64, keepers: &[Keeper], config: &Config) -> Outlook {
    let is_covered = |moment: usize, depth: f64| {
        let at = asset.after_lag.after(seconds_until(moment, config));
        let mut over = keepers.iter().filter(|keeper| keeper.forecast.holds(moment, at, depth));
        over.nth(usize::from(needed) - 1).is_some()
    };
    if (0..MOMENTS).all(|moment| is_covered(moment, depth)) {
        Outlook::Throughout
    } else if is_covered(MOMENTS - 1, 0.0) {
        Outlook::InTheEnd
    } else {
        Outlook::NotInTime
    }
}
