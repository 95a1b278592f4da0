//! One tick of a point mass (a double integrator), in a plane or along a line, that can always stop within a convex
//! safe set.
//!
//! The point's *stopping segment* is the line along which it would brake to rest. A step is safe if the new stopping
//! segment lies inside the safe set.

use multicover_solve::geometry::{Point, Segment, Vector};

/// In metres: how far a point may be outside a boundary of its allowed region and still count as inside, to allow for
/// rounding.
const ROUNDING: f64 = 1e-12;
/// A setpoint is asked to fly at no more than this share of the speed limit, so that rounding cannot break the limit.
const USABLE_SPEED: f64 = 1.0 - 1e-9;
/// The number of bisection steps in the search for a safe velocity, between full braking and a velocity that is unsafe.
const HALVINGS: usize = 12;

/// The limits on speed and acceleration, either for horizontal or for vertical motion.
#[derive(Clone, Copy)]
pub(super) struct Dynamics {
    pub speed: f64,
    pub acceleration: f64,
    /// The length of a tick, in seconds.
    pub period: f64,
}

impl Dynamics {
    /// The vector from a point with `velocity` to where it would come to rest, at the farthest, if it braked now. The
    /// first term is the usual v²/2a. The second allows for the last tick, which brakes more gently than the limit so
    /// as to end at rest.
    pub fn stopping(&self, velocity: Vector) -> Vector {
        velocity * (velocity.norm() / (2.0 * self.acceleration) + self.period / 2.0)
    }

    /// In metres: an upper bound on how far from its present position a point with `velocity` can come to rest, if it
    /// moves freely for one more tick and then brakes.
    pub fn reach(&self, velocity: Vector) -> f64 {
        self.stopping(velocity).norm() + 3.0 * self.speed * self.period
    }

    pub fn segment(&self, position: Point, velocity: Vector) -> Segment {
        Segment { start: position, end: position + self.stopping(velocity) }
    }

    /// The displacement during a tick in which the velocity changes evenly from `before` to `after`.
    fn travel(&self, before: Vector, after: Vector) -> Vector {
        (before + after) * (self.period / 2.0)
    }

    /// The next velocity when braking in a straight line, as hard as is allowed.
    pub fn braked(&self, velocity: Vector) -> Vector {
        self.towards(velocity, Vector::zeros())
    }

    fn towards(&self, velocity: Vector, wanted: Vector) -> Vector {
        let most = self.acceleration * self.period;
        if (wanted - velocity).norm() <= most { wanted } else { velocity + (wanted - velocity).cap_magnitude(most) }
    }

    /// The velocity that a point with `velocity` must have after the next tick, so that braking from then on brings it
    /// to rest at `end`. `end` is relative to the point's present position.
    fn ending_at(&self, velocity: Vector, end: Vector) -> Vector {
        let rest = end - velocity * (self.period / 2.0);
        rest * 2.0 / (self.period + (self.period.powi(2) + 2.0 * rest.norm() / self.acceleration).sqrt())
    }
}

/// The convex region in which a moving point must be able to stop. It contains the path along which the point would
/// brake to rest now, and must also contain that path after the next tick. All coordinates are relative to the point.
pub(super) struct SafeSet {
    /// Where the moving point would come to rest if it braked now, relative to its present position.
    stopping: Vector,
    /// The half-planes that bound the allowed region. Each is given by its inward unit normal, and by the distance in
    /// metres that the moving point may travel against that normal.
    walls: Vec<(Vector, f64)>,
    /// The centre and the radius of a disk around the drone. The setpoint must stay inside this disk, so that it does
    /// not run away from its drone.
    tracking_error_limit: Option<(Vector, f64)>,
    /// Whether the moving point is too fast to stop before one of the boundaries given to `add_wall`, so that the
    /// boundary had to be moved outwards.
    is_breached: bool,
}

impl SafeSet {
    pub fn around(stopping: Vector) -> Self {
        Self { stopping, walls: Vec::new(), tracking_error_limit: None, is_breached: false }
    }

    pub fn is_breached(&self) -> bool {
        self.is_breached
    }

