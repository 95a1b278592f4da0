//! How soon a drone must be down. The gravest cause sets the failsafe level. Each level has deadlines, after which the
//! drone moves on to the next level. Within one landing, the level never falls.

use crate::config::Config;
use crate::failsafe::{Failsafe, Flag, Response};

/// In metres: a drone makes headway each time that it gets this much nearer to its landing place.
const HEADWAY: f64 = 0.1;
/// In metres: if a path grows by this much in one tick, it is another path, and headway is measured from its length.
const NEW_PATH: f64 = 0.2;
/// A level's deadline is extended by this many times the time that the way to the landing place takes at full speed.
const TRAVEL_ALLOWANCE: f64 = 2.0;

/// Time limits, in seconds.
struct Deadlines {
    /// For making no headway, at any level.
    patience: f64,
    /// For handing over the drone's robots.
    handover: f64,
    /// For the whole of the levels "to be relieved", "going home" and "landing nearby".
    relief: f64,
    home: f64,
    nearby: f64,
}

const USUAL: Deadlines = Deadlines { patience: 10.0, handover: 30.0, relief: 120.0, home: 90.0, nearby: 45.0 };
/// The limits with a critical or flat battery.
const HURRIED: Deadlines = Deadlines { patience: 5.0, handover: 0.0, relief: 0.0, home: 15.0, nearby: 15.0 };

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FailsafeLevel {
    Relieve,
    GoHome,
    LandNearby,
    SinkHere,
}

/// Why a drone must land, with the gravest cause last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LandingCause {
    Surplus,
    SilentBattery,
    LowBattery,
    Ordered,
    NotFollowing,
    CriticalBattery,
    FlatBattery,
}

/// Why a drone has moved on from one failsafe level to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Setback {
    NoPad,
    TooLow,
    PlaceTaken,
    NoHeadway,
    NoPoses,
    Overdue,
}

/// The distances in metres from a drone's setpoint to its landing place.
#[derive(Clone, Copy, Debug)]
struct Way {
    at_first: f64,
    at_last_headway: f64,
    /// How much longer the path is than the straight line: now, and at most so far.
    detour: f64,
    longest_detour: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Urgency {
    level: FailsafeLevel,
    cause: LandingCause,
    setback: Option<Setback>,
    /// The seconds at this level, and the seconds without headway.
    seconds: f64,
    waited: f64,
    way: Option<Way>,
}

/// The level and the cause of the landing that a raised flag asks for, if it asks for one.
fn demand(flag: Flag) -> Option<(FailsafeLevel, LandingCause)> {
    let level = match flag.response() {
        Response::Relieve => FailsafeLevel::Relieve,
        Response::GoHome => FailsafeLevel::GoHome,
        Response::LandNearby => FailsafeLevel::LandNearby,
        Response::Warn | Response::Hover | Response::Release => return None,
    };
    let cause = match flag {
        Flag::SilentBattery => LandingCause::SilentBattery,
        Flag::LowBattery => LandingCause::LowBattery,
        Flag::CriticalBattery => LandingCause::CriticalBattery,
        Flag::FlatBattery => LandingCause::FlatBattery,
        Flag::StuckForLong => LandingCause::NotFollowing,
        _ => LandingCause::Surplus,
    };
    Some((level, cause))
}

impl Urgency {
    pub(super) fn new(level: FailsafeLevel, cause: LandingCause) -> Self {
        Self { level, cause, setback: None, seconds: 0.0, waited: 0.0, way: None }
    }

    /// The urgency that the raised flags ask for, or `None` if none of them asks for a landing.
    pub(super) fn demanded_by(failsafe: &Failsafe) -> Option<Self> {
        let (level, cause) = failsafe.raised().find_map(demand)?;
        Some(Self::new(level, cause).heeding(failsafe))
    }

    /// This urgency, raised as far as the raised flags ask.
    pub(super) fn heeding(self, failsafe: &Failsafe) -> Self {
        failsafe.raised().filter_map(demand).fold(self, |urgency, (level, cause)| urgency.raised_to(level, cause))
    }

