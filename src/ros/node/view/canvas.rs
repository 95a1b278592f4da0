//! Builds one array of markers. The array names every marker that can exist, and either adds or deletes it, so that no
//! stale marker stays in RViz.
//!
//! Sizes are given in view units. A view unit is a fixed share of the viewed area's extent, so a marker looks equally
//! large on the screen for a table and for a field.

use multicover_fleet::{Config, Position, ViewedArea};
use multicover_solve::geometry::candidates::direction;
use multicover_solve::geometry::{Disk, Point, Rect, Vector};
use r2r::builtin_interfaces::msg::Duration;
use r2r::geometry_msgs::msg::Vector3;
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::Marker;

use super::labels::{Labels, size};
use super::viewer::{self, Viewer};
use crate::palette::{self, Colour};
use crate::ros::common::{point, pose};

/// The markers' lifetime, which removes them from RViz if the node is killed.
const LIFETIME: Duration = Duration { sec: 2, nanosec: 0 };
/// Markers are sized in view units. This many view units make up the extent of the area that RViz shows, so that a
/// marker looks equally large for any size of area. With our RViz configuration, a view unit is about 7 pixels.
const UNITS_PER_EXTENT: f64 = 70.0;
/// The width of a thin line, in view units (about 7 pixels each in RViz).
pub(super) const THIN: f64 = 0.13;
/// The width of a thick line, in view units (about 7 pixels each in RViz).
pub(super) const THICK: f64 = 0.3;
/// The height of one line of text in a label, in view units (about 7 pixels each in RViz).
pub(super) const LABEL_HEIGHT: f64 = 2.0;
/// Flat markers on the ground, such as footprints, lie in separate layers so that they do not flicker where they
/// overlap. This is the vertical distance between two layers, in view units (about 7 pixels each in RViz).
const LAYER_DEPTH: f64 = 0.005;
/// How many points a circle is drawn with.
const RIM_POINTS: usize = 48;
/// The `scale.x` of a text marker, as a share of the text's height. It sets the gap between words: RViz draws the space
/// character half as wide as `scale.x`, or 0.6 m wide if `scale.x` is not set.
const SPACE: f64 = 0.55;

pub(super) fn rgba([red, green, blue]: Colour, a: f32) -> ColorRGBA {
    ColorRGBA { r: f32::from(red) / 255.0, g: f32::from(green) / 255.0, b: f32::from(blue) / 255.0, a }
}

/// Returns a marker of the type `kind`, whose size `[x, y, z]` is in metres.
pub(super) fn shape(kind: i32, at: Position, [x, y, z]: [f64; 3], color: ColorRGBA) -> Marker {
    Marker { type_: kind, pose: pose(at, 0.0), scale: Vector3 { x, y, z }, color, ..Marker::default() }
}

/// Returns a marker that lists `points`, or `None` if there are no points. RViz would report an empty list as an error.
fn list(kind: i32, points: impl IntoIterator<Item = Position>, size: [f64; 3], color: ColorRGBA) -> Option<Marker> {
    let points = points.into_iter().map(point).collect();
    Some(Marker { points, ..shape(kind, Position::origin(), size, color) }).filter(|marker| !marker.points.is_empty())
}

/// Collects the RViz markers of one picture. Unless they say otherwise, its methods take widths and heights in view
/// units. A view unit is a fixed share of the area that RViz shows, and about 7 pixels on the screen.
pub(super) struct Canvas<'a> {
    pub area: ViewedArea,
    pub config: &'a Config,
    pub labels: Labels,
    viewer: Viewer,
    header: &'a Header,
    markers: Vec<Marker>,
}

impl<'a> Canvas<'a> {
    pub fn new(area: ViewedArea, config: &'a Config, header: &'a Header) -> Self {
        let viewer = Viewer::of(&area, config.ground_z);
        Self { area, config, labels: Labels::new(viewer), viewer, header, markers: Vec::new() }
    }

    pub fn finish(self) -> Vec<Marker> {
        self.markers
    }

    /// Converts a length from view units to metres. A view unit is a fixed share of the area that RViz shows, and about
    /// 7 pixels on the screen.
    pub fn metres(&self, units: f64) -> f64 {
        units * self.area.extent / UNITS_PER_EXTENT
    }

    /// Adds `marker` under this namespace and id. If `marker` is `None`, RViz is told to delete the marker with that
    /// id.
    pub fn put(&mut self, namespace: &str, id: usize, marker: Option<Marker>) {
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

    /// Returns a text marker. A text that would reach below the ground is moved towards RViz's camera, and shrunk so
    /// that it looks the same on the screen. The footprints and the grid would otherwise be drawn over it.
    pub fn text(&self, text: String, centre: Position, height: f64, colour: Colour) -> Marker {
        let eye = self.viewer.eye();
        let bottom = centre - viewer::up() * self.metres(size(&text).y * height / 2.0);
        let share_of_way = (eye.z - self.config.ground_z) / (eye.z - bottom.z.min(self.config.ground_z));
        let centre = eye.lerp(&centre, share_of_way);
        let scale = [SPACE * height, 0.0, height].map(|units| self.metres(units) * share_of_way);
        Marker { text, ..shape(Marker::TEXT_VIEW_FACING as i32, centre, scale, rgba(colour, 1.0)) }
    }

    /// Returns a marker with one line for each consecutive pair of `ends`, or `None` if there are no ends.
    pub fn lines(&self, ends: impl IntoIterator<Item = Position>, width: f64, color: ColorRGBA) -> Option<Marker> {
        list(Marker::LINE_LIST as i32, ends, [self.metres(width), 0.0, 0.0], color)
    }

    pub fn dots(&self, places: impl IntoIterator<Item = Position>, size: f64, color: ColorRGBA) -> Option<Marker> {
        list(Marker::SPHERE_LIST as i32, places, [self.metres(size); 3], color)
    }

    /// Returns a flat marker on the ground, whose `sides` are in metres. Each `layer` lies at its own depth, because
    /// overlapping markers at the same depth would flicker (z-fighting).
    pub fn sheet(&self, kind: i32, centre: Point, sides: Vector, layer: usize, color: ColorRGBA) -> Marker {
        let mut at = self.config.on_ground(centre);
        at.z -= self.metres(LAYER_DEPTH * (1 + layer) as f64);
        shape(kind, at, [sides.x, sides.y, self.metres(LAYER_DEPTH / 2.0)], color)
    }

    /// Returns points on the ground along the rim of `disk`. Passed to `lines`, the points make a dashed circle.
    pub fn rim(&self, disk: Disk) -> impl Iterator<Item = Position> + use<'a> {
        let config = self.config;
        (0..RIM_POINTS).map(move |k| config.on_ground(disk.centre() + disk.radius * direction(k, RIM_POINTS)))
    }

    /// Returns points that, passed to `lines`, draw the rim of `disk` as a solid circle on the ground.
    pub fn circle(&self, disk: Disk) -> impl Iterator<Item = Position> + use<'a> {
        let next = self.rim(disk).skip(1).chain(self.rim(disk));
        self.rim(disk).zip(next).flat_map(<[Position; 2]>::from)
    }
}

/// Returns the two ends of each side of a rectangle at the height `z`, as a `LINE_LIST` marker needs them.
pub(super) fn outline(rect: Rect, z: f64) -> [Position; 8] {
    let [a, b, c, d] = rect.corners().map(|corner| Position::new(corner.x, corner.y, z));
    [a, b, b, c, c, d, d, a]
}
