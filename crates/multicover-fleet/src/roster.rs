//! Runs the stages that decide what each drone does, in their order: the estimators, the dispatch of spares, the
//! failsafe and the supervisor. This file has no rules about drones of its own.

use crate::config::{Config, Position};
use crate::drone::Drone;
use crate::estimation::{Link, judge_link};
use crate::guidance::Transit;
use crate::pads::{self, Queue, Surroundings, Wait};
use crate::safety::Safety;
use crate::supervisor::{self, Command, Event, Former, Task, Traffic};
use crate::tracking::Tracking;

/// How often the setpoint of a flying drone has restarted because the drone was too far from it, and the last case.
#[derive(Clone, Copy, Debug, Default)]
pub struct Restarts {
    pub count: u64,
    pub drone: usize,
    /// In metres: how far the drone was from its setpoint.
    pub distance: f64,
}

/// What a review of the roster has changed.
pub(crate) struct Review {
    /// The drones whose setpoints have started or restarted.
    pub started: Vec<usize>,
    /// Whether plans must count on other drones, or say other things about them.
    pub affects_plan: bool,
}

pub(crate) struct Roster {
    drones: Vec<Drone>,
    /// How each drone got on during the last tick.
    transits: Vec<Transit>,
    /// The time at which a drone reported after a time in which none had.
    first_report: Option<f64>,
    restarts: Restarts,
}

fn is_reporting(drone: &Drone) -> bool {
    !matches!(drone.link(), Link::Absent | Link::Silent)
}

/// All that a plan says about a drone.
fn as_planned(drone: &Drone) -> (Link, bool, bool) {
    (drone.link(), drone.task().is_on_hand(), drone.task() == Task::Hover)
}

impl Roster {
    pub fn new(config: &Config) -> Self {
        Self {
            drones: config.pads.iter().map(|&pad| Drone::new(pad, config)).collect(),
            transits: vec![Transit::default(); config.pads.len()],
            first_report: None,
            restarts: Restarts::default(),
        }
    }

    pub fn drones(&self) -> &[Drone] {
        &self.drones
    }

    pub fn restarts(&self) -> Restarts {
        self.restarts
    }

    /// Whether the drones have had time to report. After a start or a dropout, they do so one by one. The first must
    /// not be sent to cover every robot, or take off before its pose can be compared with the others.
    pub fn has_gathered(&self, now: f64, config: &Config) -> bool {
        let has_waited = self.first_report.is_some_and(|first| now - first > config.drone_timeout);
        has_waited || self.drones.iter().all(is_reporting)
    }

    /// Gives an order to one drone, whose task follows on the next tick. Returns what the drone does, or why it does
    /// not obey. `is_named` is true if the order names this drone, as opposed to meaning all drones.
    pub fn order(
        &mut self,
        index: usize,
        command: Command,
        is_named: bool,
        is_held: bool,
        config: &Config,
    ) -> Result<String, String> {
        let drone = &mut self.drones[index];
        if let Some(refusal) = supervisor::refusal(command, drone, is_named, is_held, config) {
            return Err(refusal);
        }
        drone.supervise(Event::Order(command), is_held, config);
        supervisor::reply(command, drone, config)
    }

    /// Decides anew what each drone does, and asks `safety` to start or restart the setpoints that need it.
    pub fn review(
        &mut self,
        now: f64,
        tracking: &Tracking,
        safety: &mut Safety,
        is_held: bool,
        config: &Config,
    ) -> Review {
        let planned_before: Vec<_> = self.drones.iter().map(as_planned).collect();
        let before: Vec<_> = self.drones.iter().map(Former::of).collect();
        self.estimate(now, tracking, config);
        let mut started = self.admit_newcomers(safety, config);
        self.raise_flags(now, is_held, config);
        self.supervise(now, tracking, is_held, config);
        started.extend(self.restart_setpoints(&before, safety, is_held, config));
        let affects_plan = !self.drones.iter().map(as_planned).eq(planned_before);
        Review { started, affects_plan }
    }

