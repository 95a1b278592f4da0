//! Rooms that are chosen to test one thing each.

use super::furniture::{TALL, alcove, wall_with_door};
use super::*;

const PILLAR: [f64; 2] = [0.0, TALL];

/// Runs `test` once for each seed, in a room whose drones have taken off from `pads` and cover `robots`.
fn in_room(pieces: &[Piece], pads: &[[f64; 3]], robots: &[[f64; 2]], test: impl Fn(&mut Furnished)) {
    let pads: Vec<Position> = pads.iter().copied().map(Position::from).collect();
    let floor_z = pads.iter().map(|pad| pad.z).fold(0.0, f64::min);
    for seed in 0..4 {
        println!("seed {seed}");
        let mut room = Furnished::new(room_config(pads.len(), floor_z), pieces.to_vec(), &pads, seed);
        room.place_robots(robots);
        room.keeps(1.5, |_| true);
        room.lab.order(Command::TakeOff, &[]);
        room.reaches(60.0, |room| room.is_covered() && room.is_settled());
        room.keeps(2.0, |_| true);
        test(&mut room);
    }
}

impl Furnished {
    #[track_caller]
    fn reaches(&mut self, seconds: f64, is_done: impl Fn(&Self) -> bool) {
        assert!(self.run(seconds, is_done).unwrap(), "after {seconds} s: {:#?}", self.lab.states());
    }

    #[track_caller]
    fn keeps(&mut self, seconds: f64, holds: impl Fn(&Self) -> bool) {
        assert!(!self.run(seconds, |room| !holds(room)).unwrap(), "at {:.2} s: {:#?}", self.lab.now, self.lab.states());
    }

    #[track_caller]
    fn lands_at_home(&mut self, seconds: f64) {
        self.lab.order(Command::Land, &[]);
        self.reaches(seconds, Self::is_down);
        assert!((0..self.lab.bodies.len()).all(|drone| self.is_home(drone)), "{:#?}", self.lab.states());
    }

    fn health(&self) -> Health {
        self.lab.node.fleet.health(self.lab.now)
    }

    /// The index of each robot that the plan says no drone can cover, with that of the box which it blames.
    fn blocked(&self) -> Vec<(usize, usize)> {
        self.health().plan.unwrap().blocked.clone()
    }
}

#[test]
fn a_drone_flies_around_a_pillar_out_of_an_alcove_and_through_a_low_door() {
    let pillar = Piece::new([3.0, 3.6], [2.6, 3.4], PILLAR);
    let pieces = [alcove([0.0, 2.0], 1.5, 2), wall_with_door([5.0, 5.2], 5.0, 0.7, 1.0), vec![pillar]].concat();
    in_room(&pieces, &[[0.7, 3.0, 0.0]], &[[7.0, 0.0], [7.0, 3.0]], |room| room.lands_at_home(45.0));
}

#[test]
fn a_drone_climbs_over_a_counter_that_spans_the_room_and_then_sinks_under_a_beam() {
    let counter = Piece::new([3.0, 3.6], [-5.0, 12.0], [0.0, 1.2]);
    let beam = Piece::new([5.0, 5.4], [-5.0, 12.0], [1.0, TALL]);
    in_room(&[counter, beam], &[[0.0, 3.0, 0.0]], &[[7.0, 3.0]], |room| {
        // An ordered landing never climbs, so the drone cannot get back over the counter.
        room.lab.order(Command::Land, &[]);
        room.reaches(25.0, Furnished::is_down);
        assert!(room.lab.bodies[0].place.x > 3.6);
    });
}

