//! Finds a detour around the other drones, by an A* search on a visibility graph.
//!
//! Each obstacle is surrounded by a regular polygon that keeps the separation. The graph's nodes are the start, the
//! goal, the polygons' corners, and the corners of the boxes' zones at the drone's height.

use multicover_solve::geometry::candidates::direction;
use multicover_solve::geometry::{Point, Rect, Segment, distance};
use pathfinding::prelude::astar;

use super::traffic::Traveller;
use crate::config::Config;
use crate::room::{Airspace, Heights};

/// A detour gets around a drone that is in the way by following a regular polygon around that drone. This is the number
/// of the polygon's corners.
const CORNERS: usize = 12;
/// The search for a detour considers only this many of the nearest obstacles, which bounds its time. The obstacles are
/// the other drones, and the places that are kept clear for them. If a drone is later held up by one of the rest, it
/// searches again.
const OBSTACLES: usize = 16;
/// A detour may bend at the corners of this many of the nearest boxes' zones, and keeps this many metres from them.
const ZONES: usize = 6;
const CORNER_ROOM: f64 = 0.12;

/// A detour gets around a drone that is in the way by following a regular polygon around that drone. This is the
/// distance from the drone to the polygon's sides, in multiples of the separation.
const OBSTACLE_DISTANCE: f64 = 1.02;
/// A detour may pass another drone closer than the required distance by this share of that distance, which allows for
/// rounding.
const ROUNDING: f64 = 1e-9;
/// The A* search for a detour needs whole numbers as lengths. The unit is chosen so that the radius of the polygon on
/// which a detour passes another drone (about the separation) is this many units long.
const STEPS_IN_A_RADIUS: f64 = 1e3;
/// In the A* search for a detour, the integer length of an edge is capped at this value, so that the sum along a path
/// cannot overflow.
const LONGEST_EDGE: f64 = 1e15;
// The indices of a detour's start and end in the list of nodes that the A* search works on.
const START: usize = 0;
const GOAL: usize = 1;

/// A route that takes the drone `traveller` to `goal` around the other drones in `all`. The waypoints are in reverse
/// order, with `goal` first. If the other drones leave no way through, the route goes only around those that will not
/// make way. The route is empty if there is no such way either.
pub(super) fn around(
    traveller: &Traveller,
    goal: Point,
    all: &[Traveller],
    airspace: &Airspace,
    config: &Config,
) -> Vec<Point> {
    let position = traveller.at.coords.push(traveller.z).into();
    let start = airspace.nearest_free(position, Heights::between(traveller.z, traveller.z)).unwrap_or(position).xy();
    let mut zones: Vec<Rect> = airspace.outlines_at(traveller.z).filter(|zone| !zone.surrounds(start)).collect();
    zones.sort_by_key(|zone| distance(zone.clamp(start), start).to_bits());
    let others = || all.iter().filter(|other| other.drone != traveller.drone && !traveller.ignores(other));
    let around_all = find(start, goal, others().map(|other| other.at).collect(), &zones, config);
    let fixed = || others().filter(|other| other.compliance == 0.0).map(|other| other.at).collect();
    around_all.or_else(|| find(start, goal, fixed(), &zones, config)).unwrap_or_default()
}

/// The shortest path from `start` to `goal` that keeps the separation from the nearest `obstacles`, by way of the
/// corners of a polygon around each. If `start` is already nearer than the separation to an obstacle, the path only
/// comes no nearer to that obstacle. The path crosses none of `zones`, which must be sorted with the nearest first.
/// The waypoints are in reverse order, with `goal` first and without `start`.
fn find(start: Point, goal: Point, mut obstacles: Vec<Point>, zones: &[Rect], config: &Config) -> Option<Vec<Point>> {
    obstacles.sort_by_key(|&obstacle| distance(obstacle, start).to_bits());
    obstacles.dedup();
    obstacles.truncate(OBSTACLES);
    let radius = OBSTACLE_DISTANCE * config.separation / (std::f64::consts::PI / CORNERS as f64).cos();
    let is_clear = |start_of_way: Point, end: Point| {
        let way = Segment { start: start_of_way, end };
        let passes = |&obstacle: &Point| {
            let allowed = config.separation.min(distance(obstacle, start));
            distance(obstacle, way.nearest(obstacle)) >= allowed * (1.0 - ROUNDING)
        };
        obstacles.iter().all(passes) && zones.iter().all(|zone| zone.crossing(way).is_none())
    };
    if !is_clear(goal, goal) {
        return None;
    }
    let polygon = |&at: &Point| (0..CORNERS).map(move |k| config.arena.clamp(at + radius * direction(k, CORNERS)));
    let mut nodes = vec![start, goal];
    let zone_corners = zones.iter().take(ZONES).flat_map(|zone| zone.grown(CORNER_ROOM).corners());
    let corners = obstacles.iter().flat_map(polygon).chain(zone_corners.map(|corner| config.arena.clamp(corner)));
    nodes.extend(corners.filter(|&corner| is_clear(corner, corner)));
    let length =
        |a: usize, b: usize| (STEPS_IN_A_RADIUS * distance(nodes[a], nodes[b]) / radius).min(LONGEST_EDGE) as u64;
    // The search knows the shortest way to each node that it has expanded, so no edge needs to lead back there.
    let mut is_expanded = vec![false; nodes.len()];
    let visible = |&from: &usize| {
        is_expanded[from] = true;
        let ends = (GOAL..nodes.len()).filter(|&to| !is_expanded[to] && is_clear(nodes[from], nodes[to]));
        ends.map(|to| (to, length(from, to) + 1)).collect::<Vec<_>>()
    };
    let (path, _) = astar(&START, visible, |&node| length(node, GOAL), |&node| node == GOAL)?;
    Some(path[1..].iter().rev().map(|&node| nodes[node]).collect())
}
