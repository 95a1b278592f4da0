//! Says which places on the ground are clear for one drone to land on, and searches for the best of them.

use std::cell::LazyCell;

use multicover_solve::geometry::candidates::direction;
use multicover_solve::geometry::{Disk, Point, Segment, Vector, distance};
use rstar::primitives::Line;
use rstar::{PointDistance, RTree};

use crate::config::{Config, Position};
use crate::drone::Drone;
use crate::room::Airspace;
use crate::tracking::Assets;

/// In seconds: a landing drone keeps clear of the path that each robot is predicted to drive in this time.
const FORESIGHT: f64 = 1.5;
/// In seconds: a place counts as nearby if the drone can fly there in this time at the speed limit.
const REACH: f64 = 15.0;
/// In seconds: a place counts as near a pad if it is within the separation plus this much flight at the speed limit.
const PAD_REACH: f64 = 1.0;
/// In metres: a newly chosen place must be clear by this much more than is needed, so that noise does not block it.
const SLACK: f64 = 0.05;
/// In metres: a drone's pose may be this much nearer to a box than its setpoint must be, but no more than half of
/// `obstacle_clearance`. Otherwise noise would keep a drone from a pad that is only just far enough from a box.
const BOX_TOLERANCE: f64 = 0.04;
/// In metres: if no place is clear, a place farther away is preferred only if it has this much more room.
const WORTH_THE_WAY: f64 = 0.005;
/// A search samples places on rings. Each ring is wider than the one before by this many metres, or by [`RING_GROWTH`]
/// of its radius if that is more.
const RING_STEP: f64 = 0.05;
const RING_GROWTH: f64 = 0.05;
const PLACES_ON_A_RING: usize = 48;
/// In metres above the robots' plane: a drone that is lower than this does not fly over a robot to reach a place.
const LOWEST_OVERFLIGHT: f64 = 0.15;
/// The way of so low a drone is checked for robots at this many places.
const PLACES_ON_A_WAY: u32 = 8;
/// A distance that falls short of the separation by less than this share does so only through rounding.
const ROUNDING: f64 = 1e-9;

/// What keeps a drone from landing at a place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Blocker {
    Robot,
    /// The drone with this index.
    Drone(usize),
    /// The box with this index, which the drone would pass too closely, or would not stand on wholly.
    Box(usize),
}

/// The ground that the robots are on, or are about to be on.
pub(crate) struct RobotPaths {
    ahead: RTree<Line<[f64; 2]>>,
    /// A robot that a drone hides from the cameras may be anywhere in that drone's shadow.
    shadows: Vec<Disk>,
}

/// The robots' paths, which are indexed only on a tick on which a drone needs them.
pub(crate) type Robots<'a> = LazyCell<RobotPaths, Box<dyn FnOnce() -> RobotPaths + 'a>>;

pub(crate) fn robots(assets: &Assets, now: f64) -> Robots<'_> {
    LazyCell::new(Box::new(move || {
        let ahead = assets.bodies(now).map(|it| Line::new(it.position.into(), it.after(FORESIGHT).into()));
        RobotPaths { ahead: RTree::bulk_load(ahead.collect()), shadows: assets.shadows().collect() }
    }))
}

impl RobotPaths {
    fn distance_to(&self, place: Point) -> f64 {
        let nearest = self.ahead.nearest_neighbor(place.into());
        let to_path = nearest.map_or(f64::INFINITY, |path| path.distance_2(&place.into()).sqrt());
        self.shadows.iter().map(|shadow| shadow.gap(place)).fold(to_path, f64::min)
    }
}

/// The robots, the other drones and the boxes, as one landing drone sees them during one tick.
pub(crate) struct Surroundings<'a> {
    robots: &'a RobotPaths,
    /// Where the landing drone's setpoint would stop if it braked now.
    here: Point,
    /// The heights of the landing drone and of its setpoint.
    z: f64,
    setpoint_z: f64,
    /// Whether the landing drone is too low to fly over a robot.
    is_low: bool,
    /// How far beside its setpoint the landing drone is expected to come to rest.
    resting_offset: Vector,
    /// The index and the position of each other drone that will not make way, and so must not be landed on.
    bodies: Vec<(usize, Point)>,
    /// The places from which the landing drone's setpoint must keep the separation, each with the drone that is there.
    keep_out: Vec<(usize, Point)>,
    /// The positions of the other drones that are off their setpoints.
    off_setpoint: Vec<Point>,
    /// The pads of the other drones that are in flight.
    pads: Vec<Point>,
    airspace: Airspace,
    config: &'a Config,
}

