//! The exports of motion capture systems, which have a group of columns for each body.

mod motive;
mod vicon;

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use super::samples::{MAX_SAMPLES, Sample, Spread, Tracks};
use super::table::{Layout, Line, Notation, Up, cells};
use crate::geometry::Point;
use crate::text::quoted;

/// Exports list every marker, and only the bodies are kept. So they may be larger than tables.
pub(crate) const MAX_EXPORT_BYTES: u64 = 512 << 20;
const DELIMITERS: [char; 3] = [',', ';', '\t'];

struct Body {
    name: Arc<str>,
    /// Those of its X, Y and Z.
    columns: [usize; 3],
    /// In metres.
    unit: f64,
}

enum Clock {
    Seconds {
        column: usize,
    },
    /// Counted from 1, in the first column.
    Frames {
        rate: f64,
    },
}

/// What the head of an export says about its rows.
struct Export<'a> {
    system: &'static str,
    /// What the bodies are, as in "rigid bodies".
    kind: &'static str,
    unit_name: String,
    delimiter: char,
    clock: Clock,
    up: Up,
    bodies: Vec<Body>,
    rows: &'a [Line<'a>],
}

fn first_line(text: &str) -> &str {
    text.lines().find(|line| !is_blank(line)).unwrap_or_default()
}

pub(super) fn is_export(text: &str) -> bool {
    let is_vicon = vicon::begins(first_line(text)) && text.contains("Sub Frame");
    is_vicon || motive::begins(first_line(text))
}

pub(super) fn read(text: &str, layout: &Layout) -> Result<Tracks, String> {
    let parse = if motive::begins(first_line(text)) { motive::parse } else { vicon::parse };
    let lines: Vec<Line> = (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line)).collect();
    let delimiter = lines.iter().find_map(|(_, line)| line.chars().find(|c| DELIMITERS.contains(c))).unwrap_or(',');
    parse(&lines, delimiter)?.tracks(layout, !text.ends_with('\n'))
}

fn is_filler(c: char) -> bool {
    c.is_whitespace() || c == '"' || DELIMITERS.contains(&c)
}

/// A spreadsheet may name its separator in a first line.
fn is_blank(line: &str) -> bool {
    line.strip_prefix("sep=").unwrap_or(line).chars().all(is_filler)
}

fn cell<'a>(row: &'a [Cow<str>], column: usize) -> &'a str {
    row.get(column).map_or("", |cell| cell)
}

impl Export<'_> {
    fn check(&self, layout: &Layout) -> Result<(), String> {
        let Self { system, kind, .. } = self;
        if layout.length_unit.is_some_and(|unit| self.bodies.iter().any(|body| body.unit != unit)) {
            return Err(format!("this {system} export is in {}, which --length-unit contradicts", self.unit_name));
        }
        let rate_differs = |fps| !matches!(self.clock, Clock::Frames { rate } if rate == fps);
        if layout.time_unit.is_some_and(|unit| unit != 1.0) || layout.fps.is_some_and(rate_differs) {
            return Err(format!("this {system} export gives its own times: leave out --fps and --time-unit"));
        }
        let mut names = HashSet::new();
        match self.bodies.iter().find(|body| !names.insert(&body.name)) {
            Some(body) => Err(format!("two {kind} are named {}", quoted(&body.name))),
            None => Ok(()),
        }
    }

    fn notation(&self, layout: &Layout) -> Result<Notation, String> {
        let mark = if self.rows.iter().any(|(_, row)| row.contains('.')) { '.' } else { ',' };
        Notation::infer(std::iter::empty(), self.delimiter, layout.decimal.or(Some(mark)))
    }

    /// The bodies that are in view in one row, each with its height.
    fn sightings(&self, row: &str, notation: &Notation, up: Up) -> Result<Vec<(Sample, f64)>, String> {
        let row = cells(row, self.delimiter);
        let number = |column: usize| match cell(&row, column) {
            "" => Ok(f64::NAN),
            text => notation.parse(text).ok_or_else(|| format!("{} is no number", quoted(text))),
        };
        let time = match self.clock {
            Clock::Seconds { column } => number(column)?,
            Clock::Frames { rate } => (number(0)? - 1.0) / rate,
        };
        if time.is_nan() || time.abs() > crate::problem::MAX_LENGTH {
            return Err("the time is missing or out of range".into());
        }
        let mut sightings = Vec::new();
        for Body { name, columns, unit } in &self.bodies {
            let metres = |axis: usize| number(columns[axis]).map(|value| value / unit.recip());
            let [x, y, z] = [metres(0)?, metres(1)?, metres(2)?];
            let is_hidden = [x, y, z] == [0.0; 3] || !(x + y + z).is_finite();
            // Turning y up into z up keeps the axes right-handed.
            let (position, height) = if up == Up::Y { (Point::new(x, 0.0 - z), y) } else { (Point::new(x, y), z) };
            sightings.extend((!is_hidden).then(|| (Sample { time, id: name.clone(), position }, height)));
        }
        Ok(sightings)
    }

    /// The last row of a file that `ends_early` may have lost digits.
    fn tracks(&self, layout: &Layout, ends_early: bool) -> Result<Tracks, String> {
        self.check(layout)?;
        let notation = self.notation(layout)?;
        let up = layout.up.unwrap_or(self.up);
        let mut warnings = Vec::new();
        let width = |(_, row): &Line| row.matches(self.delimiter).count();
        let rows = match self.rows {
            [.., before, last] if ends_early && width(last) < width(before) => {
                warnings.push(format!("line {}: the file is cut short, so this row is left out", last.0));
                &self.rows[..self.rows.len() - 1]
            }
            rows => rows,
        };
        let mut samples = Vec::new();
        let mut spread = Spread::default();
        for (line, row) in rows {
            for (sample, height) in
                self.sightings(row, &notation, up).map_err(|cause| format!("line {line}: {cause}"))?
            {
                spread.add(sample.position.y, height);
                samples.push(sample);
            }
            if samples.len() > MAX_SAMPLES {
                return Err(format!("line {line}: there are over {MAX_SAMPLES} samples"));
            }
        }
        let (axis, other) = if up == Up::Y { ("y", "z") } else { ("z", "y") };
        if spread.is_upright() {
            warnings.push(format!(
                "the bodies move along {axis}, and hardly along {other}: if {other} is up, give --up {other}"
            ));
        }
        let Self { system, kind, unit_name, .. } = self;
        let source = format!("the {kind} of a {system} export, in {unit_name}, with {axis} up");
        Ok(Tracks { samples, in_degrees: false, source, warnings })
    }
}
