//! Tests of spares, and of flights that last longer than one battery.

use fastrand::Rng;
use multicover_solve::geometry::Vector;

use super::*;

const PADS: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [4.0, 0.0, 0.0]];

/// A lab in which the drones `d0` and `d1` hover on their targets, and `d2` is a spare. All batteries are full.
fn with_a_spare() -> Lab {
    let config = Config { max_aloft: 2, land_below: 0.3, ready_above: 0.9, ..config(3) };
    let mut lab = Lab::new(config, &PADS, &[[0.0, 3.0], [4.0, 0.3], [5.0, 3.0]]);
    for aircraft in &mut lab.aircraft {
        aircraft.response = 0.2;
        aircraft.battery = Some(1.0);
    }
    lab.settle();
    assert_eq!([0, 1, 2].map(|drone| lab.phase(drone)), [Phase::Flying, Phase::Flying, Phase::Spare]);
    lab
}

#[test]
fn a_drone_with_a_low_battery_leaves_only_after_a_spare_flies_and_is_a_spare_itself_once_charged() {
    let mut lab = with_a_spare();
    for (tired, spare) in [(0, 2), (1, 0)] {
        lab.aircraft[tired].battery = Some(0.25);
        lab.run_until(|lab| {
            assert!(lab.is_covered() && (lab.phase(tired) == Phase::Flying || lab.phase(spare) == Phase::Flying));
            lab.phase(tired) == Phase::Spare
        });
        lab.aircraft[tired].battery = Some(0.8);
        lab.run(3.0);
        assert_eq!(lab.health().drones[tired].reason(), Reason::Charging);
        lab.aircraft[tired].battery = Some(0.95);
        lab.run(3.0);
        assert_eq!(lab.health().drones[tired].reason(), Reason::EnoughAloft);
    }
}

#[test]
fn without_a_charged_spare_a_drone_with_a_low_battery_lands_and_the_other_drone_covers_for_it() {
    let mut lab = with_a_spare();
    lab.aircraft[2].battery = Some(0.5);
    lab.aircraft[0].battery = Some(0.25);
    lab.run_until(|lab| {
        assert!(lab.is_covered() && lab.phase(2) == Phase::Spare);
        lab.phase(0) == Phase::Spare
    });
    assert!(lab.command(Command::TakeOff, &["d0"]).unwrap_err().contains("battery of 0.25"));
    lab.aircraft[2].battery = Some(1.0);
    lab.run_until(|lab| lab.phase(2) == Phase::Flying);
}

#[test]
fn brief_low_battery_readings_and_invalid_readings_land_no_drone() {
    let mut lab = with_a_spare();
    for level in [0.0, f64::NAN, -0.01, 55.0] {
        lab.aircraft[0].battery = Some(level);
        lab.run(if level == 0.0 { 1.0 } else { 4.0 });
        lab.aircraft[0].battery = Some(0.6);
        lab.run(3.0);
        assert_eq!([lab.phase(0), lab.phase(2)], [Phase::Flying, Phase::Spare]);
    }
    assert_eq!(lab.health().rejections.iter().map(|(cause, ..)| cause).collect::<Vec<_>>(), [Cause::BadBattery]);
}

#[test]
fn a_spare_replaces_a_silent_or_stuck_drone_and_one_drone_lands_when_the_faulty_drone_recovers() {
    let faults: [fn(&mut Lab); 2] = [
        |lab| lab.aircraft[0].reports = false,
        |lab| {
            lab.aircraft[0].response = 0.0;
            lab.robots.insert("r0".into(), [-9.0, 3.0].into());
        },
    ];
    for fault in faults {
        let mut lab = with_a_spare();
        fault(&mut lab);
        lab.run_until(|lab| lab.phase(2) == Phase::Flying && lab.phase(0).is_faulty());
        lab.aircraft[0].reports = true;
        lab.aircraft[0].response = 0.2;
        lab.run_until(|lab| lab.count(Phase::Flying) == 2 && lab.count(Phase::Spare) == 1);
    }
}

#[test]
fn max_aloft_changes_in_flight() {
    let mut lab = with_a_spare();
    for aloft in [3, 1, 2] {
        lab.reconfigure(|config| config.max_aloft = aloft);
        lab.run_until(|lab| {
            assert!(lab.is_covered());
            lab.count(Phase::Flying) == aloft && lab.count(Phase::Spare) == 3 - aloft
        });
    }
}

