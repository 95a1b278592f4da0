//! Flights with a fixed sequence of events, which random flights meet only rarely. Each must keep every promise.

use super::story::Event::{self, *};
use super::story::{Roughness, Setup, Story};
use super::{setting, tell};

const SLOW_AND_ROUGH: Setup = Setup { is_slow: true, ..Setup::ROUGH };

/// Simulates a flight with this `setup` and these `events`, and asserts that it keeps every promise. Returns the
/// seconds that its last landing took.
#[track_caller]
fn keeps_promises(setup: Setup, warm_up: u8, events: &[(Event, u8)]) -> f64 {
    let story = Story { setup, warm_up, events: events.to_vec() };
    tell(&story, setting("TRACE", 0) > 0).unwrap()
}

#[test]
fn a_drone_that_stops_obeying_long_after_a_gust_does_not_count_as_parked() {
    keeps_promises(SLOW_AND_ROUGH, 150, &[(Gust(2), 200), (StopsObeying(2), 0)]);
}

#[test]
fn a_drone_that_stops_obeying_long_after_its_pilot_gave_it_back_does_not_count_as_parked() {
    let events = [(PilotMoves(2, [10, 15]), 60), (TakeOff(Some(2)), 200), (StopsObeying(2), 0)];
    keeps_promises(Setup::ROUGH, 99, &events);
}

#[test]
fn a_drone_that_stops_obeying_at_the_end_of_its_take_off_does_not_count_as_parked() {
    keeps_promises(Setup::ROUGH, 16, &[(StopsObeying(0), 15), (LowerSpeedLimit, 0)]);
}

#[test]
fn a_drone_that_has_stopped_obeying_does_not_count_as_parked_after_the_speed_limit_is_lowered() {
    let events = [(StopsObeying(2), 46), (LowerSpeedLimit, 34), (SteadyError(0, [7, -5, 2]), 44)];
    keeps_promises(Setup { lag: 0.5, ..Setup::SMOOTH }, 15, &events);
}

#[test]
fn an_order_to_take_off_at_touch_down_is_carried_out() {
    let setup = Setup { drones: 1, ..Setup::ROUGH };
    keeps_promises(setup, 10, &[(Land(None), 1), (TakeOff(None), 0), (AwaitCover, 0)]);
}

#[test]
fn a_drone_that_is_put_on_a_bench_during_its_take_off_takes_off_from_there_on_a_new_order() {
    let setup = Setup { drones: 1, ..Setup::SMOOTH };
    keeps_promises(setup, 0, &[(CarriedToBench(0), 150), (TakeOff(None), 0), (AwaitCover, 0)]);
}

#[test]
fn a_drone_that_a_gust_has_pushed_in_its_descent_lands_on_no_robot() {
    let events =
        [(Battery(0, 95), 5), (Land(None), 7), (Failsafe(0), 38), (Gust(1), 0), (RobotIsPutUnderDescent(1, 30), 0)];
    keeps_promises(SLOW_AND_ROUGH, 32, &events);
}

#[test]
fn a_sluggish_drone_that_hovers_low_after_a_restart_does_not_count_as_landed_before_it_is_down() {
    let roughness = Some(Roughness { delay: 2, loss: 0.0 });
    let setup = Setup { drones: 3, is_slow: true, lag: 0.4, noise: 0.003, roughness, ..Setup::SMOOTH };
    let events = [(Restart, 9), (LowerSpeedLimit, 10), (Land(Some(1)), 33), (Failsafe(0), 1), (TakeOff(None), 8)];
    keeps_promises(setup, 17, &events);
}

#[test]
fn a_drone_with_a_steady_error_drifts_no_farther_if_it_is_released_while_its_setpoint_sinks() {
    let setup = Setup { drones: 2, is_slow: false, lag: 0.1, noise: 0.0, ..Setup::SMOOTH };
    let events = [(Restart, 15), (SteadyError(2, [3, 5, 3]), 0), (Battery(0, 25), 32), (Release(0), 0)];
    keeps_promises(setup, 44, &events);
}

