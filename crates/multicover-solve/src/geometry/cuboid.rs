//! Boxes whose sides are parallel to the axes, and what they hide from a point on the ground.

use nalgebra::{Point3, Vector3};

use super::{Point, Rect, Segment, Vector};

/// The inside of a box whose sides are parallel to the axes. Its faces do not belong to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cuboid {
    /// The box as seen from above.
    pub outline: Rect,
    /// The height of the box's underside.
    pub bottom: f64,
    /// The height of the box's top. It may be infinite.
    pub top: f64,
}

/// All points on one side of a plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HalfSpace {
    /// A unit vector that points into the half-space.
    pub normal: Vector3<f64>,
    pub offset: f64,
}

impl HalfSpace {
    /// The half-space whose plane passes through `point`. `inwards` may have any length but zero.
    pub fn through(point: Point3<f64>, inwards: Vector3<f64>) -> Self {
        let normal = inwards.normalize();
        Self { normal, offset: normal.dot(&point.coords) }
    }

    /// How far `point` lies inside. The result is negative for a point outside.
    pub fn depth(&self, point: Point3<f64>) -> f64 {
        self.normal.dot(&point.coords) - self.offset
    }
}

fn at_height(point: Point, height: f64) -> Point3<f64> {
    Point3::new(point.x, point.y, height)
}

impl Cuboid {
    /// Whether the point at `height` above `point` lies inside the box.
    #[inline]
    pub fn contains(&self, point: Point, height: f64) -> bool {
        self.bottom < height && height < self.top && self.outline.surrounds(point)
    }

    /// The box with each of its faces moved outwards by the distance `by`.
    pub fn grown(&self, by: f64) -> Self {
        Self { outline: self.outline.grown(by), bottom: self.bottom - by, top: self.top + by }
    }

    /// The box with each of its upright faces moved outwards by half of `margin`, but at most halfway to `point`. A
    /// line of sight to `point` that misses the result still misses the box if either of its ends moves a little.
    #[inline]
    pub(crate) fn widened_towards(&self, point: Point, margin: f64) -> Self {
        let gap = (self.outline.clamp(point) - point).amax();
        Self { outline: self.outline.grown(margin.min(gap) / 2.0), ..*self }
    }

    /// The heights above `viewer` from which the box hides `point`, which lies at the height 0. They are those between
    /// the two returned values. Returns `None` if the point is seen from every height.
    #[inline]
    pub fn hiding_heights(&self, viewer: Point, point: Point) -> Option<(f64, f64)> {
        if self.top <= 0.0 {
            return None;
        }
        let (enters, leaves) = self.outline.crossing(Segment { start: point, end: viewer })?;
        Some((self.bottom / leaves, if enters > 0.0 { self.top / enters } else { f64::INFINITY }))
    }

    /// Whether the box hides `point`, which lies at the height 0, from the point at `height` above `viewer`.
    #[inline]
    pub fn hides(&self, viewer: Point, height: f64, point: Point) -> bool {
        self.hiding_heights(viewer, point).is_some_and(|(lowest, highest)| lowest < height && height < highest)
    }

    /// One half-space for each face. Together they hold every point outside the box, and no other.
    pub(crate) fn outsides(&self) -> Vec<HalfSpace> {
        let Rect { min, max } = self.outline;
        let mut outsides = Vec::with_capacity(6);
        for axis in [Vector3::x(), Vector3::y()] {
            outsides.push(HalfSpace::through(at_height(min, 0.0), -axis));
            outsides.push(HalfSpace::through(at_height(max, 0.0), axis));
        }
        outsides.push(HalfSpace::through(at_height(min, self.bottom), -Vector3::z()));
        if self.top.is_finite() {
            outsides.push(HalfSpace::through(at_height(min, self.top), Vector3::z()));
        }
        outsides
    }

