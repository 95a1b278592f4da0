//! The supervisor: it decides what each drone does. [`next`] is the only function that changes a drone's [`Mode`].
//!
//! The supervisor reads the estimates, the failsafe's flags and the drone's duty, and changes none of them. To learn
//! why a drone does what it does, find its mode in [`after_tick`], and read that mode's rules from the top. The first
//! rule that fits decides. docs/flight.md has a diagram. The Crazyflie's supervisor has the same shape.

mod approach;
mod landing;
mod mode;
mod orders;
mod restart;
mod urgency;

pub(crate) use approach::Site;
use landing::Progress;
pub(crate) use landing::{Landing, Order};
pub use mode::Task;
use mode::{Climb, Waiting};
pub(crate) use mode::{Footing, Mode, WhyDown};
pub use orders::Command;
pub(crate) use orders::{refusal, reply};
pub(crate) use restart::{Former, wanted_restarts};
pub use urgency::FailsafeLevel;
use urgency::Urgency;
pub(crate) use urgency::{LandingCause, Setback};

use crate::config::Config;
use crate::estimation::{Contact, Estimates};
use crate::failsafe::{Failsafe, Flag, Response};
use crate::guidance::Transit;
use crate::pads::{Duty, Home, Queue, Surroundings, Wait};
use crate::tracking::StackContact;

/// In metres: a setpoint has finished a climb once it is this near to the top.
const AT_THE_TOP: f64 = 1e-5;
/// A drone has finished a climb once it is within this share of `altitude.min` of the top. A drone that stays lower is
/// waited for during `max_lag`.
const NEARLY_UP: f64 = 0.1;

/// What the supervisor knows about one drone.
pub(crate) struct Situation<'a> {
    pub estimates: &'a Estimates,
    pub failsafe: &'a Failsafe,
    pub duty: Duty,
    pub home: &'a Home,
    pub is_fleet_held: bool,
    pub config: &'a Config,
}

/// What a landing drone must know about the robots and the other drones.
pub(crate) struct Traffic<'a> {
    pub around: Surroundings<'a>,
    pub queue: &'a Queue,
    pub transit: Transit,
}

impl Traffic<'_> {
    /// Whether the drone would come down on something, either where it is or where its setpoint is.
    fn is_over_something(&self, situation: &Situation) -> bool {
        let is_drone_over = situation.estimates.fix().is_some_and(|fix| self.around.is_blocked_at(fix.median.xy()));
        is_drone_over || self.around.beneath(self.around.here()).is_some()
    }
}

pub(crate) enum Event<'a> {
    /// The operator has given an order, and [`refusal`] has found nothing against it.
    Order(Command),
    /// One period has passed. The traffic is given for a drone that is landing and has a setpoint.
    Tick(Option<&'a Traffic<'a>>),
}

/// The drone's mode after `event`.
pub(crate) fn next(mode: Mode, event: Event, situation: &Situation) -> Mode {
    match event {
        Event::Order(command) => after_order(mode, command, situation),
        Event::Tick(traffic) => after_tick(mode, traffic, situation),
    }
}

fn after_order(mode: Mode, command: Command, situation: &Situation) -> Mode {
    match (command, mode) {
        (Command::Release, Mode::Manual { .. }) => mode,
        (Command::Release, _) => Mode::Manual { by_stack: false },
        (Command::TakeOff, _) if mode.is_to_fly() => mode,
        (Command::TakeOff, Mode::Manual { .. }) => taken_back(situation),
        // Every flight begins as a spare. A spare that is in the air already flies on during the next tick.
        (Command::TakeOff, _) => Mode::NEW_SPARE,
        (Command::Land, Mode::Landing(landing)) => Mode::Landing(landing.ordered(situation)),
        (Command::Land, Mode::Standby(_)) if is_surely_down(mode, situation) => mode,
        (Command::Land, _) if is_surely_down(mode, situation) => Mode::Standby(WhyDown::NoOrder),
        (Command::Land, _) => Mode::Landing(ordered_landing(mode, situation)),
    }
}

/// The mode of a drone that its pilot has handed back. It becomes a spare, unless it may be in the air and its battery
/// asks for a landing.
fn taken_back(situation: &Situation) -> Mode {
    match battery_demand(situation).filter(|_| !situation.estimates.contact().is_supported()) {
        Some(urgency) => Mode::Landing(Landing::new(urgency, Progress::Launched, Order::Fly, situation)),
        None => Mode::NEW_SPARE,
    }
}

