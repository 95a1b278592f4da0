//! OptiTrack Motive's CSV: a line of settings, rows that give each column's type, name and quantity, and the axes.

use std::borrow::Cow;

use super::{Body, Clock, Export, Up, cell};
use crate::files::table::{Line, cells, length_unit};
use crate::text::quoted;

const MAX_HEAD_ROWS: usize = 12;

pub(super) fn begins(first_line: &str) -> bool {
    first_line.trim_start_matches('"').starts_with("Format Version")
}

pub(super) fn parse<'a>(lines: &'a [Line<'a>], delimiter: char) -> Result<Export<'a>, String> {
    let head: Vec<Vec<Cow<str>>> = lines.iter().take(MAX_HEAD_ROWS).map(|(_, row)| cells(row, delimiter)).collect();
    let settings = &head[0];
    let setting = |name: &str| settings.iter().position(|key| key == name).map(|key| cell(settings, key + 1));
    let unit_name = setting("Length Units").ok_or("line 1: this Motive export names no Length Units")?.to_lowercase();
    let unit =
        length_unit(&unit_name).ok_or_else(|| format!("line 1: {} is no unit that we know", quoted(&unit_name)))?;

    let axes_row = head.iter().position(|row| cell(row, 0) == "Frame");
    let Some([_, types, names, .., quantities, axes]) = axes_row.map(|row| &head[..=row]) else {
        return Err("this Motive export lacks the rows that name its columns: export it with its header".into());
    };
    let bodies_of = |kind: &str| {
        let is_position = |column: usize| cell(types, column) == kind && cell(quantities, column) == "Position";
        let has_axes = |first: usize| [0, 1, 2].map(|axis| cell(axes, first + axis)) == ["X", "Y", "Z"];
        let is_named = |name: &str| !name.is_empty() && !name.starts_with("Unlabeled");
        let firsts =
            (0..axes.len()).filter(|&first| is_position(first) && has_axes(first) && is_named(cell(names, first)));
        firsts.map(|x| Body { name: cell(names, x).into(), columns: [x, x + 1, x + 2], unit }).collect::<Vec<_>>()
    };
    let choices = [("rigid bodies", bodies_of("Rigid Body")), ("named markers", bodies_of("Marker"))];
    let (kind, bodies) = choices
        .into_iter()
        .find(|(_, bodies)| !bodies.is_empty())
        .ok_or("this Motive export has no positions of rigid bodies or named markers")?;
    let rows = &lines[axes_row.unwrap_or_default() + 1..];
    Ok(Export {
        system: "Motive",
        kind,
        unit_name,
        delimiter,
        clock: Clock::Seconds { column: 1 },
        up: Up::Y,
        bodies,
        rows,
    })
}
