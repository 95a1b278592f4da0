//! The space in which guidance leads the drones: the arena between the altitude limits, less a *zone* around each box.
//!
//! A zone is its box, grown on every side by the distance that a setpoint must keep. Three such distances are nested.
//! The safety filter keeps the least, paths keep a little more, and targets a little more again. So a setpoint can
//! follow its path, and a path can end at its target.

use std::sync::Arc;

use multicover_solve::geometry::{Cuboid, Point, Rect, Segment};

use super::Obstacle;
use crate::config::{Config, Position};
use crate::setpoint::Vector3;

/// In metres: the step between the distances from a box that the safety filter, paths and targets keep.
const NESTING: f64 = 0.001;
/// In metres: a drone hovers this much higher above a box than it must, so that a probe has room to lower it.
const ROOM_TO_PROBE: f64 = 0.12;
/// In metres: a drone that passes over or under a box keeps up to this much more distance than it must.
const VERTICAL_COMFORT: f64 = 0.12;
/// In metres: how far a box of free space may reach from its middle, where neither a zone nor the arena ends it.
const WIDEST_FREE_BOX: f64 = 100.0;
/// In metres: two boxes that overlap by less than this only touch.
const ROUNDING: f64 = 1e-9;

/// In metres: the distance that a path keeps from every box.
pub(super) fn passing_distance(config: &Config) -> f64 {
    config.obstacle_distance() + NESTING
}

/// The space around a box in which no drone is told to hover.
pub(super) fn hovering_zone(obstacle: &Obstacle, config: &Config) -> Cuboid {
    let zone = obstacle.cuboid.grown(passing_distance(config) + NESTING);
    Cuboid { top: zone.top + ROOM_TO_PROBE, ..zone }
}

/// A closed range of z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Heights {
    pub lowest: f64,
    pub highest: f64,
}

impl Heights {
    pub const ALL: Self = Self { lowest: f64::NEG_INFINITY, highest: f64::INFINITY };

    pub fn between(a: f64, b: f64) -> Self {
        Self { lowest: a.min(b), highest: a.max(b) }
    }

    pub fn contains(self, z: f64) -> bool {
        self.lowest <= z && z <= self.highest
    }

    pub fn clamp(self, z: f64) -> f64 {
        z.min(self.highest).max(self.lowest)
    }

    /// The heights that both ranges hold, if there are any.
    pub fn shared_with(self, other: Self) -> Option<Self> {
        let shared = Self { lowest: self.lowest.max(other.lowest), highest: self.highest.min(other.highest) };
        (shared.lowest <= shared.highest).then_some(shared)
    }

    /// The least range that holds these heights and `z`.
    pub fn extended_to(self, z: f64) -> Self {
        Self { lowest: self.lowest.min(z), highest: self.highest.max(z) }
    }

    /// The part of these free heights within `limits` in which a drone is well clear of the boxes above and below.
    pub fn comfortable(self, limits: Self) -> Option<Self> {
        let usable = self.shared_with(limits)?;
        let comfort = VERTICAL_COMFORT.min((usable.highest - usable.lowest) / 2.0);
        let lowest = (self.lowest + comfort).max(limits.lowest);
        Some(Self::between(lowest, (self.highest - comfort).min(limits.highest)))
    }

