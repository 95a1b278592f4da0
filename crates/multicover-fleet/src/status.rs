//! What people are told about a drone: its phase, and the reason for that phase. No decision of the node reads them.

use crate::config::Config;
use crate::drone::Drone;
use crate::estimation::{Contact, Implausibility, Link};
use crate::failsafe::Flag;
use crate::pads::{Blocker, Duty, Wait};
use crate::room::Obstacle;
use crate::supervisor::{
    FailsafeLevel, Footing, Landing, LandingCause, Mode, Order, Setback, Situation, Task, WhyDown,
};

/// `msg/DroneStatus.msg` describes the phases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Absent,
    Standby,
    Spare,
    TakingOff,
    Flying,
    Returning,
    Landing,
    Released,
    Silent,
    Stuck,
    Refused,
}

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Self::Absent => "absent",
            Self::Standby => "standby",
            Self::Spare => "spare",
            Self::TakingOff => "taking_off",
            Self::Flying => "flying",
            Self::Returning => "returning",
            Self::Landing => "landing",
            Self::Released => "released",
            Self::Silent => "silent",
            Self::Stuck => "stuck",
            Self::Refused => "refused",
        }
    }

    pub fn is_faulty(self) -> bool {
        matches!(self, Self::Silent | Self::Stuck | Self::Refused)
    }
}

/// Why a drone is in its phase. Unless a variant says otherwise, a number is the index of another drone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    NoPoses,
    AwaitsTakeoff,
    AwaitsOthers,
    Unsettled,
    Carried,
    NotReady,
    Wanted,
    EnoughAloft,
    Charging,
    NoHeadroom,
    /// The number is the index of a box.
    Obstructed(usize),
    /// The number is the index of a box.
    BoxBelow(usize),
    OnHold,
    PlaceTaken(usize),
    RobotBelow,
    Probing,
    Needed,
    LowBattery,
    Landed,
    FoundOnGround,
    ToldToRelease,
    Overridden,
    Moved,
    Displaced,
    NotFollowing,
    Implausible(Implausibility),
}

impl Reason {
    pub fn describe(self, config: &Config) -> String {
        let name = |drone: usize| &config.drones[drone];
        let obstacle = |index: usize| config.room.obstacles().get(index).map_or("a box", Obstacle::name);
        match self {
            Self::NoPoses => "waiting for several poses that agree".into(),
            Self::AwaitsTakeoff => "waiting for ~/takeoff".into(),
            Self::AwaitsOthers => "waiting for the other drones to report".into(),
            Self::Unsettled => "waiting until it stands still".into(),
            Self::Carried => "it was picked up: put it on the ground, or call ~/takeoff".into(),
            Self::NotReady => "its stack is not ready".into(),
            Self::Wanted => "it is needed now, but its stack is not ready".into(),
            Self::EnoughAloft => "max_aloft drones fly without it".into(),
            Self::Charging => "its battery is not ready".into(),
            Self::NoHeadroom => "it stands too high to climb: check ground_z and altitude.max".into(),
            Self::Obstructed(index) => format!("it stands too near {} to take off", obstacle(index)),
            Self::BoxBelow(index) => format!("its landing place is too near {}", obstacle(index)),
            Self::OnHold => "the fleet is on hold".into(),
            Self::PlaceTaken(other) => format!("waiting for {} to move out of the way", name(other)),
            Self::RobotBelow => "waiting for a robot to leave the landing place".into(),
            Self::Probing => "its setpoint sinks, to find out whether it flies or stands".into(),
            Self::Needed => "it is needed".into(),
            Self::LowBattery => "its battery is low or silent, and it waits for ~/takeoff".into(),
            Self::Landed => "it has landed, and waits for ~/takeoff".into(),
            Self::FoundOnGround => "it was found on the ground, and waits for ~/takeoff".into(),
            Self::ToldToRelease => "it belongs to its pilot until ~/takeoff names it".into(),
            Self::Overridden => "its pilot or its failsafe has taken it, until ~/takeoff names it".into(),
            Self::Moved => "someone else moves it".into(),
            Self::Displaced => {
                "it was moved, and has not followed its setpoint since: call ~/land, or ~/takeoff if it stands".into()
            }
            Self::NotFollowing => "it does not follow its setpoints: is it armed, and in the right mode?".into(),
            Self::Implausible(Implausibility::SameSpot(other)) => format!(
                "it reports the same spot as {}: each drone may measure from its own origin \
                 (set drone.<name>.origin), or the tracker may report one body under both names",
                name(other)
            ),
            Self::Implausible(Implausibility::Swapped(other)) => {
                format!("it reports the place where {} should be: the tracker may have swapped them", name(other))
            }
            Self::Implausible(Implausibility::FarOutside) => {
                "it reports a place far outside the arena or the altitude limits: \
                 check drone.<name>.origin, ground_z, that z is up, and that the unit is metres"
                    .into()
            }
        }
    }
}

