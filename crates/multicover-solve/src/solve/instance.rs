//! An instance is a problem in the form that the solving methods work on. Its *points* are the assets that have a
//! demand, unless obstacles keep every disk from covering them. They are centred on the origin, and scaled so that
//! their extent is about one.
//!
//! The margin is taken out of the radii. So the radius of a disk in an instance is its *reach*: the distance from its
//! centre up to which it covers points. The *cost* of a disk is the square of its real radius, less the same for an
//! idle drone, which a plan pays for anyway.

use std::f64::consts::PI;

use super::blocks::{Blocks, ones, sort_into_blocks};
use super::room::{Effort, Room};
use crate::geometry::clearance::Clearance;
use crate::geometry::enclosing::enclose;
use crate::geometry::{Disk, Point, Rect, distance, distance_squared};
use crate::problem::Problem;

/// Keeps the solver from dividing by zero when all assets coincide and there is no separation. This is the least value
/// of `Instance::scale`, the length by which the solver divides all coordinates.
const LEAST_SCALE: f64 = 1e-30;
/// The least positive separation, in the solver's scaled coordinates, in which the assets span about 1. The rounding
/// error of a centre depends on the extent of the assets, and the separation must be much greater than that error.
const LEAST_SEPARATION: f64 = 1e-6;
/// The greatest coordinate or radius that `Instance::import` accepts, in the solver's scaled coordinates, in which the
/// assets span about 1. The squares of greater lengths come near overflow.
const FARTHEST: f64 = 1e100;

#[derive(Clone)]
pub(crate) struct Instance<'a> {
    pub problem: &'a Problem,
    /// The positions of the assets whose demand is not zero, ordered so that each block of 64 lies close together.
    pub points: Vec<Point>,
    /// Each point's demand κ, cut down to the number of drones.
    pub demand: Vec<u8>,
    pub blocks: Blocks,
    pub drones: usize,
    pub separation: f64,
    /// The smallest radius, less the margin, or zero if the margin is greater.
    pub min_reach: f64,
    /// The largest radius, less the margin.
    pub max_reach: f64,
    pub margin: f64,
    pub fence: Rect,
    pub keep_out: Vec<Point>,
    pub room: Room,
    /// The index in the problem of each asset that obstacles keep every disk from covering, with one of those
    /// obstacles.
    pub blocked: Vec<(usize, usize)>,
    /// The squared radius of the footprint of a drone that has no assets to cover. It is zero unless such drones hover.
    idle_cost: f64,
    /// For each point, the index of its asset in the problem.
    assets: Vec<usize>,
    origin: Point,
    /// The length by which the problem's coordinates were divided, so that the assets span about 1.
    pub scale: f64,
}

/// Adds an allowance for rounding to `reach`, which is a disk's radius less the margin. The disk counts as covering the
/// assets that are within the resulting distance of its centre.
#[inline]
pub(crate) fn padded(reach: f64) -> f64 {
    reach * (1.0 + 1e-9) + 1e-14
}