#[test]
fn four_drones_pass_a_long_narrow_door_in_both_directions() {
    let pads = [[0.0, 1.0, 0.0], [0.0, 5.0, 0.0], [8.0, 1.0, 0.0], [8.0, 5.0, 0.0]];
    let robots = [[1.0, 2.0], [1.0, 4.0], [7.0, 2.0], [7.0, 4.0]];
    in_room(&wall_with_door([3.0, 5.0], 2.6, 0.8, TALL), &pads, &robots, |room| {
        // Each drone is told after a restart of the node that its pad is on the other side.
        let pads = room.config().pads.iter().rev().copied().collect();
        room.lab.node = VirtualFleet::new(Fleet::new(Config { pads, ..room.config().clone() }, 0));
        room.keeps(2.0, |_| true);
        room.lands_at_home(80.0);
    });
}

#[test]
fn a_robot_that_drives_past_a_pillar_stays_covered() {
    in_room(&[Piece::new([4.05, 4.65], [2.0, 2.6], PILLAR)], &[[3.0, 0.0, 0.0]], &[[4.0, 1.0]], |room| {
        for _ in 0..400 {
            room.lab.robots[0].y += 0.15 * 0.05;
            room.keeps(0.04, Furnished::is_covered);
        }
    });
}

#[test]
fn one_drone_covers_four_robots_around_a_lamp_from_a_place_that_sees_them_all() {
    let lamp = Piece::new([3.7, 4.3], [2.7, 3.3], [1.3, TALL]);
    in_room(&[lamp], &[[4.0, 0.0, 0.0]], &[[2.5, 3.0], [5.5, 3.0], [4.0, 1.5], [4.0, 4.5]], |room| {
        room.keeps(10.0, Furnished::is_covered);
        room.lands_at_home(30.0);
    });
}

#[test]
fn a_box_that_is_declared_around_a_drone_is_left_by_the_shortest_way() {
    // Each box is given by its sides relative to the drone, and comes with the direction of the nearest face.
    let cases = [
        ([-0.2, 1.0], [-1.0, 1.0], [-1.0, TALL], -Vector3::x()),
        ([-1.0, 1.0], [-1.0, -0.1], [-1.0, TALL], Vector3::y()),
        ([-2.0, 2.0], [-2.0, 2.0], [-1.5, 0.02], Vector3::z()),
        ([-2.0, 2.0], [-2.0, 2.0], [-0.1, TALL], -Vector3::z()),
    ];
    for (x, y, z, nearest_face) in cases {
        in_room(&[], &[[4.0, 0.0, 0.0]], &[[2.8, 3.0], [5.2, 3.0]], |room| {
            let setpoint = |room: &Furnished| room.lab.drone(0).setpoint().unwrap().position;
            let from = setpoint(room);
            let piece = Piece::new(x.map(|x| from.x + x), y.map(|y| from.y + y), z.map(|z| from.z + z));
            room.declare(piece);
            room.keeps(0.6, |room| room.lab.drone(0).task() == Task::Cover);
            room.reaches(6.0, |room| piece.distance_to(setpoint(room)) >= DRONE_RADIUS + CLEARANCE);
            assert!((setpoint(room) - from).normalize().dot(&nearest_face) > 0.99, "{piece:?}");
            room.keeps(10.0, |room| piece.distance_to(setpoint(room)) >= DRONE_RADIUS + CLEARANCE);
        });
    }
}

#[test]
fn a_flat_battery_lands_a_drone_wholly_on_a_table_or_wholly_off_it() {
    let table = Piece::new([0.5, 7.5], [0.5, 4.0], [-0.75, 0.0]);
    for y in [3.8, 3.95, 4.0] {
        in_room(&[table], &[[4.0, -0.5, -0.75]], &[[3.0, y], [5.0, y]], |room| {
            room.lab.bodies[0].battery = Some(0.05);
            room.reaches(20.0, Furnished::is_down);
            assert!((room.lab.bodies[0].place.y - 4.0).abs() > DRONE_RADIUS);
        });
    }
}

