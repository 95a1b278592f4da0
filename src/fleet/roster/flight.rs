//! One drone's own part of a tick: its facts are brought up to date, and its flight begins, goes on or ends.

use super::ability::{Ability, Following};
use super::contact::{Answer, Contact, Descent, Evidence, LEVEL};
use super::deviation::{Finding, Tolerance, Watch};
use super::drone::{Approach, Drone, Duty, Link, Order};
use super::phase::Reason;
use super::task::{Facts, Task, choose};
use super::urgency::{Cause, Rung, Urgency};
use crate::fleet::config::{Config, LEAD_SHARE, Position};
use crate::fleet::setpoint::{Setpoint, Vector3};
use crate::fleet::tracking::{Control, Fix, StackContact};
use crate::geometry::distance;

// In metres: how far a drone that is not steered may be from its setpoint, near the ground and above.
const STANDING_BAND: f64 = 0.02;
const HOVERING_BAND: f64 = 0.25;
/// In seconds, unless `max_lag` is more.
const SETTLING: f64 = 1.0;
/// In metres: how near a setpoint must come to the top of its climb.
const ARRIVED: f64 = 1e-5;
// In multiples of altitude.min below the top of a take-off: where a drone is up at once, and after `max_lag`.
const UP: f64 = 0.1;
const NEARLY_UP: f64 = 0.5;
/// In metres: a drone that is this far below its expected ground has none there.
const NO_GROUND: f64 = 0.2;
/// In seconds: how long a drone stays stuck until it is landed.
const STUCK_TO_LAND: f64 = 30.0;

pub(super) struct Flight<'a> {
    pub drone: &'a mut Drone,
    pub fix: Fix,
    /// From the parameters.
    pub given_pad: Option<Position>,
    pub config: &'a Config,
}

impl Drone {
    /// For a tick without a pose to steer by.
    pub(super) fn note_gap(&mut self, config: &Config) {
        self.descent = None;
        if self.setpoint.is_some() {
            self.deviation.note_gap(config.period());
        } else if self.order != Order::Fly && self.link == Link::Fresh {
            self.duty = Duty::Off;
            self.urgency = Urgency::default();
        }
    }

    /// `is_missed`: whether others could take over from it.
    pub(super) fn next_task(&self, is_missed: bool, config: &Config) -> Task {
        let is_high = self.pose.is_some_and(|pose| !config.is_low(pose.z));
        let may_follow = self.order == Order::Fly && self.stack.control != Control::NotReady;
        let awaits_poses = self.link != Link::Fresh && self.urgency.rung < Rung::LandNearby;
        choose(Facts {
            belongs_to_pilot: matches!(self.order, Order::Pilot { .. }),
            is_launched: self.is_launched(),
            must_land: self.must_land(),
            is_in_doubt: self.contact == Contact::Unknown && is_high && may_follow,
            is_out_of_hand: self.is_in_other_hands() || awaits_poses,
            answers: self.contact == Contact::Air && !self.ability.has_stalled(config),
            may_descend: self.urgency.rung == Rung::SinkHere || matches!(self.approach, Approach::Over(_)),
            is_stuck: self.ability.is_stuck(config) && (is_missed || self.task == Task::Hover),
            is_up: self.duty == Duty::Up,
        })
    }

    /// What its battery, its stack and being stuck call for. A drone in someone's hand is theirs.
    pub(super) fn heed_alarms(&mut self, config: &Config) {
        if self.stack.control == Control::Overridden {
            self.order = Order::Pilot { is_overridden: true };
        }
        if matches!(self.order, Order::Pilot { .. }) {
            self.urgency = Urgency::default();
            return;
        }
        let may_fly = self.is_launched() || matches!(self.contact, Contact::Air | Contact::Unknown | Contact::Standing);
        if let Some((rung, cause)) = self.charge.alarm.filter(|_| may_fly && self.setpoint.is_some()) {
            self.urgency.raise(if self.task.is_on_hand() { rung } else { rung.max(Rung::GoHome) }, cause);
        }
        if self.ability.delay > STUCK_TO_LAND && !config.autostart {
            self.stay_down(Reason::NotFollowing);
            self.urgency.raise(Rung::GoHome, Cause::NotFollowing);
        }
        if self.charge.alarm.is_some() && !self.is_launched() {
            self.charge.has_rested = true;
            // Without `battery.ready_above`, nothing would end its rest.
            if config.ready_above == 0.0 && self.order == Order::Fly {
                self.stay_down(Reason::LowBattery);
            }
        }
    }

