//! Measures how a drone's height responds to the height of its setpoint. The land detector draws the conclusions.

use super::land_detector::{FOLLOWED, LEVEL};
use crate::tracking::Fix;

/// In metres: a drone has taken a step down each time that it is this much lower. Noise alone makes few such steps.
const STEP: f64 = 0.03;
/// A drone that sinks more than this many times as far as its setpoint is not following it, but is falling or is in
/// someone's hand.
const OVERTAKING: f64 = 2.0;
/// A drone must take this many steps down with its setpoint to count as following it, because a single step may be a
/// jump of its height estimate.
const STEPS_TO_FOLLOW: u32 = 2;
/// In seconds: steps down that are farther apart than this do not belong to one descent.
const LONGEST_PAUSE: f64 = 1.5;
/// In metres: no drone hovers more than this above its setpoint, so a setpoint that is farther below always presses.
const HIGHEST_FLOAT: f64 = 2.0;
/// A press counts only once this many poses have arrived during it.
const POSES_TO_PRESS: u64 = 3;

/// The heights of a drone and of its setpoint at one moment.
#[derive(Clone, Copy, Default)]
pub(super) struct Heights {
    pub drone: f64,
    pub setpoint: f64,
}

/// Watches whether a drone rises with its setpoint.
#[derive(Clone, Copy, Default)]
pub(super) struct Ascent {
    /// The heights before the setpoint began to rise.
    start: Heights,
}

impl Ascent {
    pub fn from(start: Heights) -> Self {
        Self { start }
    }

    /// Returns true each time that the drone has risen by [`FOLLOWED`] after a setpoint that has risen above it.
    pub fn update(&mut self, now: Heights) -> bool {
        let was_led_up = now.setpoint > self.start.setpoint.max(self.start.drone) + FOLLOWED;
        let has_followed = was_led_up && now.drone > self.start.drone + FOLLOWED;
        if has_followed || now.setpoint <= self.start.setpoint {
            self.start = now;
        }
        has_followed
    }
}

/// Watches whether a drone sinks with its setpoint. If the setpoint sinks and the drone does not, the setpoint
/// *presses* the drone against whatever holds it up.
#[derive(Clone, Copy, Default)]
pub(super) struct Descent {
    /// The heights at the drone's last step down. The setpoint's height is the greatest since then.
    last_step: Heights,
    /// The drone's height before its present run of steps, and how many of those kept pace with the setpoint.
    start: f64,
    steps: u32,
    /// Whether the drone has risen since its last step down, as in a bounce. Its descent then counts from the top.
    is_rising: bool,
    /// The time and the number of the first fix at which the setpoint pressed by [`LEVEL`].
    first_pressed: Option<(f64, u64)>,
    pressed_for: f64,
    /// The time of the first fix after the drone's last step down, and the seconds since then.
    stopped_at: Option<f64>,
    stopped_for: f64,
}

impl Descent {
    pub fn from(start: Heights) -> Self {
        Self { last_step: start, start: start.drone, ..Self::default() }
    }

    /// Returns true each time that the drone has sunk by [`FOLLOWED`] with its setpoint. At least
    /// [`STEPS_TO_FOLLOW`] of its steps down must have kept pace with the setpoint.
    pub fn update(&mut self, fix: &Fix, now: Heights) -> bool {
        let sunk = self.last_step.drone - now.drone;
        if sunk > STEP {
            return self.take_step(now, sunk);
        }
        if -sunk > if self.is_rising { 0.0 } else { FOLLOWED } {
            *self = Self { is_rising: true, ..Self::from(now) };
        }
        self.last_step.setpoint = self.last_step.setpoint.max(now.setpoint);
        self.stopped_for = fix.time - *self.stopped_at.get_or_insert(fix.time);
        self.time_press(fix, now.setpoint);
        false
    }

    fn take_step(&mut self, now: Heights, sunk: f64) -> bool {
        let keeps_pace = sunk <= OVERTAKING * (self.last_step.setpoint - now.setpoint);
        let is_new_run = self.stopped_for > LONGEST_PAUSE;
        let (start, earlier_steps) = if is_new_run { (self.last_step.drone, 0) } else { (self.start, self.steps) };
        let steps = earlier_steps + u32::from(keeps_pace);
        let has_followed = steps >= STEPS_TO_FOLLOW && start - now.drone > FOLLOWED;
        *self = Self::from(now);
        if !has_followed {
            self.start = start;
            self.steps = steps;
        }
        has_followed
    }

    fn time_press(&mut self, fix: &Fix, setpoint_z: f64) {
        if self.depth(setpoint_z) < LEVEL {
            self.first_pressed = None;
            self.pressed_for = 0.0;
            return;
        }
        let (time, number) = *self.first_pressed.get_or_insert((fix.time, fix.number));
        if fix.number >= number + POSES_TO_PRESS {
            self.pressed_for = fix.time - time;
        }
    }

    /// The z below which a setpoint presses. A drone may hover above its setpoint, so this is the lower of the two
    /// heights at the drone's last step down.
    pub fn pressing_z(&self) -> f64 {
        self.last_step.setpoint.clamp(self.last_step.drone - HIGHEST_FLOAT, self.last_step.drone)
    }

    /// In metres: how deeply a setpoint at `setpoint_z` presses.
    pub fn depth(&self, setpoint_z: f64) -> f64 {
        self.pressing_z() - setpoint_z
    }

    /// The seconds for which the drone has not sunk.
    pub fn stopped_for(&self) -> f64 {
        self.stopped_for
    }

    /// The seconds for which the setpoint has pressed by at least [`LEVEL`].
    pub fn pressed_for(&self) -> f64 {
        self.pressed_for
    }
}
