//! Flights in rooms with boxes. The judge here shares no geometry with the fleet, and goes by the drones' true
//! positions.

mod bad_guidance;
mod cases;
mod furniture;
mod maze;
mod random;

use std::cell::RefCell;
use std::rc::Rc;

use furniture::Piece;

use super::*;

const DRONE_RADIUS: f64 = 0.15;
const CLEARANCE: f64 = 0.1;

/// The outcome of a check. An error says what went wrong.
type Verdict = Result<(), String>;

/// A rough lab with furniture, all of which the node is told about.
struct Furnished {
    lab: RoughLab,
    pieces: Rc<RefCell<Vec<Piece>>>,
    /// For each drone and piece, the distance of the drone's setpoint from the piece on the last tick.
    setpoint_gaps: Vec<Vec<f64>>,
    /// In metres: the least distance so far between the tip of a rotor and a piece that the drone was not landing on.
    least_gap: f64,
    is_traced: bool,
}

fn room_config(drones: usize, floor_z: f64) -> Config {
    Config {
        drones: (0..drones).map(|drone| format!("d{drone}")).collect(),
        pads: vec![None; drones],
        drone_radius: Some(DRONE_RADIUS),
        obstacle_clearance: CLEARANCE,
        separation: 0.8,
        max_altitude: 3.0,
        arena: Rect { min: [-1.0, -1.0].into(), max: [9.0, 7.0].into() },
        room: Room::new(floor_z, Vec::new()),
        horizontal_acceleration: 1.0,
        vertical_acceleration: 0.6,
        ..rough_config()
    }
}

impl Furnished {
    /// A lab whose drones stand at `pads`, which the node is told about too.
    fn new(config: Config, pieces: Vec<Piece>, pads: &[Position], seed: u64) -> Self {
        let floor_z = config.room.floor_z();
        let config = Config { pads: pads.iter().copied().map(Some).collect(), ..config };
        let shared = Rc::new(RefCell::new(Vec::new()));
        let for_surface = Rc::clone(&shared);
        let surface = move |at: Position| furniture::surface_under(at, &for_surface.borrow(), floor_z);
        let mut furnished = Self {
            lab: RoughLab::new(config, pads, surface, seed),
            pieces: shared,
            setpoint_gaps: vec![Vec::new(); pads.len()],
            least_gap: f64::INFINITY,
            is_traced: setting("TRACE", 0) > 0,
        };
        pieces.into_iter().for_each(|piece| furnished.put_up(piece));
        furnished
    }

    fn config(&self) -> &Config {
        self.lab.node.fleet.config()
    }

    /// Tells the node about a box, whether or not it is really there.
    fn declare(&mut self, piece: Piece) {
        let room = &self.config().room;
        let name = format!("box{}", room.obstacles().len());
        let mut obstacles = room.obstacles().to_vec();
        obstacles.extend(Obstacle::new(name, piece.min.into(), piece.max.into()));
        let config = Config { room: Room::new(room.floor_z(), obstacles), ..self.config().clone() };
        self.lab.node.fleet.reconfigure(config);
    }

    /// Puts a piece of furniture into the room, and declares it.
    fn put_up(&mut self, piece: Piece) {
        self.declare(piece);
        self.pieces.borrow_mut().push(piece);
        self.setpoint_gaps.iter_mut().for_each(|gaps| gaps.push(0.0));
    }

    fn place_robots(&mut self, places: &[[f64; 2]]) {
        self.lab.robots = places.iter().map(|&[x, y]| Position::new(x, y, 0.0)).collect();
    }

    /// Runs for `seconds`, or until `is_done`, and judges every tick. Returns whether it is done.
    fn run(&mut self, seconds: f64, is_done: impl Fn(&Self) -> bool) -> Result<bool, String> {
        let end = self.lab.now + seconds;
        while self.lab.now < end && !is_done(self) {
            self.lab.step();
            if self.is_traced {
                self.trace();
            }
            (0..self.lab.bodies.len()).try_for_each(|drone| self.judge(drone))?;
        }
        Ok(is_done(self))
    }

