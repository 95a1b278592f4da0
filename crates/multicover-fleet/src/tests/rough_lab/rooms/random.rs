//! Flights through random rooms. The robots move twice, and the drones then land.
//!
//! The environment variable `FLIGHTS` sets the number of rooms, and `SEED` the first of them. `TRACE=1` prints every
//! tick.

use super::furniture::{random_furniture, random_piece, surface_under, uniform};
use super::maze::has_way;
use super::*;

/// The seconds within which the drones must get to their targets, and to their pads.
const TIME_TO_ARRIVE: f64 = 90.0;
const TIME_TO_LAND: f64 = 240.0;

/// How many goals the drones were given that could be reached, and which of them they did not reach.
#[derive(Default)]
struct Tally {
    goals: u32,
    missed: Vec<String>,
}

/// Whether a drone can stand at `pad`, and climb from there to `altitude.min`.
fn is_good_pad(pad: Position, pieces: &[Piece]) -> bool {
    let is_clear_of = |piece: &Piece| {
        let is_overhead = piece.min[2] > pad.z.max(0.0) + 0.9;
        piece.gaps_to(pad).xy().max() > DRONE_RADIUS + CLEARANCE + 0.02 || is_overhead
    };
    let is_fine = |piece: &Piece| {
        if piece.carries(pad, 0.0) { piece.carries(pad, DRONE_RADIUS + 0.05) } else { is_clear_of(piece) }
    };
    pad.z < 1.0 && pieces.iter().all(is_fine)
}

fn random_pads(drones: usize, pieces: &[Piece], floor_z: f64, rng: &mut Rng) -> Vec<Position> {
    let mut pads: Vec<Position> = Vec::new();
    while pads.len() < drones {
        let above = Position::new(uniform(rng, -0.8, 8.8), uniform(rng, -0.8, 6.8), 1.0);
        let pad = Position::new(above.x, above.y, surface_under(above, pieces, floor_z));
        if is_good_pad(pad, pieces) && pads.iter().all(|other| distance(other.xy(), pad.xy()) > 0.9) {
            pads.push(pad);
        }
    }
    pads
}

fn random_room(seed: u64) -> Furnished {
    let rng = &mut Rng::with_seed(seed);
    let floor_z = if rng.u8(..3) == 0 { -0.75 } else { 0.0 };
    let pieces = random_furniture(floor_z, rng);
    let pads = random_pads(rng.usize(1..=4), &pieces, floor_z, rng);
    let speed = [0.5, 1.0, 1.5][rng.usize(..3)];
    let config = Config {
        horizontal_speed: speed,
        horizontal_acceleration: speed,
        vertical_speed: 0.6 * speed,
        vertical_acceleration: 0.6 * speed,
        ..room_config(pads.len(), floor_z)
    };
    let mut room = Furnished::new(config, pieces, &pads, seed);
    room.lab.noise = [0.003, 0.01][rng.usize(..2)];
    let delay = rng.usize(..=2);
    room.lab.bodies.iter_mut().for_each(|body| body.in_transit.resize(delay, None));
    room
}

impl Furnished {
    /// Puts the robots in a few small groups at random places, but not inside furniture or on a pad.
    fn scatter_robots(&mut self, rng: &mut Rng) {
        let mut places = Vec::new();
        for _ in 0..self.lab.bodies.len() {
            let (x, y) = (uniform(rng, 1.2, 6.8), uniform(rng, 1.2, 4.8));
            places.extend((0..rng.usize(1..=3)).map(|_| [x + uniform(rng, -0.6, 0.6), y + uniform(rng, -0.6, 0.6)]));
        }
        places.retain(|&[x, y]| {
            let is_free = self.pieces.borrow().iter().all(|piece| piece.distance_to([x, y, 0.04].into()) > 0.03);
            is_free && self.config().pads.iter().flatten().all(|pad| distance(pad.xy(), [x, y].into()) > 0.6)
        });
        self.place_robots(&places);
    }

    /// Puts up a random piece, unless a drone or a pad is near it.
    fn put_up_at_random(&mut self, rng: &mut Rng) {
        let piece = random_piece(self.config().room.floor_z(), rng);
        let drones = self.lab.bodies.iter().map(|body| body.place);
        if drones.chain(self.config().pads.iter().flatten().copied()).all(|it| piece.gaps_to(it).xy().max() > 0.5) {
            self.put_up(piece);
        }
    }

