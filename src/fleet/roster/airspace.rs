//! Questions about where the drones are, relative to each other.

use super::drone::{Drone, Following};
use super::phase::{Implausibility, Phase};
use crate::fleet::config::{Config, Position};
use crate::geometry::clearance::Clearance;
use crate::geometry::{Point, Segment, distance};

/// Two drones cannot be nearer than this many metres, or this share of the separation.
const SAME_SPOT_METRES: f64 = 0.05;
const SAME_SPOT_SHARE: f64 = 0.1;
/// Far outside is beyond this many metres, and beyond this many separations.
const FAR_METRES: f64 = 2.0;
const FAR_SEPARATIONS: f64 = 3.0;
/// As shares of the separation: how near to a setpoint is at it, and how near a drone at rest may be to a clear pad.
const AT_SETPOINT: f64 = 0.5;
const RESTING_CLEARANCE: f64 = 0.8;
/// As a share of the separation: a shortfall that is only rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Airspace<'a> {
    pub drones: &'a [Drone],
    pub config: &'a Config,
}

impl Airspace<'_> {
    fn others(&self, drone: usize) -> impl Iterator<Item = (usize, &Drone)> {
        self.drones.iter().enumerate().filter(move |&(other, _)| other != drone)
    }

    fn spot(&self) -> f64 {
        SAME_SPOT_METRES.max(SAME_SPOT_SHARE * self.config.separation)
    }

    /// Why `drone` cannot be at `pose`.
    pub fn implausibility(&self, drone: usize, pose: Position) -> Option<Implausibility> {
        let config = self.config;
        let inside = config.arena.clamp(pose.xy()).coords.push(pose.z.clamp(config.ground_z, config.ceiling()));
        if (pose.coords - inside).norm() > FAR_METRES.max(FAR_SEPARATIONS * config.separation) {
            return Some(Implausibility::FarOutside);
        }
        // Heights drift, so a drone is only over another when it is clearly so.
        let is_at = |place: Position, within: f64| {
            distance(place.xy(), pose.xy()) < within && (place.z - pose.z).abs() < within.max(config.min_altitude / 2.0)
        };
        let is_new = self.drones[drone].setpoint.is_none();
        self.others(drone).find_map(|(index, other)| {
            let began_here = is_new
                && other.phase.is_steered()
                && is_at(other.pad.at.coords.push(other.pad.start).into(), self.spot());
            let is_here = other.phase != Phase::Silent && other.pose.is_some_and(|theirs| is_at(theirs, self.spot()));
            let is_away = other.following == Following::Lost || other.phase == Phase::Refused;
            let belongs_here =
                other.setpoint.is_some_and(|theirs| is_at(theirs.position, AT_SETPOINT * config.separation));
            if is_here || began_here {
                Some(Implausibility::SameSpot(index))
            } else {
                (is_away && belongs_here).then_some(Implausibility::Swapped(index))
            }
        })
    }

    /// A drone that keeps `drone` from climbing where it stands.
    pub fn over(&self, drone: usize) -> Option<usize> {
        let config = self.config;
        let here = self.drones[drone].setpoint?.position;
        let is_in_the_way = |other: &Drone| {
            let Some(setpoint) = other.setpoint_in_air() else { return false };
            let stands_beside = matches!(other.phase, Phase::Standby | Phase::Spare)
                && setpoint.position.z < here.z + config.min_altitude / 2.0;
            let velocity = setpoint.velocity.xy();
            let stopping = velocity * (velocity.norm() / (2.0 * config.horizontal_acceleration) + config.period());
            let way = Segment { start: setpoint.position.xy(), end: setpoint.position.xy() + stopping };
            let share = if setpoint.is_at_rest() { RESTING_CLEARANCE } else { 1.0 };
            let pose = other.pose.filter(|_| other.phase != Phase::Refused);
            let is_near = pose.is_some_and(|pose| distance(pose.xy(), here.xy()) < share * config.separation);
            !stands_beside && (is_near || distance(way.nearest(here.xy()), here.xy()) < config.separation)
        };
        self.others(drone).find(|(_, other)| is_in_the_way(other)).map(|(index, _)| index)
    }

    /// A drone that has claimed a pad too near to `pad` for both to be used at once.
    pub fn claiming_near(&self, drone: usize, pad: Point) -> Option<usize> {
        let is_near = |theirs: Point| distance(theirs, pad) < self.config.separation;
        self.others(drone).find(|(_, other)| other.claimed_pad().is_some_and(is_near)).map(|(index, _)| index)
    }

    /// A drone that will not make way from `pad`, or that stands on it.
    pub fn blocking(&self, drone: usize, pad: Point) -> Option<usize> {
        let clearance = self.config.planned_separation() * (1.0 - ROUNDING);
        let blocks = |other: &Drone| {
            let is_on_it = other.is_grounded && other.location().is_some_and(|at| distance(at.xy(), pad) < self.spot());
            is_on_it || other.keep_out().any(|place| distance(place, pad) < clearance)
        };
        self.others(drone).find(|(_, other)| blocks(other)).map(|(index, _)| index)
    }

    /// The place nearest to `pad` that is the separation away from all that is parked or fixed.
    pub fn free_place_near(&self, drone: usize, pad: Point) -> Option<Point> {
        let mut taken = Vec::new();
        for (_, other) in self.others(drone) {
            taken.extend(other.keep_out());
            taken.extend(other.location().filter(|_| other.is_grounded).map(|at| at.xy()));
        }
        let separation = self.config.planned_separation().max(2.0 * self.spot());
        Clearance { others: &taken, separation, fence: self.config.arena }.nearest(pad)
    }
}
