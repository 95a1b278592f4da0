//! Tests of how the fleet uses the state that a drone's flight stack reports, of when the fleet lets a relay start and
//! stop a drone's motors, and of drones that seldom send a pose.

use super::*;

#[test]
fn a_spare_that_is_not_ready_is_passed_over_and_stays_a_spare() {
    let mut lab = joined(Config { max_aloft: 1, ..by_order(3) }, &PADS, &ROBOTS);
    for (aircraft, level) in lab.aircraft.iter_mut().zip([0.95, 1.0, 0.85]) {
        aircraft.battery = Some(level);
    }
    lab.aircraft[1].control = Some(Control::NotReady);
    lab.run(0.5);
    assert!(lab.command(Command::TakeOff, &[]).unwrap_err().contains("is not ready"));
    lab.run_until(|lab| lab.phase(0) == Phase::Flying);
    lab.aircraft[0].battery = Some(0.25);
    lab.run_until(|lab| {
        assert_eq!((lab.phase(1), lab.health().drones[1].reason()), (Phase::Spare, Reason::NotReady));
        lab.phase(0) == Phase::Spare && lab.phase(2) == Phase::Flying
    });
    lab.aircraft[1].control = Some(Control::Ready);
    lab.aircraft[2].battery = Some(0.25);
    lab.run_until(|lab| lab.phase(1) == Phase::Flying);
}

/// A lab in which `d0` covers the robots on a battery that has just run low. The spare `d1` is needed, but is not ready
/// until someone arms it.
fn with_unarmed_spare() -> Lab {
    let mut lab = joined(Config { max_aloft: 1, ..by_order(2) }, &PADS[..2], &ROBOTS[..2]);
    lab.aircraft[1].control = Some(Control::NotReady);
    lab.run(0.5);
    lab.command(Command::TakeOff, &[]).unwrap_err();
    lab.run_until(Lab::is_covered);
    assert_eq!(lab.health().drones[1].reason(), Reason::NotReady);
    lab.aircraft[0].battery = Some(0.25);
    lab.run_until(|lab| lab.health().drones[1].reason() == Reason::Wanted);
    lab
}

#[test]
fn a_drone_with_a_low_battery_works_on_while_its_spare_is_being_armed() {
    let mut lab = with_unarmed_spare();
    lab.run(15.0);
    lab.aircraft[1].control = Some(Control::Ready);
    lab.run_until(|lab| {
        assert!(lab.is_covered());
        lab.phase(0) == Phase::Spare
    });
}

#[test]
fn a_drone_with_a_low_battery_lands_if_nobody_arms_its_spare_and_the_spare_is_still_asked_for() {
    let mut lab = with_unarmed_spare();
    lab.bring_down(&[0], 40.0);
    assert_eq!((lab.phase(1), lab.health().drones[1].reason()), (Phase::Spare, Reason::Wanted));
}

#[test]
fn a_released_drone_whose_stack_reports_is_taken_back_only_by_name() {
    let mut lab = usual();
    lab.aircraft[0].control = Some(Control::Ready);
    lab.run(0.5);
    lab.command(Command::Release, &["d0", "d1"]).unwrap();
    lab.run(0.5);
    lab.command(Command::TakeOff, &[]).unwrap_err();
    lab.run(0.5);
    assert_eq!([lab.phase(0), lab.phase(1)], [Phase::Released, Phase::Flying]);
    lab.command(Command::TakeOff, &["d0"]).unwrap();
    lab.run_until(|lab| lab.phase(0) == Phase::Flying);
}

#[test]
fn a_relay_may_start_motors_only_after_takeoff_and_stops_them_only_on_the_ground() {
    let mut lab = joined(by_order(1), &PADS[..1], &ROBOTS[..1]);
    let mut actions = vec![lab.health().drones[0].action()];
    let mut fly_until = |lab: &mut Lab, last: Action| {
        lab.run_until(|lab| {
            actions.push(lab.health().drones[0].action());
            assert!(actions.last() != Some(&Action::Stop) || lab.stands(0));
            actions.last() == Some(&last) && (last != Action::Fly || lab.is_covered())
        });
    };
    lab.command(Command::TakeOff, &[]).unwrap();
    fly_until(&mut lab, Action::Fly);
    lab.restart();
    fly_until(&mut lab, Action::Keep);
    lab.command(Command::Land, &[]).unwrap();
    fly_until(&mut lab, Action::Stop);
    actions.dedup();
    assert_eq!(actions, [Action::Stop, Action::Fly, Action::Keep, Action::Steer, Action::Stop]);
}

#[test]
fn a_landing_drone_is_pressed_down_only_once_it_is_on_the_ground_with_or_without_poses() {
    for is_seen in [true, false] {
        let mut lab = usual();
        lab.aircraft[0].reports = is_seen;
        lab.aircraft[0].error.z = 0.1;
        lab.run(2.0);
        assert_eq!(lab.command(Command::Land, &["d0"]).is_ok(), is_seen);
        let config = lab.fleet().config().clone();
        lab.run_until(|lab| lab.health().drones[0].is_pressed_down(&config));
        assert!(lab.aircraft[0].pose.z < 0.01);
    }
}

#[test]
fn a_drone_that_its_failsafe_has_landed_stays_released_but_a_single_message_releases_no_drone() {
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
fn a_drone_that_reports_less_often_than_the_timeout_joins_and_its_interval_is_reported() {
    let mut lab = Lab::new(config(1), &PADS[..1], &ROBOTS[..1]);
    for tick in 0..600 {
        lab.aircraft[0].reports = tick % 14 == 0;
        lab.step();
    }
    lab.aircraft[0].reports = true;
    assert!(lab.is_covered() && lab.health().paces[0].is_some_and(|pace| (pace - 0.7).abs() < 1e-6));
}

#[test]
fn a_released_drone_is_still_taken_back_only_by_name_after_its_relay_has_gone_down() {
    let mut lab = usual();
    lab.aircraft[0].control = Some(Control::Ready);
    lab.run(0.5);
    lab.command(Command::Release, &["d0"]).unwrap();
    lab.aircraft[0].control = None;
    lab.run(5.0);
    assert!(lab.command(Command::TakeOff, &[]).unwrap_err().contains("released"));
}
