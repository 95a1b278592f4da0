//! The problem that the solver is given: the assets to be covered, and the limits on the disks.

use crate::error::Error;
use crate::geometry::{Cuboid, Disk, Point, Rect};
use crate::verify::covers;

/// The greatest magnitude that is accepted for an asset's coordinate, the separation, the margin and the smallest
/// radius. It is large enough for UTM coordinates in millimetres. It also limits the times that are read from a table
/// of recorded positions, in seconds.
pub const MAX_LENGTH: f64 = 1e10;
pub(crate) const MAX_ASSETS: usize = 200_000;
pub(crate) const MAX_DISKS: usize = 2_000;

/// Something on the ground that must lie under `kappa` drones.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Asset {
    /// The first coordinate, in any unit of length that the whole problem shares.
    pub x: f64,
    /// The second coordinate.
    pub y: f64,
    /// The demand κ: how many disks must cover the asset. An asset with a demand of 0 is ignored.
    pub kappa: u8,
}

impl Asset {
    /// An asset at (`x`, `y`) with the demand `kappa`.
    pub fn new(x: f64, y: f64, kappa: u8) -> Self {
        Self { x, y, kappa }
    }

    #[doc(hidden)]
    pub fn position(&self) -> Point {
        Point::new(self.x, self.y)
    }
}

/// A box in the room. A disk fixes its drone's height, so the heights of both boxes here are given as the radius that a
/// footprint has from that height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Obstacle {
    /// The box itself. A disk does not cover an asset that this hides from the disk's drone.
    pub solid: Cuboid,
    /// The larger box that drones keep out of. No disk may have its centre and its radius inside it.
    pub zone: Cuboid,
}

impl Obstacle {
    /// Whether the box hides `point` from the drone of `disk`, or would if the line of sight moved sideways by half of
    /// `margin`. For a point that is nearer to the box than the margin, half of their distance counts instead.
    pub fn hides(&self, disk: &Disk, point: Point, margin: f64) -> bool {
        self.solid.widened_towards(point, margin).hides(disk.centre(), disk.radius, point)
    }
}

/// Cover every asset with as many disks as it demands, at the least total area.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// The assets to cover, at most 200,000. Several may have the same position.
    pub assets: Vec<Asset>,
    /// The number of drones, and so the most disks that a plan may hold. It is at most 2,000.
    pub drones: usize,
    /// The separation ℓ: the least distance between any two centres. Centres may be exactly this far apart. A positive
    /// separation below about 10⁻⁶ of the assets' extent is raised to that length. Default: 0.
    pub separation: f64,
    /// An asset counts as covered when it lies at least this far inside a disk. Default: 0.
    pub margin: f64,
    /// The smallest radius. Default: 0.
    pub min_radius: f64,
    /// The largest radius. Default: infinity.
    pub max_radius: f64,
    /// The share of `separation` that the node has added as a reserve to the separation that the user asked for. Lower
    /// bounds on the area are proved without this reserve, so that they hold for the user's separation.
    #[doc(hidden)]
    pub separation_reserve: f64,
    /// The arena. Every centre must lie inside this rectangle.
    #[doc(hidden)]
    pub fence: Rect,
    /// The positions of drones that the plan cannot move, and the places that such drones have reserved. Every centre
    /// must keep `separation` from these points too.
    #[doc(hidden)]
    pub keep_out: Vec<Point>,
    /// The boxes that the drones keep out of, and that block their beams.
    #[doc(hidden)]
    pub obstacles: Vec<Obstacle>,
    /// Whether a drone without a disk still adds a footprint of the smallest radius to the area, as it does in flight.
    #[doc(hidden)]
    pub idle_drones_hover: bool,
}

impl Problem {
    /// A problem without separation, margin or radius limits.
    pub fn new(assets: Vec<Asset>, drones: usize) -> Self {
        Self {
            assets,
            drones,
            separation: 0.0,
            margin: 0.0,
            min_radius: 0.0,
            max_radius: f64::INFINITY,
            separation_reserve: 0.0,
            fence: Rect::PLANE,
            keep_out: Vec::new(),
            obstacles: Vec::new(),
            idle_drones_hover: false,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let invalid = |reason: String| Err(Error::InvalidInput(reason));
        if self.assets.len() > MAX_ASSETS {
            return invalid(format!("{} assets are too many: at most {MAX_ASSETS} are allowed", self.assets.len()));
        }
        if self.drones > MAX_DISKS {
            return invalid(format!("{} drones are too many: at most {MAX_DISKS} are allowed", self.drones));
        }
        for (name, value) in [("separation", self.separation), ("margin", self.margin), ("min radius", self.min_radius)]
        {
            if !(0.0..=MAX_LENGTH).contains(&value) {
                return invalid(format!("the {name} is {value}, but must be from 0 to {MAX_LENGTH:e}"));
            }
        }
        for (name, least) in [("min radius", self.min_radius), ("margin", self.margin)] {
            if self.max_radius.is_nan() || self.max_radius < least {
                return invalid(format!(
                    "the max radius is {}, but must be at least the {name}, {least}",
                    self.max_radius
                ));
            }
        }
        let is_in_range = |asset: &Asset| asset.x.abs() <= MAX_LENGTH && asset.y.abs() <= MAX_LENGTH;
        match self.assets.iter().enumerate().find(|(_, asset)| !is_in_range(asset)) {
            Some((index, a)) => {
                invalid(format!("asset {index} is at ({:e}, {:e}), but must lie within ±{MAX_LENGTH:e}", a.x, a.y))
            }
            None => Ok(()),
        }
    }

    /// Whether `disk` covers `point` with the margin, and no obstacle is in the way.
    #[doc(hidden)]
    pub fn is_served(&self, disk: &Disk, point: Point) -> bool {
        covers(disk, point, self.margin) && !self.obstacles.iter().any(|it| it.hides(disk, point, self.margin))
    }

    /// The radius of the footprint that a drone without a disk adds to the area.
    pub(crate) fn idle_radius(&self) -> f64 {
        if self.idle_drones_hover { self.min_radius } else { 0.0 }
    }

    /// The total area of `disks` and of the idle drones' footprints. This is what the solver minimises.
    pub(crate) fn area(&self, disks: &[Disk]) -> f64 {
        let idle_drones = self.drones.saturating_sub(disks.len());
        let idle = idle_drones as f64 * Disk::at(Point::origin(), self.idle_radius()).area();
        disks.iter().map(Disk::area).fold(idle, |sum, area| sum + area)
    }
}
