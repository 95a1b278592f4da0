//! Decides how readily each drone gives way to the others, and what a drone does when they hold it up: it takes a
//! detour, or gets a turn in a gap.

use multicover_solve::geometry::{Point, distance};

use super::traffic::Traveller;
use super::turns::Contender;
use super::{Guidance, Guided, route};
use crate::config::Config;
use crate::drone::Drone;
use crate::estimation::Link;
use crate::supervisor::{FailsafeLevel, Task};

/// In multiples of the separation. A drone makes way for others even at the cost of uncovering its assets when it is
/// within this distance of a drone that may not be at its setpoint, or of the place where a drone must land urgently.
const THREAT: f64 = 1.5;
/// When two drones must make way for each other, each is pushed aside in inverse proportion to the distance that it has
/// left to fly, among other factors. This share of the separation is added to that distance, to prevent a division by
/// zero. The distance is zero for a drone that has arrived, has nowhere to fly to, or is giving way to break a
/// deadlock.
const LEAST_INSISTENCE: f64 = 0.05;
/// When two drones must make way for each other, the drone that has farther left to fly is pushed aside less. For a
/// drone that must land urgently (`FailsafeLevel::LandNearby`), this many times the separation is added to that
/// distance, so that a drone in less of a hurry hardly pushes it aside at all.
const RIGHT_OF_WAY: f64 = 100.0;
/// In multiples of the separation: a drone that is held up within this distance of a box's zone may be in a gap.
const GAP: f64 = 1.5;
/// A setpoint beside a box may be wedged if it moves at less than this share of the speed that it wants.
const WEDGED: f64 = 0.1;

/// The point halfway between a drone and its setpoint, if the drone is seen more than the separation away from that
/// setpoint. The drone flies through this point if it suddenly obeys again.
fn middle_of_way_back(drone: &Drone, config: &Config) -> Option<Point> {
    let at = drone.position_if_off_setpoint().filter(|_| drone.link() == Link::Fresh)?;
    let setpoint = drone.setpoint()?.position.xy();
    (distance(at, setpoint) > config.separation).then(|| nalgebra::center(&at, &setpoint))
}

fn lands_urgently(drone: &Drone) -> bool {
    drone.failsafe_level() == Some(FailsafeLevel::LandNearby)
}

/// Whether the drone at `at` must get out of the way even if that uncovers its assets. It must if it is near another
/// drone that may not be at its setpoint, and so cannot be relied on to keep its distance. It also must if it is near
/// the place where another drone has to land urgently.
pub(super) fn is_threatened(drone: usize, at: Point, drones: &[Drone], config: &Config) -> bool {
    let threats = |other: &Drone| {
        let site = other.site().filter(|_| lands_urgently(other)).map(|site| site.at);
        [other.position_if_off_setpoint(), site].into_iter().flatten()
    };
    let others = drones.iter().enumerate().filter(|&(other, _)| other != drone);
    others.flat_map(|(_, other)| threats(other)).any(|place| distance(place, at) < THREAT * config.separation)
}

impl Guidance {
    /// Prepares the input for deciding which drone makes way for which. The list has an entry for each of `all_guided`,
    /// in the same order, and then an immovable entry for each place that drones must keep clear of.
    ///
    /// A drone gives way more readily if it has less far to go. So does a drone that covers assets with a small
    /// footprint, because being pushed aside adds the least area to a small footprint.
    pub(super) fn travellers(&self, all_guided: &[Guided], drones: &[Drone], config: &Config) -> Vec<Traveller> {
        let widest = all_guided.iter().map(|guided| guided.navigator.footprint_area()).fold(0.0, f64::max);
        let mut travellers = Vec::new();
        for &Guided { drone, ref navigator, goal, alone, .. } in all_guided {
            let pressing = goal.filter(|_| !self.memories[drone].progress.is_yielding());
            let insistence =
                pressing.map_or(0.0, |goal| distance(navigator.at(), goal)) + LEAST_INSISTENCE * config.separation;
            let has_turn = self.turns.has_turn(drone);
            let is_urgent = lands_urgently(&drones[drone]) && !self.turns.must_wait(drone, navigator.at(), config);
            let right_of_way = if has_turn || is_urgent { RIGHT_OF_WAY } else { 0.0 };
            let insistence = insistence + right_of_way * config.separation;
            let smallness = if drones[drone].task() == Task::Cover && !has_turn {
                widest / navigator.footprint_area()
            } else {
                1.0
            };
            let compliance = if drones[drone].may_move_sideways() { smallness / insistence } else { 0.0 };
            let recent_effort = self.memories[drone].recent_effort;
            travellers.push(Traveller {
                drone,
                at: navigator.at(),
                z: navigator.z(),
                velocity: navigator.velocity(),
                recent_effort,
                compliance,
                is_claim: false,
                crosses_claims: has_turn,
                wanted: alone,
            });
        }
        for (index, drone) in drones.iter().enumerate() {
            let off_setpoint = drone.position_if_off_setpoint().filter(|_| drone.task().is_steered());
            let places = drone.keep_out().chain(off_setpoint).chain(middle_of_way_back(drone, config));
            travellers.extend(
                places.map(|at| Traveller { is_claim: drone.claim() == Some(at), ..Traveller::fixed(index, at) }),
            );
        }
        travellers
    }

