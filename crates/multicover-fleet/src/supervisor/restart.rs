//! Decides when a setpoint should *restart*, which means that it jumps to its drone and is at rest there.
//!
//! A setpoint that stayed behind would pull its drone away as soon as the drone obeyed again. This file only asks for
//! a restart. The safety filter checks the request, and makes the setpoint.

use super::mode::{Mode, Task};
use crate::config::{Config, Position};
use crate::drone::Drone;
use crate::estimation::{Contact, LEVEL, LIGHT_PRESS};
use crate::failsafe::Flag;
use crate::setpoint::Vector3;
use crate::tracking::{Fix, StackContact};

/// In metres: how far a drone that is not being flown may be from its setpoint, on the ground and above it.
const STANDING_BAND: f64 = 0.05;
const HOVERING_BAND: f64 = 0.25;
/// In metres: a setpoint that must not lift its drone is lowered once it is this far above the drone. A smaller
/// difference is only noise.
const TOO_HIGH: f64 = 0.01;
/// In metres: a drone is rising or sinking if its height has changed by this much in the last moment.
const CHANGING_HEIGHT: f64 = 0.02;
/// In settling times: how long a released drone may keep moving before its setpoint jumps after it.
const PILOTS_PATIENCE: f64 = 2.5;
/// The same for any other drone. A change of its steady error can keep a drone moving for half of this time.
const PATIENCE: f64 = 5.0;

/// A request to restart a setpoint.
#[derive(Clone, Copy)]
pub(crate) struct Restart {
    pub position: Position,
    /// Whether the drone was being flown, and has left its setpoint. The status reports such a restart.
    pub is_a_fault: bool,
}

/// What a drone was doing before the supervisor's decision on this tick.
pub(crate) struct Former {
    was_spare: bool,
    was_led: bool,
    task: Task,
}

impl Former {
    pub fn of(drone: &Drone) -> Self {
        Self { was_spare: matches!(drone.mode(), Mode::Spare(_)), was_led: drone.is_led(), task: drone.task() }
    }
}

/// A drone that has a believed pose and a setpoint.
struct Case<'a> {
    drone: &'a Drone,
    fix: &'a Fix,
    setpoint: Position,
    /// The vector from the setpoint to the drone, without the drone's steady error.
    error: Vector3,
    config: &'a Config,
}

/// The restarts that `drone` needs on this tick, of which the first that is safe should be made.
pub(crate) fn wanted_restarts(drone: &Drone, before: &Former, config: &Config) -> [Option<Restart>; 4] {
    let Some((fix, setpoint)) = drone.estimates().fix().zip(drone.setpoint()) else { return [None; 4] };
    let error = drone.estimates().error().unexplained(fix.median - setpoint.position);
    let case = Case { drone, fix, setpoint: setpoint.position, error, config };
    let routine = |position: Position| Restart { position, is_a_fault: false };
    [
        case.to_begin_flight(before).map(routine),
        case.to_begin_probe(before).map(routine),
        case.to_follow().map(|position| Restart { position, is_a_fault: before.was_led }),
        case.to_keep_down().map(routine),
    ]
}

