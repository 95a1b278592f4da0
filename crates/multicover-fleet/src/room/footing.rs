//! Says which boxes keep a drone from taking off or landing at a place.

use multicover_solve::geometry::Point;

use super::airspace::{hovering_zone, passing_distance};
use super::{Obstacle, SAME_LEVEL};
use crate::config::{Config, Position};

/// A drone may take off although it is nearer to a box than it should be, by this share of `obstacle_clearance`. It may
/// have landed there, a little beside its setpoint.
const TOLERATED_SHARE: f64 = 0.5;
/// In metres: a setpoint that may sink no more than this has no room left.
const NO_ROOM: f64 = 0.01;

impl Config {
    /// The metres that a drone has to spare to the boxes if it descends from `from` to the surface below, and the box
    /// that leaves it the fewest. The drone must pass every higher box at a distance, and must stand wholly on the top
    /// that it lands on. Returns `None` if no box matters.
    pub fn landing_room(&self, from: Position) -> Option<(f64, usize)> {
        let obstacles = || self.room.obstacles().iter().enumerate();
        let surface = self.room.surface_under(from);
        let is_passed = |it: &Obstacle| it.cuboid.top > surface + SAME_LEVEL && it.cuboid.bottom < from.z;
        let passed = obstacles().filter(|(_, it)| is_passed(it));
        let beside = passed.map(|(index, it)| (it.gap_beside(from.xy()) - passing_distance(self), index));

        let is_raised = surface > self.room.floor_z() + SAME_LEVEL;
        let is_support = |it: &Obstacle| is_raised && it.lies_under(from) && it.cuboid.top >= surface - SAME_LEVEL;
        let supports = obstacles().filter(|(_, it)| is_support(it));
        let within = supports.map(|(index, it)| (-it.gap_beside(from.xy()) - self.drone_radius(), index));
        let by_room = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
        beside.chain(within.max_by(by_room)).min_by(by_room)
    }

    /// A point from which the last part of a descent onto `pad` begins.
    pub fn over_pad(&self, pad: Position) -> Position {
        Position::new(pad.x, pad.y, self.floor().max(pad.z + self.low_height()))
    }

    /// Whether the surface under `position` is the top of a box that hangs above the robots' plane, such as a lamp.
    pub(crate) fn is_over_hanging_box(&self, position: Position) -> bool {
        let surface = self.room.surface_under(position);
        let hangs = |it: &Obstacle| it.cuboid.bottom > self.ground_z + SAME_LEVEL;
        self.room.obstacles().iter().any(|it| it.lies_under(position) && it.cuboid.top == surface && hangs(it))
    }

    /// A box that keeps a drone which stands at `place` from climbing straight up to a height at which it can fly.
    pub fn take_off_blocker(&self, place: Position) -> Option<usize> {
        let least_gap = self.obstacle_distance() - TOLERATED_SHARE * self.obstacle_clearance;
        let top_of_climb = self.floor().max(place.z + self.low_height()).min(self.ceiling());
        self.room.obstacles().iter().position(|it| {
            let is_beside = it.cuboid.bottom - self.obstacle_distance() < place.z;
            let needed = if is_beside { least_gap } else { passing_distance(self) };
            let is_passed = !it.is_below(place.z) && hovering_zone(it, self).bottom < top_of_climb;
            is_passed && it.gap_beside(place.xy()) < needed
        })
    }

    /// Whether a setpoint at `position` hangs over the edge of a box, and can sink no farther. It may neither come down
    /// on that box nor pass it.
    pub(crate) fn is_stopped_over_edge(&self, position: Position) -> bool {
        let surface = self.room.surface_under(position);
        let heights = self.drone_radius()..self.obstacle_distance() + NO_ROOM;
        let mut higher = self.room.obstacles().iter().filter(|it| it.cuboid.top > surface + SAME_LEVEL);
        higher.any(|it| {
            heights.contains(&(position.z - it.cuboid.top)) && it.gap_beside(position.xy()) < self.obstacle_distance()
        })
    }

    /// The greatest z to which a drone at `position` can climb straight up before it nears a box.
    pub(crate) fn headroom_over(&self, position: Position) -> f64 {
        let zones = self.room.obstacles().iter().map(|it| hovering_zone(it, self));
        let overhead = zones.filter(|zone| zone.outline.surrounds(position.xy()) && zone.bottom > position.z);
        overhead.map(|zone| zone.bottom).fold(f64::INFINITY, f64::min)
    }

    /// Whether the boxes leave any place in the arena, between the altitude limits, at which a drone can hover.
    pub fn has_room_to_hover(&self) -> bool {
        let zones: Vec<_> = self.room.obstacles().iter().map(|it| hovering_zone(it, self).outline).collect();
        // If there is such a place, then there is one that touches the fence or a zone on both its left and its front.
        let sides = |axis: usize| zones.iter().map(move |zone| zone.max[axis]).chain([self.arena.min[axis]]);
        let places = sides(0).flat_map(|x| sides(1).map(move |y| Point::new(x, y)));
        places
            .filter(|&at| self.arena.contains(at))
            .any(|at| self.lowest_hovering_z(at, self.floor()) <= self.ceiling())
    }

    /// The least z from `z` upwards at which a drone can hover over `point`. It may be above `altitude.max`.
    pub(crate) fn lowest_hovering_z(&self, point: Point, mut z: f64) -> f64 {
        let zones = || self.room.obstacles().iter().map(|it| hovering_zone(it, self));
        while let Some(zone) = zones().find(|zone| zone.contains(point, z)) {
            z = zone.top;
        }
        z
    }
}
