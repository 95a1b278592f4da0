//! Finds the place at which a setpoint may restart, which means jump to and be at rest.

use multicover_solve::geometry::{Cuboid, Point, Segment, distance};

use super::Neighbour;
use super::boxes::{Braking, is_underfoot};
use crate::config::{Config, Position};

/// How many times a place is pushed away from the other drones. A push away from one can bring it nearer to another.
const PASSES: usize = 4;
/// In metres: if the wanted place is not safe, the setpoint restarts at another place only if that is this much nearer
/// to it. Otherwise the setpoint would twitch on every tick.
const WORTH_A_JUMP: f64 = 0.1;
/// In metres: a place that is pushed away from a box gets this much more distance than it needs.
const BEYOND: f64 = 1e-3;

/// The bounds that a restart must keep. As in an ordinary step, a bound that the setpoint breaks already may stay
/// broken, but no further.
pub(super) struct Bounds<'a> {
    /// Where the setpoint would be while it brakes to rest now.
    pub braking: Braking,
    /// The height at which the setpoint restarts.
    pub z: f64,
    /// Whether the arena and the boxes bound the restart.
    pub is_fenced: bool,
    /// What the setpoint must keep the separation from.
    pub neighbours: Vec<Neighbour>,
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
            place =
                self.neighbours.iter().fold(place, |place, neighbour| self.fenced(self.pushed_from(neighbour, place)));
            place = self.boxes().fold(place, |place, cuboid| self.fenced(self.pushed_from_box(cuboid, place)));
        }
        let is_nearer = distance(place, wanted) < distance(self.braking.horizontal.start, wanted) - WORTH_A_JUMP;
        (is_nearer && self.allow(place) && self.is_open(Segment { start: wanted, end: place })).then_some(place)
    }

    /// Whether a drone can fly along `way` to its restarted setpoint, without coming too near a box, or any nearer.
    fn is_open(&self, way: Segment) -> bool {
        let at_start = Braking::at_rest(way.start.coords.push(self.z).into());
        let on_way = Braking { horizontal: way, ..at_start };
        let level = on_way.level_under(self.z, self.config);
        self.boxes().filter(|cuboid| !is_underfoot(cuboid, level)).all(|cuboid| {
            let least = self.config.obstacle_distance().min(at_start.gap_to(cuboid));
            on_way.gap_to(cuboid) > (least - BEYOND).max(0.0)
        })
    }

    fn allow(&self, place: Point) -> bool {
        let is_clear = |neighbour: &Neighbour| {
            let gap_now = self.braking.horizontal.offset_from(&neighbour.segment).norm();
            distance(place, neighbour.segment.nearest(place)) >= gap_now.min(self.config.guarded_separation())
        };
        // The setpoint's own position keeps every horizontal bound as well as it is kept now.
        let is_in_place = place == self.braking.horizontal.start;
        let keeps_apart = is_in_place || (self.fenced(place) == place && self.neighbours.iter().all(is_clear));
        keeps_apart && self.boxes().all(|cuboid| self.clears_box(cuboid, place))
    }

    fn boxes(&self) -> impl Iterator<Item = &Cuboid> {
        self.config.room.obstacles().iter().filter(|_| self.is_fenced).map(|obstacle| obstacle.cuboid())
    }

    fn clears_box(&self, cuboid: &Cuboid, place: Point) -> bool {
        let restarted = Braking::at_rest(Position::new(place.x, place.y, self.z));
        // A setpoint that restarts in place may be lowered through the surface on which its drone stands.
        let is_in_place = place == self.braking.horizontal.start;
        let highest = if is_in_place { self.z.max(self.braking.vertical.highest) } else { self.z };
        let level = restarted.level_under(highest, self.config);
        let least = self.config.obstacle_distance().min(self.braking.gap_to(cuboid));
        is_underfoot(cuboid, level) || restarted.gap_to(cuboid) >= least
    }

    /// `place`, moved straight away from `cuboid` until it is a little more than the required distance from it.
    fn pushed_from_box(&self, cuboid: &Cuboid, place: Point) -> Point {
        let nearest = cuboid.outline.clamp(place);
        match (place - nearest).try_normalize(0.0) {
            Some(away) if !self.clears_box(cuboid, place) => {
                nearest + away * (self.config.obstacle_distance() + BEYOND)
            }
            _ => place,
        }
    }

    fn fenced(&self, place: Point) -> Point {
        if self.is_fenced { self.config.arena.clamp(place) } else { place }
    }

    /// `place`, moved straight away from `neighbour` until it is a little more than the separation from it.
    fn pushed_from(&self, neighbour: &Neighbour, place: Point) -> Point {
        let nearest = neighbour.segment.nearest(place);
        let wanted_gap = self.config.planned_separation();
        match (place - nearest).try_normalize(0.0) {
            Some(away) if distance(place, nearest) < wanted_gap => nearest + away * wanted_gap,
            _ => place,
        }
    }
}
