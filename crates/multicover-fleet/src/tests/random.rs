//! Random flights with drones that lag behind their setpoints. `Lab` checks the limits on every tick.
//!
//! In a flight, any of these can happen: robots move, come and go; priorities and settings change; ticks come late;
//! poses are lost or wrong; pilots take over; services are called; and batteries run low. Then the faults end, except
//! that a silent drone may stay silent, and the fleet must cover the robots and land.

use fastrand::Rng;
use multicover_solve::geometry::Vector;

use super::*;

/// The tolerance, in metres, in the checks that settled drones cover the robots and keep the separation. It allows for
/// drones that have not quite reached their targets.
const ROUNDING: f64 = 1e-4;
/// The distance in metres below which two drones count as having collided. Wrong poses and pilots can cause that, and
/// the fleet is then not expected to fly either drone.
const COLLISION: f64 = 0.15;
/// The distance in metres outside the arena beyond which the fleet is not expected to bring a drone back.
const FAR_OUTSIDE: f64 = 2.0;

fn mend_tracker(aircraft: &mut Aircraft) {
    aircraft.error = Vector3::zeros();
    aircraft.delay = 0;
    aircraft.frozen = None;
    aircraft.mistaken_for = None;
}

/// Causes one random event, such as a fault, an order or a new setting, in about one call of four. New robots are
/// placed within a square whose side is `side` metres.
fn disturb(lab: &mut Lab, side: f64, rng: &mut Rng) {
    let (robot, drone) = (format!("r{}", rng.usize(..20)), rng.usize(..lab.aircraft.len()));
    match rng.u16(..400) {
        0..12 => _ = lab.robots.insert(robot, Point::new(side * rng.f64(), side * rng.f64())),
        12..18 => _ = lab.robots.remove(&robot),
        18..26 => lab.fleet().set_priority(&robot, Some(rng.u8(0..4))),
        26..30 => lab.aircraft[drone].reports ^= true,
        30..33 => lab.aircraft[drone].response = [0.0, 0.08, 0.3, 1.0][rng.usize(..4)],
        33 => lab.tracking = rng.u8(..4) > 0,
        34 => lab.fleet().set_hold(rng.u8(..4) == 0),
        35 => lab.reconfigure(|config| config.separation = 0.5 + rng.f64()),
        36 => lab.reconfigure(|config| {
            config.min_altitude = 0.3 + rng.f64();
            config.max_altitude = 1.5 + 10.0 * rng.f64();
        }),
        38 => lab.reconfigure(|config| {
            config.horizontal_acceleration = 0.3 + 6.0 * rng.f64().powi(2);
            config.vertical_acceleration = 0.3 + 4.0 * rng.f64().powi(2);
        }),
        39 => lab.reconfigure(|config| {
            config.horizontal_speed = 0.7 + 3.0 * rng.f64();
            config.vertical_speed = 0.5 + 2.0 * rng.f64();
        }),
        40 => lab.reconfigure(|config| config.controller_lag = rng.f64()),
        41 if lab.fleet().config().arena != Rect::PLANE => {
            lab.reconfigure(|config| config.arena.max.x = side * (0.9 + 0.2 * rng.f64()));
        }
        42 => lab.now += rng.f64(),
        43..46 => {
            lab.aircraft[drone].error = Vector3::from_fn(|_, _| rng.f64() - 0.5) * [0.2, 4.0, 40.0][rng.usize(..3)]
        }
        46 => lab.aircraft[drone].mistaken_for = Some(rng.usize(..lab.aircraft.len())),
        47 => {
            let other = rng.usize(..lab.aircraft.len());
            lab.aircraft[drone].mistaken_for = Some(other);
            lab.aircraft[other].mistaken_for = Some(drone);
        }
        48 => lab.aircraft[drone].delay = rng.usize(..40),
        49 => lab.aircraft[drone].frozen = Some(lab.aircraft[drone].pose),
        50..80 => mend_tracker(&mut lab.aircraft[drone]),
        // A pilot or a hand takes the drone away from its setpoint.
        80..83 => lab.aircraft[drone].sag = Vector3::from_fn(|_, _| rng.f64() - 0.5) * 3.0,
        83..90 => lab.aircraft[drone].sag = Vector3::zeros(),
        90..96 => {
            let command = [Command::TakeOff, Command::TakeOff, Command::Land, Command::Release][rng.usize(..4)];
            let name = format!("d{drone}");
            let _ = lab.command(command, &[name.as_str()][..rng.usize(..2)]);
        }
        96..100 => lab.aircraft[drone].battery = Some([0.1, 0.25, 0.6, 1.0, f64::NAN][rng.usize(..5)]),
        100 => {
            let aloft = rng.usize(..=lab.aircraft.len());
            lab.reconfigure(|config| config.max_aloft = aloft);
        }
        37 => _ = lab.fleet().replan(),
        _ => {}
    }
}

