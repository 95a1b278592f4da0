//! Reads and checks the parameters `floor_z`, `obstacle.<name>.min` and `obstacle.<name>.max`.

use std::collections::BTreeSet;

use multicover_fleet::{Obstacle, Position, Room};

use super::Parameters;
use crate::text::listed;

const MAX_OBSTACLES: usize = 256;

fn names(parameters: &Parameters) -> BTreeSet<&str> {
    parameters.subjects("obstacle.").map(|(_, name)| name).collect()
}

/// The corners `min` and `max` of the box with this name, or `None` if one of them is not set.
fn corners(parameters: &Parameters, name: &str) -> Option<(Position, Position)> {
    let corner = |corner: &str| match *parameters.coordinates(&format!("obstacle.{name}.{corner}")) {
        [x, y, z] => Some(Position::new(x, y, z)),
        _ => None,
    };
    corner("min").zip(corner("max"))
}

/// The room with every box that has both of its corners. A box with one corner is left out, because a user sets the
/// corners one after the other in flight.
pub(super) fn room(parameters: &Parameters) -> Result<Room, String> {
    let ground_z = parameters.number("ground_z");
    let floor_z = parameters.number_or("floor_z", ground_z);
    if floor_z > ground_z {
        return Err(format!("floor_z is {floor_z}, but must be at most ground_z, {ground_z}"));
    }
    let names = names(parameters);
    if names.len() > MAX_OBSTACLES {
        return Err(format!("{} obstacles are declared, but at most {MAX_OBSTACLES} are allowed", names.len()));
    }
    let mut obstacles = Vec::new();
    for name in names {
        let Some((min, max)) = corners(parameters, name) else { continue };
        let name = name.escape_debug();
        let refusal = || format!("obstacle.{name}.min must be below obstacle.{name}.max in x, y and z");
        obstacles.push(Obstacle::new(min, max).ok_or_else(refusal)?);
    }
    Ok(Room::new(floor_z, obstacles))
}

/// A warning that the declared boxes are not avoided, and a warning for each box that lacks a corner.
pub(super) fn warnings(parameters: &Parameters) -> Vec<String> {
    let (whole, partial): (Vec<&str>, Vec<&str>) =
        names(parameters).into_iter().partition(|name| corners(parameters, name).is_some());
    let lacks_corner =
        |name: &str| format!("obstacle.{} is ignored until it has both min and max", name.escape_debug());
    let mut warnings: Vec<String> = partial.into_iter().map(lacks_corner).collect();
    if !whole.is_empty() {
        warnings.push(format!("the drones do not avoid obstacles, and only know the tops of {}", listed(whole)));
    }
    warnings
}
