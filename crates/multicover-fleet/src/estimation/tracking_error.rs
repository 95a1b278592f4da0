//! Estimates how far a drone is from its setpoint, and how much of that is a steady error of its controller.
//!
//! A drone that has settled beside its setpoint was either moved there, or its controller has a steady error. The two
//! look alike until the setpoint restarts from the drone's pose. A drone that was moved then stays where it is. A drone
//! with a steady error moves by as much as the setpoint did. So each restart is also a *trial*, and an error that comes
//! back is allowed for from then on. Without that allowance, the setpoint would chase the drone without end.

use multicover_solve::geometry::{Point, Vector, distance};

use crate::config::{Config, Position, TRACKING_ERROR_SHARE};
use crate::setpoint::{Setpoint, Vector3};
use crate::tracking::Fix;

/// In multiples of the settling time: a trial ends without a result if the drone has not settled by then.
const LONGEST_TRIAL: f64 = 2.5;
/// In multiples of the settling time: a drone that moves for longer is not just settling at a new steady error.
const LONGEST_SETTLING: f64 = 2.0;
/// An error has come back if the drone's move differs from the setpoint's by at most this share of the latter.
const ALIKE: f64 = 0.35;
/// A steady error is allowed for up to this many times its measured size, because a drone that seems to have settled
/// may creep on.
const ROOM_TO_GROW: f64 = 1.3;
/// In metres: a restart that moves the setpoint by less than this along an axis is no trial along that axis.
const LEAST_JUMP: f64 = 0.05;
/// In metres: a drone has been pushed if it has moved this far without being led there.
const PUSHED: f64 = 0.15;
/// In seconds after a drone's pose has leapt to a new place. During this span, the drone counts as having arrived
/// there. Its controller is about to fly it back to its setpoint, so there is no time to wait until it settles.
const AFTER_LEAP: std::ops::Range<f64> = 0.25..1.0;
/// In metres a second: a setpoint that is slower than this leaves no lag to speak of.
const SLOW: f64 = 0.03;
/// In metres: a drone that is within this distance of a slow setpoint has arrived, even if it has not settled.
const ARRIVED: f64 = 0.1;
const HORIZONTAL: Vector3 = Vector3::new(1.0, 1.0, 0.0);
const ALL_AXES: Vector3 = Vector3::new(1.0, 1.0, 1.0);

/// A restart of the setpoint whose effect on the drone is not known yet.
#[derive(Clone, Copy)]
struct Trial {
    since: f64,
    /// Where the drone was at the restart.
    from: Position,
    /// How far the setpoint jumped. This is `None` for a drone's first setpoint. The setpoint before that is unknown,
    /// so any error that follows is taken to be steady, up to the tracking-error limit.
    jump: Option<Vector3>,
    was_pushed: bool,
    /// Whether the drone had long been moving at the restart. Its next move then proves nothing.
    was_moving: bool,
}

/// What a restart of the setpoint has shown about a drone that was beside that setpoint.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finding {
    /// Something had pushed the drone there, and the drone has stayed.
    Displaced,
    /// The drone has moved by as much as the setpoint did. So it flies, with a steady error.
    Obeys,
}

/// What a drone has done since it was last known to be where its setpoint had led it.
#[derive(Clone, Copy, Default)]
struct Excursion {
    from: Point,
    has_travelled: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct TrackingError {
    /// The steady error. Any error between none and this one is the controller's doing.
    steady: Vector3,
    /// The horizontal offset from the setpoint to the drone, when the drone last came to rest at a slow setpoint.
    resting_offset: Vector,
    /// In metres: how far below its setpoint the drone hovered then.
    sag: f64,
    has_arrived: bool,
    trial: Option<Trial>,
    excursion: Excursion,
    /// The last times at which the setpoint moved sideways at all, it did so faster than [`SLOW`], the drone had
    /// settled, and its pose leapt.
    setpoint_moved_at: f64,
    setpoint_was_fast_at: f64,
    settled_at: f64,
    leapt_at: f64,
    /// In metres: the horizontal distance between the drone and its setpoint just after that leap.
    distance_after_leap: f64,
}

impl TrackingError {
    /// The estimator for a drone that has just got its first setpoint, at its pose. `may_hover` is true if the drone
    /// may already be following that setpoint in the air.
    pub(super) fn new(fix: &Fix, may_hover: bool) -> Self {
        Self {
            trial: may_hover.then_some(Trial {
                since: fix.time,
                from: fix.median,
                jump: None,
                was_pushed: false,
                was_moving: false,
            }),
            excursion: Excursion { from: fix.median.xy(), has_travelled: false },
            setpoint_moved_at: fix.time,
            settled_at: fix.time,
            leapt_at: f64::NEG_INFINITY,
            ..Self::default()
        }
    }

