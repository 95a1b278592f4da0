//! Decides which assets each drone must keep covering while the plan moves assets from one drone to another.
//!
//! The handover is make-before-break: a drone keeps an asset until its *successor*, the drone that the plan gives the
//! asset to, is over the asset. While assets move, the plan changes all the time, and that rule would cost much area. A
//! drone then lets go as soon as a prediction of the footprints shows that the asset will stay covered, and it may also
//! let assets come nearer to its footprint's edge than the margin.

use multicover_solve::geometry::{Disk, Point, Vector, distance_squared};

use super::forecast::{Forecast, MOMENTS, seconds_until};
use crate::config::{Config, Position};
use crate::planning::{FleetPlan, Target};
use crate::setpoint::Setpoint;
use crate::tracking::Estimate;

/// In metres: an asset this far outside a footprint still counts as inside, because a setpoint stops just short of the
/// point that it flies to.
const TOLERANCE: f64 = 1e-5;
/// Over quickly moving assets, a drone lets go of an asset more readily when another drone is predicted to cover it.
/// The assets count as quick if, on average, they move by more than this share of the margin in the time that a
/// setpoint takes to respond to a plan (`Config::look_ahead`).
const QUICK: f64 = 0.3;
/// While any asset moves, a drone may let its assets come nearer to the edge of its footprint than the margin, by up to
/// this share of the margin. That saves area, because the drone need not climb for every small change of the plan.
const SPARE_MARGIN: f64 = 0.35;
/// A drone may leave a moving asset before the asset's next drone has arrived, if the drones' predicted footprints keep
/// the asset covered. While the assets move quickly (as `QUICK` defines), the asset must lie at least this share of the
/// margin inside a predicted footprint to count as covered by it.
const DEPTH_WHEN_QUICK: f64 = 0.03;
/// A drone may leave an asset before the asset's next drone has arrived, if some assets move and the drones' predicted
/// footprints keep this one covered. While the assets move slowly (as `QUICK` defines), the asset must lie at least
/// this share of the margin inside a predicted footprint to count as covered by it.
const DEPTH_WHEN_SLOW: f64 = 0.6;
/// An asset that lies outside a drone's footprint by no more than this share of the margin has only just slipped out.
/// The drone can then still be told to keep that asset covered.
const SLIP: f64 = 0.1;

/// A drone that, on this tick, can take assets over from other drones, or keep covering assets until another drone
/// arrives.
#[derive(Clone, Copy)]
pub(super) struct Available {
    pub setpoint: Setpoint,
    /// The footprint under the drone's pose, while the drone is still catching up with its setpoint.
    pub actual: Option<Disk>,
    /// If the drone is returning to land, and so has no footprint in the plan: the smallest footprint, centred on the
    /// place that it is flying to.
    pub home: Option<Disk>,
}

/// The assets that one drone must cover, at the predicted positions that the plan was made for.
#[derive(Clone, Default)]
pub(super) struct AssetsToCover {
    /// The assets that the plan gives to the drone.
    pub planned: Vec<Point>,
    /// For each of the drone's planned assets that a drone hides from the cameras, the disk of ground that the asset is
    /// probably in.
    pub hidden: Vec<Disk>,
    /// The assets that must stay in the drone's footprint while it flies to its target. They are its planned assets
    /// that are already under it, and assets that the plan gives to other drones which have not arrived yet.
    pub kept: Vec<Point>,
    /// Whether the drone must keep covering an asset that the plan gives to other drones, because they have not arrived
    /// yet.
    pub keeps_others: bool,
    /// In metres: how far those assets lie outside the footprints of the drones that are to take them over, in all.
    pub handover_gap: f64,
    /// In metres: how much nearer to the edge of the footprint than the margin the drone's assets may come while it
    /// flies to its target.
    pub spare_margin: f64,
}

/// Where one asset is expected to be at three different times.
struct AssetPositions {
    now: Point,
    /// The asset's predicted position and velocity `controller_lag` seconds from now, when the drones will have reached
    /// their present setpoints.
    after_lag: Estimate,
    /// The predicted position that the plan was made for.
    planned: Point,
}

/// A drone that can cover assets on this tick, with its target and its present and predicted footprints.
struct Coverer<'a> {
    drone: usize,
    target: Disk,
    assets: &'a [u32],
    /// The footprint under the drone's setpoint.
    commanded: Disk,
    /// Where the drone's setpoint is.
    position: Position,
    /// The footprint under the drone's pose, while the drone is still catching up with its setpoint.
    actual: Option<Disk>,
    forecast: Forecast,
}

