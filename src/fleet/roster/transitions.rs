//! Every change of a drone's phase.

use super::drone::Drone;
use super::phase::Phase;
use crate::fleet::config::{Config, Position};

// As shares of altitude.min: where a drone is up, and below which it is on the ground.
const UP: f64 = 0.9;
const GROUNDED: f64 = 0.5;
/// In multiples of max_lag: how long a setpoint waits until its drone is stuck.
const STUCK_AFTER: f64 = 3.0;
/// In leads. A drone that drifted this far off in silence must not be sent back at once.
const DRIFTED: f64 = 1.5;
/// In metres: how near to the floor a setpoint must have climbed.
const AT_FLOOR: f64 = 1e-5;

/// What a transition may depend on, beside the drone itself.
pub(super) struct Facts<'a> {
    pub config: &'a Config,
    pub is_reporting: bool,
    /// Seconds for which its setpoint has waited for it.
    pub delay: f64,
    /// Whether any drone follows its setpoints. If none does, as before arming, there is none to take over.
    pub any_follows: bool,
    pub held: bool,
}

pub(super) struct Transition {
    pub phase: Phase,
    /// Where its setpoint starts anew.
    pub start: Option<Position>,
}

impl From<Phase> for Transition {
    fn from(phase: Phase) -> Self {
        Self { phase, start: None }
    }
}

pub(super) fn next(drone: &Drone, facts: &Facts) -> Option<Transition> {
    let config = facts.config;
    let Some(pose) = drone.pose else {
        // Without poses, a drone is wherever its setpoint is.
        return (drone.phase == Phase::Absent && drone.setpoint.is_some()).then(|| Phase::Flying.into());
    };
    let height = (pose.z - config.ground_z) / config.min_altitude;
    let is_stuck = facts.delay > STUCK_AFTER * config.max_lag;
    // One that hovers a little low is given time, and then counts as up all the same.
    let is_up = height >= UP || height >= GROUNDED && facts.delay > config.max_lag;
    let start_anew = Transition { phase: Phase::TakingOff, start: Some(pose) };
    let phase = match drone.phase {
        Phase::Absent | Phase::Silent if !facts.is_reporting => return None,
        _ if !facts.is_reporting => Phase::Silent,
        Phase::Absent => return Some(start_anew),
        Phase::Silent if drone.lag(config) > DRIFTED && !facts.held => return Some(start_anew),
        Phase::Silent => Phase::TakingOff,
        Phase::TakingOff | Phase::Flying if is_stuck && facts.any_follows => Phase::Stuck,
        Phase::TakingOff if is_sent_up(drone, config) && is_up => Phase::Flying,
        Phase::Flying if height < GROUNDED => Phase::TakingOff,
        Phase::Stuck if !is_stuck => Phase::TakingOff,
        Phase::TakingOff | Phase::Flying | Phase::Stuck => return None,
    };
    Some(phase.into())
}

/// Whether its setpoint has climbed to the floor, and waits there for it.
pub(super) fn is_awaited(drone: &Drone, config: &Config) -> bool {
    let is_low = |pose: Position| pose.z - config.ground_z < UP * config.min_altitude;
    drone.phase != Phase::Flying && is_sent_up(drone, config) && drone.pose.is_some_and(is_low)
}

fn is_sent_up(drone: &Drone, config: &Config) -> bool {
    drone.setpoint.is_some_and(|setpoint| setpoint.position.z >= config.floor() - AT_FLOOR)
}