#[test]
fn a_drone_that_hovers_over_the_edge_of_a_table_lands_safely_after_a_restart() {
    let table = Piece::new([0.5, 7.5], [0.5, 4.0], [-0.75, 0.0]);
    for y in [3.9, 4.0] {
        in_room(&[table], &[[4.0, -0.5, -0.75]], &[[3.6, y], [4.4, y]], |room| {
            room.lab.node = VirtualFleet::new(Fleet::new(Config { pads: vec![None], ..room.config().clone() }, 0));
            room.keeps(2.0, |_| true);
            room.lab.order(Command::Land, &[]);
            room.reaches(30.0, |room| room.lab.drone(0).reason() == Reason::Landed && room.is_down());
        });
    }
}

#[test]
fn a_drone_from_a_bench_stays_high_enough_to_land_there_again() {
    let bench = Piece::new([0.0, 2.0], [-0.5, 0.1], [0.0, 0.75]);
    in_room(&[bench], &[[1.0, -0.2, 0.75]], &[[6.0, 3.0]], |room| room.lands_at_home(25.0));
}

#[test]
fn a_drone_that_is_put_under_a_shelf_does_not_take_off_and_the_shelf_is_named() {
    let shelf = Piece::new([0.0, 1.0], [0.0, 1.0], [0.6, 0.65]);
    let mut room = Furnished::new(room_config(1, 0.0), vec![shelf], &[[0.5, 0.5, 0.0].into()], 0);
    room.keeps(2.0, |_| true);
    let (obeys, reply) = room.lab.node.fleet.command(Command::TakeOff, &[]);
    assert!(!obeys && reply.contains("too near box0 to take off"), "{reply}");
}

#[test]
fn a_robot_behind_a_screen_does_not_count_as_covered_and_one_inside_a_box_is_named() {
    in_room(&[], &[[4.0, 0.0, 0.0]], &[[3.0, 3.0], [5.0, 3.0]], |room| {
        room.lab.node.fleet.set_hold(true);
        room.declare(Piece::new([4.5, 4.6], [2.5, 3.5], [0.0, 0.6]));
        let covers = room.health().coverage(room.config());
        assert_eq!([covers[0].is_short, covers[1].is_short], [false, true]);
        room.lab.node.fleet.set_hold(false);
        room.declare(Piece::new([2.9, 3.1], [2.9, 3.1], [0.0, 0.3]));
        room.reaches(15.0, |room| room.is_settled() && room.blocked() == [(0, 1)]);
        assert!(!room.health().coverage(room.config())[1].is_short);
    });
}

#[test]
fn a_robot_in_a_closed_pen_is_named_and_its_drone_serves_the_others() {
    let mut pen = alcove([5.0, 4.0], 1.5, 0);
    pen.push(Piece::new([4.9, 5.0], [3.9, 5.6], [-1.0, TALL]));
    in_room(&pen, &[[0.0, 0.0, 0.0], [2.0, 0.0, 0.0]], &[[1.0, 2.0], [4.0, 2.0]], |room| {
        room.lab.robots.push([5.7, 4.7, 0.0].into());
        room.reaches(20.0, |room| room.blocked().iter().any(|&(robot, _)| robot == 2) && room.is_settled());
        room.reaches(20.0, |room| (0..2).all(|drone| room.lab.bodies[drone].place.z < 0.6));
        room.keeps(10.0, |room| room.lab.robots[..2].iter().all(|&robot| room.is_heard_at(robot)));
    });
}

#[test]
fn a_robot_between_pillars_is_covered_from_outside_if_no_drone_fits_through() {
    let posts = [[3.3, 2.3], [4.0, 2.3], [4.7, 2.3], [3.3, 3.0], [4.7, 3.0], [3.3, 3.7], [4.0, 3.7], [4.7, 3.7]];
    let pillars = posts.map(|[x, y]| Piece::new([x - 0.15, x + 0.15], [y - 0.15, y + 0.15], PILLAR));
    in_room(&pillars, &[[0.0, 0.0, 0.0]], &[[4.0, 3.0]], |room| room.keeps(10.0, Furnished::is_covered));
}