impl<'a> Surroundings<'a> {
    /// The surroundings of the drone `index`, or `None` if that drone has no setpoint.
    pub fn of(index: usize, drones: &[Drone], robots: &'a RobotPaths, config: &'a Config) -> Option<Self> {
        let mut around = Self {
            robots,
            here: drones[index].setpoint()?.stop(config).xy(),
            z: drones[index].location()?.z,
            is_low: drones[index].pose().is_some_and(|pose| pose.z < config.ground_z + LOWEST_OVERFLIGHT),
            resting_offset: drones[index].estimates().error().resting_offset(),
            bodies: Vec::new(),
            keep_out: Vec::new(),
            off_setpoint: Vec::new(),
            pads: Vec::new(),
            setpoint_z: drones[index].setpoint()?.position.z,
            airspace: Airspace::new(config),
            config,
        };
        for (other, drone) in drones.iter().enumerate().filter(|&(other, _)| other != index) {
            around.add(other, drone);
        }
        Some(around)
    }

    fn add(&mut self, index: usize, drone: &Drone) {
        // A refused pose still blocks a landing place, because the poses of two drones that nearly touch can be
        // refused.
        let body = match drone.may_move_sideways() {
            true => drone.position_if_off_setpoint(),
            false => drone.location().map(|at| at.xy()),
        };
        self.bodies.extend(body.map(|at| (index, at)));
        // A spare gives way to a landing, so the room that it has claimed for its take-off does not count.
        let claimed = drone.keep_out().filter(|_| !drone.duty().claims_pad());
        let held = drone.setpoint_in_air().filter(|_| drone.is_held()).map(|setpoint| setpoint.position.xy());
        self.keep_out.extend(claimed.chain(held).map(|at| (index, at)));
        self.off_setpoint.extend(drone.position_if_off_setpoint());
        self.pads.extend(drone.pad().filter(|_| drone.mode().is_launched()).map(|pad| pad.xy()));
    }

    /// Where the landing drone's setpoint would stop if it braked now.
    pub fn here(&self) -> Point {
        self.here
    }

    /// The metres that a drone which descends from `from` has to spare to the nearest robot, drone or box, and which
    /// that is.
    fn room_at(&self, from: Position) -> (f64, Blocker) {
        let place = from.xy();
        let robot = (self.robots.distance_to(place) - self.config.robot_clearance(), Blocker::Robot);
        let span = self.config.drone_clearance();
        let drones = self.bodies.iter().map(|&(other, at)| (distance(at, place) - span, Blocker::Drone(other)));
        let boxes = self.config.landing_room(from).map(|(room, obstacle)| (room, Blocker::Box(obstacle)));
        drones.chain(boxes).fold(robot, |least, room| if room.0 < least.0 { room } else { least })
    }

    /// As [`Self::room_at`], for a drone whose setpoint is at `site`. The drone's steady error may or may not last to
    /// the ground, so both places count.
    fn room(&self, site: Position) -> (f64, Blocker) {
        let (exact, mut offset) = (self.room_at(site), self.room_at(site + self.resting_offset.push(0.0)));
        if matches!(offset.1, Blocker::Box(_)) {
            offset.0 += self.box_tolerance();
        }
        if offset.0 < exact.0 { offset } else { exact }
    }

    /// In metres: how much nearer to a box, or to the edge of its top, the drone itself may be than its setpoint.
    fn box_tolerance(&self) -> f64 {
        BOX_TOLERANCE.min(self.config.obstacle_clearance / 2.0)
    }

    /// The point over `place` at the drone's height.
    fn over(&self, place: Point) -> Position {
        Position::new(place.x, place.y, self.z)
    }

    /// What the drone would come down on, if its setpoint descended at `site`.
    pub fn beneath(&self, site: Point) -> Option<Blocker> {
        self.beneath_from(self.over(site))
    }

    /// As [`Self::beneath`], for a drone that will begin its descent at the height of `site`.
    pub fn beneath_from(&self, site: Position) -> Option<Blocker> {
        let (room, blocker) = self.room(site);
        (room < 0.0).then_some(blocker)
    }

    /// Whether a drone that came straight down from `position` would land on something.
    pub fn is_blocked_at(&self, position: Point) -> bool {
        let (room, blocker) = self.room_at(self.over(position));
        room < if matches!(blocker, Blocker::Box(_)) { -self.box_tolerance() } else { 0.0 }
    }

    /// Whether the boxes let the drone's setpoint descend at `site`.
    pub fn fits_boxes(&self, site: Point) -> bool {
        self.config.landing_room(self.over(site)).is_none_or(|(room, _)| room >= 0.0)
    }

