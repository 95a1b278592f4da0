//! Wandering Kilobots, and the drones above them.

use fastrand::Rng;

use crate::aircraft::Aircraft;
use crate::fleet::{Config, Position};
use crate::geometry::{Disk, Point, Rect, Vector};
use crate::problem::Asset;

pub(super) struct World {
    config: Config,
    floor: Rect,
    /// With their headings.
    robots: Vec<(Asset, f64)>,
    speed: f64,
    pub drones: Vec<Aircraft>,
    rng: Rng,
}

impl World {
    /// The robots roam the arena, or a square that suits the altitude limit. The drones stand in rows on its edge.
    pub fn new(config: Config, robots: usize, speed: f64, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let around = Rect::around([config.arena.clamp(Point::origin())]).grown(0.87 * config.max_radius());
        let fenced = config.arena.size().max().is_finite();
        let floor = if fenced {
            config.arena
        } else {
            Rect { min: config.arena.clamp(around.min), max: config.arena.clamp(around.max) }
        };
        let robot = |index: usize| {
            let at = floor.min + floor.size().component_mul(&Vector::new(rng.f64(), rng.f64()));
            let kappa = Self::priority(index).unwrap_or(config.default_kappa);
            (Asset::new(at.x, at.y, kappa), rng.f64() * std::f64::consts::TAU)
        };
        let pitch = config.planned_separation().max(floor.size().x / config.drones.len() as f64);
        let row = (floor.size().x / pitch) as usize + 1;
        let parked = |index: usize| {
            Position::new(
                floor.min.x + (index % row) as f64 * pitch,
                floor.min.y + (index / row) as f64 * pitch,
                config.ground_z,
            )
        };
        Self {
            robots: (0..robots).map(robot).collect(),
            drones: (0..config.drones.len()).map(parked).map(Aircraft::parked).collect(),
            config,
            floor,
            speed,
            rng,
        }
    }

    /// As in the paper's first figure, three robots need two drones.
    pub fn priority(robot: usize) -> Option<u8> {
        (robot < 3).then_some(2)
    }

    pub fn step(&mut self, seconds: f64) {
        for (robot, heading) in &mut self.robots {
            *heading += (self.rng.f64() - 0.5) * 2.0 * seconds.sqrt();
            let next = robot.position() + Vector::new(heading.cos(), heading.sin()) * self.speed * seconds;
            if self.floor.contains(next) {
                (robot.x, robot.y) = (next.x, next.y);
            } else {
                *heading += 2.0;
            }
        }
        for drone in &mut self.drones {
            drone.fly(seconds, &self.config);
        }
    }

    pub fn robots(&self) -> impl Iterator<Item = &Asset> {
        self.robots.iter().map(|(robot, _)| robot)
    }

    /// Under the drones in the air, as they really are.
    pub fn footprints(&self) -> impl Iterator<Item = Disk> {
        self.drones
            .iter()
            .filter(|drone| !drone.is_on_ground(&self.config))
            .map(|drone| self.config.footprint(drone.position))
    }
}
