//! What it costs to fly from one disk to another.

use crate::geometry::{Disk, distance};

/// Makes [`Method::Fast`](super::Method::Fast) prefer disks near the drones' footprints.
#[derive(Clone, Debug)]
pub(crate) struct Inertia {
    /// In the order of the warm start.
    pub footprints: Vec<Disk>,
    /// The share of a plan's life that flying to it takes.
    pub weight: f64,
}

/// In squared radii, like a disk's own cost. While assets are handed over, a drone must span both disks, and a
/// longer way keeps it and the others waiting for longer.
pub(crate) fn flight_cost(from: &Disk, to: &Disk) -> f64 {
    let spanning = (from.radius + to.radius + distance(from.centre(), to.centre())) / 2.0;
    let growth = spanning.max(from.radius).max(to.radius).powi(2) - from.radius.powi(2);
    growth + from.rim_distance(to).powi(2)
}
