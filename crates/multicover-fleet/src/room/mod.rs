//! The room in which the drones fly: its floor, and the boxes in it, such as a table, a lamp or a pillar.
//!
//! This file says which surface lies under a point, and what a box hides. [`airspace`] says where a drone may fly,
//! [`roadmap`] how it gets from one place to another, and [`footing`] where it may take off and land.

mod airspace;
mod footing;
mod roadmap;

use std::sync::Arc;

pub(crate) use airspace::{Airspace, Heights};
use multicover_solve::geometry::{Cuboid, Point, Rect, Vector};
pub(crate) use roadmap::{Roadmap, Search, Trip, Waypoint, path_length};

use crate::camera::Camera;
use crate::config::{Config, Position};

/// The most boxes that a user may declare, not counting cameras.
pub const MAX_OBSTACLES: usize = 128;
/// In metres. A point that is at most this far below the top of a box still counts as being on that top, because a
/// drone that stands there may report a height that is a little too low.
const HEIGHT_TOLERANCE: f64 = 0.1;
/// In metres: two surfaces whose heights differ by no more than this count as level with each other.
pub(crate) const SAME_LEVEL: f64 = 0.02;
/// In metres: a box that rises no more than this above the robots' plane hides no robot. It is most likely their table,
/// measured a little too high.
const LOWEST_BLIND: f64 = 0.05;
/// In metres: how far the box of a camera reaches beside and below the camera's position.
const CAMERA_SIZE: f64 = 0.1;

/// A named box whose sides are parallel to the axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Obstacle {
    name: String,
    cuboid: Cuboid,
}

impl Obstacle {
    /// The box between two opposite corners. Returns `None` unless `min` is less than `max` in x, y and z. Messages
    /// call the box `name`.
    pub fn new(name: String, min: Position, max: Position) -> Option<Self> {
        let cuboid = Cuboid { outline: Rect { min: min.xy(), max: max.xy() }, bottom: min.z, top: max.z };
        (min < max).then_some(Self { name, cuboid })
    }

