//! A replay, as a looping SMIL animation. A viewer without animation shows the first frame.

use std::collections::BTreeMap;

use super::{Canvas, corners, escaped, hex};
use crate::geometry::{Disk, Point, Rect};
use crate::palette;
use crate::problem::Asset;

/// One moment. Frames are evenly spaced, and all have the same drones.
pub(crate) struct Frame {
    pub footprints: Vec<Disk>,
    /// With the id, and whether it is short of cover.
    pub assets: Vec<(String, Asset, bool)>,
}

/// One asset in one frame.
struct Sighting {
    frame: usize,
    asset: Asset,
    is_short: bool,
}

/// A frame, and the value that an attribute has there.
type Key = (usize, String);

struct Timeline {
    frames: usize,
    seconds: f64,
}

pub(crate) fn animation(frames: &[Frame], seconds: f64, caption: &str) -> String {
    let footprints = frames.iter().flat_map(|frame| &frame.footprints).flat_map(corners);
    let positions = frames.iter().flat_map(|frame| &frame.assets).map(|(_, asset, _)| asset.position());
    let mut canvas = Canvas::new(Rect::around(footprints.chain(positions)));
    let timeline = Timeline { frames: frames.len(), seconds };
    for drone in 0..frames.first().map_or(0, |frame| frame.footprints.len()) {
        let footprints: Vec<Disk> = frames.iter().map(|frame| frame.footprints[drone]).collect();
        draw_drone(&mut canvas, &timeline, &footprints);
    }
    let dot = Canvas::dot(frames.iter().map(|frame| frame.assets.len()).max().unwrap_or(0));
    for (id, track) in tracks(frames) {
        draw_asset(&mut canvas, &timeline, id, &track, dot);
    }
    canvas.finish(caption)
}

fn tracks(frames: &[Frame]) -> BTreeMap<&str, Vec<Sighting>> {
    let mut tracks: BTreeMap<&str, Vec<Sighting>> = BTreeMap::new();
    for (index, frame) in frames.iter().enumerate() {
        for &(ref id, asset, is_short) in &frame.assets {
            tracks.entry(id).or_default().push(Sighting { frame: index, asset, is_short });
        }
    }
    tracks
}

fn place(canvas: &Canvas, point: Point) -> String {
    let (x, y) = canvas.pixel(point);
    format!("{x:.0} {y:.0}")
}

fn draw_drone(canvas: &mut Canvas, timeline: &Timeline, footprints: &[Disk]) {
    let radii: Vec<Key> =
        footprints.iter().map(|disk| format!("{:.0}", disk.radius * canvas.scale)).enumerate().collect();
    let path: Vec<Key> = footprints.iter().map(|disk| place(canvas, disk.centre())).enumerate().collect();
    let style = Canvas::footprint_style();
    let growth = timeline.keyed(&radii);
    let circle = format!(r#"<circle r="{}" {style}><animate attributeName="r" {growth}/></circle>"#, radii[0].1);
    canvas.add(&timeline.moving(&path, &(circle + &Canvas::cross(0.0, 0.0))));
}

fn draw_asset(canvas: &mut Canvas, timeline: &Timeline, id: &str, track: &[Sighting], dot: f64) {
    let path: Vec<Key> = track.iter().map(|seen| (seen.frame, place(canvas, seen.asset.position()))).collect();
    let shown: Vec<usize> = track.iter().map(|seen| seen.frame).collect();
    let short: Vec<usize> = track.iter().filter(|seen| seen.is_short).map(|seen| seen.frame).collect();
    let colour = hex(palette::of_kappa(track[0].asset.kappa));
    let circle = format!(r#"<circle r="{dot:.1}" fill="{colour}"><title>{}</title></circle>"#, escaped(id));
    let mut content = timeline.blinking(&shown, &circle);
    if !short.is_empty() {
        content += &timeline.blinking(&short, &Canvas::alarm(0.0, 0.0, dot));
    }
    canvas.add(&timeline.moving(&path, &content));
}

impl Timeline {
    /// The attributes of an animation. The first and the last value hold before and after.
    fn keyed(&self, keys: &[Key]) -> String {
        let share = |frame: usize| format!("{:.4}", frame as f64 / (self.frames - 1).max(1) as f64);
        let times = keys.iter().map(|&(frame, _)| share(frame)).collect::<Vec<_>>().join(";");
        let values = keys.iter().map(|(_, value)| value.as_str()).collect::<Vec<_>>().join(";");
        let (_, first) = &keys[0];
        let (_, last) = &keys[keys.len() - 1];
        let timing = format!(r#"dur="{:.2}s" repeatCount="indefinite""#, self.seconds);
        format!(r#"keyTimes="0;{times};1" values="{first};{values};{last}" {timing}"#)
    }

    fn moving(&self, path: &[Key], content: &str) -> String {
        let motion = format!(r#"<animateTransform attributeName="transform" type="translate" {}/>"#, self.keyed(path));
        format!(r#"<g transform="translate({})">{motion}{content}</g>"#, path[0].1)
    }

    /// `shown` lists frames, in order.
    fn blinking(&self, shown: &[usize], content: &str) -> String {
        let state = |frame: usize| if shown.binary_search(&frame).is_ok() { "visible" } else { "hidden" };
        let changes = (0..self.frames).filter(|&frame| frame == 0 || state(frame) != state(frame - 1));
        let keys: Vec<Key> = changes.map(|frame| (frame, state(frame).to_owned())).collect();
        let blink = format!(r#"<animate attributeName="visibility" calcMode="discrete" {}/>"#, self.keyed(&keys));
        format!(r#"<g visibility="{}">{blink}{content}</g>"#, state(0))
    }
}
