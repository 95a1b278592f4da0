//! One tick's move of all setpoints.
//!
//! Each drone wishes for a step towards its target, and the wishes are reconciled so that drones make way for each
//! other. That only serves progress. Safety comes after it, and only ever shortens or deflects a step: each drone
//! stays in its own cell, near its pose, and over the assets that still depend on it.

mod body;
mod cell;
mod duty;
mod flight;
mod navigation;
mod route;

use body::Body;
use cell::Cell;
pub(super) use navigation::Navigation;

use super::config::Config;
use super::drone::Drone;
use super::planning::FleetPlan;
use crate::geometry::Point;

/// Without a plan, drones hold their places and move only as far as the limits require.
/// Returns whether a drone has become blocked.
pub(super) fn advance(drones: &mut [Drone], plan: Option<&FleetPlan>, config: &Config, elapsed: f64) -> bool {
    // Rounding must not carry a step beyond the speed limit.
    let stride = config.horizontal_speed * elapsed * (1.0 - 1e-9);
    let duties = duty::duties(drones, plan, config);
    let mut bodies: Vec<Body> = drones
        .iter_mut()
        .enumerate()
        .filter_map(|(index, drone)| Body::new(index, drone, plan, &duties[index], config, stride))
        .collect();
    let stranded: Vec<(usize, Point)> =
        drones.iter().enumerate().filter_map(|(index, drone)| Some((index, drone.stranded_at(config)?))).collect();
    body::make_way(&mut bodies, config, stride);

    let mut newly_blocked = false;
    let mut may_route = true;
    for body in &bodies {
        let drone = &mut drones[body.drone];
        if drone.is_out() {
            continue;
        }
        let others = || bodies.iter().filter(|other| other.drone != body.drone);
        let obstacles = || stranded.iter().filter(|(index, _)| *index != body.drone).map(|&(_, at)| at);
        let mut cell = Cell::new(body.at(), &config.arena, config.separation, stride);
        others().for_each(|other| cell.keep_clear(other.at(), if other.mobile { 0.5 } else { 1.0 }));
        obstacles().for_each(|at| cell.keep_clear(at, 1.0));
        let safe = cell.nearest(body.step);
        drone.setpoint = Some(flight::fly(drone, body, safe, &duties[body.drone].assets, config, elapsed));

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
