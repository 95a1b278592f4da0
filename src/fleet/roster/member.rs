//! All that the roster remembers about one drone.

use super::drone::{Drone, Following};
use super::leash::Leash;
use super::parking::Parking;
use super::phase::Phase;
use crate::fleet::config::{Config, Position};
use crate::fleet::tracking::{DroneTrack, Fix};

/// As a share of `battery.land_below`: where a drone stops waiting for anyone.
const CRITICAL: f64 = 0.5;
/// In metres: how near a setpoint must come to the end of a climb or a descent. Each pad is where the last landing
/// ended, so any more would add up.
const ARRIVED: f64 = 1e-5;
// In multiples of `altitude.min`: how far below its floor a drone is on a raised pad, and how far below the top of its
// take-off it is still awaited.
const AT_PAD: f64 = 0.25;
const STILL_LOW: f64 = 0.1;

/// What the operator wants of a drone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Intent {
    Stay,
    Fly,
    Pilot,
}

/// What its battery allows.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Charge {
    /// It has been told to fly, and may with anything above `battery.land_below`.
    Fresh,
    /// It has been passed over, and now waits for `battery.ready_above`.
    Waiting,
    Low,
    Critical,
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub drone: Drone,
    pub intent: Intent,
    pub charge: Charge,
    /// `None` while it is not reporting.
    pub fix: Option<Fix>,
    pub leash: Leash,
    pub parking: Parking,
    /// Whether it has ever taken off, and whether it has done so since it last stood by.
    pub has_pad: bool,
    pub is_launched: bool,
    /// Whether its intent was given since the last tick.
    pub is_just_told: bool,
    /// Seconds in this phase, and for which a drone that will not move has blocked its pad.
    pub seconds: f64,
    pub blocked: f64,
}

impl Member {
    pub fn new(config: &Config) -> Self {
        let mut drone = Drone::default();
        drone.pad.ground = config.ground_z;
        Self {
            drone,
            intent: if config.autostart { Intent::Fly } else { Intent::Stay },
            charge: Charge::Fresh,
            fix: None,
            leash: Leash::default(),
            parking: Parking::default(),
            has_pad: false,
            is_launched: false,
            is_just_told: false,
            seconds: 0.0,
            blocked: 0.0,
        }
    }

    pub fn is_tired(&self) -> bool {
        self.charge >= Charge::Low
    }

    /// Whether its battery lets it take off.
    pub fn is_charged(&self, config: &Config) -> bool {
        let least = match self.charge {
            Charge::Fresh => config.land_below,
            Charge::Waiting => config.land_below.max(config.ready_above),
            Charge::Low | Charge::Critical => return false,
        };
        self.drone.battery.is_none_or(|level| level >= least)
    }

    /// Whether `z` is on the ground, by `ground_z` or by its own pad.
    pub fn is_on_ground(&self, z: f64, config: &Config) -> bool {
        let has_raised_pad = self.has_pad && !config.is_low(self.drone.pad.ground);
        let is_at_pad = z < self.drone.floor_in_flight(config) - AT_PAD * config.min_altitude;
        config.is_low(z) || (has_raised_pad && is_at_pad)
    }

    pub fn has_ground_pose(&self, config: &Config) -> bool {
        self.drone.pose.is_some_and(|pose| self.is_on_ground(pose.z, config))
    }

    /// Whether it may be in the air although this node has not launched it.
    pub fn may_hover(&self, config: &Config) -> bool {
        self.drone.pose.is_some_and(|pose| !self.is_on_ground(pose.z, config))
    }

    pub fn reset_following(&mut self) {
        self.leash = Leash::default();
        self.drone.following = Following::Closely;
    }

    /// Takes in what tracking knows. Returns where the setpoint of a parked drone moves to.
    pub fn observe(&mut self, now: f64, track: &DroneTrack, held: bool, config: &Config) -> Option<Position> {
        self.seconds += config.period();
        self.fix = track.fix().filter(|fix| !fix.is_stale(now, config));
        self.drone.pose = track.fix().map(|fix| fix.position);
        self.observe_battery(track, config);
        let setpoint = self.drone.setpoint?.position;
        if self.drone.phase.is_parked() {
            self.drone.following = Following::Closely;
            let moved = self.fix.and_then(|fix| self.parking.update(&fix, setpoint, config));
            let highest = moved.unwrap_or(setpoint).z.max(self.drone.pose.map_or(f64::MIN, |pose| pose.z));
            self.drone.is_grounded = self.drone.phase != Phase::Released && config.is_low(highest);
            return moved;
        }
        self.leash.update(&self.drone, self.fix.as_ref(), self.is_awaited(config), held, config);
        let is_judged = self.fix.is_some() && self.drone.phase != Phase::Refused;
        self.drone.following = if is_judged { self.leash.following(&self.drone, config) } else { Following::Closely };
        None
    }

    fn observe_battery(&mut self, track: &DroneTrack, config: &Config) {
        let battery = &track.battery;
        self.drone.battery = battery.level();
        let is_recharged = config.ready_above > 0.0 && battery.typical() >= Some(config.ready_above);
        if battery.stays_below(CRITICAL * config.land_below) {
            self.charge = Charge::Critical;
        } else if battery.stays_below(config.land_below) && !self.is_tired() {
            self.charge = Charge::Low;
        } else if self.is_tired() && is_recharged && self.drone.phase.is_parked() {
            self.charge = Charge::Waiting;
        }
    }

    /// Whether its setpoint has climbed as high as a take-off goes.
    pub fn is_sent_up(&self, config: &Config) -> bool {
        self.drone.setpoint.is_some_and(|setpoint| setpoint.position.z >= self.drone.top(config) - ARRIVED)
    }

    /// How far it is below the top of its take-off, in multiples of `altitude.min`.
    pub fn shortfall(&self, config: &Config) -> f64 {
        self.drone.pose.map_or(0.0, |pose| (self.drone.top(config) - pose.z) / config.min_altitude)
    }

    pub fn is_sent_down(&self) -> bool {
        self.drone.setpoint.is_some_and(|setpoint| setpoint.position.z <= self.drone.pad.ground + ARRIVED)
    }

    fn is_awaited(&self, config: &Config) -> bool {
        match self.drone.phase {
            Phase::TakingOff | Phase::Stuck => self.is_sent_up(config) && self.shortfall(config) > STILL_LOW,
            Phase::Landing => self.is_sent_down(),
            _ => false,
        }
    }
}