impl Case<'_> {
    fn contact(&self) -> Contact {
        self.drone.estimates().contact()
    }

    /// Whether the drone's last pose shows it leaving the ground, which the land detector has not concluded yet.
    /// Pulling the setpoint down now would drop the drone on whatever has driven to its pad.
    fn is_lifting_off(&self) -> bool {
        let has_left_level = self.fix.position.z > self.drone.estimates().ground() + LEVEL;
        let is_rising = self.fix.position.z > self.fix.motion.recent_z() + CHANGING_HEIGHT;
        self.drone.mode().is_launched() && self.contact() == Contact::Standing && has_left_level && is_rising
    }

    /// Whether the drone is on its way down. Its pose is then out of date, and may be above the place where it stands.
    fn is_sinking(&self) -> bool {
        self.fix.position.z < self.fix.motion.recent_z() - CHANGING_HEIGHT
    }

    /// A take-off begins at the drone's height, and at the place that the other drones have cleared. A drone that was
    /// left to itself in the air carries on from where it is.
    fn to_begin_flight(&self, before: &Former) -> Option<Position> {
        let lifts_off = matches!(self.drone.mode(), Mode::TakingOff(_)) && self.contact() != Contact::Air;
        let resumes = before.task == Task::Stand && self.drone.task().is_steered();
        if before.was_spare && lifts_off {
            Some(self.at_height(self.fix.median.z))
        } else if before.was_spare && resumes && self.drone.mode().landing().is_none() {
            self.onto_drone(HOVERING_BAND, self.fix.median.z, true)
        } else {
            None
        }
    }

    /// A launched drone is probed because it may not be following its setpoint. That setpoint must not lift the drone,
    /// or drag it sideways at a low height, if the drone obeys again.
    fn to_begin_probe(&self, before: &Former) -> Option<Position> {
        let begins = self.drone.task() == Task::Probe && !before.task.is_sinking() && self.drone.mode().is_launched();
        let would_lift = self.contact() != Contact::Air && !self.is_lifting_off() && self.error.z < -TOO_HIGH;
        let would_drag = self.drone.failsafe().has(Flag::Lagging) && self.error.xy().norm() > HOVERING_BAND;
        match (begins, would_drag, would_lift) {
            (true, true, _) => Some(self.at_drone(self.lower_z())),
            (true, false, true) => Some(self.at_height(self.lower_z())),
            _ => None,
        }
    }

    /// The setpoint follows a drone that has come to rest elsewhere, or that keeps moving.
    fn to_follow(&self) -> Option<Position> {
        let estimator = self.drone.estimates().error();
        let patience = if self.drone.is_released() { PILOTS_PATIENCE } else { PATIENCE };
        let has_come_to_rest = estimator.has_come_to_rest(self.fix, self.setpoint);
        let keeps_moving = estimator.wandered_for(self.fix) > patience * self.config.settling_time();
        let z = if self.may_rise(has_come_to_rest) { self.fix.median.z } else { self.lower_z() };
        if self.drone.failsafe().has(Flag::Overridden) && !self.contact().is_on_ground() {
            // A drone whose stack reports a takeover ignores the setpoint, so the two cannot chase each other.
            return Some(self.at_drone(z));
        }
        // A setpoint gets only one chance to rise to its drone, so it waits until the drone has stopped sinking.
        let awaits_rise = self.drone.task() == Task::Stand && self.error.z > 0.0 && self.is_sinking();
        if (!has_come_to_rest || awaits_rise) && !keeps_moving {
            return None;
        }
        // A drone that may be on a bench keeps its setpoint as near as a waiting drone does.
        let may_be_on_bench =
            matches!(self.contact(), Contact::Unknown | Contact::Perched) && !self.drone.mode().is_to_fly();
        if self.drone.is_led() && !may_be_on_bench {
            return estimator.is_beyond_limit(self.fix.median - self.setpoint, self.config).then(|| self.at_drone(z));
        }
        let stands = self.drone.is_grounded() || self.contact().is_supported();
        let band = if stands { STANDING_BAND } else { HOVERING_BAND };
        // An error in height alone counts only if the drone is released or its setpoint is low. A drone that
        // hovers steadily above or below its setpoint would do so at the new setpoint too, and so would move farther.
        let height_counts = self.drone.is_released() || self.config.is_low(self.setpoint.z);
        self.onto_drone(band, z, height_counts)
    }

    /// Where the setpoint restarts if the drone is more than `band` beside it, or if `height_counts` and the drone is
    /// well above or below it. The new setpoint has the height `z`.
    fn onto_drone(&self, band: f64, z: f64, height_counts: bool) -> Option<Position> {
        let is_off_in_height = self.error.z.abs() > HOVERING_BAND && (z - self.setpoint.z).abs() > HOVERING_BAND;
        if self.error.xy().norm() > band {
            Some(self.at_drone(z))
        } else {
            (height_counts && is_off_in_height).then(|| self.at_height(z))
        }
    }

    /// Whether the setpoint may jump upwards to the drone. Without an order to fly, it does so only after a drone that
    /// has travelled there and may be hovering. A jump of the drone's height estimate must not raise it.
    fn may_rise(&self, has_come_to_rest: bool) -> bool {
        let estimates = self.drone.estimates();
        let stack = estimates.stack().contact;
        if self.drone.mode().landing().is_some() || self.contact().is_on_ground() || stack == StackContact::OnGround {
            return false;
        }
        if self.drone.mode().is_launched() || self.drone.failsafe().has(Flag::Overridden) {
            return true;
        }
        if self.is_sinking() || estimates.land().was_just_lowered(self.fix, self.config) {
            return false;
        }
        let is_flown_by_hand = self.drone.is_released() || stack == StackContact::InAir;
        let hovers = has_come_to_rest && self.fix.median.z >= self.config.floor();
        estimates.error().has_travelled() && (is_flown_by_hand || hovers)
    }

    /// Unless a drone on the ground is to fly, its setpoint is not left above it. Once the drone has landed, the
    /// setpoint stays some way below it, so that a drop of the drone's height estimate does not lift it.
    fn to_keep_down(&self) -> Option<Position> {
        let z = self.fix.median.z;
        let new_z = match self.contact() {
            _ if self.drone.mode().is_to_fly() || self.is_lifting_off() => return None,
            Contact::Landed if self.setpoint.z > z - LIGHT_PRESS / 2.0 => z - LIGHT_PRESS,
            Contact::Standing if self.setpoint.z > z + TOO_HIGH => z,
            _ => return None,
        };
        (z > self.drone.deepest_z(self.config)).then(|| self.at_height(new_z))
    }

    /// The point at the height `z` that is straight above or below the drone.
    fn at_drone(&self, z: f64) -> Position {
        Position::new(self.fix.median.x, self.fix.median.y, z)
    }

    /// The point at the height `z` that is straight above or below the setpoint.
    fn at_height(&self, z: f64) -> Position {
        Position::new(self.setpoint.x, self.setpoint.y, z)
    }

    /// The lower of the drone's z and its setpoint's.
    fn lower_z(&self) -> f64 {
        self.fix.median.z.min(self.setpoint.z)
    }
}
