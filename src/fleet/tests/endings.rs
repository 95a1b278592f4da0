//! Lab events after which a flight must still end on the ground, on nothing.

use super::roster::{Rung, Task};
use super::*;

const PADS: [[f64; 3]; 3] = [[1.0, -0.5, 0.0], [4.0, -0.5, 0.0], [7.0, -0.5, 0.0]];
const ROBOTS: [[f64; 2]; 4] = [[0.4, 1.0], [1.6, 1.0], [4.0, 1.0], [7.0, 1.0]];

fn by_order(drones: usize) -> Config {
    Config { autostart: false, land_below: 0.3, ready_above: 0.8, ..config(drones) }
}

fn joined(config: Config, poses: &[[f64; 3]], robots: &[[f64; 2]]) -> Lab {
    let mut lab = Lab::new(config, poses, robots);
    for aircraft in &mut lab.aircraft {
        aircraft.response = 0.3;
    }
    lab.run(1.5);
    lab
}

fn launched(config: Config, poses: &[[f64; 3]], robots: &[[f64; 2]]) -> Lab {
    let mut lab = joined(config, poses, robots);
    lab.command(Command::TakeOff, &[]).unwrap();
    lab.run_until(Lab::is_covered);
    lab.settle();
    lab
}

fn usual() -> Lab {
    launched(by_order(3), &PADS, &ROBOTS)
}

impl Lab {
    fn restart(&mut self) {
        let config = self.fleet().config().clone();
        self.judge = Judge::new(config.drones.len());
        self.world = VirtualFleet::new(Fleet::new(config, 1));
        self.run(1.5);
    }

    fn stands(&self, drone: usize) -> bool {
        self.aircraft[drone].pose.z == self.aircraft[drone].ground
    }

    fn nearest_robot(&self, drone: usize) -> f64 {
        self.robots.values().map(|&at| distance(at, self.aircraft[drone].pose.xy())).fold(f64::INFINITY, f64::min)
    }

    /// Until they stand and are parked. Returns the rungs that the first has been on.
    fn bring_down(&mut self, drones: &[usize], seconds: f64) -> Vec<Rung> {
        let (start, mut rungs) = (self.now, Vec::new());
        let is_down = |lab: &Self, it: usize| lab.stands(it) && matches!(lab.phase(it), Phase::Standby | Phase::Spare);
        self.run_until(|lab| {
            rungs.extend(lab.world.fleet.drones()[drones[0]].rung());
            drones.iter().all(|&drone| is_down(lab, drone) && lab.world.fleet.drones()[drone].task == Task::Stand)
        });
        assert!(self.now - start < seconds, "it took {:.1} s", self.now - start);
        for _ in 0..60 {
            self.step();
            assert!(drones.iter().all(|&drone| is_down(self, drone)), "{:?}", self.states());
        }
        rungs.dedup();
        rungs
    }

    /// The same after `~/land`, and clear of the robots and the other drones.
    fn land(&mut self, drones: &[usize], seconds: f64) -> Vec<Rung> {
        for drone in drones {
            self.command(Command::Land, &[&format!("d{drone}")]).unwrap();
        }
        let rungs = self.bring_down(drones, seconds);
        for &drone in drones {
            assert!(self.nearest_robot(drone) >= 0.35, "{drone} is {} m from a robot", self.nearest_robot(drone));
            let at = self.aircraft[drone].pose.xy();
            let mut others = self.aircraft.iter().enumerate().filter(|&(other, _)| other != drone);
            assert!(others.all(|(_, other)| distance(other.pose.xy(), at) >= 0.5));
        }
        rungs
    }

    /// By hand, at 1 m/s. It does not obey afterwards.
    fn carry(&mut self, drone: usize, to: [f64; 3]) {
        self.aircraft[drone].response = 0.0;
        while self.aircraft[drone].pose != to.into() {
            let way = Position::from(to) - self.aircraft[drone].pose;
            let aircraft = &mut self.aircraft[drone];
            aircraft.pose = if way.norm() < 0.05 { to.into() } else { aircraft.pose + way.cap_magnitude(0.05) };
            aircraft.ground = aircraft.ground.min(aircraft.pose.z);
            self.step();
        }
    }
}