    fn can_fly(&self, drone: usize, from: Position, to: Position, may_climb: bool) -> bool {
        let config = self.config();
        let heights = [self.lab.drone(drone).home().floor_in_flight(config), config.ceiling()];
        has_way([from, to], heights, may_climb, &self.pieces.borrow(), config)
    }

    fn fly_to_targets(&mut self, tally: &mut Tally) -> Verdict {
        self.run(3.0, |_| false)?;
        self.run(TIME_TO_ARRIVE, Self::is_settled)?;
        // If one drone is walled off from its target, another may rightly stay where it covers that drone's robots.
        let is_split = !self.lab.node.fleet.health(self.lab.now).barred.is_empty();
        for drone in 0..self.lab.bodies.len() {
            let place = self.lab.bodies[drone].place;
            let Some(target) = self.target(drone) else { return Err(format!("d{drone} has no target")) };
            let is_barred = self.lab.node.fleet.health(self.lab.now).barred.iter().any(|&(it, _)| it == drone);
            let is_missed =
                !self.is_at_target(drone) && (is_barred || !is_split) && self.can_fly(drone, place, target, true);
            tally.goals += u32::from(is_missed || self.is_at_target(drone));
            tally.missed.extend(is_missed.then(|| format!("at {:.0} s, d{drone} is not at its target", self.lab.now)));
        }
        self.run(2.0, |_| false).map(drop)
    }

    fn fly_home(&mut self, tally: &mut Tally) -> Verdict {
        let places: Vec<Position> = self.lab.node.fleet.setpoints().flatten().map(|it| it.position).collect();
        self.lab.order(Command::Land, &[]);
        if !self.run(TIME_TO_LAND, Self::is_down)? {
            return Err(format!("landing: {:?}", self.lab.states()));
        }
        for (drone, place) in places.into_iter().enumerate() {
            let Some(pad) = self.config().pads[drone] else { continue };
            let over_pad = Position::new(pad.x, pad.y, self.lab.drone(drone).home().floor_in_flight(self.config()));
            let is_missed = !self.is_home(drone) && self.can_fly(drone, place, over_pad, false);
            tally.goals += u32::from(is_missed || self.is_home(drone));
            tally.missed.extend(is_missed.then(|| format!("d{drone} has not landed on its pad")));
        }
        Ok(())
    }

    fn fly(&mut self, tally: &mut Tally, rng: &mut Rng) -> Verdict {
        self.run(1.5, |_| false)?;
        self.lab.node.fleet.command(Command::TakeOff, &[]);
        for round in 0..3 {
            if round == 1 {
                self.put_up_at_random(rng);
            }
            self.scatter_robots(rng);
            self.fly_to_targets(tally)?;
        }
        self.fly_home(tally)
    }
}

/// Flies the room of each of `seeds`, and fails with a list of every touch and every goal that was missed.
fn check_rooms(seeds: impl IntoIterator<Item = u64>) {
    let (mut faults, mut goals, mut least_gap) = (Vec::new(), 0, f64::INFINITY);
    for seed in seeds {
        let mut room = random_room(seed);
        let mut tally = Tally::default();
        let verdict = room.fly(&mut tally, &mut Rng::with_seed(!seed));
        if room.is_traced {
            println!("{:.2?}\n{:?} {}", room.pieces.borrow(), room.config().pads, room.config().horizontal_speed);
        }
        faults.extend(verdict.err().into_iter().chain(tally.missed).map(|fault| format!("seed {seed}: {fault}")));
        goals += tally.goals;
        least_gap = least_gap.min(room.least_gap);
    }
    println!("{goals} goals could be reached; the tip of a rotor came within {least_gap:.3} m of a box");
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn in_random_rooms_no_drone_touches_a_box_and_each_gets_where_it_can() {
    let first = u64::from(setting("SEED", 0));
    check_rooms(first..first + u64::from(setting("FLIGHTS", 200)));
}

#[test]
fn a_drone_leaves_its_robots_to_get_out_from_under_a_box() {
    check_rooms([1152, 1911, 4231]);
}

#[test]
fn drones_that_are_wedged_between_each_other_and_a_box_take_turns() {
    check_rooms([5151, 7347, 8024]);
}

#[test]
fn a_drone_gets_out_from_between_the_corners_of_two_boxes() {
    check_rooms([29242]);
}
