//! Tests of drones that are not where they report or not where they were sent, and of messages whose time stamps stop
//! advancing or fall behind.

use super::*;

const PADS: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [4.0, 0.0, 0.0]];
const ROBOTS: [[f64; 2]; 3] = [[0.0, 3.0], [2.0, 3.0], [4.0, 3.0]];

fn fenced() -> Config {
    Config { arena: Rect { min: [-10.0, -10.0].into(), max: [10.0, 10.0].into() }, ..config(3) }
}

fn settled() -> Lab {
    let mut lab = Lab::new(fenced(), &PADS, &ROBOTS);
    for aircraft in &mut lab.aircraft {
        aircraft.response = 0.2;
    }
    lab.settle();
    lab
}

#[test]
fn one_or_two_wrong_poses_move_no_setpoint_even_after_a_silence() {
    for (silence, wrong_poses, error) in [(0.0, 1, 14.0), (1.5, 1, 14.0), (1.5, 2, 5.0), (0.0, 2, 3.0)] {
        let mut lab = settled();
        let place = lab.setpoints[0];
        // The fleet is put on hold, which freezes the setpoints, so that the other drones do not take over the robots
        // of `d0` while it is silent.
        lab.fleet().set_hold(true);
        lab.aircraft[0].reports = false;
        lab.run(silence);
        lab.aircraft[0].reports = true;
        for tick in 0..40 {
            lab.aircraft[0].error.x = if tick < wrong_poses { error } else { 0.0 };
            lab.step();
            assert_eq!(lab.setpoints[0], place);
        }
        assert_eq!((lab.phase(0), lab.health().restarts.count), (Phase::Flying, 0));
    }
}

#[test]
fn a_drone_joins_only_on_several_poses_that_agree() {
    let mut lab = Lab::new(config(1), &PADS[..1], &ROBOTS);
    for tick in 0..40 {
        lab.aircraft[0].error.x = f64::from(tick % 4 / 2) * 5.0;
        lab.step();
        assert_eq!((lab.phase(0), lab.setpoints[0]), (Phase::Absent, None));
    }
    lab.aircraft[0].error.x = 0.0;
    lab.run(0.2);
    assert_eq!(lab.setpoints[0].unwrap().xy(), Point::origin());
}

#[test]
fn a_landed_drone_whose_first_poses_were_wrong_takes_off_from_where_it_is_and_lands_there() {
    let mut lab = Lab::new(fenced(), &PADS, &ROBOTS);
    lab.aircraft[0].error.y = -5.0;
    lab.aircraft[0].response = 0.0;
    lab.run(2.0);
    lab.aircraft[0].error.y = 0.0;
    lab.run(5.0);
    assert_eq!(lab.setpoints[0].unwrap().xy(), Point::origin());
    lab.aircraft[0].response = 0.2;
    lab.settle();
    assert!(lab.is_covered());
    lab.command(Command::Land, &[]).unwrap();
    lab.run_until(|lab| lab.phase(0) == Phase::Standby);
    assert!((lab.aircraft[0].pose - Position::origin()).norm() < 0.03);
}

#[test]
fn the_others_keep_clear_of_a_drone_that_a_pilot_flies_away_and_hands_back() {
    for held in [false, true] {
        let mut lab = settled();
        lab.fleet().set_hold(held);
        lab.aircraft[0].response = 0.0;
        let start = lab.aircraft[0].pose;
        for tick in 0..=200 {
            let angle = std::f64::consts::PI * f64::from(tick) / 200.0;
            lab.aircraft[0].pose = start + Vector3::new(4.0 - 4.0 * angle.cos(), 4.0 * angle.sin(), 0.0);
            lab.step();
        }
        lab.run(0.5);
        let Setpoint { position, .. } = lab.setpoint(0);
        assert!((position - lab.aircraft[0].pose).norm() < 2.0 && lab.health().restarts.count > 0);
        lab.aircraft[0].response = 0.2;
        lab.fleet().set_hold(false);
        lab.settle_with(|lab| assert!(lab.closest_in_the_air() > 0.9));
        assert!(lab.is_covered());
    }
}

