//! Tables as people save them. Whatever is ambiguous is an error that names the line.

mod header;
mod number;
mod text;

use std::borrow::Cow;

use encoding_rs::Encoding;

use crate::text::quoted;
use header::Header;
pub(crate) use header::{Role, length_unit, time_unit};
use number::Notation;
pub(crate) use text::decode;
use text::{DELIMITERS, cells};

/// How far down a header may stand.
const MAX_TITLE_ROWS: usize = 200;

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
            if ids_come_first && !row.starts_with("# ") && holds_position(&cells, &header) {
                return Err(format!(
                    "line {line}: is this a comment or an id with a #? Remove the row, or quote the id"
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
    let foreign =
        rows.iter().find_map(|row| row.id.as_ref().filter(|id| guessed && !id.is_ascii()).map(|id| (row.line, id)));
    let warning = |(line, id): (usize, &String)| {
        format!(
            "line {line}: not UTF-8, so read as windows-1252, giving the id {}; --encoding names another code page",
            quoted(id)
        )
    };
    Ok(Table { warnings: foreign.map(warning).into_iter().collect(), rows })
}

type Line<'a> = (usize, &'a str);

struct Shape<'a> {
    header: Header,
    delimiter: char,
    header_line: Option<Line<'a>>,
    body: &'a [Line<'a>],
}

fn is_numeric(cell: &str) -> bool {
    cell.replace([',', '.'], "").replace('−', "-").parse::<f64>().is_ok()
}

fn holds_position(cells: &[Cow<str>], header: &Header) -> bool {
    let numeric =
        |role| header.column(role).and_then(|column| cells.get(column.index)).is_some_and(|cell| is_numeric(cell));
    numeric(Role::X) && numeric(Role::Y)
}

fn find_header<'a>(lines: &'a [Line<'a>], roles: &[Role]) -> Result<Shape<'a>, String> {
    let mut found = None;
    for (index, &(line, row)) in lines.iter().enumerate().take(MAX_TITLE_ROWS) {
        let headers = DELIMITERS.iter().map(|&delimiter| {
            let mut names = cells(row.trim_start_matches('#'), delimiter);
            // With spaces, a unit in brackets is a cell of its own.
            while let Some(unit) =
                names.iter().skip(1).position(|name| delimiter == ' ' && name.starts_with(['(', '[']))
            {
                names[unit] = format!("{} {}", names[unit].clone(), names.remove(unit + 1)).into();
            }
            Shape {
                header: Header::parse(&names, roles),
                delimiter,
                header_line: Some((line, row)),
                body: &lines[index + 1..],
            }
        });
        // A title can mention x and y too, so the last such line before the numbers is the header.
        if found.as_ref().is_some_and(|shape: &Shape| holds_position(&cells(row, shape.delimiter), &shape.header)) {
            break;
        }
        found = headers
            .into_iter()
            .find(|shape| [Role::X, Role::Y].iter().all(|&role| shape.header.column(role).is_some()))
            .or(found);
    }
    let shape = found.ok_or_else(|| match lines.first() {
        Some((line, row)) => format!(
            "line {line}: found no header with x and y, only {}; --columns names the columns in order, as in --columns id,x,y",
            quoted(row)
        ),
        None => "the file is empty".into(),
    })?;
    let above = &lines[..lines.len() - shape.body.len() - 1];
    match above
        .iter()
        .find(|(_, row)| !row.starts_with('#') && holds_position(&cells(row, shape.delimiter), &shape.header))
    {
        Some((line, _)) => Err(format!("line {line}: numbers stand above the header")),
        None => Ok(shape),
    }
}

/// The body starts at the first row with numbers for x and y. What is above must be a title or a header.
fn find_body<'a>(lines: &'a [Line<'a>], header: Header) -> Result<Shape<'a>, String> {
    let fits = |row: &str, delimiter: char| holds_position(&cells(row, delimiter), &header) && !row.starts_with('#');
    let start = lines.iter().take(MAX_TITLE_ROWS).enumerate().find_map(|(index, (_, row))| {
        DELIMITERS.into_iter().find(|&delimiter| fits(row, delimiter)).map(|delimiter| (index, delimiter))
    });
    let (index, delimiter) = start.ok_or("no row has numbers where --columns puts x and y")?;
    let numbers = |row: &str| cells(row, delimiter).iter().filter(|cell| is_numeric(cell)).count();
    let looks_like_data = |&(_, row): &Line| !row.starts_with('#') && 2 * numbers(row) >= header.width.max(2);
    let index = lines[..index].iter().position(looks_like_data).unwrap_or(index);
    Ok(Shape { header, delimiter, header_line: None, body: &lines[index..] })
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

/// Numerical tools save the id 7 as 7.0 or 7.0e+00. If every id is like that, they become integers again.
fn restore_integer_ids(rows: &mut [Row]) {
    let integer = |row: &Row| {
        let id = row.id.as_ref()?.replace(',', ".");
        let value: f64 = id.parse().ok().filter(|_| id.contains('.'))?;
        (value.fract() == 0.0 && value.abs() < 1e15).then(|| (value as i64).to_string())
    };
    if let Some(ids) = rows.iter().map(integer).collect::<Option<Vec<_>>>() {
        rows.iter_mut().zip(ids).for_each(|(row, id)| row.id = Some(id));
    }
}
