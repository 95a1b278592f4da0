//! The steps of a landing: find out whether the drone flies, take it to a clear place, and descend until it is down.
//!
//! A landing can go back to an earlier step. If a robot drives under a descending drone, the drone looks for another
//! place. If a drone stops following its setpoint, it is probed again.

use super::approach::{Approach, Site};
use super::mode::{Task, WhyDown};
use super::urgency::{FailsafeLevel, LandingCause, Setback, Urgency};
use super::{Situation, Traffic};
use crate::config::Config;
use crate::estimation::{Contact, FIRM_PRESS, FOLLOWED, LEVEL, SHORT_PRESS, is_sinking};
use crate::failsafe::{Failsafe, Flag};
use crate::pads::Blocker;

/// In seconds: after this long, a probe of a flying drone presses twice as deeply. A drone that has begun to obey again
/// may by chance float just as far above its setpoint as the first press is deep.
const SECOND_TRY_AFTER: f64 = 10.0;
/// In metres: over a robot or another drone, only a drone that is at least this high gets that deeper press.
const ROOM_FOR_SECOND_TRY: f64 = 0.75;

/// How far the drone's flight had got, with the farthest last.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Progress {
    /// The node has not launched the drone, which may nevertheless hover.
    Parked,
    /// The node has launched the drone, but does not know that it is in the air.
    Launched,
    InTheAir,
}

/// The operator's last order for a landing drone. It decides what the drone does once it is down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    /// The drone has an order to fly, and is landed by the failsafe.
    Fly,
    Land,
    /// The drone has no order, for this reason, and is landed by the failsafe.
    None(WhyDown),
}

/// A step in which the setpoint sinks.
#[derive(Clone, Copy, Debug, Default)]
struct Sinking {
    /// The drone's greatest z during this step.
    highest: Option<f64>,
    /// The seconds for which the drone has been seen in this step.
    seconds: f64,
}

/// A step in which the setpoint sinks slowly where it is, to find out whether the drone follows it.
#[derive(Clone, Copy, Debug, Default)]
struct Probe {
    sinking: Sinking,
    /// Whether the drone is known to be in the air, and is probed because it has stopped following its setpoint.
    is_disobedient: bool,
    /// Whether the drone may be standing, so that pressing it firmly cannot make it drop far.
    may_stand: bool,
    /// Whether the drone would come down on a robot or on another drone.
    is_over_something: bool,
    /// Whether the drone is so high that even a deeper press leaves it well above whatever is below.
    is_high: bool,
    /// Whether the setpoint has once sunk as far as it could without the drone following it.
    has_failed: bool,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Probe(Probe),
    Approach(Approach),
    Descend(Sinking),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Landing {
    urgency: Urgency,
    progress: Progress,
    order: Order,
    /// Whether the setpoint has been high since the operator ordered this landing.
    is_ordered_from_above: bool,
    step: Step,
}

impl Sinking {
    fn advanced(self, situation: &Situation) -> Self {
        let Some(fix) = situation.estimates.fix() else { return self };
        let highest = self.highest.map_or(fix.median.z, |highest| highest.max(fix.median.z));
        Self { highest: Some(highest), seconds: self.seconds + situation.config.period() }
    }

    /// Whether the drone has sunk during this step, and so has obeyed.
    fn has_sunk(&self, situation: &Situation) -> bool {
        situation.estimates.fix().zip(self.highest).is_some_and(|(fix, highest)| fix.median.z < highest - FOLLOWED)
    }
}

impl Probe {
    /// In metres: how far the setpoint may sink below a drone that does not follow it. A drone that is high in the air
    /// must not drop far if it suddenly obeys again.
    fn depth(&self) -> f64 {
        let may_try_again = self.is_disobedient && (self.is_high || !self.is_over_something);
        if self.may_stand && !self.is_over_something {
            FIRM_PRESS
        } else if may_try_again && self.sinking.seconds > SECOND_TRY_AFTER {
            2.0 * SHORT_PRESS
        } else {
            SHORT_PRESS
        }
    }
}

impl Step {
    fn probe(situation: &Situation) -> Self {
        let is_disobedient = situation.estimates.contact() == Contact::Air;
        Self::Probe(Probe { is_disobedient, ..Probe::default() })
    }
}

impl Landing {
    pub(super) fn new(urgency: Urgency, progress: Progress, order: Order, situation: &Situation) -> Self {
        let urgency = urgency.raised_to(FailsafeLevel::GoHome, urgency.cause());
        let step = if can_be_steered(situation) { Step::Approach(Approach::default()) } else { Step::probe(situation) };
        Self { urgency, progress, order, is_ordered_from_above: false, step }.updated(situation)
    }

    /// This landing after the operator has called `~/land`.
    pub(super) fn ordered(self, situation: &Situation) -> Self {
        let urgency = self.urgency.raised_to(FailsafeLevel::GoHome, LandingCause::Ordered);
        Self { urgency, order: Order::Land, ..self }.updated(situation)
    }

