//! Draws the room's boxes: translucent faces, their edges, and their names.

use multicover_fleet::{Obstacle, Position};
use multicover_solve::geometry::{Cuboid, Rect};

use super::canvas::{Canvas, THIN, outline, rgba};
use super::labels::{Side, short_name};
use crate::palette;

/// The text height of a box's name, in view units (about 7 pixels each in RViz).
const NAME_HEIGHT: f64 = 1.5;
/// RViz shows the names of at most this many boxes. More names would hide the scene.
const MOST_NAMES: usize = 12;
/// A box is cut off this far outside the viewed area and above `altitude.max`, in view units.
const OVERHANG: f64 = 3.0;
/// The top of the robots' table is drawn this far below their plane, in view units, so that it hides no footprint.
const TABLE_DEPTH: f64 = 0.7;

/// The part of `obstacle` that is drawn, or `None` if all of it is out of view.
fn visible_part(obstacle: &Obstacle, canvas: &Canvas) -> Option<Cuboid> {
    let (config, cuboid) = (canvas.config, obstacle.cuboid());
    let view = canvas.area.ground.grown(canvas.metres(OVERHANG));
    let outline = Rect { min: view.clamp(cuboid.outline.min), max: view.clamp(cuboid.outline.max) };
    let table_top = config.ground_z - canvas.metres(TABLE_DEPTH);
    let top = if obstacle.is_table(config.ground_z) { cuboid.top.min(table_top) } else { cuboid.top };
    let top = top.min(config.ceiling() + canvas.metres(OVERHANG));
    let bottom = cuboid.bottom.max(config.room.floor_z()).min(top);
    (outline.size().min() > 0.0 && cuboid.bottom < top.max(config.ground_z)).then_some(Cuboid { outline, bottom, top })
}

/// The corners of the box's bottom and of its top, each counter-clockwise.
fn corners(cuboid: &Cuboid) -> [[Position; 4]; 2] {
    [cuboid.bottom, cuboid.top].map(|z| cuboid.outline.corners().map(|corner| corner.coords.push(z).into()))
}

/// The corners of the triangles that make up the box's faces, each counter-clockwise as seen from outside.
fn faces(cuboid: &Cuboid) -> impl Iterator<Item = Position> + use<> {
    let [low, high] = corners(cuboid);
    let sides = (0..4).map(move |this| [low[this], low[(this + 1) % 4], high[(this + 1) % 4], high[this]]);
    sides.chain([high, [low[3], low[2], low[1], low[0]]]).flat_map(|[a, b, c, d]| [a, b, c, a, c, d])
}

/// The two ends of each of the box's edges.
fn edges(cuboid: &Cuboid) -> impl Iterator<Item = Position> + use<> {
    let [low, high] = corners(cuboid);
    let uprights = low.into_iter().zip(high).flat_map(<[Position; 2]>::from);
    outline(cuboid.outline, cuboid.bottom).into_iter().chain(outline(cuboid.outline, cuboid.top)).chain(uprights)
}

pub(super) fn draw(canvas: &mut Canvas) {
    let obstacles = canvas.config.room.obstacles();
    let parts: Vec<(&Obstacle, Cuboid)> =
        obstacles.iter().filter_map(|it| Some((it, visible_part(it, canvas)?))).collect();
    canvas.put(
        "obstacles",
        0,
        canvas.triangles(parts.iter().flat_map(|(_, it)| faces(it)), rgba(palette::OBSTACLE, 0.25)),
    );
    canvas.put(
        "obstacles",
        1,
        canvas.lines(parts.iter().flat_map(|(_, it)| edges(it)), THIN, rgba(palette::OBSTACLE, 1.0)),
    );

    let mut names = Vec::new();
    for (obstacle, part) in parts.iter().take(MOST_NAMES) {
        let name = short_name(obstacle.label());
        let front = Position::new(
            part.outline.centre().x,
            part.outline.min.y,
            part.bottom.max(canvas.config.ground_z).min(part.top),
        );
        if let Ok(centre) = canvas.labels.place(&name, canvas.metres(NAME_HEIGHT), front, Side::Below, 0.0) {
            names.push(canvas.text(name, centre, NAME_HEIGHT, palette::OBSTACLE));
        }
    }
    let mut names = names.into_iter();
    for id in 0..MOST_NAMES {
        canvas.put("obstacle_names", id, names.next());
    }
}
