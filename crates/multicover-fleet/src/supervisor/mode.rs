//! The modes of a drone. Each mode holds its own data, so leaving a mode leaves nothing to reset.

use super::landing::Landing;
use super::urgency::Urgency;
use crate::config::{Config, Position};
use crate::failsafe::{Failsafe, Flag, Response};
use crate::pads::Home;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Mode {
    /// The drone has no order to fly. It may stand, or hover as after a restart of the node.
    Standby(WhyDown),
    /// The drone has an order to fly, and waits until it is needed and has room.
    Spare(Waiting),
    TakingOff(Climb),
    Covering,
    /// Something has moved the flying drone, so it may now be standing on a bench. It is probed until that is known.
    Displaced,
    /// The drone's battery is low or silent. The drone covers robots until a spare has taken off.
    AwaitingRelief(Urgency),
    Landing(Landing),
    /// The drone belongs to its pilot. `by_stack` is true if its flight stack has reported a takeover.
    Manual {
        by_stack: bool,
    },
}

/// Why a drone is on standby.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum WhyDown {
    NoOrder,
    Landed,
    /// The drone was told to land, and has stopped sinking where the node knows of no surface.
    Perched,
    LowBattery,
    FoundOnGround,
    NotFollowing,
}

/// What is known about a spare.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Waiting {
    /// Whether the spare has landed or waited since its order to fly, and so needs the level `battery.ready_above`.
    pub has_rested: bool,
    pub footing: Footing,
}

/// What a spare stands on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Footing {
    /// Nothing has been decided since the spare's order to fly.
    #[default]
    Undecided,
    /// The spare may stand or hover. It is probed until that is known.
    InDoubt,
    Stands,
    /// Someone has picked the standing spare up. It is not probed, and so does not take off, until it is on the ground
    /// again.
    Carried,
}

/// A climb straight up, before the drone may move sideways.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Climb {
    /// The z to climb to, if that is above the drone's least z in flight.
    pub top: Option<f64>,
    /// Whether the drone has been well above the ground during this flight.
    pub has_flown: bool,
    /// The seconds for which the setpoint has waited at the top.
    pub waited: f64,
}

impl Climb {
    /// The z that a setpoint at `position` must reach. The climb ends early under a box.
    pub fn top(&self, position: Position, home: &Home, config: &Config) -> f64 {
        let top = self.top.unwrap_or(f64::MIN).clamp(home.floor_in_flight(config), config.ceiling());
        top.min(config.headroom_over(position))
    }
}

/// What a drone's setpoint does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Task {
    /// The setpoint stays with the drone.
    #[default]
    Stand,
    /// The setpoint brakes, and waits.
    Hover,
    /// The setpoint sinks slowly where it is, until the drone follows it or proves to stand.
    Probe,
    Climb,
    Cover,
    /// The setpoint moves to where the drone will land, which is its pad or a place nearby.
    GoHome,
    Descend,
}

impl Task {
    /// Whether plans count on the drone.
    pub fn is_on_hand(self) -> bool {
        matches!(self, Self::Climb | Self::Cover)
    }

    pub fn is_steered(self) -> bool {
        !matches!(self, Self::Stand | Self::Hover)
    }

    pub(crate) fn is_sinking(self) -> bool {
        matches!(self, Self::Probe | Self::Descend)
    }
}

impl Mode {
    /// A drone that has just been given an order to fly.
    pub const NEW_SPARE: Self = Self::Spare(Waiting { has_rested: false, footing: Footing::Undecided });

    /// What the setpoint does in this mode. A flag that asks for a hover stops the setpoint, but leaves the mode as it
    /// is. So the drone carries on by itself once the flag has cleared.
    pub fn task(&self, failsafe: &Failsafe) -> Task {
        let is_interrupted = failsafe.has(Flag::NoPoses) || failsafe.has(Flag::Moved);
        match self {
            Self::Standby(_) | Self::Manual { .. } => Task::Stand,
            Self::Spare(waiting) if waiting.footing != Footing::InDoubt => Task::Stand,
            Self::Landing(landing) => landing.task(failsafe),
            Self::Spare(_) | Self::Displaced if is_interrupted => Task::Hover,
            Self::Spare(_) | Self::Displaced => Task::Probe,
            _ if failsafe.asks_for(Response::Hover) => Task::Hover,
            Self::TakingOff(_) => Task::Climb,
            Self::Covering | Self::AwaitingRelief(_) => Task::Cover,
        }
    }

    /// Whether the node has begun a flight of this drone, and that flight has not ended.
    pub fn is_launched(&self) -> bool {
        match self {
            Self::Standby(_) | Self::Spare(_) | Self::Manual { .. } => false,
            Self::TakingOff(_) | Self::Covering | Self::Displaced | Self::AwaitingRelief(_) => true,
            Self::Landing(landing) => landing.is_launched(),
        }
    }

    /// Whether the drone climbs to cover robots, or covers them.
    pub fn is_to_fly(&self) -> bool {
        matches!(self, Self::TakingOff(_) | Self::Covering | Self::AwaitingRelief(_))
    }

    pub fn landing(&self) -> Option<&Landing> {
        if let Self::Landing(landing) = self { Some(landing) } else { None }
    }

    /// How soon the drone must be down, if it must come down at all.
    pub fn urgency(&self) -> Option<&Urgency> {
        match self {
            Self::AwaitingRelief(urgency) => Some(urgency),
            Self::Landing(landing) => Some(landing.urgency()),
            _ => None,
        }
    }
}
