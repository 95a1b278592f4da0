//! Reads and checks the parameters `floor_z`, `obstacle.<name>.min` and `obstacle.<name>.max`, and checks that the
//! boxes fit with the arena and the pads.

use std::collections::BTreeSet;

use multicover_fleet::{Config, MAX_OBSTACLES, Obstacle, Position, Room};
use multicover_solve::geometry::Rect;

use super::{Parameters, cameras};

const PREFIX: &str = "obstacle.";

fn names(parameters: &Parameters) -> BTreeSet<&str> {
    parameters.subjects(PREFIX).map(|(_, name)| name).collect()
}

/// The corners `min` and `max` of the box with this name, as far as they are set.
fn corners(parameters: &Parameters, name: &str) -> [Option<Position>; 2] {
    ["min", "max"].map(|corner| match *parameters.coordinates(&format!("{PREFIX}{name}.{corner}")) {
        [x, y, z] => Some(Position::new(x, y, z)),
        _ => None,
    })
}

/// The room with every box that has both of its corners, and then a box for each camera. A box with one corner is left
/// out, because a user sets the corners one after the other in flight.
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
        let [Some(min), Some(max)] = corners(parameters, name) else { continue };
        let key = format!("{PREFIX}{}", name.escape_debug());
        let refusal = format!("{key}.min is {}, but must be below {key}.max, {}, in x, y and z", list(min), list(max));
        obstacles.push(Obstacle::new(key, min, max).ok_or(refusal)?);
    }
    obstacles.extend(cameras::obstacles(parameters)?);
    Ok(Room::new(floor_z, obstacles))
}

fn list(position: Position) -> String {
    format!("[{}, {}, {}]", position.x, position.y, position.z)
}

/// For each box that has only one corner, a sentence that says so.
pub(super) fn missing_corners(parameters: &Parameters) -> Vec<String> {
    let describe = |name: &str| {
        let (missing, given) = match corners(parameters, name) {
            [Some(_), None] => ("max", "min"),
            [None, Some(_)] => ("min", "max"),
            _ => return None,
        };
        let key = format!("{PREFIX}{}", name.escape_debug());
        Some(format!("{key}.{missing} is missing, but {key}.{given} is set"))
    };
    names(parameters).into_iter().filter_map(describe).collect()
}

/// The boxes that the parameters `obstacle.<name>` declare. A camera's box is left out, since it must not make a
/// parameter file invalid that was written before cameras counted as boxes.
fn declared(config: &Config) -> impl Iterator<Item = &Obstacle> {
    config.room.obstacles().iter().filter(|obstacle| obstacle.name().starts_with(PREFIX))
}

/// Checks that no pad lies inside a box, and that the boxes leave room to fly.
pub(super) fn check(config: &Config) -> Result<(), String> {
    for (drone, pad) in config.drones.iter().zip(&config.pads) {
        if let Some(obstacle) = pad.and_then(|pad| declared(config).find(|obstacle| obstacle.buries(pad))) {
            return Err(format!(
                "drone.{drone}.pad lies inside {}: move one of them, or give the pad the z of the box's top, {}",
                obstacle.name(),
                obstacle.cuboid().top
            ));
        }
    }
    let area_in_arena = |obstacle: &&Obstacle| {
        let Rect { min, max } = obstacle.cuboid().outline;
        (config.arena.clamp(max) - config.arena.clamp(min)).product().to_bits()
    };
    let in_the_air = declared(config)
        .filter(|it| it.cuboid().top + config.obstacle_distance() > config.ground_z + config.min_altitude);
    match in_the_air.max_by_key(area_in_arena).filter(|_| !config.has_room_to_hover()) {
        Some(largest) => Err(format!(
            "the boxes, of which {} is the widest, leave no place in the arena where a drone can fly between \
             altitude.min and altitude.max, and keep drone_radius + obstacle_clearance from them",
            largest.name()
        )),
        None => Ok(()),
    }
}

/// What keeps a drone from using `pad`, if a box does, as the end of a sentence that begins with the pad's name.
pub(super) fn trouble_with_pad(pad: Position, drone: &str, config: &Config) -> Option<String> {
    let name = |index: usize| config.room.obstacles()[index].name();
    if let Some(obstacle) = config.take_off_blocker(pad) {
        return Some(format!("is too near {}: {drone} cannot take off from there", name(obstacle)));
    }
    let (_, obstacle) = config.landing_room(config.over_pad(pad)).filter(|&(room, _)| room < 0.0)?;
    Some(format!("is too near the side or the edge of {}: {drone} lands elsewhere", name(obstacle)))
}