fn after_tick(mode: Mode, traffic: Option<&Traffic>, situation: &Situation) -> Mode {
    if situation.failsafe.worst() == Some(Response::Release) {
        return Mode::Manual { by_stack: true };
    }
    if has_fallen(mode, situation) && !situation.config.autostart {
        return Mode::Standby(WhyDown::FoundOnGround);
    }
    match mode {
        Mode::Standby(why) => on_standby(why, situation),
        Mode::Spare(waiting) => as_spare(waiting, situation),
        Mode::TakingOff(climb) => while_taking_off(climb, situation),
        Mode::Covering => while_covering(situation),
        Mode::Displaced => while_displaced(situation),
        Mode::AwaitingRelief(urgency) => awaiting_relief(urgency, situation),
        Mode::Landing(landing) => while_landing(landing, traffic, situation),
        Mode::Manual { .. } => mode,
    }
}

fn on_standby(why: WhyDown, situation: &Situation) -> Mode {
    let mode = Mode::Standby(why);
    let estimates = situation.estimates;
    if why == WhyDown::Perched && !estimates.contact().is_supported() && !estimates.land().was_picked_up() {
        // What seemed to be a landing was none, or the drone has slipped off what it stood on.
        let urgency = Urgency::new(FailsafeLevel::GoHome, LandingCause::Ordered);
        return Mode::Landing(Landing::new(urgency, Progress::Parked, Order::None(why), situation));
    }
    match battery_demand_on_parked(situation) {
        Some(urgency) => Mode::Landing(Landing::new(urgency, Progress::Parked, Order::None(why), situation)),
        None => mode,
    }
}

fn as_spare(waiting: Waiting, situation: &Situation) -> Mode {
    let Situation { estimates, failsafe, duty, config, .. } = *situation;
    if let Some(urgency) = battery_demand_on_parked(situation) {
        return land(Mode::Spare(waiting), urgency, situation);
    }
    if failsafe.has(Flag::LowBattery) && config.ready_above == 0.0 {
        return Mode::Standby(WhyDown::LowBattery);
    }
    if duty == Duty::TakeOff {
        return Mode::TakingOff(first_climb(situation));
    }
    let rests = duty == Duty::Wait(Wait::EnoughAloft) || estimates.charge().alarm().is_some();
    Mode::Spare(Waiting { has_rested: waiting.has_rested || rests, footing: next_footing(waiting.footing, situation) })
}

fn next_footing(footing: Footing, situation: &Situation) -> Footing {
    let estimates = situation.estimates;
    let (contact, stack) = (estimates.contact(), estimates.stack());
    let Some(fix) = estimates.fix() else { return footing };
    let is_contradicted = contact == Contact::Air && stack.contact == StackContact::OnGround;
    let may_probe = (contact == Contact::Unknown || is_contradicted) && !estimates.is_unready();
    match footing {
        _ if contact.is_on_ground() => Footing::Stands,
        Footing::Carried => Footing::Carried,
        _ if contact == Contact::Perched => Footing::Stands,
        Footing::Stands if fix.motion.is_travelling() => Footing::Carried,
        // The spare has got off its support without moving steadily, so its height estimate has drifted or jumped. If
        // it is now high, it may instead have been lifted while its markers were hidden.
        Footing::Stands if may_probe && fix.motion.is_still() && fix.motion.has_long_rested() => {
            if is_low(situation) {
                Footing::InDoubt
            } else {
                Footing::Carried
            }
        }
        Footing::Stands => Footing::Stands,
        Footing::Undecided | Footing::InDoubt if may_probe => Footing::InDoubt,
        Footing::Undecided | Footing::InDoubt => Footing::Undecided,
    }
}