    /// Notes that the setpoint has restarted, and has jumped by `jump` from `former`.
    pub(super) fn note_restart(&mut self, fix: &Fix, former: Point, jump: Vector3, config: &Config) {
        if jump.norm() < LEAST_JUMP {
            return;
        }
        let is_moving = !fix.motion.has_settled(f64::INFINITY, HORIZONTAL) && !self.has_just_leapt(fix);
        let was_moving = is_moving && self.wandered_for(fix) > LONGEST_SETTLING * config.settling_time();
        // A drone that has come nearer to its setpoint was only catching up with it.
        let error_at = |place: Point| self.unexplained((place - former).push(0.0)).norm();
        let has_strayed = error_at(fix.median.xy()) > error_at(self.excursion.from);
        let was_pushed = has_strayed && distance(self.excursion.from, fix.median.xy()) > PUSHED;
        self.trial = Some(Trial { since: fix.time, from: fix.median, jump: Some(jump), was_pushed, was_moving });
        self.setpoint_was_fast_at = fix.time;
        self.excursion = Excursion { from: fix.median.xy(), has_travelled: false };
        self.settled_at = fix.time;
    }

    /// Notes that the drone's pose has leapt to a new place, or has come back after a gap.
    pub(super) fn note_leap(&mut self, fix: &Fix, setpoint: &Setpoint) {
        self.distance_after_leap = distance(fix.median.xy(), setpoint.position.xy());
        self.leapt_at = fix.time;
        self.settled_at = fix.time;
        if let Some(trial) = &mut self.trial {
            trial.since = fix.time;
        }
    }

    /// Notes that the drone has followed its setpoint up or down. It obeys, so an error at which it has settled
    /// horizontally is a steady one.
    pub(super) fn note_obedience(&mut self) {
        if self.has_arrived {
            self.steady = (ROOM_TO_GROW * self.resting_offset).push(self.steady.z);
        }
    }

    /// Notes that the drone cannot follow its setpoint, so that none of its error is its controller's.
    pub(super) fn forget_steady_error(&mut self) {
        self.steady = Vector3::zeros();
    }

    /// Notes that the drone is on the ground, so that its travels so far have not taken it into the air.
    pub(super) fn note_ground(&mut self) {
        self.excursion.has_travelled = false;
    }

    /// Call this on every tick, also while the drone has no believed pose.
    pub(super) fn watch_setpoint(&mut self, now: f64, setpoint: &Setpoint) {
        if setpoint.velocity.xy().norm() > 0.0 {
            self.setpoint_moved_at = now;
            self.settled_at = now;
            self.trial = None;
        }
    }

    /// Takes in a believed pose. Returns what the last restart of the setpoint has shown, on the one tick on which that
    /// becomes clear.
    pub(super) fn update(&mut self, fix: &Fix, setpoint: &Setpoint, config: &Config) -> Option<Finding> {
        let offset = fix.median - setpoint.position;
        if self.has_settled(fix) {
            self.settled_at = fix.time;
        }
        self.watch_arrival(fix, setpoint, offset);
        let is_led = setpoint.velocity.xy().norm() > 0.0 || fix.motion.has_long_rested();
        if is_led && !self.is_beyond_limit(offset, config) {
            self.excursion = Excursion { from: fix.median.xy(), has_travelled: false };
        }
        self.excursion.has_travelled |= fix.motion.is_travelling();
        self.conclude_trial(fix, offset, config)
    }

    fn watch_arrival(&mut self, fix: &Fix, setpoint: &Setpoint, offset: Vector3) {
        let is_slow = setpoint.velocity.xy().norm() < SLOW;
        if !is_slow {
            self.setpoint_was_fast_at = fix.time;
        }
        let has_stopped = fix.motion.has_settled(fix.time - self.setpoint_was_fast_at, HORIZONTAL);
        self.has_arrived = is_slow && (has_stopped || offset.xy().norm() < ARRIVED);
        if has_stopped {
            self.resting_offset = offset.xy();
        }
        if has_stopped && setpoint.velocity.z.abs() < SLOW && fix.motion.is_still() {
            self.sag = (-offset.z).max(0.0);
        }
    }