    fn estimate(&mut self, now: f64, tracking: &Tracking, config: &Config) {
        let any_reported = self.drones.iter().any(is_reporting);
        for (drone, track) in self.drones.iter_mut().zip(tracking.drones()) {
            drone.read_messages(now, track, config);
        }
        let links = self.judge_links(config);
        for (drone, link) in self.drones.iter_mut().zip(links) {
            drone.estimate(now, link, config);
        }
        if !any_reported && self.drones.iter().any(is_reporting) {
            self.first_report = Some(now);
        }
    }

    fn judge_links(&self, config: &Config) -> Vec<Link> {
        if !config.use_drone_poses {
            return vec![Link::Fresh; self.drones.len()];
        }
        let estimates: Vec<_> = self.drones.iter().map(Drone::estimates).collect();
        let lift_offs: Vec<_> = self.drones.iter().map(|drone| drone.home().lift_off()).collect();
        (0..self.drones.len()).map(|index| judge_link(index, &estimates, &lift_offs, config)).collect()
    }

    /// Starts the setpoint of each drone whose poses are believed for the first time. Returns those drones.
    fn admit_newcomers(&mut self, safety: &mut Safety, config: &Config) -> Vec<usize> {
        let mut newcomers = Vec::new();
        for index in 0..self.drones.len() {
            let drone = &self.drones[index];
            if let (None, Some(fix)) = (drone.setpoint(), drone.estimates().fix()) {
                self.start_setpoint(index, fix.median, safety, config);
                newcomers.push(index);
            }
        }
        newcomers
    }

    /// Gives a drone its first setpoint.
    pub fn start_setpoint(&mut self, index: usize, position: Position, safety: &mut Safety, config: &Config) {
        self.drones[index].note_start(safety.start(index, position, config), config);
    }

    fn raise_flags(&mut self, now: f64, is_held: bool, config: &Config) {
        let awaits_others = (!self.has_gathered(now, config)).then_some(Wait::ForOthers);
        let take_off_ban = is_held.then_some(Wait::OnHold).or(awaits_others);
        let dispatch = pads::dispatch(&self.drones, take_off_ban, config);
        for (drone, duty) in self.drones.iter_mut().zip(dispatch.duties) {
            drone.raise_flags(duty, dispatch.has_replacement, config);
        }
    }

    /// Runs the supervisor for one drone after the other, so that each sees the landing places chosen before its own.
    fn supervise(&mut self, now: f64, tracking: &Tracking, is_held: bool, config: &Config) {
        let robots = pads::robots(tracking.assets(), now);
        let queue = Queue::new(&self.drones);
        for index in pads::nearest_first(&self.drones) {
            let is_landing = self.drones[index].mode().landing().is_some();
            let around = is_landing.then(|| Surroundings::of(index, &self.drones, &robots, config)).flatten();
            let traffic = around.map(|around| Traffic { around, queue: &queue, transit: self.transits[index] });
            self.drones[index].supervise(Event::Tick(traffic.as_ref()), is_held, config);
            self.drones[index].summarise(is_held, config);
        }
    }

    /// Passes the supervisor's requests for restarts to `safety`. Returns the drones whose setpoints have restarted.
    fn restart_setpoints(
        &mut self,
        before: &[Former],
        safety: &mut Safety,
        is_held: bool,
        config: &Config,
    ) -> Vec<usize> {
        let mut restarted = Vec::new();
        for (index, before) in before.iter().enumerate() {
            let mut wanted = supervisor::wanted_restarts(&self.drones[index], before, config).into_iter().flatten();
            let made = wanted.find_map(|it| Some((it, safety.restart(index, it.position, &self.drones, config)?)));
            let Some((restart, setpoint)) = made else { continue };
            let drone = &mut self.drones[index];
            if restart.is_a_fault {
                let distance = drone.estimates().offset().norm();
                self.restarts = Restarts { count: self.restarts.count + 1, drone: index, distance };
            }
            drone.note_start(setpoint, config);
            drone.summarise(is_held, config);
            restarted.push(index);
        }
        restarted
    }

    /// Takes in the setpoints after the safety filter's step.
    pub fn note_steps(&mut self, safety: &Safety) {
        for (drone, setpoint) in self.drones.iter_mut().zip(safety.setpoints()) {
            drone.note_step(setpoint);
        }
    }

    pub fn note_transits(&mut self, transits: Vec<Transit>) {
        self.transits = transits;
    }
}
