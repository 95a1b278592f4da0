//! Geometry: points, disks, enclosing circles, candidate disks and boxes.

pub mod candidates;
pub mod clearance;
mod cuboid;
pub mod enclosing;
mod segment;
mod shapes;

pub use cuboid::Cuboid;
pub(crate) use cuboid::HalfSpace;
pub use segment::Segment;
pub use shapes::{Disk, Point, Rect, Vector, distance, distance_squared};
