//! Points, disks and rectangles.

use std::f64::consts::PI;

use super::Segment;

/// A position in the plane.
pub type Point = nalgebra::Point2<f64>;
/// An offset, a velocity or an acceleration in the plane.
pub type Vector = nalgebra::Vector2<f64>;

/// The square of the distance between two points, which is quicker to compute than the distance itself.
#[inline]
pub fn distance_squared(a: Point, b: Point) -> f64 {
    let [[ax, ay]] = a.coords.data.0;
    let [[bx, by]] = b.coords.data.0;
    (ax - bx) * (ax - bx) + (ay - by) * (ay - by)
}

/// The Euclidean distance between two points.
#[inline]
pub fn distance(a: Point, b: Point) -> f64 {
    distance_squared(a, b).sqrt()
}

/// A drone's footprint on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Disk {
    /// The centre's first coordinate.
    pub x: f64,
    /// The centre's second coordinate.
    pub y: f64,
    /// The radius, in the unit of the coordinates.
    pub radius: f64,
}

impl Disk {
    #[inline]
    #[doc(hidden)]
    pub fn at(centre: Point, radius: f64) -> Self {
        Self { x: centre.x, y: centre.y, radius }
    }

    #[inline]
    #[doc(hidden)]
    pub fn centre(&self) -> Point {
        Point::new(self.x, self.y)
    }

    #[doc(hidden)]
    pub fn area(&self) -> f64 {
        PI * self.radius * self.radius
    }

    /// How much two disks differ: the greatest distance between a point on this disk's rim and the point on the rim of
    /// `other` that lies in the same direction from its centre.
    #[doc(hidden)]
    pub fn rim_distance(&self, other: &Self) -> f64 {
        distance(self.centre(), other.centre()) + (self.radius - other.radius).abs()
    }

    /// How far `point` lies outside this disk. The result is negative for a point inside.
    #[inline]
    #[doc(hidden)]
    pub fn gap(&self, point: Point) -> f64 {
        distance(point, self.centre()) - self.radius
    }

    /// Whether this disk and `other` overlap or are less than `gap` apart. `gap` must not be negative.
    #[inline]
    #[doc(hidden)]
    pub fn is_within(&self, gap: f64, other: &Self) -> bool {
        distance_squared(self.centre(), other.centre()) < (self.radius + other.radius + gap).powi(2)
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.x.is_finite() && self.y.is_finite() && self.radius.is_finite()
    }
}

/// A closed, axis-parallel rectangle. Its sides may lie at infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    /// The corner with the least x and y.
    pub min: Point,
    /// The corner with the greatest x and y.
    pub max: Point,
}

impl Rect {
    /// The whole plane, whose four sides all lie at infinity.
    pub const PLANE: Self =
        Self { min: Point::new(f64::NEG_INFINITY, f64::NEG_INFINITY), max: Point::new(f64::INFINITY, f64::INFINITY) };

    /// The bounding box of `points`. Without any points, the box is just the origin.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        points.fold(Self { min: first, max: first }, |rect, p| Self { min: rect.min.inf(&p), max: rect.max.sup(&p) })
    }

    /// The point of the rectangle that is nearest to `p`.
    #[inline]
    pub fn clamp(&self, p: Point) -> Point {
        Point::new(p.x.max(self.min.x).min(self.max.x), p.y.max(self.min.y).min(self.max.y))
    }

    /// Whether `p` lies inside the rectangle or on its edge.
    #[inline]
    pub fn contains(&self, p: Point) -> bool {
        self.min.x <= p.x && p.x <= self.max.x && self.min.y <= p.y && p.y <= self.max.y
    }

    /// Whether `p` lies inside the rectangle, and not on its edge.
    #[inline]
    pub fn surrounds(&self, p: Point) -> bool {
        self.min.x < p.x && p.x < self.max.x && self.min.y < p.y && p.y < self.max.y
    }

    /// The shares of `segment`, from 0 at its start to 1 at its end, at which it enters the rectangle and leaves it.
    /// Returns `None` if the segment misses the rectangle, or only touches its edge.
    #[inline]
    pub fn crossing(&self, segment: Segment) -> Option<(f64, f64)> {
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for axis in 0..2 {
            let (start, end) = (segment.start[axis], segment.end[axis]);
            if start.max(end) <= self.min[axis] || start.min(end) >= self.max[axis] {
                return None;
            }
            if start != end {
                let [first, second] = [self.min[axis], self.max[axis]].map(|side| (side - start) / (end - start));
                enters = enters.max(first.min(second));
                leaves = leaves.min(first.max(second));
            }
        }
        (enters < leaves).then_some((enters, leaves))
    }

    /// The rectangle's corners, counter-clockwise from `min`.
    pub fn corners(&self) -> [Point; 4] {
        [self.min, Point::new(self.max.x, self.min.y), self.max, Point::new(self.min.x, self.max.y)]
    }

    /// Whether the rectangle is bounded on all four sides.
    pub fn is_finite(&self) -> bool {
        self.size().max().is_finite()
    }

    /// Whether the two rectangles have a point in common. Touching counts.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.min.x <= other.max.x && other.min.x <= self.max.x && self.min.y <= other.max.y && other.min.y <= self.max.y
    }

    /// The midpoint of the rectangle, which must be bounded on all four sides.
    pub fn centre(&self) -> Point {
        nalgebra::center(&self.min, &self.max)
    }

    /// The rectangle's width along x, and its height along y.
    pub fn size(&self) -> Vector {
        self.max - self.min
    }

    /// The rectangle with each of its sides moved outwards by the distance `by`.
    pub fn grown(&self, by: f64) -> Self {
        Self { min: self.min - Vector::repeat(by), max: self.max + Vector::repeat(by) }
    }

    /// For each side of the rectangle: its inward normal, and how far `p` lies on the inner side of it.
    pub fn sides(&self, p: Point) -> [(Vector, f64); 4] {
        [
            (Vector::x(), p.x - self.min.x),
            (Vector::y(), p.y - self.min.y),
            (-Vector::x(), self.max.x - p.x),
            (-Vector::y(), self.max.y - p.y),
        ]
    }
}