/// A drone that could keep an asset covered until the drones that the plan gives the asset to have arrived. Drones that
/// are over the asset are preferred, and among equals the one with the least `gap`.
struct Candidate {
    drone: usize,
    /// Whether the plan gives the asset to this drone.
    is_own: bool,
    /// Whether the asset is not quite covered by this drone: it lies just outside the setpoint's footprint, or the
    /// drone has not caught up with its setpoint yet.
    is_away: bool,
    /// In metres: how far the asset lies outside the drone's planned footprint, or outside the footprint of its present
    /// setpoint if `is_away` is set. The value is negative for an asset inside.
    gap: f64,
}

/// The data for deciding, on one tick, which drones must keep covering assets that the plan has given to other drones.
struct Handover<'a> {
    plan: &'a FleetPlan,
    coverers: Vec<Coverer<'a>>,
    /// The seconds since the assets' positions and velocities in the plan were estimated, capped at
    /// `Config::look_ahead`.
    age: f64,
    /// Whether a drone may stop covering an asset before the asset's next drone is over it, provided that the predicted
    /// footprints keep the asset covered. This is true whenever any asset moves.
    anticipates: bool,
    /// In metres: how far inside a drone's predicted footprint an asset must lie to count as covered.
    depth: f64,
    config: &'a Config,
}

impl Coverer<'_> {
    /// Whether the asset lies in the footprint of the drone's setpoint. While the drone is still catching up with its
    /// setpoint, the asset must lie in the footprint of the drone's measured pose too. No box may shade the asset.
    fn is_over(&self, asset: &AssetPositions, config: &Config) -> bool {
        let has_arrived = self.actual.is_none_or(|actual| actual.gap(asset.now) <= TOLERANCE);
        has_arrived
            && self.commanded.gap(asset.after_lag.position) <= TOLERANCE
            && !config.is_shaded(self.position, asset.now)
    }

    /// Whether the asset lies in the footprint of the drone's setpoint, or has only just slipped out of it. No box may
    /// shade the asset.
    fn is_near(&self, asset: &AssetPositions, config: &Config) -> bool {
        let radius = self.commanded.radius + SLIP * config.margin + TOLERANCE;
        let is_in_reach = distance_squared(asset.after_lag.position, self.commanded.centre()) <= radius * radius;
        is_in_reach && !config.is_shaded(self.position, asset.now)
    }

    fn candidate(&self, asset: &AssetPositions, is_own: bool, config: &Config) -> Candidate {
        let is_away = !self.is_over(asset, config);
        let from = if is_away { &self.commanded } else { &self.target };
        Candidate { drone: self.drone, is_own, is_away, gap: from.gap(asset.planned) }
    }
}

/// For each drone, the assets that it must cover on this tick. A drone whose entry in `drones` is `None` gets none.
pub(super) fn assets_to_cover(
    now: f64,
    plan: &FleetPlan,
    drones: &[Option<Available>],
    config: &Config,
) -> Vec<AssetsToCover> {
    let handover = Handover::new(now, plan, drones, config);
    let spare_margin = if handover.anticipates { SPARE_MARGIN * config.margin } else { 0.0 };
    let mut assets_to_cover = vec![AssetsToCover { spare_margin, ..AssetsToCover::default() }; drones.len()];
    let secured = handover.assign_planned(&mut assets_to_cover);
    handover.keep_unsecured(&secured, &mut assets_to_cover);
    assets_to_cover
}

impl<'a> Handover<'a> {
    fn new(now: f64, plan: &'a FleetPlan, drones: &[Option<Available>], config: &'a Config) -> Self {
        let speed = plan.snapshot.mean_speed();
        let is_quick = speed * config.look_ahead() > QUICK * config.margin;
        let depth_share = if is_quick { DEPTH_WHEN_QUICK } else { DEPTH_WHEN_SLOW };
        Self {
            plan,
            coverers: coverers(plan, drones, config),
            age: (now - plan.snapshot.time).min(config.look_ahead()),
            anticipates: speed > 0.0,
            depth: config.margin * depth_share,
            config,
        }
    }

    #[inline]
    fn positions(&self, asset: usize) -> AssetPositions {
        let snapshot = &self.plan.snapshot;
        let estimate = snapshot.estimates[asset];
        let after_lag = Estimate { position: estimate.after(self.age + self.config.controller_lag), ..estimate };
        AssetPositions { now: estimate.after(self.age), after_lag, planned: snapshot.problem.assets[asset].position() }
    }

