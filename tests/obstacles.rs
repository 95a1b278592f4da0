//! Checks every method among obstacles: against sampled lines of sight, and against an exhaustive search on a grid.

#[expect(dead_code, reason = "the common judge knows no obstacles")]
mod common;

use common::{METHODS, options};
use fastrand::Rng;
use multicover::{Asset, Disk, Method, Plan, Problem, solve, verify};
use multicover_solve::geometry::{Cuboid, Point, Rect, Vector};
use multicover_solve::{Obstacle, blocked_assets, refit};

/// The side of the square that holds the assets, and how far a drone keeps from a box.
const SIDE: f64 = 3.0;
const CLEARANCE: f64 = 0.25;

fn obstacle(min: [f64; 2], max: [f64; 2], bottom: f64, top: f64) -> Obstacle {
    let solid = Cuboid { outline: Rect { min: min.into(), max: max.into() }, bottom, top };
    Obstacle { solid, zone: solid.grown(CLEARANCE) }
}

/// A pillar, a lamp, a crate or a shelf.
fn random_obstacle(rng: &mut Rng) -> Obstacle {
    let min = Point::new(rng.f64(), rng.f64()) * SIDE - Vector::repeat(0.3);
    let max = min + Vector::new(0.1 + 0.7 * rng.f64(), 0.1 + 0.7 * rng.f64());
    let height = 0.3 + rng.f64();
    let (bottom, top) = [(-1.0, 9.0), (height, 9.0), (-1.0, height), (height, height + 0.1)][rng.usize(..4)];
    obstacle(min.into(), max.into(), bottom, top)
}

fn random_problem(assets: usize, drones: usize, obstacles: usize, rng: &mut Rng) -> Problem {
    let assets = (0..assets).map(|_| Asset::new(SIDE * rng.f64(), SIDE * rng.f64(), 1)).collect();
    let mut problem = Problem::new(assets, drones);
    problem.margin = [0.0, 0.1][rng.usize(..2)];
    problem.min_radius = 0.4;
    problem.max_radius = 3.0;
    problem.idle_drones_hover = true;
    problem.fence = Rect { min: [-0.5; 2].into(), max: [SIDE + 0.5; 2].into() };
    problem.obstacles = (0..obstacles).map(|_| random_obstacle(rng)).collect();
    problem
}

fn is_inside(cuboid: &Cuboid, [x, y, z]: [f64; 3]) -> bool {
    let Cuboid { outline: Rect { min, max }, bottom, top } = *cuboid;
    min.x < x && x < max.x && min.y < y && y < max.y && bottom < z && z < top
}

/// Whether `asset` is in the footprint of `disk`, and no sampled point between it and the drone is inside a box.
fn hears(asset: &Asset, disk: &Disk, problem: &Problem) -> bool {
    let along =
        |share: f64| [asset.x + share * (disk.x - asset.x), asset.y + share * (disk.y - asset.y), share * disk.radius];
    let mut ray = (1..=400).map(|step| along(f64::from(step) / 400.0));
    let is_in_footprint = (disk.x - asset.x).hypot(disk.y - asset.y) + problem.margin <= disk.radius + 1e-7;
    is_in_footprint && !ray.any(|point| problem.obstacles.iter().any(|it| is_inside(&it.solid, point)))
}

/// Asserts that no drone of `plan` is too near a box, and that each asset has the drones that the plan claims.
#[track_caller]
fn judge(problem: &Problem, plan: &Plan) {
    for disk in &plan.disks {
        assert!(!problem.obstacles.iter().any(|it| is_inside(&it.zone, [disk.x, disk.y, disk.radius])), "{problem:?}");
    }
    for (index, asset) in problem.assets.iter().enumerate() {
        let missing = plan.uncovered.iter().find(|short| short.asset == index).map_or(0, |short| short.missing);
        let heard = plan.disks.iter().filter(|disk| hears(asset, disk, problem)).count();
        assert!(heard >= usize::from(asset.kappa - missing), "{problem:?}");
    }
}

/// For each subset of the assets, the least area of a disk on a grid that covers it. The empty subset has the
/// area of an idle drone.
fn least_areas(problem: &Problem) -> Vec<f64> {
    const STEP: f64 = 0.04;
    let steps =
        |from: f64, to: f64| (0..).map(move |step| from + STEP * f64::from(step)).take_while(move |&it| it <= to);
    let mut areas = vec![f64::INFINITY; 1 << problem.assets.len()];
    for x in steps(problem.fence.min.x, problem.fence.max.x) {
        for y in steps(problem.fence.min.y, problem.fence.max.y) {
            for disk in steps(problem.min_radius, problem.max_radius).map(|radius| Disk { x, y, radius }) {
                if !problem.obstacles.iter().any(|it| is_inside(&it.zone, [x, y, disk.radius])) {
                    let bits =
                        problem.assets.iter().map(|asset| usize::from(problem.is_served(&disk, asset.position())));
                    let subset = bits.enumerate().map(|(index, bit)| bit << index).sum::<usize>();
                    areas[subset] = areas[subset].min(disk.area());
                }
            }
        }
    }
    areas[0] = Disk { x: 0.0, y: 0.0, radius: problem.min_radius }.area();
    areas
}

