//! Draws the room's boxes as edges with names. Faces would dim the robots behind them, and would catch the clicks that
//! are meant for those robots.

use multicover_fleet::{Obstacle, Position};
use multicover_solve::geometry::{Cuboid, Point, Rect};

use super::canvas::{Canvas, THIN, outline, rgba};
use super::labels::{Side, short_name};
use crate::palette;

/// The text height of a box's name, in view units (about 7 pixels each in RViz).
const NAME_HEIGHT: f64 = 2.0;
/// RViz shows the names of at most this many boxes. More names would hide the scene.
const MOST_NAMES: usize = 12;
/// A box is cut off this far outside the viewed area and above `altitude.max`, in view units.
const OVERHANG: f64 = 3.0;

/// The part of `obstacle` that is drawn, or `None` if all of it is out of view.
fn visible_part(obstacle: &Obstacle, canvas: &Canvas) -> Option<Cuboid> {
    let (config, cuboid) = (canvas.config, obstacle.cuboid());
    let view = canvas.area.ground.grown(canvas.metres(OVERHANG));
    let outline = Rect { min: view.clamp(cuboid.outline.min), max: view.clamp(cuboid.outline.max) };
    let top = cuboid.top.min(config.ceiling() + canvas.metres(OVERHANG));
    let bottom = cuboid.bottom.max(config.room.floor_z()).min(top);
    (outline.size().min() > 0.0 && cuboid.bottom < top).then_some(Cuboid { outline, bottom, top })
}

/// The two ends of each of the box's edges.
fn edges(cuboid: &Cuboid) -> impl Iterator<Item = Position> + use<> {
    let heights = [cuboid.bottom, cuboid.top];
    let upright = move |corner: Point| heights.map(|z| Position::new(corner.x, corner.y, z));
    let uprights = cuboid.outline.corners().into_iter().flat_map(upright);
    outline(cuboid.outline, cuboid.bottom).into_iter().chain(outline(cuboid.outline, cuboid.top)).chain(uprights)
}

pub(super) fn draw(canvas: &mut Canvas) {
    let obstacles = canvas.config.room.obstacles();
    let parts: Vec<(&Obstacle, Cuboid)> =
        obstacles.iter().filter_map(|it| Some((it, visible_part(it, canvas)?))).collect();
    let ends = parts.iter().flat_map(|(_, part)| edges(part));
    canvas.put("obstacles", 0, canvas.lines(ends, THIN, rgba(palette::OBSTACLE, 1.0)));

    let mut names = Vec::new();
    for (obstacle, part) in parts.iter().take(MOST_NAMES) {
        let name = short_name(obstacle.label());
        let far_corner = Position::new(part.outline.min.x, part.outline.max.y, part.top);
        if let Ok(centre) = canvas.labels.place(&name, canvas.metres(NAME_HEIGHT), far_corner, Side::Above, 0.0) {
            names.push(canvas.text(name, centre, NAME_HEIGHT, palette::OBSTACLE));
        }
    }
    let mut names = names.into_iter();
    for id in 0..MOST_NAMES {
        canvas.put("obstacle_names", id, names.next());
    }
}