    /// Enters each drone's planned assets in `assets_to_cover`. Returns, for each asset, how many of the drones that
    /// are planned to cover it are already over it.
    fn assign_planned(&self, assets_to_cover: &mut [AssetsToCover]) -> Vec<u8> {
        let mut secured = vec![0_u8; self.plan.snapshot.ids.len()];
        for coverer in &self.coverers {
            let to_cover = &mut assets_to_cover[coverer.drone];
            let hidings = self.plan.snapshot.hidings.iter();
            let own = hidings.filter(|(asset, _)| coverer.assets.binary_search(asset).is_ok());
            to_cover.hidden.extend(own.map(|(_, hiding)| hiding.place));
            for &asset in coverer.assets {
                let positions = self.positions(asset as usize);
                to_cover.planned.push(positions.planned);
                if coverer.is_near(&positions, self.config) {
                    to_cover.kept.push(positions.planned);
                    secured[asset as usize] += u8::from(coverer.is_over(&positions, self.config));
                }
            }
        }
        secured
    }

    /// For each asset whose planned drones have not all arrived, tells other drones near the asset to keep covering it.
    /// An asset is skipped if the assets are moving and the predicted footprints cover it anyway. `secured` holds, for
    /// each asset, the number of its planned drones that are already over it.
    fn keep_unsecured(&self, secured: &[u8], assets_to_cover: &mut [AssetsToCover]) {
        let mut candidates = Vec::new();
        for (asset, needed) in self.plan.covers().into_iter().enumerate() {
            if secured[asset] >= needed {
                continue;
            }
            let positions = self.positions(asset);
            if self.anticipates && self.stays_covered(&positions, needed) {
                continue;
            }
            self.rank_candidates(asset, &positions, &mut candidates);
            let missing = usize::from(needed - secured[asset]);
            for candidate in candidates.iter().take(missing).filter(|candidate| !candidate.is_own) {
                let to_cover = &mut assets_to_cover[candidate.drone];
                to_cover.kept.push(positions.planned);
                to_cover.keeps_others = true;
                to_cover.handover_gap += self.way_to(asset, &positions);
            }
        }
    }

    /// In metres: the sum, over the asset's planned drones, of how far the asset lies outside each drone's footprint.
    fn way_to(&self, asset: usize, positions: &AssetPositions) -> f64 {
        let successors = self.coverers.iter().filter(|coverer| coverer.assets.binary_search(&(asset as u32)).is_ok());
        successors.map(|coverer| coverer.actual.unwrap_or(coverer.commanded).gap(positions.now).max(0.0)).sum()
    }

    /// Fills `candidates` with the drones that could keep the asset covered until its planned drones arrive, with the
    /// best first. These are the drones whose footprints contain the asset or nearly do, except for planned drones that
    /// are already over it.
    fn rank_candidates(&self, asset: usize, positions: &AssetPositions, candidates: &mut Vec<Candidate>) {
        candidates.clear();
        for coverer in self.coverers.iter().filter(|coverer| coverer.is_near(positions, self.config)) {
            let is_own = coverer.assets.binary_search(&(asset as u32)).is_ok();
            if !(is_own && coverer.is_over(positions, self.config)) {
                candidates.push(coverer.candidate(positions, is_own, self.config));
            }
        }
        candidates.sort_by(|a, b| a.is_away.cmp(&b.is_away).then(a.gap.total_cmp(&b.gap)));
    }

    /// Whether the asset will lie in the predicted footprints of at least `needed` drones, at each of the future
    /// moments for which footprints are predicted.
    fn stays_covered(&self, asset: &AssetPositions, needed: u8) -> bool {
        (0..MOMENTS).all(|moment| {
            let at = asset.after_lag.after(seconds_until(moment, self.config));
            let over = self.coverers.iter().filter(|coverer| coverer.forecast.holds(moment, at, self.depth));
            let mut over = over.filter(|coverer| !self.config.is_shaded(coverer.position, at));
            over.nth(usize::from(needed) - 1).is_some()
        })
    }
}

fn coverers<'a>(plan: &'a FleetPlan, drones: &[Option<Available>], config: &Config) -> Vec<Coverer<'a>> {
    let coverer = |target: &'a Target| {
        let Available { setpoint, actual, home } = drones[target.drone]?;
        let disk = if target.state.is_flying() { target.disk } else { home? };
        let velocities = target.assets.iter().map(|&asset| plan.snapshot.estimates[asset as usize].velocity);
        let target_velocity = velocities.sum::<Vector>() / target.assets.len().max(1) as f64;
        let forecast = Forecast::new(setpoint, &disk, target_velocity, config);
        Some(Coverer {
            drone: target.drone,
            target: disk,
            assets: &target.assets,
            commanded: config.beam().footprint(setpoint.position),
            position: setpoint.position,
            actual,
            forecast,
        })
    };
    plan.targets.iter().filter_map(coverer).collect()
}