    /// This urgency, with at least the given level and cause. The deadlines begin anew if they have changed.
    pub(super) fn raised_to(self, level: FailsafeLevel, cause: LandingCause) -> Self {
        let raised = Self { level: self.level.max(level), cause: self.cause.max(cause), ..self };
        if (raised.level, raised.is_hurried()) == (self.level, self.is_hurried()) {
            raised
        } else {
            Self { seconds: 0.0, waited: 0.0, way: None, ..raised }
        }
    }

    /// Moves on to the next level.
    pub(super) fn give_up(&mut self, setback: Setback) {
        let next = match self.level {
            FailsafeLevel::Relieve => FailsafeLevel::GoHome,
            FailsafeLevel::GoHome => FailsafeLevel::LandNearby,
            FailsafeLevel::LandNearby | FailsafeLevel::SinkHere => FailsafeLevel::SinkHere,
        };
        *self = Self { setback: Some(setback), ..self.raised_to(next, self.cause) };
    }

    /// Notes that the setpoint is `straight` metres from its landing place, and that its path there is longer by
    /// `detour`. `is_new` is true if that is another place than on the last tick. Getting nearer to a place that
    /// `is_taken` is no headway.
    pub(super) fn note_way(&mut self, straight: f64, detour: f64, is_new: bool, is_taken: bool) {
        let metres = straight + detour;
        let way =
            self.way.get_or_insert(Way { at_first: straight, at_last_headway: metres, detour, longest_detour: detour });
        let is_new = is_new || detour > way.detour + NEW_PATH;
        way.detour = detour;
        way.longest_detour = way.longest_detour.max(detour);
        let is_nearer = metres < way.at_last_headway - HEADWAY;
        if is_nearer || is_new {
            way.at_last_headway = metres;
        }
        if is_nearer && !is_taken {
            self.waited = 0.0;
        }
    }

    /// Returns whether the limit for making no headway would run out on this tick. If so, that limit begins anew.
    pub(super) fn take_impatience(&mut self, config: &Config) -> bool {
        let is_over = self.waited + config.period() > self.deadlines().patience;
        if is_over {
            self.waited = 0.0;
        }
        is_over
    }

    /// Lets one tick pass. `hindrance` is what holds the drone up, or `None` while it waits for something that will
    /// pass. Only the limit for the whole level then runs.
    pub(super) fn advance(&mut self, hindrance: Option<Setback>, config: &Config) {
        let deadlines = self.deadlines();
        let allowed = match self.level {
            FailsafeLevel::Relieve => deadlines.relief,
            FailsafeLevel::GoHome => deadlines.home,
            FailsafeLevel::LandNearby => deadlines.nearby,
            FailsafeLevel::SinkHere => return,
        };
        self.seconds += config.period();
        self.waited = if hindrance.is_some() { self.waited + config.period() } else { 0.0 };
        let travel =
            TRAVEL_ALLOWANCE * self.way.map_or(0.0, |way| way.at_first + way.longest_detour) / config.horizontal_speed;
        if let Some(hindrance) = hindrance.filter(|_| self.waited > deadlines.patience) {
            self.give_up(hindrance);
        } else if self.seconds > allowed + travel {
            self.give_up(Setback::Overdue);
        }
    }

    fn deadlines(&self) -> Deadlines {
        if self.is_hurried() { HURRIED } else { USUAL }
    }

    pub fn level(&self) -> FailsafeLevel {
        self.level
    }

    pub fn cause(&self) -> LandingCause {
        self.cause
    }

    pub fn setback(&self) -> Option<Setback> {
        self.setback
    }

    /// The seconds for which the drone has been at this level.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    pub(super) fn is_hurried(&self) -> bool {
        self.cause >= LandingCause::CriticalBattery
    }

    /// Whether the drone has had a landing place to fly to since its time limits last began anew.
    pub(super) fn has_way(&self) -> bool {
        self.way.is_some()
    }

    /// Whether the landing goes on while the fleet is on hold.
    pub(super) fn outranks_hold(&self) -> bool {
        self.level > FailsafeLevel::GoHome || self.cause >= LandingCause::Ordered
    }

    /// Whether there is still time to keep robots covered until other drones are over them.
    pub(super) fn allows_handover(&self) -> bool {
        self.level == FailsafeLevel::GoHome && self.seconds < self.deadlines().handover
    }
}
