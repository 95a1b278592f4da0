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
        // A pose is checked before the node begins to steer by it. A drone that merely carries on needs no check.
        let is_checked = match phase {
            Phase::Standby | Phase::Spare | Phase::Refused => true,
            Phase::Released => self.member.intent != Intent::Pilot,
            _ => must_join && !(self.member.is_launched && self.can_resume()),
        };
        if let Some(absurdity) = self.airspace.absurdity(self.index, fix.median).filter(|_| is_checked) {
            self.enter(Phase::Refused, Reason::Absurd(absurdity));
            return None;
        }
        if must_join {
            return self.join(fix.median);
        }
        self.proceed();
        None
    }

    fn enter(&mut self, phase: Phase, reason: Reason) {
        let member = &mut *self.member;
        if phase != member.drone.phase {
            member.seconds = 0.0;
            member.blocked = 0.0;
            member.drone.hurries = false;
            member.drone.claims_pad = phase == Phase::Landing;
        }
        member.drone.is_grounded &= !phase.is_steered() && phase != Phase::Released;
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
        let former = self.member.drone.setpoint_in_air();
        let start = match former {
            _ if self.can_resume() => None,
            Some(setpoint) => Some(Start::Strayed(pose, (setpoint.position - pose).norm())),
            None => Some(Start::Joined(pose)),
        };
        self.member.leash = Leash::default();
        self.member.drone.following = Following::Closely;
        let is_on_ground = self.member.is_on_ground(pose.z, self.config);
        let was_flown = former.is_some() && self.member.is_launched;
        let is_new = self.member.drone.setpoint.is_none();
        if self.member.intent == Intent::Pilot {
            self.park(Reason::ToldToRelease);
        } else if was_flown && is_on_ground && !self.config.autostart {
            // Someone has put it down. It must not leap up when it is armed again.
            self.member.intent = Intent::Stay;
            self.park(Reason::FoundOnGround);
            return start.or(Some(Start::Joined(pose)));
        } else if was_flown && (start.is_none() || !is_on_ground) {
            self.enter(Phase::TakingOff, Reason::Needed);
        } else if is_new && !is_on_ground && self.member.intent == Intent::Fly {
            self.take_over_in_the_air(pose);
        } else {
            self.park(Reason::AwaitsTakeoff);
            self.member.drone.is_grounded = self.config.is_low(pose.z);
        }
        start
    }

    /// As after a restart of the node. Its pad is the ground below it.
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
            member.leash = Leash::default();
            member.drone.following = Following::Closely;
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
        let Member { drone, intent, leash, .. } = *self.member;
        let config = self.config;
        let is_stuck = leash.delay > STUCK_AFTER * config.max_lag;
        let is_on_ground = drone.pose.is_some_and(|pose| self.member.is_on_ground(pose.z, config));
        let must_land = intent == Intent::Stay || self.member.is_tired();
        if let Call::Wait(reason) = self.call {
            self.member.drone.reason = reason;
        }
        match drone.phase {
            Phase::Absent | Phase::Silent | Phase::Refused => {}
            Phase::Released if intent == Intent::Pilot => {}
            _ if intent == Intent::Pilot => self.park(Reason::ToldToRelease),
            Phase::Released if self.member.is_launched && !is_on_ground => self.take_back(),
            Phase::Released => self.park(Reason::AwaitsTakeoff),
            Phase::Standby if intent == Intent::Fly => self.park(Reason::AwaitsTakeoff),
            Phase::Standby if self.member.is_just_told && self.member.may_hover(config) => self.sink(),
            Phase::Spare if intent == Intent::Stay => self.park(Reason::AwaitsTakeoff),
            Phase::Spare if self.call == Call::TakeOff => self.take_off(),
            Phase::Standby | Phase::Spare => {}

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
            Phase::Returning | Phase::Landing => {}
        }
        self.member.is_just_told = false;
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
        let is_there =
            distance(setpoint.position.xy(), drone.pad.at).max(setpoint.velocity.xy().norm()) < SETPOINT_OVER_PAD;
        let has_followed = drone.pose.is_none_or(|pose| distance(pose.xy(), drone.pad.at) < OVER_PAD);
        is_there && (has_followed || setpoint.is_at_rest() && drone.following == Following::Closely)
    }

    /// It is on the ground, or has stopped sinking about as high as it took off from.
    fn is_down(&self) -> bool {
        let Member { drone, leash, .. } = &*self.member;
        let Some(pose) = drone.pose else { return self.member.is_sent_down() };
        let highest = drone.pad.ground.max(drone.pad.start).max(self.config.ground_z);
        let is_low = pose.z < highest + NEARLY_UP * self.config.min_altitude;
        let has_touched = self.member.is_sent_down() && pose.z < drone.pad.ground + DOWN;
        has_touched || is_low && leash.delay > self.config.max_lag
    }
}
