//! Finds the place at which a setpoint may restart, which means jump to and be at rest.

use multicover_solve::geometry::{Point, Segment, distance};

use super::Obstacle;
use crate::config::Config;

/// How many times a place is pushed away from the other drones. A push away from one can bring it nearer to another.
const PASSES: usize = 4;
/// In metres: if the wanted place is not safe, the setpoint restarts at another place only if that is this much nearer
/// to it. Otherwise the setpoint would twitch on every tick.
const WORTH_A_JUMP: f64 = 0.1;

/// The bounds that a restart must keep. As in an ordinary step, a bound that the setpoint breaks already may stay
/// broken, but no further.
pub(super) struct Bounds<'a> {
    /// The path along which the setpoint would brake to rest now.
    pub segment: Segment,
    /// Whether the arena bounds the restart.
    pub is_fenced: bool,
    /// What the setpoint must keep the separation from.
    pub obstacles: Vec<Obstacle>,
    pub config: &'a Config,
}

impl Bounds<'_> {
    /// `wanted` if that is safe, or else a safe place near it. Returns `None` if none is found that is worth the jump.
    pub fn place_for(&self, wanted: Point) -> Option<Point> {
        if self.allow(wanted) {
            return Some(wanted);
        }
        let mut place = self.fenced(wanted);
        for _ in 0..PASSES {
            place = self.obstacles.iter().fold(place, |place, obstacle| self.fenced(self.pushed_from(obstacle, place)));
        }
        let is_nearer = distance(place, wanted) < distance(self.segment.start, wanted) - WORTH_A_JUMP;
        (is_nearer && self.allow(place)).then_some(place)
    }

    fn allow(&self, place: Point) -> bool {
        let is_clear = |obstacle: &Obstacle| {
            let gap_now = self.segment.offset_from(&obstacle.segment).norm();
            distance(place, obstacle.segment.nearest(place)) >= gap_now.min(self.config.guarded_separation())
        };
        // The setpoint's own position keeps every bound as well as it is kept now.
        place == self.segment.start || (self.fenced(place) == place && self.obstacles.iter().all(is_clear))
    }

    fn fenced(&self, place: Point) -> Point {
        if self.is_fenced { self.config.arena.clamp(place) } else { place }
    }

    /// `place`, moved straight away from `obstacle` until it is a little more than the separation from it.
    fn pushed_from(&self, obstacle: &Obstacle, place: Point) -> Point {
        let nearest = obstacle.segment.nearest(place);
        let wanted_gap = self.config.planned_separation();
        match (place - nearest).try_normalize(0.0) {
            Some(away) if distance(place, nearest) < wanted_gap => nearest + away * wanted_gap,
            _ => place,
        }
    }
}
