//! A lab in virtual time whose drones have mass, and whose tracker has noise. The tests in `events` and `rooms`
//! use it.

mod events;
mod rooms;

use std::collections::VecDeque;

use fastrand::Rng;

use super::airframe::{Airframe, normal};
use super::*;

const PADS: [[f64; 3]; 3] = [[1.0, -0.5, 0.0], [4.0, -0.5, 0.0], [7.0, -0.5, 0.0]];
const ROBOTS: [[f64; 2]; 4] = [[0.4, 1.0], [1.6, 1.0], [4.0, 1.0], [7.0, 3.0]];
const SEEDS: u64 = 8;
/// In seconds: how far the drones trail their setpoints.
const LAG: f64 = 0.4;
/// In metres: how far above the surface a setpoint must be to lift a standing drone.
const LIFT: f64 = 0.02;

/// One drone with mass, and what can be wrong with it.
struct Body {
    place: Position,
    airframe: Airframe,
    /// The last setpoint that the drone has received.
    setpoint: Option<Position>,
    /// The setpoints that are still on their way to the drone, with the oldest first.
    in_transit: VecDeque<Option<Position>>,
    has_radio: bool,
    has_motors: bool,
    /// The offset by which a draught holds the drone away from its setpoint.
    draught: Vector3,
    /// The error of the drone's reported height.
    height_error: f64,
    is_seen: bool,
    battery: Option<f64>,
    state: Option<VehicleState>,
}

struct RoughLab {
    node: VirtualFleet,
    now: f64,
    bodies: Vec<Body>,
    robots: Vec<Position>,
    /// The z of the real surface under a point, which the node need not know.
    surface: Box<dyn Fn(Position) -> f64>,
    /// In metres: the standard deviation of the tracker's noise.
    noise: f64,
    /// Whether poses come in whole millimetres, so that the pose of a standing drone never changes.
    rounds_poses: bool,
    rng: Rng,
}

fn rough_config() -> Config {
    let limits = Config { horizontal_speed: 1.0, vertical_speed: 0.6, max_altitude: 6.0, ..config(3) };
    let timing = Config { controller_lag: LAG, max_lag: 1.2, drone_timeout: 1.0, asset_timeout: 1.0, ..limits };
    Config { autostart: false, margin: 0.15, land_below: 0.3, ready_above: 0.8, ..timing }
}

/// Runs `test` on a lab whose drones stand on their pads, once for each seed.
fn in_labs(config: Config, surface: fn(Point) -> f64, test: impl Fn(&mut RoughLab)) {
    for seed in 0..SEEDS {
        let pads = PADS.map(|[x, y, _]| Position::new(x, y, surface(Point::new(x, y))));
        let mut lab = RoughLab::new(config.clone(), &pads, move |at| surface(at.xy()), seed);
        lab.robots = ROBOTS.map(|[x, y]| Position::new(x, y, 0.0)).into();
        println!("seed {seed}");
        test(&mut lab);
    }
}

fn floor(_: Point) -> f64 {
    0.0
}