#[test]
fn two_drones_that_wait_over_each_others_pads_do_not_wait_for_long() {
    let setup = Setup { drones: 4, is_slow: true, lag: 0.1, ..Setup::SMOOTH };
    let events = [
        (SteadyError(0, [0, 0, 0]), 7),
        (CannotClimb(1, 4), 59),
        (CarriedToFloor(3), 2),
        (SteadyError(2, [-5, 0, 0]), 19),
        (SteadyError(1, [0, -7, 0]), 40),
        (SteadyError(2, [-5, -6, 0]), 31),
        (CannotClimb(0, 3), 16),
    ];
    assert!(keeps_promises(setup, 0, &events) < 45.0);
}

fn with_link(delay: usize, loss: f64, setup: Setup) -> Setup {
    Setup { roughness: Some(Roughness { delay, loss }), ..setup }
}

#[test]
fn a_drone_that_stops_obeying_while_it_catches_up_with_its_setpoint_does_not_count_as_parked() {
    let setup = with_link(1, 0.05, Setup { lag: 0.3, has_given_pads: true, ..Setup::ROUGH });
    keeps_promises(setup, 11, &[(RaiseLowestAltitude, 27), (StopsObeying(1), 0), (LowerSpeedLimit, 9)]);
}

#[test]
fn a_jump_of_a_noisy_height_estimate_does_not_lift_a_released_drone() {
    let setup = with_link(2, 0.05, Setup { lag: 0.3, noise: 0.01, has_spare: true, ..Setup::ROUGH });
    keeps_promises(setup, 1, &[(PilotMoves(3, [-6, -4]), 17), (HeightIsOff(0, 1), 30)]);
}

#[test]
fn a_drone_that_is_released_in_its_descent_is_not_sent_back_up() {
    let setup = with_link(1, 0.05, Setup { drones: 1, has_spare: true, stacks_report: true, ..Setup::ROUGH });
    keeps_promises(setup, 85, &[(RaiseLowestAltitude, 50), (RobotIsPutUnderDescent(0, 33), 46), (Release(0), 30)]);
}

#[test]
fn a_low_drone_that_is_probed_over_a_robot_stops_above_it() {
    let setup = Setup { drones: 1, lag: 0.3, noise: 0.01, has_given_pads: true, ..SLOW_AND_ROUGH };
    let events =
        [(RobotIsPutUnderDescent(0, 37), 57), (SteadyError(1, [1, 2, 2]), 22), (Gust(1), 41), (PosesDropOut(0, 2), 39)];
    keeps_promises(with_link(2, 0.05, setup), 85, &events);
}

#[test]
fn a_drone_that_floats_just_as_high_as_its_first_probe_is_deep_still_lands() {
    let events = [
        (Battery(0, 3), 10),
        (Battery(3, 25), 53),
        (AwaitCover, 37),
        (SteadyError(0, [-7, -1, 2]), 18),
        (PilotMoves(3, [14, -10]), 3),
        (TakeOff(None), 61),
    ];
    keeps_promises(with_link(1, 0.2, Setup { stacks_report: true, ..Setup::ROUGH }), 30, &events);
}

#[test]
fn a_drone_that_is_told_to_fly_while_it_settles_at_a_new_steady_error_does_not_drift_away() {
    keeps_promises(Setup::ROUGH, 92, &[(Restart, 44), (SteadyError(2, [7, -4, 3]), 10), (TakeOff(Some(2)), 13)]);
}

/// Three drones, one of them a spare, under a noisy tracker.
const NOISY_WITH_SPARE: Setup = Setup { noise: 0.01, has_spare: true, has_given_pads: true, ..Setup::ROUGH };

#[test]
fn a_spare_that_is_told_to_land_as_it_lifts_off_does_not_drop_onto_a_robot() {
    let reporting = with_link(2, 0.2, Setup { stacks_report: true, ..NOISY_WITH_SPARE });
    keeps_promises(reporting, 16, &[(RobotDrivesOntoPad(3), 3), (RobotDrivesUnder(2), 56), (CarriedToBench(0), 15)]);
    let events = [(RobotDrivesUnder(2), 53), (RobotDrivesUnder(3), 5), (TakeOff(None), 23), (PosesStop(0), 23)];
    keeps_promises(with_link(1, 0.05, NOISY_WITH_SPARE), 97, &events);
}