    /// This landing one tick later.
    pub(super) fn advanced(mut self, situation: &Situation, traffic: &Traffic) -> Self {
        self = self.updated(situation);
        self.urgency = self.urgency.heeding(situation.failsafe);
        if self.is_interrupted(situation.failsafe) || (situation.is_fleet_held && !self.outranks_hold()) {
            let lacks_poses = situation.failsafe.has(Flag::NoPoses);
            self.urgency.advance(lacks_poses.then_some(Setback::NoPoses), situation.config);
            return self;
        }
        self.step = match self.step {
            Step::Probe(probe) => self.after_probing(probe, situation, traffic),
            Step::Approach(approach) => self.after_approaching(approach, situation, traffic),
            Step::Descend(sinking) => self.after_descending(sinking.advanced(situation), situation, traffic),
        };
        self
    }

    /// This landing, with what the estimates and the flags now say about the drone.
    fn updated(self, situation: &Situation) -> Self {
        let progress = match situation.estimates.contact() {
            Contact::Air => Progress::InTheAir,
            Contact::Unknown if self.progress == Progress::InTheAir => Progress::Launched,
            _ => self.progress,
        };
        let loses_order = self.order == Order::Fly && situation.failsafe.has(Flag::StuckForLong);
        let order = if loses_order { Order::None(WhyDown::NotFollowing) } else { self.order };
        let is_high = situation.estimates.setpoint().is_some_and(|it| !situation.config.is_low(it.position.z));
        let is_ordered_from_above = self.is_ordered_from_above || (order == Order::Land && is_high);
        Self { progress, order, is_ordered_from_above, ..self }
    }

    /// A probe ends once the drone is known to fly and to obey. A drone without poses is flown blind if it was last
    /// seen flying.
    fn after_probing(&self, probe: Probe, situation: &Situation, traffic: &Traffic) -> Step {
        let sinking = probe.sinking.advanced(situation);
        let is_blind = situation.estimates.fix().is_none();
        let lacks_room =
            situation.estimates.setpoint().is_some_and(|it| situation.config.is_stopped_over_edge(it.position));
        let has_answered = !probe.is_disobedient || sinking.has_sunk(situation) || is_blind || lacks_room;
        if has_answered && can_be_steered(situation) {
            return Step::Approach(Approach::default());
        }
        let may_stand =
            self.progress < Progress::InTheAir || situation.estimates.may_stand_on_its_legs(situation.config);
        let is_over_something = traffic.is_over_something(situation);
        let has_failed = probe.has_failed || self.has_pressed_in_vain(situation);
        let Situation { estimates, config, .. } = situation;
        let highest_ground = estimates.ground().max(config.ground_z);
        let is_high = estimates.fix().is_some_and(|fix| fix.median.z > highest_ground + ROOM_FOR_SECOND_TRY);
        Step::Probe(Probe { sinking, may_stand, is_over_something, is_high, has_failed, ..probe })
    }

    fn after_approaching(&mut self, mut approach: Approach, situation: &Situation, traffic: &Traffic) -> Step {
        if !can_be_steered(situation) {
            return Step::probe(situation);
        }
        if is_too_low_to_move(situation) || approach.advance(&mut self.urgency, situation, traffic) {
            Step::Descend(Sinking::default())
        } else {
            Step::Approach(approach)
        }
    }

    /// A descent goes on while its place is clear, and also once it is too late to turn away.
    fn after_descending(&self, sinking: Sinking, situation: &Situation, traffic: &Traffic) -> Step {
        let must_sink =
            self.urgency.level() == FailsafeLevel::SinkHere && traffic.around.fits_boxes(traffic.around.here());
        let is_committed = must_sink || is_too_late_to_turn_away(situation);
        if situation.estimates.contact() == Contact::Unknown {
            Step::probe(situation)
        } else if !is_committed && traffic.is_over_something(situation) {
            Step::Approach(Approach::default())
        } else {
            Step::Descend(sinking)
        }
    }

    /// Whether the landing is over: the drone is on the ground, or has stopped sinking on something else.
    pub(super) fn is_over(&self, situation: &Situation) -> bool {
        match situation.estimates.contact() {
            _ if situation.estimates.fix().is_none() => false,
            Contact::Landed => true,
            Contact::Perched => self.has_pressed_in_vain(situation) && !self.is_ignored(situation),
            Contact::Unknown | Contact::Standing | Contact::Air => false,
        }
    }

    /// Whether the drone ignores this landing: it was in the air, and is held up although it has not begun to sink. A
    /// drone near the ground may have had no room to sink.
    fn is_ignored(&self, situation: &Situation) -> bool {
        let estimates = situation.estimates;
        let has_obeyed = self.sinking().is_some_and(|sinking| sinking.has_sunk(situation));
        let should_have_sunk =
            self.progress == Progress::InTheAir && !situation.estimates.may_stand_on_its_legs(situation.config);
        estimates.contact() == Contact::Perched && should_have_sunk && !has_obeyed
    }

    /// Whether the setpoint has sunk as far as it may, and the drone has had time to follow it, but has not.
    pub(crate) fn has_pressed_in_vain(&self, situation: &Situation) -> bool {
        let Situation { estimates, config, .. } = situation;
        let has_had_time = self.sinking().is_some_and(|sinking| sinking.seconds > config.settling_time());
        let has_stopped = estimates.setpoint().is_some_and(|it| !is_sinking(&it));
        has_had_time && has_stopped && estimates.land().has_resisted(config)
    }

