//! Searches for the smallest disk that covers some points although obstacles are in the way, by branch and bound.
//!
//! A node of the search confines the centre to a few half-planes, and holds the smallest disk around the points with
//! such a centre. If something obstructs that disk, the node has one child for each way out of the obstruction, which
//! adds one half-plane. A child's disk is never smaller than its parent's, so the nodes are visited smallest first.

use super::Room;
use crate::geometry::clearance::{Clearance, too_close};
use crate::geometry::enclosing::farthest;
use crate::geometry::{Disk, HalfSpace, Point, Vector};
use crate::solve::instance::padded;

/// The most half-planes that confine the centre in one node, apart from the fence.
const DEEPEST: usize = 8;
/// To see under a box, a drone must move the farther, the higher it is. But moving makes its disk larger, and so the
/// drone higher. The search follows that for at most this many rounds, and each time foresees this share more growth.
const MOST_ROUNDS: usize = 6;
const FORESEEN_GROWTH: f64 = 0.02;
/// In radians: the directions in which a centre may get out of another centre's way, measured from straight away.
const DODGES: [f64; 3] = [0.0, 1.8, -1.8];
/// The smallest disk with its centre on a line is found within this many exchanges of the points that determine it.
const MOST_EXCHANGES: usize = 12;

/// How many nodes a search may visit.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// For one of the annealer's many moves.
    Quick = 6,
    Thorough = 60,
    /// To decide whether any disk can cover a point.
    Exhaustive = 2000,
}

/// The centres whose dot product with the unit vector `normal` is at least `offset`.
#[derive(Clone, Copy, Default)]
struct HalfPlane {
    normal: Vector,
    offset: f64,
}

#[derive(Clone, Copy)]
struct Node {
    disk: Disk,
    walls: [HalfPlane; DEEPEST],
    depth: usize,
}

impl Room {
    /// A small disk that covers `points`, keeps `clearance`, and is free of obstructions. Its radius is less than
    /// `limit`. `free` is the smallest disk around the points. Returns `None` if no such disk is found.
    pub fn enclose(
        &self,
        points: &[Point],
        free: Disk,
        clearance: &Clearance,
        mut limit: f64,
        effort: Effort,
    ) -> Option<Disk> {
        let mut best = None;
        let mut open = vec![Node { disk: free, walls: Default::default(), depth: 0 }];
        for _ in 0..effort as usize {
            open.retain(|node| node.disk.radius.max(self.min_reach) < limit && node.disk.radius <= self.max_reach);
            let smallest = (0..open.len()).min_by_key(|&index| open[index].disk.radius.to_bits());
            let Some(node) = smallest.map(|index| open.swap_remove(index)) else { break };
            if let Some(walls) = self.ways_into_clearance(node.disk.centre(), clearance) {
                open.extend(walls.into_iter().filter_map(|wall| node.confined(wall, points, clearance)));
                continue;
            }
            if let Some(disk) = self.lifted(node.disk, points).filter(|disk| disk.radius < limit) {
                limit = disk.radius;
                best = Some(disk);
            }
            let Some(obstruction) = self.obstruction(&node.disk, points) else { break };
            open.extend(
                obstruction.ways_out().iter().filter_map(|way| self.child_in(way, &node, points, clearance, limit)),
            );
        }
        best
    }

    /// The half-planes that take `centre` into the fence, or out of the way of another centre. Returns `None` if
    /// `clearance` allows the centre.
    fn ways_into_clearance(&self, centre: Point, clearance: &Clearance) -> Option<Vec<HalfPlane>> {
        let wall = |normal: Vector, through: Point| HalfPlane { normal, offset: normal.dot(&through.coords) };
        if let Some((inwards, depth)) = clearance.fence.sides(centre).into_iter().find(|&(_, depth)| depth < 0.0) {
            return Some(vec![wall(inwards, centre - inwards * depth)]);
        }
        let &other = clearance.others.iter().find(|&&other| too_close(centre, other, clearance.separation))?;
        let away = (centre - other).try_normalize(0.0).unwrap_or_else(Vector::x);
        let normals = DODGES.map(|angle| nalgebra::Rotation2::new(angle) * away);
        Some(normals.map(|normal| wall(normal, other + normal * clearance.separation)).into())
    }

