//! The verifier, which every plan must pass. It looks only at the problem and the disks, and trusts no solver.

use crate::error::Error;
use crate::geometry::{Disk, Point, distance, distance_squared};
use crate::problem::{Asset, Problem};

/// The rounding error that is forgiven when an asset's cover or the separation is checked, as a share of the disk's
/// radius or of the separation. The limits on the radius itself must hold exactly.
const LENGTH_TOLERANCE: f64 = 1e-8;
/// The rounding error that is forgiven in a length because it is measured far from the origin. It is a share of the
/// largest coordinate of the point that the length is measured from.
const COORDINATE_TOLERANCE: f64 = 8.0 * f64::EPSILON;

/// An asset that lies in fewer disks than it demands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shortfall {
    /// The asset's index in [`Problem::assets`].
    pub asset: usize,
    /// How many more disks the asset needs.
    pub missing: u8,
}

/// The rounding error that is forgiven in `length` when it is measured from the point `at`.
fn tolerance(length: f64, at: Point) -> f64 {
    LENGTH_TOLERANCE * length + COORDINATE_TOLERANCE * at.coords.amax()
}

/// Whether the point `p` lies at least `margin` inside `disk`.
#[inline]
pub fn covers(disk: &Disk, p: Point, margin: f64) -> bool {
    let reach = disk.radius - margin + tolerance(disk.radius, disk.centre());
    (reach >= 0.0) & (distance_squared(disk.centre(), p) <= reach * reach)
}

/// Whether `asset` lies in as many of `disks` as it demands. The margin is not required here.
pub fn is_covered(asset: &Asset, disks: impl Iterator<Item = Disk>) -> bool {
    disks.filter(|disk| covers(disk, asset.position(), 0.0)).count() >= asset.kappa.into()
}

/// Checks that `disks` keep the problem's limits, and lists the demand that they leave unmet.
///
/// Cover and separation are checked with a relative tolerance of 10⁻⁸, plus the rounding error of the coordinates. The
/// limits on the radius must hold exactly. For n assets and m disks, this takes O(m² + nm) time, unless the problem has
/// obstacles.
///
/// # Errors
/// [`Error::InvalidPlan`] names the first broken limit: the number of disks, a value that is not finite, a radius, the
/// arena, an obstacle or the separation.
pub fn verify(problem: &Problem, disks: &[Disk]) -> Result<Vec<Shortfall>, Error> {
    check_limits(problem, disks)?;
    Ok(shortfalls(problem, disks))
}

fn check_limits(problem: &Problem, disks: &[Disk]) -> Result<(), Error> {
    let broken = |limit: String| Err(Error::InvalidPlan(limit));
    if disks.len() > problem.drones {
        return broken(format!("there are {} disks, but only {} drones", disks.len(), problem.drones));
    }
    for (i, disk) in disks.iter().enumerate() {
        let centre = disk.centre();
        if !disk.is_finite() {
            return broken(format!("the centre or the radius of disk {i} is not finite"));
        }
        if !(problem.min_radius..=problem.max_radius).contains(&disk.radius) {
            return broken(format!(
                "the radius of disk {i} is {}, but must be from {} to {}",
                disk.radius, problem.min_radius, problem.max_radius
            ));
        }
        if !problem.fence.contains(centre) {
            return broken(format!("disk {i} is centred outside the arena"));
        }
        if let Some(obstacle) = problem.obstacles.iter().position(|it| it.zone.contains(centre, disk.radius)) {
            return broken(format!("the drone of disk {i} is too near obstacle {obstacle}"));
        }
        let others = disks[..i].iter().map(Disk::centre).chain(problem.keep_out.iter().copied());
        let closest = others.map(|other| distance(centre, other)).fold(f64::INFINITY, f64::min);
        if closest < problem.separation - tolerance(problem.separation, centre) {
            return broken(format!(
                "the centre of disk {i} is {closest} from another centre, but the separation is {}",
                problem.separation
            ));
        }
    }
    Ok(())
}

fn shortfalls(problem: &Problem, disks: &[Disk]) -> Vec<Shortfall> {
    /// The number of assets that are checked together. That many assets stay in the processor's cache, and their
    /// coordinates are laid side by side for vector instructions.
    const CHUNK: usize = 256;
    let mut shortfalls = Vec::new();
    for (assets, first) in problem.assets.chunks(CHUNK).zip((0..).step_by(CHUNK)) {
        let (xs, ys): (Vec<f64>, Vec<f64>) = assets.iter().map(|asset| (asset.x, asset.y)).unzip();
        let mut counts = [0_u64; CHUNK];
        for disk in disks {
            for ((count, &x), &y) in counts.iter_mut().zip(&xs).zip(&ys) {
                *count += u64::from(covers(disk, Point::new(x, y), problem.margin));
            }
            for (count, asset) in counts.iter_mut().zip(assets).filter(|_| !problem.obstacles.is_empty()) {
                let point = asset.position();
                *count -= u64::from(covers(disk, point, problem.margin) && !problem.is_served(disk, point));
            }
        }
        for ((asset, count), index) in assets.iter().zip(counts).zip(first..) {
            if count < asset.kappa.into() {
                shortfalls.push(Shortfall { asset: index, missing: asset.kappa - count as u8 });
            }
        }
    }
    shortfalls
}

#[cfg(test)]
mod tests {
    use super::*;

    fn problem() -> Problem {
        let assets = vec![Asset::new(0.0, 0.0, 2), Asset::new(9.0, 9.0, 0)];
        Problem { separation: 1.0, margin: 0.5, min_radius: 0.5, max_radius: 2.0, ..Problem::new(assets, 2) }
    }

    fn disk(x: f64, radius: f64) -> Disk {
        Disk { x, y: 0.0, radius }
    }

    #[test]
    fn exactly_the_separation_and_the_margin_are_allowed() {
        assert_eq!(verify(&problem(), &[disk(0.0, 0.5), disk(1.0, 1.5)]), Ok(vec![]));
    }

    #[test]
    fn an_asset_within_the_margin_of_the_rim_is_short() {
        assert_eq!(
            verify(&problem(), &[disk(0.0, 0.5), disk(1.0, 1.49)]),
            Ok(vec![Shortfall { asset: 0, missing: 1 }])
        );
    }

    #[test]
    fn each_broken_limit_is_named() {
        let cases = [
            (vec![disk(0.0, 1.0), disk(2.0, 1.0), disk(4.0, 1.0)], "3 disks"),
            (vec![disk(f64::NAN, 1.0)], "not finite"),
            (vec![disk(0.0, 0.4)], "radius"),
            (vec![disk(0.0, 2.1)], "radius"),
            (vec![disk(0.0, 1.0), disk(0.999, 1.0)], "separation"),
        ];
        for (disks, cause) in cases {
            assert!(verify(&problem(), &disks).unwrap_err().to_string().contains(cause), "{cause}");
        }
    }
}
