//! The coverage, for RViz. Every array names every marker that can exist, either to add it or to delete it.

use r2r::builtin_interfaces::msg::Duration;
use r2r::geometry_msgs::msg::Vector3;
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use super::report::Report;
use crate::fleet::{Drone, Phase, Position, State};
use crate::geometry::candidates::direction;
use crate::geometry::{Disk, Point, Rect};
use crate::palette::{self, Colour};
use crate::ros::common::{point, pose};
use crate::verify::is_covered;

const RIM_POINTS: usize = 48;

fn rgba([red, green, blue]: Colour, a: f32) -> ColorRGBA {
    ColorRGBA { r: f32::from(red) / 255.0, g: f32::from(green) / 255.0, b: f32::from(blue) / 255.0, a }
}

fn shape(kind: i32, at: Position, [x, y, z]: [f64; 3], color: ColorRGBA) -> Marker {
    Marker { type_: kind, pose: pose(at, 0.0), scale: Vector3 { x, y, z }, color, ..Marker::default() }
}

/// `None` without points, which RViz would report as an error.
fn points(kind: i32, points: impl Iterator<Item = Position>, size: f64, color: ColorRGBA) -> Option<Marker> {
    let scale = if kind == Marker::SPHERE_LIST as i32 { [size; 3] } else { [size, 0.0, 0.0] };
    let marker = Marker { points: points.map(point).collect(), ..shape(kind, Position::origin(), scale, color) };
    Some(marker).filter(|marker| !marker.points.is_empty())
}

/// A drone's colour, and what follows its name.
fn appearance(drone: &Drone, planned: Option<State>) -> (Colour, String) {
    let (colour, phase) = match (drone.phase, planned) {
        (Phase::Flying, Some(State::Active)) => (palette::DRONE, String::new()),
        (Phase::Flying, Some(State::Stuck)) => (palette::ALARM, "(stuck)".into()),
        (Phase::Flying, _) => (palette::IDLE, "(idle)".into()),
        (phase, _) if phase.is_faulty() => (palette::ALARM, format!("({})", phase.name())),
        (phase, _) if phase.is_steered() => (palette::DRONE, format!("({})", phase.name())),
        (phase, _) => (palette::IDLE, format!("({})", phase.name())),
    };
    let battery = drone.battery.map_or(String::new(), |level| format!("\n{:.0}%", 100.0 * level));
    (colour, phase + &battery)
}

pub(super) fn markers(report: &Report, header: &Header) -> MarkerArray {
    let Report { config, health, .. } = report;
    let mut markers = Vec::new();
    let mut put = |namespace: &str, id: usize, marker: Option<Marker>| {
        let action = if marker.is_some() { Marker::ADD as i32 } else { Marker::DELETE as i32 };
        let marker = marker
            .unwrap_or_else(|| shape(Marker::SPHERE as i32, Position::origin(), [1.0; 3], rgba(palette::IDLE, 1.0)));
        // The lifetime clears the view when the node ends.
        let lifetime = Duration { sec: 2, nanosec: 0 };
        markers.push(Marker {
            header: header.clone(),
            ns: namespace.into(),
            id: id as i32,
            action,
            lifetime,
            ..marker
        });
    };
    // Sizes follow the scene, so that a table top and a station hall look alike.
    let unit = config.max_radius().min(6.0 * config.min_radius()) / 30.0;
    let ground = |p: Point| Position::new(p.x, p.y, config.ground_z);
    let rim = |disk: Disk, k: usize| ground(disk.centre() + disk.radius * direction(k, RIM_POINTS));

    let mut footprints = Vec::new();
    for (drone, state) in health.drones.iter().enumerate() {
        let target = health.plan.as_ref().and_then(|plan| plan.target(drone));
        let (colour, label) = appearance(state, target.map(|target| target.state));
        let steered = state.setpoint.filter(|_| state.phase.is_steered()).map(|setpoint| setpoint.position);
        let at = steered.or(state.location());
        let footprint = steered.map(|at| config.footprint(at)).filter(|disk| disk.radius > 1e-6);
        footprints.extend(footprint);
        put(
            "drones",
            drone,
            at.map(|at| shape(Marker::SPHERE as i32, at, [2.5 * unit, 2.5 * unit, unit], rgba(colour, 1.0))),
        );
        let name = |at: Position| Marker {
            text: format!("{}{label}", config.drones[drone]),
            ..shape(
                Marker::TEXT_VIEW_FACING as i32,
                at + nalgebra::Vector3::z() * 2.0 * unit,
                [0.0, 0.0, 2.0 * unit],
                rgba([255; 3], 1.0),
            )
        };
        put("names", drone, at.map(name));
        // Each lies at its own depth below the assets, or overlapping ones would flicker.
        let flat = |disk: Disk| {
            let centre = ground(disk.centre()) - nalgebra::Vector3::z() * unit * 0.01 * (1 + drone) as f64;
            shape(
                Marker::CYLINDER as i32,
                centre,
                [2.0 * disk.radius, 2.0 * disk.radius, 0.005 * unit],
                rgba(palette::FOOTPRINT, 0.25),
            )
        };
        put("footprints", drone, footprint.map(flat));
        let cone = at.zip(footprint).and_then(|(apex, disk)| {
            let rays = (0..RIM_POINTS).step_by(6).flat_map(|k| [apex, rim(disk, k)]);
            let circle = (0..RIM_POINTS).flat_map(|k| [rim(disk, k), rim(disk, k + 1)]);
            points(Marker::LINE_LIST as i32, rays.chain(circle), 0.1 * unit, rgba(palette::FOOTPRINT, 0.7))
        });
        put("cones", drone, cone);
        let dashes = |disk: Disk| {
            points(Marker::LINE_LIST as i32, (0..RIM_POINTS).map(|k| rim(disk, k)), 0.1 * unit, rgba([255; 3], 0.6))
        };
        put(
            "targets",
            drone,
            target.filter(|target| target.state == State::Active).and_then(|target| dashes(target.disk)),
        );
    }

    let assets = &health.assets;
    let dots = points(
        Marker::SPHERE_LIST as i32,
        assets.iter().map(|asset| ground(asset.position())),
        unit,
        rgba(palette::IDLE, 1.0),
    );
    let colors = assets.iter().map(|asset| rgba(palette::of_kappa(asset.kappa), 1.0)).collect();
    put("assets", 0, dots.map(|dots| Marker { colors, ..dots }));
    let short = assets
        .iter()
        .filter(|asset| !is_covered(asset, footprints.iter().copied()))
        .map(|asset| ground(asset.position()));
    put("short", 0, points(Marker::SPHERE_LIST as i32, short, 2.2 * unit, rgba(palette::ALARM, 0.5)));
    let Rect { min, max } = config.arena;
    let corners = [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y), min].map(ground);
    let fence = points(Marker::LINE_STRIP as i32, corners.into_iter(), 0.2 * unit, rgba(palette::IDLE, 1.0));
    put("arena", 0, fence.filter(|_| config.arena.size().max().is_finite()));
    MarkerArray { markers }
}
