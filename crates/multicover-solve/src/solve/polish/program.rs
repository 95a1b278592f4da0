//! The nonlinear program for one cluster of disks, solved by the augmented Lagrangian method with Newton steps.
//!
//! Each disk has three variables: x, y and its reach, which is its radius without the margin. Lengths are in multiples
//! of the separation, if there is one, and the origin is the first disk's centre.

use nalgebra::{DMatrix, DVector, Matrix2, Point3, Vector3};

use crate::geometry::{Disk, Point, Vector, distance};
use crate::solve::instance::Instance;

/// In multiples of the separation: the length by which the separation, the fence and the largest radius are tightened
/// while neighbouring disks are optimised together. The augmented Lagrangian method leaves a small violation, and this
/// allowance keeps that from breaking the real limits. The method stops early once no constraint is violated by as much
/// as half of this length.
const SAFETY: f64 = 1e-7;
/// In multiples of the separation: a length that smooths the distance from a disk's centre to an asset that the disk
/// must cover. That distance would otherwise have no derivative where the centre lies on the asset.
const SMOOTHING: f64 = 1e-4;

/// One of a group of neighbouring disks whose centres are optimised together.
pub(super) struct Member {
    pub disk: Disk,
    /// The points that the disk must keep covering.
    pub points: Vec<Point>,
}

/// A constraint on the disks that are optimised together. Each disk has three consecutive variables: x, y, and its
/// radius less the margin. `at` and `other` are the indices of a disk's first variable.
enum Constraint {
    Covers { at: usize, point: Vector },
    Apart { at: usize, other: usize },
    Avoids { at: usize, point: Vector },
    Clears { at: usize, normal: Vector3<f64>, offset: f64 },
    Bound { variable: usize, sign: f64, limit: f64 },
}

/// By how much a constraint is violated, which is negative if it holds with room to spare, and the partial derivatives
/// of that amount. Each derivative comes with the index of its variable, and unused entries are zero.
struct Linearised {
    violation: f64,
    gradient: [(usize, f64); 4],
}

impl Constraint {
    #[inline]
    fn linearise(&self, x: &[f64]) -> Linearised {
        let offset = |at: usize, from: Vector, smoothing: f64| {
            let offset = Vector::new(x[at], x[at + 1]) - from;
            let length = (offset.norm_squared() + smoothing * smoothing).sqrt();
            (length, offset / length)
        };
        let (violation, gradient) = match *self {
            Self::Covers { at, point } => {
                let (length, unit) = offset(at, point, SMOOTHING);
                (length - x[at + 2], [(at, unit.x), (at + 1, unit.y), (at + 2, -1.0), (at, 0.0)])
            }
            Self::Apart { at, other } => {
                let (length, unit) = offset(at, Vector::new(x[other], x[other + 1]), 1e-12);
                (1.0 + SAFETY - length, [(at, -unit.x), (at + 1, -unit.y), (other, unit.x), (other + 1, unit.y)])
            }
            Self::Avoids { at, point } => {
                let (length, unit) = offset(at, point, 1e-12);
                (1.0 + SAFETY - length, [(at, -unit.x), (at + 1, -unit.y), (at, 0.0), (at, 0.0)])
            }
            Self::Clears { at, normal, offset } => {
                let depth = normal.dot(&Vector3::from_column_slice(&x[at..at + 3])) - offset;
                (SAFETY - depth, [(at, -normal.x), (at + 1, -normal.y), (at + 2, -normal.z), (at, 0.0)])
            }
            Self::Bound { variable, sign, limit } => {
                (sign * (x[variable] - limit) + SAFETY, [(variable, sign), (0, 0.0), (0, 0.0), (0, 0.0)])
            }
        };
        Linearised { violation, gradient }
    }
}

pub(super) struct ClusterProgram {
    /// The variables: for each disk in turn, its x, its y, and its radius less the margin.
    x: DVector<f64>,
    /// Each constraint with its Lagrange multiplier.
    constraints: Vec<(Constraint, f64)>,
    /// The weight of the quadratic penalty on violations. It rises after each update of the multipliers.
    penalty: f64,
    margin: f64,
    origin: Point,
    unit: f64,
}

