//! Where each drone wants to go, and who makes way for whom.

use super::duty::Duty;
use crate::fleet::config::{Config, Position};
use crate::fleet::drone::Drone;
use crate::fleet::planning::FleetPlan;
use crate::geometry::candidates::direction;
use crate::geometry::{Disk, Point, Vector, distance};

/// A drone that has joined, during one tick.
pub(super) struct Body {
    pub drone: usize,
    pub setpoint: Position,
    pub goal: Disk,
    pub mobile: bool,
    /// How readily it is pushed aside.
    give: f64,
    /// The step that it would take alone.
    pub wish: Vector,
    /// The step that it wants among the others.
    pub step: Vector,
}

impl Body {
    /// `None` if the drone has not joined.
    pub fn new(
        index: usize,
        drone: &mut Drone,
        plan: Option<&FleetPlan>,
        duty: &Duty,
        config: &Config,
        stride: f64,
    ) -> Option<Self> {
        let setpoint = drone.setpoint?;
        let target = plan.and_then(|plan| plan.target(index)).filter(|target| target.state.is_flying());
        let goal = target.map_or(config.footprint(setpoint), |target| target.disk);
        let goal = duty.interim.unwrap_or(goal);
        let goal = Disk::at(config.arena.clamp(goal.centre()), goal.radius);
        let mobile = drone.airborne && !drone.is_out();
        let heading = drone.navigation.heading(setpoint.xy(), goal.centre(), config);
        let pressing = mobile && !drone.navigation.yielding;
        let to_go = if pressing { distance(setpoint.xy(), goal.centre()) } else { 0.0 };
        let give = if mobile { (to_go + 0.05 * config.separation).recip() } else { 0.0 };
        let wish = if pressing { (heading - setpoint.xy()).cap_magnitude(stride) } else { Vector::zeros() };
        Some(Self { drone: index, setpoint, goal, mobile, give, wish, step: wish })
    }

    pub fn at(&self) -> Point {
        self.setpoint.xy()
    }
}

/// Pushes apart the drones whose steps would end too close. The one with less far to go gives way more.
pub(super) fn make_way(bodies: &mut [Body], config: &Config, stride: f64) {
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
