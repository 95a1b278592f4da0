//! The coverage, for RViz. Every array names every marker that can exist, either to add it or to delete it.

use r2r::builtin_interfaces::msg::Duration;
use r2r::geometry_msgs::msg::Vector3;
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use super::diagnostics::Concern;
use super::report::Report;
use super::status_line::status_line;
use crate::fleet::{self, Config, Drone, Phase, Position, State};
use crate::geometry::candidates::direction;
use crate::geometry::{Disk, Point, Rect};
use crate::palette::{self, Colour};
use crate::ros::common::{point, pose};

const RIM_POINTS: usize = 48;
const RIM_POINTS_FOR_A_RAY: usize = 6;
/// It clears the view when the node ends.
const LIFETIME: Duration = Duration { sec: 2, nanosec: 0 };
/// The width of a space, in heights of the text. RViz's own is a metre or so.
const SPACE: f64 = 0.3;
/// The scene is this many times as wide as the status line is tall.
const LINES_IN_THE_SCENE: f64 = 35.0;
/// A wide footprint has the largest radius, but at most this many times the smallest. That is so many assets long.
const WIDE_FOOTPRINT: f64 = 6.0;
const ASSETS_IN_A_RADIUS: f64 = 30.0;
/// In metres. A smaller footprint is not drawn.
const LEAST_RADIUS: f64 = 1e-6;

fn rgba([red, green, blue]: Colour, a: f32) -> ColorRGBA {
    ColorRGBA { r: f32::from(red) / 255.0, g: f32::from(green) / 255.0, b: f32::from(blue) / 255.0, a }
}

fn shape(kind: i32, at: Position, [x, y, z]: [f64; 3], color: ColorRGBA) -> Marker {
    Marker { type_: kind, pose: pose(at, 0.0), scale: Vector3 { x, y, z }, color, ..Marker::default() }
}

fn text(text: String, at: Position, height: f64, colour: Colour) -> Marker {
    Marker { text, ..shape(Marker::TEXT_VIEW_FACING as i32, at, [SPACE * height, 0.0, height], rgba(colour, 1.0)) }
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
        (Phase::Flying, Some(State::Active)) => (palette::DRONE, drone.phase.name()),
        (Phase::Flying, Some(State::Stuck)) => (palette::ALARM, "stuck"),
        (Phase::Flying, _) => (palette::IDLE, "idle"),
        (phase, _) if phase.is_faulty() => (palette::ALARM, phase.name()),
        (phase, _) if drone.task.is_steered() => (palette::DRONE, phase.name()),
        (phase, _) => (palette::IDLE, phase.name()),
    };
    let battery = drone.charge.shown.map_or(String::new(), |level| format!("\n{:.0}%", 100.0 * level));
    let rung =
        drone.rung().map_or(String::new(), |rung| format!("\n{}:\n{}", rung.name(), drone.urgency.cause.describe()));
    (colour, format!("({phase}){battery}{rung}"))
}

fn steered_position(drone: &Drone) -> Option<Position> {
    drone.setpoint.filter(|_| drone.task.is_steered()).map(|setpoint| setpoint.position)
}

struct Drawing<'a> {
    report: &'a Report,
    config: &'a Config,
    header: &'a Header,
    /// In metres: an asset's size. It follows the scene, so that a table top and a station hall look alike.
    unit: f64,
    markers: Vec<Marker>,
}

pub(super) fn markers(report: &Report, concerns: &[Concern], header: &Header) -> MarkerArray {
    let config = &report.config;
    let unit = config.max_radius().min(WIDE_FOOTPRINT * config.min_radius()) / ASSETS_IN_A_RADIUS;
    let mut drawing = Drawing { report, config, header, unit, markers: Vec::new() };
    for (index, drone) in report.health.drones.iter().enumerate() {
        drawing.drone(index, drone);
        drawing.beam(index, drone);
    }
    drawing.assets();
    drawing.arena();
    drawing.status(concerns);
    MarkerArray { markers: drawing.markers }
}

