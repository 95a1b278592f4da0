//! Keeps a setpoint away from the room's boxes.
//!
//! While a setpoint brakes, it stays over its horizontal stopping segment, and within its vertical one. So it keeps the
//! required distance from a box if the horizontal segment is that far from the box's outline, or if the vertical one is
//! that far above or below the box. Such a segment is *clear* of the box.
//!
//! In each tick, one clear segment gets a wall that keeps it clear, and the other is free. The wall goes to the segment
//! that would stay clear for longer, so that a setpoint can pass from beside a box to above it. If neither segment is
//! clear, as when a box has just been declared, each is kept from coming nearer.

use multicover_solve::geometry::{Cuboid, Point, Rect, Segment, Vector, distance};

use super::step::SafeSet;
use super::{MEETING, keep_beyond};
use crate::config::{Config, Position};
use crate::room::{Heights, SAME_LEVEL};
use crate::setpoint::Vector3;

/// In metres: the walls keep this much more distance than is promised, so that rounding cannot break the promise.
const GUARD: f64 = 1e-6;

/// Where a setpoint would be while it brakes to rest.
#[derive(Clone, Copy)]
pub(super) struct Braking {
    pub horizontal: Segment,
    pub vertical: Heights,
}

/// A setpoint's present motion, and what is asked of its next step.
pub(super) struct Motion {
    pub braking: Braking,
    pub z: f64,
    /// In metres: how far from its start the next tick's horizontal segment can reach at most.
    pub reach: f64,
    pub velocity: Vector3,
    pub wanted: Vector3,
    /// The z of the surface onto which the setpoint is meant to sink, if it is meant to sink.
    pub landing_level: Option<f64>,
}

/// The shortest vector from `rect` to `segment`. It is zero if they meet.
fn offset_from(rect: &Rect, segment: &Segment) -> Vector {
    if rect.contains(segment.start) {
        return Vector::zeros();
    }
    let corners = rect.corners();
    let sides = (0..4).map(|side| Segment { start: corners[side], end: corners[(side + 1) % 4] });
    let offsets = sides.map(|side| segment.offset_from(&side));
    offsets.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())).unwrap_or_default()
}

/// Whether a setpoint that sinks onto a surface at the z `level` may come near `cuboid`. It may if the box is that
/// surface, or is no higher.
pub(super) fn is_underfoot(cuboid: &Cuboid, level: f64) -> bool {
    cuboid.top <= level + SAME_LEVEL
}

impl Braking {
    pub fn at_rest(position: Position) -> Self {
        Self { horizontal: Segment::at(position.xy()), vertical: Heights::between(position.z, position.z) }
    }

    /// In metres: how far the vertical segment is above `cuboid`, or below it if the result is negative. It is 0 if the
    /// two have a height in common.
    fn rise_from(&self, cuboid: &Cuboid) -> f64 {
        (self.vertical.lowest - cuboid.top).max(0.0) + (self.vertical.highest - cuboid.bottom).min(0.0)
    }

    /// In metres: the greater of the two segments' distances from `cuboid`.
    pub fn gap_to(&self, cuboid: &Cuboid) -> f64 {
        offset_from(&cuboid.outline, &self.horizontal).norm().max(self.rise_from(cuboid).abs())
    }

    /// The z of the surface that lies under the whole horizontal segment, for a drone at the height `z`.
    pub fn level_under(&self, z: f64, config: &Config) -> f64 {
        let under = |point: Point| config.room.surface_under(point.coords.push(z).into());
        under(self.horizontal.start).min(under(self.horizontal.end))
    }
}

impl Motion {
    /// Adds the walls that keep the setpoint away from every box. The x axis of `vertical` stands for up.
    pub fn add_walls(&self, horizontal: &mut SafeSet, vertical: &mut SafeSet, config: &Config) {
        let least = config.obstacle_distance();
        let segment = &self.braking.horizontal;
        let spare = |gap: f64| (gap - least - GUARD).max(0.0);
        for cuboid in config.room.obstacles().iter().map(|obstacle| obstacle.cuboid()) {
            let away = distance(segment.start, cuboid.outline.clamp(segment.start));
            if spare(away) > self.reach || self.landing_level.is_some_and(|level| is_underfoot(cuboid, level)) {
                continue;
            }
            let offset = offset_from(&cuboid.outline, segment);
            let rise = self.braking.rise_from(cuboid);
            let clear_vertically = self.seconds_clear(Vector3::z() * rise, least);
            let clear_horizontally = self.seconds_clear(offset.push(0.0), least);
            let is_too_near = clear_vertically.is_none() && clear_horizontally.is_none();
            let relies_on_height = (clear_vertically, rise.abs()) > (clear_horizontally, offset.norm());
            if (relies_on_height || is_too_near) && rise != 0.0 {
                self.keep_level(vertical, rise, spare(rise.abs()));
            }
            if (!relies_on_height || is_too_near) && away > 0.0 {
                keep_beyond(horizontal, segment, offset, spare(offset.norm()));
            }
        }
    }

    /// The seconds for which a segment at the offset `gap` from a box would keep the distance `least` from it. Returns
    /// `None` if the segment is nearer already.
    fn seconds_clear(&self, gap: Vector3, least: f64) -> Option<f64> {
        let away = gap.try_normalize(MEETING).filter(|_| gap.norm() >= least)?;
        let approach = (-away.dot(&self.velocity)).max(-away.dot(&self.wanted));
        Some(if approach > 0.0 { (gap.norm() - least) / approach } else { f64::INFINITY })
    }

    /// Adds a wall that lets the vertical segment, which is `rise` above a box, come nearer to that box by `spare`.
    fn keep_level(&self, vertical: &mut SafeSet, rise: f64, spare: f64) {
        let Heights { lowest, highest } = self.braking.vertical;
        if rise > 0.0 {
            vertical.add_wall(Vector::x(), self.z - lowest + spare);
        } else {
            vertical.add_wall(-Vector::x(), highest - self.z + spare);
        }
    }
}