/// The fewest uncovered assets, and the least area with that few, that two disks on a grid achieve.
fn optimum_of_two(areas: &[f64], assets: usize) -> (usize, f64) {
    let pairs = (0..areas.len()).flat_map(|a| (0..=a).map(move |b| (a, b)));
    let scores = pairs.map(|(a, b)| (assets - (a | b).count_ones() as usize, areas[a] + areas[b]));
    scores.filter(|(_, area)| area.is_finite()).min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap()
}

#[test]
fn fast_and_best_are_as_good_as_an_exhaustive_search_on_a_grid() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let problem = random_problem(rng.usize(2..=6), 2, rng.usize(1..=4), rng);
        let areas = least_areas(&problem);
        let (uncovered, area) = optimum_of_two(&areas, problem.assets.len());
        for (asset, _) in blocked_assets(&problem) {
            assert!((0..areas.len()).all(|subset| subset >> asset & 1 == 0 || areas[subset].is_infinite()), "{seed}");
        }
        for method in [Method::Fast, Method::Best] {
            let plan = solve(&problem, &options(method, 5000, seed)).unwrap();
            judge(&problem, &plan);
            assert!(
                (plan.uncovered.len(), plan.area) <= (uncovered, area * 1.001),
                "{method}, {seed}: {area} {plan:?}"
            );
            assert!(plan.lower_bound.is_none_or(|bound| uncovered > 0 || bound <= area));
        }
    }
}

#[test]
fn every_method_keeps_out_of_the_boxes_and_counts_only_what_its_drones_see() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let mut problem = random_problem(12, 5, rng.usize(1..=6), rng);
        problem.separation = [0.0, 0.6][rng.usize(..2)];
        problem.assets[0].kappa = 2;
        let plans = METHODS.map(|method| solve(&problem, &options(method, 3000, seed)).unwrap());
        for plan in &plans {
            judge(&problem, plan);
            let mut full_covers = plans.iter().filter(|other| other.uncovered.is_empty());
            assert!(full_covers.all(|other| plan.lower_bound.unwrap_or(0.0) <= other.area * (1.0 + 1e-6)));
        }
    }
}

#[test]
fn a_plan_among_boxes_far_from_the_origin_passes_the_verifier_and_stays_as_it_is_when_refitted() {
    for seed in 0..40 {
        let mut problem = random_problem(20, 4, 5, &mut Rng::with_seed(seed));
        let shift = Vector::new(5e5, 4e6);
        let shifted = |rect: &mut Rect| *rect = Rect { min: rect.min + shift, max: rect.max + shift };
        problem.assets.iter_mut().for_each(|it| *it = Asset::new(it.x + shift.x, it.y + shift.y, 1));
        problem.obstacles.iter_mut().flat_map(|it| [&mut it.solid.outline, &mut it.zone.outline]).for_each(shifted);
        shifted(&mut problem.fence);
        let plan = solve(&problem, &options(Method::Fast, 2000, seed)).unwrap();
        let (_, again) = refit(&problem, &plan.disks.iter().copied().map(Some).collect::<Vec<_>>()).unwrap();
        assert!((again.uncovered.len(), again.area) <= (plan.uncovered.len(), plan.area * 1.001), "{seed}");
    }
}

#[test]
fn a_lamp_forbids_only_wide_disks_and_a_robot_in_a_pillar_is_named_with_that_pillar() {
    let mut problem = Problem::new(vec![Asset::new(0.0, 0.0, 1), Asset::new(5.0, 5.0, 1)], 2);
    problem.obstacles = vec![obstacle([-0.3; 2], [0.3; 2], 1.0, 9.0), obstacle([4.8; 2], [5.2; 2], 0.0, 9.0)];
    let under_lamp = |radius: f64| verify(&problem, &[Disk { x: 0.0, y: 0.0, radius }]);
    assert_eq!(under_lamp(0.7).unwrap().len(), 1);
    assert!(under_lamp(0.8).unwrap_err().to_string().contains("too near obstacle 0"));
    assert_eq!(blocked_assets(&problem), [(1, 1)]);
}
