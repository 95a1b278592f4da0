//! The last word on a step, and the altitude that goes with it.

use super::body::Body;
use crate::fleet::config::{Config, Position};
use crate::fleet::drone::Drone;
use crate::geometry::{Point, Vector, distance};

/// How long a drone at its ceiling waits for a successor before it leaves an asset behind, in seconds.
const PATIENCE: f64 = 3.0;

/// Takes as much of a safe step as the drone's pose and its duties allow, and climbs or sinks to suit.
pub(super) fn fly(
    drone: &mut Drone,
    body: &Body,
    step: Vector,
    duties: &[Point],
    config: &Config,
    elapsed: f64,
) -> Position {
    let (at, z) = (body.at(), body.setpoint.z);
    let climb = config.vertical_speed * elapsed * (1.0 - 1e-9);
    let (mut lowest, mut highest, mut share) = (z - climb, z + climb, 1.0);
    if let Some(pose) = drone.pose {
        let lead = config.vertical_speed * config.max_lag;
        (lowest, highest) = (lowest.max((pose.z - lead).min(z)), highest.min((pose.z + lead).max(z)));
        share = share_within(at, step, pose.xy(), config.horizontal_speed * config.max_lag);
    }
    let radius = config.footprint(body.setpoint).radius;
    let widest = ((highest - config.ground_z) * config.slope).min(config.max_radius());
    let kept = duties.iter().filter(|&&asset| distance(asset, at) <= radius * (1.0 + 1e-6));
    let covering =
        kept.map(|&asset| share_within(at, step, asset, widest * (1.0 + 1e-7) - config.margin)).fold(1.0, f64::min);
    let at_ceiling = widest >= config.max_radius() * (1.0 - 1e-9);
    drone.navigation.waited = if covering < 1.0 && at_ceiling { drone.navigation.waited + elapsed } else { 0.0 };
    if drone.navigation.waited <= PATIENCE {
        share = share.min(covering);
    }
    let mut next = at + step * share;
    if config.arena.contains(at) {
        next = config.arena.clamp(next);
    }
    // It climbs just in time to be high enough when it arrives.
    let to_go = distance(next, body.goal.centre()) / config.horizontal_speed;
    let timely = body.goal.radius - to_go * config.vertical_speed * config.slope;
    let needed = duties.iter().map(|&asset| distance(asset, next) + config.margin).fold(timely, f64::max);
    let wanted = config.height_for(needed);
    // Converting between radius and height rounds, and that must not keep a setpoint creeping.
    let settled = (wanted - z).abs() < 1e-9 && (config.height_for(0.0)..=config.height_for(f64::INFINITY)).contains(&z);
    Position::new(next.x, next.y, if settled { z } else { wanted.clamp(lowest, highest) })
}

/// The largest share of `step` that leaves `from` within `radius` of `anchor`, or no farther than it is already.
fn share_within(from: Point, step: Vector, anchor: Point, radius: f64) -> f64 {
    let offset = from - anchor;
    let room = (radius.max(0.0).powi(2) - offset.norm_squared()).max(0.0);
    let (length, outward) = (step.norm_squared(), step.dot(&offset));
    if length + 2.0 * outward <= room {
        1.0
    } else {
        (((outward * outward + length * room).sqrt() - outward) / length).clamp(0.0, 1.0)
    }
}
