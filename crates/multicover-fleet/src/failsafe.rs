//! The failsafe: it turns a drone's estimates into flags, and each flag into a ranked response.
//!
//! A flag is raised once its condition has lasted for a stated time, and stays raised until its clearing condition
//! holds. The failsafe only reports. The supervisor decides what a response means in the drone's present mode. PX4's
//! failsafe framework has the same shape.

use crate::config::Config;
use crate::estimation::{BatteryAlarm, Estimates, Link};
use crate::pads::Duty;
use crate::tracking::Control;

/// In seconds: how long a drone must be far from its setpoint before it counts as moved.
const SECONDS_TO_BE_MOVED: f64 = 0.25;
/// In multiples of `max_lag`: how long a drone must keep its setpoint waiting before it is stuck.
const STUCK_AFTER: f64 = 3.0;
/// In seconds: how long a drone may stay stuck before it is landed, unless `autostart` is set.
const LONGEST_STUCK: f64 = 30.0;
/// In seconds: how long more than `max_aloft` drones must be at work before one of them is sent home.
const SECONDS_OF_SURPLUS: f64 = 0.5;
/// In seconds: how long a drone with a low battery waits while no spare can come. A spare whose poses drop out for a
/// moment is then still waited for.
const SECONDS_WITHOUT_RELIEF: f64 = 3.0;

/// What a flag asks for, with the gravest last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Response {
    /// The status warns, and the drone carries on.
    Warn,
    /// The setpoint stands still, and the other drones take over the drone's robots.
    Hover,
    /// The drone works on until a spare has taken off.
    Relieve,
    GoHome,
    LandNearby,
    /// The drone is left to its pilot, or to its flight stack's own failsafe.
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flag {
    Lagging,
    NoPoses,
    Moved,
    Stuck,
    SilentBattery,
    LowBattery,
    Surplus,
    Unrelieved,
    StuckForLong,
    CriticalBattery,
    FlatBattery,
    Overridden,
}

/// What the failsafe reads on each tick.
pub(crate) struct Conditions<'a> {
    pub estimates: &'a Estimates,
    pub duty: Duty,
    /// Whether the node leads the drone's setpoint. A drone that waits or is released need not follow it.
    pub is_led: bool,
    /// Whether another drone could take over this drone's robots.
    pub has_replacement: bool,
    pub config: &'a Config,
}

/// When a flag is raised and when it clears, as evaluated for one tick.
struct Rule {
    holds: bool,
    /// In seconds: for how long `holds` must be true before the flag is raised.
    must_last: f64,
    clears: bool,
}

impl Rule {
    /// A flag that is raised after `must_last` seconds, and clears as soon as its condition ends.
    fn lasting(holds: bool, must_last: f64) -> Self {
        Self { holds, must_last, clears: !holds }
    }

    /// A flag that is raised as soon as `holds` is true, and clears as soon as it is false. This is for a condition
    /// that an estimator has already confirmed, by a timeout or by several messages in a row.
    fn confirmed(holds: bool) -> Self {
        Self::lasting(holds, 0.0)
    }
}

impl Flag {
    /// Every flag, with the gravest last.
    const ALL: [Self; 12] = [
        Self::Lagging,
        Self::NoPoses,
        Self::Moved,
        Self::Stuck,
        Self::SilentBattery,
        Self::LowBattery,
        Self::Surplus,
        Self::Unrelieved,
        Self::StuckForLong,
        Self::CriticalBattery,
        Self::FlatBattery,
        Self::Overridden,
    ];

    pub fn response(self) -> Response {
        match self {
            Self::Lagging => Response::Warn,
            Self::NoPoses | Self::Moved | Self::Stuck => Response::Hover,
            Self::SilentBattery | Self::LowBattery => Response::Relieve,
            Self::Surplus | Self::Unrelieved | Self::StuckForLong | Self::CriticalBattery => Response::GoHome,
            Self::FlatBattery => Response::LandNearby,
            Self::Overridden => Response::Release,
        }
    }

