//! A replay, as a looping SMIL animation. A viewer without animation shows the first frame.

use std::collections::BTreeMap;

use super::{Canvas, corners, escaped, hex};
use crate::geometry::{Disk, Rect};
use crate::palette;
use crate::problem::Asset;

/// One moment. Frames are evenly spaced, and all have the same drones.
pub(crate) struct Frame {
    pub footprints: Vec<Disk>,
    /// With the id, and whether it is short of cover.
    pub assets: Vec<(String, Asset, bool)>,
}

pub(crate) fn animation(frames: &[Frame], seconds: f64, caption: &str) -> String {
    let footprints = frames.iter().flat_map(|frame| &frame.footprints).flat_map(corners);
    let positions = frames.iter().flat_map(|frame| &frame.assets).map(|(_, asset, _)| asset.position());
    let mut canvas = Canvas::new(Rect::around(footprints.chain(positions)));
    let timing = format!(r#"dur="{seconds:.2}s" repeatCount="indefinite""#);
    let share = |frame: usize| format!("{:.4}", frame as f64 / (frames.len() - 1).max(1) as f64);
    // Values for some of the frames; the first and the last hold before and after.
    let keyed = |keys: &[(usize, String)]| {
        let (first, last) = (&keys[0].1, &keys[keys.len() - 1].1);
        let (times, values): (Vec<_>, Vec<_>) =
            keys.iter().map(|(frame, value)| (share(*frame), value.as_str())).unzip();
        format!(r#"keyTimes="0;{};1" values="{first};{};{last}" {timing}"#, times.join(";"), values.join(";"))
    };
    let moving = |keys: &[(usize, String)], content: &str| {
        let motion = format!(r#"<animateTransform attributeName="transform" type="translate" {}/>"#, keyed(keys));
        format!(r#"<g transform="translate({})">{motion}{content}</g>"#, keys[0].1)
    };
    // Shown in the frames listed, in order.
    let blinking = |shown: &[usize], content: &str| {
        let state = |frame: usize| if shown.binary_search(&frame).is_ok() { "visible" } else { "hidden" };
        let changes = (0..frames.len()).filter(|&frame| frame == 0 || state(frame) != state(frame - 1));
        let keys: Vec<_> = changes.map(|frame| (frame, state(frame).to_owned())).collect();
        let blink = format!(r#"<animate attributeName="visibility" calcMode="discrete" {}/>"#, keyed(&keys));
        format!(r#"<g visibility="{}">{blink}{content}</g>"#, state(0))
    };
    let place = |canvas: &Canvas, p| {
        let (x, y) = canvas.pixel(p);
        format!("{x:.0} {y:.0}")
    };

    for drone in 0..frames.first().map_or(0, |frame| frame.footprints.len()) {
        let disks = || frames.iter().map(|frame| frame.footprints[drone]).enumerate();
        let radii: Vec<_> =
            disks().map(|(frame, disk)| (frame, format!("{:.0}", disk.radius * canvas.scale))).collect();
        let path: Vec<_> = disks().map(|(frame, disk)| (frame, place(&canvas, disk.centre()))).collect();
        let (style, growth) = (Canvas::footprint_style(), keyed(&radii));
        let circle = format!(r#"<circle r="{}" {style}><animate attributeName="r" {growth}/></circle>"#, radii[0].1);
        canvas.add(&moving(&path, &(circle + &Canvas::cross(0.0, 0.0))));
    }

    let mut tracks: BTreeMap<&str, Vec<(usize, Asset, bool)>> = BTreeMap::new();
    for (index, frame) in frames.iter().enumerate() {
        frame.assets.iter().for_each(|(id, asset, short)| tracks.entry(id).or_default().push((index, *asset, *short)));
    }
    let dot = Canvas::dot(frames.iter().map(|frame| frame.assets.len()).max().unwrap_or(0));
    for (id, track) in tracks {
        let path: Vec<_> = track.iter().map(|(frame, asset, _)| (*frame, place(&canvas, asset.position()))).collect();
        let seen: Vec<usize> = track.iter().map(|&(frame, ..)| frame).collect();
        let short: Vec<usize> = track.iter().filter(|(.., short)| *short).map(|&(frame, ..)| frame).collect();
        let colour = hex(palette::of_kappa(track[0].1.kappa));
        let mut content = blinking(
            &seen,
            &format!(r#"<circle r="{dot:.1}" fill="{colour}"><title>{}</title></circle>"#, escaped(id)),
        );
        if !short.is_empty() {
            content += &blinking(&short, &Canvas::alarm(0.0, 0.0, dot));
        }
        canvas.add(&moving(&path, &content));
    }
    canvas.finish(caption)
}
