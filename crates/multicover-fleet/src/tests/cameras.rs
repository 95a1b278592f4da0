//! Tests of robots that the drones hide from the tracker's cameras.
//!
//! A drone's shadow is the patch of ground that it hides from a camera. The fleet keeps covering a robot that vanishes
//! in a shadow, and a drone then steps aside so that the camera can look for that robot.

use multicover_solve::geometry::candidates::direction;

use super::*;

/// The radius of a drone, in metres.
const RADIUS: f64 = 0.15;
const ROBOTS: [[f64; 2]; 5] = [[4.0, 1.0], [6.0, 1.0], [6.0, 2.6], [1.0, 1.0], [1.0, 2.6]];
/// The position of a camera straight above the first of `ROBOTS`.
const OVERHEAD: [f64; 3] = [4.0, 1.0, 5.0];

/// Whether any camera sees `robot` past the `drones`, which are level disks of `radius` metres. Without cameras, every
/// robot is seen. This function traces each line of sight itself, so that the tests do not rely on the fleet's own
/// calculation of what the drones hide.
pub(super) fn is_seen(robot: Point, cameras: &[Camera], drones: &[Position], radius: f64) -> bool {
    let is_in_the_way = |lens: Position, drone: &Position| {
        drone.z > 0.05 && drone.z < lens.z && distance(robot.lerp(&lens.xy(), drone.z / lens.z), drone.xy()) < radius
    };
    let sees = |it: &Camera| it.view.contains(robot) && !drones.iter().any(|drone| is_in_the_way(it.position, drone));
    cameras.is_empty() || cameras.iter().any(sees)
}

fn camera(position: [f64; 3]) -> Camera {
    Camera { position: position.into(), view: Rect::PLANE }
}

/// The settings for a lab with one camera, at `OVERHEAD`.
fn watched(drones: usize) -> Config {
    Config { drone_radius: Some(RADIUS), cameras: vec![camera(OVERHEAD)], max_altitude: 4.0, ..config(drones) }
}

impl Lab {
    fn knows(&self, id: &str) -> bool {
        self.health().assets.iter().any(|it| &*it.id == id)
    }

    fn takes_for_hidden(&self, id: &str) -> bool {
        self.health().assets.iter().any(|it| &*it.id == id && it.hidden_in.is_some())
    }

    fn rejections(&self) -> Vec<Cause> {
        self.health().rejections.iter().map(|(cause, ..)| cause).collect()
    }

    /// Runs for `seconds`, and asserts on every tick that every robot is known to the fleet and covered. Returns the
    /// metres that all drones together have flown.
    fn keep_all(&mut self, seconds: f64, mut each_tick: impl FnMut(&mut Self)) -> f64 {
        let (end, mut flown) = (self.now + seconds, 0.0);
        while self.now < end {
            let before: Vec<Position> = self.aircraft.iter().map(|it| it.pose).collect();
            each_tick(self);
            self.step();
            flown += self.aircraft.iter().zip(before).map(|(it, before)| (it.pose - before).norm()).sum::<f64>();
            assert!(self.is_covered() && self.robots.keys().all(|id| self.knows(id)), "failed at {:.2} s", self.now);
            assert!(!self.health().tracker_silent);
        }
        flown
    }

    /// Takes the robot `id` out of the lab, and returns the seconds until the fleet forgets it. The other robots must
    /// stay covered meanwhile.
    fn pick_up(&mut self, id: &str) -> f64 {
        let start = self.now;
        self.robots.remove(id);
        self.run_until(|lab| {
            assert!(lab.is_covered());
            !lab.knows(id)
        });
        self.now - start
    }
}

/// Returns a lab in which a drone has settled over the robot `r0` and hides it from the cameras.
fn hiding(config: Config, robots: &[[f64; 2]]) -> Lab {
    let mut lab = Lab::flying(config, robots);
    lab.run_until(|lab| lab.takes_for_hidden("r0") && lab.is_covered());
    lab.run(2.0);
    assert!(lab.takes_for_hidden("r0"));
    lab
}

