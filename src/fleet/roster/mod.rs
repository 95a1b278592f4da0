//! Stage 2: which drones fly?

mod delay;
mod drone;
mod phase;
mod transitions;

use delay::Delay;
pub(crate) use drone::Drone;
pub(crate) use phase::Phase;
use transitions::Facts;

use super::config::{Config, Position};
use super::setpoint::Setpoint;
use super::tracking::{DroneTrack, Fix};

pub(super) struct Roster {
    drones: Vec<Drone>,
    delays: Vec<Delay>,
    /// When the first drone came on hand, while there had been none.
    first_on_hand: Option<f64>,
}

/// What a tick has changed.
#[derive(Default)]
pub(super) struct Review {
    /// The drones whose setpoints start anew, and where.
    pub starts: Vec<(usize, Position)>,
    /// Whether plans must count on other drones, or keep clear of other places.
    pub affects_plan: bool,
}

impl Roster {
    pub fn new(drones: usize) -> Self {
        Self { drones: vec![Drone::default(); drones], delays: vec![Delay::default(); drones], first_on_hand: None }
    }

    pub fn drones(&self) -> &[Drone] {
        &self.drones
    }

    pub fn note_setpoints(&mut self, setpoints: impl Iterator<Item = Option<Setpoint>>) {
        for (drone, setpoint) in self.drones.iter_mut().zip(setpoints) {
            drone.setpoint = setpoint;
        }
    }

    /// After a start or a dropout, the drones report one by one. The first must not be sent to cover everything.
    pub fn has_gathered(&self, now: f64, config: &Config) -> bool {
        let all_report = self.drones.iter().all(|drone| !matches!(drone.phase, Phase::Absent | Phase::Silent));
        let waited = self.first_on_hand.is_some_and(|first| now - first > config.drone_timeout);
        !config.use_drone_poses || all_report || waited
    }

    pub fn review(&mut self, now: f64, tracks: &[DroneTrack], held: bool, config: &Config) -> Review {
        let any_follows = self.drones.iter().any(|drone| drone.phase == Phase::Flying && !drone.is_lagging);
        let any_reported = self.drones.iter().any(|drone| !matches!(drone.phase, Phase::Absent | Phase::Silent));
        let mut review = Review::default();
        for (index, (drone, delay)) in self.drones.iter_mut().zip(&mut self.delays).enumerate() {
            let fix = tracks[index].fix();
            drone.pose = fix.map(|fix| fix.position);
            if !held {
                delay.update(drone, transitions::is_awaited(drone, config), config);
            }
            let is_reporting = fix.is_some_and(|fix: Fix| !fix.is_stale(now, config));
            drone.is_lagging = is_reporting && delay.is_lagging(drone, config);
            let facts = Facts { config, is_reporting, delay: delay.seconds, any_follows, held };
            let Some(transition) = transitions::next(drone, &facts) else { continue };
            let former = std::mem::replace(&mut drone.phase, transition.phase);
            review.affects_plan |= config.use_drone_poses && !(former.is_on_hand() && drone.phase.is_on_hand());
            if let Some(position) = transition.start {
                review.starts.push((index, position));
                *delay = Delay::default();
                drone.is_lagging = false;
            }
            if !any_reported {
                self.first_on_hand = Some(now);
            }
        }
        review
    }
}
