//! Draws the room's boxes, seen from above.

use multicover_fleet::{Config, Obstacle};
use multicover_solve::geometry::Rect;
use serde::Serialize;

use super::{SvgCanvas, escaped, hex};
use crate::palette;

/// In pixels: a box is cut off this far outside the ground that the picture shows.
const OVERHANG: f64 = 14.0;

/// How a box is drawn, by where it lies between the robots and the drones.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    /// The box ends at the robots' plane or below it.
    Table,
    Standing,
    /// Robots can pass under the box.
    Hanging,
}

/// One box in a picture.
#[derive(Serialize)]
pub(crate) struct DrawnBox {
    label: String,
    kind: Kind,
    /// The corners with the least and with the greatest x and y.
    corners: [[f64; 2]; 2],
}

/// The boxes that can matter to a flight, in the order in which they are drawn. A box far above `altitude.max`, such as
/// a camera on a high ceiling, is left out.
pub(crate) fn drawn_boxes(config: &Config) -> Vec<DrawnBox> {
    let drawn = |obstacle: &Obstacle| {
        let cuboid = obstacle.cuboid();
        let kind = match obstacle.is_table(config.ground_z) {
            true => Kind::Table,
            false if cuboid.bottom > config.ground_z => Kind::Hanging,
            false => Kind::Standing,
        };
        let corners = [cuboid.outline.min.into(), cuboid.outline.max.into()];
        let is_in_reach = cuboid.bottom < config.ceiling() + config.obstacle_distance();
        is_in_reach.then(|| DrawnBox { label: obstacle.label().into(), kind, corners })
    };
    let mut boxes: Vec<DrawnBox> = config.room.obstacles().iter().filter_map(drawn).collect();
    boxes.sort_by_key(|it| it.kind as u8);
    boxes
}

impl SvgCanvas {
    /// Draws the parts of `boxes` that are in the picture. A table is pale, and a hanging box has a dashed edge.
    pub(super) fn add_boxes(&mut self, boxes: &[DrawnBox]) {
        let view = self.ground.grown(OVERHANG / self.scale);
        for DrawnBox { label, kind, corners } in boxes {
            let part = Rect::around(corners.map(|corner| view.clamp(corner.into())));
            if part.size().min() <= 0.0 {
                continue;
            }
            let ((left, bottom), (right, top)) = (self.pixel(part.min), self.pixel(part.max));
            let style = match kind {
                Kind::Table => r#"fill-opacity="0.12""#,
                Kind::Standing => r#"fill-opacity="0.7""#,
                Kind::Hanging => r#"fill-opacity="0.3" stroke-dasharray="5 3""#,
            };
            let colour = hex(palette::OBSTACLE);
            self.add(&format!(
                r#"<path d="M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}Z" fill="{colour}" stroke="{colour}" {style}/>"#
            ));
            self.add(&Self::label(left + 4.0, top + 9.0, &escaped(label)));
        }
    }
}
