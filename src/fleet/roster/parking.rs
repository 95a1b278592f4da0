//! The setpoint of a drone that is not steered. It stays with one that is carried, and still under one that hovers.
//!
//! A setpoint that simply copied the pose would let a hovering drone drift off, and one that sags sink to the ground.
//! So it moves only when the drone is clearly elsewhere, and once more when that has come to rest.

use super::streak::Streak;
use crate::fleet::config::{Config, Position};
use crate::fleet::tracking::Fix;

// In metres: how far a drone may be from its setpoint on the ground, and in the air.
const STANDING_BAND: f64 = 0.02;
const HOVERING_BAND: f64 = 0.25;
/// In metres above the lowest that it has been: a drone stands below this.
const STANDING_HEIGHT: f64 = 0.1;
/// A drone is at rest once it has stayed within this many metres for this many seconds.
const RESTING_BAND: f64 = 0.05;
const SECONDS_TO_REST: f64 = 0.5;

#[derive(Clone, Copy, Default)]
pub(super) struct Parking {
    /// The least z since its poses last jumped, and the number of that jump.
    lowest: Option<(f64, u64)>,
    elsewhere: Streak,
    /// Where it has been since the streak began.
    place: Position,
    resting: Streak,
    /// Whether the setpoint was last moved while the drone was on its way.
    is_trailing: bool,
}

impl Parking {
    /// The z that it reports on the ground, as far as is known.
    pub fn ground(&self) -> Option<f64> {
        self.lowest.map(|(z, _)| z)
    }

    pub fn is_settled(&self) -> bool {
        !self.is_trailing
    }

    /// Where the setpoint should move to, if anywhere.
    pub fn update(&mut self, fix: &Fix, setpoint: Position, config: &Config) -> Option<Position> {
        let pose = fix.median;
        let lowest = self.lowest.filter(|&(_, jumps)| jumps == fix.jumps).map_or(pose.z, |(z, _)| z.min(pose.z));
        self.lowest = Some((lowest, fix.jumps));

        let has_left = (pose - self.place).norm() > RESTING_BAND;
        if has_left {
            self.place = pose;
        }
        self.resting.update(Some(fix), !has_left);

        let stands = pose.z < lowest + STANDING_HEIGHT && config.is_low(pose.z);
        let band = if stands { STANDING_BAND } else { HOVERING_BAND };
        let band = band.min(config.horizontal_lead()).min(config.vertical_lead());
        self.elsewhere.update(Some(fix), (pose - setpoint).norm() > band);

        let has_arrived = self.is_trailing && self.resting.has_lasted(SECONDS_TO_REST);
        if !(has_arrived || self.elsewhere.has_lasted(0.0)) {
            return None;
        }
        self.is_trailing = !self.resting.has_lasted(SECONDS_TO_REST);
        self.elsewhere = Streak::default();
        Some(pose)
    }
}
