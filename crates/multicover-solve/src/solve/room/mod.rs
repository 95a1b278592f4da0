//! The problem's obstacles, in an instance's coordinates: which disks they forbid, and which points they hide.
//!
//! A disk fixes its drone's height. So a disk is a point in a space whose axes are x, y and the footprint's radius, and
//! an obstacle rules out two kinds of convex set in that space. One is its *zone*, which no drone may enter. The other
//! is its *shadow* for a point: the places from which the obstacle hides that point.
//!
//! As everywhere in an instance, the radius of a disk here is its reach, which leaves out the margin.

mod search;

use nalgebra::Point3;
pub(crate) use search::Effort;

use super::blocks::BLOCK;
use crate::geometry::{Cuboid, Disk, HalfSpace, Point, Rect, distance_squared};
use crate::problem::Problem;

/// In an instance's coordinates: the least length by which obstacles are grown, so that a disk still clears them after
/// it has been rounded to the problem's coordinates.
const LEAST_SLACK: f64 = 1e-9;
/// The rounding error of a coordinate in the problem, as a share of that coordinate.
const COORDINATE_ROUNDING: f64 = 16.0 * f64::EPSILON;
/// A disk is pushed out of at most this many zones in a row.
const MOST_PUSHES: usize = 4;

/// A zone or a solid, with the index of its obstacle in the problem.
#[derive(Clone, Copy)]
struct Part {
    obstacle: usize,
    cuboid: Cuboid,
}

/// What keeps a disk from covering some points.
#[derive(Clone, Copy)]
pub(crate) struct Obstruction {
    /// The index of the obstacle in the problem.
    pub obstacle: usize,
    cuboid: Cuboid,
    /// The point that the obstacle hides. This is `None` if the disk lies in the obstacle's zone.
    pub hidden: Option<Point>,
    /// The footprint's radius from which a disk with the same centre is above this obstruction.
    ends_at: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Room {
    zones: Vec<Part>,
    solids: Vec<Part>,
    margin: f64,
    min_reach: f64,
    max_reach: f64,
    /// The length by which the obstacles have been grown. A disk is placed as far again from them, so that it is still
    /// allowed after it has been exported and imported.
    slack: f64,
}

impl Obstruction {
    /// The half-spaces in which a disk is free of this obstruction.
    fn ways_out(&self) -> Vec<HalfSpace> {
        match self.hidden {
            Some(point) => self.cuboid.views_of(point),
            None => self.cuboid.outsides(),
        }
    }
}

impl Room {
    /// The obstacles that can matter to a plan for `problem`, moved by `origin` and divided by `scale`.
    pub fn new(problem: &Problem, origin: Point, scale: f64) -> Self {
        let slack = LEAST_SLACK + COORDINATE_ROUNDING * origin.coords.amax() / scale;
        let scaled = |obstacle: usize, cuboid: Cuboid| {
            let [min, max] = [cuboid.outline.min, cuboid.outline.max].map(|corner| ((corner - origin) / scale).into());
            let cuboid = Cuboid { outline: Rect { min, max }, bottom: cuboid.bottom / scale, top: cuboid.top / scale };
            Part { obstacle, cuboid: cuboid.grown(slack) }
        };
        let mut room = Self {
            margin: problem.margin / scale,
            min_reach: (problem.min_radius - problem.margin).max(0.0) / scale,
            max_reach: (problem.max_radius - problem.margin) / scale,
            slack,
            ..Self::default()
        };
        for (index, obstacle) in problem.obstacles.iter().enumerate() {
            if obstacle.zone.top > problem.min_radius && obstacle.zone.bottom < problem.max_radius {
                room.zones.push(scaled(index, obstacle.zone));
            }
            if obstacle.solid.top > 0.0 && obstacle.solid.bottom < problem.max_radius {
                room.solids.push(scaled(index, obstacle.solid));
            }
        }
        room
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.zones.is_empty() && self.solids.is_empty()
    }

    /// The radius of the footprint of `disk`, which stands for its drone's height.
    #[inline]
    fn height(&self, disk: &Disk) -> f64 {
        disk.radius.max(self.min_reach) + self.margin
    }

    fn place(&self, disk: &Disk) -> Point3<f64> {
        Point3::new(disk.x, disk.y, self.height(disk))
    }

    #[inline]
    fn zone_around(&self, disk: &Disk) -> Option<&Part> {
        let height = self.height(disk);
        self.zones.iter().find(|zone| zone.cuboid.contains(disk.centre(), height))
    }

    /// Whether `disk` lies in no zone.
    #[inline]
    pub fn allows(&self, disk: &Disk) -> bool {
        self.zone_around(disk).is_none()
    }

