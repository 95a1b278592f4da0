//! The beam of a drone's transmitter: a cone that points straight down.

use multicover_solve::geometry::Disk;

use crate::config::Position;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beam {
    /// The footprint's radius for each metre of altitude, which is the tangent of the cone's half-angle.
    slope: f64,
    /// The z of the plane in which the robots move.
    ground_z: f64,
}

impl Beam {
    pub(crate) fn new(slope: f64, ground_z: f64) -> Self {
        Self { slope, ground_z }
    }

    /// The disk of the robots' plane that a drone at `position` covers. Its radius is 0 for a drone below that plane.
    pub fn footprint(&self, position: Position) -> Disk {
        Disk::at(position.xy(), self.radius_from((position.z - self.ground_z).max(0.0)))
    }

    /// The radius of the footprint of a drone that is `altitude` metres above the robots' plane.
    pub(crate) fn radius_from(&self, altitude: f64) -> f64 {
        altitude * self.slope
    }

    /// The altitude above the robots' plane from which the footprint has this `radius`.
    pub fn altitude_for(&self, radius: f64) -> f64 {
        radius / self.slope
    }
}
