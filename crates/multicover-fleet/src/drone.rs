//! All that is known about one drone, and the questions that the later stages ask about it.
//!
//! A `Drone` only holds its parts together. Each part is changed by its own module alone, in the order in which
//! [`crate::roster`] calls the methods below.

use multicover_solve::geometry::{Disk, Point};

use crate::config::{Config, Position};
use crate::estimation::{Charge, Contact, Estimates, Headway, Link, SHORT_PRESS};
use crate::failsafe::{Conditions, Failsafe, Flag};
use crate::pads::{Duty, Home};
use crate::setpoint::Setpoint;
use crate::status::{self, Phase, Reason};
use crate::supervisor::{self, Event, FailsafeLevel, Mode, Site, Situation, Task, WhyDown};
use crate::tracking::DroneTrack;

/// In metres: how far below the lowest known ground a setpoint may sink, with poses and without.
const DEEPEST: f64 = 3.0;
const DEEPEST_BLIND: f64 = 0.5;
/// In metres: a setpoint aims this much deeper than a press needs, because it stops just short of its aim.
const OVERSHOOT: f64 = 0.02;

/// How a drone keeps to its setpoint, with the best first.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
enum Following {
    #[default]
    Closely,
    /// The drone is farther off than its setpoint's motion explains.
    OffSetpoint,
    /// The setpoint waits for the drone.
    Lagging,
    /// The drone is beyond the tracking-error limit, so its setpoint brakes.
    Lost,
}

/// What follows from a drone's mode and estimates. It is worked out once in a tick, because it is asked for often.
#[derive(Clone, Copy, Default)]
struct Summary {
    task: Task,
    is_held: bool,
    is_grounded: bool,
    /// Whether the last pose is so low that the drone may be on the ground.
    is_low: bool,
    /// Whether the setpoint is that low, and so is the last pose if there is one.
    is_low_with_setpoint: bool,
    following: Following,
    /// Whether the drone does not sink although its setpoint has long pressed it down.
    resists_descent: bool,
}

#[derive(Clone, Copy)]
pub struct Drone {
    estimates: Estimates,
    failsafe: Failsafe,
    duty: Duty,
    mode: Mode,
    home: Home,
    summary: Summary,
    /// What people are told. No decision of the node reads it.
    status: (Phase, Reason),
}

/// The steps of a tick.
impl Drone {
    /// A drone that has not been heard from. `pad` is the pad that the parameters give it.
    pub(crate) fn new(pad: Option<Position>, config: &Config) -> Self {
        Self {
            estimates: Estimates::new(config),
            failsafe: Failsafe::default(),
            duty: Duty::None,
            mode: if config.autostart { Mode::NEW_SPARE } else { Mode::Standby(WhyDown::NoOrder) },
            home: Home::new(pad),
            summary: Summary::default(),
            status: (Phase::Absent, Reason::NoPoses),
        }
    }

    pub(crate) fn read_messages(&mut self, now: f64, track: &DroneTrack, config: &Config) {
        self.estimates.read(now, track, |position| self.home.surface_under(position, config), config);
    }

    pub(crate) fn estimate(&mut self, now: f64, link: Link, config: &Config) {
        self.estimates.update(now, link, config);
    }

    pub(crate) fn raise_flags(&mut self, duty: Duty, has_replacement: bool, config: &Config) {
        self.duty = duty;
        let is_led = self.is_led();
        self.failsafe.update(&Conditions { estimates: &self.estimates, duty, is_led, has_replacement, config });
    }

    /// Lets the supervisor choose the drone's next mode.
    pub(crate) fn supervise(&mut self, event: Event, is_fleet_held: bool, config: &Config) {
        let was_spare = matches!(self.mode, Mode::Spare(_));
        self.mode = supervisor::next(self.mode, event, &self.situation(is_fleet_held, config));
        let Some(fix) = self.estimates.fix().filter(|_| self.mode.is_to_fly()) else { return };
        if was_spare && self.estimates.contact() != Contact::Air {
            self.home.note_lift_off(fix.median);
        } else {
            self.home.note_flight(fix.median, config);
        }
    }

