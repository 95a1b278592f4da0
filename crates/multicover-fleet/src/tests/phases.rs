//! Tests of the phases of a flight: standby, take-off, landing, and release to a pilot.

use super::*;

const PADS: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [4.0, 0.0, 0.0]];
const ROBOTS: [[f64; 2]; 3] = [[0.0, 3.0], [2.0, 0.2], [5.0, 3.0]];

/// A lab without `autostart`, whose drones stand on `pads` and wait for an order.
fn standing(pads: &[[f64; 3]]) -> Lab {
    let mut lab = Lab::new(Config { autostart: false, drone_radius: Some(0.05), ..config(pads.len()) }, pads, &ROBOTS);
    for aircraft in &mut lab.aircraft {
        aircraft.response = 0.2;
        aircraft.ground = aircraft.pose.z;
    }
    lab.run(1.0);
    lab
}

/// A lab whose drones have taken off from `pads` and have settled over the robots.
fn launched(pads: &[[f64; 3]]) -> Lab {
    let mut lab = standing(pads);
    lab.command(Command::TakeOff, &[]).unwrap();
    lab.run_until(|lab| lab.all_are(Phase::Flying));
    lab.settle();
    lab
}

#[test]
fn on_standby_the_setpoints_stay_on_the_pads_and_follow_a_carried_drone_without_rising() {
    let mut lab = standing(&PADS);
    lab.run(5.0);
    assert!(lab.all_are(Phase::Standby) && lab.setpoints == PADS.map(|pad| Some(pad.into())));
    lab.aircraft[0].response = 0.0;
    for tick in 0..=100 {
        let share = f64::from(tick) / 100.0;
        lab.aircraft[0].pose = [-3.0 * share, 0.0, 4.0 * share * (1.0 - share)].into();
        lab.step();
        // While the drone is carried, its setpoint never rises.
        assert_eq!(lab.setpoint(0).position.z, 0.0);
    }
    lab.run(1.0);
    assert_eq!((lab.setpoints[0], lab.health().restarts.count), (Some([-3.0, 0.0, 0.0].into()), 0));
}

#[test]
fn a_drone_that_hovers_on_standby_with_a_steady_error_does_not_drift_and_the_others_avoid_it() {
    let mut lab = standing(&PADS);
    lab.aircraft[1].response = 0.0;
    for _ in 0..50 {
        lab.aircraft[1].pose.z += 0.03;
        lab.step();
    }
    lab.run(1.0);
    lab.aircraft[1].response = 0.2;
    lab.aircraft[1].sag = Vector3::new(0.05, 0.0, -0.1);
    let place = lab.setpoints[1];
    lab.command(Command::TakeOff, &["d0", "d2"]).unwrap();
    lab.run(20.0);
    assert!(lab.setpoints[1] == place && lab.closest_in_the_air() > 0.85);
    lab.command(Command::Land, &["d1"]).unwrap();
    lab.run_until(|lab| lab.health().drones[1].reason() == Reason::Landed);
    assert_eq!(lab.aircraft[1].pose.z, 0.0);
}

#[test]
fn a_restarted_node_lands_drones_that_hover_and_leaves_those_on_high_ground() {
    let mut lab = standing(&[[0.0, 0.0, 2.0], [3.0, 0.0, 0.8]]);
    lab.aircraft[0].ground = 0.0;
    lab.command(Command::Land, &[]).unwrap();
    lab.run_until(|lab| lab.health().drones.iter().all(|drone| drone.reason() == Reason::Landed));
    lab.run(2.0);
    assert!(lab.aircraft[0].pose.z < 0.02 && lab.aircraft[1].pose == [3.0, 0.0, 0.8].into());
}

