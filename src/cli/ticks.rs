//! The scene that `benches/tick.rs` times.

use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::fleet::{Config, Fleet, Position};
use crate::geometry::candidates::direction;
use crate::geometry::{Point, Vector};
use crate::params::{Parameters, Settings};
use crate::replay::VirtualFleet;

/// In square metres for each asset, as in a busy station.
const ROOM: f64 = 10.0;
const HEADINGS: usize = 360;

/// How long each tick takes while `drones` cover `assets` that walk at `speed`. Every tenth asset needs two drones.
///
/// # Errors
/// None with the default parameters.
pub fn time_ticks(drones: usize, assets: usize, speed: f64, ticks: u32) -> Result<Vec<Duration>, String> {
    let config = Config {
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
    let period = config.period();
    let ids: Vec<String> = (0..assets).map(|asset| asset.to_string()).collect();
    let priorities: Vec<_> = ids.iter().step_by(10).map(|id| (id.clone(), 2)).collect();
    let mut world = VirtualFleet::new(Fleet::with_priorities(config, &priorities, 0));
    let mut rng = Rng::with_seed(0);
    let side = (ROOM * assets as f64).sqrt();
    let mut walker = || (Point::new(rng.f64(), rng.f64()) * side, direction(rng.usize(..HEADINGS), HEADINGS) * speed);
    let walkers: Vec<(Point, Vector)> = (0..assets).map(|_| walker()).collect();

    let mut times = Vec::new();
    for tick in 0..ticks {
        let now = f64::from(tick) * period;
        let poses = walkers.iter().map(|(start, velocity)| Position::from((start.coords + velocity * now).push(0.0)));
        world.fleet.handle_assets(now, ids.iter().map(String::as_str).zip(poses));
        world.start_jobs(now);
        world.finish_jobs(now);
        let begin = Instant::now();
        world.fleet.tick(now);
        times.push(begin.elapsed());
    }
    Ok(times)
}