    fn sinking(&self) -> Option<Sinking> {
        match self.step {
            Step::Probe(Probe { sinking, .. }) | Step::Descend(sinking) => Some(sinking),
            Step::Approach(_) => None,
        }
    }

    /// Whether the landing waits for missing poses, or for a drone that something else moves. It waits only as long as
    /// its failsafe level allows.
    fn is_interrupted(&self, failsafe: &Failsafe) -> bool {
        let level = self.urgency.level();
        (failsafe.has(Flag::NoPoses) && level < FailsafeLevel::LandNearby)
            || (failsafe.has(Flag::Moved) && level < FailsafeLevel::SinkHere)
    }

    pub(super) fn task(&self, failsafe: &Failsafe) -> Task {
        match self.step {
            _ if self.is_interrupted(failsafe) => Task::Hover,
            Step::Probe(_) => Task::Probe,
            Step::Approach(_) => Task::GoHome,
            Step::Descend(_) => Task::Descend,
        }
    }

    /// Whether the landing goes on while the fleet is on hold.
    pub fn outranks_hold(&self) -> bool {
        self.urgency.outranks_hold()
    }

    /// In metres: how far the setpoint may sink below a drone that does not follow it.
    pub fn press_depth(&self) -> f64 {
        match self.step {
            Step::Probe(probe) => probe.depth(),
            Step::Approach(_) => SHORT_PRESS,
            Step::Descend(_) => FIRM_PRESS,
        }
    }

    /// Whether the setpoint may sink far enough to bring the drone to the ground.
    pub fn may_touch_down(&self) -> bool {
        self.press_depth() >= FIRM_PRESS
    }

    /// Whether the drone is being probed above a robot or another drone.
    pub fn is_probed_over_something(&self) -> bool {
        matches!(self.step, Step::Probe(probe) if probe.is_over_something)
    }

    /// Whether the drone was known to fly, and has not answered its probe although it has had time to.
    pub fn is_disobeyed(&self) -> bool {
        matches!(self.step, Step::Probe(probe) if probe.is_disobedient && probe.has_failed)
    }

    /// Whether the drone may climb, which it does to keep its robots covered while it hands them over.
    pub fn may_climb(&self) -> bool {
        self.order == Order::Fly && self.urgency.level() == FailsafeLevel::GoHome
    }

    pub fn hands_over(&self) -> bool {
        self.approach().is_some_and(|approach| approach.hands_over(&self.urgency))
    }

    fn approach(&self) -> Option<&Approach> {
        if let Step::Approach(approach) = &self.step { Some(approach) } else { None }
    }

    pub fn site(&self) -> Option<Site> {
        self.approach()?.site()
    }

    pub fn blocker(&self) -> Option<Blocker> {
        self.approach()?.blocker()
    }

    pub fn urgency(&self) -> &Urgency {
        &self.urgency
    }

    pub fn order(&self) -> Order {
        self.order
    }

    pub fn is_ordered_from_above(&self) -> bool {
        self.is_ordered_from_above
    }

    /// Whether the drone has been in the air during this flight, and nothing has moved it since.
    pub fn was_in_the_air(&self) -> bool {
        self.progress == Progress::InTheAir
    }

    pub fn is_launched(&self) -> bool {
        self.progress >= Progress::Launched
    }
}

/// Whether the drone is known to be in the air, and follows its setpoint as far as the node can tell.
fn can_be_steered(situation: &Situation) -> bool {
    situation.estimates.contact() == Contact::Air && !situation.failsafe.has(Flag::Lagging)
}

/// The z below which the drone may touch the ground.
fn touching_z(situation: &Situation) -> f64 {
    let Situation { estimates, config, .. } = situation;
    let of_room = estimates.location().map_or(f64::INFINITY, |at| config.room.surface_under(at));
    estimates.ground().min(of_room) + LEVEL
}

fn is_too_low_to_move(situation: &Situation) -> bool {
    situation.estimates.fix().is_some_and(|fix| fix.median.z < touching_z(situation))
}

/// Whether the descending drone may be standing already, or would touch the ground even if its setpoint braked now.
fn is_too_late_to_turn_away(situation: &Situation) -> bool {
    let estimates = situation.estimates;
    let Some(setpoint) = estimates.setpoint() else { return true };
    let above_setpoint = estimates.fix().map_or(0.0, |fix| fix.median.z - setpoint.position.z);
    let floats_by = above_setpoint - above_setpoint.clamp(0.0, usual_lag(setpoint.velocity.z, situation.config));
    let lowest = setpoint.stop(situation.config).z + floats_by;
    lowest < touching_z(situation) || is_too_low_to_move(situation) || estimates.land().has_stalled()
}

/// In metres: how far a drone usually trails above a setpoint that has the vertical velocity `climb`.
fn usual_lag(climb: f64, config: &Config) -> f64 {
    (-climb).max(0.0) * config.max_lag / 2.0
}