/// Adds a tiny error to the drones' poses, and lets it fade to zero over two seconds. If noisy poses suddenly became
/// exactly constant instead, the fleet would conclude that the tracker has frozen.
fn fade_noise(lab: &mut Lab) {
    for ticks_left in (0..40).rev() {
        lab.aircraft.iter_mut().for_each(|aircraft| aircraft.error.x = 1e-6 * f64::from(ticks_left));
        lab.step();
    }
}

/// Returns the drones that can still be expected to cover robots, judged by their true positions. Such a drone reports,
/// is not far outside the arena, has not collided, and is not within ℓ of a silent drone.
fn find_serviceable(lab: &Lab) -> Vec<usize> {
    let config = lab.world.fleet.config();
    let is_serviceable = |&drone: &usize| {
        let Aircraft { pose, reports, .. } = lab.aircraft[drone];
        let is_in_the_way = |other: &Aircraft| {
            let reach = if other.reports { COLLISION } else { config.separation };
            distance(other.pose.xy(), pose.xy()) < reach
        };
        let mut others = lab.aircraft.iter().enumerate().filter(|(other, _)| *other != drone);
        let is_blocked = others.any(|(_, other)| is_in_the_way(other));
        let is_lost = distance(config.arena.clamp(pose.xy()), pose.xy()) > FAR_OUTSIDE;
        reports && !is_blocked && !is_lost
    };
    (0..lab.aircraft.len()).filter(is_serviceable).collect()
}

/// Sums over all robots how many more drones each needs above it, by the true positions of the drones that report. A
/// robot's demand κ counts only up to `most`.
fn missing_covers(lab: &Lab, most: usize) -> usize {
    let slope = lab.world.fleet.config().slope;
    let missing = |(id, robot): (&String, &Point)| {
        let is_over = |it: &&Aircraft| it.reports && distance(it.pose.xy(), *robot) <= it.pose.z * slope + ROUNDING;
        let kappa = usize::from(lab.world.fleet.kappa(id));
        kappa.min(most).saturating_sub(lab.aircraft.iter().filter(is_over).count())
    };
    lab.robots.iter().map(missing).sum()
}

/// Asserts that the true positions of `drones` keep the separation, leaving out the drones that are on the ground.
fn check_true_separation(lab: &Lab, drones: &[usize]) {
    let separation = lab.world.fleet.config().separation;
    let flying = drones.iter().map(|&drone| &lab.aircraft[drone]).filter(|it| it.pose.z > it.ground);
    let places: Vec<Point> = flying.map(|aircraft| aircraft.pose.xy()).collect();
    for (index, &place) in places.iter().enumerate() {
        for &other in &places[..index] {
            assert!(distance(place, other) >= separation - ROUNDING, "two drones are too close: {:.2?}", lab.states());
        }
    }
}

/// Asserts that the drones come to rest, keep the separation ℓ, and meet each robot's demand κ as far as the drones
/// that can still fly allow. The checks use the drones' true positions. Call this once the random faults have ended.
fn check_service(lab: &mut Lab, side: f64) {
    let serviceable = find_serviceable(lab);
    lab.run_until(|lab| lab.count(Phase::Returning) + lab.count(Phase::Landing) == 0);
    lab.settle();
    let admitted: usize = lab.plan().unmet().map(|(_, missing)| usize::from(missing)).sum();
    assert!(missing_covers(lab, usize::MAX) <= admitted, "the plan claims covers that the drones do not give");
    check_true_separation(lab, &serviceable);

    // With these settings, every drone may fly, and can reach every robot from anywhere. So a robot may fall short only
    // if it needs more drones than can still be flown.
    lab.reconfigure(|config| (config.max_aloft, config.max_altitude) = (MAX_DRONES, 4.0 * side));
    lab.run(3.0);
    lab.settle();
    assert_eq!(
        missing_covers(lab, serviceable.len()),
        0,
        "demand is unmet, although the drones {serviceable:?} can fly: {:.2?}",
        lab.states()
    );
    check_true_separation(lab, &serviceable);
}

