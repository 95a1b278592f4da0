//! Events from a lab's first month. Each test plays its event under several seeds of the tracker's noise, and judges
//! the drones by where they really are.

use super::*;

fn table_config() -> Config {
    let table = Obstacle::new("box".into(), [0.0, 0.3, -0.75].into(), [8.0, 4.0, 0.0].into()).unwrap();
    Config { room: Room::new(-0.75, vec![table]), ..rough_config() }
}

fn table(place: Point) -> f64 {
    if place.y > 0.3 { 0.0 } else { -0.75 }
}

fn bench(place: Point) -> f64 {
    if place.y < 0.0 { 0.75 } else { 0.0 }
}

#[test]
fn a_drone_that_falls_onto_the_table_stays_down_when_its_motors_work_again() {
    in_labs(table_config(), table, |lab| {
        lab.launch(3);
        lab.carry(2, [7.3, 3.4, 0.0], 2.0);
        lab.run(5.0);
        lab.bodies[2].has_motors = true;
        lab.keeps(10.0, |lab| lab.stands(2) && lab.drone(2).reason() == Reason::FoundOnGround);
        lab.land();
    });
}

#[test]
fn a_take_off_goes_on_while_the_stack_says_in_air_too_early_and_the_height_estimate_sinks() {
    in_labs(rough_config(), floor, |lab| {
        let says = |contact: StackContact| Some(VehicleState { contact, control: Control::Ready });
        lab.bodies[0].state = says(StackContact::OnGround);
        lab.bodies[0].has_motors = false;
        lab.run(1.5);
        lab.order(Command::TakeOff, &[]);
        lab.run(0.5);
        lab.bodies[0].state = says(StackContact::InAir);
        for _ in 0..20 {
            lab.bodies[0].height_error -= 0.11 / 20.0;
            lab.step();
        }
        lab.bodies[0].has_motors = true;
        lab.keeps(4.0, |lab| lab.drone(0).action() == Action::Fly);
        lab.reaches(20.0, |lab| lab.works(3));
    });
}

#[test]
fn a_take_off_goes_on_while_the_stack_still_says_on_ground() {
    in_labs(rough_config(), floor, |lab| {
        lab.bodies[0].state = Some(VehicleState { contact: StackContact::OnGround, control: Control::Ready });
        lab.run(1.5);
        lab.order(Command::TakeOff, &[]);
        lab.reaches(5.0, |lab| !lab.stands(0));
        lab.keeps(6.0, |lab| lab.drone(0).action() == Action::Fly);
    });
}

#[test]
fn a_probe_starts_no_motors_of_a_low_drone_that_was_carried_to_its_place() {
    in_labs(
        rough_config(),
        |_| 0.12,
        |lab| {
            lab.run(1.5);
            lab.carry(2, [7.0, -0.5, 1.0], 0.5);
            lab.carry(2, [7.0, -0.5, 0.12], 0.5);
            lab.run(4.0);
            lab.order(Command::TakeOff, &["d2"]);
            lab.reaches(1.0, |lab| lab.drone(2).task() == Task::Probe);
            lab.keeps(5.0, |lab| lab.drone(2).task() != Task::Probe || lab.drone(2).action() != Action::Fly);
        },
    );
}

#[test]
fn a_drone_whose_radio_fails_long_after_a_draught_has_moved_it_is_stuck_and_not_landed() {
    in_labs(Config { horizontal_speed: 0.5, max_lag: 1.0, ..rough_config() }, floor, |lab| {
        lab.launch(3);
        lab.bodies[2].draught.y = 0.8;
        lab.run(2.0);
        lab.bodies[2].draught.y = 0.0;
        lab.run(3.0);
        lab.reaches(20.0, |lab| lab.works(3));
        lab.run(4.0);
        lab.land_deaf();
    });
}

