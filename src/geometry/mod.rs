//! Plane geometry: points, disks, enclosing circles and candidate disks.

pub(crate) mod candidates;
pub(crate) mod clearance;
pub(crate) mod enclosing;
mod segment;
mod shapes;

pub(crate) use segment::Segment;
pub use shapes::Disk;
pub(crate) use shapes::{Point, Rect, Vector, distance, distance_squared};