#[test]
fn a_drone_that_is_in_a_hand_or_on_a_bench_is_not_flown_by_land_or_by_its_battery() {
    for (was_flying, pause) in [(false, 0.0), (false, 1.5), (true, 0.0), (true, 1.5)] {
        let mut lab = if was_flying { usual() } else { joined(by_order(3), &PADS, &ROBOTS) };
        lab.aircraft[0].battery = Some(0.05);
        lab.carry(0, [1.0, -2.5, 1.0]);
        lab.run(pause);
        lab.command(Command::Land, &["d0"]).unwrap();
        lab.carry(0, [-2.0, -0.5, 1.0]);
        lab.carry(0, [-2.0, -0.5, 0.8]);
        lab.aircraft[0].ground = 0.8;
        lab.run(2.0);
        lab.aircraft[0].response = 0.3;
        for _ in 0..200 {
            lab.step();
            assert!((lab.aircraft[0].pose - Position::new(-2.0, -0.5, 0.8)).norm() < 1e-9, "{was_flying} {pause}");
        }
        assert_eq!(lab.phase(0), Phase::Standby);
    }
}

#[test]
fn a_steady_error_moves_a_setpoint_once_at_most_on_hold_on_standby_and_after_a_release() {
    let states: [fn(&mut Lab); 3] =
        [|lab| lab.fleet().set_hold(true), Lab::restart, |lab| _ = lab.command(Command::Release, &["d2"])];
    for (enter, error) in states.into_iter().flat_map(|enter| [0.15, 0.6, 2.5].map(|error| (enter, error))) {
        let mut lab = usual();
        lab.reconfigure(|config| config.horizontal_speed = 0.1);
        enter(&mut lab);
        lab.aircraft[2].sag.x = error;
        let mut places = vec![lab.setpoints[2]];
        for _ in 0..400 {
            lab.step();
            places.push(lab.setpoints[2]);
        }
        places.dedup();
        assert!(places.len() <= if error < 0.25 { 1 } else { 2 }, "{places:?}");
        assert!(lab.aircraft[2].pose.x < 7.01 + 2.0 * error);
    }
}

#[test]
fn a_height_that_is_measured_wrong_lifts_no_drone_that_stands() {
    let mut lab = usual();
    lab.land(&[0], 15.0);
    for error in [0.3, 1.0, 0.0] {
        // Its controller flies by the same estimate.
        (lab.aircraft[0].error.z, lab.aircraft[0].sag.z) = (error, -error);
        for _ in 0..100 {
            lab.step();
            assert!(lab.stands(0) && lab.phase(0) == Phase::Standby);
        }
    }
}

#[test]
fn a_descent_ends_on_the_ground_wherever_that_is_and_however_the_drone_floats() {
    for (ground, float) in [(0.0, 0.15), (0.0, 0.45), (0.0, -0.1), (-0.6, 0.0), (0.3, 0.0)] {
        let mut lab = usual();
        (lab.aircraft[0].ground, lab.aircraft[0].sag.z) = (ground, float);
        assert_eq!(lab.land(&[0], 20.0), [Rung::GoHome]);
    }
}

#[test]
fn a_drone_that_stops_obeying_in_its_descent_carries_on_once_it_obeys() {
    let mut lab = launched(Config { min_altitude: 1.5, ..by_order(3) }, &PADS, &ROBOTS);
    lab.command(Command::Land, &[]).unwrap();
    lab.run_until(|lab| lab.aircraft[0].pose.z < 1.0);
    lab.aircraft[0].response = 0.0;
    lab.run(10.0);
    lab.aircraft[0].response = 0.3;
    lab.bring_down(&[0], 10.0);
}

