//! Decides, for the whole fleet, which spares take off and which drones are no longer needed.
//!
//! The result is a [`Duty`] for each drone. It is only advice: the supervisor changes the drone's mode.

use multicover_solve::geometry::{Segment, distance};

use crate::config::Config;
use crate::drone::Drone;
use crate::estimation::{Contact, Link};
use crate::failsafe::Flag;
use crate::supervisor::{Mode, Task};
use crate::tracking::StackContact;

/// In seconds: how long a spare waits for a working drone to clear its pad. The spare is then passed over for as long
/// again, so that another spare gets a turn.
const PATIENCE: f64 = 10.0;
/// A drone whose setpoint is at rest, and is the separation away from a pad, may itself be as near to that pad as this
/// share of the separation. Otherwise an ordinary position error could block the pad for good.
const RESTING_CLEARANCE: f64 = 0.8;
/// In metres: a spare takes off only if it is within this horizontal distance of its setpoint.
const ON_ITS_SETPOINT: f64 = 0.1;
/// In seconds: how long a drone with a low battery waits for someone to make a spare ready.
const ARMING_TIME: f64 = 20.0;

/// Why a spare does not take off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wait {
    OnHold,
    /// Some drones have not reported yet, and may be about to.
    ForOthers,
    /// Its flight stack is not ready. `is_needed` is true if nothing else keeps it on the ground.
    NotReady {
        is_needed: bool,
    },
    Charging,
    /// It is being moved, or it is not known yet whether it stands.
    Unsettled,
    /// It stands so high that it cannot climb without passing `altitude.max`.
    NoHeadroom,
    /// The box with this index is over it, or too near beside it.
    Obstructed(usize),
    EnoughAloft,
    /// The drone with this index is over its pad, and will not make way.
    Blocked(usize),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Duty {
    /// The drone should carry on with what it does.
    #[default]
    None,
    /// The spare should take off now, or fly on if it hovers.
    TakeOff,
    Wait(Wait),
    /// The spare is needed, and has claimed the room over its pad. The drone `blocker` has been making way for
    /// `seconds`.
    Called {
        blocker: usize,
        seconds: f64,
    },
    /// The drone `blocker` did not clear this spare's pad in time. The spare is tried again after `seconds_left`.
    PassedOver {
        blocker: usize,
        seconds_left: f64,
    },
    /// The drone covers robots, but `max_aloft` drones would be at work without it.
    Surplus,
    /// The drone waits to be relieved, but no spare can come.
    Unrelieved,
}

impl Duty {
    /// Whether the other drones must keep the separation from this spare's pad.
    pub fn claims_pad(self) -> bool {
        matches!(self, Self::Called { .. })
    }
}

pub(crate) struct Dispatch {
    /// The duty of each drone.
    pub duties: Vec<Duty>,
    /// Whether a drone that got stuck could be replaced, by a working drone or by a spare.
    pub has_replacement: bool,
}

/// Decides each drone's duty for this tick. If `take_off_ban` is given, no drone may take off, for that reason.
pub(crate) fn dispatch(drones: &[Drone], take_off_ban: Option<Wait>, config: &Config) -> Dispatch {
    let mut dispatcher = Dispatcher { drones, duties: vec![Duty::None; drones.len()], config };
    dispatcher.resume_hovering_spares();
    let is_spare_coming = dispatcher.call_up_spares(take_off_ban);
    if take_off_ban != Some(Wait::OnHold) {
        dispatcher.relieve(is_spare_coming);
    }
    let has_reserve = dispatcher.duties.contains(&Duty::Wait(Wait::EnoughAloft));
    let any_follows = drones.iter().any(|drone| drone.may_move_sideways() && !drone.is_lagging());
    Dispatch { duties: dispatcher.duties, has_replacement: has_reserve || any_follows }
}

struct Dispatcher<'a> {
    drones: &'a [Drone],
    duties: Vec<Duty>,
    config: &'a Config,
}

fn is_spare(drone: &Drone) -> bool {
    matches!(drone.mode(), Mode::Spare(_)) && drone.link() == Link::Fresh
}

fn can_fly_on(drone: &Drone) -> bool {
    let stack_objects = drone.estimates().is_unready() || drone.estimates().stack().contact == StackContact::OnGround;
    drone.estimates().contact() == Contact::Air && !stack_objects
}

/// Whether the drone covers robots or climbs to do so, and does not wait to be relieved.
fn is_at_work(drone: &Drone) -> bool {
    drone.task().is_on_hand() && !matches!(drone.mode(), Mode::AwaitingRelief(_))
}