#[test]
fn the_others_make_way_for_a_drone_that_is_pushed_off_its_setpoint() {
    let mut lab = settled();
    lab.aircraft[0].response = 0.0;
    for _ in 0..100 {
        lab.aircraft[0].pose.x += 0.015;
        lab.step();
        assert!(lab.closest_in_the_air() > 0.75);
    }
}

#[test]
fn drones_that_report_the_same_spot_are_not_flown_even_if_some_start_to_report_later() {
    let mut lab = Lab::new(fenced(), &PADS, &ROBOTS);
    for aircraft in &mut lab.aircraft {
        aircraft.error = -aircraft.pose.coords;
    }
    for aircraft in &mut lab.aircraft[1..] {
        aircraft.reports = false;
    }
    lab.run(0.3);
    for aircraft in &mut lab.aircraft {
        aircraft.reports = true;
    }
    lab.run(5.0);
    for (drone, pad) in lab.health().drones.iter().zip(PADS) {
        assert_eq!(drone.phase(), Phase::Refused);
        assert!(drone.reason().describe(&fenced()).contains("origin"));
        assert!(lab.aircraft.iter().any(|aircraft| aircraft.pose == pad.into()));
    }
    for aircraft in &mut lab.aircraft {
        aircraft.error = Vector3::zeros();
    }
    lab.run(1.0);
    lab.settle();
    assert!(lab.is_covered());
}

#[test]
fn a_drone_whose_pose_is_far_out_of_bounds_is_refused_on_the_ground_and_in_the_air() {
    for error in [Vector3::x() * 900.0, Vector3::z() * -20.0] {
        let mut lab = Lab::new(fenced(), &PADS, &ROBOTS);
        lab.aircraft[0].error = error;
        lab.run(2.0);
        assert_eq!(lab.health().drones[0].reason(), Reason::Implausible(Implausibility::FarOutside));
        assert_eq!(lab.setpoints[0], None);

        let mut lab = settled();
        let place = lab.setpoints[0];
        lab.aircraft[0].error = error;
        lab.run(2.0);
        assert_eq!((lab.phase(0), lab.setpoints[0]), (Phase::Refused, place));
        lab.aircraft[0].error = Vector3::zeros();
        lab.run(1.0);
        assert_eq!(lab.phase(0), Phase::Flying);
    }
}

#[test]
fn a_drone_is_not_taken_back_from_its_pilot_on_a_pose_that_cannot_be_true() {
    let mut lab = settled();
    lab.command(Command::Release, &["d0"]).unwrap();
    lab.aircraft[0].response = 0.0;
    lab.aircraft[0].error.x = 900.0;
    lab.run(1.0);
    assert!(lab.command(Command::TakeOff, &["d0"]).unwrap_err().contains("far outside"));
    lab.run(2.0);
    assert!(lab.phase(0) == Phase::Refused && lab.setpoint(0).is_at_rest());
    lab.aircraft[0].error.x = 0.0;
    lab.run(1.0);
    lab.command(Command::TakeOff, &["d0"]).unwrap();
    lab.run(1.0);
    assert_eq!(lab.phase(0), Phase::Flying);
}

#[test]
fn two_drones_whose_poses_are_swapped_stay_where_they_are() {
    let mut lab = settled();
    let places = lab.setpoints.clone();
    let between = lab.aircraft[2].pose - lab.aircraft[0].pose;
    lab.aircraft[0].error = between;
    lab.aircraft[2].error = -between;
    lab.run(3.0);
    assert_eq!([lab.setpoints[0], lab.setpoints[2]], [places[0], places[2]]);
    assert_eq!(lab.health().drones[0].reason(), Reason::Implausible(Implausibility::Swapped(2)));
}