    /// Takes in a setpoint that the safety filter has started or restarted.
    pub(crate) fn note_start(&mut self, setpoint: Setpoint, config: &Config) {
        self.estimates.note_start(setpoint, config);
    }

    /// Stores the drone's new setpoint, once the module `safety` has moved all setpoints on by one tick.
    pub(crate) fn note_step(&mut self, setpoint: Option<Setpoint>) {
        self.estimates.note_step(setpoint);
    }

    /// Works out the drone's task, its status and what else follows from its mode and its estimates.
    pub(crate) fn summarise(&mut self, is_fleet_held: bool, config: &Config) {
        let task = self.mode.task(&self.failsafe);
        let outranks_hold = self.mode.landing().is_some_and(|landing| landing.outranks_hold());
        self.summary = Summary {
            task,
            is_held: is_fleet_held && !outranks_hold,
            is_grounded: self.setpoint().is_some_and(|it| self.is_grounded_under(it.position, config)),
            is_low: self.pose().is_some_and(|pose| config.is_low(pose.z)),
            is_low_with_setpoint: self.setpoint().is_some_and(|it| self.is_low_under(it.position, config)),
            following: self.following(task, config),
            resists_descent: self.estimates.land().has_resisted(config),
        };
        self.status = status::of(self, &self.situation(is_fleet_held, config));
    }

    fn situation<'a>(&'a self, is_fleet_held: bool, config: &'a Config) -> Situation<'a> {
        let Self { estimates, failsafe, duty, home, .. } = self;
        Situation { estimates, failsafe, duty: *duty, home, is_fleet_held, config }
    }

    fn following(&self, task: Task, config: &Config) -> Following {
        let estimates = &self.estimates;
        // A sinking setpoint presses, so its height is no error.
        let is_lagging = match task.is_sinking() {
            true => Headway::is_at_limit(estimates.lag().xy().push(0.0), config),
            false => Headway::is_at_limit(estimates.lag(), config) || self.failsafe.has(Flag::Lagging),
        };
        if task == Task::Stand || estimates.fix().is_none() {
            Following::Closely
        } else if estimates.is_beyond_limit(config) || estimates.error().awaits_explanation() {
            Following::Lost
        } else if is_lagging {
            Following::Lagging
        } else if estimates.headway().is_off_setpoint(estimates.offset(), config) {
            Following::OffSetpoint
        } else {
            Following::Closely
        }
    }
}

/// The drone's parts, and its state.
impl Drone {
    pub(crate) fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    pub(crate) fn failsafe(&self) -> &Failsafe {
        &self.failsafe
    }

    pub(crate) fn duty(&self) -> Duty {
        self.duty
    }

    pub(crate) fn mode(&self) -> Mode {
        self.mode
    }

    pub(crate) fn home(&self) -> &Home {
        &self.home
    }

    pub fn task(&self) -> Task {
        self.summary.task
    }

    pub fn phase(&self) -> Phase {
        self.status.0
    }

    pub fn reason(&self) -> Reason {
        self.status.1
    }

    pub fn link(&self) -> Link {
        self.estimates.link()
    }

    pub fn charge(&self) -> &Charge {
        self.estimates.charge()
    }

    /// The drone's last pose that was no outlier. Always `None` without `use_drone_poses`.
    pub fn pose(&self) -> Option<Position> {
        self.estimates.pose()
    }

    pub fn setpoint(&self) -> Option<Setpoint> {
        self.estimates.setpoint()
    }

    /// The drone's last pose, or its setpoint if it has sent no pose.
    pub fn location(&self) -> Option<Position> {
        self.estimates.location()
    }

    pub fn pad(&self) -> Option<Position> {
        self.home.pad()
    }

    /// The place to which the drone flies in order to land.
    pub(crate) fn site(&self) -> Option<Site> {
        self.mode.landing()?.site()
    }

    /// The drone's failsafe level, if it has to come down and may be in the air.
    pub fn failsafe_level(&self) -> Option<FailsafeLevel> {
        self.mode.urgency().filter(|_| self.setpoint_in_air().is_some()).map(|urgency| urgency.level())
    }

