//! What the operator asks for. A command only sets an intent, so it can be repeated without harm.

use super::member::{Charge, Intent, Member};
use super::phase::Phase;
use crate::fleet::config::Config;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Command {
    TakeOff,
    Land,
    Release,
}

/// What the drone does now, or why it does not.
pub(super) fn obey(member: &mut Member, command: Command, held: bool, config: &Config) -> Result<&'static str, String> {
    let drone = member.drone;
    let state = || format!("is {} ({})", drone.phase.name(), drone.reason.describe(config));
    match command {
        Command::TakeOff if drone.phase == Phase::Absent || drone.phase.is_faulty() => Err(state()),
        Command::TakeOff if drone.phase.is_on_hand() && member.intent == Intent::Fly => Ok("is in the air"),
        Command::TakeOff if drone.phase.is_steered() && member.intent == Intent::Fly => Err(state()),
        Command::TakeOff if held => Err("cannot take off while the fleet is on hold".into()),
        Command::TakeOff => take_off(member, config),
        Command::Land if member.intent == Intent::Pilot => Err("belongs to its pilot: ~/takeoff takes it back".into()),
        Command::Land => {
            member.intent = Intent::Stay;
            member.is_just_told = true;
            match drone.phase {
                Phase::Standby if member.may_hover(config) => Ok("sinks to the ground where it is"),
                _ if !member.is_launched => Ok("stays on standby"),
                Phase::Stuck if member.has_ground_pose(config) => Ok("stays down"),
                Phase::Silent | Phase::Stuck | Phase::Refused => Err(format!("{}, and lands only after that", state())),
                _ if held => Ok("lands once the hold ends"),
                _ => Ok("lands"),
            }
        }
        Command::Release if !config.use_drone_poses => Err("cannot be kept clear of without use_drone_poses".into()),
        Command::Release => {
            member.intent = Intent::Pilot;
            Ok("belongs to its pilot")
        }
    }
}

fn take_off(member: &mut Member, config: &Config) -> Result<&'static str, String> {
    let drone = member.drone;
    if let Some(level) = drone.battery.filter(|&level| level < config.land_below) {
        // A pilot's drone is taken back all the same, and landed.
        if !(drone.phase == Phase::Released && member.is_launched) {
            return Err(format!("has a battery of {level:.2}, less than battery.land_below"));
        }
    }
    let ground = member.parking.ground().filter(|_| !member.is_launched);
    if let Some(z) = ground.filter(|&z| !config.is_low(z) && z + config.min_altitude / 2.0 > config.ceiling()) {
        return Err(format!("reports z = {z:.2}, which leaves no room to climb: check ground_z and altitude.max"));
    }
    member.charge = Charge::Fresh;
    member.is_just_told = true;
    member.intent = Intent::Fly;
    Ok(if member.is_launched { "flies on" } else { "takes off once it is needed and has room" })
}
