//! What a drone's relay may do with its setpoint.

use crate::config::Config;
use crate::drone::Drone;
use crate::estimation::{Contact, Link};
use crate::supervisor::{Mode, Task};

/// In metres: a setpoint presses its drone down once it is this far below a drone that has stalled, or below the
/// ground.
const PRESSING_DEPTH: f64 = 0.2;

/// `msg/Directive.msg` describes the actions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    None,
    Release,
    Stop,
    Keep,
    Steer,
    Fly,
}

impl Drone {
    pub fn action(&self) -> Action {
        let mode = self.mode();
        if self.is_released() {
            Action::Release
        } else if self.setpoint().is_none() {
            Action::None
        } else if self.estimates().contact().is_supported() && !mode.is_launched() {
            Action::Stop
        } else if self.task().is_on_hand() || self.is_probed_to_take_off() {
            Action::Fly
        } else if self.is_led() {
            Action::Steer
        } else {
            Action::Keep
        }
    }

    /// Whether the drone is a spare that may be hovering high up, and so must get its setpoints during a probe. A low
    /// spare most likely stands, and its motors must not start for a probe.
    pub(crate) fn is_probed_to_take_off(&self) -> bool {
        let may_be_high = self.is_flown() || !self.is_low_with_setpoint();
        matches!(self.mode(), Mode::Spare(_)) && self.task() == Task::Probe && may_be_high && !self.is_held()
    }

    /// Whether a landing drone has probably touched down: it has stopped sinking, and its setpoint is well below it.
    /// Without a fresh pose, the setpoint must be that far below the lowest ground instead.
    ///
    /// The directive passes this on to the relay. Even on the ground, an autopilot reports that it is in the air until
    /// it is told to descend fast, so its relay gives that command when this is true.
    pub fn is_pressed_down(&self, config: &Config) -> bool {
        let may_touch_down = self.mode().landing().is_some_and(|landing| landing.may_touch_down());
        let Some(setpoint) = self.setpoint().filter(|_| may_touch_down && self.task().is_sinking()) else {
            return false;
        };
        let is_below = |z: f64| setpoint.position.z <= z - PRESSING_DEPTH;
        match self.pose().filter(|_| self.link() == Link::Fresh) {
            Some(pose) => self.estimates().land().has_stalled() && is_below(pose.z),
            None => is_below(self.lowest_ground(config)),
        }
    }

    /// Whether the drone is taken to be in the air, and its poses are arriving.
    pub fn is_airborne(&self) -> bool {
        self.estimates().contact() == Contact::Air && self.link() == Link::Fresh && self.pose().is_some()
    }
}