/// Whether the drone is in flight, and is at work or on its way down. A drone that does not sink when it is pressed is
/// left out, because it may stay where it is for good, and no spare should wait for it.
fn is_aloft(drone: &Drone) -> bool {
    drone.task().is_steered() && drone.mode().is_launched() && drone.estimates().contact() != Contact::Perched
}

/// Whether the spare stands where its setpoint is, so that it would climb straight up.
fn is_settled(drone: &Drone) -> bool {
    let estimates = drone.estimates();
    let Some(fix) = estimates.fix() else { return drone.setpoint().is_none() };
    let stands = estimates.contact().is_supported();
    let is_moved = fix.motion.is_travelling() || drone.failsafe().has(Flag::Moved);
    stands && !is_moved && estimates.unexplained_error().xy().norm() <= ON_ITS_SETPOINT
}

impl Dispatcher<'_> {
    fn count(&self, is_counted: impl Fn(&Drone) -> bool) -> usize {
        self.drones.iter().filter(|drone| is_counted(drone)).count()
    }

    /// The indices of the drones that `is_wanted` selects, with the fullest battery first. A battery that has never
    /// reported counts as full.
    fn fullest_first(&self, is_wanted: impl Fn(&Drone) -> bool) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..self.drones.len()).filter(|&index| is_wanted(&self.drones[index])).collect();
        let level = |index: usize| self.drones[index].charge().level().unwrap_or(1.0);
        indices.sort_by(|&a, &b| level(b).total_cmp(&level(a)));
        indices
    }

    /// A spare that is in the air already flies on, whether it is needed or not. If it is low, it first waits until no
    /// drone is over it.
    fn resume_hovering_spares(&mut self) {
        for (index, drone) in self.drones.iter().enumerate().filter(|(_, it)| is_spare(it) && can_fly_on(it)) {
            let is_low = drone.location().is_some_and(|at| self.config.is_low(at.z));
            let blocker = is_low.then(|| self.drone_over(index)).flatten();
            self.duties[index] = blocker.map_or(Duty::TakeOff, |other| Duty::Wait(Wait::Blocked(other)));
        }
    }

    /// Calls up spares until `max_aloft` drones are at work. Returns whether a spare is on its way up, or will be once
    /// there is room for it.
    fn call_up_spares(&mut self, take_off_ban: Option<Wait>) -> bool {
        let mut spares = self.fullest_first(|drone| is_spare(drone) && !can_fly_on(drone));
        spares.sort_by_key(|&index| {
            (self.drones[index].estimates().is_unready(), !self.drones[index].duty().claims_pad())
        });
        let resuming = self.duties.iter().filter(|&&duty| duty == Duty::TakeOff).count();
        let mut at_work = self.count(is_at_work) + resuming;
        let mut aloft = self.count(is_aloft) + resuming;
        let mut is_spare_coming = self.count(|drone| drone.task() == Task::Climb) > 0;
        for index in spares {
            if let Some(duty) = take_off_ban.map(Duty::Wait).or_else(|| self.reason_to_wait(index, at_work)) {
                self.duties[index] = duty;
                continue;
            }
            is_spare_coming = true;
            // Drones are relieved one at a time, so at most one more than `max_aloft` is in the air.
            if aloft > self.config.max_aloft {
                self.duties[index] = Duty::Wait(Wait::EnoughAloft);
                continue;
            }
            at_work += 1;
            aloft += 1;
            self.duties[index] = self.clear_for_take_off(index);
        }
        is_spare_coming
    }

    /// The duty of a spare that cannot or need not take off while `at_work` drones are at work or called up.
    fn reason_to_wait(&self, index: usize, at_work: usize) -> Option<Duty> {
        let drone = &self.drones[index];
        let is_charged = drone.is_charged(self.config);
        let is_needed = at_work < self.config.max_aloft;
        let wait = if drone.estimates().is_unready() {
            Wait::NotReady { is_needed: is_needed && is_charged }
        } else if !is_charged {
            Wait::Charging
        } else if !is_settled(drone) {
            Wait::Unsettled
        } else if drone.pose().is_some_and(|pose| self.config.lacks_headroom(pose.z)) {
            Wait::NoHeadroom
        } else if let Some(obstacle) = drone.pose().and_then(|pose| self.config.take_off_blocker(pose)) {
            Wait::Obstructed(obstacle)
        } else if !is_needed {
            Wait::EnoughAloft
        } else {
            return self.lasting_block(index);
        };
        Some(Duty::Wait(wait))
    }

    /// The duty of a spare under a drone that is not steered, or that has lately failed to make way.
    fn lasting_block(&self, index: usize) -> Option<Duty> {
        let blocker = self.drone_over(index)?;
        match self.drones[index].duty() {
            Duty::PassedOver { seconds_left, .. } if seconds_left > 0.0 => {
                Some(Duty::PassedOver { blocker, seconds_left: seconds_left - self.config.period() })
            }
            _ if !self.drones[blocker].task().is_steered() => Some(Duty::Wait(Wait::Blocked(blocker))),
            _ => None,
        }
    }

    /// The duty of a spare that is needed. It claims no room that another drone has claimed, or needs for a landing.
    fn clear_for_take_off(&self, index: usize) -> Duty {
        if let Some(claimant) = self.claimant_near(index) {
            return Duty::Wait(Wait::Blocked(claimant));
        }
        let Some(blocker) = self.drone_over(index) else { return Duty::TakeOff };
        let seconds = if let Duty::Called { seconds, .. } = self.drones[index].duty() { seconds } else { 0.0 };
        match self.drones[blocker].task() {
            Task::Climb => Duty::Called { blocker, seconds },
            Task::Cover if seconds < PATIENCE => Duty::Called { blocker, seconds: seconds + self.config.period() },
            Task::Cover => Duty::PassedOver { blocker, seconds_left: PATIENCE },
            _ => Duty::Wait(Wait::Blocked(blocker)),
        }
    }

    /// Another drone that has claimed a place within the separation of the spare `index`, to land or to take off.
    fn claimant_near(&self, index: usize) -> Option<usize> {
        let here = self.drones[index].setpoint()?.position.xy();
        let claim = |other: usize| match self.duties[other] {
            Duty::TakeOff | Duty::Called { .. } => self.drones[other].setpoint().map(|it| it.position.xy()),
            _ => self.drones[other].landing_claim(),
        };
        let is_near = |other: usize| claim(other).is_some_and(|at| distance(at, here) < self.config.separation);
        (0..self.drones.len()).find(|&other| other != index && is_near(other))
    }

    /// Another drone that keeps the spare `index` from climbing where it is. A drone that will not make way comes
    /// first.
    fn drone_over(&self, index: usize) -> Option<usize> {
        let is_over =
            |&other: &usize| other != index && is_in_the_way(&self.drones[other], &self.drones[index], self.config);
        (0..self.drones.len()).filter(is_over).min_by_key(|&other| self.drones[other].task().is_steered())
    }

    /// Marks the drones that `max_aloft` leaves over, starting with those that wait to be relieved. Also marks the
    /// drones that wait in vain.
    fn relieve(&mut self, is_spare_coming: bool) {
        let mut covering = self.fullest_first(|drone| drone.task() == Task::Cover);
        covering.reverse();
        // A drone that was marked stays marked, even if noise changes the order of the batteries.
        covering.sort_by_key(|&index| (is_at_work(&self.drones[index]), self.drones[index].duty() != Duty::Surplus));
        let surplus = covering.len().saturating_sub(self.config.max_aloft);
        let may_be_armed = self.duties.contains(&Duty::Wait(Wait::NotReady { is_needed: true }));
        for (rank, index) in covering.into_iter().enumerate() {
            if rank < surplus {
                self.duties[index] = Duty::Surplus;
            } else if let Mode::AwaitingRelief(urgency) = self.drones[index].mode() {
                let has_hope = is_spare_coming || (may_be_armed && urgency.seconds() < ARMING_TIME);
                self.duties[index] = if has_hope { Duty::None } else { Duty::Unrelieved };
            }
        }
    }
}