fn while_taking_off(climb: Climb, situation: &Situation) -> Mode {
    let Situation { estimates, failsafe, home, config, .. } = *situation;
    let mode = Mode::TakingOff(climb);
    if let Some(urgency) = Urgency::demanded_by(failsafe) {
        return land(mode, urgency, situation);
    }
    if climb.has_flown {
        if let Some(next) = after_mishap(situation) {
            return next;
        }
    } else if estimates.contact() != Contact::Air {
        // The take-off begins anew once the drone is ready again, or from the place to which it has been moved.
        let has_left_by_itself = estimates.contact() == Contact::Unknown && climb.waited > config.max_lag;
        if estimates.is_unready() || failsafe.has(Flag::Moved) || has_left_by_itself {
            return Mode::NEW_SPARE;
        }
    }
    let Some((fix, setpoint)) = estimates.fix().zip(estimates.setpoint()) else { return mode };
    let top = climb.top(setpoint.position, home, config);
    let is_sent_up = setpoint.position.z >= top - AT_THE_TOP;
    let is_in_the_air = estimates.contact() == Contact::Air;
    let is_up = fix.median.z >= top - NEARLY_UP * config.min_altitude;
    let is_up_enough = climb.waited > config.max_lag && !estimates.is_near_ground(config);
    if is_sent_up && is_in_the_air && (is_up || is_up_enough) {
        return Mode::Covering;
    }
    let has_flown = climb.has_flown || (is_in_the_air && !estimates.may_stand_on_its_legs(config));
    let waited = if is_sent_up { climb.waited + config.period() } else { 0.0 };
    Mode::TakingOff(Climb { has_flown, waited, ..climb })
}

fn while_covering(situation: &Situation) -> Mode {
    if let Some(urgency) = Urgency::demanded_by(situation.failsafe) {
        return awaiting_relief(urgency, situation);
    }
    if let Some(next) = after_mishap(situation) {
        return next;
    }
    if is_low(situation) { climb_again() } else { Mode::Covering }
}

fn while_displaced(situation: &Situation) -> Mode {
    if let Some(urgency) = Urgency::demanded_by(situation.failsafe) {
        return land(Mode::Displaced, urgency, situation);
    }
    match situation.estimates.contact() {
        Contact::Air => climb_again(),
        Contact::Standing | Contact::Landed => found_on_ground(situation),
        // A perched drone may have been put on a bench, or may ignore its setpoint. Its setpoint is not led
        // upwards until the drone follows again, or until the operator gives a new order.
        Contact::Unknown | Contact::Perched => Mode::Displaced,
    }
}

fn awaiting_relief(urgency: Urgency, situation: &Situation) -> Mode {
    let Situation { failsafe, config, .. } = *situation;
    let mut urgency = urgency.heeding(failsafe);
    urgency.advance(None, config);
    let can_work = !failsafe.asks_for(Response::Hover) && after_mishap(situation).is_none();
    if urgency.level() == FailsafeLevel::Relieve && can_work && !is_low(situation) {
        Mode::AwaitingRelief(urgency)
    } else {
        land(Mode::Covering, urgency, situation)
    }
}

fn while_landing(landing: Landing, traffic: Option<&Traffic>, situation: &Situation) -> Mode {
    match traffic {
        Some(_) if landing.is_over(situation) => after_landing(&landing, situation),
        Some(traffic) => Mode::Landing(landing.advanced(situation, traffic)),
        // The drone has not joined yet. It may be hovering, so the landing begins when its poses arrive.
        None if situation.config.use_drone_poses => Mode::Landing(landing),
        // Without poses, a drone that has no setpoint was never sent anywhere.
        None => after_landing(&landing, situation),
    }
}

fn after_landing(landing: &Landing, situation: &Situation) -> Mode {
    let spare = Mode::Spare(Waiting { has_rested: true, footing: Footing::Undecided });
    match (landing.order(), landing.urgency().cause()) {
        (Order::Land | Order::None(WhyDown::Perched), _) => {
            let is_perched = situation.estimates.contact() == Contact::Perched;
            Mode::Standby(if is_perched { WhyDown::Perched } else { WhyDown::Landed })
        }
        (Order::None(why), _) => Mode::Standby(why),
        (Order::Fly, LandingCause::Surplus) => spare,
        // The radio of a waiting spare may fail for a while, which is no reason to give the spare up.
        (Order::Fly, LandingCause::SilentBattery) if !landing.is_launched() => spare,
        // Without `battery.ready_above`, nothing would tell when the battery has been charged.
        (Order::Fly, _) if situation.config.ready_above == 0.0 => Mode::Standby(WhyDown::LowBattery),
        (Order::Fly, _) => spare,
    }
}

