//! Finds the quickest way around, over and under the room's boxes, by an A* search on a visibility graph.
//!
//! A shortest path bends only at the corners of the boxes' zones. Over each corner, the free heights form one or more
//! layers, and each layer is a node of the graph. Two nodes are joined if a level flight between them is free at some
//! height that both layers hold. A drone changes its height within a layer.
//!
//! The graph depends only on the room. Its edges are worked out when a search first needs them, and are kept.

use multicover_solve::geometry::{Cuboid, Point, Segment, Vector, distance};
use pathfinding::prelude::astar;

use super::{Airspace, Heights};
use crate::config::{Config, Position};

/// In metres: how far a node is from its zone's corner, along both x and y.
const NODE_OFFSET: f64 = 0.005;
/// In metres: the waypoints of a path are moved away from their corners by the first of these distances that leaves as
/// much room to other zones. A drone then sees around the corner sooner, and need not slow down as much.
const CORNER_ROOMS: [f64; 4] = [0.2, 0.1, 0.05, 0.02];
/// The most nodes in the graph, which bounds the time of a search. The zones' own corners come first.
const MOST_NODES: usize = 1024;
/// The search needs whole numbers as costs. This many units make one second of flight.
const UNITS_IN_A_SECOND: f64 = 1e3;
/// The cost of an edge is capped at this value, so that the sum along a path cannot overflow.
const GREATEST_COST: f64 = 1e15;

/// A point of a path, with a height at which the way to it from the previous point is free.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waypoint {
    pub at: Point,
    pub z: f64,
}

pub(crate) enum Search {
    /// The waypoints in reverse order, with the goal first and without the start.
    Found(Vec<Waypoint>),
    NoWay,
    /// The allowed work is used up. The search gets farther when it is repeated.
    Postponed,
}

/// A point, with a range of heights that is free over it.
#[derive(Clone, Copy)]
struct Node {
    at: Point,
    free: Heights,
    /// The direction that leads away from the node's corner. It is zero for the start and the goal.
    outwards: Vector,
}

/// A level flight to a node. `free` holds the heights at which that flight is free.
#[derive(Clone, Copy)]
struct Edge {
    to: usize,
    free: Heights,
}

pub(crate) struct Roadmap {
    airspace: Airspace,
    nodes: Vec<Node>,
    edges: Vec<Option<Vec<Edge>>>,
    /// The work that searches may still do, counted in tests of one line against one zone.
    work_left: usize,
}

/// What a search is asked for.
pub(crate) struct Trip {
    pub start: Position,
    pub goal: Position,
    /// The heights at which the drone may fly.
    pub limits: Heights,
}

impl Trip {
    /// The height nearest to the trip's own heights at which the drone can fly through `free`.
    fn height_in(&self, free: Heights) -> Option<f64> {
        let preferred = Heights::between(self.start.z, self.goal.z).clamp(free.clamp(self.goal.z));
        Some(free.comfortable(self.limits)?.clamp(preferred))
    }

    /// The cost of a level flight of `metres` through `free`. A climb or descent to that layer is paid for both ways.
    fn cost(&self, metres: f64, free: Heights, config: &Config) -> Option<u64> {
        let z = self.height_in(free)?;
        let detour = (z - Heights::between(self.start.z, self.goal.z).clamp(z)).abs();
        Some(1 + as_cost(metres / config.horizontal_speed + 2.0 * detour / config.vertical_speed))
    }
}

fn as_cost(seconds: f64) -> u64 {
    (seconds * UNITS_IN_A_SECOND).min(GREATEST_COST) as u64
}

/// The places where a path may bend around `zone`, each with the direction that leads away from the zone.
fn corners(zone: &Cuboid) -> impl Iterator<Item = (Point, Vector)> {
    let outwards = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(Vector::from);
    zone.outline.corners().into_iter().zip(outwards)
}

/// The places where a side of `a` along y crosses a side of `b` along x, each with the direction that leads away from
/// both. A drone in a corridor can change its height only in such a place, if a low box is followed by a hanging one.
fn crossings(a: &Cuboid, b: &Cuboid) -> impl Iterator<Item = (Point, Vector)> + use<> {
    let (a, b) = (a.outline, b.outline);
    let xs = [(a.min.x, -1.0), (a.max.x, 1.0)].into_iter().filter(move |&(x, _)| b.min.x < x && x < b.max.x);
    xs.flat_map(move |(x, right)| {
        let ys = [(b.min.y, -1.0), (b.max.y, 1.0)].into_iter().filter(move |&(y, _)| a.min.y < y && y < a.max.y);
        ys.map(move |(y, up)| (Point::new(x, y), Vector::new(right, up)))
    })
}

