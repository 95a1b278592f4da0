//! The disks that can be the smallest around some subset: those on one point, two points or an acute triangle.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use super::{Disk, Point, Vector, distance};

/// The circumcentre, if the triangle is acute. Otherwise a disk on two of its corners is no larger.
#[inline]
pub(crate) fn acute_circumcentre(a: Point, b: Point, c: Point) -> Option<Point> {
    let (u, v) = (b - a, c - a);
    let (uu, uv, vv) = (u.dot(&u), u.dot(&v), v.dot(&v));
    let twice_cross = 2.0 * u.perp(&v);
    if !((uv > 0.0) & (uv < uu) & (uv < vv) & (twice_cross != 0.0)) {
        return None;
    }
    Some(a + Vector::new(v.y * uu - u.y * vv, u.x * vv - v.x * uu) / twice_cross)
}

/// Visits every candidate disk of `points` until `visit` breaks. O(n³).
#[inline]
pub(crate) fn for_each_candidate(points: &[Point], mut visit: impl FnMut(Disk) -> ControlFlow<()>) -> ControlFlow<()> {
    for (i, &a) in points.iter().enumerate() {
        visit(Disk::at(a, 0.0))?;
        for (j, &b) in points[..i].iter().enumerate() {
            visit(Disk::at(nalgebra::center(&a, &b), distance(a, b) / 2.0))?;
            for &c in &points[..j] {
                if let Some(centre) = acute_circumcentre(a, b, c) {
                    visit(Disk::at(centre, distance(centre, a)))?;
                }
            }
        }
    }
    ControlFlow::Continue(())
}

/// The disks through `centre` that sit on the corners of a regular polygon around it. Needs two corners or more.
pub(crate) fn polygon(centre: Point, corners: usize, side: f64) -> impl Iterator<Item = Disk> {
    let radius = side / (2.0 * (PI / corners as f64).sin());
    (0..corners).map(move |k| Disk::at(centre + radius * direction(k, corners), radius))
}

/// The `k`th of `count` evenly spread unit vectors.
pub(crate) fn direction(k: usize, count: usize) -> Vector {
    let (sin, cos) = (TAU * k as f64 / count as f64).sin_cos();
    Vector::new(cos, sin)
}