#[test]
fn a_drone_whose_radio_fails_long_after_its_pilot_gave_it_back_is_stuck_and_not_landed() {
    in_labs(rough_config(), floor, |lab| {
        lab.launch(3);
        lab.order(Command::Release, &["d2"]);
        lab.carry(2, [8.0, 4.0, 1.5], 0.5);
        lab.run(4.0);
        lab.order(Command::TakeOff, &["d2"]);
        lab.bodies[2].has_motors = true;
        lab.reaches(20.0, |lab| lab.works(3));
        lab.run(4.0);
        lab.land_deaf();
    });
}

#[test]
fn a_drone_that_its_pilot_has_long_kept_outside_the_arena_flies_on_when_it_is_given_back() {
    let arena = Rect { min: [-1.0, -2.0].into(), max: [8.0, 5.0].into() };
    in_labs(Config { arena, ..rough_config() }, floor, |lab| {
        lab.launch(3);
        lab.order(Command::Release, &["d2"]);
        lab.carry(2, [9.8, 3.0, 1.5], 0.5);
        lab.run(40.0);
        assert!((lab.drone(2).setpoint().unwrap().position - lab.bodies[2].place).norm() < 0.3);
        lab.order(Command::TakeOff, &["d2"]);
        lab.bodies[2].has_motors = true;
        lab.reaches(20.0, |lab| lab.works(3) && arena.contains(lab.bodies[2].place.xy()));
    });
}

#[test]
fn a_drone_that_its_pilot_has_landed_on_a_bench_counts_as_standing_by_its_stacks_word() {
    in_labs(
        rough_config(),
        |place| if place.x > 8.0 { 0.75 } else { 0.0 },
        |lab| {
            lab.launch(3);
            lab.bodies[2].state = Some(VehicleState { contact: StackContact::InAir, control: Control::Overridden });
            lab.carry(2, [7.0, 3.0, 1.5], 0.5);
            lab.carry(2, [9.0, 3.0, 1.5], 0.5);
            lab.carry(2, [9.0, 3.0, 0.75], 0.5);
            lab.bodies[2].state = Some(VehicleState { contact: StackContact::OnGround, control: Control::NotReady });
            lab.bodies[2].battery = Some(0.2);
            lab.run(3.0);
            let (obeys, reply) = lab.node.fleet.command(Command::TakeOff, &["d2".into()]);
            assert!(!obeys && reply.contains("battery"), "{reply}");
        },
    );
}

#[test]
fn a_spare_relieves_a_lone_drone_under_noise_even_if_its_poses_drop_out_for_a_moment() {
    for dropout in [0.0, 1.5] {
        in_labs(Config { max_aloft: 1, ..rough_config() }, floor, |lab| {
            lab.robots = vec![[3.6, 0.0, 0.0].into(), [4.4, 0.4, 0.0].into()];
            lab.charge([0.95, 0.9, 0.1]);
            lab.launch(1);
            lab.bodies[0].battery = Some(0.25);
            lab.run(0.8);
            lab.bodies[1].is_seen = false;
            lab.run(dropout);
            lab.bodies[1].is_seen = true;
            lab.relieve(1);
        });
    }
}

#[test]
fn a_full_spare_whose_battery_was_silent_for_a_while_is_still_a_spare() {
    in_labs(Config { max_aloft: 2, ready_above: 0.0, ..rough_config() }, floor, |lab| {
        lab.charge([0.95, 0.93, 0.9]);
        lab.launch(2);
        lab.bodies[2].battery = None;
        lab.keeps(15.0, |lab| lab.drone(2).phase() == Phase::Spare);
        lab.bodies[2].battery = Some(0.9);
        lab.run(4.0);
        lab.relieve(2);
    });
}

#[test]
fn without_ready_above_a_drone_that_lands_for_its_battery_stays_down_even_if_the_level_recovers() {
    in_labs(Config { ready_above: 0.0, ..rough_config() }, floor, |lab| {
        lab.charge([0.9; 3]);
        lab.launch(3);
        lab.bodies[0].battery = Some(0.25);
        lab.reaches(10.0, |lab| lab.drone(0).phase() == Phase::Returning);
        lab.bodies[0].battery = Some(0.35);
        lab.reaches(30.0, |lab| lab.is_parked(0));
        lab.keeps(10.0, |lab| lab.stands(0) && lab.drone(0).reason() == Reason::LowBattery);
    });
}