/// The nodes beside `corner`, one for each layer of free heights there.
fn nodes_at((corner, outwards): (Point, Vector), airspace: &Airspace) -> impl Iterator<Item = Node> + use<> {
    let at = airspace.arena().clamp(corner + outwards * NODE_OFFSET);
    airspace.layers(Segment::at(at), airspace.altitudes()).into_iter().map(move |free| Node { at, free, outwards })
}

/// In metres: the horizontal length of the path from `start` through `waypoints`, which are in reverse order.
pub(crate) fn path_length(start: Point, waypoints: &[Waypoint]) -> f64 {
    let points = || waypoints.iter().map(|waypoint| waypoint.at).chain([start]);
    points().zip(points().skip(1)).map(|(a, b)| distance(a, b)).sum()
}

impl Roadmap {
    pub fn new(airspace: Airspace) -> Self {
        let Heights { lowest, highest } = airspace.altitudes();
        let zones: Vec<&Cuboid> = airspace.zones().iter().filter(|it| it.bottom < highest && lowest < it.top).collect();
        let is_passable = |zone: &Cuboid| lowest <= zone.bottom || zone.top <= highest;
        let pairs = zones.iter().flat_map(|&a| zones.iter().map(move |&b| (a, b)));
        let crossings = pairs.filter(|(a, b)| is_passable(a) || is_passable(b)).flat_map(|(a, b)| crossings(a, b));
        let places = zones.iter().flat_map(|zone| corners(zone)).chain(crossings).take(MOST_NODES);
        let nodes: Vec<Node> = places.flat_map(|place| nodes_at(place, &airspace)).take(MOST_NODES).collect();
        Self { edges: vec![None; nodes.len()], nodes, airspace, work_left: 0 }
    }

    pub fn airspace(&self) -> &Airspace {
        &self.airspace
    }

    /// Lets the searches from now on test a line against a zone about this many times in all.
    pub fn allow_work(&mut self, tests: usize) {
        self.work_left = tests;
    }

    /// Spends the work of joining one point to every node. Returns false if no work is left.
    fn spend_work(&mut self) -> bool {
        let has_work = self.work_left > 0;
        self.work_left = self.work_left.saturating_sub(self.nodes.len() * self.airspace.zones().len());
        has_work
    }

    /// The level flights between two nodes, each as the heights at which it is free.
    fn flights(&self, from: Node, to: Node) -> Vec<Heights> {
        let shared = from.free.shared_with(to.free).and_then(|both| both.shared_with(self.airspace.altitudes()));
        shared.map_or(Vec::new(), |shared| self.airspace.layers(Segment { start: from.at, end: to.at }, shared))
    }

    fn edges_from(&self, from: Node) -> Vec<Edge> {
        let edges =
            |(to, &node): (usize, &Node)| self.flights(from, node).into_iter().map(move |free| Edge { to, free });
        self.nodes.iter().enumerate().flat_map(edges).collect()
    }

    fn node_at(&self, position: Position) -> Option<Node> {
        let free = self.airspace.free_heights(Segment::at(position.xy()), position.z)?;
        Some(Node { at: position.xy(), free, outwards: Vector::zeros() })
    }

    /// Searches for the quickest path of `trip`.
    pub fn search(&mut self, trip: &Trip, config: &Config) -> Search {
        let Some((start, goal)) = self.node_at(trip.start).zip(self.node_at(trip.goal)) else { return Search::NoWay };
        if !self.spend_work() {
            return Search::Postponed;
        }
        let from_start = self.edges_from(start);
        let (goal_index, start_index) = (self.nodes.len(), self.nodes.len() + 1);
        let nodes = [&self.nodes[..], &[goal, start]].concat();
        let mut is_postponed = false;
        let mut has_progressed = false;
        let successors = |&from: &usize| {
            if from != start_index && self.edges[from].is_none() {
                // Each search may work out one node, so that it gets farther even if its start has used up the work.
                is_postponed |= !self.spend_work() && has_progressed;
                has_progressed = true;
                self.edges[from] = (!is_postponed).then(|| self.edges_from(nodes[from]));
            }
            if is_postponed {
                return Vec::new();
            }
            let known = if from == start_index { &from_start[..] } else { self.edges[from].as_deref().unwrap_or(&[]) };
            self.work_left = self.work_left.saturating_sub(known.len() + self.airspace.zones().len());
            let to_goal = self.flights(nodes[from], goal).into_iter().map(|free| Edge { to: goal_index, free });
            let priced =
                |Edge { to, free }| Some((to, trip.cost(distance(nodes[from].at, nodes[to].at), free, config)?));
            known.iter().copied().chain(to_goal).filter_map(priced).collect()
        };
        let least_cost = |&node: &usize| as_cost(distance(nodes[node].at, goal.at) / config.horizontal_speed);
        match astar(&start_index, successors, least_cost, |&node| node == goal_index) {
            _ if is_postponed => Search::Postponed,
            Some((path, _)) => {
                let path: Vec<Node> = path.into_iter().map(|index| nodes[index]).collect();
                self.waypoints(&path, trip, config).map_or(Search::NoWay, Search::Found)
            }
            None => Search::NoWay,
        }
    }