#[test]
fn a_restarted_node_lands_drones_on_their_given_pads_or_else_beside_the_robots() {
    for (has_pads, resumes) in [(false, false), (false, true), (true, false), (true, true)] {
        let pads = PADS.map(|pad| has_pads.then(|| pad.into())).to_vec();
        let mut lab = launched(Config { pads, ..by_order(3) }, &PADS, &ROBOTS);
        lab.restart();
        if resumes {
            lab.command(Command::TakeOff, &[]).unwrap();
            lab.run_until(|lab| lab.all_are(Phase::Flying));
            lab.settle();
            assert!(lab.aircraft[1].pose.z < 0.51, "it took its hover for the ground");
        }
        lab.land(&[0, 1, 2], 25.0);
        let is_home = |(it, pad): (&Aircraft, [f64; 3])| (it.pose - Position::from(pad)).norm() < 0.01;
        assert_eq!(lab.aircraft.iter().zip(PADS).all(is_home), has_pads);
    }
}

#[test]
fn a_restart_at_any_height_of_a_descent_still_ends_on_the_ground() {
    for height in [0.4, 0.2, 0.1, 0.03] {
        let mut lab = joined(by_order(1), &[[0.0, 0.0, height]], &[]);
        lab.land(&[0], 10.0);
    }
}

#[test]
fn a_robot_or_a_drone_on_the_pad_is_not_landed_on_even_if_it_comes_during_the_descent() {
    for (height, is_robot) in [(9.0, true), (0.4, true), (0.2, true), (9.0, false)] {
        let mut lab = usual();
        lab.land(&[1], 15.0);
        lab.command(Command::Land, &["d0"]).unwrap();
        lab.run_until(|lab| lab.aircraft[0].pose.z < height);
        if is_robot {
            lab.robots.insert("visitor".into(), [1.1, -0.5].into());
        } else {
            lab.aircraft[1].pose = [1.15, -0.5, 0.0].into();
            lab.aircraft[1].response = 0.0;
        }
        assert_eq!(lab.land(&[0], 25.0).last(), Some(&Rung::LandNearby));
        assert!(distance(lab.aircraft[0].pose.xy(), [1.0, -0.5].into()) < 0.6);
    }
}

#[test]
fn a_robot_just_outside_the_fence_is_not_landed_on_and_one_seen_once_diverts_nobody() {
    let arena = Rect { min: [-1.0, -0.5].into(), max: [9.0, 5.0].into() };
    let mut lab = launched(Config { arena, ..by_order(3) }, &PADS, &ROBOTS);
    lab.robots.insert("outside".into(), [1.0, -0.6].into());
    lab.command(Command::Land, &[]).unwrap();
    lab.run_until(|lab| lab.aircraft[1].pose.z < 0.2);
    let now = lab.now;
    lab.fleet().handle_assets(now, [("ghost", PADS[1].into())]);
    assert_eq!(lab.land(&[1, 0], 25.0), [Rung::GoHome]);
}

#[test]
fn with_robots_everywhere_it_takes_the_emptiest_place_once_its_time_is_up() {
    let grid = (0..11).flat_map(|x| (0..11).map(move |y| [0.2 * f64::from(x), 0.2 * f64::from(y)]));
    let robots: Vec<_> = grid.filter(|&at| distance(at.into(), [1.6, 0.4].into()) > 0.25).collect();
    let arena = Rect { min: Point::origin(), max: [2.0, 2.0].into() };
    let mut lab = launched(Config { arena, ..by_order(1) }, &[[0.5, 1.5, 0.0]], &robots);
    lab.command(Command::Land, &[]).unwrap();
    assert_eq!(lab.bring_down(&[0], 40.0), [Rung::GoHome, Rung::LandNearby, Rung::SinkHere]);
    assert!(lab.nearest_robot(0) > 0.24, "{}", lab.nearest_robot(0));
}

#[test]
fn a_drone_that_cannot_climb_is_brought_down_and_one_that_does_not_obey_is_not_called_landed() {
    for ceiling in [0.1, 0.4] {
        let mut lab = joined(by_order(3), &PADS, &[[1.0, 1.0], [1.0, 3.0], [4.0, 1.0], [7.0, 1.0]]);
        lab.aircraft[0].ceiling = ceiling;
        lab.command(Command::TakeOff, &[]).unwrap();
        lab.run(15.0);
        lab.aircraft[1].response = 0.0;
        lab.command(Command::Land, &[]).unwrap();
        lab.land(&[0, 2], 25.0);
        lab.run(10.0);
        assert_eq!(lab.phase(1), Phase::Stuck);
        lab.aircraft[1].response = 0.3;
        lab.land(&[1], 25.0);
    }
}

