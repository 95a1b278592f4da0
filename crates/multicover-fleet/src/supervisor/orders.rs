//! Decides whether a drone accepts an operator's order, and words the reply. `next` carries out an accepted order.

use super::landing::Order;
use super::mode::{Mode, WhyDown};
use crate::config::Config;
use crate::drone::Drone;
use crate::estimation::{Contact, Link};
use crate::failsafe::Flag;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    TakeOff,
    Land,
    Release,
}

/// Why the drone does not accept `command`, or `None` if it does. `is_named` is true if the order names this drone, as
/// opposed to meaning all drones.
pub(crate) fn refusal(
    command: Command,
    drone: &Drone,
    is_named: bool,
    is_fleet_held: bool,
    config: &Config,
) -> Option<String> {
    match (command, drone.mode()) {
        (Command::TakeOff, _) => take_off_refusal(drone, is_named, is_fleet_held, config),
        (Command::Land, Mode::Manual { .. }) => Some("belongs to its pilot: ~/takeoff takes it back".into()),
        (Command::Release, _) if !config.use_drone_poses => {
            Some("cannot be released, because use_drone_poses is false".into())
        }
        _ => None,
    }
}

fn take_off_refusal(drone: &Drone, is_named: bool, is_fleet_held: bool, config: &Config) -> Option<String> {
    let mode = drone.mode();
    let is_faulty = drone.link() != Link::Fresh || is_stuck(drone) || ignores_landing(drone, config);
    if is_faulty || is_left_to_pilot(drone, is_named) || lands_by_itself(mode) {
        return Some(state(drone, config));
    }
    if mode.is_to_fly() {
        return None;
    }
    if is_fleet_held && mode.landing().is_none() {
        return Some("cannot take off while the fleet is on hold".into());
    }
    // A drone that its pilot hands back in the air is accepted whatever its battery, and is then landed.
    let is_handed_back = matches!(mode, Mode::Manual { .. }) && !drone.estimates().contact().is_supported();
    if is_handed_back { None } else { unfitness(drone, config) }
}

/// Whether the node is flying the drone, and the drone has long kept its setpoint waiting.
fn is_stuck(drone: &Drone) -> bool {
    let is_stuck = drone.failsafe().has(Flag::Stuck) || drone.failsafe().has(Flag::StuckForLong);
    // A drone that is probed after it was moved needs a new order to take off again.
    is_stuck && drone.mode().is_launched() && !matches!(drone.mode(), Mode::Displaced)
}

/// Whether the drone was in the air, and does not sink with its setpoint although it is not known to be on the ground.
fn ignores_landing(drone: &Drone, config: &Config) -> bool {
    let resists = match drone.estimates().contact() {
        Contact::Air => drone.estimates().land().has_resisted(config),
        Contact::Perched => true,
        Contact::Unknown | Contact::Standing | Contact::Landed => false,
    };
    drone.mode().landing().is_some_and(|landing| landing.was_in_the_air() && (resists || landing.is_disobeyed()))
}

/// Whether a pilot may still be flying the drone. If the drone has a flight stack that reports, only an order that
/// names the drone takes it back.
fn is_left_to_pilot(drone: &Drone, is_named: bool) -> bool {
    let needs_name = matches!(drone.mode(), Mode::Manual { by_stack } if by_stack || drone.estimates().has_stack());
    drone.failsafe().has(Flag::Overridden) || (needs_name && !is_named)
}

/// Whether the drone is on its way down for a reason that an order cannot overrule.
fn lands_by_itself(mode: Mode) -> bool {
    let Some(landing) = mode.landing().filter(|landing| landing.is_launched()) else { return false };
    !matches!(landing.order(), Order::Land | Order::None(WhyDown::NotFollowing | WhyDown::Perched))
}

fn unfitness(drone: &Drone, config: &Config) -> Option<String> {
    if let Some(level) = drone.charge().level().filter(|&level| level < config.land_below) {
        return Some(format!("has a battery of {level:.2}, less than battery.land_below"));
    }
    if drone.charge().is_silent() && config.land_below > 0.0 {
        return Some("has a battery that has been silent for battery.timeout".into());
    }
    let pose = drone.pose().filter(|_| !drone.is_flown())?;
    let place = drone.estimates().fix().map_or(pose, |fix| fix.median);
    if let Some(obstacle) = config.take_off_blocker(place).filter(|_| drone.estimates().contact().is_supported()) {
        return Some(format!("stands too near {} to take off", config.room.obstacles()[obstacle].name()));
    }
    let z = pose.z;
    let lacks_room = config.lacks_headroom(z);
    lacks_room.then(|| format!("reports z = {z:.2}, which leaves no room to climb: check ground_z and altitude.max"))
}

fn state(drone: &Drone, config: &Config) -> String {
    format!("is {} ({})", drone.phase().name(), drone.describe(config))
}

/// What a drone does now that it has accepted `command`. The reply is an error if the order stands, but cannot be
/// carried out as the operator would expect.
pub(crate) fn reply(command: Command, drone: &Drone, config: &Config) -> Result<String, String> {
    let is_landing = drone.mode().landing().is_some();
    let is_unready = drone.estimates().is_unready();
    match command {
        Command::Release => Ok("belongs to its pilot".into()),
        Command::TakeOff if drone.mode().is_to_fly() => Ok("is in the air".into()),
        Command::TakeOff if is_landing && is_unready => {
            Err("is not ready, and must land because of its battery".into())
        }
        Command::TakeOff if is_landing => Ok("lands, because of its battery".into()),
        Command::TakeOff if is_unready => {
            Err("is not ready, and waits as a spare until its stack says that it is".into())
        }
        Command::TakeOff if drone.is_flown() => Ok("flies on".into()),
        Command::TakeOff => Ok("takes off once it is needed and has room".into()),
        Command::Land => landing_reply(drone, config),
    }
}

fn landing_reply(drone: &Drone, config: &Config) -> Result<String, String> {
    let stands = drone.is_grounded() && drone.estimates().contact().is_on_ground();
    if stands || drone.setpoint().is_none() || drone.mode().landing().is_none() {
        Ok("stays on standby".into())
    } else if drone.link() != Link::Fresh {
        Err(format!("{}, and is landed blind unless it recovers", state(drone, config)))
    } else if drone.estimates().contact() != Contact::Air {
        Ok("lands, unless it proves to stand".into())
    } else if drone.failsafe().has(Flag::Lagging) {
        Ok("lands, if it follows a setpoint that sinks".into())
    } else {
        Ok("lands".into())
    }
}