    /// The child of `node` whose disk lies in the half-space `way`. Returns `None` if no move of the centre leads there
    /// with a radius below `limit`.
    fn child_in(
        &self,
        way: &HalfSpace,
        node: &Node,
        points: &[Point],
        clearance: &Clearance,
        limit: f64,
    ) -> Option<Node> {
        let length = Some(way.normal.xy().norm()).filter(|&length| length > 0.0)?;
        let mut height = self.height(&node.disk);
        for _ in 0..MOST_ROUNDS {
            let offset = way.offset + self.slack - way.normal.z * height;
            let wall = HalfPlane { normal: way.normal.xy() / length, offset: offset / length };
            let child = node
                .confined(wall, points, clearance)
                .filter(|it| it.disk.radius < limit.min(padded(self.max_reach)))?;
            if way.depth(self.place(&child.disk)) >= 0.0 {
                return Some(child);
            }
            height = self.height(&child.disk) * (1.0 + FORESEEN_GROWTH);
        }
        None
    }
}

impl Node {
    /// The child of this node in which `wall` confines the centre too. This node's centre lies outside `wall`, so the
    /// child's lies on its edge. Returns `None` if no centre is left, or the search is too deep.
    fn confined(&self, wall: HalfPlane, points: &[Point], clearance: &Clearance) -> Option<Self> {
        let mut walls = self.walls;
        *walls.get_mut(self.depth)? = wall;
        let origin = Point::from(wall.normal * wall.offset);
        let along = Vector::new(-wall.normal.y, wall.normal.x);
        let earlier = walls[..self.depth].iter().map(|it| (it.normal, it.normal.dot(&origin.coords) - it.offset));
        let (mut least, mut most) = (f64::NEG_INFINITY, f64::INFINITY);
        for (normal, depth) in earlier.chain(clearance.fence.sides(origin)) {
            match normal.dot(&along) {
                slope if slope > 0.0 => least = least.max(-depth / slope),
                slope if slope < 0.0 => most = most.min(-depth / slope),
                _ if depth < 0.0 => return None,
                _ => {}
            }
        }
        if least > most {
            return None;
        }
        let step = best_step(points, origin, along, self.disk.centre()).clamp(least, most);
        let centre = clearance.fence.clamp(origin + along * step);
        let disk = Disk::at(centre, farthest(points, centre).1.sqrt());
        Some(Self { disk, walls, depth: self.depth + 1 })
    }
}

/// The distance from `origin`, in the direction of the unit vector `along`, to the centre on that line from which
/// `points` need the smallest radius. The search begins near `guess`.
///
/// The radius is a convex function of the distance. The search keeps the farthest point found on either side, and
/// tries the best centre for those two.
fn best_step(points: &[Point], origin: Point, along: Vector, guess: Point) -> f64 {
    let foot = |point: Point| along.dot(&(point - origin));
    let mut step = foot(guess);
    let (mut behind, mut ahead) = (None, None);
    for _ in 0..MOST_EXCHANGES {
        let far = points[farthest(points, origin + along * step).0];
        if [behind, ahead].contains(&Some(far)) {
            break;
        }
        *(if foot(far) < step { &mut behind } else { &mut ahead }) = Some(far);
        step = match behind.zip(ahead).filter(|&(a, b)| foot(a) < foot(b)) {
            Some((a, b)) => {
                let equally_far = ((b - origin).norm_squared() - (a - origin).norm_squared()) / 2.0;
                (equally_far / (foot(b) - foot(a))).clamp(foot(a), foot(b))
            }
            None => foot(far),
        };
    }
    step
}