    /// Searches for a path that never leads upwards. If the quickest path dips and then climbs, this tries to stay at
    /// its greater height, and then at its lesser one.
    pub fn search_without_climb(&mut self, trip: &Trip, config: &Config) -> Search {
        let waypoints = match self.search(trip, config) {
            Search::Found(waypoints) => waypoints,
            other => return other,
        };
        let Some((low, high)) = self.first_climb(&waypoints, trip) else { return Search::Found(waypoints) };
        let goal_at = |z: f64| Position::new(trip.goal.x, trip.goal.y, z);
        let staying_high =
            Trip { limits: Heights { lowest: high, ..trip.limits }, goal: goal_at(trip.goal.z.max(high)), ..*trip };
        match self.search(&staying_high, config) {
            Search::NoWay if trip.goal.z <= low => {
                self.search(&Trip { limits: Heights { highest: low, ..trip.limits }, ..*trip }, config)
            }
            other => other,
        }
    }

    /// If a drone must climb to fly the path through `waypoints`: the greatest z that an earlier leg allows, and the
    /// greater z of a later one.
    fn first_climb(&self, waypoints: &[Waypoint], trip: &Trip) -> Option<(f64, f64)> {
        let (mut from, mut highest) = (trip.start.xy(), trip.limits.highest);
        for waypoint in waypoints.iter().rev() {
            let free = self.airspace.free_heights(Segment { start: from, end: waypoint.at }, waypoint.z)?;
            if free.lowest > highest {
                return Some((highest, waypoint.z));
            }
            highest = highest.min(free.highest);
            from = waypoint.at;
        }
        (trip.goal.z > highest).then_some((highest, trip.goal.z))
    }

    /// The waypoints of the path through the nodes `path`, in reverse order and without the start.
    fn waypoints(&self, path: &[Node], trip: &Trip, config: &Config) -> Option<Vec<Waypoint>> {
        let height = |leg: &[Node]| {
            let flights = self.flights(leg[0], leg[1]).into_iter();
            let priced = flights.filter_map(|free| Some((trip.cost(0.0, free, config)?, free)));
            trip.height_in(priced.min_by_key(|&(cost, _)| cost)?.1)
        };
        let heights: Vec<f64> = path.windows(2).map(height).collect::<Option<_>>()?;
        let mut points: Vec<Point> = path.iter().map(|node| node.at).collect();
        for bend in 1..path.len() - 1 {
            let place = |room: f64| self.airspace.arena().clamp(path[bend].at + path[bend].outwards * room);
            let legs = [(points[bend - 1], heights[bend - 1]), (points[bend + 1], heights[bend])];
            let is_roomy =
                |&room: &f64| self.can_bend_at(place(room), legs) && self.can_bend_at(place(2.0 * room), legs);
            points[bend] = CORNER_ROOMS.into_iter().find(is_roomy).map_or(points[bend], place);
        }
        Some(points[1..].iter().zip(heights).rev().map(|(&at, z)| Waypoint { at, z }).collect())
    }

    /// Whether a path can bend at `point`. Each of `legs` gives the other end of a level flight, and its height.
    fn can_bend_at(&self, point: Point, legs: [(Point, f64); 2]) -> bool {
        let is_free = |(end, z): (Point, f64)| self.airspace.free_heights(Segment { start: point, end }, z).is_some();
        let column = self.airspace.free_heights(Segment::at(point), legs[0].1);
        column.is_some_and(|free| free.contains(legs[1].1)) && legs.into_iter().all(is_free)
    }
}
