//! Tests of how the fleet copes with silent drones, a silent tracker, too few drones, a restart, a planner that panics,
//! and hold.

use super::*;

const ROBOTS: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.5], [8.0, 0.0], [4.0, 7.0]];

fn settled() -> Lab {
    let mut lab = Lab::flying(config(3), &ROBOTS);
    lab.settle();
    lab
}

#[test]
fn others_cover_for_a_silent_drone_until_it_reports_again() {
    let mut lab = settled();
    let area = lab.plan().plan.area;
    lab.aircraft[1].reports = false;
    let frozen = lab.setpoints[1];
    lab.settle();
    assert!(lab.is_covered() && lab.setpoints[1] == frozen);
    assert_eq!((lab.plan().targets[1].state, lab.phase(1)), (TargetState::Silent, Phase::Silent));
    lab.aircraft[1].reports = true;
    lab.settle();
    assert!(lab.phase(1) == Phase::Flying && lab.plan().plan.area < 1.06 * area);
}

#[test]
fn a_drone_that_drifted_off_in_silence_starts_again_from_its_pose() {
    let mut lab = settled();
    lab.aircraft[0] = Aircraft { reports: false, response: 0.0, ..Aircraft::at([20.0, 20.0, 0.0]) };
    lab.run(2.0);
    lab.aircraft[0].reports = true;
    lab.run(0.5);
    assert_eq!(lab.setpoints[0].unwrap().xy(), Point::new(20.0, 20.0));
}

#[test]
fn a_silent_tracker_holds_the_drones_and_an_empty_arena_idles_them() {
    let mut lab = settled();
    let places = lab.setpoints.clone();
    lab.tracking = false;
    lab.run(10.0);
    assert!(lab.health().tracker_silent && lab.health().assets.len() == 4 && lab.setpoints == places);
    lab.robots.clear();
    lab.tracking = true;
    lab.settle();
    assert!(
        !lab.health().tracker_silent
            && lab.plan().targets.iter().all(|target| target.state == TargetState::Idle && target.z == 0.5)
    );
}

#[test]
fn a_tracker_that_stops_and_resumes_within_a_frame_loses_no_asset() {
    let mut fleet = Fleet::new(config(1), 0);
    for (now, id) in [(0.0, "a"), (0.02, "b"), (9.0, "a"), (9.02, "b")] {
        fleet.handle_assets(now, [(id, Position::origin())]);
        fleet.tick(now + 0.01);
        if id == "b" {
            fleet.tick(now + 0.49);
        }
        assert_eq!(fleet.health(now).assets.len(), if now == 0.0 { 1 } else { 2 });
    }
}

#[test]
fn too_few_drones_give_a_partial_plan_that_names_the_robots_with_unmet_demand() {
    let mut lab = Lab::flying(Config { max_altitude: 2.0, ..config(2) }, &ROBOTS);
    lab.fleet().set_priority("r2", Some(3));
    lab.settle();
    assert_eq!(lab.plan().unmet().collect::<Vec<_>>(), [("r2", 2), ("r3", 1)]);
}

#[test]
fn a_restarted_fleet_carries_on_from_the_poses() {
    let before = settled();
    let poses: Vec<[f64; 3]> = before.aircraft.iter().map(|aircraft| aircraft.pose.into()).collect();
    let mut lab = Lab::new(config(3), &poses, &ROBOTS);
    lab.aircraft[2].reports = false;
    lab.run(0.3);
    lab.aircraft[2].reports = true;
    lab.settle_with(|lab| {
        assert!(lab.aircraft.iter().zip(&poses).all(|(now, &then)| (now.pose - Position::from(then)).norm() < 1e-6))
    });
}

#[test]
fn a_panicking_planner_stops_neither_the_setpoints_nor_later_plans() {
    let mut lab = settled();
    let plan = lab.plan();
    lab.robots.insert("r3".into(), [4.0, 9.0].into());
    lab.fleet().replan();
    for _ in 0..20 {
        lab.now += 0.05;
        lab.report();
        let now = lab.now;
        while let Some(job) = lab.fleet().poll_job(now) {
            lab.fleet().handle_outcome(now, job.panic());
        }
        lab.tick();
        assert!(lab.is_on_plan() && Arc::ptr_eq(&plan, &lab.plan()));
    }
    let activity = lab.health().activity;
    assert!((2..15).contains(&activity.failures) && activity.last_failure.contains("a planner's bug"));
    lab.expected_failures = activity.failures;
    lab.settle();
    assert!(lab.is_covered());
}

#[test]
fn hold_freezes_the_setpoints_while_planning_goes_on() {
    let mut lab = settled();
    let places = lab.setpoints.clone();
    lab.fleet().set_hold(true);
    lab.robots.insert("r3".into(), [4.0, 12.0].into());
    lab.run(3.0);
    assert!(lab.setpoints == places && !lab.is_on_plan());
    lab.fleet().set_hold(false);
    lab.settle();
    assert!(lab.is_covered());
}

#[test]
fn others_cover_for_a_drone_that_has_landed_until_it_follows_again() {
    let mut lab = settled();
    lab.aircraft[1].pose.z = 0.0;
    lab.aircraft[1].response = 0.0;
    lab.run(5.0);
    lab.settle();
    assert!(
        lab.is_covered() && lab.plan().targets[1].state == TargetState::Stuck && lab.health().drones[1].is_lagging()
    );
    lab.aircraft[1].response = 0.5;
    lab.settle();
    assert_eq!(lab.plan().targets[1].state, TargetState::Active);
}

#[test]
fn a_dropout_of_all_drone_poses_moves_no_drone() {
    let mut lab = settled();
    let places = lab.setpoints.clone();
    for aircraft in &mut lab.aircraft {
        aircraft.reports = false;
    }
    lab.run(2.0);
    for drone in [2, 0, 1] {
        lab.aircraft[drone].reports = true;
        lab.run(0.15);
    }
    lab.settle_with(|lab| {
        assert!(lab.setpoints.iter().zip(&places).all(|(now, then)| (now.unwrap() - then.unwrap()).norm() < 1e-6))
    });
}

#[test]
fn a_tracker_slower_than_the_timeout_still_loses_the_assets_that_left() {
    let mut fleet = Fleet::new(config(1), 0);
    for second in 0..9 {
        fleet.handle_assets(second.into(), [(second.to_string().as_str(), Position::origin())]);
        fleet.tick(second.into());
    }
    assert_eq!(fleet.health(8.0).assets.len(), 2);
}