#[test]
fn a_spare_that_someone_picks_up_is_never_told_to_fly() {
    in_labs(Config { max_aloft: 2, ..rough_config() }, floor, |lab| {
        lab.launch(2);
        let is_left_alone =
            |lab: &RoughLab| lab.drone(2).action() != Action::Fly && lab.drone(2).phase() == Phase::Spare;
        for (to, speed) in [([7.0, -0.5, 1.0], 0.5), ([7.0, -0.5, 0.5], 0.15)] {
            lab.carry(2, to, speed);
            lab.keeps(6.0, is_left_alone);
        }
        assert_eq!(lab.drone(2).reason(), Reason::Carried);
        lab.carry(2, [7.0, -0.5, 0.0], 0.5);
        lab.reaches(3.0, |lab| lab.drone(2).reason() == Reason::EnoughAloft);
    });
}

#[test]
fn two_drones_that_are_put_on_each_others_pads_take_off_from_there() {
    in_labs(rough_config(), floor, |lab| {
        lab.run(1.5);
        lab.bodies.swap(0, 1);
        lab.bodies.iter_mut().for_each(|body| body.setpoint = None);
        lab.launch(3);
    });
}

#[test]
fn an_order_to_take_off_is_carried_out_at_any_moment_around_the_touch_down() {
    for seconds_after in [0.0, 0.25, 0.5, 1.0, 1.5, 2.0] {
        in_labs(rough_config(), floor, |lab| {
            lab.launch(3);
            lab.order(Command::Land, &[]);
            lab.reaches(30.0, |lab| lab.stands(0));
            lab.run(seconds_after);
            lab.order(Command::TakeOff, &[]);
            lab.reaches(20.0, |lab| lab.works(3));
        });
    }
}

#[test]
fn drones_with_high_markers_land_after_a_restart_on_the_way_down_and_fly_again() {
    in_labs(
        rough_config(),
        |_| 0.12,
        |lab| {
            lab.launch(3);
            lab.order(Command::Land, &[]);
            lab.reaches(30.0, |lab| lab.bodies[0].place.z < 0.4);
            lab.node = VirtualFleet::new(Fleet::new(rough_config(), 0));
            lab.run(1.5);
            lab.land();
            lab.launch(3);
            lab.land();
        },
    );
}

#[test]
fn drones_land_on_a_bench_although_their_rounded_poses_then_stop_changing() {
    in_labs(rough_config(), bench, |lab| {
        lab.noise = 0.001;
        lab.rounds_poses = true;
        lab.launch(3);
        lab.order(Command::Land, &[]);
        lab.reaches(30.0, |lab| (0..3).any(|drone| lab.stands(drone)));
        lab.noise = 0.0;
        lab.keeps(20.0, |lab| (0..3).all(|drone| lab.drone(drone).link() == Link::Fresh));
        assert!((0..3).all(|drone| lab.is_parked(drone)));
    });
}

#[test]
fn a_tall_robot_is_not_taken_for_the_drone_above_it() {
    in_labs(rough_config(), floor, |lab| {
        lab.robots = PADS.map(|[x, ..]| Position::new(x, 1.5, 0.3)).into();
        lab.launch(3);
        lab.keeps(15.0, |lab| lab.node.fleet.assets(lab.now).count() == 3 && lab.works(3));
    });
}

#[test]
fn a_handover_ends_early_if_the_drone_that_is_to_take_over_does_not_come() {
    in_labs(Config { max_lag: 20.0, ..rough_config() }, floor, |lab| {
        lab.launch(3);
        // With so long a `max_lag`, the deaf drones are not given up as stuck.
        lab.bodies[1].has_radio = false;
        lab.bodies[2].has_radio = false;
        lab.order(Command::Land, &["d0"]);
        lab.reaches(20.0, |lab| lab.stands(0));
    });
}