    fn stay_down(&mut self, reason: Reason) {
        self.order = Order::StayDown;
        self.why_down = reason;
    }
}

impl Flight<'_> {
    fn setpoint(&self) -> Setpoint {
        self.drone.setpoint.unwrap_or(Setpoint::at_rest(self.fix.median))
    }

    /// Puts the setpoint at rest on the drone; unless `may_rise`, no higher than it was. Nothing else makes it jump.
    fn move_setpoint(&mut self, may_rise: bool) {
        let pose = self.fix.median;
        let z = if may_rise { pose.z } else { pose.z.min(self.setpoint().position.z) };
        self.drone.setpoint = Some(Setpoint::at_rest(Position::new(pose.x, pose.y, z)));
        self.drone.deviation.steady = Vector3::z() * (pose.z - z);
    }

    fn is_on_given_pad(&self) -> bool {
        self.given_pad.is_some_and(|pad| distance(pad.xy(), self.fix.median.xy()) < HOVERING_BAND)
    }

    /// For a drone that is not launched.
    fn is_on_level(&self) -> bool {
        let pad = self.given_pad.filter(|_| self.is_on_given_pad());
        self.fix.median.z < pad.map_or(self.config.ground_z, |pad| pad.z) + LEVEL
    }

    /// Its first setpoint is its pose. With `autostart`, one that is high is taken to fly.
    fn join(&mut self) {
        self.move_setpoint(true);
        let is_high = !self.config.is_low(self.fix.median.z) && self.drone.stack.contact != StackContact::OnGround;
        if self.is_on_level() {
            self.drone.contact = Contact::Standing;
            self.drone.ground = self.fix.median.z;
        } else if is_high && self.drone.order == Order::Fly {
            self.drone.contact = Contact::Air;
        } else {
            self.drone.deviation.enter(Watch::Answering(None), &self.fix);
        }
    }

    /// Returns how far the setpoint of a launched drone had to move.
    pub fn observe(mut self) -> Option<f64> {
        if self.drone.setpoint.is_none() {
            self.join();
            return None;
        }
        if self.drone.is_launched() && self.drone.pad.is_none() {
            // It reports no poses, and has started on its first target.
            self.drone.pad = Some(self.fix.median.xy().coords.push(self.config.ground_z).into());
        }
        let moved = self.watch_deviation();
        let answer = self.watch_descent();
        self.review_contact(answer, moved.is_some());
        self.review_climb();
        moved
    }

    fn watch_deviation(&mut self) -> Option<f64> {
        let (drone, config, setpoint) = (&*self.drone, self.config, self.setpoint());
        // A steered drone that is too high or too low is waited for: a move could only send it farther that way.
        let is_led = drone.task != Task::Stand && (drone.is_launched() || drone.contact == Contact::Air);
        let stands = !is_led && (drone.contact.is_on_level() || drone.contact.is_down());
        let band = if stands || config.is_low(self.fix.median.z) { STANDING_BAND } else { HOVERING_BAND };
        let tolerance = Tolerance {
            distance: if is_led { config.horizontal_lead() / LEAD_SHARE } else { band },
            axes: Vector3::new(1.0, 1.0, if is_led || drone.task.is_sinking() { 0.0 } else { 1.0 }),
            settling: SETTLING.max(config.max_lag),
            stands,
        };
        let is_flown = is_led && drone.order == Order::Fly && !drone.must_land();
        let has_pilot = matches!(drone.order, Order::Pilot { .. }) || drone.stack.contact == StackContact::InAir;
        let may_fly = !is_led && drone.stack.contact != StackContact::OnGround;
        if tolerance.stands && self.fix.median.z < setpoint.position.z - STANDING_BAND {
            // However its height drifts, it is not lifted.
            self.move_setpoint(false);
        }
        let may_rise = match self.drone.deviation.update(&self.fix, &setpoint, &tolerance)? {
            Finding::Moving => may_fly && has_pilot,
            Finding::Arrived => may_fly,
            Finding::Leapt => false,
            Finding::Displaced => {
                if self.drone.contact == Contact::Air {
                    self.drone.contact = Contact::Unknown;
                }
                return None;
            }
        };
        self.move_setpoint(may_rise || is_flown);
        is_led.then(|| (self.fix.median - setpoint.position).norm())
    }

    fn watch_descent(&mut self) -> Answer {
        let (z, config) = (self.setpoint().position.z, self.config);
        let drone = &mut *self.drone;
        if !drone.task.is_sinking() || drone.is_held {
            drone.descent = None;
            return Answer::Pending;
        }
        if self.fix.median.z < drone.ground - NO_GROUND {
            drone.ground = drone.ground.min(config.ground_z);
        }
        let mut descent = *drone.descent.get_or_insert(Descent::begin(&self.fix, z));
        let answer =
            descent.update(&self.fix, [z, drone.floor(config), drone.ground], drone.stack.contact, config.max_lag);
        drone.descent = Some(descent);
        answer
    }

    fn review_contact(&mut self, answer: Answer, has_moved: bool) {
        let (drone, place) = (&*self.drone, self.fix.median);
        let is_on_own_level = place.z < drone.ground + LEVEL && self.config.is_low(place.z);
        let is_on_level = if drone.is_launched() { is_on_own_level } else { self.is_on_level() };
        let is_still = self.fix.motion.is_still() || (has_moved && !drone.is_in_other_hands());
        let before = drone.contact;
        self.drone.contact = before.next(&Evidence {
            place,
            height: place.z - drone.ground,
            rests_on_level: is_on_level && is_still && !drone.task.is_sinking(),
            stack: drone.stack.contact,
            is_launched: drone.is_launched(),
            must_land: drone.urgency.rung >= Rung::GoHome,
            is_moved: drone.is_in_other_hands(),
            sinks: answer == Answer::Sinks,
        });
        let is_flown = self.drone.is_launched() && !self.drone.must_land();
        match (before, self.drone.contact, answer) {
            (.., Answer::Stopped { on_level, has_sunk }) => self.stop_sinking(on_level, has_sunk),
            (.., Answer::Sinks) => self.drone.ability = Ability::default(),
            (_, Contact::Standing, _) if is_flown => self.find_on_ground(before != Contact::Standing, has_moved),
            (_, after, _) if after == before || self.drone.is_launched() => {}
            (_, Contact::Standing, _) => self.drone.ground = place.z,
            (_, Contact::Landed, _) => self.end_flight(),
            (Contact::Perched(_), Contact::Carried, _) => self.drone.urgency = Urgency::default(),
            _ => {}
        }
    }

    /// One that has flown and never began to sink does not obey. Any other stands on something.
    fn stop_sinking(&mut self, on_level: bool, has_sunk: bool) {
        let drone = &mut *self.drone;
        let is_aloft = match drone.stack.contact {
            StackContact::Unknown => drone.contact == Contact::Air && !has_sunk,
            word => word == StackContact::InAir,
        };
        if is_aloft && !on_level {
            return drone.ability.note_refusal(self.config);
        }
        drone.contact = if on_level { Contact::Landed } else { Contact::Perched(self.fix.median) };
        if drone.urgency.rung >= Rung::GoHome {
            drone.charge.has_rested = true;
            if drone.urgency.cause == Cause::Ordered {
                drone.why_down = Reason::Landed;
            }
        }
        self.end_flight();
    }

    /// A launched drone is on the ground. Without `autostart`, one that has flown must not leap up again.
    fn find_on_ground(&mut self, has_flown: bool, has_moved: bool) {
        let is_wanted = self.drone.order == Order::Fly;
        if has_flown && is_wanted && !self.config.autostart {
            self.drone.stay_down(Reason::FoundOnGround);
            self.drone.urgency.raise(Rung::SinkHere, Cause::NotFollowing);
        }
        if has_moved || self.drone.order != Order::Fly || self.drone.stack.control == Control::NotReady {
            self.end_flight();
        }
    }

    /// The setpoint stays as low as it is. A perched drone keeps its urgency, in case it slips.
    fn end_flight(&mut self) {
        self.move_setpoint(false);
        let drone = &mut *self.drone;
        drone.duty = Duty::Off;
        drone.ability = Ability::default();
        if drone.contact == Contact::Landed {
            drone.ground = self.fix.median.z;
            drone.urgency = Urgency::default();
        }
    }

    /// A drone that is near the ground climbs before it moves sideways. One that hovers a little low is given time,
    /// and then counts as up all the same.
    fn review_climb(&mut self) {
        let (config, setpoint, z) = (self.config, self.setpoint(), self.fix.position.z);
        let drone = &mut *self.drone;
        let shortfall = (drone.top(config) - z) / config.min_altitude;
        let is_sent_up = matches!(drone.duty, Duty::Climbing(_)) && setpoint.position.z >= drone.top(config) - ARRIVED;
        let lowest = (drone.ground + config.min_altitude / 2.0).min(config.ceiling()) - config.min_altitude / 4.0;
        let allowed = if drone.ability.has_stalled(config) { NEARLY_UP } else { UP };
        if drone.duty == Duty::Up && (config.is_low(z) || z < lowest) {
            drone.duty = Duty::Climbing(f64::MIN);
        } else if is_sent_up && shortfall <= allowed {
            drone.duty = Duty::Up;
        }
        if drone.task == Task::Stand {
            drone.ability = Ability::default();
        } else if !drone.task.is_sinking() {
            let is_awaited = is_sent_up && shortfall > UP && !drone.must_land();
            let is_excused =
                drone.is_held || matches!(drone.deviation.watch, Watch::Elsewhere(_) | Watch::Answering(_));
            let seconds = if is_excused { 0.0 } else { config.period() };
            drone.ability.update(&setpoint, drone.error(), is_awaited, seconds, config);
        }
    }

    /// From where it stands, whatever z that has; or on from where it hovers, with the ground below as its pad.
    pub fn launch(&mut self) {
        let (config, mut here) = (self.config, self.fix.median);
        if self.drone.contact == Contact::Air {
            here.z = config.ground_z;
        } else {
            self.move_setpoint(true);
            self.drone.contact = Contact::Standing;
        }
        let measured = self.is_on_given_pad() && self.drone.contact == Contact::Standing;
        let pad = self.given_pad.map(|pad| if measured { pad.xy().coords.push(here.z).into() } else { pad });
        let drone = &mut *self.drone;
        drone.pad = pad.or(Some(here));
        drone.ground = here.z;
        drone.urgency = Urgency::default();
        drone.duty = Duty::Climbing(if config.is_low(here.z) { f64::MIN } else { here.z + config.min_altitude });
    }

    /// As a task begins. A setpoint that was ahead of its drone must not draw it along when it obeys again.
    pub fn begin(&mut self, task: Task) {
        let (drone, error) = (&*self.drone, self.drone.error());
        let is_ahead = drone.contact != Contact::Air || error.xy().norm() > self.config.horizontal_lead() / 2.0;
        let is_off = error.xy().norm() > HOVERING_BAND || error.z < -LEVEL;
        let is_taken_back = drone.task == Task::Stand && task.is_on_hand() && error.norm() > HOVERING_BAND;
        let has_just_moved = matches!(drone.deviation.watch, Watch::Answering(_));
        let begins_probe = task == Task::Probe && !drone.task.is_sinking() && !has_just_moved;
        if is_taken_back || (begins_probe && drone.is_launched() && is_ahead && is_off) {
            self.move_setpoint(is_taken_back);
            self.drone.deviation.enter(Watch::Answering(Some(error)), &self.fix);
        }
    }
}

impl Drone {
    /// What the later stages need, once its task is chosen.
    pub(super) fn derive(&mut self, is_fleet_held: bool, config: &Config) {
        self.is_held = is_fleet_held && !self.urgency.outranks_hold();
        let offset = self.pose.zip(self.setpoint).map(|(pose, setpoint)| pose - setpoint.position);
        self.following = match offset.filter(|_| self.link == Link::Fresh && self.task != Task::Stand) {
            None => Following::Closely,
            Some(_) if matches!(self.deviation.watch, Watch::Answering(_) | Watch::InOtherHands) => Following::Lost,
            Some(offset) if self.task.is_sinking() => {
                self.ability.following(self.error().xy().push(0.0), offset, config)
            }
            Some(offset) => self.ability.following(self.error(), offset, config),
        };
        let is_low = [self.pose, self.setpoint.map(|it| it.position)].iter().flatten().all(|at| config.is_low(at.z));
        let may_fly = self.is_launched() || self.contact == Contact::Air || matches!(self.order, Order::Pilot { .. });
        self.is_grounded = is_low && !may_fly && self.setpoint.is_some();
    }
}
