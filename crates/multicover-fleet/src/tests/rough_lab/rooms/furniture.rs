//! The boxes of a simulated room, and random rooms made of them.

use super::*;

/// The z that tall furniture reaches.
pub(super) const TALL: f64 = 9.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub min: [f64; 3],
    pub max: [f64; 3],
}

impl Piece {
    pub fn new([left, right]: [f64; 2], [front, back]: [f64; 2], [bottom, top]: [f64; 2]) -> Self {
        Self { min: [left, front, bottom], max: [right, back, top] }
    }

    /// For each axis, how far `point` lies beyond the piece.
    pub fn gaps_to(&self, point: Position) -> Vector3 {
        Vector3::from_fn(|axis, _| (self.min[axis] - point[axis]).max(point[axis] - self.max[axis]).max(0.0))
    }

    pub fn distance_to(&self, point: Position) -> f64 {
        self.gaps_to(point).norm()
    }

    /// Whether `point` is on or over the piece's top, and at least `inset` from its edges.
    pub fn carries(&self, point: Position, inset: f64) -> bool {
        point.z >= self.max[2]
            && (0..2).all(|axis| (self.min[axis] + inset..=self.max[axis] - inset).contains(&point[axis]))
    }

    /// Whether a sampled point between `a` and `b` lies inside the piece.
    pub fn blocks(&self, a: Position, b: Position) -> bool {
        let is_inside =
            |point: Position| (0..3).all(|axis| self.min[axis] < point[axis] && point[axis] < self.max[axis]);
        (1..300).any(|step| is_inside(a.lerp(&b, f64::from(step) / 300.0)))
    }

    /// The piece with x and y exchanged.
    fn mirrored(self) -> Self {
        let swap = |[x, y, z]: [f64; 3]| [y, x, z];
        Self { min: swap(self.min), max: swap(self.max) }
    }
}

pub(super) fn surface_under(point: Position, pieces: &[Piece], floor_z: f64) -> f64 {
    pieces.iter().filter(|piece| piece.carries(point, 0.0)).map(|piece| piece.max[2]).fold(floor_z, f64::max)
}

/// A wall across the whole room at `x`, with a door of `width` that begins at `y`, and is `height` high.
pub(super) fn wall_with_door(x: [f64; 2], y: f64, width: f64, height: f64) -> Vec<Piece> {
    let mut pieces = vec![Piece::new(x, [-3.0, y], [-1.0, TALL]), Piece::new(x, [y + width, 12.0], [-1.0, TALL])];
    pieces.extend((height < TALL).then(|| Piece::new(x, [y, y + width], [height, TALL])));
    pieces
}

/// Three walls around the square of side `size` whose least corner is `at`. The side that faces along `opening`, which
/// is from 0 to 3, is open.
pub(super) fn alcove([x, y]: [f64; 2], size: f64, opening: usize) -> Vec<Piece> {
    let (wide_x, wide_y) = ([x - 0.1, x + size + 0.1], [y - 0.1, y + size + 0.1]);
    let mut walls = vec![
        Piece::new([x - 0.1, x], wide_y, [-1.0, TALL]),
        Piece::new([x + size, x + size + 0.1], wide_y, [-1.0, TALL]),
        Piece::new(wide_x, [y - 0.1, y], [-1.0, TALL]),
        Piece::new(wide_x, [y + size, y + size + 0.1], [-1.0, TALL]),
    ];
    walls.remove(opening);
    walls
}

pub(super) fn uniform(rng: &mut Rng, least: f64, most: f64) -> f64 {
    least + (most - least) * rng.f64()
}

/// A pillar, a lamp, a crate, a cabinet or a shelf, at a random place.
pub(super) fn random_piece(floor_z: f64, rng: &mut Rng) -> Piece {
    let (x, y) = (uniform(rng, -0.5, 8.0), uniform(rng, -0.5, 6.0));
    let (longest, heights) = match rng.u8(..5) {
        0 => (0.8, [floor_z, TALL]),
        1 => (1.2, [uniform(rng, 0.9, 2.5), TALL]),
        2 => (1.5, [floor_z, uniform(rng, 0.1, 0.8)]),
        3 => (3.0, [floor_z, uniform(rng, 0.8, 2.0)]),
        _ => (2.0, [0.0, 0.05].map(|thickness| thickness + uniform(&mut rng.clone(), 0.6, 2.0))),
    };
    Piece::new([x, x + uniform(rng, 0.1, longest)], [y, y + uniform(rng, 0.1, longest)], heights)
}

/// The furniture of a random room. If the floor is below the robots, there is a table for them.
pub(super) fn random_furniture(floor_z: f64, rng: &mut Rng) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = (0..rng.usize(1..8)).map(|_| random_piece(floor_z, rng)).collect();
    if floor_z < 0.0 {
        let bottom = if rng.bool() { floor_z } else { -0.04 };
        pieces.push(Piece::new([0.5, 7.5], [0.5, 5.5], [bottom, 0.0]));
    }
    let x = uniform(rng, 2.0, 5.0);
    let structure = match rng.u8(..5) {
        0 | 1 => {
            let height = if rng.bool() { TALL } else { uniform(rng, 1.0, 2.0) };
            wall_with_door([x, x + uniform(rng, 0.1, 1.5)], uniform(rng, 0.0, 5.0), uniform(rng, 0.7, 1.5), height)
        }
        2 => alcove([x, uniform(rng, 0.5, 4.0)], uniform(rng, 0.9, 2.0), rng.usize(..4)),
        _ => Vec::new(),
    };
    let is_mirrored = rng.bool();
    pieces.extend(structure.into_iter().map(|piece| if is_mirrored { piece.mirrored() } else { piece }));
    pieces
}
