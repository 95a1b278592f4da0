//! All that is known of one drone, and what the later stages ask about it.

use multicover_solve::geometry::{Disk, Point};

use super::ability::{Ability, Following};
use super::contact::Contact;
use super::descent::Descent;
use super::deviation::{Deviation, Watch};
use super::phase::{Implausibility, Phase, Reason};
use super::task::Task;
use super::urgency::{Charge, FailsafeLevel, Urgency};
use crate::config::{Config, Position};
use crate::setpoint::{Setpoint, Vector3};
use crate::tracking::VehicleState;

/// In metres: how far below the expected ground a descent may go, with poses and without.
pub(super) const DEEPEST: f64 = 3.0;
const DEEPEST_BLIND: f64 = 0.5;
/// In metres above the ground.
const LOWEST_PROBE: f64 = 0.25;

/// What the operator wants.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Order {
    #[default]
    StayDown,
    Fly,
    /// It belongs to its pilot, by `~/release` or by its stack's word.
    Released,
    Overridden,
}

/// Whether its poses can be steered by.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Link {
    #[default]
    Absent,
    Fresh,
    Silent,
    Refused(Implausibility),
}

/// How far it has come in a flight. `dispatch.rs` begins one, and `flight.rs` carries it on and ends it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Duty {
    #[default]
    Off,
    /// The others clear its pad, as they have for so many seconds.
    Called(f64),
    /// They could not. It is passed over for so many seconds more.
    Deferred(f64),
    /// To its floor, or to this z if that is higher.
    Climbing(f64),
    Up,
}

/// Where it comes down.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Approach {
    #[default]
    None,
    /// It is not steered to any place, and there is something beneath it.
    Barred,
    /// The place is taken.
    Waiting(Point),
    Cleared(Point),
    Over(Point),
}