    /// A drone that keeps the landing drone from hovering over `site`.
    pub fn overhead(&self, site: Point) -> Option<Blocker> {
        let separation = self.config.planned_separation() * (1.0 - ROUNDING);
        self.keep_out.iter().find(|(_, at)| distance(*at, site) < separation).map(|&(other, _)| Blocker::Drone(other))
    }

    /// The drones that are near enough to limit where the landing drone can go.
    pub fn neighbours(&self) -> impl Iterator<Item = usize> {
        let near = 2.0 * self.config.separation + self.config.robot_clearance();
        self.keep_out.iter().filter(move |(_, at)| distance(*at, self.here) < near).map(|&(other, _)| other)
    }

    /// Whether `site` is inside the arena, and the drone can fly to it in a straight line.
    fn can_reach(&self, site: Point) -> bool {
        let way = Segment { start: self.here, end: site };
        let passes = |at: Point| {
            let allowed = self.config.planned_separation().min(distance(at, self.here));
            distance(at, way.nearest(at)) >= allowed * (1.0 - ROUNDING)
        };
        let mut in_the_way = self.keep_out.iter().map(|&(_, at)| at).chain(self.off_setpoint.iter().copied());
        let is_open = self.config.arena.contains(site) && self.passes_boxes(site);
        is_open && in_the_way.all(passes) && !(self.is_low && self.nears_robot(way))
    }

    /// Whether no box is in the way of a level flight to `site`.
    fn passes_boxes(&self, site: Point) -> bool {
        !self.airspace.bars(self.here.coords.push(self.setpoint_z).into(), site)
    }

    /// Whether `way` leads nearer to a robot than a landing may be, and than its start already is.
    fn nears_robot(&self, way: Segment) -> bool {
        let allowed = self.config.robot_clearance().min(self.robots.distance_to(way.start)) - SLACK;
        let mut places =
            (1..=PLACES_ON_A_WAY).map(|k| way.start.lerp(&way.end, f64::from(k) / f64::from(PLACES_ON_A_WAY)));
        places.any(|place| self.robots.distance_to(place) < allowed)
    }

    /// Whether the drone can fly straight to `site`, and land there on nothing.
    pub fn is_clear(&self, site: Point) -> bool {
        self.can_reach(site) && self.beneath(site).is_none()
    }

    /// The first clear place among `former`, the places near `pad`, and the places near the drone, each from the
    /// nearest outwards. If none is clear, returns the emptiest place that the drone can reach.
    pub fn search(&self, pad: Option<Point>, former: Option<Point>) -> Point {
        let Config { arena, separation, horizontal_speed, .. } = *self.config;
        let near_pad = pad.into_iter().flat_map(|pad| rings(pad, separation + PAD_REACH * horizontal_speed));
        let places = former.into_iter().chain(near_pad).chain(rings(self.here, REACH * horizontal_speed));
        let mut emptiest = (f64::NEG_INFINITY, arena.clamp(self.here));
        for site in places.map(|place| arena.clamp(place)).filter(|&site| self.can_reach(site) && self.fits_boxes(site))
        {
            // Another drone's pad, or the top of a lamp, is taken only if no other place is clear.
            let is_a_pad = self.pads.iter().any(|&pad| distance(pad, site) < self.config.drone_clearance());
            let is_second_choice = is_a_pad || self.config.is_over_hanging_box(self.over(site));
            let room = self.room(self.over(site)).0.min(if is_second_choice { SLACK / 2.0 } else { SLACK });
            if room >= SLACK {
                return site;
            }
            if room > emptiest.0 + WORTH_THE_WAY {
                emptiest = (room, site);
            }
        }
        emptiest.1
    }

    /// The nearest place at which the boxes let the drone descend, whatever else is there. Returns `None` if the drone
    /// can reach no such place in a straight line.
    pub fn nearest_between_boxes(&self) -> Option<Point> {
        let places = rings(self.here, REACH * self.config.horizontal_speed).map(|place| self.config.arena.clamp(place));
        let has_room = |&site: &Point| self.config.landing_room(self.over(site)).is_none_or(|(room, _)| room >= SLACK);
        let mut fitting = places.filter(has_room);
        fitting.find(|&site| self.passes_boxes(site))
    }
}

/// Places around `centre`, ring by ring from the inside, up to the radius `widest`.
fn rings(centre: Point, widest: f64) -> impl Iterator<Item = Point> {
    let radii = std::iter::successors(Some(0.0), |radius: &f64| Some(radius + RING_STEP.max(RING_GROWTH * radius)));
    let ring = move |radius: f64| (0..PLACES_ON_A_RING).map(move |k| centre + radius * direction(k, PLACES_ON_A_RING));
    radii.take_while(move |&radius| radius <= widest).flat_map(ring)
}