impl FailsafeLevel {
    pub fn name(self) -> &'static str {
        match self {
            Self::Relieve => "to be relieved",
            Self::GoHome => "going home",
            Self::LandNearby => "landing nearby",
            Self::SinkHere => "sinking here",
        }
    }
}

impl LandingCause {
    fn describe(self) -> &'static str {
        match self {
            Self::Surplus => "max_aloft drones fly without it",
            Self::SilentBattery => "its battery is silent",
            Self::LowBattery => "its battery is low",
            Self::Ordered => "~/land was called",
            Self::NotFollowing => "it has been stuck for too long",
            Self::CriticalBattery => "its battery is critical",
            Self::FlatBattery => "its battery is flat",
        }
    }
}

impl Setback {
    fn describe(self) -> &'static str {
        match self {
            Self::NoPad => "it has no pad",
            Self::TooLow => "it is too low to fly to its pad",
            Self::PlaceTaken => "its place stayed taken",
            Self::NoHeadway => "it made no headway",
            Self::NoPoses => "its poses are missing",
            Self::Overdue => "its time was up",
        }
    }
}

impl Drone {
    /// Why the drone is in its phase and, if it must come down, at which failsafe level and for which cause.
    pub fn describe(&self, config: &Config) -> String {
        let reason = self.reason().describe(config);
        let mode = self.mode();
        let Some(urgency) = mode.urgency().filter(|_| self.failsafe_level().is_some()) else { return reason };
        let setback = urgency.setback().map_or(String::new(), |setback| format!(", and {}", setback.describe()));
        let failsafe = format!("{}: {}{setback}", urgency.level().name(), urgency.cause().describe());
        if self.reason() == Reason::Needed { failsafe } else { format!("{failsafe}; {reason}") }
    }
}

/// The phase of a drone whose task has been chosen, and the reason for that phase.
pub(crate) fn of(drone: &Drone, situation: &Situation) -> (Phase, Reason) {
    let is_moved = drone.failsafe().has(Flag::Moved);
    match (drone.link(), drone.mode()) {
        (Link::Absent, _) => (Phase::Absent, Reason::NoPoses),
        (Link::Silent, _) => (Phase::Silent, Reason::NoPoses),
        (Link::Refused(why), _) => (Phase::Refused, Reason::Implausible(why)),
        (_, Mode::Manual { by_stack: true }) => (Phase::Released, Reason::Overridden),
        (_, Mode::Manual { by_stack: false }) => (Phase::Released, Reason::ToldToRelease),
        (_, Mode::Standby(why)) => (Phase::Standby, reason_for_standby(why)),
        (_, Mode::Spare(waiting)) if waiting.footing == Footing::Carried => (Phase::Spare, Reason::Carried),
        (_, Mode::Spare(_)) if drone.task() == Task::Hover => (Phase::Spare, Reason::Moved),
        (_, Mode::Spare(_)) if drone.is_probed_to_take_off() => (Phase::TakingOff, Reason::Probing),
        (_, Mode::Spare(_)) if drone.task() == Task::Probe => (Phase::Spare, Reason::Probing),
        (_, Mode::Spare(_)) => (Phase::Spare, reason_for_spare(drone, situation.config)),
        (_, Mode::Landing(landing)) => of_landing(drone, &landing, situation),
        _ if is_moved => (Phase::Stuck, Reason::Moved),
        (_, Mode::Displaced) => (Phase::Stuck, Reason::Displaced),
        _ if drone.task() == Task::Hover => (Phase::Stuck, Reason::NotFollowing),
        (_, Mode::TakingOff(_)) => (Phase::TakingOff, Reason::Needed),
        (_, Mode::Covering | Mode::AwaitingRelief(_)) => (Phase::Flying, Reason::Needed),
    }
}

