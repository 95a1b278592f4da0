//! Measures how long `Fleet::tick`, which computes the next setpoints, takes over a generated crowd of walking assets.
//! The benchmark `benches/tick.rs` uses this module.

use std::time::{Duration, Instant};

use fastrand::Rng;
use multicover_fleet::{Camera, Config, Fleet, Obstacle, Position, Room, VirtualFleet};
use multicover_solve::geometry::candidates::direction;
use multicover_solve::geometry::{Point, Rect, Vector};

use crate::params::{Parameters, Settings};

/// The generated crowd starts with this much ground for each asset, in square metres. That is about the density of the
/// people in a busy railway station.
const AREA_PER_ASSET: f64 = 10.0;
/// How many evenly spaced directions an asset can walk in.
const HEADINGS: usize = 360;
/// The height of the cameras above the ground, in metres.
const CAMERA_HEIGHT: f64 = 60.0;
/// The number of boxes in a furnished hall.
const BOXES: usize = 50;
/// In metres: the least and the greatest width of a box.
const BOX_WIDTHS: (f64, f64) = (1.0, 5.0);
/// In metres: the bottom and the top of a pillar, of a low block, and of a hanging box.
const BOX_HEIGHTS: [[f64; 2]; 3] = [[0.0, 60.0], [0.0, 4.0], [6.0, 60.0]];

/// Four overhead cameras, each of which sees one quarter of a square of ground that is `side` metres wide. Their views
/// do not overlap, so a single drone can hide an asset from the only camera that would see it.
fn four_cameras(side: f64) -> Vec<Camera> {
    let middle = Point::new(side, side) / 2.0;
    let camera = |towards: [f64; 2]| {
        let position = (middle + Vector::from(towards) * side / 4.0).coords.push(CAMERA_HEIGHT).into();
        Camera { position, view: Rect::around([middle, middle + Vector::from(towards) * f64::INFINITY]) }
    };
    [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(camera).into()
}

/// Boxes at random places on a square of ground that is `side` metres wide. They are pillars, low blocks and hanging
/// boxes in turn, and the assets walk through them.
fn random_boxes(side: f64) -> Room {
    let mut rng = Rng::with_seed(1);
    let random_box = |index: usize| {
        let [bottom, top] = BOX_HEIGHTS[index % BOX_HEIGHTS.len()];
        let corner = Point::new(rng.f64(), rng.f64()) * side;
        let size = Vector::new(rng.f64(), rng.f64()).map(|share| BOX_WIDTHS.0 + share * (BOX_WIDTHS.1 - BOX_WIDTHS.0));
        Obstacle::new(format!("box{index}"), corner.coords.push(bottom).into(), (corner + size).coords.push(top).into())
    };
    Room::new(0.0, (0..BOXES).filter_map(random_box).collect())
}

/// Simulates `drones` drones that cover `assets` assets, which walk at `speed` metres a second. Returns the real time
/// that each of `ticks` calls of `Fleet::tick` took. Every tenth asset needs two drones.
///
/// # Errors
/// Fails only if the default parameters are invalid.
pub fn time_ticks(drones: usize, assets: usize, speed: f64, ticks: u32) -> Result<Vec<Duration>, String> {
    time(drones, assets, speed, ticks, |_, _| ())
}

/// Like [`time_ticks`], but four cameras track the assets, and the drones can hide assets from those cameras.
///
/// # Errors
/// Fails only if the default parameters are invalid.
pub fn time_ticks_under_cameras(drones: usize, assets: usize, speed: f64, ticks: u32) -> Result<Vec<Duration>, String> {
    time(drones, assets, speed, ticks, |config, side| config.cameras = four_cameras(side))
}

/// Like [`time_ticks`], but the drones fly among 50 boxes.
///
/// # Errors
/// Fails only if the default parameters are invalid.
pub fn time_ticks_among_boxes(drones: usize, assets: usize, speed: f64, ticks: u32) -> Result<Vec<Duration>, String> {
    time(drones, assets, speed, ticks, |config, side| config.room = random_boxes(side))
}

/// `furnish` adds cameras or boxes to the configuration. It is also given the width of the ground, in metres.
fn time(
    drones: usize,
    assets: usize,
    speed: f64,
    ticks: u32,
    furnish: fn(&mut Config, f64),
) -> Result<Vec<Duration>, String> {
    let side = (AREA_PER_ASSET * assets as f64).sqrt();
    let mut config = Config {
        drones: (0..drones).map(|drone| format!("d{drone}")).collect(),
        pads: vec![None; drones],
        use_drone_poses: false,
        separation: 3.0,
        margin: 1.0,
        min_altitude: 3.0,
        max_altitude: 50.0,
        horizontal_speed: 6.0,
        vertical_speed: 3.0,
        horizontal_acceleration: 3.0,
        vertical_acceleration: 2.0,
        refine: false,
        ..Settings::new(&Parameters::default())?.fleet
    };
    furnish(&mut config, side);
    let period = config.period();
    let ids: Vec<String> = (0..assets).map(|asset| asset.to_string()).collect();
    let priorities: Vec<_> = ids.iter().step_by(10).map(|id| (id.clone(), 2)).collect();
    let mut world = VirtualFleet::new(Fleet::with_priorities(config, &priorities, 0));
    let mut rng = Rng::with_seed(0);
    let mut walker = || (Point::new(rng.f64(), rng.f64()) * side, direction(rng.usize(..HEADINGS), HEADINGS) * speed);
    let walkers: Vec<(Point, Vector)> = (0..assets).map(|_| walker()).collect();

    let mut times = Vec::new();
    for tick in 0..ticks {
        let now = f64::from(tick) * period;
        let poses = walkers.iter().map(|(start, velocity)| Position::from((start.coords + velocity * now).push(0.0)));
        let shadows = world.shadows();
        let seen = ids.iter().map(String::as_str).zip(poses).filter(|(_, pose)| shadows.let_see(pose.xy()));
        world.fleet.handle_assets(now, seen);
        world.start_jobs(now);
        world.finish_jobs(now);
        let begin = Instant::now();
        world.fleet.tick(now);
        times.push(begin.elapsed());
    }
    Ok(times)
}
