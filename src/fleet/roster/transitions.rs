//! Every change of a drone's phase. docs/flight.md draws them.

use super::airspace::Airspace;
use super::dispatch::Call;
use super::drone::{Following, Pad};
use super::leash::{Leash, is_beyond};
use super::member::{Charge, Intent, Member};
use super::parking::Parking;
use super::phase::{Phase, Reason};
use crate::fleet::config::{Config, Position};
use crate::fleet::setpoint::Setpoint;
use crate::geometry::distance;

// In multiples of altitude.min below the top of a take-off: where a drone is up at once, and after `max_lag`.
const UP: f64 = 0.1;
const NEARLY_UP: f64 = 0.5;
/// In multiples of max_lag: how long a setpoint waits until its drone is stuck.
const STUCK_AFTER: f64 = 3.0;
// In metres: how near to its pad a drone must be to descend, and how near to the ground to have landed.
const OVER_PAD: f64 = 0.1;
const DOWN: f64 = 0.02;
/// The same for its setpoint, in metres and in metres a second.
const SETPOINT_OVER_PAD: f64 = 5e-4;

/// One drone's turn.
pub(super) struct Transition<'a> {
    pub index: usize,
    pub member: &'a mut Member,
    pub call: Call,
    pub airspace: Airspace<'a>,
    /// Whether any drone follows its setpoints. If none does, as before arming, there is none to take over.
    pub any_follows: bool,
    pub config: &'a Config,
}

/// Why a setpoint starts anew from its drone's pose.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Start {
    Joined(Position),
    /// With the distance from the former setpoint.
    Strayed(Position, f64),
}

/// How a drone is found when it joins.
enum Found {
    WithPilot,
    /// It was flown, and someone has put it down. It must not leap up when it is armed again.
    PutDown,
    /// It was flown, and carries on.
    InFlight,
    /// It is new, in the air, and meant to fly, as after a restart of the node.
    Hovering,
    Waiting,
}

