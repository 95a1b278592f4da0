//! What a drone's stack says of it, and poses that come seldom.

use super::*;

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
