//! Measures how near the method `fast` comes in 20 ms to the best plan that a long run finds, in random labs with
//! pillars, lamps and crates. Run it with `cargo bench --bench obstacles`.

use std::time::Duration;

use fastrand::Rng;
use multicover::{Asset, Error, Method, Options, Plan, Problem, solve};
use multicover_solve::Obstacle;
use multicover_solve::geometry::{Cuboid, Point, Rect, Vector};

const QUICK: Duration = Duration::from_millis(20);
const LONG: Duration = Duration::from_secs(2);
const LABS: u64 = 8;
const SEEDS: u64 = 5;
/// In metres: how far a drone's centre keeps from a box.
const CLEARANCE: f64 = 0.25;
/// The robots, the drones, the boxes, and the side of the robots' square in metres.
const SIZES: [(usize, usize, usize, f64); 4] =
    [(25, 4, 3, 4.0), (50, 8, 5, 6.0), (100, 12, 10, 8.0), (200, 20, 20, 12.0)];

fn random_box(side: f64, rng: &mut Rng) -> Obstacle {
    let min = Point::new(rng.f64(), rng.f64()) * side;
    let max = min + Vector::new(0.2 + 0.5 * rng.f64(), 0.2 + 0.5 * rng.f64());
    let pillar = (0.0, f64::INFINITY);
    let lamp = (0.9 + rng.f64(), f64::INFINITY);
    let low_box = (0.0, 0.2 + 0.6 * rng.f64());
    let (bottom, top) = [pillar, lamp, low_box][rng.usize(..3)];
    let solid = Cuboid { outline: Rect { min, max }, bottom, top };
    Obstacle { solid, zone: solid.grown(CLEARANCE) }
}

/// A lab with cones of 45°. No robot is inside a box that stands on the ground, and every fifth needs two drones.
fn random_lab((robots, drones, boxes, side): (usize, usize, usize, f64), rng: &mut Rng) -> Problem {
    let obstacles: Vec<Obstacle> = (0..boxes).map(|_| random_box(side, rng)).collect();
    let is_free = |&at: &Point| obstacles.iter().all(|it| !it.solid.grown(0.02).contains(at, 0.0));
    let places = std::iter::repeat_with(|| Point::new(rng.f64(), rng.f64()) * side).filter(is_free).take(robots);
    let assets = places.enumerate().map(|(index, at)| Asset::new(at.x, at.y, 1 + u8::from(index % 5 == 0)));
    let mut problem = Problem::new(assets.collect(), drones);
    problem.separation = 0.8;
    problem.margin = 0.1;
    problem.min_radius = 0.5;
    problem.max_radius = 3.0;
    problem.idle_drones_hover = true;
    problem.obstacles = obstacles;
    problem
}

fn run(problem: &Problem, method: Method, time_limit: Duration, seed: u64) -> Result<Plan, Error> {
    let mut options = Options::default();
    options.method = method;
    options.time_limit = Some(time_limit);
    options.seed = seed;
    solve(problem, &options)
}

/// For each quick plan that covers as many robots as the best plan known, the share by which its area is larger.
fn gaps(problem: &Problem) -> Result<Vec<f64>, Error> {
    let quick: Vec<Plan> = (0..SEEDS).map(|seed| run(problem, Method::Fast, QUICK, seed)).collect::<Result<_, _>>()?;
    let long = [run(problem, Method::Fast, LONG, SEEDS)?, run(problem, Method::Best, LONG, SEEDS)?];
    let fewest = long.iter().chain(&quick).map(|plan| plan.uncovered.len()).min();
    let areas = |plans: &[Plan]| -> Vec<f64> {
        plans.iter().filter(|plan| Some(plan.uncovered.len()) == fewest).map(|plan| plan.area).collect()
    };
    let least = areas(&long).into_iter().chain(areas(&quick)).fold(f64::INFINITY, f64::min);
    Ok(areas(&quick).into_iter().map(|area| area / least - 1.0).collect())
}

fn main() -> Result<(), Error> {
    for size in SIZES {
        let mut all = Vec::new();
        for lab in 0..LABS {
            all.extend(gaps(&random_lab(size, &mut Rng::with_seed(lab)))?);
        }
        let (robots, drones, boxes, _) = size;
        let mean = 100.0 * all.iter().sum::<f64>() / all.len() as f64;
        let worst = 100.0 * all.iter().copied().fold(0.0, f64::max);
        let short = (LABS * SEEDS) as usize - all.len();
        println!(
            "{robots} robots, {drones} drones, {boxes} boxes: {mean:.2}% above the best plan on average, {worst:.2}% at \
             worst; {short} plans cover fewer robots"
        );
    }
    Ok(())
}