/// Flies the random flight of this `seed`, and returns its number of ticks.
fn fly(seed: u64) -> u64 {
    let mut rng = Rng::with_seed(seed);
    let (drones, side) = (rng.usize(1..10), 5.0 + 10.0 * rng.f64());
    let fenced = rng.bool();
    let arena = if fenced { Rect { min: Point::origin(), max: Point::new(side, side) } } else { Rect::PLANE };
    let poses: Vec<_> =
        (0..drones).map(|_| [1.1 * side * rng.f64(), side * rng.f64(), (rng.f64() * 3.0 - 1.0).max(0.0)]).collect();
    let robots: Vec<_> = (0..rng.usize(..20)).map(|_| [side * rng.f64(), side * rng.f64()]).collect();
    let margin = 0.1 * f64::from(rng.u8(..3));
    let config = Config { arena, margin, autostart: rng.bool(), land_below: 0.3, ready_above: 0.9, ..config(drones) };
    let mut lab = Lab::new(config, &poses, &robots);
    for aircraft in &mut lab.aircraft {
        aircraft.response = 0.08 + rng.f64().powi(3) * 0.92;
    }
    let drift = Vector::new(rng.f64() - 0.5, rng.f64() - 0.5) * 0.02;
    for _ in 0..400 {
        for at in lab.robots.values_mut() {
            *at += drift + Vector::new(rng.f64() - 0.5, rng.f64() - 0.5) * 0.1;
        }
        disturb(&mut lab, side, &mut rng);
        lab.step();
    }
    for aircraft in &mut lab.aircraft {
        // A silent drone may stay silent, but not in a fenced arena, where it could block another drone's only way.
        let reports = aircraft.reports || fenced;
        *aircraft = Aircraft { reports, battery: Some(1.0), ..Aircraft::at(aircraft.pose.into()) };
    }
    let arena = lab.fleet().config().arena;
    lab.robots.retain(|_, at| arena.contains(*at));
    lab.tracking = true;
    lab.fleet().set_hold(false);
    lab.aircraft[0].reports = true;
    fade_noise(&mut lab);
    for _ in 0..2 {
        lab.run(3.0);
        let _ = lab.command(Command::TakeOff, &[]);
    }
    if std::env::var_os("LIMITS_ONLY").is_some() {
        lab.run(10.0);
        let _ = lab.command(Command::Land, &[]);
        lab.run(20.0);
        return lab.ticks;
    }
    check_service(&mut lab, side);
    let _ = lab.command(Command::Land, &[]);
    lab.run_until(|lab| {
        lab.health().drones.iter().all(|drone| !drone.task().is_steered() || drone.link() != Link::Fresh)
    });
    lab.ticks
}

/// The environment variable `FLIGHTS` sets the number of random flights, and a failure lists the seeds of the failed
/// flights. If the variable `LIMITS_ONLY` is set, the test checks only that the setpoints keep their limits and their
/// separation, and not that the drones cover the robots and land. A flight then does not fail just because faulty
/// drones block the way of a healthy drone.
#[test]
fn limits_hold_on_every_tick_and_the_fleet_comes_to_rest_and_lands() {
    let count = u64::from(setting("FLIGHTS", 150));
    let flights: Vec<_> = (0..count).map(|seed| std::panic::catch_unwind(|| fly(seed)).map_err(|_| seed)).collect();
    println!("{} ticks", flights.iter().flatten().sum::<u64>());
    assert_eq!(flights.into_iter().filter_map(Result::err).collect::<Vec<u64>>(), [0; 0]);
}