    /// In metres: how far the point would move against the unit vector `normal` if it braked to rest now. The result is
    /// 0 if the point is not moving against `normal`.
    fn extent(&self, normal: Vector) -> f64 {
        (-normal.dot(&self.stopping)).max(0.0)
    }

    /// Bounds the region by a wall (a half-plane) with the inward unit `normal`, at `distance` metres from the moving
    /// point. If the point could not stop before the wall, the wall is moved outwards to where the point would stop.
    pub fn add_wall(&mut self, normal: Vector, distance: f64) {
        let extent = self.extent(normal);
        self.is_breached |= extent > distance.max(0.0) + ROUNDING;
        if distance.is_finite() {
            self.walls.push((normal, distance.max(extent)));
        }
    }

    /// Bounds the region by a disk of `radius` around `centre`. The disk is widened if that is needed to contain both
    /// the moving point and the place where it would come to rest if it braked now.
    pub fn add_tracking_error_limit(&mut self, centre: Vector, radius: f64) {
        self.tracking_error_limit = Some((centre, radius.max(centre.norm()).max((centre - self.stopping).norm())));
    }

    fn is_within_walls(&self, offset: Vector) -> bool {
        self.walls.iter().all(|(normal, distance)| normal.dot(&offset) + distance >= -ROUNDING)
    }

    fn contains(&self, offset: Vector) -> bool {
        self.is_within_walls(offset)
            && self.tracking_error_limit.is_none_or(|(centre, radius)| (offset - centre).norm() <= radius)
    }

    /// The point nearest to `offset` that lies within all the half-planes in `walls`. It is `offset` itself, a point on
    /// the edge of one half-plane, or a corner where two edges meet. The disk `tracking_error_limit` is ignored.
    fn nearest(&self, offset: Vector) -> Vector {
        let mut best = Vector::zeros();
        let mut offer = |candidate: Vector| {
            if (candidate - offset).norm_squared() < (best - offset).norm_squared() && self.is_within_walls(candidate) {
                best = candidate;
            }
        };
        offer(offset);
        for &(normal, distance) in self.walls.iter().filter(|(normal, distance)| normal.dot(&offset) < -distance) {
            offer(offset - normal * (normal.dot(&offset) + distance));
            for &(other, other_distance) in &self.walls {
                let both = nalgebra::Matrix2::from_rows(&[normal.transpose(), other.transpose()]);
                if let Some(inverse) = both.try_inverse() {
                    offer(inverse * -Vector::new(distance, other_distance));
                }
            }
        }
        best
    }
}

/// A point's velocity for the next tick. It is near to `wanted` and within the limits of `dynamics`, and the point can
/// brake from it to rest without leaving `safe_set`. A point that is too fast to get down to the speed limit in one
/// tick brakes fully.
///
/// Full braking is always safe, because `safe_set` contains the path along which the point would brake now. Any other
/// velocity is checked before it is returned. The first candidate is `wanted`. The second is the velocity that stops at
/// the place within the set's walls that is nearest to where `wanted` would stop. If both are unsafe, a bisection
/// between full braking and the second candidate finds the result.
pub(super) fn safe_velocity(velocity: Vector, wanted: Vector, dynamics: &Dynamics, safe_set: &SafeSet) -> Vector {
    let end_of = |next: Vector| dynamics.travel(velocity, next) + dynamics.stopping(next);
    let is_safe = |next: Vector| {
        next.norm() <= dynamics.speed
            && safe_set.contains(dynamics.travel(velocity, next))
            && safe_set.contains(end_of(next))
    };
    let within_limits = |next: Vector| dynamics.towards(velocity, next.cap_magnitude(dynamics.speed * USABLE_SPEED));
    let wanted = within_limits(wanted);
    if is_safe(wanted) {
        return wanted;
    }
    let mut safe = dynamics.braked(velocity);
    if safe.norm() > dynamics.speed || !wanted.norm().is_finite() {
        return safe;
    }
    let mut doubtful = within_limits(dynamics.ending_at(velocity, safe_set.nearest(end_of(wanted))));
    if is_safe(doubtful) {
        return doubtful;
    }
    for _ in 0..HALVINGS {
        let middle = (safe + doubtful) / 2.0;
        if is_safe(middle) {
            safe = middle;
        } else {
            doubtful = middle;
        }
    }
    safe
}
