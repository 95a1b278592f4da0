//! Where a drone that must land comes down, and when it gives that up.

use super::contact::LEVEL;
use super::drone::{Approach, Drone, Duty, Link};
use super::phase::Reason;
use super::site::{Robots, Surroundings};
use super::task::Task;
use super::urgency::{Rung, Setback};
use crate::fleet::config::Config;
use crate::fleet::setpoint::{Setpoint, Vector3};
use crate::fleet::tracking::Fix;
use crate::geometry::{Point, Vector, distance};

/// In metres: how near to its place a drone must be to descend, unless it has settled.
const OVER_SITE: f64 = 0.1;
/// The same for its setpoint, in metres and in metres a second.
const SETPOINT_OVER_SITE: f64 = 5e-4;
/// In multiples of altitude.min above its pad: the least height for the way home.
const LOWEST_WAY_HOME: f64 = 0.25;
/// In seconds: the least time between two searches for one drone.
const SEARCH_PERIOD: f64 = 1.0;
const SEARCHES_IN_A_TICK: u32 = 4;

/// What is remembered for one drone's landing.
#[derive(Clone, Copy, Default)]
pub(super) struct Memory {
    /// From its setpoint to its pose, when it last arrived.
    drift: Vector,
    next_search: f64,
    /// Whether guidance has it keep assets for others.
    pub keeps_assets: bool,
}

pub(super) struct Landings<'a> {
    pub drones: &'a mut [Drone],
    pub memories: &'a mut [Memory],
    pub robots: Robots<'a>,
    pub now: f64,
    pub searches: u32,
    pub config: &'a Config,
}

/// What keeps a drone from its place.
struct Obstacle {
    reason: Reason,
    /// Whether that will pass by itself.
    will_pass: bool,
}

/// Where it would stop.
fn stop(setpoint: &Setpoint, config: &Config) -> nalgebra::Point3<f64> {
    let sideways: Vector = setpoint.velocity.xy() * (setpoint.velocity.xy().norm() / config.horizontal_acceleration);
    let down = setpoint.velocity.z * setpoint.velocity.z.abs() / config.vertical_acceleration;
    setpoint.position + sideways.push(down) / 2.0
}

