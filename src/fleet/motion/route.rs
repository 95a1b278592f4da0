//! The way around drones that do not give way.

use pathfinding::prelude::astar;

use crate::fleet::config::Config;
use crate::geometry::candidates::direction;
use crate::geometry::{Point, Vector, distance};

const CORNERS: usize = 12;
/// Only the nearest count, which bounds the search. A drone that meets others later looks again.
const OBSTACLES: usize = 16;

/// The shortest path over the corners of polygons around the obstacles, from `goal` back to the first waypoint.
pub(super) fn find(start: Point, goal: Point, obstacles: &[Point], config: &Config) -> Option<Vec<Point>> {
    let mut obstacles = obstacles.to_vec();
    obstacles.sort_by_key(|&obstacle| distance(obstacle, start).to_bits());
    obstacles.dedup();
    obstacles.truncate(OBSTACLES);
    let radius = 1.02 * config.separation / (std::f64::consts::PI / CORNERS as f64).cos();
    let is_clear = |a: Point, b: Point| {
        obstacles.iter().all(|&obstacle| {
            let along = ((obstacle - a).dot(&(b - a)) / (b - a).norm_squared().max(1e-300)).clamp(0.0, 1.0);
            distance(obstacle, a + (b - a) * along) >= config.separation.min(distance(obstacle, start)) * (1.0 - 1e-9)
        })
    };
    let polygons = obstacles.iter().flat_map(|&at| (0..CORNERS).map(move |k| at + radius * direction(k, CORNERS)));
    // An end that is wedged between two obstacles sees none of their corners, but can leave along a tangent.
    let touching = [start, goal].into_iter().flat_map(|end| obstacles.iter().map(move |&at| (end, end - at)));
    let tangents = touching
        .filter(|(_, normal)| normal.norm() < radius)
        .flat_map(|(end, normal)| [-1.0, -0.3, 0.3, 1.0].map(|length| end + Vector::new(-normal.y, normal.x) * length));
    let corners = polygons.chain(tangents).map(|corner| config.arena.clamp(corner));
    let nodes: Vec<Point> =
        [start, goal].into_iter().chain(corners.filter(|&corner| is_clear(corner, corner))).collect();
    let length = |a: usize, b: usize| (1e3 * distance(nodes[a], nodes[b]) / radius).min(1e15) as u64;
    let visible = |&from: &usize| {
        let ends = (1..nodes.len()).filter(|&to| to != from && is_clear(nodes[from], nodes[to]));
        ends.map(|to| (to, length(from, to) + 1)).collect::<Vec<_>>()
    };
    let (path, _) = astar(&0, visible, |&node| length(node, 1), |&node| node == 1)?;
    Some(path[1..].iter().rev().map(|&node| nodes[node]).collect())
}