#[test]
fn a_whole_flight_ends_gently_on_the_pads_however_near_they_are_and_whatever_z_they_have() {
    for (pitch, z) in [(2.0, 0.0), (0.3, 0.0), (1.0, 0.03), (2.0, 0.8), (0.4, -0.3)] {
        let pads = [0.0, 1.0, 2.0].map(|index| [index * pitch, 0.0, z]);
        let mut lab = standing(&pads);
        let mut phases = vec![Phase::Standby];
        let mut watch = |lab: &Lab| {
            phases.push(lab.phase(0));
            assert!(lab.closest_in_the_air() > 0.95, "two drones came too close, with pads {pitch} m apart");
            for (drone, pad) in pads.iter().enumerate() {
                let Setpoint { position, velocity, .. } = lab.setpoint(drone);
                let is_over_pad = distance(position.xy(), Position::from(*pad).xy()) < 0.01;
                assert!(
                    position.z >= z - 0.35 && (is_over_pad || position.z > z + 0.24),
                    "the setpoint {position} is too low, with pads {pitch} m apart"
                );
                assert!(position.z > z + 0.05 || velocity.z > -0.15);
            }
        };
        for _ in 0..2 {
            lab.command(Command::TakeOff, &[]).unwrap();
            lab.step();
        }
        lab.run_until(|lab| {
            watch(lab);
            lab.all_are(Phase::Flying) && lab.is_covered()
        });
        for _ in 0..2 {
            lab.command(Command::Land, &[]).unwrap();
            lab.step();
        }
        lab.run_until(|lab| {
            watch(lab);
            lab.all_are(Phase::Standby)
        });
        phases.dedup();
        phases.retain(|&phase| phase != Phase::Spare);
        use Phase::*;
        assert_eq!(phases, [Standby, TakingOff, Flying, Returning, Landing, Standby]);
        assert!(
            lab.aircraft.iter().zip(pads).all(|(aircraft, pad)| (aircraft.pose - Position::from(pad)).norm() < 0.03)
        );
    }
}

#[test]
fn one_drone_hands_its_robots_over_and_lands_while_the_others_fly_and_then_takes_off_again() {
    for drone in 0..3 {
        let mut lab = launched(&PADS);
        let name = format!("d{drone}");
        for (command, phase) in [(Command::Land, Phase::Standby), (Command::TakeOff, Phase::Flying)] {
            lab.command(command, &[&name]).unwrap();
            lab.run_until(|lab| {
                assert!(lab.is_covered() && lab.closest_in_the_air() > 0.95, "{name}: {command:?}");
                lab.phase(drone) == phase
            });
            lab.settle();
        }
    }
}

#[test]
fn a_landing_can_be_called_off() {
    for phase in [Phase::Returning, Phase::Landing] {
        let mut lab = launched(&PADS);
        lab.command(Command::Land, &["d0"]).unwrap();
        lab.run_until(|lab| lab.phase(0) == phase);
        lab.command(Command::TakeOff, &["d0"]).unwrap();
        lab.run_until(|lab| {
            assert_ne!(lab.phase(0), Phase::Standby);
            lab.phase(0) == Phase::Flying
        });
    }
}

#[test]
fn a_drone_lands_beside_a_pad_that_stays_blocked() {
    let mut lab = launched(&PADS);
    lab.command(Command::Release, &["d1"]).unwrap();
    lab.aircraft[1].response = 0.0;
    lab.aircraft[1].pose = [0.0, 0.2, 1.0].into();
    lab.command(Command::Land, &["d0"]).unwrap();
    lab.run(3.0);
    assert_eq!(lab.health().drones[0].reason(), Reason::PlaceTaken(1));
    lab.run_until(|lab| lab.phase(0) == Phase::Standby);
    assert!((0.99..1.1).contains(&distance(lab.aircraft[0].pose.xy(), [0.0, 0.2].into())));
}