impl Landings<'_> {
    /// A fix is `None` unless it is fresh.
    pub fn run(mut self, fixes: &[Option<Fix>]) {
        for (index, fix) in fixes.iter().enumerate() {
            self.review(index, fix.as_ref());
        }
    }

    fn review(&mut self, index: usize, fix: Option<&Fix>) {
        let drone = &mut self.drones[index];
        let Some(setpoint) = drone.setpoint else { return };
        if drone.urgency.rung == Rung::Relieve {
            drone.urgency.advance(None, self.config);
        }
        if !drone.must_land() || drone.urgency.rung == Rung::SinkHere {
            drone.approach = Approach::None;
        } else if drone.link != Link::Fresh && drone.urgency.rung == Rung::GoHome {
            drone.urgency.advance(Some(Setback::NoPoses), self.config);
        } else if matches!(drone.task, Task::GoHome | Task::Descend) {
            self.approach(index, &setpoint, fix);
        } else {
            let here = drone.believed_at().unwrap_or(setpoint.position.xy());
            let around = Surroundings::new(index, self.drones, &self.robots, here, Vector::zeros(), self.config);
            self.drones[index].approach = around.beneath(here).map_or(Approach::None, |_| Approach::Waiting(here));
        }
    }

    fn approach(&mut self, index: usize, setpoint: &Setpoint, fix: Option<&Fix>) {
        let (config, before) = (self.config, self.drones[index].approach);
        let stop = stop(setpoint, config);
        let has_arrived = |site: Point| {
            let is_there =
                distance(setpoint.position.xy(), site).max(setpoint.velocity.xy().norm()) < SETPOINT_OVER_SITE;
            is_there
                && fix.is_none_or(|fix| {
                    distance(fix.median.xy(), site) < OVER_SITE
                        || fix.motion.has_settled(f64::INFINITY, Vector3::new(1.0, 1.0, 0.0))
                })
        };
        if let Some(fix) = fix.filter(|_| before.site().is_some_and(has_arrived)) {
            self.memories[index].drift = fix.median.xy() - setpoint.position.xy();
        }
        let drift = self.memories[index].drift;
        let around = Surroundings::new(index, self.drones, &self.robots, stop.xy(), drift, config);
        let drone = &self.drones[index];
        if let Approach::Over(site) = before {
            let has_stalled = drone.descent.is_some_and(|descent| descent.has_stalled());
            let behind =
                fix.map_or(0.0, |fix| fix.median.z - setpoint.position.z + setpoint.velocity.z * config.max_lag / 2.0);
            let is_too_late = stop.z + behind < drone.ground + LEVEL || has_stalled;
            let places = [Some(site), fix.map(|fix| fix.median.xy())];
            if is_too_late || places.into_iter().flatten().all(|place| around.beneath(place).is_none()) {
                return;
            }
        }
        let former = before.site().filter(|_| drone.urgency.has_way());
        let is_home = drone.urgency.rung == Rung::GoHome;
        let pad = drone.pad.map(|pad| config.arena.clamp(pad.xy()));
        let mut site = if is_home { pad } else { former };
        let may_search = self.now >= self.memories[index].next_search && self.searches < SEARCHES_IN_A_TICK;
        if !is_home && may_search && site.is_none_or(|site| !around.is_clear(site)) {
            let near_pad =
                pad.filter(|_| drone.urgency.setback == Some(Setback::PlaceTaken) && drone.may_reach_pad(config));
            site = Some(around.search(near_pad, site));
            self.memories[index].next_search = self.now + SEARCH_PERIOD;
            self.searches += 1;
        }
        let obstacle = site.and_then(|site| self.obstacle(&around, site, is_home));
        // With a clear place ahead, it does not give up over something for want of headway alone.
        let has_better_place = !is_home && obstacle.is_none() && around.beneath(stop.xy()).is_some();
        let is_excused =
            has_better_place || drone.is_held || (self.memories[index].keeps_assets && drone.urgency.hands_over());

        let drone = &mut self.drones[index];
        let Some(site) = site else {
            drone.approach = Approach::None;
            if is_home {
                drone.urgency.give_up(Setback::NoPad);
            }
            return;
        };
        let way = distance(setpoint.position.xy(), site);
        drone.reason = obstacle.as_ref().map_or(Reason::Needed, |obstacle| obstacle.reason);
        drone.approach = match obstacle {
            Some(_) if is_home => Approach::Waiting(site),
            None if before.site() == Some(site) && has_arrived(site) => Approach::Over(site),
            _ => Approach::Cleared(site),
        };
        if let (Approach::Over(_), Some(pad), true) = (drone.approach, drone.pad, is_home) {
            drone.ground = pad.z;
        }
        drone.urgency.note_way(way, former != Some(site));
        let needs_way = way > OVER_SITE || obstacle.as_ref().is_some_and(|obstacle| !obstacle.will_pass);
        if is_home && needs_way && !drone.may_reach_pad(config) {
            return drone.urgency.give_up(if obstacle.is_some() { Setback::PlaceTaken } else { Setback::TooLow });
        }
        let setback = match obstacle {
            _ if is_excused => None,
            Some(Obstacle { will_pass: true, .. }) if !drone.urgency.is_hurried() => None,
            Some(_) => Some(Setback::PlaceTaken),
            None => Some(Setback::NoHeadway),
        };
        drone.urgency.advance(setback, config);
    }

    /// A drone that takes off or lands will be gone soon.
    fn obstacle(&self, around: &Surroundings, site: Point, is_home: bool) -> Option<Obstacle> {
        let is_passing = |other: &Drone| {
            let is_leaving = other.must_land() || matches!(other.duty, Duty::Climbing(_));
            is_leaving && other.task.is_steered() && !other.is_held && !other.ability.has_stalled(self.config)
        };
        let overhead = around.overhead(site).filter(|_| is_home).map(Reason::PlaceTaken);
        let reason = around.beneath(site).or(overhead)?;
        let will_pass = match reason {
            Reason::PlaceTaken(other) if is_home => is_passing(&self.drones[other]),
            _ => {
                !is_home
                    && around
                        .neighbours()
                        .any(|other| self.drones[other].task == Task::Descend && is_passing(&self.drones[other]))
            }
        };
        Some(Obstacle { reason, will_pass })
    }
}

impl Drone {
    /// Whether it is high enough to fly there.
    fn may_reach_pad(&self, config: &Config) -> bool {
        let heights = self.pad.zip(self.location());
        heights.is_some_and(|(pad, at)| at.z >= pad.z + LOWEST_WAY_HOME * config.min_altitude)
    }
}