impl Approach {
    pub fn site(self) -> Option<Point> {
        match self {
            Self::None | Self::Barred => None,
            Self::Waiting(site) | Self::Cleared(site) | Self::Over(site) => Some(site),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Drone {
    /// The last one that was believed. Always `None` without `use_drone_poses`.
    pub pose: Option<Position>,
    /// That of the last tick.
    pub setpoint: Option<Setpoint>,
    pub(crate) stack: VehicleState,
    pub charge: Charge,

    pub(super) order: Order,
    pub link: Link,
    pub(super) contact: Contact,
    pub(super) descent: Option<Descent>,
    pub(super) deviation: Deviation,
    pub(super) ability: Ability,
    pub(super) duty: Duty,
    pub(crate) urgency: Urgency,
    pub(crate) approach: Approach,
    /// The z that it is expected to report on the ground, and where it lands. The pad may be unknown.
    pub(crate) ground: f64,
    pub pad: Option<Position>,

    // These follow from the facts above, on each tick.
    pub task: Task,
    pub(crate) is_held: bool,
    pub(crate) following: Following,
    /// Whether it and its setpoint are on the ground, where others may pass over it.
    pub is_grounded: bool,

    // These are for people, and decide nothing.
    pub phase: Phase,
    pub reason: Reason,
    pub(super) why_down: Reason,
}

impl Drone {
    pub(super) fn is_launched(&self) -> bool {
        matches!(self.duty, Duty::Climbing(_) | Duty::Up)
    }

    pub(super) fn has_pilot(&self) -> bool {
        matches!(self.order, Order::Released | Order::Overridden)
    }

    /// Whether we have launched it, or know it to be in the air.
    pub(super) fn is_flown(&self) -> bool {
        self.is_launched() || self.contact == Contact::Air
    }

    /// Whether it is taken to fly after its setpoint.
    pub(super) fn is_led(&self) -> bool {
        self.task != Task::Stand && self.is_flown()
    }

    pub(super) fn stay_down(&mut self, reason: Reason) {
        self.order = Order::StayDown;
        self.why_down = reason;
    }

    pub(super) fn must_land(&self) -> bool {
        self.urgency.failsafe_level >= FailsafeLevel::GoHome && (self.is_launched() || !self.contact.is_down())
    }

    pub(super) fn is_in_other_hands(&self) -> bool {
        self.link == Link::Fresh && self.deviation.watch == Watch::InOtherHands
    }

    /// All that a plan says of it.
    pub(super) fn planned_as(&self) -> (Link, bool, bool) {
        (self.link, self.task.is_on_hand(), self.task == Task::Hover)
    }

    pub(crate) fn may_move_sideways(&self) -> bool {
        matches!(self.task, Task::Cover | Task::GoHome) && self.may_sink()
    }

    pub(crate) fn may_sink(&self) -> bool {
        let is_lost = self.following == Following::Lost && !self.task.is_sinking();
        self.task.is_steered() && !self.is_held && !is_lost
    }

    /// Nothing rises without a standing order to fly.
    pub(crate) fn may_climb(&self) -> bool {
        self.order == Order::Fly
            && self.urgency.failsafe_level <= FailsafeLevel::GoHome
            && self.may_sink()
            && !self.task.is_sinking()
    }

    pub fn is_lagging(&self) -> bool {
        self.following >= Following::Lagging
    }

    /// Its own ground or the arena's, whichever is lower.
    pub fn lowest_ground(&self, config: &Config) -> f64 {
        self.ground.min(config.ground_z)
    }

    /// The least z for its setpoint.
    pub(crate) fn floor(&self, config: &Config) -> f64 {
        let lowest = self.lowest_ground(config);
        match self.descent {
            _ if !self.task.is_sinking() => self.floor_in_flight(config),
            Some(descent) => descent.floor(self.probe_limit()).max(lowest - DEEPEST),
            None => lowest - DEEPEST_BLIND,
        }
    }

    /// A probe stays short if the drone is to fly on, and above the ground if there is something beneath.
    fn probe_limit(&self) -> Option<f64> {
        match self.approach {
            _ if self.urgency.failsafe_level < FailsafeLevel::GoHome => Some(f64::MAX),
            Approach::Barred => Some(self.ground + LOWEST_PROBE),
            _ => None,
        }
    }

    /// It stays well above its own ground and its pad, whatever z those have.
    fn floor_in_flight(&self, config: &Config) -> f64 {
        let highest = self.pad.map_or(self.ground, |pad| pad.z.max(self.ground));
        config.floor().max(highest + config.low_height()).min(config.ceiling())
    }

    /// The z that it climbs to before it moves sideways.
    pub(crate) fn top(&self, config: &Config) -> f64 {
        let wanted = if let Duty::Climbing(top) = self.duty { top } else { f64::MIN };
        wanted.clamp(self.floor_in_flight(config), config.ceiling())
    }

    /// Where it is, as far as is known.
    pub fn location(&self) -> Option<Position> {
        self.pose.or(self.setpoint.map(|setpoint| setpoint.position))
    }

    /// Under its pose, while that is fresh and it flies: for us or for its pilot.
    pub fn true_footprint(&self, config: &Config) -> Option<Disk> {
        let flies = self.task != Task::Stand || self.contact == Contact::Air;
        self.location().filter(|_| flies && self.link == Link::Fresh).map(|at| config.beam().footprint(at))
    }

    /// From its setpoint to its pose, less what is known to be its controller's doing.
    pub(super) fn error(&self) -> Vector3 {
        let both = self.pose.zip(self.setpoint);
        both.map_or(Vector3::zeros(), |(pose, setpoint)| self.deviation.excess(pose - setpoint.position))
    }

    /// What its setpoint must stay within the lead of. There is nothing while it is flown blind.
    pub(crate) fn anchor(&self) -> Option<Position> {
        self.pose.filter(|_| self.link == Link::Fresh)?;
        let is_pressed_down = self.descent.is_some_and(|descent| descent.has_stalled());
        let error = if is_pressed_down { self.error().xy().push(0.0) } else { self.error() };
        Some(self.setpoint?.position + error)
    }

    /// Its setpoint, if others must keep clear of that.
    pub(crate) fn setpoint_in_air(&self) -> Option<Setpoint> {
        self.setpoint.filter(|_| !self.is_grounded)
    }

    /// Where it is, unless that cannot be true.
    pub(super) fn believed_at(&self) -> Option<Point> {
        self.pose.filter(|_| !matches!(self.link, Link::Refused(_))).map(|pose| pose.xy())
    }

    /// Where it is, if others must keep clear of that as well.
    pub(crate) fn position_if_off_setpoint(&self) -> Option<Point> {
        let is_apart = !self.task.is_steered() || self.link != Link::Fresh || self.following >= Following::OffSetpoint;
        self.believed_at().filter(|_| is_apart && self.setpoint_in_air().is_some())
    }

    /// The place that it has to itself, to take off or to land.
    pub(super) fn claim(&self) -> Option<Point> {
        match (self.duty, self.approach) {
            (Duty::Called(_), _) => self.setpoint.map(|setpoint| setpoint.position.xy()),
            (_, Approach::Cleared(site)) if self.task == Task::GoHome => Some(site),
            _ => None,
        }
    }

    /// The places that it will not make way from. It may be where it was last seen, or at its setpoint.
    pub(crate) fn keep_out(&self) -> impl Iterator<Item = Point> + use<> {
        let is_fixed = !self.task.is_on_hand() && self.task != Task::GoHome;
        let setpoint = self.setpoint_in_air().filter(|_| is_fixed).map(|setpoint| setpoint.position.xy());
        let pose = self.position_if_off_setpoint().filter(|_| is_fixed || self.link != Link::Fresh);
        [pose, setpoint, self.claim()].into_iter().flatten()
    }
}
