//! One drone, as the later stages see it.

use super::phase::Phase;
use crate::fleet::config::{Config, Position};
use crate::fleet::setpoint::Setpoint;
use crate::geometry::{Point, distance};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Drone {
    pub phase: Phase,
    /// The last one that was believed. Always `None` without `use_drone_poses`.
    pub pose: Option<Position>,
    /// That of the last tick.
    pub setpoint: Option<Setpoint>,
    /// Whether its setpoint is waiting for it.
    pub is_lagging: bool,
}

impl Drone {
    pub fn may_move_sideways(&self) -> bool {
        self.phase == Phase::Flying
    }

    /// Where it is, as far as is known.
    pub fn location(&self) -> Option<Position> {
        self.pose.or(self.setpoint.map(|setpoint| setpoint.position))
    }

    /// Where it is, if others must keep clear of that as well as of its setpoint.
    pub fn astray_at(&self) -> Option<Point> {
        self.pose.filter(|_| self.phase.is_out() || self.is_lagging).map(|pose| pose.xy())
    }

    /// The places that plans keep clear of. A drone that is out may be where it was last seen, or may have flown on
    /// to its setpoint.
    pub fn keep_out(&self) -> impl Iterator<Item = Point> + use<> {
        let places = [self.pose, self.setpoint.map(|setpoint| setpoint.position)];
        let places = if self.phase.is_out() { places } else { [None; 2] };
        places.into_iter().flatten().map(|place| place.xy())
    }

    /// The distance from its setpoint, as a share of the lead that is allowed.
    pub(super) fn lag(&self, config: &Config) -> f64 {
        let Some((pose, Setpoint { position, .. })) = self.pose.zip(self.setpoint) else { return 0.0 };
        let horizontal = distance(pose.xy(), position.xy()) / config.horizontal_lead();
        let vertical = (pose.z - position.z).abs() / config.vertical_lead();
        horizontal.max(vertical)
    }
}