#[test]
fn a_released_drone_is_avoided_and_taken_back_where_it_is() {
    let mut lab = launched(&PADS);
    lab.command(Command::Release, &["d0"]).unwrap();
    lab.aircraft[0].response = 0.0;
    for _ in 0..600 {
        lab.aircraft[0].pose.x += 0.015;
        lab.step();
        assert!(lab.closest_in_the_air() > 0.5);
    }
    lab.run(5.0);
    assert!(lab.phase(0) == Phase::Released && lab.is_covered() && lab.health().restarts.count == 0);
    assert!(lab.command(Command::Land, &["d0"]).unwrap_err().contains("pilot"));
    assert!((lab.setpoint(0).position - lab.aircraft[0].pose).norm() < 0.01);
    lab.aircraft[0].response = 0.2;
    lab.command(Command::TakeOff, &["d0"]).unwrap();
    lab.run_until(|lab| lab.phase(0) == Phase::Flying);
    lab.command(Command::Land, &["d0"]).unwrap();
    lab.run_until(|lab| lab.phase(0) == Phase::Standby);
    assert!(lab.aircraft[0].pose.coords.norm() < 0.03);
}

#[test]
fn a_drone_that_someone_has_put_down_waits_for_takeoff() {
    let mut lab = launched(&PADS);
    lab.aircraft[0] = Aircraft { reports: false, response: 0.0, ..Aircraft::at([7.0, 7.0, 0.0]) };
    lab.run(2.0);
    lab.aircraft[0].reports = true;
    lab.run(5.0);
    let setpoint = lab.setpoint(0).position;
    assert_eq!((lab.health().drones[0].reason(), setpoint.xy()), (Reason::FoundOnGround, [7.0, 7.0].into()));
    assert!(setpoint.z <= 0.0);
}

#[test]
fn a_drone_that_was_never_armed_is_brought_back_to_standby() {
    let mut lab = standing(&PADS);
    lab.aircraft[0].response = 0.0;
    lab.command(Command::TakeOff, &[]).unwrap();
    lab.run_until(|lab| lab.phase(0) == Phase::Stuck);
    lab.command(Command::Land, &["d0"]).unwrap();
    lab.run_until(|lab| lab.phase(0) == Phase::Standby);
    assert!(lab.setpoint(0).position.z < 0.02);
}

#[test]
fn a_refusal_says_why_and_the_other_drones_obey() {
    let mut lab = standing(&[[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [4.0, 0.0, 11.9]]);
    lab.aircraft[1].reports = false;
    lab.run(1.0);
    lab.fleet().set_hold(true);
    assert!(lab.command(Command::TakeOff, &["d0"]).unwrap_err().contains("on hold"));
    lab.fleet().set_hold(false);
    let refusal = lab.command(Command::TakeOff, &["d0", "d1", "d2", "d9"]).unwrap_err();
    for part in ["\"d1\" is silent", "\"d2\" reports z = 11.90", "\"d9\" is no drone"] {
        assert!(refusal.contains(part), "{refusal}");
    }
    lab.aircraft[1].reports = true;
    lab.run(5.0);
    assert_eq!([0, 1, 2].map(|drone| lab.phase(drone)), [Phase::Flying, Phase::Standby, Phase::Standby]);
}

#[test]
fn without_poses_drones_wait_for_takeoff_and_land_under_their_first_targets() {
    let config = Config { use_drone_poses: false, autostart: false, max_aloft: 2, ..config(3) };
    let mut lab = Lab::new(config, &[], &ROBOTS);
    lab.run(1.0);
    assert_eq!(lab.setpoints, [None; 3]);
    lab.command(Command::TakeOff, &[]).unwrap();
    lab.run(1.0);
    assert_eq!([0, 1, 2].map(|drone| lab.phase(drone)), [Phase::Flying, Phase::Flying, Phase::Spare]);
    lab.command(Command::Land, &[]).unwrap();
    lab.run_until(|lab| lab.all_are(Phase::Standby));
    assert!(lab.setpoints.iter().flatten().all(|at| at.z < 0.01));
}
