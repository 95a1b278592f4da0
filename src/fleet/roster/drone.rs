//! One drone, as the later stages see it.

use super::phase::{Phase, Reason};
use crate::fleet::config::{Config, Position};
use crate::fleet::setpoint::Setpoint;
use crate::geometry::{Point, distance};

/// How a drone stands to its setpoint, the best first.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) enum Following {
    #[default]
    Closely,
    /// It is farther off than its setpoint's motion explains.
    Astray,
    /// Its setpoint waits for it.
    Lagging,
    /// It is beyond `max_lag`, so its setpoint brakes and will start anew.
    Lost,
}

/// Where a drone takes off and lands.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pad {
    pub at: Point,
    /// The z that the drone reports on the ground, and the one that it reported at take-off.
    pub ground: f64,
    pub start: f64,
    /// The z that a take-off from high ground climbs to.
    pub top: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Drone {
    pub phase: Phase,
    pub reason: Reason,
    /// The last one that was believed. Always `None` without `use_drone_poses`.
    pub pose: Option<Position>,
    /// That of the last tick.
    pub setpoint: Option<Setpoint>,
    pub following: Following,
    /// Whether it and its setpoint are on the ground, where others may pass over it.
    pub is_grounded: bool,
    pub pad: Pad,
    /// Whether the space over its pad is its own, to take off or to land.
    pub claims_pad: bool,
    /// Whether it goes home without waiting for others to take over.
    pub hurries: bool,
    pub battery: Option<f64>,
}

impl Drone {
    pub fn may_move_sideways(&self) -> bool {
        matches!(self.phase, Phase::Flying | Phase::Returning) && self.may_climb_or_sink()
    }

    pub fn may_climb_or_sink(&self) -> bool {
        self.phase.is_steered() && self.following != Following::Lost
    }

    pub fn is_lagging(&self) -> bool {
        self.following >= Following::Lagging
    }

    /// The least z for its setpoint.
    pub fn floor(&self, config: &Config) -> f64 {
        if self.phase == Phase::Landing { self.pad.ground } else { self.floor_in_flight(config) }
    }

    /// It stays well above its own ground, whatever z that has.
    pub(super) fn floor_in_flight(&self, config: &Config) -> f64 {
        config.floor().max(self.pad.ground + config.min_altitude / 2.0).min(config.ceiling())
    }

    /// The z that it climbs to before it moves sideways.
    pub fn top(&self, config: &Config) -> f64 {
        self.pad.top.unwrap_or(f64::MIN).clamp(self.floor_in_flight(config), config.ceiling())
    }

    /// Where it is, as far as is known.
    pub fn location(&self) -> Option<Position> {
        self.pose.or(self.setpoint.map(|setpoint| setpoint.position))
    }

    /// Its setpoint, if others must keep clear of that.
    pub fn setpoint_in_air(&self) -> Option<Setpoint> {
        self.setpoint.filter(|_| !self.is_grounded)
    }

    /// Where it is, if others must keep clear of that as well. A refused pose is nowhere.
    pub fn astray_at(&self) -> Option<Point> {
        let is_apart = !self.phase.is_steered() || self.following >= Following::Astray;
        let counts = is_apart && self.setpoint_in_air().is_some() && self.phase != Phase::Refused;
        self.pose.filter(|_| counts).map(|pose| pose.xy())
    }

    pub fn claimed_pad(&self) -> Option<Point> {
        self.claims_pad.then_some(self.pad.at)
    }

    /// The places that it will not make way from. One that is not steered may be where it was last seen, or may
    /// have flown on to its setpoint.
    pub fn keep_out(&self) -> impl Iterator<Item = Point> + use<> {
        let is_fixed = !self.phase.is_steered();
        let setpoint = self.setpoint_in_air().filter(|_| is_fixed).map(|setpoint| setpoint.position.xy());
        [self.astray_at().filter(|_| is_fixed), setpoint, self.claimed_pad()].into_iter().flatten()
    }

    /// The distance from its setpoint, as a share of the lead that is allowed.
    pub(super) fn lag(&self, config: &Config) -> f64 {
        let Some((pose, Setpoint { position, .. })) = self.pose.zip(self.setpoint) else { return 0.0 };
        let horizontal = distance(pose.xy(), position.xy()) / config.horizontal_lead();
        let vertical = (pose.z - position.z).abs() / config.vertical_lead();
        horizontal.max(vertical)
    }
}