/// The mode of a drone that should be in the air, if the land detector doubts that it is.
fn after_mishap(situation: &Situation) -> Option<Mode> {
    match situation.estimates.contact() {
        Contact::Standing | Contact::Landed => Some(found_on_ground(situation)),
        Contact::Unknown => Some(Mode::Displaced),
        // A perched drone was flying, and has only stopped sinking with its setpoint. It carries on in its mode. If it
        // also falls behind its setpoint sideways or upwards, the failsafe notices that it does not follow.
        Contact::Perched | Contact::Air => None,
    }
}

/// Whether the drone was in the air with an order to fly, and is now on the ground although its setpoint is well above
/// it.
fn has_fallen(mode: Mode, situation: &Situation) -> bool {
    let Situation { estimates, config, .. } = *situation;
    let was_flying = match mode {
        Mode::Landing(landing) => landing.order() == Order::Fly && landing.was_in_the_air(),
        _ => progress_in(mode) == Progress::InTheAir,
    };
    was_flying && estimates.contact().is_on_ground() && -estimates.offset().z > config.low_height()
}

/// Whether the drone is too low to move sideways over the robots.
fn is_low(situation: &Situation) -> bool {
    situation.estimates.fix().is_some_and(|fix| situation.config.is_low(fix.median.z))
}

/// A drone that has fallen or has been put down must not leap up again, unless `autostart` says that it may.
fn found_on_ground(situation: &Situation) -> Mode {
    if situation.config.autostart { Mode::NEW_SPARE } else { Mode::Standby(WhyDown::FoundOnGround) }
}

/// The climb that begins a flight. A drone that stands on something high climbs by `altitude.min` from there.
fn first_climb(situation: &Situation) -> Climb {
    let Situation { estimates, config, .. } = *situation;
    let stands_at = estimates.fix().filter(|_| estimates.contact() != Contact::Air).map(|fix| fix.median.z);
    let top = stands_at.filter(|&z| !config.is_low(z)).map(|z| z + config.min_altitude);
    Climb { top, has_flown: false, waited: 0.0 }
}

fn climb_again() -> Mode {
    Mode::TakingOff(Climb { top: None, has_flown: true, waited: 0.0 })
}

/// Whether the drone needs no landing: it waits, and is known to have landed.
fn is_surely_down(mode: Mode, situation: &Situation) -> bool {
    let Situation { estimates, home, config, .. } = *situation;
    let Some(setpoint) = estimates.setpoint() else { return false };
    // A drone that is not seen may have been moved, which matters only if its setpoint could hold it in the air.
    let is_known = estimates.fix().is_some() || setpoint.position.z < home.lowest_ground(config);
    !mode.is_launched() && is_known && estimates.contact() == Contact::Landed
}

/// The landing that the battery of a waiting drone asks for, if that drone may be hovering.
fn battery_demand_on_parked(situation: &Situation) -> Option<Urgency> {
    let estimates = situation.estimates;
    let may_hover = match estimates.contact() {
        Contact::Air => true,
        // A drone is usually picked up to change its battery, and must not be flown in the hand.
        Contact::Unknown => estimates.setpoint().is_some() && !estimates.land().was_picked_up(),
        Contact::Standing => estimates.fix().is_some(),
        Contact::Landed | Contact::Perched => false,
    };
    battery_demand(situation).filter(|_| may_hover)
}

fn battery_demand(situation: &Situation) -> Option<Urgency> {
    Urgency::demanded_by(situation.failsafe).filter(|_| situation.estimates.charge().alarm().is_some())
}

fn ordered_landing(mode: Mode, situation: &Situation) -> Landing {
    let urgency = mode.urgency().copied().unwrap_or(Urgency::new(FailsafeLevel::GoHome, LandingCause::Ordered));
    Landing::new(urgency, progress_in(mode), Order::Land, situation).ordered(situation)
}

/// The landing that the failsafe asks for, of a drone that has an order to fly.
fn land(mode: Mode, urgency: Urgency, situation: &Situation) -> Mode {
    Mode::Landing(Landing::new(urgency, progress_in(mode), Order::Fly, situation))
}

fn progress_in(mode: Mode) -> Progress {
    match mode {
        Mode::Covering | Mode::AwaitingRelief(_) | Mode::TakingOff(Climb { has_flown: true, .. }) => Progress::InTheAir,
        _ if mode.is_launched() => Progress::Launched,
        _ => Progress::Parked,
    }
}
