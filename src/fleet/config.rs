//! The fleet's settings, already checked. The parameters of the same names describe them.

use crate::geometry::{Disk, Rect};

pub(crate) const MAX_DRONES: usize = 128;

/// A place in the air, in metres.
pub(crate) type Position = nalgebra::Point3<f64>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Config {
    pub drones: Vec<String>,
    pub use_drone_poses: bool,
    pub separation: f64,
    pub default_kappa: u8,
    pub margin: f64,
    /// The footprint's radius for each metre of altitude.
    pub slope: f64,
    pub min_altitude: f64,
    pub max_altitude: f64,
    pub ground_z: f64,
    pub arena: Rect,
    pub horizontal_speed: f64,
    pub vertical_speed: f64,
    pub max_lag: f64,
    pub setpoint_rate: f64,
    pub asset_timeout: f64,
    pub drone_timeout: f64,
    pub replan_time_limit: f64,
    pub min_gain: f64,
    pub refine: bool,
    pub refine_time_limit: f64,
    pub refine_alpha: f64,
}

impl Config {
    pub fn period(&self) -> f64 {
        self.setpoint_rate.recip()
    }

    pub fn min_radius(&self) -> f64 {
        self.min_altitude * self.slope
    }

    pub fn max_radius(&self) -> f64 {
        self.max_altitude * self.slope
    }

    /// Plans leave a little more than the separation, so that drones reach their targets in finite time.
    pub fn planned_separation(&self) -> f64 {
        self.separation * 1.001
    }

    pub fn footprint(&self, position: Position) -> Disk {
        Disk::at(position.xy(), (position.z - self.ground_z).max(0.0) * self.slope)
    }

    /// The z from which a footprint has `radius`, as near as the altitude limits allow.
    pub fn height_for(&self, radius: f64) -> f64 {
        self.ground_z + (radius / self.slope).clamp(self.min_altitude, self.max_altitude)
    }

    pub fn position_over(&self, disk: &Disk) -> Position {
        Position::new(disk.x, disk.y, self.height_for(disk.radius))
    }
}