    /// Whether the node has begun a flight of this drone that has not ended, or knows that the drone is in the air.
    pub(crate) fn is_flown(&self) -> bool {
        self.mode.is_launched() || self.estimates.contact() == Contact::Air
    }

    /// Whether the drone is taken to fly after a setpoint that the node leads.
    pub(crate) fn is_led(&self) -> bool {
        self.task() != Task::Stand && self.is_flown()
    }

    /// Whether the drone's poses arrive, and it neither keeps its setpoint waiting nor refuses to sink with it.
    pub(crate) fn is_followed(&self) -> bool {
        self.link() == Link::Fresh && !self.failsafe.has(Flag::Lagging) && !self.summary.resists_descent
    }

    pub fn is_lagging(&self) -> bool {
        self.summary.following >= Following::Lagging
    }

    /// Whether a hold of the fleet stops this drone's setpoint.
    pub(crate) fn is_held(&self) -> bool {
        self.summary.is_held
    }

    /// Whether the drone and its setpoint are on the ground, where other drones may pass over them.
    pub fn is_grounded(&self) -> bool {
        self.summary.is_grounded
    }

    /// Whether the drone would count as grounded if its setpoint were at `setpoint`.
    fn is_grounded_under(&self, setpoint: Position, config: &Config) -> bool {
        let may_fly = self.is_flown() || self.is_released() || self.estimates.land().has_been_up();
        !may_fly && self.is_low_under(setpoint, config)
    }

    /// Whether both the drone and its setpoint are so low that the drone may be on the ground.
    pub(crate) fn is_low_with_setpoint(&self) -> bool {
        self.summary.is_low_with_setpoint
    }

    fn is_low_under(&self, setpoint: Position, config: &Config) -> bool {
        config.is_low(setpoint.z) && self.pose().is_none_or(|pose| config.is_low(pose.z))
    }

    /// Whether the drone has not been launched, and either is taken to stand on something, or would count as grounded
    /// if its setpoint were at `setpoint`.
    pub(crate) fn is_parked_under(&self, setpoint: Position, config: &Config) -> bool {
        let stands = self.estimates.contact().is_supported() && !self.mode.is_launched();
        stands || self.is_grounded_under(setpoint, config)
    }

    /// Whether the drone belongs to its pilot.
    pub(crate) fn is_released(&self) -> bool {
        matches!(self.mode, Mode::Manual { .. })
    }

    /// Whether the drone's battery allows it to take off by itself.
    pub(crate) fn is_charged(&self, config: &Config) -> bool {
        let has_rested = matches!(self.mode, Mode::Spare(waiting) if waiting.has_rested);
        let least = if has_rested { config.land_below.max(config.ready_above) } else { config.land_below };
        self.charge().is_at_least(least)
    }

    /// Whether the drone keeps its robots covered until other drones are over them.
    pub(crate) fn hands_over(&self) -> bool {
        self.mode.landing().is_none_or(|landing| landing.hands_over())
    }

    /// Whether the heading of the drone's setpoint should follow the heading that the drone reports. It should while
    /// the drone is on the ground, has not joined yet, or is released.
    pub fn is_free_to_turn(&self) -> bool {
        self.is_grounded() || self.link() == Link::Absent || self.is_released()
    }

    /// The drone's pose, if that pose is believed and the drone may be flying.
    pub(crate) fn transmitting_at(&self) -> Option<Position> {
        let may_fly = self.task() != Task::Stand || self.estimates.contact() == Contact::Air;
        self.location().filter(|_| may_fly && self.link() == Link::Fresh)
    }

    /// The footprint under the drone's pose, if that pose is believed and the drone may be flying.
    pub fn true_footprint(&self, config: &Config) -> Option<Disk> {
        Some(config.beam().footprint(self.transmitting_at()?))
    }
}

/// The limits on the drone's setpoint.
impl Drone {
    pub(crate) fn may_move_sideways(&self) -> bool {
        let has_somewhere_to_go = match self.task() {
            Task::Cover => !self.summary.is_low,
            // A landing drone may have to dodge a robot at any height.
            Task::GoHome => true,
            _ => false,
        };
        has_somewhere_to_go && self.may_sink()
    }

