//! What a drone's battery level means for its flight.

use crate::config::Config;
use crate::tracking::Battery;

/// A battery is critical below this share of `battery.land_below`.
const CRITICAL: f64 = 0.5;
/// A battery is flat below this share of `battery.land_below`.
const FLAT: f64 = 0.25;

/// What is wrong with a battery, with the gravest last.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum BatteryAlarm {
    Silent,
    Low,
    Critical,
    Flat,
}

#[derive(Clone, Copy, Default)]
pub struct Charge {
    last_reading: Option<f64>,
    level: Option<f64>,
    is_silent: bool,
    alarm: Option<BatteryAlarm>,
}

impl Charge {
    pub(super) fn of(battery: &Battery, now: f64, config: &Config) -> Self {
        let is_silent = battery.is_silent(now, config.battery_timeout);
        let alarm = if battery.stays_below(FLAT * config.land_below) {
            Some(BatteryAlarm::Flat)
        } else if battery.stays_below(CRITICAL * config.land_below) {
            Some(BatteryAlarm::Critical)
        } else if battery.stays_below(config.land_below) {
            Some(BatteryAlarm::Low)
        } else if is_silent && config.land_below > 0.0 {
            Some(BatteryAlarm::Silent)
        } else {
            None
        };
        Self { last_reading: battery.level(), level: battery.typical(), is_silent, alarm }
    }

    /// The battery's last reading, from 0 to 1. It is shown to people, and decides nothing.
    pub fn last_reading(&self) -> Option<f64> {
        self.last_reading
    }

    /// The battery's level from 0 to 1, filtered so that one wrong reading does not change it.
    pub(crate) fn level(&self) -> Option<f64> {
        self.level
    }

    /// Whether the battery used to report its level, and has not done so for `battery.timeout`.
    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    pub fn alarm(&self) -> Option<BatteryAlarm> {
        self.alarm
    }

    /// Whether the battery raises no alarm, and has at least the level `least`. A battery that has never reported
    /// counts as full.
    pub(crate) fn is_at_least(&self, least: f64) -> bool {
        self.alarm.is_none() && self.level.is_none_or(|level| level >= least)
    }
}
