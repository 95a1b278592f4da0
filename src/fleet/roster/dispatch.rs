//! The decisions that concern the whole fleet: who is called up, who is relieved, and whose turn it is at a pad.

use super::airspace::Airspace;
use super::drone::Drone;
use super::member::{Charge, Intent, Member};
use super::phase::{Phase, Reason};
use crate::fleet::config::Config;

/// In seconds: how long a drone waits for a pad that a faulty or parked drone blocks, until it lands nearby.
const PATIENCE_FOR_PAD: f64 = 10.0;
/// In seconds: how long a drone that returns keeps assets for others.
const PATIENCE_FOR_HANDOVER: f64 = 30.0;

/// What one drone is to do on this tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Call {
    Continue,
    /// It stays in its phase, for this reason.
    Wait(Reason),
    TakeOff,
    Return(Reason),
}

/// `grounding` is why no drone may take off now.
pub(super) fn dispatch(members: &mut [Member], grounding: Option<Reason>, config: &Config) -> Vec<Call> {
    let drones = members.iter().map(|member| member.drone).collect();
    let mut dispatch = Dispatch { calls: vec![Call::Continue; members.len()], members, drones, config };
    dispatch.give_turns_to_land();
    let is_relief_coming = dispatch.call_up(grounding);
    dispatch.relieve(is_relief_coming);
    dispatch.calls
}

struct Dispatch<'a> {
    members: &'a mut [Member],
    /// The members' drones, with the claims made so far.
    drones: Vec<Drone>,
    calls: Vec<Call>,
    config: &'a Config,
}

impl Dispatch<'_> {
    fn airspace(&self) -> Airspace<'_> {
        Airspace { drones: &self.drones, config: self.config }
    }

    fn claim(&mut self, index: usize, claims: bool) {
        self.members[index].drone.claims_pad = claims;
        self.drones[index] = self.members[index].drone;
    }

    fn count(&self, test: impl Fn(&Member) -> bool) -> usize {
        self.members.iter().filter(|member| test(member)).count()
    }

    /// The drones in a phase, the emptiest first. An unknown battery counts as full.
    fn by_charge(&self, phase: Phase) -> Vec<usize> {
        let mut drones: Vec<usize> = (0..self.drones.len()).rev().filter(|&i| self.drones[i].phase == phase).collect();
        let level = |index: usize| self.drones[index].battery.unwrap_or(1.0);
        drones.sort_by(|&a, &b| level(a).total_cmp(&level(b)));
        drones
    }

    fn give_turns_to_land(&mut self) {
        for index in self.by_charge(Phase::Returning) {
            let member = &mut self.members[index];
            member.drone.hurries = member.charge == Charge::Critical || member.seconds > PATIENCE_FOR_HANDOVER;
            member.drone.pad.at = self.config.arena.clamp(member.drone.pad.at);
            let pad = member.drone.pad.at;
            let blocker = self.airspace().blocking(index, pad);
            self.claim(index, blocker.is_none());
            if let Some(blocker) = blocker {
                self.calls[index] = Call::Wait(Reason::PadTaken(blocker));
            }
            let is_for_long = blocker.is_some_and(|blocker| !self.drones[blocker].claims_pad);
            let blocked = if is_for_long { self.members[index].blocked + self.config.period() } else { 0.0 };
            self.members[index].blocked = blocked;
            if blocked > PATIENCE_FOR_PAD {
                self.members[index].drone.pad.at = self.airspace().free_place_near(index, pad).unwrap_or(pad);
                self.members[index].blocked = 0.0;
            }
        }
    }

    /// Returns whether a spare is on its way up, or will be once there is room.
    fn call_up(&mut self, grounding: Option<Reason>) -> bool {
        let config = self.config;
        let is_fit = |member: &Member| member.intent == Intent::Fly && !member.is_tired();
        let mut working = self.count(|member| member.drone.phase.is_on_hand() && is_fit(member));
        let mut aloft = self.count(|member| member.drone.phase.is_steered());
        let mut is_relief_coming = self.count(|member| member.drone.phase == Phase::TakingOff && is_fit(member)) > 0;
        for index in self.spares_in_turn() {
            let drone = &mut self.members[index].drone;
            if let Some(setpoint) = drone.setpoint {
                drone.pad.at = setpoint.position.xy();
            }
            if let Some(reason) = grounding.or_else(|| self.why_it_waits(index, working)) {
                self.pass_over(index, reason);
                continue;
            }
            is_relief_coming = true;
            if aloft > config.max_aloft {
                self.pass_over(index, Reason::EnoughAloft);
                continue;
            }
            working += 1;
            aloft += 1;
            self.calls[index] = self.clear_for_takeoff(index);
        }
        is_relief_coming
    }

    /// The fullest first, but one that the others are already making room for keeps its turn.
    fn spares_in_turn(&self) -> Vec<usize> {
        let mut spares = self.by_charge(Phase::Spare);
        spares.reverse();
        spares.sort_by_key(|&index| !self.drones[index].claims_pad);
        spares
    }

    /// For a spare, while `working` fit drones are on hand or called up.
    fn why_it_waits(&self, index: usize, working: usize) -> Option<Reason> {
        let member = &self.members[index];
        if !member.is_charged(self.config) {
            Some(Reason::Charging)
        } else if working >= self.config.max_aloft {
            Some(Reason::EnoughAloft)
        } else if let Some(blocker) = self.lasting_blocker(index) {
            Some(Reason::PadTaken(blocker))
        } else if !member.parking.is_settled() {
            Some(Reason::NoPoses)
        } else {
            None
        }
    }

    fn pass_over(&mut self, index: usize, reason: Reason) {
        if reason == Reason::EnoughAloft && self.members[index].charge == Charge::Fresh {
            self.members[index].charge = Charge::Waiting;
        }
        self.claim(index, false);
        self.calls[index] = Call::Wait(reason);
    }

    /// A faulty or released drone over a spare's pad.
    fn lasting_blocker(&self, index: usize) -> Option<usize> {
        self.airspace().over(index).filter(|&other| !self.drones[other].phase.is_steered())
    }

    fn clear_for_takeoff(&mut self, index: usize) -> Call {
        if self.drones[index].setpoint.is_none() {
            return Call::TakeOff;
        }
        let earlier = self.airspace().claiming_near(index, self.members[index].drone.pad.at);
        self.claim(index, earlier.is_none());
        match earlier.or_else(|| self.airspace().over(index)) {
            Some(other) => Call::Wait(Reason::PadTaken(other)),
            None => Call::TakeOff,
        }
    }

    fn relieve(&mut self, is_relief_coming: bool) {
        let mut flying = self.by_charge(Phase::Flying);
        flying.sort_by_key(|&index| (self.members[index].intent == Intent::Fly, !self.members[index].is_tired()));
        let mut count = flying.len();
        for index in flying {
            let member = &self.members[index];
            let is_surplus = count > self.config.max_aloft;
            let call = match member.charge {
                _ if member.intent != Intent::Fly => Call::Return(Reason::ToldToLand),
                Charge::Low if is_relief_coming && !is_surplus => Call::Wait(Reason::AwaitsRelief),
                Charge::Low | Charge::Critical => Call::Return(Reason::LowBattery),
                Charge::Fresh | Charge::Waiting if is_surplus => Call::Return(Reason::EnoughAloft),
                Charge::Fresh | Charge::Waiting => Call::Wait(Reason::Needed),
            };
            if matches!(call, Call::Return(_)) {
                count -= 1;
            }
            self.calls[index] = call;
        }
    }
}
