//! Getting from one plan to the next.

use super::*;
use crate::geometry::Vector;

#[test]
fn drones_on_the_ground_climb_and_then_cover() {
    let mut lab = Lab::new(config(2), &[[0.0, 0.0, 0.0], [2.0, 0.0, 0.0]], &[[5.0, 5.0], [-5.0, 5.0]]);
    lab.aircraft.iter_mut().for_each(|aircraft| aircraft.response = 0.2);
    lab.settle_with(|lab| assert!(lab.setpoints[0].is_some_and(|at| at.z >= 0.5 || at.xy() == Point::origin())));
    assert!(lab.is_covered());
}

#[test]
fn drones_that_start_in_one_place_move_apart() {
    let mut lab = Lab::new(config(4), &[[0.0, 0.0, 1.0]; 4], &[[0.0, 0.0]]);
    lab.fleet().set_priority("r0", Some(3));
    lab.settle();
    assert!(lab.is_covered());
}

#[test]
fn without_input_drones_only_get_within_the_limits() {
    let arena = Rect { min: [0.0, 0.0].into(), max: [9.0, 9.0].into() };
    let mut lab = Lab::new(Config { arena, ..config(2) }, &[[-1.0, 3.0, 0.0], [5.0, 5.0, 4.0]], &[]);
    lab.tracking = false;
    lab.run(5.0);
    assert_eq!(lab.setpoints, [Some([0.0, 3.0, 0.5].into()), Some([5.0, 5.0, 4.0].into())]);
    assert!(!lab.health().has_input);
}

#[test]
fn a_setpoint_waits_for_a_drone_that_does_not_follow() {
    let mut lab = Lab::flying(config(1), &[[30.0, 0.0], [40.0, 0.0]]);
    lab.aircraft[0].response = 0.0;
    lab.run(20.0);
    assert!(distance(lab.setpoints[0].unwrap().xy(), Point::origin()) <= 2.0 + 1e-9);
    assert_eq!(lab.health().lagging_drones, ["d0"]);
    lab.aircraft[0].response = 0.5;
    lab.settle();
}

#[test]
fn coverage_holds_through_rearrangements() {
    let mut rearrangements = 0;
    for seed in 0..12 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let robots: Vec<_> = (0..25).map(|_| [12.0 * rng.f64(), 12.0 * rng.f64()]).collect();
        let mut lab = Lab::flying(config(6), &robots);
        lab.aircraft.iter_mut().for_each(|aircraft| aircraft.response = if seed % 2 == 0 { 1.0 } else { 0.6 });
        (0..12).for_each(|robot| lab.fleet().set_priority(&format!("r{robot}"), Some(3)));
        lab.settle();
        rearrangements -= lab.health().activity.rearrangements as i64;
        (0..12).for_each(|robot| lab.fleet().set_priority(&format!("r{robot}"), None));
        lab.settle_with(|lab| assert!(lab.is_covered(), "seed {seed}"));
        rearrangements += lab.health().activity.rearrangements as i64;
    }
    assert!(rearrangements >= 12);
}

#[test]
fn tracker_noise_never_rearranges_the_fleet() {
    for seed in 0..6 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let robots: Vec<_> = (0..4 + 5 * seed).map(|_| [8.0 * rng.f64(), 8.0 * rng.f64()]).collect();
        let mut lab = Lab::flying(Config { replan_time_limit: 0.01, ..config(6) }, &robots);
        lab.fleet().set_priority("r0", Some(2));
        lab.settle();
        let (homes, before) = (lab.robots.clone(), lab.health().activity.rearrangements);
        for _ in 0..400 {
            lab.robots
                .iter_mut()
                .for_each(|(id, at)| *at = homes[id] + Vector::new(rng.f64() - 0.5, rng.f64() - 0.5) * 0.04);
            let former = lab.plan();
            lab.step();
            let jumps =
                lab.plan().targets.iter().zip(&former.targets).any(|(new, old)| new.disk.rim_distance(&old.disk) > 0.2);
            assert!(lab.is_covered() && !jumps, "seed {seed}");
        }
        assert_eq!(lab.health().activity.rearrangements, before, "seed {seed}");
    }
}

