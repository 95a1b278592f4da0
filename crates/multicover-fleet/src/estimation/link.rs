//! Judges whether a drone's poses arrive, and whether they can be true.

use multicover_solve::geometry::distance;

use super::estimates::Estimates;
use super::land_detector::{Contact, LEVEL};
use crate::config::{Config, Position};
use crate::tracking::Fix;

/// Two drones cannot be nearer to each other than this many metres, or than [`SAME_SPOT_SHARE`] of the separation.
const SAME_SPOT_METRES: f64 = 0.05;
const SAME_SPOT_SHARE: f64 = 0.1;
/// A pose is far outside the arena or the altitude limits if it is beyond them by more than this many metres, and also
/// by more than [`FAR_SEPARATIONS`] times the separation.
const FAR_METRES: f64 = 2.0;
const FAR_SEPARATIONS: f64 = 3.0;
/// A pose counts as being at a setpoint if it is within this share of the separation.
const AT_SETPOINT: f64 = 0.5;

/// Whether the node can steer a drone by its poses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Link {
    /// The drone has never sent several poses that agree.
    #[default]
    Absent,
    Fresh,
    /// The drone's poses have stopped, or its tracker repeats an old pose.
    Silent,
    Refused(Implausibility),
}

/// Why a pose cannot be true. A number is the index of another drone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Implausibility {
    SameSpot(usize),
    Swapped(usize),
    FarOutside,
}

/// The link of the drone `index`, from the estimates of all drones. `lift_offs` holds, for each drone, the place where
/// it last took off.
pub(crate) fn judge_link(index: usize, all: &[&Estimates], lift_offs: &[Option<Position>], config: &Config) -> Link {
    let own = all[index];
    let Some(fix) = own.recent_fix() else {
        return if own.link() == Link::Absent { Link::Absent } else { Link::Silent };
    };
    if has_frozen_in_the_air(own, fix, config) {
        return Link::Silent;
    }
    let mut others = all.iter().enumerate().filter(|&(other, _)| other != index);
    if let Some((other, _)) = others.clone().find(|(_, theirs)| have_traded_places(own, theirs, config)) {
        return Link::Refused(Implausibility::Swapped(other));
    }
    if has_moved_there(own, config) {
        return Link::Fresh;
    }
    if is_far_outside(fix.median, config) {
        return Link::Refused(Implausibility::FarOutside);
    }
    let clash = others.find_map(|(other, theirs)| {
        if is_at_same_spot(own, fix.median, theirs, lift_offs[other], config) {
            Some(Implausibility::SameSpot(other))
        } else {
            (has_taken_place_of(own, theirs, config) && is_away(theirs, config))
                .then_some(Implausibility::Swapped(other))
        }
    });
    clash.map_or(Link::Fresh, Link::Refused)
}

/// A drone that stands can repeat its pose exactly, for example if the poses are rounded to millimetres. So repeated
/// poses count as a fault only well above the ground.
fn has_frozen_in_the_air(own: &Estimates, fix: &Fix, config: &Config) -> bool {
    let is_high = !config.is_low(fix.position.z) && fix.position.z > own.ground() + LEVEL;
    fix.is_frozen && is_high && own.contact() == Contact::Air
}

/// Whether the drone has flown or been carried to its pose, with believed poses all the way. Such a pose is true,
/// however unlikely the place is.
fn has_moved_there(own: &Estimates, config: &Config) -> bool {
    let is_under_way = own.contact() == Contact::Air || is_away(own, config);
    own.link() == Link::Fresh && !own.has_just_leapt() && is_under_way
}

fn is_far_outside(pose: Position, config: &Config) -> bool {
    let z = pose.z.clamp(config.room.floor_z().min(config.ground_z), config.ceiling());
    let inside = config.arena.clamp(pose.xy()).coords.push(z);
    (pose.coords - inside).norm() > FAR_METRES.max(FAR_SEPARATIONS * config.separation)
}

/// Whether two positions are within `metres` of each other. Height estimates drift, so a difference in height counts
/// only if one position is clearly above the other.
fn is_within(a: Position, b: Position, metres: f64, config: &Config) -> bool {
    distance(a.xy(), b.xy()) < metres && (a.z - b.z).abs() < metres.max(config.low_height())
}

/// Whether `pose` is where another drone is. For a drone that has not joined yet, the place where a flying drone took
/// off counts too, because two drones that each measure from their own origin both start at the same coordinates.
fn is_at_same_spot(
    own: &Estimates,
    pose: Position,
    theirs: &Estimates,
    their_lift_off: Option<Position>,
    config: &Config,
) -> bool {
    let spot = SAME_SPOT_METRES.max(SAME_SPOT_SHARE * config.separation);
    let is_here = |place: Position| is_within(place, pose, spot, config);
    let is_new = own.setpoint().is_none();
    let began_here = is_new && theirs.contact() == Contact::Air && their_lift_off.is_some_and(is_here);
    began_here || theirs.recent_fix().is_some_and(|fix| is_here(fix.position))
}

fn is_at_setpoint_of(own: &Estimates, theirs: &Estimates, config: &Config) -> bool {
    let both = own.recent_fix().zip(theirs.setpoint());
    both.is_some_and(|(fix, it)| is_within(fix.median, it.position, AT_SETPOINT * config.separation, config))
}

/// Whether a drone reports another drone's setpoint, and not its own. People do put standing drones on each other's
/// pads, so this counts only if one of the two may be flying.
fn has_taken_place_of(own: &Estimates, theirs: &Estimates, config: &Config) -> bool {
    let may_fly = |drone: &Estimates| match drone.contact() {
        Contact::Air => true,
        Contact::Unknown => drone.setpoint().is_some_and(|setpoint| !config.is_low(setpoint.position.z)),
        Contact::Standing | Contact::Landed | Contact::Perched => false,
    };
    is_at_setpoint_of(own, theirs, config) && !is_at_setpoint_of(own, own, config) && (may_fly(own) || may_fly(theirs))
}

/// Whether a drone is not where it should be: its pose is refused, or is far from its setpoint.
fn is_away(drone: &Estimates, config: &Config) -> bool {
    matches!(drone.link(), Link::Refused(_)) || drone.is_beyond_limit(config)
}

/// Whether each of two drones reports the other's setpoint, and not its own. This check finds a swap of two neighbours
/// even if each stays within the tracking-error limit of its own setpoint.
fn have_traded_places(own: &Estimates, theirs: &Estimates, config: &Config) -> bool {
    has_taken_place_of(own, theirs, config) && has_taken_place_of(theirs, own, config)
}
