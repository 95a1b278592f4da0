//! Finds places for the drones that the plan does not need, and a fallback arrangement for a crowded arena.

use multicover_solve::geometry::candidates::direction;
use multicover_solve::geometry::clearance::Clearance;
use multicover_solve::geometry::{Disk, Point, Rect, distance, distance_squared};
use multicover_solve::{Asset, Problem};

use super::assignment::assign;

/// An idle drone that a box is in the way of tries places on rings. The first ring has this radius in metres, and each
/// further ring is wider by the factor [`RING_GROWTH`].
const FIRST_RING: f64 = 0.1;
const RING_GROWTH: f64 = 1.3;
const RINGS: usize = 24;
const PLACES_ON_A_RING: usize = 16;
/// For an idle drone, each metre away from its place costs as much as this many metres of its footprint's radius.
const COST_OF_WAY: f64 = 0.25;

/// Returns a footprint for every drone. A drone whose entry in `slots` is `None` gets a footprint of the least radius,
/// as near to its preferred place in `homes` as the separation and the boxes allow. Returns `None` if the arena has no
/// room left.
pub(super) fn park(problem: &Problem, slots: &[Option<Disk>], homes: &[Option<Point>]) -> Option<Vec<Disk>> {
    let mut taken: Vec<Point> =
        slots.iter().flatten().map(Disk::centre).chain(problem.keep_out.iter().copied()).collect();
    let mut place = |home: Option<Point>| {
        let clearance = Clearance { others: &taken, separation: problem.separation, fence: problem.fence };
        let centre = clearance.nearest(home.or(taken.first().copied()).unwrap_or_default())?;
        let disk = lowest_near(centre, &clearance, problem)?;
        taken.push(disk.centre());
        Some(disk)
    };
    slots.iter().zip(homes).map(|(slot, &home)| slot.or_else(|| place(home))).collect()
}

/// The smallest footprint at `centre` whose drone is too near no box. Returns `None` if there is none.
fn lowest_at(centre: Point, problem: &Problem) -> Option<Disk> {
    let mut radius = problem.min_radius;
    while let Some(obstacle) = problem.obstacles.iter().find(|it| it.zone.contains(centre, radius)) {
        radius = obstacle.zone.top;
    }
    (radius <= problem.max_radius).then(|| Disk::at(centre, radius))
}

/// A footprint for an idle drone at `centre`, which `clearance` must allow. If a box keeps the drone from hovering low
/// there, a place on a ring around `centre` is taken if the smaller footprint is worth the way.
fn lowest_near(centre: Point, clearance: &Clearance, problem: &Problem) -> Option<Disk> {
    let cost = |disk: &Disk| disk.radius + COST_OF_WAY * distance(disk.centre(), centre);
    let mut best = lowest_at(centre, problem);
    let rings = std::iter::successors(Some(FIRST_RING), |radius| Some(radius * RING_GROWTH)).take(RINGS);
    for radius in rings {
        if best.is_some_and(|best| cost(&best) <= problem.min_radius + COST_OF_WAY * radius) {
            break;
        }
        let places = (0..PLACES_ON_A_RING).map(|k| centre + radius * direction(k, PLACES_ON_A_RING));
        let disks = places.filter(|&place| clearance.allows(place)).filter_map(|place| lowest_at(place, problem));
        best = best.into_iter().chain(disks).min_by(|a, b| cost(a).total_cmp(&cost(b)));
    }
    best
}

/// The last resort in a crowded arena: the drones hover on a square grid, and cover the assets nearest to them.
///
/// The check of the parameters has ensured that the arena can hold a grid with all drones. So a drone's entry is `None`
/// only if places on the grid are too near to a box, or to the points in `problem.keep_out`.
pub(super) fn grid(problem: &Problem, footprints: Option<&[Disk]>) -> Vec<Option<Disk>> {
    let Problem { fence, separation, drones, .. } = *problem;
    let middle = fence.clamp(Rect::around(problem.assets.iter().map(Asset::position)).centre());
    let line = |axis: usize| {
        let count = ((fence.size()[axis] / separation).floor() + 1.0).min(drones as f64);
        let span = (count - 1.0) * separation;
        let first = (middle[axis] - span / 2.0).min(fence.max[axis] - span).max(fence.min[axis]);
        (0..count as usize).map(move |step| first + step as f64 * separation)
    };
    let clearance = Clearance { others: &problem.keep_out, separation, fence };
    let places = line(0).flat_map(|x| line(1).map(move |y| fence.clamp(Point::new(x, y))));
    let mut disks: Vec<Disk> =
        places.filter(|&place| clearance.allows(place)).filter_map(|place| lowest_at(place, problem)).collect();
    disks.sort_by_key(|disk| distance_squared(disk.centre(), middle).to_bits());
    disks.truncate(drones);
    widen_over_assets(&mut disks, problem);
    assign(drones, footprints, &disks, problem.min_radius, 0.0, |_, _| Some(0.0))
}

/// Widens the κ disks nearest to each asset until they cover it, as far as the largest radius and the boxes allow.
fn widen_over_assets(disks: &mut [Disk], problem: &Problem) {
    let mut nearest: Vec<usize> = (0..disks.len()).collect();
    for asset in &problem.assets {
        nearest.sort_by_key(|&index| distance_squared(disks[index].centre(), asset.position()).to_bits());
        for &index in nearest.iter().take(asset.kappa.into()) {
            let needed = distance(disks[index].centre(), asset.position()) + problem.margin;
            let radius = disks[index].radius.max(needed).min(problem.max_radius);
            if !problem.obstacles.iter().any(|it| it.zone.contains(disks[index].centre(), radius)) {
                disks[index].radius = radius;
            }
        }
    }
}