#[test]
fn a_shadow_contains_exactly_the_points_whose_line_of_sight_is_blocked() {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut place = |height: f64| Position::new(2.0 * rng.f64(), 2.0 * rng.f64(), height * rng.f64());
    let mut hidden = 0;
    for _ in 0..4000 {
        let view = Rect::around([place(0.0).xy(), place(0.0).xy()]).grown(0.5);
        let cameras = vec![Camera { position: place(5.0), view }, Camera { position: place(5.0), view: Rect::PLANE }];
        let config = Config { cameras, drone_radius: Some(0.4), ..config(1) };
        let (drones, robot) = ([place(3.0), place(3.0), place(3.0)], place(0.0).xy());
        let is_seen = is_seen(robot, &config.cameras, &drones, 0.4);
        assert_eq!(Shadows::new(&drones, &config).let_see(robot), is_seen);
        hidden += usize::from(!is_seen);
    }
    assert!(hidden > 200, "only {hidden} of the random points were hidden");
}

#[test]
fn a_robot_that_stands_under_its_drone_is_kept_and_the_drone_steps_aside_once() {
    let mut lab = hiding(watched(3), &ROBOTS);
    assert!(lab.keep_all(20.0, |_| {}) < 1.0);
    assert!(!lab.takes_for_hidden("r0") && lab.keep_all(60.0, |_| {}) < 1e-3);
    assert!(lab.pick_up("r0") < 0.6 && lab.rejections().is_empty());
}

#[test]
fn a_robot_stays_covered_while_it_creeps_or_drives_under_its_drone() {
    for speed in [0.005, 0.02, 0.1, 0.3] {
        let mut lab = hiding(Config { cameras: vec![camera([4.0, 1.0, 15.0])], ..watched(1) }, &ROBOTS[..1]);
        let mut heading = 0.0_f64;
        let flown = lab.keep_all(60.0, |lab| {
            heading += 0.01;
            *lab.robots.get_mut("r0").unwrap() += Vector3::new(heading.cos(), heading.sin(), 0.0).xy() * speed / 20.0;
        });
        assert!(flown < 2.0 + 2.0 * 60.0 * speed, "the drone flew {flown} m over a robot at {speed} m/s");
    }
}

#[test]
fn a_robot_that_creeps_out_of_its_footprint_while_in_a_shadow_stays_covered() {
    // The drone hovers between the two robots, and the camera looks from the west. So the patch of ground that the
    // drone hides from the camera holds the eastern robot, `r0`, and lies mostly outside the drone's footprint.
    let config = Config { cameras: vec![camera([-3.5, 0.0, 4.0])], drone_radius: Some(0.3), ..watched(1) };
    let mut lab = Lab::flying(config, &[[0.8, 0.0], [-0.8, 0.0]]);
    lab.cameras.clear();
    lab.settle();
    lab.cameras = lab.fleet().config().cameras.clone();
    lab.keep_all(1.0, |_| {});
    assert!(lab.takes_for_hidden("r0"));
    lab.keep_all(25.0, |lab| lab.robots.get_mut("r0").unwrap().x += 0.001);
}

#[test]
fn a_hidden_robot_that_is_picked_up_is_forgotten_once_its_drone_has_stepped_aside() {
    for (steady_error, seconds) in [(0.0, 12.0), (0.12, 17.0)] {
        let mut lab = hiding(watched(3), &ROBOTS);
        lab.aircraft.iter_mut().for_each(|it| it.sag.x = steady_error);
        let took = lab.pick_up("r0");
        assert!(took < seconds && lab.rejections().is_empty(), "the robot was forgotten after {took} s");
    }
}