impl ClusterProgram {
    /// The program for the disks `members`. `fixed` holds the other centres, which do not move.
    pub fn new(instance: &Instance, members: &[Member], fixed: &[Point]) -> Self {
        let origin = members[0].disk.centre();
        let unit = if instance.separation > 0.0 { instance.separation } else { 1.0 };
        let local = |p: Point| (p - origin) / unit;
        let mut x = DVector::zeros(3 * members.len());
        let mut constraints = Vec::new();
        for (index, Member { disk, points }) in members.iter().enumerate() {
            let at = 3 * index;
            x.fixed_rows_mut::<3>(at).copy_from(&local(disk.centre()).push(disk.radius / unit));
            constraints.extend(points.iter().map(|&p| Constraint::Covers { at, point: local(p) }));
            constraints.extend((0..index).map(|other| Constraint::Apart { at, other: 3 * other }));
            let in_range = fixed.iter().filter(|&&p| distance(p, disk.centre()) < disk.radius + 2.0 * unit);
            constraints.extend(in_range.map(|&p| Constraint::Avoids { at, point: local(p) }));
            for side in instance.room.corridor(disk, points) {
                let offset = -side.depth(Point3::new(origin.x, origin.y, instance.margin)) / unit;
                constraints.push(Constraint::Clears { at, normal: side.normal, offset });
            }
            let low = local(instance.fence.min).push(instance.min_reach / unit - SAFETY);
            let high = local(instance.fence.max).push((instance.max_reach / unit).max(low.z + 2.0 * SAFETY));
            for (sign, limits) in [(-1.0, low), (1.0, high)] {
                let finite = (at..).zip(limits.iter()).filter(|(_, limit)| limit.is_finite());
                constraints.extend(finite.map(|(variable, &limit)| Constraint::Bound { variable, sign, limit }));
            }
        }
        let margin = instance.margin / unit;
        let largest = members.iter().map(|member| member.disk.radius / unit).fold(1.0, f64::max);
        let constraints = constraints.into_iter().map(|constraint| (constraint, 0.0)).collect();
        Self { x, constraints, penalty: 20.0 * (largest + margin), margin, origin, unit }
    }

    /// Returns the centres at a local optimum. The number of iterations is limited, so the caller must check that the
    /// centres keep the limits.
    pub fn solve(mut self) -> Vec<Point> {
        for _ in 0..10 {
            for _ in 0..12 {
                if self.step() < 1e-6 {
                    break;
                }
            }
            let mut worst = 0.0_f64;
            for (constraint, multiplier) in &mut self.constraints {
                let violation = constraint.linearise(self.x.as_slice()).violation;
                worst = worst.max(violation);
                *multiplier = (*multiplier + self.penalty * violation).max(0.0);
            }
            if worst < SAFETY / 2.0 {
                break;
            }
            self.penalty *= 5.0;
        }
        self.x.as_slice().chunks(3).map(|disk| self.origin + Vector::new(disk[0], disk[1]) * self.unit).collect()
    }

    /// The augmented Lagrangian at `x`, up to a constant.
    fn merit(&self, x: &[f64]) -> f64 {
        let pull = |(constraint, multiplier): &(Constraint, f64)| {
            (multiplier + self.penalty * constraint.linearise(x).violation).max(0.0).powi(2)
        };
        let area: f64 = x.chunks(3).map(|disk| (disk[2] + self.margin).powi(2)).sum();
        area + self.constraints.iter().map(pull).sum::<f64>() / (2.0 * self.penalty)
    }

    /// Takes one Newton step with a backtracking (Armijo) line search, and returns the step's length. The curvature of
    /// the separation constraints is concave and is left out, which keeps the Hessian positive definite.
    fn step(&mut self) -> f64 {
        let size = self.x.len();
        let mut gradient = DVector::zeros(size);
        let mut hessian = DMatrix::from_diagonal_element(size, size, 1e-2);
        for reach in (2..size).step_by(3) {
            gradient[reach] = 2.0 * (self.x[reach] + self.margin);
            hessian[(reach, reach)] += 2.0;
        }
        for (constraint, multiplier) in &self.constraints {
            let Linearised { violation, gradient: partials } = constraint.linearise(self.x.as_slice());
            let force = multiplier + self.penalty * violation;
            if force < -self.penalty * SAFETY {
                continue;
            }
            let force = force.max(0.0);
            for (row, slope) in partials {
                gradient[row] += force * slope;
                for &(column, other) in &partials {
                    hessian[(row, column)] += self.penalty * slope * other;
                }
            }
            if let Constraint::Covers { at, .. } = *constraint {
                let unit = Vector::new(partials[0].1, partials[1].1);
                let mut block = hessian.fixed_view_mut::<2, 2>(at, at);
                block += (Matrix2::identity() - unit * unit.transpose())
                    * (force / (violation + self.x[at + 2]).max(SMOOTHING));
            }
        }
        let Some(factor) = hessian.cholesky() else { return 0.0 };
        let mut step = -factor.solve(&gradient);
        step /= (2.0 * step.amax()).max(1.0);
        let before = self.merit(self.x.as_slice());
        for _ in 0..16 {
            let next = &self.x + &step;
            if self.merit(next.as_slice()) <= before + 1e-4 * gradient.dot(&step) {
                self.x = next;
                return step.amax();
            }
            step *= 0.4;
        }
        0.0
    }
}
