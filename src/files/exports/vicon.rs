//! The CSV of Vicon's Nexus and Tracker: sections, each with a title, the rate, names, axes, units and rows.

use super::{Body, Clock, Export, Up, cell, is_filler};
use crate::files::table::{Line, cells, length_unit};
use crate::text::quoted;

const TITLES: [&str; 7] = ["Objects", "Segments", "Trajectories", "Devices", "Events", "Joints", "Model Outputs"];
/// The sections with positions, the best first: the title, what is in it, and its axes.
const SECTIONS: [(&str, &str, [&str; 3]); 3] = [
    ("Objects", "rigid bodies", ["TX", "TY", "TZ"]),
    ("Segments", "rigid bodies", ["TX", "TY", "TZ"]),
    ("Trajectories", "named markers", ["X", "Y", "Z"]),
];

fn title(line: &str) -> &str {
    line.trim_matches(is_filler)
}

pub(super) fn begins(first_line: &str) -> bool {
    TITLES.contains(&title(first_line))
}

/// Tracker calls the object robot1 "Global Angle robot1:robot1".
fn body_name(label: &str) -> &str {
    let label = label.strip_prefix("Global Angle ").unwrap_or(label);
    label.split_once(':').filter(|(subject, part)| subject == part).map_or(label, |(subject, _)| subject)
}

/// Nexus calls them *1, *2, and so on.
fn is_unlabelled(name: &str) -> bool {
    name.is_empty() || name.starts_with('*') || name.contains(":*")
}

pub(super) fn parse<'a>(lines: &'a [Line<'a>], delimiter: char) -> Result<Export<'a>, String> {
    let sections: Vec<&[Line]> = lines.chunk_by(|_, (_, next)| !begins(next)).collect();
    let find = |wanted: &str| sections.iter().find(|section| title(section[0].1) == wanted);
    let (section, kind, axes) = SECTIONS
        .into_iter()
        .find_map(|(wanted, kind, axes)| Some((*find(wanted)?, kind, axes)))
        .ok_or("this Vicon export has no Objects, Segments or Trajectories")?;
    let [_, (rate_line, rate), (_, labels), (_, names), (unit_line, units), rows @ ..] = section else {
        return Err(format!("line {}: this section of a Vicon export is cut short", section[0].0));
    };
    let rate = title(rate).replace(',', ".").parse().ok().filter(|rate| (1e-3..=1e6).contains(rate));
    let rate = rate.ok_or(format!("line {rate_line}: a Vicon export has its frame rate here"))?;

    let [labels, names, units] = [labels, names, units].map(|row| cells(row, delimiter));
    let mut bodies = Vec::new();
    let mut unit_name = "";
    // A label stands over the first column of its group.
    let mut label = "";
    for x in 0..names.len() {
        label = Some(cell(&labels, x)).filter(|cell| !cell.is_empty()).unwrap_or(label);
        if [0, 1, 2].map(|axis| cell(&names, x + axis)) != axes || is_unlabelled(label) {
            continue;
        }
        unit_name = cell(&units, x);
        let unit = length_unit(unit_name)
            .ok_or_else(|| format!("line {unit_line}: {} is no unit of length", quoted(unit_name)))?;
        bodies.push(Body { name: body_name(std::mem::take(&mut label)).into(), columns: [x, x + 1, x + 2], unit });
    }
    if bodies.is_empty() {
        return Err(format!("this Vicon export has no positions of {kind}"));
    }
    let unit_name = unit_name.into();
    Ok(Export { system: "Vicon", kind, unit_name, delimiter, clock: Clock::Frames { rate }, up: Up::Z, bodies, rows })
}