    fn trace(&self) {
        for (index, state) in self.lab.states().iter().enumerate() {
            let setpoint = self.lab.drone(index).setpoint().map(|it| it.position).unwrap_or_default();
            let target = self.target(index).unwrap_or_default();
            println!("{:.2} d{index} {state} sent {setpoint:.2} for {target:.2}", self.lab.now);
        }
    }

    /// Checks that the drone touches nothing, and that its setpoint keeps the eighth promise.
    fn judge(&mut self, drone: usize) -> Verdict {
        let place = self.lab.bodies[drone].place;
        let Some(setpoint) = self.lab.drone(drone).setpoint() else { return Ok(()) };
        let level = (self.lab.surface)(place);
        for (index, piece) in self.pieces.borrow().iter().enumerate() {
            let is_landed_on =
                piece.max[2] <= level && (piece.carries(place, DRONE_RADIUS) || !piece.carries(place, 0.0));
            let gap = piece.distance_to(place) - DRONE_RADIUS;
            if !is_landed_on {
                self.least_gap = self.least_gap.min(gap);
                if gap < 0.0 {
                    return Err(format!("touch: d{drone} at {place:.2} touches {piece:.2?}"));
                }
            }
            let gap = piece.distance_to(setpoint.position) - DRONE_RADIUS;
            let former = std::mem::replace(&mut self.setpoint_gaps[drone][index], gap);
            let is_underfoot = piece.max[2] <= level.max((self.lab.surface)(setpoint.position));
            let is_excused = is_underfoot && !matches!(self.lab.drone(drone).task(), Task::Cover | Task::GoHome);
            if gap < CLEARANCE
                && former >= CLEARANCE
                && !is_excused
                && !self.is_braking_from_descent(drone, is_underfoot)
            {
                return Err(format!("promise 8: the setpoint of d{drone} is {gap:.4} m from {piece:.2?}"));
            }
        }
        Ok(())
    }

    /// Whether a landing drone has turned away from the surface that it was sinking onto, and its setpoint still
    /// brakes.
    fn is_braking_from_descent(&self, drone: usize, is_underfoot: bool) -> bool {
        let drone = self.lab.drone(drone);
        is_underfoot && drone.task() == Task::GoHome && drone.setpoint().is_some_and(|it| it.acceleration.z > 0.0)
    }

    /// Where the plan wants the drone to hover.
    fn target(&self, drone: usize) -> Option<Position> {
        let target = self.lab.node.fleet.plan()?.target(drone).filter(|target| target.state.is_flying())?;
        let floor = self.lab.drone(drone).home().floor_in_flight(self.config());
        Some(Position::new(target.disk.x, target.disk.y, target.z.max(floor)))
    }

    fn is_at_target(&self, drone: usize) -> bool {
        self.target(drone).is_some_and(|target| (target - self.lab.bodies[drone].place).norm() < 0.2)
    }

    /// Whether a beam really reaches the robot at `robot`.
    fn is_heard_at(&self, robot: Position) -> bool {
        let reaches = |from: Position| {
            let is_in_cone = distance(from.xy(), robot.xy()) <= from.z * self.config().slope;
            is_in_cone && !self.pieces.borrow().iter().any(|piece| piece.blocks(from, robot))
        };
        self.lab.bodies.iter().any(|body| reaches(body.place))
    }

    fn is_covered(&self) -> bool {
        self.lab.robots.iter().all(|&robot| self.is_heard_at(robot))
    }

    fn is_settled(&self) -> bool {
        (0..self.lab.bodies.len()).all(|drone| self.is_at_target(drone))
    }

    fn is_down(&self) -> bool {
        (0..self.lab.bodies.len()).all(|drone| self.lab.is_parked(drone))
    }

    fn is_home(&self, drone: usize) -> bool {
        self.config().pads[drone].is_some_and(|pad| (pad - self.lab.bodies[drone].place).norm() < 0.15)
    }
}
