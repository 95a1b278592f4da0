//! One tick's move of all setpoints.
//!
//! Each drone wishes for a step towards its target, and the wishes are reconciled so that drones make way for each
//! other. That only serves progress. Safety comes after it, and only ever shortens or deflects a step: each drone
//! stays in its own cell, near its pose, and over the assets that still depend on it.

mod cell;
mod duty;
mod navigation;
mod route;

use cell::Cell;
use duty::Duty;
pub(super) use navigation::Navigation;

use super::config::{Config, Position};
use super::drone::Drone;
use super::planning::{FleetPlan, State};
use crate::geometry::candidates::direction;
use crate::geometry::{Disk, Point, Vector, distance};

/// How long a drone at its ceiling waits for a successor before it leaves an asset behind, in seconds.
const PATIENCE: f64 = 3.0;

/// A drone that has joined, during one tick.
struct Body {
    drone: usize,
    setpoint: Position,
    goal: Disk,
    mobile: bool,
    /// How readily it is pushed aside.
    give: f64,
    /// The step that it would take alone.
    wish: Vector,
    step: Vector,
}

impl Body {
    fn at(&self) -> Point {
        self.setpoint.xy()
    }
}

/// Without a plan, drones hold their places and move only as far as the limits require.
/// Returns whether a drone has become blocked.
pub(super) fn advance(drones: &mut [Drone], plan: Option<&FleetPlan>, config: &Config, elapsed: f64) -> bool {
    // Rounding must not carry a step beyond the speed limit.
    let stride = config.horizontal_speed * elapsed * (1.0 - 1e-9);
    drones.iter_mut().for_each(|drone| drone.update_airborne(config));
    let duties = duty::duties(drones, plan, config);
    let mut bodies: Vec<Body> = drones
        .iter_mut()
        .enumerate()
        .filter_map(|(index, drone)| body(index, drone, plan, &duties[index], config, stride))
        .collect();
    let stranded: Vec<(usize, Point)> =
        drones.iter().enumerate().filter_map(|(index, drone)| Some((index, drone.stranded_at(config)?))).collect();
    make_way(&mut bodies, config, stride);

    let mut newly_blocked = false;
    let mut may_route = true;
    for body in &bodies {
        let drone = &mut drones[body.drone];
        if drone.silent {
            continue;
        }
        let others = || bodies.iter().filter(|other| other.drone != body.drone);
        let obstacles = || stranded.iter().filter(|(index, _)| *index != body.drone).map(|&(_, at)| at);
        let mut cell = Cell::new(body.at(), &config.arena, config.separation, stride);
        others().for_each(|other| cell.keep_clear(other.at(), if other.mobile { 0.5 } else { 1.0 }));
        obstacles().for_each(|at| cell.keep_clear(at, 1.0));
        let safe = cell.nearest(body.step);
        drone.setpoint = Some(fly(drone, body, safe, &duties[body.drone].assets, config, elapsed));

        let hindered = body.wish.dot(&safe) < 0.9 * body.wish.norm_squared();
        match drone.navigation.review(body.at(), body.goal.centre(), hindered, config, elapsed) {
            0 => {}
            1 => newly_blocked = true,
            // One search for a route is enough work for a tick.
            _ if !std::mem::take(&mut may_route) => {}
            _ => {
                let fixed: Vec<Point> =
                    others().filter(|other| !other.mobile).map(Body::at).chain(obstacles()).collect();
                let all: Vec<Point> =
                    others().filter(|other| other.mobile).map(Body::at).chain(fixed.iter().copied()).collect();
                let around = |obstacles: &[Point]| route::find(body.at(), body.goal.centre(), obstacles, config);
                let found = around(&all).or_else(|| around(&fixed));
                newly_blocked |= found.as_ref().is_none_or(|route| route.len() == 1);
                drone.navigation.take(found.unwrap_or_default(), body.at());
            }
        }
    }
    newly_blocked
}

fn body(
    index: usize,
    drone: &mut Drone,
    plan: Option<&FleetPlan>,
    duty: &Duty,
    config: &Config,
    stride: f64,
) -> Option<Body> {
    let setpoint = drone.setpoint?;
    let target = plan.and_then(|plan| plan.target(index)).filter(|target| target.state != State::Silent);
    let goal = target.map_or(config.footprint(setpoint), |target| target.disk);
    let goal = duty.interim.unwrap_or(goal);
    let goal = Disk::at(config.arena.clamp(goal.centre()), goal.radius);
    let mobile = drone.airborne && !drone.silent;
    let heading = drone.navigation.heading(setpoint.xy(), goal.centre(), config);
    let pressing = mobile && !drone.navigation.yielding;
    let to_go = if pressing { distance(setpoint.xy(), goal.centre()) } else { 0.0 };
    let give = if mobile { (to_go + 0.05 * config.separation).recip() } else { 0.0 };
    let wish = if pressing { (heading - setpoint.xy()).cap_magnitude(stride) } else { Vector::zeros() };
    Some(Body { drone: index, setpoint, goal, mobile, give, wish, step: wish })
}

/// Pushes apart the drones whose steps would end too close. The one with less far to go gives way more.
fn make_way(bodies: &mut [Body], config: &Config, stride: f64) {
    let room = (config.separation + config.planned_separation()) / 2.0;
    let count = bodies.len();
    let pairs = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
    let near: Vec<_> = pairs.filter(|&(a, b)| distance(bodies[a].at(), bodies[b].at()) < room + 2.0 * stride).collect();
    for _ in 0..4 {
        for &(a, b) in &near {
            let offset = bodies[a].at() - bodies[b].at();
            let normal = offset.try_normalize(0.0).unwrap_or_else(|| direction(a, count));
            let overlap = room - normal.dot(&(offset + bodies[a].step - bodies[b].step));
            let total = bodies[a].give + bodies[b].give;
            if overlap > 1e-6 * room && total > 0.0 && room > 0.0 {
                for (body, sign) in [(a, 1.0), (b, -1.0)] {
                    let body = &mut bodies[body];
                    let pushed = body.step + normal * (sign * overlap * body.give / total);
                    body.step = (config.arena.clamp(body.at() + pushed) - body.at()).cap_magnitude(stride)
                        * f64::from(body.mobile);
                }
            }
        }
    }
}

/// Takes as much of a safe step as the drone's pose and its duties allow, and climbs or sinks to suit.
fn fly(drone: &mut Drone, body: &Body, step: Vector, duties: &[Point], config: &Config, elapsed: f64) -> Position {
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
