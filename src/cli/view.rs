//! `multicover view`.

use serde_yaml::Value;

use super::params_options::ParamsOptions;
use super::print;
use crate::fleet::Config;
use crate::geometry::{Point, Rect};
use crate::params::Settings;

const SHIPPED: &str = include_str!("../../config/multicover.rviz");
/// Where the fence is open, the view reaches this many of the widest footprints' radii.
const OPEN_SIDE: f64 = 3.0;
/// In sides of the scene. RViz's field of view is 45°.
const DISTANCE: f64 = 1.6;
const FEWEST_CELLS: f64 = 4.0;

/// Prints the RViz view, fitted to a parameter file's arena and frame
///
/// The launch file does this by itself.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  multicover view --params lab.yaml > lab.rviz")]
pub(super) struct Arguments {
    #[command(flatten)]
    params: ParamsOptions,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), String> {
    let view = fitted(&arguments.params.read()?.settings).map_err(|error| error.to_string())?;
    print(view.trim_end())
}

/// The arena, closed where it is open.
fn scene(config: &Config) -> Rect {
    let side = OPEN_SIDE * config.max_radius();
    let Rect { min, max } = config.arena;
    let closed = |min: f64, max: f64| match (min.is_finite(), max.is_finite()) {
        (true, true) => (min, max),
        (true, false) => (min, min + side),
        (false, true) => (max - side, max),
        (false, false) => (-side / 2.0, side / 2.0),
    };
    let (west, east) = closed(min.x, max.x);
    let (south, north) = closed(min.y, max.y);
    Rect { min: Point::new(west, south), max: Point::new(east, north) }
}

fn place(target: &mut Value, point: Point, z: f64) {
    for (axis, coordinate) in [("X", point.x), ("Y", point.y), ("Z", z)] {
        target[axis] = coordinate.into();
    }
}

fn fitted(settings: &Settings) -> Result<String, serde_yaml::Error> {
    let config = &settings.fleet;
    let scene = scene(config);
    let side = scene.size().max();
    let mut view: Value = serde_yaml::from_str(SHIPPED)?;
    let manager = &mut view["Visualization Manager"];
    manager["Global Options"]["Fixed Frame"] = settings.frame_id.as_str().into();

    let grid = &mut manager["Displays"][0];
    let cell = 10_f64.powf((side / FEWEST_CELLS).log10().floor());
    grid["Cell Size"] = cell.into();
    // An even count puts the lines on round coordinates.
    grid["Plane Cell Count"] = (2 * (side / cell / 2.0).ceil() as u64).into();
    place(&mut grid["Offset"], scene.centre().map(|coordinate| (coordinate / cell).round() * cell), config.ground_z);

    let camera = &mut manager["Views"]["Current"];
    camera["Distance"] = (DISTANCE * side.max(config.max_altitude)).into();
    place(&mut camera["Focal Point"], scene.centre(), config.floor());
    serde_yaml::to_string(&view)
}
