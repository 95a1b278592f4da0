//! Stage 2: which drones fly?

mod airspace;
mod command;
mod dispatch;
mod drone;
mod leash;
mod member;
mod parking;
mod phase;
mod streak;
mod transitions;

use airspace::Airspace;
pub(crate) use command::Command;
use dispatch::Call;
pub(crate) use drone::Drone;
use member::Member;
#[cfg(test)]
pub(super) use phase::Implausibility;
pub(crate) use phase::{Phase, Reason};
use transitions::{Start, Transition};

use super::config::{Config, Position};
use super::setpoint::Setpoint;
use super::tracking::DroneTrack;

/// How often a setpoint has started anew because its drone was beyond `max_lag`, and the last case.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Restarts {
    pub count: u64,
    pub drone: usize,
    pub distance: f64,
}

pub(super) struct Roster {
    members: Vec<Member>,
    /// A copy of each member's, for the later stages.
    drones: Vec<Drone>,
    /// When the first drone reported, while none had.
    first_report: Option<f64>,
    pub restarts: Restarts,
}

/// What a tick has changed.
#[derive(Default)]
pub(super) struct Review {
    /// The drones whose setpoints start anew, and where.
    pub starts: Vec<(usize, Position)>,
    /// Whether plans must count on other drones, or say other things of them.
    pub affects_plan: bool,
}

fn is_reporting(drone: &Drone) -> bool {
    !matches!(drone.phase, Phase::Absent | Phase::Silent)
}

impl Roster {
    pub fn new(config: &Config) -> Self {
        let members = vec![Member::new(config); config.drones.len()];
        let drones = members.iter().map(|member| member.drone).collect();
        let mut roster = Self { members, drones, first_report: None, restarts: Restarts::default() };
        if !config.use_drone_poses {
            // There is nothing to wait for: the drones join, and are called up.
            let tracks = vec![DroneTrack::default(); config.drones.len()];
            for _ in 0..2 {
                roster.review(0.0, &tracks, false, config);
                roster.note_setpoints(std::iter::repeat(None));
            }
        }
        roster
    }

    pub fn drones(&self) -> &[Drone] {
        &self.drones
    }

    pub fn note_setpoints(&mut self, setpoints: impl Iterator<Item = Option<Setpoint>>) {
        for ((member, drone), setpoint) in self.members.iter_mut().zip(&mut self.drones).zip(setpoints) {
            member.drone.setpoint = setpoint;
            *drone = member.drone;
        }
    }

    /// After a start or a dropout, the drones report one by one. The first must not be sent to cover everything,
    /// nor take off before its pose can be compared with the others'.
    pub fn has_gathered(&self, now: f64, config: &Config) -> bool {
        self.drones.iter().all(is_reporting)
            || self.first_report.is_some_and(|first| now - first > config.drone_timeout)
    }

    /// Takes effect on the next tick.
    pub fn command(&mut self, drone: usize, command: Command, held: bool, config: &Config) -> Result<&str, String> {
        command::obey(&mut self.members[drone], command, held, config)
    }

    pub fn review(&mut self, now: f64, tracks: &[DroneTrack], held: bool, config: &Config) -> Review {
        let mut review = Review::default();
        for (index, (member, track)) in self.members.iter_mut().zip(tracks).enumerate() {
            if let Some(place) = member.observe(now, track, held, config) {
                member.drone.setpoint = Some(Setpoint::at_rest(place));
                review.starts.push((index, place));
            }
        }
        let grounding = self.grounding(now, held, config);
        let calls = dispatch::dispatch(&mut self.members, grounding, config);
        let any_reported = self.drones.iter().any(is_reporting);
        for (drone, member) in self.drones.iter_mut().zip(&self.members) {
            *drone = member.drone;
        }
        self.run_transitions(&calls, config, &mut review);
        if !any_reported && self.members.iter().any(|member| is_reporting(&member.drone)) {
            self.first_report = Some(now);
        }
        review
    }

    /// Why no drone may take off now.
    fn grounding(&self, now: f64, held: bool, config: &Config) -> Option<Reason> {
        if held {
            Some(Reason::OnHold)
        } else if !self.has_gathered(now, config) {
            Some(Reason::AwaitsOthers)
        } else {
            None
        }
    }

    fn run_transitions(&mut self, calls: &[Call], config: &Config, review: &mut Review) {
        let any_follows = self.drones.iter().any(|drone| drone.phase == Phase::Flying && !drone.is_lagging());
        let airspace = Airspace { drones: &self.drones, config };
        for (index, member) in self.members.iter_mut().enumerate() {
            let former = member.drone.phase;
            let transition = Transition { index, member, call: calls[index], airspace, any_follows, config };
            match transition.run() {
                Some(Start::Joined(place)) => review.starts.push((index, place)),
                Some(Start::Strayed(place, distance)) => {
                    review.starts.push((index, place));
                    self.restarts = Restarts { count: self.restarts.count + 1, drone: index, distance };
                }
                None => {}
            }
            let phase = member.drone.phase;
            let stays_on_hand = former.is_on_hand() && phase.is_on_hand();
            review.affects_plan |= phase != former && !stays_on_hand;
        }
    }
}