const FAR_APART: [[f64; 2]; 2] = [[2.2, 3.0], [5.8, 3.0]];

#[test]
fn a_setpoint_does_not_restart_behind_a_thin_wall() {
    let wall = Piece::new([4.0, 4.02], [1.0, 6.0], [0.0, TALL]);
    in_room(&[wall], &[[3.0, 0.0, 0.0], [1.0, 0.0, 0.0]], &[[3.3, 3.0], [3.5, 4.8]], |room| {
        let blown = usize::from(room.lab.bodies[1].place.y > room.lab.bodies[0].place.y);
        room.lab.node.fleet.set_hold(true);
        // The gust leaves the drone between the wall and the other drone, where no setpoint may be.
        room.lab.bodies[blown].draught = Position::new(3.75, 3.0, 0.5) - room.lab.bodies[blown].place;
        for _ in 0..300 {
            room.lab.step();
            assert!(room.lab.drone(blown).setpoint().unwrap().position.x < 4.0);
        }
    });
}

#[test]
fn a_drone_that_has_no_room_for_a_probe_over_an_edge_still_lands() {
    for [beside, below] in [[0.1, 0.28], [0.1, 0.35], [0.19, 0.18]] {
        in_room(&[], &[[4.0, -0.5, 0.0]], &FAR_APART, |room| {
            let at = room.lab.drone(0).setpoint().unwrap().position;
            room.put_up(Piece::new([at.x + beside, at.x + 2.0], [1.0, 4.0], [0.0, at.z - below]));
            room.lab.node = VirtualFleet::new(Fleet::new(room.config().clone(), 0));
            room.keeps(1.5, |_| true);
            room.lands_at_home(60.0);
        });
    }
}

#[test]
fn a_flat_battery_takes_a_drone_out_of_a_corridor_in_which_it_cannot_land() {
    let walls = [[2.0, 2.6], [3.4, 4.0]].map(|y| Piece::new([1.0, 12.0], y, PILLAR));
    let duct = Piece::new([-5.0, 12.0], [2.95, 3.05], [0.0, 0.05]);
    in_room(&[walls[0], walls[1], duct], &[[0.0, 1.0, 0.0]], &[[6.0, 3.12]], |room| {
        room.lab.bodies[0].battery = Some(0.01);
        room.reaches(70.0, Furnished::is_down);
    });
}

#[test]
fn a_landing_drone_that_is_low_beside_an_edge_moves_away_from_it() {
    for battery in [None, Some(0.01)] {
        in_room(&[], &[[4.0, -0.5, 0.0]], &FAR_APART, |room| {
            let at = room.lab.drone(0).setpoint().unwrap().position;
            room.lab.node.fleet.set_hold(true);
            room.put_up(Piece::new([0.0, 8.0], [1.0, at.y - 0.02], [0.0, at.z - 0.2]));
            room.lab.bodies[0].battery = battery;
            room.lab.order(Command::Land, &[]);
            room.reaches(60.0, Furnished::is_down);
        });
    }
}

#[test]
fn a_drone_that_is_probed_between_an_edge_and_the_fence_lands_on_the_top() {
    in_room(&[], &[[4.0, -0.5, 0.0]], &FAR_APART, |room| {
        let at = room.lab.drone(0).setpoint().unwrap().position;
        room.put_up(Piece::new([-3.0, 12.0], [1.0, at.y - 0.05], [0.0, at.z - 0.28]));
        let arena = Rect { max: [9.0, at.y + 0.05].into(), ..room.config().arena };
        room.lab.node = VirtualFleet::new(Fleet::new(Config { arena, ..room.config().clone() }, 0));
        room.keeps(1.5, |_| true);
        room.lab.bodies[0].battery = Some(0.01);
        room.lab.order(Command::Land, &[]);
        room.reaches(60.0, Furnished::is_down);
    });
}
