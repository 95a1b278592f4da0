//! How a node is split: by how many disks come from a family of similar ones.
//!
//! Forbidding a single disk gains almost nothing, since a near twin takes its place. A family has no such twin.

use crate::geometry::Disk;

#[derive(Clone, Copy, Debug)]
pub(super) enum Family {
    /// The disks whose rims lie within `tolerance` of this one's.
    Near {
        disk: Disk,
        tolerance: f64,
    },
    WiderThan(f64),
}

impl Family {
    pub fn contains(&self, other: &Disk) -> bool {
        match *self {
            Self::Near { disk, tolerance } => disk.rim_distance(other) <= tolerance,
            Self::WiderThan(radius) => other.radius > radius,
        }
    }
}

/// The number of disks from `family` lies within `bounds`.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub family: Family,
    pub bounds: (f64, f64),
}

/// Up to `count` ways to split off a fractional `solution`, the most promising first. Empty if it is integral.
pub(super) fn splits(solution: &[(Disk, f64)], count: usize) -> Vec<[Branch; 2]> {
    let fraction = |value: f64| (value - value.round()).abs();
    let mut found: Vec<(f64, f64, Family)> = Vec::new();
    for &(disk, _) in solution.iter().filter(|(_, value)| fraction(*value) > 1e-6) {
        let mut gaps: Vec<f64> = solution.iter().map(|(other, _)| disk.rim_distance(other)).collect();
        gaps.sort_by(f64::total_cmp);
        // Each family ends halfway between two disks of the solution, so that neither is easily swapped across.
        let near = gaps
            .windows(2)
            .filter(|pair| pair[0] <= 0.7 * disk.radius)
            .map(|pair| (Family::Near { disk, tolerance: (pair[0] + pair[1]) / 2.0 }, pair[1] - pair[0]));
        let below =
            solution.iter().map(|(other, _)| other.radius).filter(|&radius| radius < disk.radius).fold(0.0, f64::max);
        let wider = (Family::WiderThan((below + disk.radius) / 2.0), disk.radius - below);
        for (family, isolation) in near.chain([wider]) {
            let total: f64 = solution.iter().filter(|(other, _)| family.contains(other)).map(|(_, value)| value).sum();
            if fraction(total) > 1e-6 {
                found.push((fraction(total) * isolation * disk.radius, total, family));
            }
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut chosen: Vec<(f64, Family)> = Vec::new();
    let same = |a: Family, b: Family| solution.iter().all(|(disk, _)| a.contains(disk) == b.contains(disk));
    for (_, total, family) in found {
        if chosen.len() < count && !chosen.iter().any(|&(_, known)| same(known, family)) {
            chosen.push((total, family));
        }
    }
    let sides = |total: f64| [(f64::NEG_INFINITY, total.floor()), (total.ceil(), f64::INFINITY)];
    chosen.into_iter().map(|(total, family)| sides(total).map(|bounds| Branch { family, bounds })).collect()
}