#[test]
fn a_hold_does_not_keep_a_drone_with_a_silent_battery_in_its_descent_for_ever() {
    in_labs(rough_config(), floor, |lab| {
        lab.charge([0.9; 3]);
        lab.launch(3);
        lab.bodies[0].battery = None;
        lab.reaches(40.0, |lab| lab.drone(0).phase() == Phase::Landing);
        lab.node.fleet.set_hold(true);
        lab.keeps(20.0, |lab| !lab.stands(0));
        lab.reaches(90.0, |lab| lab.is_parked(0));
    });
}

#[test]
fn a_landed_drone_with_a_low_battery_is_not_flown_in_the_hand_that_changes_the_battery() {
    in_labs(rough_config(), floor, |lab| {
        lab.charge([0.9; 3]);
        lab.launch(3);
        lab.bodies[0].battery = Some(0.25);
        lab.reaches(40.0, |lab| lab.is_parked(0));
        for z in [1.0, 0.96, 0.92, 0.88, 0.6] {
            lab.carry(0, [1.0, -0.5, z], 0.5);
            lab.keeps(1.0, |lab| lab.drone(0).task() == Task::Stand);
        }
        lab.bodies[0].battery = Some(1.0);
        lab.keeps(10.0, |lab| lab.drone(0).reason() == Reason::Carried);
    });
}

#[test]
fn a_take_off_is_refused_for_a_drone_that_ignores_its_landing() {
    in_labs(rough_config(), floor, |lab| {
        lab.launch(3);
        lab.land_deaf();
        let (obeys, reply) = lab.node.fleet.command(Command::TakeOff, &["d2".into()]);
        assert!(!obeys && reply.contains("is stuck"), "{reply}");
    });
}

#[test]
fn a_drone_that_falls_on_its_way_home_with_a_low_battery_stays_down_once_it_is_charged() {
    for seconds_to_fall in [0.3, 4.0] {
        in_labs(Config { ready_above: 0.8, ..rough_config() }, floor, |lab| {
            lab.charge([0.9; 3]);
            lab.launch(3);
            lab.bodies[0].battery = Some(0.25);
            lab.reaches(10.0, |lab| lab.drone(0).failsafe_level().is_some());
            lab.run(seconds_to_fall);
            let place = lab.bodies[0].place;
            lab.carry(0, [place.x, place.y, 0.0], 2.0);
            lab.run(15.0);
            lab.bodies[0].battery = Some(1.0);
            lab.bodies[0].has_motors = true;
            lab.keeps(20.0, |lab| lab.stands(0) && lab.drone(0).reason() == Reason::FoundOnGround);
        });
    }
}

#[test]
fn a_drone_that_its_pilot_has_flown_up_is_landed_if_it_is_handed_back_with_a_low_battery() {
    in_labs(rough_config(), floor, |lab| {
        lab.charge([0.9; 3]);
        lab.run(3.0);
        lab.order(Command::Release, &["d2"]);
        lab.carry(2, [5.0, 1.0, 1.2], 0.5);
        lab.bodies[2].battery = Some(0.25);
        lab.run(6.0);
        lab.bodies[2].has_motors = true;
        let (obeys, reply) = lab.node.fleet.command(Command::TakeOff, &["d2".into()]);
        assert!(obeys && reply.contains("lands, because of its battery"), "{reply}");
        lab.reaches(40.0, |lab| lab.is_parked(2));
    });
}

#[test]
fn handing_back_a_drone_that_is_not_ready_and_has_a_low_battery_fails_with_both_reasons() {
    in_labs(rough_config(), floor, |lab| {
        lab.charge([0.9; 3]);
        lab.launch(3);
        lab.order(Command::Release, &["d2"]);
        lab.bodies[2].battery = Some(0.25);
        lab.bodies[2].state = Some(VehicleState { contact: StackContact::InAir, control: Control::NotReady });
        lab.run(4.0);
        let (obeys, reply) = lab.node.fleet.command(Command::TakeOff, &["d2".into()]);
        assert!(!obeys && reply.contains("is not ready, and must land because of its battery"), "{reply}");
    });
}