    /// Ends the trial, which tests whether the drone's offset comes back after a restart of its setpoint, once the
    /// drone has settled or has taken too long. An offset that has come back is stored as the steady error.
    fn conclude_trial(&mut self, fix: &Fix, offset: Vector3, config: &Config) -> Option<Finding> {
        let trial = self.trial?;
        let seconds = fix.time - trial.since;
        if seconds < config.settling_time() || !fix.motion.has_settled(seconds, HORIZONTAL) {
            let has_expired = self.trial.take_if(|_| seconds >= LONGEST_TRIAL * config.settling_time()).is_some();
            return (has_expired && trial.was_pushed).then_some(Finding::Displaced);
        }
        self.trial = None;
        let has_come_back = |axes: Vector3| {
            let moved = (fix.median - trial.from).component_mul(&axes);
            match trial.jump.map(|jump| jump.component_mul(&axes)) {
                _ if trial.was_moving => false,
                Some(jump) => jump.norm() >= LEAST_JUMP && (moved - jump).norm() <= ALIKE * jump.norm(),
                None => moved.norm() <= config.horizontal_tracking_error_limit(),
            }
        };
        let is_steady = has_come_back(HORIZONTAL);
        if is_steady {
            self.steady = (ROOM_TO_GROW * offset.xy()).push(self.steady.z);
        }
        if has_come_back(Vector3::z()) {
            self.steady.z = ROOM_TO_GROW * offset.z;
        }
        if is_steady {
            trial.jump.filter(|jump| jump.xy().norm() > PUSHED).map(|_| Finding::Obeys)
        } else {
            trial.was_pushed.then_some(Finding::Displaced)
        }
    }

    fn has_just_leapt(&self, fix: &Fix) -> bool {
        AFTER_LEAP.contains(&(fix.time - self.leapt_at))
    }

    fn has_settled(&self, fix: &Fix) -> bool {
        fix.motion.has_settled(fix.time - self.setpoint_moved_at, ALL_AXES)
    }

    /// The part of `offset`, which leads from the setpoint to the drone, that the steady error does not explain.
    pub fn unexplained(&self, offset: Vector3) -> Vector3 {
        let none = Vector3::zeros();
        offset - offset.sup(&self.steady.inf(&none)).inf(&self.steady.sup(&none))
    }

    /// Whether a drone at `offset` from its setpoint is farther from it horizontally than a slow drone could be.
    pub fn is_beyond_limit(&self, offset: Vector3, config: &Config) -> bool {
        TRACKING_ERROR_SHARE * self.unexplained(offset).xy().norm() > config.horizontal_tracking_error_limit()
    }

    /// Whether the setpoint has jumped well to the side in a restart, and it is not known yet why the drone was there.
    pub fn awaits_explanation(&self) -> bool {
        self.trial.and_then(|trial| trial.jump).is_some_and(|jump| jump.xy().norm() > PUSHED)
    }

    /// Whether the drone has come as near to its setpoint as it will by itself, and no trial is under way.
    pub fn has_come_to_rest(&self, fix: &Fix, setpoint: Position) -> bool {
        let moves_on = distance(fix.median.xy(), setpoint.xy()) > self.distance_after_leap + LEAST_JUMP;
        let has_leapt_there = self.has_just_leapt(fix) && !moves_on && !fix.motion.is_travelling();
        let is_setpoint_still = fix.time > self.setpoint_moved_at;
        self.trial.is_none() && is_setpoint_still && (self.has_settled(fix) || has_leapt_there)
    }

    /// The seconds for which the drone has kept moving although its setpoint stands still.
    pub fn wandered_for(&self, fix: &Fix) -> f64 {
        fix.time - self.settled_at
    }

    /// Whether the drone has moved steadily to where it is, as opposed to a jump or a slow drift of its estimate.
    pub fn has_travelled(&self) -> bool {
        self.excursion.has_travelled
    }

    /// Whether the setpoint is slow, and the drone is near it or has stopped moving sideways.
    pub fn has_arrived(&self) -> bool {
        self.has_arrived
    }

    /// In metres: how far below its setpoint the drone is expected to come to rest.
    pub fn sag(&self) -> f64 {
        self.sag
    }

    /// How far beside its setpoint the drone is expected to come to rest.
    pub fn resting_offset(&self) -> Vector {
        self.resting_offset
    }
}