/// A random lab with one oblique camera and drones that lag, flown until all of its robots are covered.
fn random_table(rng: &mut fastrand::Rng) -> Lab {
    let cameras = vec![camera([4.0 * rng.f64(), 4.0 * rng.f64(), 5.0 + 3.0 * rng.f64()])];
    let drone_radius = Some(0.05 + 0.2 * rng.f64());
    let config = Config { cameras, drone_radius, separation: 0.5 + rng.f64(), ..watched(rng.usize(2..7)) };
    let robots: Vec<_> = (0..rng.usize(3..30)).map(|_| [4.0 * rng.f64(), 4.0 * rng.f64()]).collect();
    let mut lab = Lab::flying(config, &robots);
    lab.aircraft.iter_mut().for_each(|it| it.response = 0.3);
    lab.run_until(|lab| lab.is_covered() && lab.now > 5.0);
    lab
}

/// Each table is a random lab with one camera, whose robots either all stand still or all creep at 1 cm/s. The
/// environment variable `FLIGHTS` sets the number of tables.
#[test]
fn on_random_tables_hidden_robots_stay_covered_and_those_that_are_picked_up_are_let_go() {
    let (mut ticks, mut bare, mut lost, mut times) = (0, 0, 0, Vec::new());
    for seed in 0..setting("FLIGHTS", 30) {
        let mut rng = fastrand::Rng::with_seed(seed.into());
        let mut lab = random_table(&mut rng);
        let step = if rng.bool() { 0.0 } else { 0.01 / 20.0 };
        let ways: Vec<_> = lab.robots.keys().map(|_| direction(rng.usize(..36), 36) * step).collect();
        for _ in 0..800 {
            let known = lab.health().assets.len();
            lab.robots.values_mut().zip(&ways).for_each(|(at, way)| *at += way);
            lab.step();
            lost += known.saturating_sub(lab.health().assets.len());
            ticks += lab.robots.len();
            bare += lab.uncovered();
        }
        let Some(hidden) = lab.health().assets.into_iter().find(|it| it.hidden_in.is_some()) else { continue };
        let last_seen = lab.now - hidden.age;
        lab.robots.remove(&*hidden.id);
        lab.run_until(|lab| !lab.knows(&hidden.id));
        times.push(lab.now - last_seen);
    }
    times.sort_by(f64::total_cmp);
    let [median, p90, longest] = [50, 90, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!(
        "{bare} of {ticks} samples uncovered, {lost} robots lost; {} picked up, and forgotten after \
         {median:.1} s (median), {p90:.1} s (90th percentile), {longest:.1} s (longest)",
        times.len()
    );
    assert!(bare * 1000 < ticks && lost == 0 && median < 15.0 && longest < 30.2);
}

#[test]
fn the_neighbours_make_way_for_a_drone_that_has_no_room_to_step_aside() {
    let ring = (0..6).map(|k| Point::new(4.0, 1.0) + direction(k, 6) * 1.42);
    let robots: Vec<[f64; 2]> = [[4.0, 1.0]].into_iter().chain(ring.map(Into::into)).collect();
    let poses: Vec<[f64; 3]> = robots.iter().map(|&[x, y]| [x, y, 0.5]).collect();
    let mut lab = Lab::new(Config { separation: 1.4, ..watched(7) }, &poses, &robots);
    lab.cameras.clear();
    lab.settle();
    lab.cameras = lab.fleet().config().cameras.clone();
    lab.keep_all(90.0, |_| {});
    assert!(lab.pick_up("r0") < 25.0 && lab.rejections().is_empty());
}

#[test]
fn a_drone_that_cannot_step_aside_does_not_keep_another_drone_from_stepping_aside() {
    // The drone `d0` hides the robot `r0` from a camera. It is at `altitude.max`, and four more robots lie near the
    // edge of its footprint, so it cannot move aside without uncovering one of them. The drone `d1` hides `r5` from
    // another camera.
    let robots = [[4.0, 1.0], [3.15, 1.0], [4.85, 1.0], [4.0, 1.85], [4.0, 0.15], [14.0, 1.0]];
    let east = Camera { view: Rect { min: [9.0, -9.0].into(), ..Rect::PLANE }, ..camera([14.0, 1.0, 5.0]) };
    let west = Camera { view: Rect { max: [9.0, 9.0].into(), ..Rect::PLANE }, ..camera(OVERHEAD) };
    let config = Config { cameras: vec![west, east], max_altitude: 1.0, ..watched(2) };
    let mut lab = Lab::new(config, &[[4.0, 1.0, 1.0], [14.0, 1.0, 0.5]], &robots);
    let cameras = std::mem::take(&mut lab.cameras);
    lab.settle();
    lab.cameras = cameras;
    assert!(lab.pick_up("r5") < 13.0 && lab.takes_for_hidden("r0"));
}

#[test]
fn a_robot_that_stays_hidden_is_dropped_after_thirty_seconds_but_still_blocks_a_landing() {
    let mut lab = hiding(watched(1), &ROBOTS[..1]);
    lab.fleet().set_hold(true);
    let start = lab.now - lab.health().assets[0].age;
    lab.run_until(|lab| !lab.knows("r0"));
    assert!((lab.now - start - 30.0).abs() < 0.2 && lab.rejections() == [Cause::StayedHidden]);
    lab.run(10.0);
    assert_eq!(lab.world.fleet.tracking.assets().bodies(lab.now).count(), 1);

    lab.cameras.clear();
    lab.step();
    assert!(lab.knows("r0"));
}

#[test]
fn a_tracker_does_not_count_as_silent_while_every_robot_is_hidden_until_a_drone_has_stepped_aside() {
    let mut lab = hiding(watched(1), &ROBOTS[..1]);
    lab.reports_nothing_in_view = false;
    lab.keep_all(40.0, |_| {});

    let mut lab = hiding(watched(1), &ROBOTS[..1]);
    lab.tracking = false;
    let start = lab.now;
    lab.run_until(|lab| lab.health().tracker_silent);
    assert!(lab.now - start < 12.0 && lab.knows("r0"));
    lab.run(60.0);
    assert!(lab.health().tracker_silent && lab.knows("r0") && lab.is_covered());
}

#[test]
fn a_dead_tracker_counts_as_silent_if_the_robots_were_in_plain_view() {
    let mut lab = Lab::flying(watched(2), &ROBOTS[1..]);
    lab.settle();
    lab.tracking = false;
    lab.run_until(|lab| lab.health().tracker_silent);
    let places = lab.setpoints.clone();
    for _ in 0..2000 {
        lab.step();
        assert!(lab.health().tracker_silent && lab.health().hidden() == 0 && lab.setpoints == places);
    }
}

#[test]
fn a_robot_that_is_picked_up_in_plain_view_is_never_taken_for_hidden() {
    let mut lab = Lab::flying(Config { asset_timeout: 60.0, ..watched(2) }, &ROBOTS[1..]);
    lab.settle();
    lab.robots.remove("r0");
    lab.run_until(|lab| {
        assert_eq!(lab.health().hidden(), 0);
        !lab.knows("r0")
    });
}

#[test]
fn no_drone_lands_on_a_robot_that_has_crept_towards_its_pad_unseen() {
    let pad = Position::new(4.27, 1.0, 0.0);
    let mut lab = hiding(Config { pads: vec![Some(pad)], ..watched(1) }, &ROBOTS[..1]);
    // The robot stays hidden under the drone, both while the drone flies to its pad and while it descends.
    lab.command(Command::Land, &[]).unwrap();
    while lab.aircraft[0].pose.z > 0.0 {
        let (drone, robot) = (lab.aircraft[0].pose.xy(), lab.robots.get_mut("r0").unwrap());
        robot.x = robot.x.max(drone.x - 0.05).min(pad.x - 0.05);
        lab.step();
        assert!(lab.now < 60.0);
    }
    assert!(distance(lab.aircraft[0].pose.xy(), lab.robots["r0"]) > RADIUS + 0.1);
}

#[test]
fn a_hidden_robot_is_kept_when_the_only_other_robot_takes_over_its_id() {
    let mut lab = Lab::flying(watched(2), &ROBOTS[..2]);
    lab.cameras.clear();
    lab.settle();
    let visible = lab.robots.remove("r1").unwrap();
    lab.robots.insert("r0".into(), visible);
    lab.run(3.0);
    let places: Vec<_> =
        lab.health().assets.iter().map(|it| (it.id.to_string(), it.asset.x, it.hidden_in.is_some())).collect();
    assert_eq!(places, [("r1".into(), 4.0, true), ("r0".into(), 6.0, false)]);
}

#[test]
fn a_second_camera_shows_that_a_robot_is_gone_only_within_its_view() {
    let east = Rect { min: [5.0, -9.0].into(), max: [9.0, 9.0].into() };
    let second =
        |view| Config { cameras: vec![camera(OVERHEAD), Camera { view, ..camera([8.0, 1.0, 5.0]) }], ..watched(3) };
    let mut lab = Lab::flying(second(Rect::PLANE), &ROBOTS);
    lab.settle();
    assert!(!lab.takes_for_hidden("r0") && lab.pick_up("r0") < 0.6);
    hiding(second(east), &ROBOTS).keep_all(20.0, |_| {});
}

#[test]
fn a_hidden_robot_that_comes_back_under_a_new_id_is_not_counted_twice() {
    for robots in [&ROBOTS[..], &ROBOTS[..1]] {
        let mut lab = hiding(watched(3), robots);
        let place = lab.robots.remove("r0").unwrap();
        lab.robots.insert("new".into(), place + Vector3::x().xy() * 0.2);
        lab.step();
        assert!(lab.knows("new") && lab.health().assets.len() == robots.len());
    }
}

#[test]
fn robots_that_keep_vanishing_under_an_undeclared_camera_are_noticed_but_not_those_that_are_picked_up() {
    let undeclared = || Config { cameras: Vec::new(), ..watched(3) };
    let mut lab = Lab::flying(undeclared(), &ROBOTS);
    lab.cameras = vec![camera(OVERHEAD)];
    lab.run_until(|lab| lab.rejections() == [Cause::Vanishing]);
    assert!(lab.now < 30.0);

    let mut lab = Lab::flying(undeclared(), &ROBOTS);
    lab.settle();
    let all = std::mem::take(&mut lab.robots);
    lab.run(2.0);
    lab.robots = all;
    lab.settle();
    for id in ["r0", "r1", "r2", "r3"] {
        lab.robots.remove(id);
        lab.run(2.0);
    }
    assert_eq!(lab.rejections(), []);
}

#[test]
fn coverage_goes_by_the_poses_and_counts_a_released_drone_but_not_a_silent_drone() {
    let mut lab = Lab::new(config(2), &[[0.0, 0.0, 2.0], [3.0, 0.0, 1.0]], &[[0.0, 0.0], [3.0, 0.0]]);
    lab.settle();
    let over = |lab: &Lab| -> Vec<Vec<usize>> {
        let coverage = lab.health().coverage(lab.world.fleet.config());
        assert!(coverage.iter().all(|cover| cover.is_short == cover.drones.is_empty()));
        coverage.iter().map(|cover| cover.drones.iter().map(|&(drone, _)| drone).collect()).collect()
    };
    assert_eq!(over(&lab), [[0], [1]]);

    lab.aircraft[0].response = 0.0;
    lab.command(Command::Release, &["d1"]).unwrap();
    lab.aircraft[1].response = 0.0;
    lab.aircraft[1].pose = [1.5, 0.0, 4.0].into();
    lab.run(0.4);
    assert_eq!(over(&lab), [vec![1, 0], vec![1]]);
    lab.aircraft[1].reports = false;
    lab.run(0.7);
    assert_eq!(over(&lab), [vec![0], vec![]]);
}