/// The number of memory pages that this process holds in RAM, or an empty string where `/proc` does not tell.
fn resident_pages() -> String {
    std::fs::read_to_string("/proc/self/statm").unwrap_or_default().split(' ').nth(1).unwrap_or_default().into()
}

/// The flight lasts for 12 minutes of virtual time by default.
/// `MINUTES=120 cargo test --release kilobots -- --nocapture` runs the two hours that docs/benchmarks.md reports.
#[test]
fn six_of_twelve_drones_cover_a_hundred_kilobots_for_longer_than_a_battery() {
    // The seconds that a full battery lasts in flight, and the seconds that an empty battery takes to charge.
    const FLIGHT: f64 = 420.0;
    const CHARGING: f64 = 300.0;
    const TICKS_A_MINUTE: u32 = 1200;
    let minutes = setting("MINUTES", 12);
    let config = Config {
        separation: 0.25,
        margin: 0.03,
        slope: 30_f64.to_radians().tan(),
        min_altitude: 0.2,
        max_altitude: 2.0,
        horizontal_speed: 0.5,
        vertical_speed: 0.3,
        horizontal_acceleration: 0.5,
        vertical_acceleration: 0.5,
        max_aloft: 6,
        land_below: 0.3,
        ready_above: 0.95,
        ..config(12)
    };
    let rng = &mut Rng::with_seed(0);
    let floor = Rect { min: Point::origin(), max: [1.5, 1.0].into() };
    let pads: Vec<_> =
        (0..12).map(|drone| [0.3 * f64::from(drone % 6), [-0.2, 1.2][drone as usize / 6], 0.0]).collect();
    let robots: Vec<_> = (0..100).map(|_| [1.5 * rng.f64(), rng.f64()]).collect();
    let mut headings: Vec<f64> = robots.iter().map(|_| 7.0 * rng.f64()).collect();
    let mut lab = Lab::new(config, &pads, &robots);
    for aircraft in &mut lab.aircraft {
        aircraft.response = 0.25;
        aircraft.battery = Some(1.0);
    }
    lab.run_until(Lab::is_covered);

    let (mut uncovered, mut landings, mut emptiest) = (0, 0, 1.0_f64);
    for tick in 1..=minutes * TICKS_A_MINUTE {
        for (at, heading) in lab.robots.values_mut().zip(&mut headings) {
            *heading += 0.3 * (rng.f64() - 0.5);
            let next = *at + Vector::new(heading.cos(), heading.sin()) * 0.01 * 0.05;
            *heading += if floor.contains(next) { 0.0 } else { 2.0 };
            *at = floor.clamp(next);
        }
        for aircraft in &mut lab.aircraft {
            let change = if aircraft.pose.z > 0.01 { -0.05 / FLIGHT } else { 0.05 / CHARGING };
            aircraft.battery = aircraft.battery.map(|level| (level + change).min(1.0));
            emptiest = emptiest.min(aircraft.battery.unwrap());
        }
        let landing = lab.count(Phase::Landing);
        lab.step();
        landings += landing.saturating_sub(lab.count(Phase::Landing));
        uncovered += lab.uncovered();
        let handing_over = lab.count(Phase::TakingOff) + lab.count(Phase::Returning) + lab.count(Phase::Landing);
        assert!(handing_over == 0 || lab.is_covered(), "a handover lost cover on tick {tick}");
        assert!(lab.health().drones.iter().filter(|drone| drone.task().is_steered()).count() <= 7);
        if tick % (10 * TICKS_A_MINUTE) == 0 {
            println!(
                "{} min: {landings} landings, {uncovered} samples uncovered, {} pages",
                tick / TICKS_A_MINUTE,
                resident_pages()
            );
        }
    }
    println!("the lowest battery level was {emptiest:.3}");
    assert!(landings >= minutes as usize / 2 && emptiest > 0.05, "{landings} landings; lowest battery {emptiest}");
    assert!(1000 * uncovered <= robots.len() * (minutes * TICKS_A_MINUTE) as usize, "{uncovered} samples uncovered");
    assert!(
        lab.health().drones.iter().all(|drone| drone.pad().unwrap().z < 1e-3),
        "a drone's expected ground has crept upwards"
    );
}