#[test]
fn a_drone_that_is_walled_in_or_has_a_deaf_one_over_its_pad_lands_nearby() {
    let arena = Rect { min: [-1.0, -0.4].into(), max: [9.0, 0.4].into() };
    for blocker in [0.4, 4.0] {
        let mut lab = launched(Config { arena, ..by_order(2) }, &[[0.0; 3], [-1.0, 0.0, 0.0]], &[[8.0, 0.0]]);
        lab.command(Command::Release, &["d1"]).unwrap();
        lab.carry(1, [blocker, 0.0, 1.0]);
        assert_eq!(lab.land(&[0], 30.0), [Rung::GoHome, Rung::LandNearby]);
    }
}

#[test]
fn a_tired_drone_in_a_corner_over_its_spare_is_relieved_all_the_same() {
    let config =
        Config { arena: Rect { min: [-1.0, -2.0].into(), max: [9.0, 7.0].into() }, max_aloft: 1, ..by_order(2) };
    let mut lab = joined(config, &[[1.0, -0.5, 0.0], [-0.5, -1.5, 0.0]], &[[-0.9, -1.9]]);
    lab.command(Command::TakeOff, &[]).unwrap();
    lab.run_until(Lab::is_covered);
    lab.settle();
    lab.aircraft[0].battery = Some(0.25);
    assert_eq!(lab.bring_down(&[0], 40.0), [Rung::Relieve, Rung::GoHome]);
    lab.run_until(Lab::is_covered);
}

#[test]
fn land_and_a_critical_battery_outrank_hold_a_restart_and_a_silent_tracker() {
    let obstacles: [fn(&mut Lab); 3] = [|lab| lab.fleet().set_hold(true), Lab::restart, |lab| lab.tracking = false];
    for (obstacle, level) in obstacles.into_iter().flat_map(|it| [None, Some(0.1), Some(0.02)].map(|level| (it, level)))
    {
        let mut lab = usual();
        obstacle(&mut lab);
        lab.run(1.0);
        let other = lab.setpoints[2];
        lab.aircraft[1].battery = level;
        if level.is_none() {
            lab.command(Command::Land, &["d1"]).unwrap();
        }
        lab.bring_down(&[1], 15.0);
        assert!(lab.nearest_robot(1) >= 0.35 && lab.setpoints[2] == other);
    }
}

#[test]
fn a_low_battery_waits_on_hold_but_not_for_ever() {
    let mut lab = usual();
    lab.fleet().set_hold(true);
    lab.aircraft[0].battery = Some(0.25);
    lab.run(115.0);
    assert_eq!(lab.phase(0), Phase::Flying);
    assert_eq!(lab.bring_down(&[0], 110.0), [Rung::Relieve, Rung::GoHome, Rung::LandNearby]);
}

#[test]
fn land_needs_no_planner() {
    let mut lab = usual();
    lab.command(Command::Land, &["d0"]).unwrap();
    for _ in 0..900 {
        lab.now += 0.05;
        lab.report();
        lab.tick();
    }
    assert!(lab.stands(0) && lab.phase(0) == Phase::Standby);
}

#[test]
fn a_battery_that_falls_silent_counts_as_low_unless_low_ones_land_nobody() {
    for (land_below, last) in [(0.3, None), (0.3, Some(f64::NAN)), (0.0, None)] {
        let mut lab = launched(Config { land_below, ..by_order(3) }, &PADS, &ROBOTS);
        lab.aircraft[0].battery = Some(0.9);
        lab.run(1.0);
        lab.aircraft[0].battery = last;
        lab.run(9.5);
        assert!(lab.phase(0) == Phase::Flying && !lab.health().drones[0].charge.is_silent);
        lab.run(30.0);
        assert!(lab.health().drones[0].charge.is_silent && lab.stands(0) == (land_below > 0.0));
    }
}