#[test]
fn stamps_that_stop_or_fall_behind_are_reported_but_stamps_on_another_clock_are_not() {
    type Stamp = fn(f64) -> f64;
    // Each case holds a message's stamp as a function of the time, the text with which the `Debug` form of the reported
    // problem must begin, and whether the fleet may still use the last message.
    let cases: [(Stamp, &str, bool); 8] = [
        (|now| 1e9 + now * 1.0001, "None", true),
        (|now| if (now - 5.0).abs() < 0.01 { now + 9.0 } else { now }, "None", true),
        (|_| 7.0, "Some(Stopped { once_ran: false })", true),
        (|now| now.min(5.0), "Some(Stopped { once_ran: true })", false),
        (|now| now * 0.92, "Some(Late", true),
        (|now| if now > 5.0 { 5.0 + (now - 5.0) * 0.6 } else { now }, "Some(Late", false),
        (|now| if now > 5.0 { now - 2.0 } else { now }, "None", true),
        (|now| if now > 5.0 { now + 2.0 } else { now }, "None", true),
    ];
    for (stamp, expected, is_used) in cases {
        let mut fleet = Fleet::new(config(1), 0);
        let times = (1..=200).map(|step| f64::from(step) * 0.05);
        let verdicts: Vec<bool> = times.map(|now| fleet.handle_stamp(now, "topic", stamp(now))).collect();
        let found = format!("{:?}", fleet.health(10.0).stale.first().map(|(_, staleness)| staleness));
        assert!(found.starts_with(expected) && verdicts[199] == is_used, "found {found}, and expected {expected}");
    }
}

#[test]
fn after_a_silence_old_queued_messages_count_as_late_but_a_clock_that_was_set_back_does_not() {
    for (resumes_at, is_used) in [(5.05, false), (8.0, true)] {
        let mut fleet = Fleet::new(config(1), 0);
        assert!([4.9, 4.95, 5.0].into_iter().all(|now| fleet.handle_stamp(now, "topic", now)));
        let verdicts = [0.0, 0.05, 0.1].map(|later| fleet.handle_stamp(11.0 + later, "topic", resumes_at + later));
        assert_eq!(verdicts, [is_used; 3]);
    }
}

#[test]
fn a_robot_far_under_the_floor_is_kept_and_named_in_a_warning() {
    let mut fleet = Fleet::new(config(1), 0);
    fleet.handle_assets(0.0, [("flat", [0.0, 0.0, 0.03].into()), ("y up", [1.0, 0.03, -3.0].into())]);
    let health = fleet.health(0.0);
    let found: Vec<_> = health.rejections.iter().collect();
    assert_eq!((health.assets.len(), found), (2, vec![(Cause::OffTheGround, 1, "\"y up\" at z = -3.00")]));
}

#[test]
fn a_swap_of_two_neighbours_is_noticed_within_a_wide_tracking_error_limit() {
    let mut lab = Lab::new(Config { max_lag: 5.0, ..fenced() }, &PADS, &ROBOTS);
    lab.settle();
    lab.aircraft[0].mistaken_for = Some(1);
    lab.aircraft[1].mistaken_for = Some(0);
    lab.run(1.0);
    assert_eq!([lab.phase(0), lab.phase(1)], [Phase::Refused; 2]);
}

#[test]
fn a_setpoint_that_restarts_from_a_displaced_drone_keeps_the_fence_and_the_separation() {
    for place in [[11.5, 3.0, 0.5], [4.2, 3.3, 0.5]] {
        let mut lab = settled();
        // On hold, the other drones do not make way.
        lab.fleet().set_hold(true);
        lab.aircraft[0].response = 0.0;
        lab.aircraft[0].pose = place.into();
        lab.run(5.0);
        let [moved, other] = [0, 2].map(|drone| lab.setpoint(drone).position.xy());
        assert!(moved.x <= 10.0 && distance(moved, other) >= 1.0, "{moved}");
        assert!(distance(moved, lab.aircraft[0].pose.xy()) < 1.6 && lab.health().restarts.count == 1);
    }
}
