//! Whether a drone is on the ground: by its stack's word, or by how it answers its setpoint. It latches.

use crate::fleet::config::Position;
use crate::fleet::tracking::{Fix, StackContact};

/// In metres: a drone at rest is on the ground within this of it, and one that moves this far with its setpoint flies.
pub(super) const LEVEL: f64 = 0.05;
const ANSWER: f64 = 0.08;
/// In metres: a drone has sunk farther once it is this much lower. One that sinks faster than its setpoint by this
/// much is in someone's hand.
const SINKING: f64 = 0.03;
const OVERTAKING: f64 = 0.05;
/// A drone that has not sunk for this many seconds and poses has stalled.
const SECONDS_TO_STALL: f64 = 0.5;
const POSES_TO_STALL: u64 = 3;
/// In metres and seconds: how far and how long a setpoint presses a drone that has stalled, on the expected ground.
const LIGHT_PRESS: f64 = 0.1;
const SHORT_PRESS: f64 = 1.0;
/// The same in metres above it, where the drone may only float. There it lasts `max_lag` longer.
const FIRM_PRESS: f64 = 0.5;
/// In metres: a setpoint comes to rest this much beyond a press.
const OVERSHOOT: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Contact {
    #[default]
    Unknown,
    /// It is at rest on the level of the ground, or has not lifted off yet.
    Standing,
    /// It has stopped sinking there, or its stack says so.
    Landed,
    /// It has stopped sinking above the expected ground, and is pressed down in case that was no ground.
    Perched(Position),
    Air,
    Carried,
}

/// How a drone answers a setpoint that sinks.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    /// The drone's z at the start, and its height over the setpoint.
    from: f64,
    gap: f64,
    /// Since it last sank: its fix then, the z that the press counts from, and the seconds so far.
    lowest: (f64, f64, u64),
    press_from: f64,
    stalled: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Answer {
    Pending,
    Sinks,
    /// It is told to sink, and does not. It may have at first.
    Stopped {
        on_level: bool,
        has_sunk: bool,
    },
}

impl Descent {
    pub fn begin(fix: &Fix, setpoint_z: f64) -> Self {
        let z = fix.median.z;
        Self {
            from: z,
            gap: z - setpoint_z,
            lowest: (fix.time, z, fix.number),
            press_from: z.min(setpoint_z),
            stalled: 0.0,
        }
    }

    pub fn has_stalled(&self) -> bool {
        self.stalled >= SECONDS_TO_STALL
    }

    /// A drone that has stalled may yet follow, and must not find its setpoint far below. With a `limit`, the
    /// setpoint goes no lower than that, or than an answer needs.
    pub fn floor(&self, limit: Option<f64>) -> f64 {
        let pressed = if self.has_stalled() { self.press_from - FIRM_PRESS - OVERSHOOT } else { f64::MIN };
        limit.map_or(pressed, |limit| limit.min(self.from.min(self.from - self.gap) - 2.0 * ANSWER).max(pressed))
    }

    /// Only fresh poses count. `floor` is the least z for the setpoint, and `ground` the expected one.
    pub fn update(
        &mut self,
        fix: &Fix,
        [setpoint_z, floor, ground]: [f64; 3],
        stack: StackContact,
        lag: f64,
    ) -> Answer {
        let z = fix.median.z;
        if z < self.lowest.1 - SINKING {
            *self = Self { from: self.from, gap: self.gap, ..Self::begin(fix, setpoint_z) };
            let follows = z < self.from - ANSWER && z - setpoint_z > self.gap.min(0.0) - OVERTAKING;
            return if follows { Answer::Sinks } else { Answer::Pending };
        }
        if z > self.lowest.1 + ANSWER {
            *self = Self::begin(fix, setpoint_z);
        }
        let (since, _, first_fix) = self.lowest;
        self.stalled = if fix.number >= first_fix + POSES_TO_STALL { fix.time - since } else { 0.0 };
        let on_level = z < ground + LEVEL;
        let (metres, seconds) = match stack {
            StackContact::OnGround => (LEVEL, SECONDS_TO_STALL),
            StackContact::Unknown if z < ground + LEVEL / 2.0 => (LIGHT_PRESS, SHORT_PRESS),
            StackContact::Unknown | StackContact::InAir => (FIRM_PRESS, SHORT_PRESS + lag),
        };
        let is_pressed = setpoint_z <= (self.press_from - metres).max(floor + OVERSHOOT / 2.0);
        if !is_pressed || self.stalled < seconds {
            return Answer::Pending;
        }
        let has_sunk = z < self.from - ANSWER;
        if has_sunk {
            self.from = z;
        }
        Answer::Stopped { on_level, has_sunk }
    }
}

/// What speaks for a change of contact, apart from a descent that stops.
pub(super) struct Evidence {
    pub place: Position,
    /// Over the ground that it is expected to report.
    pub height: f64,
    /// Whether it is at rest on that ground, and not being sent lower.
    pub rests_on_level: bool,
    pub stack: StackContact,
    pub is_launched: bool,
    pub must_land: bool,
    pub is_moved: bool,
    pub sinks: bool,
}

impl Contact {
    pub fn is_on_level(self) -> bool {
        matches!(self, Self::Standing | Self::Landed)
    }

    /// Whether it has been shown that it can sink no farther.
    pub fn is_down(self) -> bool {
        matches!(self, Self::Landed | Self::Perched(_))
    }

    /// The first row that fits.
    pub fn next(self, evidence: &Evidence) -> Self {
        let &Evidence { place, height, stack, is_launched, .. } = evidence;
        let has_left_ground = !self.is_on_level() || height.abs() > ANSWER;
        let has_slipped = |perch: Position| place.z < perch.z - ANSWER && evidence.must_land;
        match self {
            _ if stack == StackContact::OnGround && !is_launched && self != Self::Air => Self::Landed,
            Self::Landed | Self::Perched(_) if evidence.rests_on_level => Self::Landed,
            _ if evidence.rests_on_level => Self::Standing,
            _ if stack == StackContact::InAir && has_left_ground => Self::Air,
            _ if evidence.is_moved => Self::Carried,
            _ if evidence.sinks => Self::Air,
            Self::Standing if is_launched && has_left_ground => Self::Air,
            Self::Perched(perch) if has_slipped(perch) => Self::Air,
            _ => self,
        }
    }
}
