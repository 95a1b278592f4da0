//! Tests that `~/land` and a low battery bring a drone down in spite of obstacles such as a restart or a silent
//! tracker, and of how long the drone may keep flying first.

use super::*;

#[test]
fn a_drone_with_a_low_battery_is_relieved_even_if_it_hovers_over_its_spare_in_a_corner() {
    let config =
        Config { arena: Rect { min: [-1.0, -2.0].into(), max: [9.0, 7.0].into() }, max_aloft: 1, ..by_order(2) };
    let mut lab = joined(config, &[[1.0, -0.5, 0.0], [-0.5, -1.5, 0.0]], &[[-0.9, -1.9]]);
    lab.command(Command::TakeOff, &[]).unwrap();
    lab.run_until(Lab::is_covered);
    lab.settle();
    lab.aircraft[0].battery = Some(0.25);
    assert_eq!(lab.bring_down(&[0], 40.0), [FailsafeLevel::Relieve, FailsafeLevel::GoHome]);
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
    assert_eq!(lab.bring_down(&[0], 110.0), [FailsafeLevel::Relieve, FailsafeLevel::GoHome, FailsafeLevel::LandNearby]);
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
fn a_battery_that_falls_silent_counts_as_low_unless_land_below_is_zero() {
    for (land_below, last) in [(0.3, None), (0.3, Some(f64::NAN)), (0.0, None)] {
        let mut lab = launched(Config { land_below, ..by_order(3) }, &PADS, &ROBOTS);
        lab.aircraft[0].battery = Some(0.9);
        lab.run(1.0);
        lab.aircraft[0].battery = last;
        lab.run(9.5);
        assert!(lab.phase(0) == Phase::Flying && !lab.health().drones[0].charge().is_silent());
        lab.run(30.0);
        assert!(lab.health().drones[0].charge().is_silent() && lab.stands(0) == (land_below > 0.0));
    }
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