    /// The box that stands for a camera and its mount. It has no top, so no drone passes over the camera.
    pub fn around_camera(name: String, camera: &Camera) -> Self {
        let outline = Rect::around([camera.position.xy()]).grown(CAMERA_SIZE);
        Self { name, cuboid: Cuboid { outline, bottom: camera.position.z - CAMERA_SIZE, top: f64::INFINITY } }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The box's name in a picture, where it need not say that it is an obstacle.
    pub fn label(&self) -> &str {
        self.name.strip_prefix("obstacle.").unwrap_or(&self.name)
    }

    /// The box, with its heights as values of z. Its top may be infinite.
    pub fn cuboid(&self) -> &Cuboid {
        &self.cuboid
    }

    /// In metres: the distance from `position` to the nearest point of the box. It is 0 inside the box.
    pub fn distance_to(&self, position: Position) -> f64 {
        let Cuboid { outline, bottom, top } = self.cuboid;
        (position - outline.clamp(position.xy()).coords.push(position.z.clamp(bottom, top))).coords.norm()
    }

    /// Whether the box ends at the robots' plane or below it, as their table does.
    pub fn is_table(&self, ground_z: f64) -> bool {
        self.cuboid.top - ground_z <= LOWEST_BLIND
    }

    /// Whether `place` lies inside the box or on its bottom, and not on its top.
    pub fn buries(&self, place: Position) -> bool {
        self.cuboid.outline.surrounds(place.xy())
            && self.cuboid.bottom <= place.z + SAME_LEVEL
            && !self.is_below(place.z)
    }

    /// Whether a drone at `z` is above this box, or stands on it.
    fn is_below(&self, z: f64) -> bool {
        z >= self.cuboid.top - HEIGHT_TOLERANCE
    }

    /// Whether a drone that sinks straight down from `point` comes to stand on this box.
    fn lies_under(&self, point: Position) -> bool {
        self.cuboid.outline.contains(point.xy()) && self.is_below(point.z)
    }

    /// In metres: how far `point` lies beside the box along x or y, whichever is more. The result is negative for a
    /// point within the box's outline.
    fn gap_beside(&self, point: Point) -> f64 {
        let Rect { min, max } = self.cuboid.outline;
        Vector::sup(&(min - point), &(point - max)).max()
    }

    /// The box as it blocks the drones' beams, with its heights measured from the robots' plane at `ground_z`.
    fn blind(&self, ground_z: f64) -> Cuboid {
        let top = if self.is_table(ground_z) { 0.0 } else { self.cuboid.top - ground_z };
        Cuboid { bottom: self.cuboid.bottom - ground_z, top, ..self.cuboid }
    }

    /// The box as the planners see it.
    pub(crate) fn for_plans(&self, config: &Config) -> multicover_solve::Obstacle {
        let blind = self.blind(config.ground_z);
        let [bottom, top] = [blind.bottom, blind.top].map(|height| config.beam().radius_from(height));
        let zone = config.in_radii(airspace::hovering_zone(self, config));
        multicover_solve::Obstacle { solid: Cuboid { bottom, top, ..blind }, zone }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Room {
    floor_z: f64,
    obstacles: Arc<[Obstacle]>,
}

impl Room {
    pub fn new(floor_z: f64, obstacles: Vec<Obstacle>) -> Self {
        Self { floor_z, obstacles: obstacles.into() }
    }

    pub fn floor_z(&self) -> f64 {
        self.floor_z
    }

    /// The boxes. Elsewhere, a box is given by its index in this list.
    pub fn obstacles(&self) -> &[Obstacle] {
        &self.obstacles
    }

    /// The z of the highest surface under `point`, which is the top of a box or else the floor. Takes O(b) time for b
    /// boxes.
    pub fn surface_under(&self, point: Position) -> f64 {
        let below = self.obstacles.iter().filter(|obstacle| obstacle.lies_under(point));
        below.map(|obstacle| obstacle.cuboid.top).fold(self.floor_z, f64::max)
    }

    /// Whether a box lies between a drone at `drone` and a robot at `robot`, on the plane at `ground_z`.
    #[inline]
    pub(crate) fn hides(&self, drone: Position, robot: Point, ground_z: f64) -> bool {
        self.obstacles.iter().any(|obstacle| obstacle.blind(ground_z).hides(drone.xy(), drone.z - ground_z, robot))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room() -> Room {
        let obstacle = |min: [f64; 3], max: [f64; 3]| Obstacle::new(String::new(), min.into(), max.into()).unwrap();
        let table = obstacle([0.0, 0.0, -0.1], [2.0, 1.0, 0.01]);
        let lamp = obstacle([0.9, 0.4, 1.5], [1.1, 0.6, 1.8]);
        Room::new(-0.75, vec![lamp, table])
    }

    #[test]
    fn the_surface_under_a_point_is_the_highest_top_below_it_or_else_the_floor() {
        let cases = [
            ("beside the table", [2.1, 0.5, 1.0], -0.75),
            ("under the table", [1.0, 0.5, -0.5], -0.75),
            ("on the table, and measured a little low", [1.0, 0.5, -0.03], 0.01),
            ("between the table and the lamp", [1.0, 0.5, 1.0], 0.01),
            ("over the lamp", [1.0, 0.5, 2.0], 1.8),
        ];
        for (place, point, surface) in cases {
            assert_eq!(room().surface_under(point.into()), surface, "{place}");
        }
    }

    #[test]
    fn a_lamp_hides_a_robot_from_a_drone_above_it_and_a_table_that_is_measured_too_high_hides_nothing() {
        let is_hidden_from = |z: f64| room().hides([1.0, 0.5, z].into(), [1.0, 0.5].into(), 0.0);
        assert_eq!([1.0, 2.5].map(is_hidden_from), [false, true]);
    }
}
