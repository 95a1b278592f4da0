//! Tests of bad or excessive input, and of what the fleet remembers about robots that come and go.

use super::rejections::MAX_ASSETS;
use super::*;

fn rejections(fleet: &Fleet) -> Vec<(Cause, u64)> {
    fleet.health(0.0).rejections.iter().map(|(cause, count, _)| (cause, count)).collect()
}

#[test]
fn each_bad_sighting_is_counted_by_cause_and_the_rest_is_kept() {
    let arena = Rect { min: [-9.0, -9.0].into(), max: [9.0, 9.0].into() };
    let mut fleet = Fleet::new(Config { arena, ..config(1) }, 0);
    for time in [-0.1, -0.05, 0.0] {
        fleet.handle_drone_pose(time, 0, [3.0, 3.0, 2.0].into());
    }
    let long = "x".repeat(MAX_ID_BYTES + 1);
    let sightings = [
        ("a", [1.0, 1.0, 0.0]),
        ("a", [2.0, 2.0, 0.0]),
        ("a", [f64::NAN, 0.0, 0.0]),
        ("b", [1e60, 0.0, 0.0]),
        ("c", [10.0, 0.0, 0.0]),
        ("d0", [0.0, 1.0, 0.0]),
        ("7", [3.0, 3.05, 2.0]),
        ("below", [3.0, 3.0, 0.02]),
        (&long, [0.0; 3]),
        ("", [0.0; 3]),
    ];
    fleet.handle_assets(0.0, sightings.map(|(id, at)| (id, at.into())));
    assert_eq!(
        fleet.assets(0.0).collect::<Vec<_>>(),
        [("a", Asset::new(2.0, 2.0, 1)), ("below", Asset::new(3.0, 3.0, 1))]
    );
    use Cause::*;
    assert_eq!(
        rejections(&fleet),
        [(NotFinite, 1), (OutOfRange, 1), (OwnDrone, 2), (OutsideArena, 1), (RepeatedId, 1), (BadId, 2)]
    );
}

#[test]
fn a_drone_pose_that_is_not_finite_is_rejected_and_gives_no_setpoint() {
    let mut fleet = Fleet::new(config(1), 0);
    fleet.handle_drone_pose(0.0, 0, [0.0, f64::INFINITY, 0.0].into());
    fleet.tick(0.0);
    assert_eq!((fleet.setpoints().next(), rejections(&fleet)), (Some(None), vec![(Cause::NotFinite, 1)]));
}

#[test]
fn assets_and_priorities_beyond_the_limits_are_refused() {
    let mut fleet = Fleet::new(config(1), 0);
    let ids: Vec<String> = (0..=MAX_PRIORITIES).map(|id| id.to_string()).collect();
    fleet.handle_assets(0.0, ids[..MAX_ASSETS + 2].iter().map(|id| (id.as_str(), Position::origin())));
    for id in &ids {
        fleet.set_priority(id, Some(2));
    }
    fleet.set_priority("0", Some(3));
    assert_eq!(rejections(&fleet), [(Cause::TooManyAssets, 2), (Cause::TooManyPriorities, 1)]);
    assert_eq!((fleet.health(0.0).assets.len(), fleet.kappa("0")), (MAX_ASSETS, 3));
}

#[test]
fn the_ids_of_robots_that_have_left_are_freed() {
    let mut lab = Lab::flying(config(2), &[[0.0, 0.0]]);
    lab.run(1.0);
    let id = Arc::downgrade(&lab.plan().snapshot.ids[0]);
    for step in 0..100 {
        lab.robots = [(format!("visitor{step}"), Point::origin())].into();
        lab.step();
    }
    assert!(lab.health().assets.len() <= 12 && id.upgrade().is_none());
}

#[test]
fn a_priority_applies_once_its_robot_appears_and_again_after_the_robot_was_away() {
    let mut lab = Lab::flying(config(3), &[[0.0, 0.0]]);
    lab.fleet().set_priority("late", Some(2));
    for _ in 0..2 {
        lab.robots.insert("late".into(), [5.0, 5.0].into());
        lab.settle();
        let late = lab.plan().snapshot.ids.iter().position(|id| &**id == "late").unwrap() as u32;
        assert_eq!(lab.plan().targets.iter().filter(|target| target.assets.contains(&late)).count(), 2);
        lab.robots.remove("late");
        lab.run(1.0);
        assert_eq!(lab.health().assets.len(), 1);
    }
}

#[test]
fn robots_count_in_the_asset_area_even_beyond_the_fence_and_no_drone_lands_on_a_robot_outside_that_area() {
    let arena = Rect { min: [-2.0, -2.0].into(), max: [4.0, 4.0].into() };
    let asset_area = Some(Rect { min: [1.0, 1.0].into(), max: [6.0, 4.0].into() });
    let mut lab = Lab::new(Config { arena, asset_area, ..config(1) }, &[[0.0; 3]], &[[5.5, 2.0]]);
    lab.run_until(Lab::is_covered);
    lab.robots.insert("on the pad".into(), Point::origin());
    lab.settle();
    assert_eq!((lab.health().assets.len(), lab.uncovered()), (1, 1));
    lab.command(Command::Land, &[]).unwrap();
    lab.run_until(|lab| lab.phase(0) == Phase::Standby);
    assert!(lab.aircraft[0].pose.xy().coords.norm() >= 0.35);
}

#[test]
fn a_drone_that_the_tracker_lists_among_the_robots_is_dropped_once_it_flies_even_if_it_is_listed_too_low() {
    let mut lab = Lab::new(config(1), &[[0.0; 3]], &[]);
    lab.tracking = false;
    for _ in 0..100 {
        let (now, listed) = (lab.now, lab.aircraft[0].pose - Vector3::z() * 0.15);
        lab.fleet().handle_assets(now, [("7", listed)]);
        lab.step();
    }
    assert!(lab.phase(0) == Phase::Flying && lab.health().assets.is_empty());
}