#[test]
fn a_drone_finds_its_way_around_a_wall_of_silent_ones() {
    let poses = [[-1.2, 0.0, 1.0], [0.0, 0.8, 1.0], [0.0, -0.8, 1.0], [-1.0, 2.0, 1.0], [-1.0, -2.0, 1.0]];
    let mut lab = Lab::new(config(5), &poses, &[[4.0, 0.0]]);
    lab.tracking = false;
    lab.step();
    lab.aircraft[1..].iter_mut().for_each(|aircraft| aircraft.reports = false);
    lab.run(1.0);
    lab.tracking = true;
    lab.settle();
    assert!(lab.is_covered());
}

#[test]
fn drones_in_a_corridor_trade_targets_instead_of_passing() {
    let arena = Rect { min: [-10.0, -0.1].into(), max: [10.0, 0.1].into() };
    let mut lab = Lab::flying(Config { arena, ..config(3) }, &[[0.0, 0.0]]);
    lab.settle();
    lab.robots.insert("r0".into(), [9.0, 0.0].into());
    lab.settle();
    assert!(lab.is_covered());
}

#[test]
fn two_drones_that_touch_keep_up_with_one_quick_robot() {
    let mut lab = Lab::flying(config(2), &[[0.0, 0.0]]);
    lab.fleet().set_priority("r0", Some(2));
    lab.settle();
    for step in 0..400 {
        let angle = f64::from(step) * 0.01;
        lab.robots.insert("r0".into(), [4.0 * angle.sin(), 4.0 - 4.0 * angle.cos()].into());
        lab.step();
        assert!(lab.is_covered());
    }
}

#[test]
fn a_late_tick_makes_no_longer_step() {
    let mut lab = Lab::flying(Config { asset_timeout: 99.0, drone_timeout: 99.0, ..config(1) }, &[[30.0, 0.0]]);
    lab.run(1.0);
    let before = lab.setpoints[0].unwrap();
    lab.now += 10.0;
    lab.step();
    assert!((0.09..=0.1).contains(&distance(before.xy(), lab.setpoints[0].unwrap().xy())));
}

#[test]
fn a_drone_that_hovers_low_or_flies_slowly_still_gets_there() {
    let mut lab = Lab::new(config(2), &[[0.0, 0.0, 0.0], [0.0, 5.0, 1.0]], &[[9.0, 0.0], [0.0, 5.0]]);
    lab.aircraft[0].response = 0.0;
    for _ in 0..600 {
        let (at, goal) = (lab.aircraft[0].pose, lab.setpoints[0].unwrap_or_default());
        lab.aircraft[0].pose += (Position::new(goal.x, goal.y, (goal.z - 0.1).max(0.0)) - at).cap_magnitude(0.03);
        lab.step();
        assert!(!lab.world.fleet.drones[0].stuck);
    }
    assert!(lab.is_covered() && lab.is_on_plan());
}

#[test]
fn the_nearest_idle_drone_takes_a_new_asset() {
    let mut lab = Lab::flying(config(5), &[]);
    lab.settle();
    lab.robots.insert("new".into(), [6.0, 1.0].into());
    lab.run(0.2);
    assert_eq!(lab.plan().targets[4].state, State::Active);
}

#[test]
fn an_arena_that_only_just_holds_the_drones_is_planned_and_flown() {
    for (drones, use_drone_poses) in [(13, false), (16, false), (9, true), (14, true)] {
        let arena = Rect { min: Point::origin(), max: [3.3, 3.3].into() };
        let poses: Vec<_> =
            (0..drones).map(|drone| [1.1 * (drone % 4) as f64, 1.1 * (drone / 4) as f64, 1.0]).collect();
        let mut lab = Lab::new(Config { arena, use_drone_poses, ..config(drones) }, &poses, &[[1.6, 1.7], [0.4, 2.9]]);
        lab.settle();
        let footprints: Vec<_> = lab.world.fleet.footprints().collect();
        let problem = crate::Problem { separation: 1.0, margin: 0.09, ..lab.plan().snapshot.problem.clone() };
        assert_eq!((footprints.len(), crate::verify(&problem, &footprints)), (drones, Ok(vec![])));
    }
}