/// If obstacles keep every disk inside `fence` from covering `point`, the index of the one that obstructs the nearest
/// disk.
fn obstacle_over(point: Point, room: &Room, fence: Rect) -> Option<usize> {
    let nearest = Disk::at(fence.clamp(point), distance(fence.clamp(point), point));
    let obstruction = room.obstruction(&nearest, &[point])?;
    let clearance = Clearance { others: &[], separation: 0.0, fence };
    let is_covered = room.lifted(nearest, &[point]).is_some()
        || room.enclose(&[point], Disk::at(point, 0.0), &clearance, f64::INFINITY, Effort::Exhaustive).is_some();
    (!is_covered).then_some(obstruction.obstacle)
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let demanding = problem.assets.iter().enumerate().filter(|(_, asset)| asset.kappa > 0);
        let mut placed: Vec<(Point, usize)> = demanding.map(|(index, asset)| (asset.position(), index)).collect();
        let bounds = Rect::around(placed.iter().map(|&(position, _)| position));
        let origin = bounds.centre();
        // The scale is a power of two, because dividing by a power of two causes no rounding.
        let scale = bounds.size().max().max(problem.separation).max(LEAST_SCALE).log2().ceil().exp2();
        let scaled = |p: Point| Point::from((p - origin) / scale);
        let fence = Rect { min: scaled(problem.fence.min), max: scaled(problem.fence.max) };
        let room = Room::new(problem, origin, scale);
        let mut blocked = Vec::new();
        if !room.is_empty() {
            placed.retain(|&(position, index)| {
                let obstacle = obstacle_over(scaled(position), &room, fence);
                blocked.extend(obstacle.map(|obstacle| (index, obstacle)));
                obstacle.is_none()
            });
        }
        sort_into_blocks(&mut placed, &|&(position, _)| position);
        let (points, assets): (Vec<Point>, Vec<usize>) =
            placed.into_iter().map(|(at, index)| (scaled(at), index)).unzip();
        let most = problem.drones.min(u8::MAX.into()) as u8;
        Self {
            problem,
            demand: assets.iter().map(|&index| problem.assets[index].kappa.min(most)).collect(),
            blocks: Blocks::new(&points),
            points,
            drones: problem.drones,
            separation: if problem.separation > 0.0 { (problem.separation / scale).max(LEAST_SEPARATION) } else { 0.0 },
            min_reach: (problem.min_radius - problem.margin).max(0.0) / scale,
            max_reach: (problem.max_radius - problem.margin) / scale,
            margin: problem.margin / scale,
            fence,
            room,
            blocked,
            keep_out: problem.keep_out.iter().map(|&p| scaled(p)).collect(),
            idle_cost: (problem.idle_radius() / scale).powi(2),
            assets,
            origin,
            scale,
        }
    }

    /// This instance without its separation and its obstacles. A lower bound on the area for the returned instance also
    /// holds for this one.
    pub fn relaxed(&self) -> Self {
        Self { separation: 0.0, ..self.without_obstacles() }
    }

    /// This instance without its obstacles. A lower bound on the area for the returned instance also holds for this
    /// one.
    pub fn without_obstacles(&self) -> Self {
        Self { room: Room::default(), ..self.clone() }
    }

    /// This instance with only the `chosen` points. Both have the same coordinates, so a disk can be used in either. A
    /// lower bound for the subset is also a lower bound for this instance.
    pub fn subset(&self, mut chosen: Vec<usize>) -> Self {
        sort_into_blocks(&mut chosen, &|&point| self.points[point]);
        let points: Vec<Point> = chosen.iter().map(|&point| self.points[point]).collect();
        Self {
            demand: chosen.iter().map(|&point| self.demand[point]).collect(),
            assets: chosen.iter().map(|&point| self.assets[point]).collect(),
            blocks: Blocks::new(&points),
            points,
            keep_out: self.keep_out.clone(),
            room: self.room.clone(),
            blocked: Vec::new(),
            ..*self
        }
    }

    #[inline]
    pub fn is_separated(&self) -> bool {
        self.separation > 0.0
    }

    /// Whether the instance has a separation or obstacles, and so differs from `Self::relaxed`.
    #[inline]
    pub fn is_constrained(&self) -> bool {
        self.is_separated() || !self.room.is_empty()
    }

    /// The separation that the user asked for, in the instance's scaled coordinates. Lower bounds on the area are
    /// proved for this separation, although plans may keep a little more.
    pub fn stated_separation(&self) -> f64 {
        let asked_for = self.problem.separation * (1.0 - self.problem.separation_reserve);
        self.separation.min(asked_for / self.scale)
    }

    /// Where a centre may lie while no other disk has been placed.
    pub fn clearance(&self) -> Clearance<'_> {
        Clearance { others: &self.keep_out, separation: self.separation, fence: self.fence }
    }

    /// Grows `disk` to the smallest allowed size, `self.min_reach`, if it is smaller. That adds nothing to its cost,
    /// because a smaller disk is charged as one of that size.
    #[inline]
    pub fn at_least_smallest(&self, disk: Disk) -> Disk {
        Disk { radius: disk.radius.max(self.min_reach), ..disk }
    }

    /// The real footprint of `disk`. The radii of the solver's disks leave out the margin, so this adds it back.
    #[inline]
    pub fn footprint(&self, disk: Disk) -> Disk {
        Disk { radius: disk.radius + self.margin, ..disk }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// The demand κ of `point` as the problem states it, even if that exceeds the number of drones.
    pub fn kappa(&self, point: usize) -> u8 {
        self.problem.assets[self.assets[point]].kappa
    }

    /// The cost of a disk whose radius less the margin is `reach`. It is the footprint's squared radius, less the
    /// squared radius of the footprint that the drone would have anyway if it covered nothing.
    #[inline]
    pub fn cost(&self, reach: f64) -> f64 {
        let radius = reach.max(self.min_reach) + self.margin;
        (radius * radius - self.idle_cost).max(0.0)
    }

    /// The greatest radius, less the margin, at which a disk costs no more than `cost`.
    pub fn reach_for(&self, cost: f64) -> f64 {
        (cost + self.idle_cost).sqrt() - self.margin
    }

    /// The total area, in the problem's units, of a plan whose disks' values of `Instance::cost` add up to `cost`.
    pub fn area(&self, cost: f64) -> f64 {
        PI * (cost + self.drones as f64 * self.idle_cost) * self.scale * self.scale
    }

    /// Whether a disk whose radius less the margin is `reach` keeps the upper limit on the radius.
    #[inline]
    pub fn permits(&self, reach: f64) -> bool {
        reach <= padded(self.max_reach)
    }

    /// Sets the bits of the points that `disk` covers.
    #[inline]
    pub fn members(&self, disk: &Disk, out: &mut [u64]) {
        self.within_reach(disk, out);
        if !self.room.is_empty() {
            self.room.remove_hidden(disk, &self.points, out);
        }
    }

    /// Sets the bits of the points that `disk` would cover if no obstacle hid them.
    #[inline]
    pub fn within_reach(&self, disk: &Disk, out: &mut [u64]) {
        self.blocks.within(disk.centre(), padded(disk.radius), out);
    }

    /// A disk that covers the points within the reach of `disk` in spite of the obstacles. That is `disk` itself, if
    /// nothing obstructs it. Returns `None` if no such disk is found.
    pub fn around_obstacles(&self, disk: Disk) -> Option<Disk> {
        if self.room.is_empty() {
            return Some(disk);
        }
        let mut words = vec![0; self.blocks.words()];
        self.within_reach(&disk, &mut words);
        let points: Vec<Point> = ones(words).map(|point| self.points[point]).collect();
        if self.room.obstruction(&disk, &points).is_none() {
            return Some(disk);
        }
        let free = (!points.is_empty()).then(|| enclose(&points).disk)?;
        self.room.enclose(&points, free, &self.clearance(), f64::INFINITY, Effort::Thorough)
    }

    pub fn member_list(&self, disk: &Disk) -> Vec<usize> {
        let mut words = vec![0; self.blocks.words()];
        self.members(disk, &mut words);
        ones(words).collect()
    }

    /// Converts a disk from the problem's coordinates to the instance's. `None` if the disk is not finite, or is
    /// absurdly large or far away.
    pub fn import(&self, disk: &Disk) -> Option<Disk> {
        let centre = Point::from((disk.centre() - self.origin) / self.scale);
        let reach = ((disk.radius - self.problem.margin) / self.scale).clamp(0.0, self.max_reach);
        Some(Disk::at(centre, reach)).filter(|disk| disk.is_finite() && centre.coords.amax().max(reach) < FARTHEST)
    }

    /// Converts a disk from the instance's coordinates to the problem's. The radius is measured anew from the covered
    /// assets, so that rounding the centre loses none of them.
    pub fn export(&self, disk: &Disk) -> Disk {
        let problem = self.problem;
        let members = self.member_list(disk);
        let position = |&point: &usize| problem.assets[self.assets[point]].position();
        let centre = match members.iter().find(|&&point| distance(self.points[point], disk.centre()) == 0.0) {
            Some(point) => position(point),
            None => self.origin + disk.centre().coords * self.scale,
        };
        let centre = problem.fence.clamp(centre);
        let reach = members.iter().map(|point| distance_squared(position(point), centre)).fold(0.0, f64::max).sqrt();
        // Among obstacles, a drone may have to stay higher than its assets need.
        let reach = if self.room.is_empty() { reach } else { reach.max(disk.radius * self.scale) };
        Disk::at(centre, (reach + problem.margin).clamp(problem.min_radius, problem.max_radius))
    }
}