impl Drawing<'_> {
    fn put(&mut self, namespace: &str, id: usize, marker: Option<Marker>) {
        let action = if marker.is_some() { Marker::ADD as i32 } else { Marker::DELETE as i32 };
        let blank = || shape(Marker::SPHERE as i32, Position::origin(), [1.0; 3], rgba(palette::IDLE, 1.0));
        self.markers.push(Marker {
            header: self.header.clone(),
            ns: namespace.into(),
            id: id as i32,
            action,
            lifetime: LIFETIME,
            ..marker.unwrap_or_else(blank)
        });
    }

    fn ground(&self, point: Point) -> Position {
        Position::new(point.x, point.y, self.config.ground_z)
    }

    fn rim(&self, disk: Disk, index: usize) -> Position {
        self.ground(disk.centre() + disk.radius * direction(index, RIM_POINTS))
    }

    fn up(&self, units: f64) -> fleet::Vector3 {
        fleet::Vector3::z() * units * self.unit
    }

    fn lines(&self, ends: impl Iterator<Item = Position>, color: ColorRGBA) -> Option<Marker> {
        points(Marker::LINE_LIST as i32, ends, 0.1 * self.unit, color)
    }

    fn footprint(&self, drone: &Drone) -> Option<Disk> {
        steered_position(drone).map(|at| self.config.footprint(at)).filter(|disk| disk.radius > LEAST_RADIUS)
    }

    /// Its body, its name and its target.
    fn drone(&mut self, index: usize, drone: &Drone) {
        let target = self.report.health.plan.as_ref().and_then(|plan| plan.target(index));
        let (colour, label) = appearance(drone, target.map(|target| target.state));
        let at = steered_position(drone).or(drone.location());
        let size = [2.5, 2.5, 1.0].map(|units| units * self.unit);
        self.put("drones", index, at.map(|at| shape(Marker::SPHERE as i32, at, size, rgba(colour, 1.0))));

        let name = format!("{}{label}", self.config.drones[index]);
        self.put("names", index, at.map(|at| text(name, at + self.up(3.0), 2.0 * self.unit, palette::TEXT)));

        let disk = target.filter(|target| target.state == State::Active).map(|target| target.disk);
        let dashes = |disk| self.lines((0..RIM_POINTS).map(|k| self.rim(disk, k)), rgba(palette::TEXT, 0.6));
        self.put("targets", index, disk.and_then(dashes));
    }

    /// Its footprint and its cone.
    fn beam(&mut self, index: usize, drone: &Drone) {
        let footprint = self.footprint(drone);
        // Each lies at its own depth below the assets, or overlapping ones would flicker.
        let flat = |disk: Disk| {
            let centre = self.ground(disk.centre()) - self.up(0.01 * (1 + index) as f64);
            let size = [2.0 * disk.radius, 2.0 * disk.radius, 0.005 * self.unit];
            shape(Marker::CYLINDER as i32, centre, size, rgba(palette::FOOTPRINT, 0.25))
        };
        self.put("footprints", index, footprint.map(flat));

        let cone = steered_position(drone).zip(footprint).and_then(|(apex, disk)| {
            let rays = (0..RIM_POINTS).step_by(RIM_POINTS_FOR_A_RAY).flat_map(|k| [apex, self.rim(disk, k)]);
            let circle = (0..RIM_POINTS).flat_map(|k| [self.rim(disk, k), self.rim(disk, k + 1)]);
            self.lines(rays.chain(circle), rgba(palette::FOOTPRINT, 0.7))
        });
        self.put("cones", index, cone);
    }

    fn assets(&mut self) {
        let health = &self.report.health;
        let places = health.assets.iter().map(|asset| self.ground(asset.position()));
        let dots = points(Marker::SPHERE_LIST as i32, places, self.unit, rgba(palette::IDLE, 1.0));
        let colors = health.assets.iter().map(|asset| rgba(palette::of_kappa(asset.kappa), 1.0)).collect();
        self.put("assets", 0, dots.map(|dots| Marker { colors, ..dots }));

        let places = health.uncovered(self.config).map(|asset| self.ground(asset.position()));
        self.put("short", 0, points(Marker::SPHERE_LIST as i32, places, 2.2 * self.unit, rgba(palette::ALARM, 0.5)));
    }

    fn is_fenced(&self) -> bool {
        self.config.arena.size().max().is_finite()
    }

    fn arena(&mut self) {
        let Rect { min, max } = self.config.arena;
        let corners = [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y), min].map(|at| self.ground(at));
        let fence = points(Marker::LINE_STRIP as i32, corners.into_iter(), 0.2 * self.unit, rgba(palette::IDLE, 1.0));
        self.put("arena", 0, fence.filter(|_| self.is_fenced()));
    }

    /// At the southern edge of the scene, which is the bottom of the shipped view.
    fn status(&mut self, concerns: &[Concern]) {
        let scene = if self.is_fenced() { self.config.arena } else { self.occupied() };
        let height = scene.size().max() / LINES_IN_THE_SCENE;
        let at = self.ground(Point::new(scene.centre().x, scene.min.y - height)) + fleet::Vector3::z() * height;
        let (line, colour) = status_line(self.report, concerns);
        self.put("status", 0, Some(text(line, at, height, colour)));
    }

    /// Around the assets, in whole steps, so that the text seldom moves.
    fn occupied(&self) -> Rect {
        let step = self.config.max_radius() / 2.0;
        let assets = &self.report.health.assets;
        let places = assets.iter().map(|asset| asset.position()).chain(assets.is_empty().then(Point::origin));
        Rect::around(places.map(|place| place.map(|coordinate| (coordinate / step).round() * step))).grown(step)
    }
}
