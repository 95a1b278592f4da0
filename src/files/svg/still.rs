//! Draws one plan as a still picture.

use multicover_solve::geometry::Rect;
use multicover_solve::{Asset, Plan};

use super::{DrawnBox, SvgCanvas, corners, escaped, hex};
use crate::palette;

/// Returns an SVG picture of the `plan` and its robots. Each robot's dot shows the robot's id as a tooltip.
pub(crate) fn still(assets: &[Asset], ids: &[String], plan: &Plan, boxes: &[DrawnBox], caption: &str) -> String {
    let mut canvas =
        SvgCanvas::new(Rect::around(plan.disks.iter().flat_map(corners).chain(assets.iter().map(Asset::position))));
    canvas.add_boxes(boxes);
    for disk in &plan.disks {
        let (x, y) = canvas.pixel(disk.centre());
        let radius = disk.radius * canvas.scale;
        canvas.add(&format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" {}/>"#, SvgCanvas::footprint_style()));
    }
    for disk in &plan.disks {
        let (x, y) = canvas.pixel(disk.centre());
        canvas.add(&SvgCanvas::cross(x, y));
    }
    let dot = SvgCanvas::dot_radius(assets.len());
    for (asset, id) in assets.iter().zip(ids) {
        let (x, y) = canvas.pixel(asset.position());
        let colour = hex(palette::of_kappa(asset.kappa));
        canvas.add(&format!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{dot:.1}" fill="{colour}"><title>{}</title></circle>"#,
            escaped(id)
        ));
    }
    for short in &plan.uncovered {
        let (x, y) = canvas.pixel(assets[short.asset].position());
        canvas.add(&SvgCanvas::shortfall_ring(x, y, dot));
    }
    canvas.finish(caption)
}
