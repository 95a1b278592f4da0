//! A few of the points, which ask nearly as much of a plan as all of them.

use std::collections::HashMap;

use super::instance::Instance;
use crate::geometry::Point;

/// In mean radii. A point whose demand is below another's in a square this wide is nearly always covered anyway.
const CELL: f64 = 0.5;
/// So many times the wanted number of points are weighed.
const WEIGHED: usize = 3;

/// At most `count` of the points. They lie in blocks, so a stride spreads them evenly.
fn thinned(points: Vec<usize>, count: usize) -> Vec<usize> {
    let total = points.len();
    if total <= count { points } else { (0..count).map(|index| points[index * total / count]).collect() }
}

/// At most `count` points, evenly spread.
pub(super) fn sample<'a>(instance: &Instance<'a>, count: usize) -> Instance<'a> {
    instance.subset(thinned((0..instance.len()).collect(), count))
}

/// At most `count` points, each with the greatest demand around it.
pub(super) fn most_demanding<'a>(instance: &Instance<'a>, count: usize, mean_radius: f64) -> Instance<'a> {
    let mut points = thinned((0..instance.len()).collect(), WEIGHED * count);
    let cell = |at: Point| [at.x, at.y].map(|coordinate| (coordinate / (CELL * mean_radius)).floor() as i32);
    let mut greatest: HashMap<[i32; 2], u8> = HashMap::new();
    for &point in &points {
        let known = greatest.entry(cell(instance.points[point])).or_default();
        *known = instance.demand[point].max(*known);
    }
    points.retain(|&point| instance.demand[point] == greatest[&cell(instance.points[point])]);
    instance.subset(thinned(points, count))
}
