//! The two kinds of table: assets for `solve`, and tracks for `replay`.

use std::collections::HashSet;

use super::table::{self, Layout, Role, Row};
use crate::geometry::Point;
use crate::problem::{Asset, MAX_LENGTH};

pub(crate) const MAX_TABLE_BYTES: u64 = 64 << 20;

#[derive(Debug, PartialEq)]
pub(crate) struct Assets {
    /// A row without one has its number, from 0.
    pub ids: Vec<String>,
    pub assets: Vec<Asset>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sample {
    pub time: f64,
    pub id: String,
    /// Not finite where the tracker lost the asset.
    pub position: Point,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Tracks {
    /// In order of time; at least one.
    pub samples: Vec<Sample>,
    pub warnings: Vec<String>,
}

fn out_of_range(row: &Row, role: Role, value: f64, allowed: &str) -> String {
    let value = if value.is_nan() { "empty or NaN".into() } else { format!("{value:?}") };
    format!("line {}: {} is {value}, but must be {allowed}", row.line, role.name())
}

fn bounded(row: &Row, role: Role) -> Result<f64, String> {
    match row.number(role).unwrap_or(f64::NAN) {
        value if value.abs() <= MAX_LENGTH => Ok(value),
        value => Err(out_of_range(row, role, value, &format!("a number within ±{MAX_LENGTH:e}"))),
    }
}

pub(crate) fn read_assets(bytes: &[u8], layout: &Layout) -> Result<Assets, String> {
    let mut table = table::read(bytes, layout, &[Role::X, Role::Y], &[Role::Id, Role::Kappa])?;
    let mut seen = HashSet::new();
    if let Some(row) =
        table.rows.iter().find(|row| row.id.as_ref().is_some_and(|id| !id.is_empty() && !seen.insert(id)))
    {
        table
            .warnings
            .push(format!("line {}: an id repeats, and each row counts as an asset; for tracks, use replay", row.line));
    }
    if let Some(row) = table.rows.iter().find(|row| row.number(Role::Kappa).is_some_and(f64::is_nan)) {
        table.warnings.push(format!("line {}: kappa is empty, here and perhaps below, and counts as 1", row.line));
    }
    let asset = |row: &Row| {
        let (x, y) = (bounded(row, Role::X)?, bounded(row, Role::Y)?);
        match row.number(Role::Kappa).filter(|kappa| !kappa.is_nan()).unwrap_or(1.0) {
            kappa if f64::from(kappa as u8) == kappa => Ok(Asset::new(x, y, kappa as u8)),
            kappa => Err(out_of_range(row, Role::Kappa, kappa, "a whole number from 0 to 255")),
        }
    };
    let assets = table.rows.iter().map(asset).collect::<Result<_, String>>()?;
    let ids = table
        .rows
        .into_iter()
        .enumerate()
        .map(|(index, row)| row.id.filter(|id| !id.is_empty()).unwrap_or_else(|| index.to_string()));
    Ok(Assets { ids: ids.collect(), assets, warnings: table.warnings })
}

pub(crate) fn read_tracks(bytes: &[u8], layout: &Layout) -> Result<Tracks, String> {
    let table = table::read(bytes, layout, &[Role::Time, Role::Id, Role::X, Role::Y], &[])?;
    let sample = |row: Row| {
        let [x, y] = [Role::X, Role::Y].map(|role| row.number(role).unwrap_or(f64::NAN));
        let time = bounded(&row, Role::Time)?;
        let id = row.id.filter(|id| !id.is_empty()).ok_or_else(|| format!("line {}: the id is empty", row.line))?;
        Ok(Sample { time, id, position: Point::new(x, y) })
    };
    let mut samples = table.rows.into_iter().map(sample).collect::<Result<Vec<_>, String>>()?;
    samples.sort_by(|a, b| a.time.total_cmp(&b.time));
    if samples.is_empty() {
        Err("there are no samples".into())
    } else {
        Ok(Tracks { samples, warnings: table.warnings })
    }
}

#[cfg(test)]
mod tests;