    fn meets(self, zone: &Cuboid) -> bool {
        zone.bottom < self.highest && self.lowest < zone.top
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Airspace {
    /// The zone of each box, in the order of the room's boxes.
    zones: Arc<[Cuboid]>,
    /// In metres: how far each zone reaches beyond its box.
    thickness: f64,
    arena: Rect,
    /// The heights between the altitude limits.
    altitudes: Heights,
}

impl Airspace {
    pub fn new(config: &Config) -> Self {
        let thickness = passing_distance(config);
        Self {
            zones: config.room.obstacles().iter().map(|obstacle| obstacle.cuboid.grown(thickness)).collect(),
            thickness,
            arena: config.arena,
            altitudes: Heights::between(config.floor(), config.ceiling()),
        }
    }

    /// This airspace with each zone thinner by `metres`.
    pub fn loosened(&self, metres: f64) -> Self {
        let zones = self.zones.iter().map(|zone| zone.grown(-metres)).collect();
        Self { zones, thickness: self.thickness - metres, ..*self }
    }

    /// This airspace for a drone at `position` that may not climb. If the drone is low over the top of a box, as in an
    /// interrupted landing, the zone of that box ends under the drone.
    pub fn levelled_under(&self, position: Position) -> Self {
        let is_under = |zone: &Cuboid| {
            let Cuboid { outline, top, .. } = zone.grown(-self.thickness);
            // Beside the box's edge, the safety filter lets the drone fly inwards only if it is high enough already.
            let is_over = outline.contains(position.xy()) || position.z >= zone.top - NESTING;
            is_over && top < position.z && zone.contains(position.xy(), position.z)
        };
        let levelled = |zone: &Cuboid| if is_under(zone) { Cuboid { top: position.z, ..*zone } } else { *zone };
        Self { zones: self.zones.iter().map(levelled).collect(), ..*self }
    }

    pub fn zones(&self) -> &[Cuboid] {
        &self.zones
    }

    /// The outlines of the zones that reach the height `z`.
    pub fn outlines_at(&self, z: f64) -> impl Iterator<Item = Rect> {
        self.zones.iter().filter(move |zone| Heights::between(z, z).meets(zone)).map(|zone| zone.outline)
    }

    /// Whether a zone at the height of `position` is within `metres` of it.
    pub fn has_zone_near(&self, position: Position, metres: f64) -> bool {
        self.outlines_at(position.z).any(|outline| (outline.clamp(position.xy()) - position.xy()).norm() < metres)
    }

    pub fn arena(&self) -> Rect {
        self.arena
    }

    pub fn altitudes(&self) -> Heights {
        self.altitudes
    }

    /// Whether `position` lies in no zone.
    pub fn is_free(&self, position: Position) -> bool {
        !self.zones.iter().any(|zone| zone.contains(position.xy(), position.z))
    }

    /// The zones that lie over or under some part of `way`.
    fn zones_along(&self, way: Segment) -> impl Iterator<Item = &Cuboid> {
        self.zones.iter().filter(move |zone| zone.outline.crossing(way).is_some())
    }

    /// The widest range around `z` at which all of `way` is free. Returns `None` if `way` is not free at `z`.
    pub fn free_heights(&self, way: Segment, z: f64) -> Option<Heights> {
        let mut free = Heights::ALL;
        for zone in self.zones_along(way) {
            if zone.top <= z {
                free.lowest = free.lowest.max(zone.top);
            } else if zone.bottom >= z {
                free.highest = free.highest.min(zone.bottom);
            } else {
                return None;
            }
        }
        Some(free)
    }

    /// Every range at which all of `way` is free, and that reaches into `wanted`, from the lowest upwards.
    pub fn layers(&self, way: Segment, wanted: Heights) -> Vec<Heights> {
        let mut blocked = Vec::new();
        for zone in self.zones_along(way) {
            if zone.bottom < wanted.lowest && wanted.highest < zone.top {
                return Vec::new();
            }
            blocked.push(Heights::between(zone.bottom, zone.top));
        }
        blocked.sort_by(|a, b| a.lowest.total_cmp(&b.lowest));
        let mut layers = Vec::new();
        let mut lowest = f64::NEG_INFINITY;
        for range in blocked.into_iter().chain([Heights::between(f64::INFINITY, f64::INFINITY)]) {
            let layer = Heights { lowest, highest: range.lowest };
            if layer.lowest < layer.highest && layer.shared_with(wanted).is_some() {
                layers.push(layer);
            }
            lowest = lowest.max(range.highest);
        }
        layers
    }

    /// The first zone that `way` enters at any of `heights`: its index, and the share of `way` that comes before it.
    pub fn first_zone(&self, way: Segment, heights: Heights) -> Option<(usize, f64)> {
        let at_heights = self.zones.iter().enumerate().filter(|(_, zone)| heights.meets(zone));
        let entries = at_heights.filter_map(|(index, zone)| Some((index, zone.outline.crossing(way)?.0)));
        entries.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Whether a level flight from `from` to `to` enters a zone that it does not begin in.
    pub fn bars(&self, from: Position, to: Point) -> bool {
        let way = Segment { start: from.xy(), end: to };
        self.outlines_at(from.z).any(|zone| !zone.surrounds(way.start) && zone.crossing(way).is_some())
    }

    /// Where a drone at `from` gets to if it heads for `aim` at its present height, and slides along the zones that are
    /// in its way.
    pub fn slide(&self, from: Position, mut aim: Point) -> Point {
        // After one slide along each axis, the aim lies in a corner.
        for _ in 0..2 {
            let way = Segment { start: from.xy(), end: aim };
            let Some((index, share)) = self.first_zone(way, Heights::between(from.z, from.z)) else { break };
            let entry = way.start.lerp(&way.end, share);
            let outline = self.zones[index].outline;
            let sides = outline.sides(entry).into_iter().zip(outline.sides(aim));
            let Some((_, (inwards, depth))) = sides.min_by(|a, b| a.0.1.total_cmp(&b.0.1)) else { break };
            aim -= inwards * depth.max(0.0);
        }
        aim
    }

    /// The nearest free place that a drone at `position`, which is inside a zone, can fly to along one axis. The way
    /// leads no nearer to a box that is too near, enters no further zone, and stays within the arena and `limits`. If
    /// there is no such way out of all zones, the result is the nearest place outside one of them. Returns `None` if
    /// the drone can leave no zone.
    pub fn exit(&self, position: Position, limits: Heights) -> Option<Position> {
        let is_inside = |zone: &&Cuboid| zone.contains(position.xy(), position.z);
        let around: Vec<&Cuboid> = self.zones.iter().filter(is_inside).collect();
        let axes = [Vector3::x(), Vector3::y(), Vector3::z()].into_iter().flat_map(|axis| [axis, -axis]);
        let ends = axes.flat_map(|axis| around.iter().map(move |zone| beyond(zone, position, axis)));
        let limits = limits.extended_to(position.z);
        let is_allowed = |end: &Position| {
            let is_fenced_in = self.arena.contains(end.xy()) || !self.arena.contains(position.xy());
            let way = Segment { start: position.xy(), end: end.xy() };
            let mut met = self.zones_along(way).filter(|zone| Heights::between(position.z, end.z).meets(zone));
            let is_safe = |zone: &Cuboid| is_inside(&zone) && !self.nears_box(zone, position, *end);
            end.z.is_finite() && is_fenced_in && limits.contains(end.z) && met.all(is_safe)
        };
        let rank = |end: &Position| (!self.is_free(*end), (end - position).norm().to_bits());
        ends.filter(is_allowed).min_by_key(rank)
    }

    /// Whether the way from `from` to `to`, which runs along one axis, leads too near the box inside `zone`, and nearer
    /// than it begins. In a corner of the zone, there is some room before that happens.
    fn nears_box(&self, zone: &Cuboid, from: Position, to: Position) -> bool {
        let Cuboid { outline, bottom, top } = zone.grown(-self.thickness);
        let [min, max] = [outline.min.coords.push(bottom), outline.max.coords.push(top)];
        let gap =
            |low: Position, high: Position| (min - high.coords).sup(&(low.coords - max)).sup(&Vector3::zeros()).norm();
        gap(from.inf(&to), from.sup(&to)) < gap(from, from).min(self.thickness)
    }

    /// A large box of free space around `position`, which must be free. The box reaches just into the zones around it.
    pub fn free_box_around(&self, position: Position) -> Cuboid {
        let mut outline = Rect::around([position.xy()]);
        for axis in 0..2 {
            let mut band = outline;
            band.min[axis] = self.arena.min[axis].max(position[axis] - WIDEST_FREE_BOX);
            band.max[axis] = self.arena.max[axis].min(position[axis] + WIDEST_FREE_BOX);
            outline = band;
            for zone in self.outlines_at(position.z).filter(|zone| zone.grown(-ROUNDING).overlaps(&band)) {
                if zone.min[axis] >= position[axis] {
                    outline.max[axis] = outline.max[axis].min(zone.min[axis]);
                } else {
                    outline.min[axis] = outline.min[axis].max(zone.max[axis]);
                }
            }
        }
        let stacked = || self.zones.iter().filter(|zone| zone.outline.grown(-ROUNDING).overlaps(&outline));
        let bottom =
            stacked().map(|zone| zone.top).filter(|&top| top <= position.z).fold(self.altitudes.lowest, f64::max);
        let top = stacked().map(|zone| zone.bottom).filter(|&z| z >= position.z).fold(self.altitudes.highest, f64::min);
        Cuboid { outline, bottom, top }.grown(NESTING)
    }

    /// `position` if it is free. Otherwise a free place near it within the arena and `limits`, if one is found.
    pub fn nearest_free(&self, position: Position, limits: Heights) -> Option<Position> {
        if self.is_free(position) {
            return Some(position);
        }
        self.exit(position, limits).filter(|&exit| self.is_free(exit))
    }
}

/// The place just beyond `zone` that is reached from `position` along `axis`, which is one of the six unit vectors.
fn beyond(zone: &Cuboid, position: Position, axis: Vector3) -> Position {
    let corners = [zone.outline.min.coords.push(zone.bottom), zone.outline.max.coords.push(zone.top)];
    let index = axis.iamax();
    let face = corners[usize::from(axis[index] > 0.0)][index];
    let mut end = position;
    end[index] = face + axis[index] * NESTING;
    end
}