#[test]
fn a_drone_whose_poses_have_stopped_is_landed_blind_beside_its_robot_and_not_called_landed() {
    let mut lab = usual();
    lab.aircraft[1].reports = false;
    lab.run(2.0);
    assert!(lab.command(Command::Land, &["d1"]).unwrap_err().contains("blind"));
    lab.run(20.0);
    assert!(lab.stands(1) && lab.nearest_robot(1) >= 0.35 && lab.phase(1) == Phase::Silent);
    lab.aircraft[1].reports = true;
    lab.bring_down(&[1], 5.0);
}

#[test]
fn a_spare_that_is_not_ready_is_passed_over_and_stays_a_spare() {
    let mut lab = joined(Config { max_aloft: 1, ..by_order(3) }, &PADS, &ROBOTS);
    for (aircraft, level) in lab.aircraft.iter_mut().zip([0.95, 1.0, 0.85]) {
        aircraft.battery = Some(level);
    }
    lab.aircraft[1].control = Some(Control::NotReady);
    lab.run(0.5);
    lab.command(Command::TakeOff, &[]).unwrap();
    lab.run_until(|lab| lab.phase(0) == Phase::Flying);
    lab.aircraft[0].battery = Some(0.25);
    lab.run_until(|lab| {
        assert_eq!((lab.phase(1), lab.health().drones[1].reason), (Phase::Spare, Reason::NotReady));
        lab.phase(0) == Phase::Spare && lab.phase(2) == Phase::Flying
    });
    lab.aircraft[1].control = Some(Control::Ready);
    lab.aircraft[2].battery = Some(0.25);
    lab.run_until(|lab| lab.phase(1) == Phase::Flying);
}

#[test]
fn a_drone_that_its_failsafe_has_landed_stays_released_but_one_message_releases_none() {
    let mut lab = usual();
    lab.aircraft[0].control = Some(Control::Overridden);
    lab.step();
    lab.aircraft[0].control = Some(Control::Ready);
    lab.run(1.0);
    assert_eq!(lab.phase(0), Phase::Flying);
    lab.aircraft[0].control = Some(Control::Overridden);
    let below = lab.aircraft[0].pose.xy();
    lab.carry(0, [below.x, below.y, 0.0]);
    lab.run(1.0);
    (lab.aircraft[0].control, lab.aircraft[0].response) = (Some(Control::Ready), 0.3);
    lab.run(1.0);
    assert!(lab.command(Command::TakeOff, &[]).is_err());
    lab.run(5.0);
    assert!(lab.stands(0) && lab.phase(0) == Phase::Released);
    lab.command(Command::TakeOff, &["d0"]).unwrap();
    lab.run_until(|lab| lab.phase(0) == Phase::Flying);
}

#[test]
fn drones_that_report_more_seldom_than_the_timeout_join_and_are_named() {
    let mut lab = Lab::new(config(1), &PADS[..1], &ROBOTS[..1]);
    for tick in 0..600 {
        lab.aircraft[0].reports = tick % 14 == 0;
        lab.step();
    }
    lab.aircraft[0].reports = true;
    assert!(lab.is_covered() && lab.health().paces[0].is_some_and(|pace| (pace - 0.7).abs() < 1e-6));
}

#[test]
fn an_unset_radius_stays_what_the_first_separation_gave() {
    let mut fleet = Fleet::new(config(1), 0);
    for (drone_radius, expected) in [(None, 0.25), (Some(0.1), 0.1), (None, 0.25)] {
        fleet.reconfigure(Config { separation: 2.0, drone_radius, ..config(1) });
        assert_eq!(fleet.config().drone_radius(), expected);
    }
}

#[test]
fn a_working_drone_that_has_stopped_obeying_over_a_pad_does_not_keep_another_from_landing() {
    let mut lab = launched(by_order(2), &[[4.0, -0.5, 0.0], [4.0, 2.0, 0.0]], &[[7.0, -3.0], [4.0, 2.0]]);
    lab.robots.insert("r1".into(), [4.0, -0.1].into());
    lab.settle();
    lab.aircraft[1].response = 0.0;
    assert_eq!(lab.land(&[0], 26.0), [Rung::GoHome, Rung::LandNearby]);
}

