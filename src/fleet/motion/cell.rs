//! A drone's buffered Voronoi cell: the steps that are safe whatever the others do in their own cells.
//!
//! No step counts on another's, so the separation also holds when a drone misses a tick's message.
//! The cell is convex and holds the zero step. Drones that are too close, or outside the arena, get a cell in which
//! that cannot get worse.

use crate::geometry::{Point, Rect, Vector};

pub(super) struct Cell {
    at: Point,
    separation: f64,
    stride: f64,
    /// A step may go against each inward normal by at most this much.
    walls: Vec<(Vector, f64)>,
}

impl Cell {
    /// For steps of at most `stride`.
    pub fn new(at: Point, arena: &Rect, separation: f64, stride: f64) -> Self {
        let mut cell = Self { at, separation, stride, walls: Vec::new() };
        arena.sides(at).into_iter().for_each(|(normal, room)| cell.add(normal, room));
        cell
    }

    /// Claims `share` of the room that is left between this drone and `other`.
    pub fn keep_clear(&mut self, other: Point, share: f64) {
        if let Some(normal) = (self.at - other).try_normalize(0.0).filter(|_| self.separation > 0.0) {
            self.add(normal, share * ((self.at - other).norm() - self.separation * (1.0 + 1e-4)));
        }
    }

    fn add(&mut self, normal: Vector, room: f64) {
        if room < self.stride {
            self.walls.push((normal, room.max(0.0)));
        }
    }

    /// The safe step nearest to `step`. It is no longer than `step`.
    pub fn nearest(&self, step: Vector) -> Vector {
        let is_safe = |candidate: &Vector| {
            self.walls.iter().all(|(normal, room)| normal.dot(candidate) + room >= -1e-13 * self.stride)
        };
        let mut best = Vector::zeros();
        let mut offer = |candidate: Vector| {
            if (candidate - step).norm_squared() < (best - step).norm_squared() && is_safe(&candidate) {
                best = candidate;
            }
        };
        offer(step);
        for (index, &(normal, room)) in self.walls.iter().enumerate() {
            offer(step - normal * (normal.dot(&step) + room));
            for &(other, other_room) in &self.walls[..index] {
                let walls = nalgebra::Matrix2::from_rows(&[normal.transpose(), other.transpose()]);
                walls.try_inverse().into_iter().for_each(|inverse| offer(inverse * -Vector::new(room, other_room)));
            }
        }
        best.cap_magnitude(self.stride)
    }
}