#[test]
fn a_spare_that_is_told_to_land_as_it_lifts_off_does_not_drop_beside_another_drone() {
    let setup = with_link(2, 0.05, Setup { has_given_pads: false, ..NOISY_WITH_SPARE });
    keeps_promises(setup, 27, &[(CarriedToFloor(1), 54)]);
}

#[test]
fn a_standing_drone_stays_down_after_a_wrong_height_and_a_wrong_report_that_it_flies() {
    let alone = Setup { drones: 1, noise: 0.01, has_given_pads: true, stacks_report: true, ..SLOW_AND_ROUGH };
    let events = [(Release(0), 45), (HeightIsOff(0, 3), 4), (Failsafe(0), 23)];
    keeps_promises(with_link(2, 0.2, alone.clone()), 7, &events);
    let events = [(Land(Some(0)), 105), (HeightIsOff(0, 3), 11), (Failsafe(0), 34)];
    keeps_promises(with_link(1, 0.0, Setup { lag: 0.3, ..alone }), 12, &events);
}

#[test]
fn a_drone_that_hovers_on_standby_is_not_overflown_after_the_lowest_altitude_is_raised() {
    let setup = with_link(1, 0.2, Setup { drones: 4, lag: 0.3, has_given_pads: false, ..NOISY_WITH_SPARE });
    let events = [
        (Restart, 45),
        (Restart, 59),
        (TakeOff(Some(0)), 55),
        (RaiseLowestAltitude, 55),
        (AwaitCover, 21),
        (PilotMoves(3, [14, 12]), 20),
        (PosesDropOut(2, 3), 40),
        (Bounces(1), 42),
    ];
    keeps_promises(setup, 29, &events);
}

#[test]
fn a_drone_that_brakes_slowly_and_sags_can_still_dodge_a_robot_in_its_descent() {
    let setup = with_link(2, 0.0, Setup { drones: 1, has_spare: true, has_given_pads: true, ..SLOW_AND_ROUGH });
    let events =
        [(Bounces(0), 37), (Hold(true), 6), (RobotIsPutUnderDescent(0, 32), 53), (SteadyError(0, [2, 2, -1]), 10)];
    keeps_promises(setup, 13, &events);
}

#[test]
fn a_high_drone_that_floats_above_its_first_probe_still_lands_although_a_robot_is_below() {
    let setup = with_link(2, 0.05, Setup { drones: 1, lag: 0.3, ..Setup::ROUGH });
    let events = [
        (RaiseLowestAltitude, 45),
        (StopsObeying(0), 2),
        (Land(Some(0)), 35),
        (Gust(0), 35),
        (SteadyError(0, [-5, -5, 2]), 8),
        (ObeysAgain(0), 20),
        (RobotIsPutUnderDescent(0, 47), 1),
    ];
    keeps_promises(setup, 60, &events);
}

#[test]
fn a_low_drone_that_its_pilot_hands_back_is_not_overflown_while_it_is_probed() {
    let setup = with_link(2, 0.05, Setup { noise: 0.01, has_given_pads: true, ..SLOW_AND_ROUGH });
    let events = [(Priority(2, 2), 3), (RaiseLowestAltitude, 2), (PilotMoves(2, [-10, 11]), 42), (TakeOff(None), 27)];
    keeps_promises(setup, 17, &events);
}

#[test]
fn a_drone_that_is_released_as_it_is_put_on_a_bench_stays_down() {
    let setup = with_link(2, 0.05, Setup { drones: 1, noise: 0.01, ..Setup::ROUGH });
    let events = [
        (SteadyError(0, [-2, 3, -1]), 56),
        (RobotIsPutUnderDescent(0, 34), 38),
        (RobotIsPutUnderDescent(0, 39), 6),
        (Restart, 56),
        (CarriedToBench(0), 42),
        (Release(0), 26),
    ];
    keeps_promises(setup, 98, &events);
}

#[test]
fn a_drone_that_only_seemed_to_be_perched_lands_once_its_steady_error_shows_that_it_flies() {
    let events = [
        (SteadyError(1, [0, 5, 2]), 59),
        (PilotMoves(1, [0, -12]), 6),
        (TakeOff(None), 53),
        (Battery(1, 25), 26),
        (PilotMoves(1, [5, -4]), 1),
        (Gust(1), 2),
        (Restart, 19),
    ];
    keeps_promises(NOISY_WITH_SPARE, 29, &events);
}