    /// Looks for a detour for a drone that other drones keep from making progress. Returns true if none is found, so
    /// that the targets should be assigned to the drones anew.
    pub(super) fn review_progress(&mut self, all_guided: &[Guided], travellers: &[Traveller], config: &Config) -> bool {
        let mut reassign = false;
        // At most one route is searched for in a tick, to bound the time that the tick takes.
        let mut has_searched = false;
        for (guided, traveller) in all_guided.iter().zip(travellers) {
            let Some((goal, leg)) = guided.goal.zip(guided.leg) else { continue };
            // A setpoint can be wedged between a box and another drone, although making way has left it a velocity.
            let is_wedged = traveller.velocity.norm() < WEDGED * guided.alone.norm()
                && self.ways.airspace().has_zone_near(guided.navigator.position(), config.separation);
            let velocities = [guided.alone, if is_wedged { traveller.velocity } else { traveller.wanted }];
            let progress = &mut self.memories[guided.drone].progress;
            if progress.has_stalled([traveller.at, leg.to], velocities, &guided.navigator.horizontal, config)
                && !has_searched
            {
                if self.turns.has_turn(guided.drone) {
                    progress.press_on();
                }
                has_searched = true;
                let detour = |end: Point| route::around(traveller, end, travellers, self.ways.airspace(), config);
                let mut route = detour(goal);
                if route.is_empty() && leg.to != goal {
                    // The goal cannot be reached at the drone's present height, but the end of its leg may be.
                    route = detour(leg.to);
                }
                let has_waypoints = route.len() > 1;
                reassign |= !has_waypoints;
                progress.take(route, goal);
            }
        }
        reassign
    }

    /// Decides which drones have the right of way in a gap between boxes.
    pub(super) fn give_turns(&mut self, all_guided: &[Guided], travellers: &[Traveller], config: &Config) {
        let contender = |(guided, traveller): (&Guided, &Traveller)| {
            let goal = guided.goal?;
            let is_in_a_gap =
                || self.ways.airspace().has_zone_near(guided.navigator.position(), GAP * config.separation);
            let is_held_up = self.memories[guided.drone].progress.is_held_up() && is_in_a_gap();
            if !is_held_up && !self.turns.has_turn(guided.drone) {
                return None;
            }
            let is_near = |other: &Traveller| distance(other.at, traveller.at) < GAP * config.separation;
            let is_crowded = travellers.iter().any(|other| other.drone != guided.drone && is_near(other));
            let way_left = distance(traveller.at, goal) + self.detour(guided);
            Some(Contender { drone: guided.drone, at: traveller.at, way_left, is_held_up, is_crowded })
        };
        let contenders = all_guided.iter().zip(travellers).filter_map(contender).collect();
        for drone in self.turns.update(contenders, config) {
            self.memories[drone].progress.press_on();
        }
    }

    /// In metres: how much longer a drone's way around the boxes and the other drones is than the straight line.
    pub(super) fn detour(&self, guided: &Guided) -> f64 {
        let Some((goal, leg)) = guided.goal.zip(guided.leg) else { return 0.0 };
        let at = guided.navigator.at();
        leg.detour.max(self.memories[guided.drone].progress.way_left(at, goal) - distance(at, goal))
    }
}