/// Whether `other` is in the air, and it or the path along which its setpoint would brake is too near to `spare`.
fn is_in_the_way(other: &Drone, spare: &Drone, config: &Config) -> bool {
    let Some((setpoint, here)) = other.setpoint_in_air().zip(spare.setpoint()) else { return false };
    if stands_beside(other, spare, config) {
        return false;
    }
    let here = here.position.xy();
    let braking_end = setpoint.stop(config).xy() + setpoint.velocity.xy() * config.period();
    let braking = Segment { start: setpoint.position.xy(), end: braking_end };
    let share = if setpoint.is_at_rest() { RESTING_CLEARANCE } else { 1.0 };
    let is_near = other.believed_position().is_some_and(|at| distance(at, here) < share * config.separation);
    is_near || distance(braking.nearest(here), here) < config.separation
}

/// Whether `other` waits, and is hardly higher than `spare`. The two then probably stand on the same bench.
fn stands_beside(other: &Drone, spare: &Drone, config: &Config) -> bool {
    let is_parked = matches!(other.mode(), Mode::Standby(_) | Mode::Spare(_));
    let heights = other.location().zip(spare.location());
    let is_level = heights.is_some_and(|(theirs, ours)| theirs.z < ours.z + config.low_height());
    is_parked && is_level && other.estimates().contact() != Contact::Air
}