    fn rule(self, conditions: &Conditions) -> Rule {
        let &Conditions { estimates, duty, is_led, has_replacement, config } = conditions;
        let alarm = estimates.charge().alarm();
        let is_seen = estimates.link() == Link::Fresh;
        let should_follow = is_seen && is_led;
        let is_waiting = should_follow && estimates.headway().is_waiting();
        let has_caught_up = !should_follow || estimates.headway().has_caught_up();
        let until_caught_up = |holds: bool, must_last: f64| Rule { holds, must_last, clears: has_caught_up };
        let stuck_after = STUCK_AFTER * config.max_lag;
        match self {
            Self::Lagging => until_caught_up(is_waiting, config.max_lag),
            // The link is lost after `drone_timeout`, or after three poses that agree on a place which cannot be true.
            Self::NoPoses => Rule::confirmed(!is_seen),
            Self::Moved => Rule::lasting(is_being_moved(estimates, config), SECONDS_TO_BE_MOVED),
            // If no drone could take over, as before the fleet is armed, there is nothing to gain from giving up.
            Self::Stuck => until_caught_up(is_waiting && has_replacement, stuck_after),
            Self::StuckForLong => until_caught_up(is_waiting && !config.autostart, stuck_after + LONGEST_STUCK),
            // A battery raises an alarm after `battery.timeout` of silence, or after 2 s below a level.
            Self::SilentBattery => Rule::confirmed(alarm == Some(BatteryAlarm::Silent)),
            Self::LowBattery => Rule::confirmed(alarm >= Some(BatteryAlarm::Low)),
            Self::CriticalBattery => Rule::confirmed(alarm >= Some(BatteryAlarm::Critical)),
            Self::FlatBattery => Rule::confirmed(alarm == Some(BatteryAlarm::Flat)),
            Self::Surplus => Rule::lasting(duty == Duty::Surplus, SECONDS_OF_SURPLUS),
            Self::Unrelieved => Rule::lasting(duty == Duty::Unrelieved, SECONDS_WITHOUT_RELIEF),
            // A flight stack's state counts after two messages in a row.
            Self::Overridden => Rule::confirmed(estimates.stack().control == Control::Overridden),
        }
    }
}

/// Whether the drone is far from its setpoint and still moves, or it is not known yet why it was there.
fn is_being_moved(estimates: &Estimates, config: &Config) -> bool {
    let Some(fix) = estimates.fix() else { return false };
    let is_straying = estimates.is_beyond_limit(config) && !fix.motion.has_long_rested();
    is_straying || estimates.error().awaits_explanation()
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Clear,
    /// The flag's condition has held for this many seconds in all since the flag's clearing condition last held.
    Pending(f64),
    Raised,
}

/// The flags of one drone.
#[derive(Clone, Copy, Default)]
pub(crate) struct Failsafe {
    states: [State; Flag::ALL.len()],
}

impl Failsafe {
    /// Call this once in each tick.
    pub fn update(&mut self, conditions: &Conditions) {
        for flag in Flag::ALL {
            let rule = flag.rule(conditions);
            let state = &mut self.states[flag as usize];
            let lasted = if let State::Pending(seconds) = *state { seconds } else { 0.0 };
            *state = match *state {
                _ if rule.clears => State::Clear,
                State::Raised => State::Raised,
                unchanged if !rule.holds => unchanged,
                _ if lasted >= rule.must_last => State::Raised,
                _ => State::Pending(lasted + conditions.config.period()),
            };
        }
    }

    pub fn has(&self, flag: Flag) -> bool {
        self.states[flag as usize] == State::Raised
    }

    /// The raised flags, with the gravest last.
    pub fn raised(&self) -> impl Iterator<Item = Flag> {
        Flag::ALL.into_iter().filter(|&flag| self.has(flag))
    }

    /// The gravest response that a raised flag asks for.
    pub fn worst(&self) -> Option<Response> {
        self.raised().map(Flag::response).max()
    }

    pub fn asks_for(&self, response: Response) -> bool {
        self.raised().any(|flag| flag.response() == response)
    }
}
