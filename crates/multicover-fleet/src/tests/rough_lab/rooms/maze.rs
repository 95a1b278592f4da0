//! Decides by a flood fill on a grid whether a drone could get from one place to another.

use std::collections::HashSet;

use super::*;

/// In metres: the side of a cell. No wall is thinner than that once it has been grown by the drone's clearance.
const CELL: f64 = 0.05;
/// In metres: the start and the goal are joined to the cells within this distance.
const SNAP: i32 = 1;

/// Whether a drone can fly from `start` to `goal`, and keep its clearance from all `pieces` along each axis. It stays
/// inside the arena and at `heights`. Unless `may_climb`, it never rises.
pub(super) fn has_way(
    [start, goal]: [Position; 2],
    heights: [f64; 2],
    may_climb: bool,
    pieces: &[Piece],
    config: &Config,
) -> bool {
    let cell_of = |point: Position| point.coords.map(|metres| (metres / CELL).round() as i32);
    let is_free = |cell: nalgebra::Vector3<i32>| {
        let point = Position::from(cell.map(|index| f64::from(index) * CELL));
        let is_inside = config.arena.contains(point.xy()) && (heights[0] - 1e-9..=heights[1] + 1e-9).contains(&point.z);
        is_inside && pieces.iter().all(|piece| piece.gaps_to(point).max() > DRONE_RADIUS + CLEARANCE + 0.01)
    };
    let steps = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, -1], [0, 0, 1]].map(nalgebra::Vector3::from);
    let steps = &steps[..if may_climb { 6 } else { 5 }];
    let mut open = vec![cell_of(start)];
    let mut seen: HashSet<_> = open.iter().copied().collect();
    while let Some(cell) = open.pop() {
        if (cell - cell_of(goal)).abs().max() <= SNAP {
            return true;
        }
        open.extend(steps.iter().map(|step| cell + step).filter(|&next| is_free(next) && seen.insert(next)));
    }
    false
}
