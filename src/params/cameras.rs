//! Reads and checks the parameters `camera.<name>.position`, `.min` and `.max`.

use std::collections::BTreeSet;

use multicover_fleet::{Camera, Obstacle, Position};

use super::Parameters;

const MAX_CAMERAS: usize = 64;

fn names(parameters: &Parameters) -> BTreeSet<&str> {
    parameters.subjects("camera.").map(|(_, name)| name).collect()
}

fn camera(parameters: &Parameters, name: &str) -> Result<Camera, String> {
    let key = format!("camera.{name}");
    let shown = key.escape_debug();
    let &[x, y, z] = parameters.coordinates(&format!("{key}.position")) else {
        return Err(format!("{shown}.position is missing, but {shown}.min or .max is set"));
    };
    let ground_z = parameters.number("ground_z");
    if z <= ground_z {
        return Err(format!("{shown}.position has z = {z}, but must be above ground_z, {ground_z}"));
    }
    let view = parameters.rect(&key);
    if view.size().min() <= 0.0 {
        return Err(format!("{shown}.min must be below {shown}.max"));
    }
    Ok(Camera { position: Position::new(x, y, z), view })
}

/// The cameras that the parameters `camera.<name>.*` describe, sorted by name.
pub(super) fn cameras(parameters: &Parameters) -> Result<Vec<Camera>, String> {
    let names = names(parameters);
    if names.len() > MAX_CAMERAS {
        return Err(format!("{} cameras are declared, but at most {MAX_CAMERAS} are allowed", names.len()));
    }
    names.into_iter().map(|name| camera(parameters, name)).collect()
}

/// The box around each camera, sorted by name.
pub(super) fn obstacles(parameters: &Parameters) -> Result<Vec<Obstacle>, String> {
    let named = names(parameters).into_iter().zip(cameras(parameters)?);
    Ok(named
        .map(|(name, camera)| Obstacle::around_camera(format!("camera.{}", name.escape_debug()), &camera))
        .collect())
}