    /// The solids that may hide a point of `disk`.
    #[inline]
    fn solids_under(&self, disk: &Disk) -> impl Iterator<Item = &Part> {
        let (centre, height) = (disk.centre(), self.height(disk));
        // A solid is widened by at most the margin along each axis.
        let range = height + self.margin + self.slack;
        self.solids.iter().filter(move |Part { cuboid, .. }| {
            cuboid.bottom < height && distance_squared(cuboid.outline.clamp(centre), centre) < range * range
        })
    }

    /// Clears the bits in `members` of those `points` that an obstacle hides from the drone of `disk`.
    pub fn remove_hidden(&self, disk: &Disk, points: &[Point], members: &mut [u64]) {
        let height = self.height(disk);
        for solid in self.solids_under(disk) {
            for (block, word) in members.iter_mut().enumerate() {
                let mut unchecked = *word;
                while unchecked != 0 {
                    let bit = unchecked.trailing_zeros() as usize;
                    unchecked &= unchecked - 1;
                    let point = points[block * BLOCK + bit];
                    if solid.cuboid.widened_towards(point, self.margin).hides(disk.centre(), height, point) {
                        *word &= !(1 << bit);
                    }
                }
            }
        }
    }

    /// What keeps `disk` from covering all of `points`, which must lie within its reach.
    pub fn obstruction(&self, disk: &Disk, points: &[Point]) -> Option<Obstruction> {
        if let Some(&Part { obstacle, cuboid }) = self.zone_around(disk) {
            return Some(Obstruction { obstacle, cuboid, hidden: None, ends_at: cuboid.top });
        }
        let height = self.height(disk);
        for &Part { obstacle, cuboid } in self.solids_under(disk) {
            for &point in points {
                let cuboid = cuboid.widened_towards(point, self.margin);
                let heights = cuboid.hiding_heights(disk.centre(), point);
                if let Some((_, ends_at)) = heights.filter(|&(lowest, highest)| lowest < height && height < highest) {
                    return Some(Obstruction { obstacle, cuboid, hidden: Some(point), ends_at });
                }
            }
        }
        None
    }

    /// The smallest disk that has the centre of `disk` and at least its radius, and that nothing keeps from covering
    /// `points`. Returns `None` if that disk would exceed the largest radius.
    pub fn lifted(&self, mut disk: Disk, points: &[Point]) -> Option<Disk> {
        while let Some(obstruction) = self.obstruction(&disk, points) {
            let above = obstruction.ends_at * (1.0 + LEAST_SLACK) + self.slack;
            disk.radius = Some(above - self.margin).filter(|&reach| reach.is_finite() && reach <= self.max_reach)?;
        }
        Some(disk)
    }

    /// `disk`, or a disk near it that lies in no zone. Its centre may then lie outside the fence, or too near another
    /// centre. Returns `None` if a few pushes, each out of one zone by the shortest way, find no such disk.
    pub fn pushed_out(&self, mut disk: Disk) -> Option<Disk> {
        for _ in 0..MOST_PUSHES {
            let Some(zone) = self.zone_around(&disk) else { return Some(disk) };
            let place = self.place(&disk);
            let exits = zone.cuboid.outsides().into_iter().map(|it| it.normal * (self.slack - it.depth(place)));
            let fits = |height: f64| (self.min_reach..=self.max_reach).contains(&(height - self.margin));
            let exits = exits.filter(|exit| exit.z == 0.0 || fits(place.z + exit.z));
            let exit = exits.min_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()))?;
            disk = Disk::at(disk.centre() + exit.xy(), disk.radius.max(self.min_reach) + exit.z);
        }
        None
    }

    /// Half-spaces that hold `disk`, and within which a nearby disk lies in no zone and sees all of `points`. Their
    /// third coordinate is the footprint's radius. `disk` itself must be free of obstructions.
    pub fn corridor(&self, disk: &Disk, points: &[Point]) -> Vec<HalfSpace> {
        let place = self.place(disk);
        let roomiest = |sides: Vec<HalfSpace>| {
            let side = sides.into_iter().max_by(|a, b| a.depth(place).total_cmp(&b.depth(place)))?;
            // A disk hardly ever moves by more than its radius, so a side that is farther away is left out.
            (side.depth(place) < place.z).then_some(HalfSpace { offset: side.offset + self.slack, ..side })
        };
        let mut corridor: Vec<_> = self.zones.iter().filter_map(|zone| roomiest(zone.cuboid.outsides())).collect();
        let larger = Disk { radius: place.z + disk.radius, ..*disk };
        for solid in self.solids_under(&larger) {
            let views = |&point: &Point| solid.cuboid.widened_towards(point, self.margin).views_of(point);
            corridor.extend(points.iter().map(views).filter_map(roomiest));
        }
        corridor
    }
}
