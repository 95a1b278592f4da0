//! The simulated world: Kilobots that wander at random, and the drones above them.

use fastrand::Rng;
use multicover_fleet::Config;
use multicover_solve::Asset;
use multicover_solve::geometry::{Disk, Point, Rect, Vector};

use crate::aircraft::Aircraft;

/// Sets the size of the square in which the simulated robots roam, unless the arena is bounded on all four sides. This
/// is half of that square's side, as a share of the radius of a footprint at `altitude.max`, so the square is a little
/// narrower than the largest footprint. The square is cut off at any sides that the arena has.
const HALF_SIDE: f64 = 0.87;
/// How strongly a simulated robot's heading wanders. Each step turns the robot by a random angle from a range that is
/// centred on 0. The width of that range, in radians, is this number times the square root of the step's duration in
/// seconds.
const WANDER: f64 = 2.0;
/// How far a robot turns when it meets the edge of its area, in radians.
const TURN_AT_WALL: f64 = 2.0;

/// Returns the area in which the simulated robots roam. That is the asset area if it is bounded on all four sides.
/// Otherwise it is a square that is a little narrower than the largest footprint, cut off at the sides that the asset
/// area has.
fn roaming_area(config: &Config) -> Rect {
    let area = config.asset_area();
    if area.is_finite() {
        return area;
    }
    let square = Rect::around([area.clamp(Point::origin())]).grown(HALF_SIDE * config.max_radius());
    Rect { min: area.clamp(square.min), max: area.clamp(square.max) }
}

pub(super) struct World {
    pub config: Config,
    roaming_area: Rect,
    /// Each robot, with its heading in radians.
    robots: Vec<(Asset, f64)>,
    speed: f64,
    pub drones: Vec<Aircraft>,
    rng: Rng,
}

impl World {
    /// Puts the robots at random places, and the drones on the ground. A drone stands at its pad's x and y. Drones
    /// without a pad stand in rows that begin at the southern edge of the robots' area.
    pub fn new(config: Config, robots: usize, speed: f64, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let roaming_area = roaming_area(&config);
        let robot = |index: usize| {
            let at = roaming_area.min + roaming_area.size().component_mul(&Vector::new(rng.f64(), rng.f64()));
            let kappa = Self::priority(index).unwrap_or(config.default_kappa);
            (Asset::new(at.x, at.y, kappa), rng.f64() * std::f64::consts::TAU)
        };
        let pitch = config.planned_separation().max(roaming_area.size().x / config.drones.len() as f64);
        let row = (roaming_area.size().x / pitch) as usize + 1;
        let parked = |index: usize| {
            let in_a_row = roaming_area.min + Vector::new((index % row) as f64, (index / row) as f64) * pitch;
            let at = config.pads[index].map_or(in_a_row, |pad| pad.xy());
            config.on_ground(at)
        };
        Self {
            robots: (0..robots).map(robot).collect(),
            drones: (0..config.drones.len()).map(parked).map(Aircraft::parked).collect(),
            config,
            roaming_area,
            speed,
            rng,
        }
    }

    /// Returns a robot's κ, or `None` for the default. The first three robots need two drones each, as in the paper's
    /// first figure.
    pub fn priority(robot: usize) -> Option<u8> {
        (robot < 3).then_some(2)
    }

    pub fn step(&mut self, seconds: f64) {
        for (robot, heading) in &mut self.robots {
            *heading += (self.rng.f64() - 0.5) * WANDER * seconds.sqrt();
            let next = robot.position() + Vector::new(heading.cos(), heading.sin()) * self.speed * seconds;
            if self.roaming_area.contains(next) {
                robot.x = next.x;
                robot.y = next.y;
            } else {
                *heading += TURN_AT_WALL;
            }
        }
        for drone in &mut self.drones {
            drone.fly(seconds, &self.config);
        }
    }

    pub fn robots(&self) -> impl Iterator<Item = &Asset> {
        self.robots.iter().map(|(robot, _)| robot)
    }

    /// Returns one footprint for each drone, below its true position. A drone on the ground has a footprint of radius
    /// 0.
    pub fn all_footprints(&self) -> impl Iterator<Item = Disk> {
        self.drones.iter().map(|drone| self.config.beam().footprint(drone.position))
    }

    /// Returns the footprints of the drones that are in the air.
    pub fn footprints(&self) -> impl Iterator<Item = Disk> {
        self.drones
            .iter()
            .filter(|drone| !drone.is_on_ground(&self.config))
            .map(|drone| self.config.beam().footprint(drone.position))
    }
}
