//! Random motion, arrivals, priorities, settings, late ticks and losses, with drones that lag. `Lab` checks the limits on every tick.

use fastrand::Rng;

use super::*;
use crate::geometry::Vector;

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
            (config.min_altitude, config.max_altitude) = (0.3 + rng.f64(), 1.5 + 10.0 * rng.f64())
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
        37 => _ = lab.fleet().replan(),
        _ => {}
    }
}

fn fly(seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let (drones, side) = (rng.usize(1..10), 5.0 + 10.0 * rng.f64());
    let fenced = rng.bool();
    let arena = if fenced { Rect { min: Point::origin(), max: Point::new(side, side) } } else { Rect::PLANE };
    let poses: Vec<_> = (0..drones).map(|_| [1.1 * side * rng.f64(), side * rng.f64(), rng.f64() * 2.0]).collect();
    let robots: Vec<_> = (0..rng.usize(..20)).map(|_| [side * rng.f64(), side * rng.f64()]).collect();
    let mut lab = Lab::new(Config { arena, margin: 0.1 * f64::from(rng.u8(..3)), ..config(drones) }, &poses, &robots);
    lab.aircraft.iter_mut().for_each(|aircraft| aircraft.response = 0.08 + rng.f64().powi(3) * 0.92);
    let drift = Vector::new(rng.f64() - 0.5, rng.f64() - 0.5) * 0.02;
    for _ in 0..400 {
        lab.robots.values_mut().for_each(|at| *at += drift + Vector::new(rng.f64() - 0.5, rng.f64() - 0.5) * 0.1);
        disturb(&mut lab, side, &mut rng);
        lab.step();
    }
    // Silent drones may stay so, except where they and a fence could wall another in.
    lab.aircraft
        .iter_mut()
        .for_each(|aircraft| (aircraft.response, aircraft.reports) = (1.0, aircraft.reports || fenced));
    let arena = lab.fleet().config().arena;
    lab.robots.retain(|_, at| arena.contains(*at));
    lab.tracking = true;
    lab.fleet().set_hold(false);
    lab.aircraft[0].reports = true;
    lab.settle();
    assert!(lab.is_covered() || lab.plan().unmet().count() > 0);
}

#[test]
fn limits_hold_on_every_tick_and_the_fleet_comes_to_rest() {
    let count = std::env::var("FLIGHTS").map_or(150, |count| count.parse().unwrap());
    let failed: Vec<u64> = (0..count).filter(|&seed| std::panic::catch_unwind(|| fly(seed)).is_err()).collect();
    assert_eq!(failed, [0; 0]);
}