fn reason_for_standby(why: WhyDown) -> Reason {
    match why {
        WhyDown::NoOrder => Reason::AwaitsTakeoff,
        WhyDown::Landed | WhyDown::Perched => Reason::Landed,
        WhyDown::LowBattery => Reason::LowBattery,
        WhyDown::FoundOnGround => Reason::FoundOnGround,
        WhyDown::NotFollowing => Reason::NotFollowing,
    }
}

fn reason_for_spare(drone: &Drone, config: &Config) -> Reason {
    match drone.duty() {
        Duty::Wait(Wait::OnHold) => Reason::OnHold,
        Duty::Wait(Wait::ForOthers) => Reason::AwaitsOthers,
        Duty::Wait(Wait::NotReady { is_needed: true }) => Reason::Wanted,
        Duty::Wait(Wait::NotReady { is_needed: false }) => Reason::NotReady,
        Duty::Wait(Wait::NoHeadroom) => Reason::NoHeadroom,
        Duty::Wait(Wait::Obstructed(obstacle)) => Reason::Obstructed(obstacle),
        Duty::Wait(Wait::EnoughAloft) => Reason::EnoughAloft,
        Duty::Wait(Wait::Blocked(blocker)) | Duty::Called { blocker, .. } | Duty::PassedOver { blocker, .. } => {
            Reason::PlaceTaken(blocker)
        }
        _ if !drone.is_charged(config) => Reason::Charging,
        _ => Reason::Unsettled,
    }
}

fn of_landing(drone: &Drone, landing: &Landing, situation: &Situation) -> (Phase, Reason) {
    let is_moved = drone.failsafe().has(Flag::Moved);
    // A user's controller may run the motors in the phase `landing`. So a drone that may be standing, or be in
    // someone's hand, is shown as `standby` or `spare`. That is not done if the operator has ordered a high drone down.
    let is_asked_down = landing.is_ordered_from_above() && !is_moved && !drone.estimates().contact().is_on_ground();
    if !drone.is_flown() && !is_asked_down {
        let phase = if landing.order() == Order::Fly { Phase::Spare } else { Phase::Standby };
        return (phase, if is_moved { Reason::Moved } else { Reason::Probing });
    }
    let is_on_ground = drone.estimates().contact() == Contact::Standing;
    let is_in_vain = landing.has_pressed_in_vain(situation) || landing.is_disobeyed();
    match (drone.task(), landing.blocker()) {
        (Task::Hover, _) => (Phase::Stuck, Reason::Moved),
        _ if is_in_vain && !is_on_ground => (Phase::Stuck, Reason::NotFollowing),
        (Task::Probe, _) => (Phase::Landing, Reason::Probing),
        (Task::GoHome, Some(Blocker::Robot)) => (Phase::Returning, Reason::RobotBelow),
        (Task::GoHome, Some(Blocker::Drone(other))) => (Phase::Returning, Reason::PlaceTaken(other)),
        (Task::GoHome, Some(Blocker::Box(obstacle))) => (Phase::Returning, Reason::BoxBelow(obstacle)),
        (Task::GoHome, None) => (Phase::Returning, Reason::Needed),
        _ => (Phase::Landing, Reason::Needed),
    }
}
