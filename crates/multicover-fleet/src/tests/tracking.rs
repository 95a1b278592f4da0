//! Tests of what noise, wrong poses and changing ids of the robots do to the drones.

use fastrand::Rng;
use multicover_solve::geometry::Vector;

use super::*;

/// Two independent normal numbers with this standard `deviation`, by the Box–Muller transform.
fn gaussian(rng: &mut Rng, deviation: f64) -> Vector {
    let angle = std::f64::consts::TAU * rng.f64();
    Vector::new(angle.cos(), angle.sin()) * deviation * (-2.0 * (1.0 - rng.f64()).ln()).sqrt()
}

fn scattered(count: usize, rng: &mut Rng) -> Vec<[f64; 2]> {
    (0..count).map(|_| [8.0 * rng.f64(), 8.0 * rng.f64()]).collect()
}

/// Runs for `ticks` with normal noise on every robot's position, whose standard `deviation` is in metres. The tracker
/// reports once in every `stride` ticks.
fn run_noisy(lab: &mut Lab, ticks: usize, stride: usize, deviation: f64, rng: &mut Rng) {
    let homes = lab.robots.clone();
    for tick in 0..ticks {
        for (id, at) in &mut lab.robots {
            *at = homes[id] + gaussian(rng, deviation);
        }
        lab.tracking = tick % stride == 0;
        lab.step();
    }
    lab.robots = homes;
}

#[test]
fn over_still_robots_the_drones_stand_still_whatever_the_noise_and_the_rate() {
    for (seed, (deviation, stride)) in
        [(0.0005, 1), (0.005, 1), (0.03, 1), (0.005, 4), (0.01, 8)].into_iter().enumerate()
    {
        let rng = &mut Rng::with_seed(seed as u64);
        let mut lab = Lab::flying(config(5), &scattered(30, rng));
        run_noisy(&mut lab, 1200, stride, deviation, rng);
        let places = lab.setpoints.clone();
        for _ in 0..30 {
            run_noisy(&mut lab, 40, stride, deviation, rng);
            assert_eq!(lab.setpoints, places, "noise {deviation}, every {stride} ticks");
        }
        assert!(lab.is_covered());
    }
}

#[test]
fn one_wrong_pose_moves_nothing_and_a_jump_that_persists_is_followed() {
    let arena = Rect { min: [-20.0, -20.0].into(), max: [20.0, 20.0].into() };
    for (deviation, error) in [(0.0, 0.05), (0.0, 9.0), (0.005, 0.3), (0.005, 500.0)] {
        let rng = &mut Rng::with_seed(3);
        let mut lab = Lab::flying(Config { arena, ..config(2) }, &[[0.0, 0.0], [2.0, 0.0], [7.0, 3.0]]);
        run_noisy(&mut lab, 600, 1, deviation, rng);
        let (places, plan) = (lab.setpoints.clone(), lab.plan());
        lab.robots.insert("r2".into(), [7.0 + error, 3.0].into());
        lab.step();
        lab.robots.insert("r2".into(), [7.0, 3.0].into());
        run_noisy(&mut lab, 40, 1, deviation, rng);
        assert!(lab.setpoints == places && Arc::ptr_eq(&plan, &lab.plan()), "an error of {error}");

        lab.robots.insert("r2".into(), [11.0, 3.0].into());
        for _ in 0..300 {
            run_noisy(&mut lab, 1, 1, deviation, rng);
            assert!(
                lab.setpoints.iter().all(|at| at.unwrap().x < 11.3),
                "a setpoint overshot, as if the robot's jump had been a velocity"
            );
        }
        assert!(lab.is_covered());
    }
}

#[test]
fn one_wrong_pose_of_a_moving_robot_changes_neither_its_estimated_position_nor_its_velocity() {
    let mut fleet = Fleet::new(config(1), 0);
    for frame in 0..60 {
        let now = f64::from(frame) * 0.1;
        let y = if frame == 40 { 1.0 } else { 0.0 };
        fleet.handle_assets(now, [("walker", Position::new(now, y, 0.0))]);
        let estimate = fleet.tracking.assets().iter(now, 1).next().unwrap().estimate;
        assert!(frame < 5 || distance(estimate.after(1.0), Point::new(now + 1.0, 0.0)) < 0.01, "frame {frame}");
    }
}

#[test]
fn each_robot_keeps_its_own_velocity_when_the_order_and_length_of_the_tracker_list_change() {
    for (speed, deviation) in [(0.0, 0.0), (0.0, 0.005), (0.5, 0.002)] {
        let rng = &mut Rng::with_seed(7);
        let mut fleet = Fleet::new(config(1), 0);
        for frame in 0..300 {
            let now = f64::from(frame) / 30.0;
            let place = |robot: u8| Point::new(f64::from(robot % 5) + speed * now, f64::from(robot / 5));
            let seen = (0..20).filter(|&robot| robot != 3 || frame % 50 < 45);
            let mut poses: Vec<Point> = seen.map(|robot| place(robot) + gaussian(rng, deviation)).collect();
            rng.shuffle(&mut poses);
            let ids: Vec<String> = (0..poses.len()).map(|index| index.to_string()).collect();
            fleet.handle_assets(
                now,
                ids.iter().zip(&poses).map(|(id, at)| (id.as_str(), Position::new(at.x, at.y, 0.0))),
            );
            fleet.tick(now);
            let estimates: Vec<_> = fleet.tracking.assets().iter(now, 1).map(|asset| asset.estimate).collect();
            assert_eq!(estimates.len(), 20);
            for estimate in estimates.iter().filter(|_| frame > 20) {
                assert!((estimate.velocity - Vector::x() * speed).norm() < 0.05, "{estimate:?} in frame {frame}");
            }
        }
    }
}

#[test]
fn a_tracker_that_becomes_noisy_is_still_followed() {
    let rng = &mut Rng::with_seed(11);
    let mut lab = Lab::flying(config(1), &[[0.0, 0.0]]);
    lab.settle();
    for step in 0..600 {
        lab.robots.insert("r0".into(), [0.005 * f64::from(step), 0.0].into());
        run_noisy(&mut lab, 1, 1, 0.02, rng);
        assert!(lab.is_covered());
    }
}
