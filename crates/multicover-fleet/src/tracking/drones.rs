//! Where a drone is, according to the poses that are reported for it.
//!
//! A pose is believed at once if it continues the poses that were believed before. A pose somewhere new is believed
//! only when several poses in a row agree, so that a single outlier decides nothing.

use super::battery::Battery;
use super::freeze::Freeze;
use super::motion::MotionHistory;
use super::vehicle::{Stack, VehicleState};
use crate::config::{Config, Position};
use crate::setpoint::Vector3;

/// When a drone's poses first arrive, resume after a gap or jump to a new place, they are believed only once this many
/// in a row are consistent with each other, over at least [`SECONDS_TO_AGREE`] seconds. It also takes this many
/// consistent poses in a row before poses can be reported as coming steadily but too slowly.
const POSES_TO_AGREE: u32 = 3;
const SECONDS_TO_AGREE: f64 = 0.09;
/// In metres: the allowance for measurement noise when two poses of a drone are compared. They are consistent if they
/// differ by no more than this plus an allowance for the drone's flight between them.
const NOISE: f64 = 0.15;
/// When two poses of a drone are checked for consistency, the drone is assumed to fly at up to this many times its
/// speed limits.
const FASTEST: f64 = 2.0;
/// In seconds. The check for outliers lets two poses of a drone differ by the distance that it can fly in the time
/// between them. That time is counted only up to this value, so that a long gap does not excuse a jump of any size.
const LONGEST_GAP: f64 = 0.5;
/// Distinguishes poses that come too slowly from poses that have stopped, so that the status can say which is the case.
/// A drone's poses that come more than `drone_timeout` apart still count as a steady stream if each gap is at most this
/// many times as long as the gap before it.
const STEADY_PACE: f64 = 1.5;

/// A drone's latest pose that passed the check for outliers, with what is known from the poses before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fix {
    pub position: Position,
    /// The median of the drone's last three accepted poses, in each coordinate. A setpoint that is reset to the drone's
    /// position uses this value, because a single outlier cannot move it far.
    pub median: Position,
    pub time: f64,
    /// How many of the drone's poses have been accepted so far, including this one.
    pub number: u64,
    /// How often an accepted pose did not continue the accepted pose before it. That happens at the drone's first pose,
    /// after a gap in its poses, and after a jump to a new place.
    pub jumps: u64,
    pub motion: MotionHistory,
    /// Whether the tracker seems to be repeating an old pose instead of measuring.
    pub is_frozen: bool,
}

impl Fix {
    pub fn is_stale(&self, now: f64, config: &Config) -> bool {
        now - self.time > config.drone_timeout
    }
}

/// A run of consecutive poses of one drone, in which each pose is near enough to the pose before it for the drone to
/// have flown there. The run includes poses that have not been accepted as the drone's position.
#[derive(Clone, Copy)]
struct PoseStreak {
    since: f64,
    poses: u32,
    time: f64,
    /// The seconds between the drone's last two poses, even if the older one does not belong to this run of poses.
    gap: f64,
    /// The last three poses of the streak, with the newest last.
    latest: [Position; 3],
}

#[derive(Clone, Default)]
pub(crate) struct DroneTrack {
    fix: Option<Fix>,
    /// The drone's last three poses that passed the check for outliers, with the newest last.
    believed: [Position; 3],
    streak: Option<PoseStreak>,
    /// The velocity between the drone's last two poses. It predicts the next pose, so that the poses are still accepted
    /// when a pilot flies the drone faster than our speed limits.
    velocity: Vector3,
    freeze: Freeze,
    battery: Battery,
    stack: Stack,
}

/// Whether noise and `seconds` of flight can explain the distance from `expected` to `pose`.
fn agree(expected: Position, pose: Position, seconds: f64, config: &Config) -> bool {
    let speed = config.horizontal_speed.hypot(config.vertical_speed);
    (pose - expected).norm() <= NOISE + FASTEST * speed * seconds.min(LONGEST_GAP)
}

fn median([a, b, c]: [Position; 3]) -> Position {
    a.inf(&b).sup(&a.sup(&b).inf(&c))
}

impl DroneTrack {
    pub fn fix(&self) -> Option<Fix> {
        self.fix
    }

    pub fn battery(&self) -> &Battery {
        &self.battery
    }

    pub fn stack(&self) -> &Stack {
        &self.stack
    }

    pub(super) fn observe_battery(&mut self, now: f64, level: Option<f64>) {
        self.battery.observe(now, level);
    }

    pub(super) fn observe_state(&mut self, now: f64, state: VehicleState, detail: &str) {
        self.stack.observe(now, state, detail);
    }

    /// The seconds between the drone's poses, if those poses come steadily but too slowly, that is, more than
    /// `drone_timeout` apart.
    pub fn slow_pace(&self, now: f64, config: &Config) -> Option<f64> {
        let PoseStreak { poses, time, gap, .. } = self.streak?;
        let is_steady = poses >= POSES_TO_AGREE && now - time <= STEADY_PACE * gap;
        Some(gap).filter(|&gap| is_steady && gap > config.drone_timeout)
    }

    /// Takes the drone to be at `position`, without any check for outliers. This is for a drone that reports no poses.
    pub(super) fn assume(&mut self, now: f64, position: Position) {
        let motion = self.fix.map_or(MotionHistory::new(now, position), |fix| fix.motion.then(now, position));
        let number = self.fix.map_or(0, |fix| fix.number) + 1;
        self.fix = Some(Fix { position, median: position, time: now, number, jumps: 0, motion, is_frozen: false });
    }

    pub(super) fn observe(&mut self, now: f64, pose: Position, config: &Config) {
        let streak = self.extend_streak(now, pose, config);
        let continues = |fix: &Fix| !fix.is_stale(now, config) && agree(fix.position, pose, now - fix.time, config);
        let (number, mut jumps) = self.fix.map_or((0, 0), |fix| (fix.number, fix.jumps));
        if self.fix.as_ref().is_some_and(continues) {
            self.believed = [self.believed[1], self.believed[2], pose];
        } else if streak.poses >= POSES_TO_AGREE && now - streak.since >= SECONDS_TO_AGREE {
            self.believed = streak.latest;
            jumps += 1;
        } else {
            return;
        }
        let is_frozen = self.freeze.observe(now, pose);
        let median = median(self.believed);
        let motion = self.fix.map_or(MotionHistory::new(now, median), |fix| fix.motion.then(now, median));
        self.fix = Some(Fix { position: pose, median, time: now, number: number + 1, jumps, motion, is_frozen });
    }

    fn extend_streak(&mut self, now: f64, pose: Position, config: &Config) -> PoseStreak {
        let mut next = PoseStreak { since: now, poses: 1, time: now, gap: 0.0, latest: [pose; 3] };
        if let Some(PoseStreak { since, poses, time, gap, latest: [_, before, last] }) = self.streak {
            let seconds = now - time;
            let expected = [last, last + self.velocity * seconds];
            let is_on_time = seconds <= config.drone_timeout.max(STEADY_PACE * gap);
            if is_on_time && expected.into_iter().any(|at| agree(at, pose, seconds, config)) {
                next = PoseStreak {
                    since,
                    poses: poses.saturating_add(1),
                    time: now,
                    latest: [before, last, pose],
                    ..next
                };
            }
            next.gap = seconds;
            self.velocity = if seconds > 0.0 { (pose - last) / seconds } else { Vector3::zeros() };
        }
        *self.streak.insert(next)
    }
}
