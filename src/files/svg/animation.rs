//! Draws a flight as an SVG animation (SMIL) that loops. A viewer that cannot animate shows the first frame.

use std::collections::BTreeMap;

use multicover_solve::Asset;
use multicover_solve::geometry::{Disk, Point, Rect};

use super::{DrawnBox, SvgCanvas, corners, escaped, hex};
use crate::palette;

/// One moment of a flight. The frames of an animation must be evenly spaced in time, and must all list the same drones
/// in the same order.
pub(crate) struct AnimationFrame {
    pub footprints: Vec<Disk>,
    /// For each robot: its id, its position and κ, and whether fewer than κ drones cover it.
    pub assets: Vec<(String, Asset, bool)>,
}

/// One robot as it appears in one frame of an animation. `frame` is that frame's index, and `is_short` says that fewer
/// than κ drones cover the robot in it.
struct AssetInFrame {
    frame: usize,
    asset: Asset,
    is_short: bool,
}

/// The index of a frame of the animation, and the value that an animated SVG attribute has in that frame.
type KeyFrame = (usize, String);

/// The length of one loop of the animation, in frames and in seconds.
struct Timing {
    frames: usize,
    seconds: f64,
}

/// Returns an animated SVG picture that plays the `frames` over and over. One pass through them lasts `seconds`.
pub(crate) fn animation(frames: &[AnimationFrame], seconds: f64, boxes: &[DrawnBox], caption: &str) -> String {
    let footprints = frames.iter().flat_map(|frame| &frame.footprints).flat_map(corners);
    let positions = frames.iter().flat_map(|frame| &frame.assets).map(|(_, asset, _)| asset.position());
    let mut canvas = SvgCanvas::new(Rect::around(footprints.chain(positions)));
    canvas.add_boxes(boxes);
    let timing = Timing { frames: frames.len(), seconds };
    for drone in 0..frames.first().map_or(0, |frame| frame.footprints.len()) {
        let footprints: Vec<Disk> = frames.iter().map(|frame| frame.footprints[drone]).collect();
        draw_drone(&mut canvas, &timing, &footprints);
    }
    let dot = SvgCanvas::dot_radius(frames.iter().map(|frame| frame.assets.len()).max().unwrap_or(0));
    for (id, track) in tracks(frames) {
        draw_asset(&mut canvas, &timing, id, &track, dot);
    }
    canvas.finish(caption)
}

/// Regroups the frames by robot: for each id, the robot's state in every frame that lists it.
fn tracks(frames: &[AnimationFrame]) -> BTreeMap<&str, Vec<AssetInFrame>> {
    let mut tracks: BTreeMap<&str, Vec<AssetInFrame>> = BTreeMap::new();
    for (index, frame) in frames.iter().enumerate() {
        for &(ref id, asset, is_short) in &frame.assets {
            tracks.entry(id).or_default().push(AssetInFrame { frame: index, asset, is_short });
        }
    }
    tracks
}

fn place(canvas: &SvgCanvas, point: Point) -> String {
    let (x, y) = canvas.pixel(point);
    format!("{x:.0} {y:.0}")
}

fn draw_drone(canvas: &mut SvgCanvas, timing: &Timing, footprints: &[Disk]) {
    let radii: Vec<KeyFrame> =
        footprints.iter().map(|disk| format!("{:.0}", disk.radius * canvas.scale)).enumerate().collect();
    let path: Vec<KeyFrame> = footprints.iter().map(|disk| place(canvas, disk.centre())).enumerate().collect();
    let style = SvgCanvas::footprint_style();
    let growth = timing.attributes(&radii);
    let circle = format!(r#"<circle r="{}" {style}><animate attributeName="r" {growth}/></circle>"#, radii[0].1);
    canvas.add(&timing.moving(&path, &(circle + &SvgCanvas::cross(0.0, 0.0))));
}

fn draw_asset(canvas: &mut SvgCanvas, timing: &Timing, id: &str, track: &[AssetInFrame], dot: f64) {
    let path: Vec<KeyFrame> = track.iter().map(|seen| (seen.frame, place(canvas, seen.asset.position()))).collect();
    let shown: Vec<usize> = track.iter().map(|seen| seen.frame).collect();
    let short: Vec<usize> = track.iter().filter(|seen| seen.is_short).map(|seen| seen.frame).collect();
    let colour = hex(palette::of_kappa(track[0].asset.kappa));
    let circle = format!(r#"<circle r="{dot:.1}" fill="{colour}"><title>{}</title></circle>"#, escaped(id));
    let mut content = timing.visible_in(&shown, &circle);
    if !short.is_empty() {
        content += &timing.visible_in(&short, &SvgCanvas::shortfall_ring(0.0, 0.0, dot));
    }
    canvas.add(&timing.moving(&path, &content));
}

impl Timing {
    /// Returns the attributes for an SVG animation element, such as `<animate>`. Each of the `keys` is a frame's index
    /// and the value that the element sets in that frame. The first value holds from the start of the animation's loop,
    /// and the last value holds to its end.
    fn attributes(&self, keys: &[KeyFrame]) -> String {
        let share = |frame: usize| format!("{:.4}", frame as f64 / (self.frames - 1).max(1) as f64);
        let times = keys.iter().map(|&(frame, _)| share(frame)).collect::<Vec<_>>().join(";");
        let values = keys.iter().map(|(_, value)| value.as_str()).collect::<Vec<_>>().join(";");
        let (_, first) = &keys[0];
        let (_, last) = &keys[keys.len() - 1];
        let timing = format!(r#"dur="{:.2}s" repeatCount="indefinite""#, self.seconds);
        format!(r#"keyTimes="0;{times};1" values="{first};{values};{last}" {timing}"#)
    }

    fn moving(&self, path: &[KeyFrame], content: &str) -> String {
        let motion =
            format!(r#"<animateTransform attributeName="transform" type="translate" {}/>"#, self.attributes(path));
        format!(r#"<g transform="translate({})">{motion}{content}</g>"#, path[0].1)
    }

    /// Wraps the SVG `content` in a group that is visible only during some frames of the animation. `shown` lists the
    /// indices of those frames, and must be sorted.
    fn visible_in(&self, shown: &[usize], content: &str) -> String {
        let state = |frame: usize| if shown.binary_search(&frame).is_ok() { "visible" } else { "hidden" };
        let changes = (0..self.frames).filter(|&frame| frame == 0 || state(frame) != state(frame - 1));
        let keys: Vec<KeyFrame> = changes.map(|frame| (frame, state(frame).to_owned())).collect();
        let blink = format!(r#"<animate attributeName="visibility" calcMode="discrete" {}/>"#, self.attributes(&keys));
        format!(r#"<g visibility="{}">{blink}{content}</g>"#, state(0))
    }
}
