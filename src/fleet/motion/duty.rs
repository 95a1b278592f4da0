//! Make before break: which assets each drone must keep under it for now.

use crate::fleet::config::Config;
use crate::fleet::drone::Drone;
use crate::fleet::planning::FleetPlan;
use crate::geometry::enclosing::enclose;
use crate::geometry::{Disk, Point, distance};
use crate::verify::covers;

/// A drone that can be counted on.
#[derive(Clone, Copy)]
struct Carrier {
    commanded: Disk,
    /// The footprint under its pose, while it is still on its way.
    actual: Option<Disk>,
}

impl Carrier {
    /// How far outside the footprint `asset` lies. Negative inside.
    fn gap(&self, asset: Point) -> f64 {
        distance(asset, self.commanded.centre()) - self.commanded.radius * (1.0 + 1e-6)
    }

    fn has_arrived_over(&self, asset: Point) -> bool {
        self.actual.is_none_or(|actual| distance(asset, actual.centre()) <= actual.radius * (1.0 + 1e-6))
    }
}

#[derive(Clone, Default)]
pub(super) struct Duty {
    pub assets: Vec<Point>,
    /// While it keeps assets for others, the smallest disk around those and its own. Waiting there takes far less
    /// area than reaching back from its target, and lets the drones that wait for it go.
    pub interim: Option<Disk>,
}

/// For each drone. A drone keeps the assets that the plan gives it, and others until
/// enough of their new drones cover them.
pub(super) fn duties(drones: &[Drone], plan: Option<&FleetPlan>, config: &Config) -> Vec<Duty> {
    let mut duties = vec![Duty::default(); drones.len()];
    let Some(plan) = plan else { return duties };
    let assets = &plan.snapshot.problem.assets;
    let carrier = |drone: &Drone| {
        let commanded = config.footprint(drone.setpoint.filter(|_| drone.airborne && !drone.is_out())?);
        // A drone at rest is where it will stay, even if that is a little off.
        let moving = drone.navigation.rested < config.max_lag || drone.is_lagging(config);
        Some(Carrier { commanded, actual: drone.pose.filter(|_| moving).map(|pose| config.footprint(pose)) })
    };
    let carriers: Vec<Option<Carrier>> = drones.iter().map(carrier).collect();

    // A drone that follows another closely trails its target by two steps.
    let slip = config.margin + 2.0 * config.horizontal_speed * config.period();
    let mut planned = vec![0_u8; assets.len()];
    let mut secured = vec![0_u8; assets.len()];
    for target in &plan.targets {
        for &index in &target.assets {
            let (index, asset) = (index as usize, assets[index as usize].position());
            planned[index] += 1;
            let Some(carrier) = carriers[target.drone] else { continue };
            let gap = carrier.gap(asset);
            secured[index] += u8::from(gap <= 0.0 && carrier.has_arrived_over(asset));
            // Near its target it reaches for an asset that has just slipped out; if it cannot get there, for all.
            let tracking = distance(carrier.commanded.centre(), target.disk.centre()) <= slip;
            if gap <= if tracking { slip } else { 0.0 } || drones[target.drone].navigation.is_blocked() {
                duties[target.drone].assets.push(asset);
            }
        }
    }

    let mut nearby = Vec::new();
    for (index, asset) in assets.iter().enumerate() {
        let needed = usize::from(asset.kappa.min(planned[index]));
        if usize::from(secured[index]) >= needed {
            continue;
        }
        let asset = asset.position();
        nearby.clear();
        for (drone, carrier) in carriers.iter().enumerate() {
            if let Some(carrier) = carrier.filter(|carrier| carrier.gap(asset) <= 0.0) {
                nearby.push((!carrier.has_arrived_over(asset), carrier.gap(asset), drone));
            }
        }
        nearby.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        nearby.iter().take(needed).for_each(|&(.., drone)| duties[drone].assets.push(asset));
    }

    for target in &plan.targets {
        let duty = &mut duties[target.drone];
        if duty.assets.iter().any(|&asset| !covers(&target.disk, asset, config.margin)) {
            let own = target.assets.iter().map(|&index| assets[index as usize].position());
            let both = enclose(&own.chain(duty.assets.iter().copied()).collect::<Vec<_>>()).disk;
            duty.interim = Some(Disk { radius: both.radius + config.margin, ..both })
                .filter(|disk| disk.radius <= config.max_radius());
        }
    }
    duties
}
