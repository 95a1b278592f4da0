//! The simulated world: Kilobots that wander at random, and the drones above them.

use fastrand::Rng;
use multicover_fleet::{Config, Position};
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
/// How far a robot turns when it meets a box or the edge of its area, in radians.
const TURN_AT_WALL: f64 = 2.0;
/// In metres: the radius of a Kilobot.
const ROBOT_RADIUS: f64 = 0.017;
/// The most places that are tried for a robot, or for the drones, in the search for places between the boxes.
const MOST_TRIES: usize = 1000;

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

/// Whether a robot at `place` would be inside a box, or touch one.
fn is_taken(place: Point, config: &Config) -> bool {
    let mut obstacles = config.room.obstacles().iter().filter(|it| !it.is_table(config.ground_z));
    obstacles.any(|obstacle| obstacle.distance_to(config.on_ground(place)) < ROBOT_RADIUS)
}

/// Where the drones stand at first. Those without a pad stand in rows that begin at the southern edge of `area`, but
/// leave out the places that are too near a box or its edge.
fn starting_places(area: Rect, config: &Config) -> Vec<Position> {
    let pitch = config.planned_separation().max(area.size().x / config.drones.len() as f64);
    let row = (area.size().x / pitch) as usize + 1;
    let in_a_row = |index: usize| {
        let place = config.on_ground(area.min + Vector::new((index % row) as f64, (index / row) as f64) * pitch);
        Position::new(place.x, place.y, config.room.surface_under(place))
    };
    let is_usable = |&place: &Position| {
        let is_on_firm_ground = config.landing_room(config.over_pad(place)).is_none_or(|(room, _)| room >= 0.0);
        is_on_firm_ground && config.take_off_blocker(place).is_none()
    };
    let usable = (0..MOST_TRIES).map(in_a_row).filter(is_usable).chain((0..).map(in_a_row));
    config.pads.iter().zip(usable).map(|(pad, in_a_row)| pad.unwrap_or(in_a_row)).collect()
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
    /// Puts the robots at random places between the boxes, and the drones on the ground.
    pub fn new(config: Config, robots: usize, speed: f64, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let roaming_area = roaming_area(&config);
        let robot = |index: usize| {
            let mut place = || roaming_area.min + roaming_area.size().component_mul(&Vector::new(rng.f64(), rng.f64()));
            let at = (0..MOST_TRIES).map(|_| place()).find(|&at| !is_taken(at, &config)).unwrap_or_else(place);
            let kappa = Self::priority(index).unwrap_or(config.default_kappa);
            (Asset::new(at.x, at.y, kappa), rng.f64() * std::f64::consts::TAU)
        };
        Self {
            robots: (0..robots).map(robot).collect(),
            drones: starting_places(roaming_area, &config).into_iter().map(Aircraft::parked).collect(),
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
            if self.roaming_area.contains(next) && !is_taken(next, &self.config) {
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

    /// Returns the positions of the drones that are in the air.
    pub fn airborne(&self) -> impl Iterator<Item = Position> {
        self.drones.iter().filter(|drone| !drone.is_on_ground(&self.config)).map(|drone| drone.position)
    }

    /// Returns the footprints of the drones that are in the air.
    pub fn footprints(&self) -> impl Iterator<Item = Disk> {
        self.airborne().map(|position| self.config.beam().footprint(position))
    }
}
