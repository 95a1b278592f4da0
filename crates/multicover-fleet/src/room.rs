//! The room in which the drones fly: its floor, and the boxes in it, such as a table.
//!
//! The room answers one question: which surface lies under a point. The drones do not avoid the boxes.

use multicover_solve::geometry::Rect;

use crate::config::Position;

/// In metres. A point that is at most this far below the top of a box still counts as being on that top, because a
/// drone that stands there may report a height that is a little too low.
const HEIGHT_TOLERANCE: f64 = 0.1;

/// A box whose sides are parallel to the axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Obstacle {
    min: Position,
    max: Position,
}

impl Obstacle {
    /// The box between two opposite corners. Returns `None` unless `min` is less than `max` in x, y and z.
    pub fn new(min: Position, max: Position) -> Option<Self> {
        (min < max).then_some(Self { min, max })
    }

    /// Whether a drone that sinks straight down from `point` comes to stand on this box.
    fn lies_under(&self, point: Position) -> bool {
        let outline = Rect { min: self.min.xy(), max: self.max.xy() };
        outline.contains(point.xy()) && point.z >= self.max.z - HEIGHT_TOLERANCE
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Room {
    floor_z: f64,
    obstacles: Vec<Obstacle>,
}

impl Room {
    pub fn new(floor_z: f64, obstacles: Vec<Obstacle>) -> Self {
        Self { floor_z, obstacles }
    }

    pub fn floor_z(&self) -> f64 {
        self.floor_z
    }

    /// The z of the highest surface under `point`, which is the top of a box or else the floor. Takes O(b) time for b
    /// boxes.
    pub fn surface_under(&self, point: Position) -> f64 {
        let below = self.obstacles.iter().filter(|obstacle| obstacle.lies_under(point));
        below.map(|obstacle| obstacle.max.z).fold(self.floor_z, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_surface_under_a_point_is_the_highest_top_below_it_or_else_the_floor() {
        let obstacle = |min: [f64; 3], max: [f64; 3]| Obstacle::new(min.into(), max.into()).unwrap();
        let table = obstacle([0.0, 0.0, -0.1], [2.0, 1.0, 0.0]);
        let lamp = obstacle([0.9, 0.4, 1.5], [1.1, 0.6, 1.8]);
        let room = Room::new(-0.75, vec![lamp, table]);
        let cases = [
            ("beside the table", [2.1, 0.5, 1.0], -0.75),
            ("under the table", [1.0, 0.5, -0.5], -0.75),
            ("on the table, and measured a little low", [1.0, 0.5, -0.03], 0.0),
            ("between the table and the lamp", [1.0, 0.5, 1.0], 0.0),
            ("over the lamp", [1.0, 0.5, 2.0], 1.8),
        ];
        for (place, point, surface) in cases {
            assert_eq!(room.surface_under(point.into()), surface, "{place}");
        }
    }
}