#[test]
fn a_drone_that_sags_is_not_walked_down_on_standby() {
    for (altitude, sag) in [(0.5, 0.1), (0.5, 0.15), (0.5, 0.2), (1.0, 0.3)] {
        let mut lab = launched(Config { min_altitude: altitude, ..by_order(3) }, &PADS, &ROBOTS);
        lab.aircraft[1].sag.z = -sag;
        lab.run(2.0);
        lab.restart();
        lab.run(15.0);
        assert!(lab.aircraft[1].pose.z > altitude - 2.0 * sag - 0.02, "{} for {sag}", lab.aircraft[1].pose.z);
    }
}

#[test]
fn a_height_that_drifts_down_lifts_no_drone_that_has_landed() {
    let mut lab = usual();
    lab.land(&[0], 15.0);
    for _ in 0..300 {
        lab.aircraft[0].error.z -= 0.005;
        lab.aircraft[0].sag.z += 0.005;
        lab.step();
        assert!(lab.stands(0));
    }
}

#[test]
fn neither_a_tall_robot_nor_a_drone_is_mistaken_for_the_one_that_descends_on_it() {
    for is_robot in [true, false] {
        let mut lab = usual();
        lab.land(&[1], 15.0);
        lab.command(Command::Land, &["d0"]).unwrap();
        lab.run_until(|lab| lab.aircraft[0].pose.z < if is_robot { 0.48 } else { 0.22 });
        if !is_robot {
            (lab.aircraft[1].pose, lab.aircraft[1].response) = (PADS[0].into(), 0.0);
        }
        while !lab.stands(0) {
            let now = lab.now;
            lab.fleet().handle_assets(now, is_robot.then_some(("tall", [1.0, -0.5, 0.25].into())));
            lab.step();
            assert!(lab.now < 90.0);
        }
        assert!(distance(lab.aircraft[0].pose.xy(), [1.0, -0.5].into()) > 0.35);
    }
}

#[test]
fn a_noisy_tracker_that_repeats_one_pose_makes_its_drone_silent_and_not_landed() {
    let mut lab = launched(Config { min_altitude: 1.5, ..by_order(3) }, &PADS, &ROBOTS);
    lab.command(Command::Land, &[]).unwrap();
    let mut rng = fastrand::Rng::with_seed(0);
    while lab.aircraft[0].pose.z > 1.0 {
        lab.aircraft[0].error = Vector3::from_fn(|_, _| rng.f64() - 0.5) * 0.002;
        lab.step();
    }
    lab.aircraft[0].frozen = Some(lab.aircraft[0].pose);
    lab.run_until(|lab| {
        assert!(matches!(lab.phase(0), Phase::Landing | Phase::Silent));
        lab.stands(0)
    });
}

#[test]
fn single_high_readings_do_not_keep_a_flat_battery_flying() {
    let mut lab = usual();
    for tick in 0..300 {
        lab.aircraft[0].battery = Some(if tick % 30 == 0 { 0.35 } else { 0.05 });
        lab.step();
    }
    assert!(lab.stands(0));
}

#[test]
fn a_crowded_fleet_lands_on_nothing_from_close_pads_and_after_a_restart() {
    for (seed, restarts) in [(0, false), (1, true), (2, true)] {
        let mut rng = fastrand::Rng::with_seed(seed);
        let robots: Vec<_> = (0..60).map(|_| [5.0 * rng.f64(), 4.0 * rng.f64()]).collect();
        let pads: Vec<_> = (0..16).map(|it| [0.6 * f64::from(it % 8), -1.0 - 0.6 * f64::from(it / 8), 0.0]).collect();
        let mut lab = joined(by_order(16), &pads, &robots);
        lab.command(Command::TakeOff, &[]).unwrap();
        lab.run_until(|lab| lab.all_are(Phase::Flying));
        lab.run(10.0);
        if restarts {
            lab.restart();
        }
        lab.land(&(0..16).collect::<Vec<_>>(), 100.0);
        let at_home =
            lab.aircraft.iter().zip(&pads).filter(|(it, pad)| (it.pose - Position::from(**pad)).norm() < 0.01);
        assert!(restarts || at_home.count() == 16);
    }
}
