//! Draws plans and flights as SVG pictures, seen from above. This file has the canvas and the symbols that both share.

mod animation;
mod room;
mod still;

pub(crate) use animation::{AnimationFrame, animation};
use multicover_solve::geometry::{Point, Rect};
pub(crate) use room::{DrawnBox, drawn_boxes};
pub(crate) use still::still;

use crate::palette::{self, Colour};

// The dimensions of the picture, in pixels.
const WIDTH: f64 = 760.0;
const TALLEST_SCENE: f64 = 600.0;
const LONGEST_SCALE_BAR: f64 = 180.0;
const BORDER: f64 = 20.0;
const CAPTION: f64 = 30.0;
/// If the rectangle of ground to be drawn is no wider and no taller than this many metres, it counts as a single point.
/// The picture then shows a metre of ground on each side of that point.
const SMALLEST_SCENE: f64 = 1e-12;

/// Escapes `text` for use as XML content. Control characters, and others that XML forbids, become U+FFFD.
fn escaped(text: &str) -> String {
    let printable = |c: char| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { c };
    text.chars().map(printable).collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// A picture that is being drawn. It shows a rectangle of ground with north up, below a caption and above a legend.
struct SvgCanvas {
    ground: Rect,
    /// The scale, in pixels per metre.
    scale: f64,
    body: String,
}

impl SvgCanvas {
    fn new(ground: Rect) -> Self {
        let ground = if ground.size().max() > SMALLEST_SCENE { ground } else { ground.grown(1.0) };
        let size = ground.size();
        Self { ground, scale: ((WIDTH - 2.0 * BORDER) / size.x).min(TALLEST_SCENE / size.y), body: String::new() }
    }

    fn pixel(&self, p: Point) -> (f64, f64) {
        (
            WIDTH / 2.0 + (p.x - self.ground.centre().x) * self.scale,
            CAPTION + BORDER + (self.ground.max.y - p.y) * self.scale,
        )
    }

    fn add(&mut self, element: &str) {
        self.body.push_str(element);
        self.body.push('\n');
    }

    /// Returns the radius in pixels of the dot that marks a robot, in a picture of `assets` robots. The more robots
    /// there are, the smaller the dots.
    fn dot_radius(assets: usize) -> f64 {
        (60.0 / (assets as f64).sqrt()).clamp(0.8, 4.5)
    }

    fn footprint_style() -> String {
        format!(r#"fill="{}" fill-opacity="0.2" stroke="{}""#, hex(palette::FOOTPRINT), hex(palette::DRONE))
    }

    fn cross(x: f64, y: f64) -> String {
        format!(r#"<path d="M{x:.1} {y:.1}m-8 0h16m-8-8v16" stroke="{}" stroke-width="2"/>"#, hex(palette::DRONE))
    }

    /// Returns the SVG ring that marks a robot with fewer than κ drones over it. `dot` is the radius of the dot that
    /// shows the robot, and all arguments are in pixels.
    fn shortfall_ring(x: f64, y: f64, dot: f64) -> String {
        format!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{:.1}" fill="none" stroke="{}" stroke-width="2"/>"#,
            dot + 3.0,
            hex(palette::ALARM)
        )
    }

    fn label(x: f64, y: f64, text: &str) -> String {
        format!(r#"<text x="{x:.1}" y="{:.1}">{text}</text>"#, y + 4.5)
    }

    fn add_legend(&mut self, y: f64) {
        for (kappa, text, x) in [(1, "κ = 1", 26.0), (2, "κ = 2", 100.0), (3, "κ ≥ 3", 174.0)] {
            let colour = hex(palette::of_kappa(kappa));
            let label = Self::label(x + 10.0, y, text);
            self.add(&format!(r#"<circle cx="{x}" cy="{y:.1}" r="4.5" fill="{colour}"/>{label}"#));
        }
        let drone = Self::cross(246.0, y) + &Self::label(260.0, y, "drone");
        let short = Self::shortfall_ring(326.0, y, 3.0) + &Self::label(338.0, y, "short of cover");
        self.add(&(drone + &short));
    }

    /// Draws a scale bar whose length in metres is a power of ten. The bar is the longest such one that fits into
    /// `LONGEST_SCALE_BAR` pixels.
    fn add_scale_bar(&mut self, y: f64) {
        let metres = 10_f64.powi((LONGEST_SCALE_BAR / self.scale).log10().floor() as i32);
        let right = WIDTH - BORDER;
        let left = right - metres * self.scale;
        let label = Self::label(left - 8.0, y, &format!("{} m", metres as f32));
        self.add(&format!(r#"<path d="M{left:.1} {y:.1}H{right}" stroke="black" stroke-width="2"/>"#));
        self.add(&format!(r#"<g text-anchor="end">{label}</g>"#));
    }

    fn finish(mut self, caption: &str) -> String {
        let y = CAPTION + 2.0 * BORDER + self.ground.size().y * self.scale + 6.0;
        self.add_legend(y);
        self.add_scale_bar(y);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height:.0}" viewBox="0 0 {WIDTH} {height:.0}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="{BORDER}" y="26" font-size="15">{}</text>
{}</svg>
"#,
            escaped(caption),
            self.body,
            height = y + BORDER,
        )
    }
}

/// Returns two opposite corners of a disk's bounding box: the one with the least x and y, and the one with the
/// greatest.
fn corners(disk: &multicover_solve::geometry::Disk) -> [Point; 2] {
    [Point::new(disk.x - disk.radius, disk.y - disk.radius), Point::new(disk.x + disk.radius, disk.y + disk.radius)]
}
