//! Tables as people save them. Whatever is ambiguous is an error that names the line.

mod header;
mod ids;
mod number;
mod shape;
mod text;

use std::borrow::Cow;

use encoding_rs::Encoding;

use crate::text::quoted;
use header::Header;
pub(crate) use header::{Role, length_unit, time_unit};
use ids::{check_code_page, refuse_total, restore_integer_ids};
use number::Notation;
use shape::{Shape, find_body, find_header, is_numeric};
use text::cells;
pub(crate) use text::decode;

/// What the user says about a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// Names for the columns, in place of a header's.
    pub columns: Option<Vec<String>>,
    /// Metres in the file's unit of length.
    pub length_unit: Option<f64>,
    /// Seconds in the file's unit of time.
    pub time_unit: Option<f64>,
    pub decimal: Option<char>,
    pub encoding: Option<&'static Encoding>,
}

pub(crate) struct Row {
    pub line: usize,
    pub id: Option<String>,
    /// By role, in metres and seconds. `None` without the column, NaN for an empty cell.
    numbers: [Option<f64>; 5],
}

impl Row {
    pub fn number(&self, role: Role) -> Option<f64> {
        self.numbers[role as usize]
    }
}

pub(crate) struct Table {
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
}

/// Reads the columns with the `required` and `optional` roles.
pub(crate) fn read(bytes: &[u8], layout: &Layout, required: &[Role], optional: &[Role]) -> Result<Table, String> {
    let (text, guessed) = decode(bytes, layout.encoding)?;
    let lines = text::lines(&text)?;
    let roles = [required, optional].concat();
    let Shape { header, delimiter, header_line, body } = match &layout.columns {
        Some(names) => find_body(&lines, Header::parse(names, &roles))?,
        None => find_header(&lines, &roles)?,
    };
    let place = header_line.map_or("--columns".into(), |(line, _)| format!("line {line}"));
    if let Some(role) = required.iter().find(|&&role| header.column(role).is_none()) {
        return Err(format!("{place}: no column is named {}; --columns names the columns in order", role.name()));
    }
    if let Some(role) = header.repeated {
        return Err(format!("{place}: two columns are named {}; --columns names the columns in order", role.name()));
    }
    if let Some(name) = header.misspelt.as_ref().filter(|_| header.column(Role::Kappa).is_none()) {
        return Err(format!("{place}: is the column {} meant to be kappa? Rename it, or give --columns", quoted(name)));
    }
    let units = units(&header, layout).map_err(|cause| format!("{place}: {cause}"))?;
    let mut records = Vec::new();
    let ids_come_first = header.column(Role::Id).is_some_and(|column| column.index == 0);
    let all_hashed = ids_come_first && body.iter().all(|(_, row)| row.starts_with('#'));
    for &(line, row) in body.iter().filter(|(_, row)| header_line.is_none_or(|(_, header)| header != *row)) {
        let cells = cells(row, delimiter);
        if row.trim_start().starts_with('#') && !all_hashed {
            // It may be an id such as #7, or a spreadsheet's #DIV/0!.
            let commented_number = !ids_come_first && is_numeric(cells[0].trim_start_matches('#'));
            if cells.len() >= header.width && !row.starts_with("# ") && !commented_number {
                return Err(format!(
                    "line {line}: is this a comment, or a row with {}? Remove it, or quote that cell",
                    quoted(&cells[0])
                ));
            }
            continue;
        }
        // With spaces, a missing cell would shift the others. With commas, a decimal comma adds one.
        let open_ended = header_line.is_none() && delimiter != ',';
        if cells.len() > header.width && !open_ended || cells.len() < header.width && delimiter == ' ' {
            return Err(format!("line {line}: {} cells, but {} columns are named", cells.len(), header.width));
        }
        let cell = |role: Role| header.column(role).map(|column| cells.get(column.index).cloned().unwrap_or_default());
        records.push((line, Role::ALL.map(cell)));
    }
    let mut rows = convert(&records, units, delimiter, layout)?;
    restore_integer_ids(&mut rows);
    refuse_total(&rows)?;
    let warning = if guessed { check_code_page(&rows)? } else { None };
    Ok(Table { warnings: warning.into_iter().collect(), rows })
}

/// By role, what to multiply with.
fn units(header: &Header, layout: &Layout) -> Result<[f64; 5], String> {
    let mut units = [1.0; 5];
    let length = layout.length_unit.or([Role::X, Role::Y].iter().find_map(|&role| header.column(role)?.unit));
    for (role, given) in [(Role::X, length), (Role::Y, length), (Role::Time, layout.time_unit)] {
        let Some(column) = header.column(role) else { continue };
        units[role as usize] = match (column.unit, given) {
            (Some(named), Some(given)) if named != given => {
                return Err(format!("the unit in the name of {} contradicts the other units given", role.name()));
            }
            (None, None) if column.counts_frames => return Err("time is counted in frames: give --fps".into()),
            (named, given) => named.or(given).unwrap_or(1.0),
        };
    }
    Ok(units)
}

type Record<'a> = (usize, [Option<Cow<'a, str>>; 5]);

fn convert(records: &[Record], units: [f64; 5], delimiter: char, layout: &Layout) -> Result<Vec<Row>, String> {
    let numeric = [Role::Time, Role::X, Role::Y, Role::Kappa];
    let numbers = records.iter().flat_map(|(line, cells)| {
        numeric.into_iter().filter_map(move |role| Some((*line, cells[role as usize].as_deref()?)))
    });
    let notation = Notation::infer(numbers, delimiter, layout.decimal)?;
    let row = |(line, cells): &Record| {
        let mut numbers = [None; 5];
        for role in numeric {
            let Some(cell) = &cells[role as usize] else { continue };
            let value = if cell.is_empty() { Some(f64::NAN) } else { notation.parse(cell) };
            let value = value.ok_or_else(|| {
                format!("line {line}: {} is {}, which is no number in this file's notation", role.name(), quoted(cell))
            })?;
            // Dividing by 100 is exact where multiplying by 0.01 is not.
            let unit = units[role as usize];
            numbers[role as usize] = Some(if unit < 1.0 { value / unit.recip() } else { value * unit });
        }
        Ok(Row { line: *line, id: cells[Role::Id as usize].as_deref().map(String::from), numbers })
    };
    records.iter().map(row).collect()
}