    /// Half-spaces that together hold every place from which the box does not hide `point`, and no other place above
    /// the ground. `point` lies at the height 0. The places that are hidden form a convex set, and these half-spaces
    /// lie beyond its faces.
    pub(crate) fn views_of(&self, point: Point) -> Vec<HalfSpace> {
        let apex = at_height(point, 0.0);
        let mut views = Vec::with_capacity(9);
        if self.bottom > 0.0 {
            views.push(HalfSpace::through(at_height(point, self.bottom), -Vector3::z()));
        }
        for (inwards, depth) in self.outline.sides(point) {
            if depth <= 0.0 {
                // This side faces the point, which is seen from before the side, and over the side's upper edge.
                views.push(HalfSpace::through(at_height(point - inwards * depth, 0.0), -inwards.push(0.0)));
                if self.top.is_finite() && depth < 0.0 {
                    views.push(HalfSpace::through(apex, (-inwards * self.top).push(-depth)));
                }
            } else if self.bottom > 0.0 {
                // This side faces away from the point, which is seen under the side's lower edge.
                views.push(HalfSpace::through(apex, (-inwards * self.bottom).push(-depth)));
            }
        }
        let past_corners = self.tangent_normals(point).into_iter().flatten();
        views.extend(past_corners.map(|normal| HalfSpace::through(apex, normal.push(0.0))));
        views
    }

    /// For each of the two lines from `point` that touch the outline at a corner, the normal that points away from the
    /// outline. Returns `None` if `point` lies within the outline.
    fn tangent_normals(&self, point: Point) -> Option<[Vector; 2]> {
        if self.outline.contains(point) {
            return None;
        }
        let rays = self.outline.corners().map(|corner| corner - point);
        let leftmost = rays.into_iter().reduce(|best, ray| if best.perp(&ray) > 0.0 { ray } else { best })?;
        let rightmost = rays.into_iter().reduce(|best, ray| if best.perp(&ray) < 0.0 { ray } else { best })?;
        Some([Vector::new(-leftmost.y, leftmost.x), Vector::new(rightmost.y, -rightmost.x)])
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn random_case(rng: &mut Rng) -> (Cuboid, Point, f64, Point) {
        let mut point = || Point::new(4.0 * rng.f64(), 4.0 * rng.f64());
        let (outline, viewer, seen) = (Rect::around([point(), point()]), point(), point());
        let bottom = 3.0 * rng.f64() - 1.0;
        let top = if rng.bool() { bottom.max(0.0) + rng.f64() } else { f64::INFINITY };
        (Cuboid { outline, bottom, top }, viewer, 3.0 * rng.f64(), seen)
    }

    #[test]
    fn a_box_hides_a_point_just_if_a_sampled_line_of_sight_enters_it() {
        let rng = &mut Rng::with_seed(1);
        let mut hidden = 0;
        for _ in 0..2000 {
            let (cuboid, viewer, height, point) = random_case(rng);
            let enters = |cuboid: Cuboid| {
                let mut shares = (0..=2000).map(|step| f64::from(step) / 2000.0);
                shares.any(|share| cuboid.contains(point.lerp(&viewer, share), height * share))
            };
            let hides = cuboid.hides(viewer, height, point);
            hidden += u32::from(hides);
            assert!(if hides { enters(cuboid.grown(0.005)) } else { !enters(cuboid) }, "{cuboid:?}");
        }
        assert!(hidden > 300, "{hidden}");
    }

    #[test]
    fn the_half_spaces_hold_just_the_places_outside_a_box_and_those_that_see_past_it() {
        let rng = &mut Rng::with_seed(2);
        for _ in 0..20_000 {
            let (cuboid, viewer, height, point) = random_case(rng);
            let any_holds = |sides: Vec<HalfSpace>| sides.iter().any(|it| it.depth(at_height(viewer, height)) >= 0.0);
            assert_eq!(any_holds(cuboid.outsides()), !cuboid.contains(viewer, height));
            assert_eq!(any_holds(cuboid.views_of(point)), !cuboid.hides(viewer, height, point));
        }
    }
}