    pub(crate) fn may_sink(&self) -> bool {
        let is_lost = self.summary.following == Following::Lost && !self.task().is_sinking();
        self.task().is_steered() && !self.is_held() && !is_lost
    }

    /// Nothing rises without an order to fly.
    pub(crate) fn may_climb(&self) -> bool {
        let has_order = self.mode.is_to_fly() || self.mode.landing().is_some_and(|landing| landing.may_climb());
        has_order && self.may_sink() && !self.task().is_sinking()
    }

    /// The lowest z at which the ground under the drone might lie: the floor, its pad, or the place where it took off.
    pub fn lowest_ground(&self, config: &Config) -> f64 {
        self.home.lowest_ground(config)
    }

    /// The z below which the drone's setpoint never goes.
    pub(crate) fn deepest_z(&self, config: &Config) -> f64 {
        self.lowest_ground(config) - DEEPEST
    }

    /// The least z for the drone's setpoint on this tick. A sinking setpoint stays only a little below a drone that
    /// does not follow it, because that drone may yet obey.
    pub(crate) fn floor(&self, config: &Config) -> f64 {
        if !self.task().is_sinking() {
            return self.home.floor_in_flight(config);
        }
        if self.estimates.fix().is_none() {
            return self.lowest_ground(config) - DEEPEST_BLIND;
        }
        let press = self.mode.landing().map_or(SHORT_PRESS, |landing| landing.press_depth());
        (self.estimates.land().pressing_z() - press - OVERSHOOT).max(self.deepest_z(config))
    }

    /// The point from which the setpoint must stay within the tracking-error limit: the drone's pose, less its steady
    /// error. There is none while the drone is flown blind.
    pub(crate) fn anchor(&self) -> Option<Position> {
        self.pose().filter(|_| self.link() == Link::Fresh)?;
        let error = self.estimates.unexplained_error();
        // A setpoint must be able to press a drone that has stopped sinking. `floor` limits how deeply it does.
        let may_press = self.task().is_sinking() && self.estimates.land().has_stopped_sinking();
        Some(self.setpoint()?.position + if may_press { error.xy().push(0.0) } else { error })
    }
}

/// What the other drones must keep clear of.
impl Drone {
    /// The drone's setpoint, unless the drone is grounded.
    pub(crate) fn setpoint_in_air(&self) -> Option<Setpoint> {
        self.setpoint().filter(|_| !self.is_grounded())
    }

    /// The drone's last position, unless that cannot be true.
    pub(crate) fn believed_position(&self) -> Option<Point> {
        self.pose().filter(|_| !matches!(self.link(), Link::Refused(_))).map(|pose| pose.xy())
    }

    /// The drone's last position, if it is in the air and may not be at its setpoint.
    pub(crate) fn position_if_off_setpoint(&self) -> Option<Point> {
        let is_off = self.summary.following >= Following::OffSetpoint;
        let may_be_off = is_off || !self.task().is_steered() || self.link() != Link::Fresh;
        self.believed_position().filter(|_| may_be_off && self.setpoint_in_air().is_some())
    }

    /// The landing place that the drone flies to, and has to itself.
    pub(crate) fn landing_claim(&self) -> Option<Point> {
        self.site().filter(|site| !site.is_taken && self.task() == Task::GoHome).map(|site| site.at)
    }

    /// The place that the drone has claimed to take off or to land.
    pub(crate) fn claim(&self) -> Option<Point> {
        let pad = self.setpoint().filter(|_| self.duty.claims_pad()).map(|setpoint| setpoint.position.xy());
        pad.or(self.landing_claim())
    }

    /// The places that the drone will not make way from: its position, its setpoint, and the room that it has claimed
    /// to take off or to land.
    pub(crate) fn keep_out(&self) -> impl Iterator<Item = Point> + use<> {
        let is_fixed = !self.task().is_on_hand() && self.task() != Task::GoHome;
        let pose = self.position_if_off_setpoint().filter(|_| is_fixed || self.link() != Link::Fresh);
        let setpoint = self.setpoint_in_air().filter(|_| is_fixed).map(|setpoint| setpoint.position.xy());
        [pose, setpoint, self.claim()].into_iter().flatten()
    }
}