impl Transition<'_> {
    pub fn run(mut self) -> Option<Start> {
        let phase = self.member.drone.phase;
        if !self.config.use_drone_poses {
            if phase == Phase::Absent {
                self.park(Reason::AwaitsTakeoff);
            }
            self.proceed();
            return None;
        }
        let Some(fix) = self.member.fix else {
            if !matches!(phase, Phase::Absent | Phase::Silent) {
                self.enter(Phase::Silent, Reason::NoPoses);
            }
            return None;
        };
        let must_join =
            matches!(phase, Phase::Absent | Phase::Silent | Phase::Refused) || self.member.leash.is_broken();
        if self.needs_check(must_join)
            && let Some(implausibility) = self.airspace.implausibility(self.index, fix.median)
        {
            self.enter(Phase::Refused, Reason::Implausible(implausibility));
            return None;
        }
        if must_join {
            return self.join(fix.median);
        }
        self.proceed();
        None
    }

    /// A pose is checked before the node begins to steer by it. A drone that merely carries on needs no check.
    fn needs_check(&self, must_join: bool) -> bool {
        match self.member.drone.phase {
            Phase::Standby | Phase::Spare | Phase::Refused => true,
            Phase::Released => self.member.intent != Intent::Pilot,
            _ => must_join && !(self.member.is_launched && self.can_resume()),
        }
    }

    fn enter(&mut self, phase: Phase, reason: Reason) {
        let member = &mut *self.member;
        if phase != member.drone.phase {
            member.seconds = 0.0;
            member.blocked = 0.0;
            member.drone.hurries = false;
            member.drone.claims_pad = phase == Phase::Landing;
        }
        if phase.is_steered() || phase == Phase::Released {
            member.drone.is_grounded = false;
        }
        member.drone.phase = phase;
        member.drone.reason = reason;
    }

    /// Whether it is in the air, and near enough to its setpoint to carry on from that.
    fn can_resume(&self) -> bool {
        let drone = &self.member.drone;
        drone.setpoint_in_air().is_some() && !is_beyond(drone, self.config)
    }

    /// After its first poses, a silence, a refusal, or a flight of its own.
    fn join(&mut self, pose: Position) -> Option<Start> {
        let start = self.start_at(pose);
        self.member.reset_following();
        match self.found_at(pose) {
            Found::WithPilot => self.park(Reason::ToldToRelease),
            Found::PutDown => {
                self.member.intent = Intent::Stay;
                self.park(Reason::FoundOnGround);
                return start.or(Some(Start::Joined(pose)));
            }
            Found::InFlight => self.enter(Phase::TakingOff, Reason::Needed),
            Found::Hovering => self.take_over_in_the_air(pose),
            Found::Waiting => {
                self.park(Reason::AwaitsTakeoff);
                self.member.drone.is_grounded = self.config.is_low(pose.z);
            }
        }
        start
    }

    /// `None` if it keeps its setpoint.
    fn start_at(&self, pose: Position) -> Option<Start> {
        if self.can_resume() {
            return None;
        }
        match self.member.drone.setpoint_in_air() {
            Some(setpoint) => Some(Start::Strayed(pose, (setpoint.position - pose).norm())),
            None => Some(Start::Joined(pose)),
        }
    }

    fn found_at(&self, pose: Position) -> Found {
        let member = &*self.member;
        let is_on_ground = member.is_on_ground(pose.z, self.config);
        let was_flown = member.is_launched && member.drone.setpoint_in_air().is_some();
        let is_new = member.drone.setpoint.is_none();
        if member.intent == Intent::Pilot {
            Found::WithPilot
        } else if was_flown && is_on_ground && !self.config.autostart {
            Found::PutDown
        } else if was_flown && (self.can_resume() || !is_on_ground) {
            Found::InFlight
        } else if is_new && !is_on_ground && member.intent == Intent::Fly {
            Found::Hovering
        } else {
            Found::Waiting
        }
    }

    /// Its pad is the ground below it.
    fn take_over_in_the_air(&mut self, pose: Position) {
        let ground = self.config.ground_z;
        self.launch(Pad { at: pose.xy(), ground, start: ground, top: None });
    }

    fn launch(&mut self, pad: Pad) {
        self.member.drone.pad = pad;
        self.member.has_pad = true;
        self.member.is_launched = true;
        self.member.leash = Leash::default();
        self.enter(Phase::TakingOff, Reason::Needed);
    }

    /// It climbs from where it stands, whatever z that has.
    fn take_off(&mut self) {
        let config = self.config;
        let Some(setpoint) = self.member.drone.setpoint else {
            // It reports no poses, and starts on its first target.
            return self.enter(Phase::TakingOff, Reason::Needed);
        };
        let start = setpoint.position.z;
        let ground = self.member.parking.ground().unwrap_or(start).min(start);
        let top = (!config.is_low(start)).then_some(start + config.min_altitude);
        self.launch(Pad { at: setpoint.position.xy(), ground, start, top });
    }

    /// Into the phase that the operator's intent calls for.
    fn park(&mut self, reason: Reason) {
        let member = &mut *self.member;
        if !member.drone.phase.is_parked() {
            member.parking = Parking::default();
            member.reset_following();
        }
        // Without `battery.ready_above`, nothing would end its rest.
        let rests_for_good = member.is_tired() && self.config.ready_above == 0.0;
        match member.intent {
            Intent::Pilot => return self.enter(Phase::Released, Reason::ToldToRelease),
            Intent::Fly if rests_for_good => {
                member.intent = Intent::Stay;
                self.enter(Phase::Standby, Reason::LowBattery);
            }
            Intent::Fly => self.enter(Phase::Spare, Reason::AwaitsTurn),
            Intent::Stay => self.enter(Phase::Standby, reason),
        }
        self.member.is_launched = false;
    }

    fn proceed(&mut self) {
        if let Call::Wait(reason) = self.call {
            self.member.drone.reason = reason;
        }
        let is_piloted = self.member.intent == Intent::Pilot;
        match self.member.drone.phase {
            Phase::Absent | Phase::Silent | Phase::Refused => {}
            Phase::Released if is_piloted => {}
            _ if is_piloted => self.park(Reason::ToldToRelease),
            phase if phase.is_parked() => self.proceed_parked(),
            _ => self.proceed_in_flight(),
        }
        self.member.is_just_told = false;
    }

    fn proceed_parked(&mut self) {
        let member = &*self.member;
        match member.drone.phase {
            Phase::Released if member.is_launched && !member.has_ground_pose(self.config) => self.take_back(),
            Phase::Released => self.park(Reason::AwaitsTakeoff),
            Phase::Standby if member.intent == Intent::Fly => self.park(Reason::AwaitsTakeoff),
            Phase::Standby if member.is_just_told && member.may_hover(self.config) => self.sink(),
            Phase::Spare if member.intent == Intent::Stay => self.park(Reason::AwaitsTakeoff),
            Phase::Spare if self.call == Call::TakeOff => self.take_off(),
            _ => {}
        }
    }

    /// For a drone that is steered or stuck.
    fn proceed_in_flight(&mut self) {
        let Member { drone, intent, leash, .. } = *self.member;
        let is_stuck = leash.delay > STUCK_AFTER * self.config.max_lag;
        let is_on_ground = self.member.has_ground_pose(self.config);
        let must_land = intent == Intent::Stay || self.member.is_tired();
        match drone.phase {
            // Without poses, it has no setpoint until its first target.
            Phase::TakingOff if drone.setpoint.is_none() && must_land => self.park(Reason::AwaitsTakeoff),
            Phase::TakingOff | Phase::Stuck if must_land && is_on_ground => {
                self.enter(Phase::Landing, self.why_it_lands())
            }
            Phase::TakingOff if self.is_up() => self.finish_takeoff(),
            Phase::Landing if self.is_down() => self.touch_down(),
            Phase::Stuck if !is_stuck => self.enter(Phase::TakingOff, Reason::Needed),
            Phase::Stuck => {}
            _ if is_stuck && (self.any_follows || self.has_spares()) => self.enter(Phase::Stuck, Reason::NotFollowing),
            Phase::TakingOff => {}

            Phase::Flying | Phase::Returning if is_on_ground => self.enter(Phase::TakingOff, Reason::Needed),
            Phase::Flying => {
                if let Call::Return(reason) = self.call {
                    self.enter(Phase::Returning, reason);
                }
            }
            Phase::Returning | Phase::Landing if intent == Intent::Fly && self.member.is_just_told => {
                self.enter(Phase::TakingOff, Reason::Needed)
            }
            Phase::Returning if self.is_over_pad() => self.enter(Phase::Landing, self.why_it_lands()),
            Phase::Returning if self.call == Call::Continue => self.enter(Phase::Returning, self.why_it_lands()),
            _ => {}
        }
    }

    /// From standby, as after a restart of the node. If it stands on high ground after all, it soon stops following.
    fn sink(&mut self) {
        let Some(Setpoint { position, .. }) = self.member.drone.setpoint else { return };
        let seen = self.member.parking.ground().filter(|&ground| ground < position.z - self.config.min_altitude / 2.0);
        self.launch(Pad {
            at: position.xy(),
            ground: seen.unwrap_or(self.config.ground_z),
            start: position.z,
            top: None,
        });
        self.enter(Phase::Landing, Reason::ToldToLand);
    }

    /// From its pilot, in the air. It keeps the pad that it took off from.
    fn take_back(&mut self) {
        self.launch(self.member.drone.pad);
    }

    fn finish_takeoff(&mut self) {
        if let Some(setpoint) = self.member.drone.setpoint.filter(|_| !self.member.has_pad) {
            self.take_over_in_the_air(setpoint.position);
        }
        self.member.drone.pad.top = None;
        self.enter(Phase::Flying, Reason::Needed);
    }

    fn touch_down(&mut self) {
        if self.member.charge == Charge::Fresh {
            self.member.charge = Charge::Waiting;
        }
        self.park(Reason::Landed);
    }

    fn has_spares(&self) -> bool {
        self.airspace.drones.iter().any(|drone| drone.phase == Phase::Spare && drone.reason == Reason::EnoughAloft)
    }

    fn why_it_lands(&self) -> Reason {
        match self.member.intent {
            Intent::Stay => Reason::ToldToLand,
            _ if self.member.is_tired() => Reason::LowBattery,
            _ => Reason::EnoughAloft,
        }
    }

    /// One that hovers a little low is given time, and then counts as up all the same.
    fn is_up(&self) -> bool {
        let allowed = if self.member.leash.delay > self.config.max_lag { NEARLY_UP } else { UP };
        self.member.is_sent_up(self.config) && self.member.shortfall(self.config) <= allowed
    }

    /// A drone whose setpoint has come to rest is as near as it will get.
    fn is_over_pad(&self) -> bool {
        let drone = &self.member.drone;
        let Some(setpoint) = drone.setpoint.filter(|_| drone.claims_pad) else { return false };
        let offset = distance(setpoint.position.xy(), drone.pad.at);
        let is_there = offset.max(setpoint.velocity.xy().norm()) < SETPOINT_OVER_PAD;
        let has_followed = drone.pose.is_none_or(|pose| distance(pose.xy(), drone.pad.at) < OVER_PAD);
        let has_settled = setpoint.is_at_rest() && drone.following == Following::Closely;
        is_there && (has_followed || has_settled)
    }

    /// It is on the ground, or has stopped sinking about as high as it took off from.
    fn is_down(&self) -> bool {
        let Member { drone, leash, .. } = &*self.member;
        let Some(pose) = drone.pose else { return self.member.is_sent_down() };
        let highest = drone.pad.ground.max(drone.pad.start).max(self.config.ground_z);
        let is_low = pose.z < highest + NEARLY_UP * self.config.min_altitude;
        let has_touched = self.member.is_sent_down() && pose.z < drone.pad.ground + DOWN;
        let has_stopped = leash.delay > self.config.max_lag;
        has_touched || (is_low && has_stopped)
    }
}