impl RoughLab {
    /// A lab without robots, whose drones stand at `pads`.
    fn new(config: Config, pads: &[Position], surface: impl Fn(Position) -> f64 + 'static, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let body = |&place: &Position| Body {
            place,
            airframe: Airframe::new(rng.fork()),
            setpoint: None,
            in_transit: VecDeque::new(),
            has_radio: true,
            has_motors: true,
            draught: Vector3::zeros(),
            height_error: 0.0,
            is_seen: true,
            battery: None,
            state: None,
        };
        Self {
            node: VirtualFleet::new(Fleet::new(config, seed)),
            now: 0.0,
            bodies: pads.iter().map(body).collect(),
            robots: Vec::new(),
            surface: Box::new(surface),
            noise: 0.01,
            rounds_poses: false,
            rng,
        }
    }

    fn step(&mut self) {
        self.now += self.node.fleet.config().period();
        self.report();
        self.node.start_jobs(self.now);
        self.node.finish_jobs(self.now);
        self.node.fleet.tick(self.now);
        for (body, setpoint) in self.bodies.iter_mut().zip(self.node.fleet.setpoints()) {
            body.in_transit.push_back(setpoint.filter(|_| body.has_radio).map(|it| it.position));
            body.setpoint = body.in_transit.pop_front().flatten().or(body.setpoint);
            let ground = (self.surface)(body.place);
            let stands = body.place.z <= ground;
            match body.setpoint.filter(|it| body.has_motors && (!stands || it.z > ground + LIFT)) {
                Some(setpoint) => body.place += body.airframe.step(setpoint + body.draught - body.place, LAG, stands),
                None => body.airframe.stop(),
            }
            body.place.z = body.place.z.max(ground);
        }
    }

    fn report(&mut self) {
        let ids: Vec<String> = (0..self.robots.len()).map(|robot| format!("r{robot}")).collect();
        let blurred = |robot: &Position| robot + (normal(&mut self.rng) * self.noise).xy().push(0.0);
        let robots: Vec<Position> = self.robots.iter().map(blurred).collect();
        self.node.fleet.handle_assets(self.now, ids.iter().map(String::as_str).zip(robots));
        for (drone, body) in self.bodies.iter().enumerate() {
            let pose = body.place + normal(&mut self.rng) * self.noise + Vector3::z() * body.height_error;
            let pose = if self.rounds_poses { pose.map(|metres| (metres * 1e3).round() / 1e3) } else { pose };
            if body.is_seen {
                self.node.fleet.handle_drone_pose(self.now, drone, pose);
            }
            if let Some(level) = body.battery {
                self.node.fleet.handle_battery(self.now, drone, level);
            }
            if let Some(state) = body.state {
                self.node.fleet.handle_state(self.now, drone, state, "");
            }
        }
    }

    /// Runs for `seconds`, and asserts after each tick that `holds`.
    #[track_caller]
    fn keeps(&mut self, seconds: f64, holds: impl Fn(&Self) -> bool) {
        let end = self.now + seconds;
        while self.now < end {
            self.step();
            assert!(holds(self), "at {:.2} s: {:#?}", self.now, self.states());
        }
    }

    fn run(&mut self, seconds: f64) {
        self.keeps(seconds, |_| true);
    }

    /// Runs until `is_done`, and asserts that this takes less than `seconds`.
    #[track_caller]
    fn reaches(&mut self, seconds: f64, is_done: impl Fn(&Self) -> bool) {
        let end = self.now + seconds;
        while !is_done(self) {
            assert!(self.now < end, "after {seconds} s: {:#?}", self.states());
            self.step();
        }
    }

    fn states(&self) -> Vec<String> {
        let config = self.node.fleet.config();
        let state = |(drone, body): (&Drone, &Body)| {
            format!("{} ({}) at {:.2}", drone.phase().name(), drone.describe(config), body.place)
        };
        self.node.fleet.drones().iter().zip(&self.bodies).map(state).collect()
    }

    #[track_caller]
    fn order(&mut self, command: Command, names: &[&str]) {
        let names: Vec<String> = names.iter().map(|&name| name.into()).collect();
        let (obeys, reply) = self.node.fleet.command(command, &names);
        assert!(obeys, "{reply}");
    }

    fn drone(&self, drone: usize) -> &Drone {
        &self.node.fleet.drones()[drone]
    }

    fn stands(&self, drone: usize) -> bool {
        let place = self.bodies[drone].place;
        place.z <= (self.surface)(place)
    }

    fn is_parked(&self, drone: usize) -> bool {
        self.stands(drone) && matches!(self.drone(drone).phase(), Phase::Standby | Phase::Spare)
    }

    fn is_covered(&self) -> bool {
        let is_over = |body: &Body, robot: &Position| distance(body.place.xy(), robot.xy()) <= body.place.z;
        self.robots.iter().all(|robot| self.bodies.iter().any(|body| is_over(body, robot)))
    }

    /// Whether this number of drones is flying, and they cover all robots.
    fn works(&self, drones: usize) -> bool {
        self.is_covered() && (0..3).filter(|&drone| self.drone(drone).phase() == Phase::Flying).count() == drones
    }

    #[track_caller]
    fn launch(&mut self, drones: usize) {
        self.run(1.5);
        // A drone with a low battery refuses, and the others take off.
        self.node.fleet.command(Command::TakeOff, &[]);
        self.reaches(40.0, |lab| lab.works(drones));
        self.run(4.0);
    }

    #[track_caller]
    fn land(&mut self) {
        self.order(Command::Land, &[]);
        self.reaches(35.0, |lab| (0..3).all(|drone| lab.is_parked(drone)));
        self.keeps(5.0, |lab| (0..3).all(|drone| lab.is_parked(drone)));
    }

    /// Moves a drone by hand at `speed`, in m/s. Its motors stay off until the test switches them on again.
    fn carry(&mut self, drone: usize, to: [f64; 3], speed: f64) {
        self.bodies[drone].has_motors = false;
        while (Position::from(to) - self.bodies[drone].place).norm() > 1e-9 {
            let way = Position::from(to) - self.bodies[drone].place;
            self.bodies[drone].place += way.cap_magnitude(speed * self.node.fleet.config().period());
            self.step();
        }
        self.bodies[drone].place = to.into();
    }

    /// Cuts the radio of `d2` and calls `~/land`. Asserts that the hovering drone is called stuck, and never parked.
    #[track_caller]
    fn land_deaf(&mut self) {
        self.bodies[2].has_radio = false;
        self.order(Command::Land, &[]);
        self.keeps(20.0, |lab| lab.drone(2).action() == Action::Steer);
        assert_eq!(self.drone(2).phase(), Phase::Stuck);
    }

    /// Lets the battery of `d0` run low, and asserts that it is relieved without a robot ever losing its cover.
    #[track_caller]
    fn relieve(&mut self, drones: usize) {
        self.bodies[0].battery = Some(0.25);
        self.keeps(30.0, Self::is_covered);
        assert!(self.is_parked(0) && self.works(drones), "{:#?}", self.states());
    }

    fn charge(&mut self, levels: [f64; 3]) {
        for (body, level) in self.bodies.iter_mut().zip(levels) {
            body.battery = Some(level);
        }
    }
}
