//! Tables as people save them. Whatever is ambiguous is an error that names the line.

mod calendar;
mod clock;
mod header;
mod ids;
mod number;
mod shape;
mod text;
mod unit;
mod units;

use std::borrow::Cow;
use std::collections::BTreeMap;

use encoding_rs::Encoding;

pub(super) use clock::choose_clock;
use header::Header;
pub(super) use header::{Column, Role};
pub(super) use ids::{choose_track_ids, read_ids};
pub(super) use number::Notation;
use shape::{Shape, find_body, find_header, is_numeric, tsplib_nodes};
pub(crate) use text::decode;
pub(super) use text::{Line, cells};
pub(super) use unit::Unit;
pub(crate) use unit::{length_unit, time_unit};

use crate::geometry::Point;
use crate::text::quoted;

/// The names and the units of the columns stand at most this far above the numbers.
const HEAD_ROWS: usize = 2;
/// What R and spreadsheets write for a number that is missing.
const MISSING: [&str; 5] = ["", "NA", "N/A", "n/a", "#N/A"];

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Up {
    Y,
    Z,
}

/// What the user says about a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Layout {
    /// Names for the columns, in place of a header's.
    pub columns: Option<Vec<String>>,
    /// Metres in the file's unit of length.
    pub length_unit: Option<f64>,
    /// Seconds in the file's unit of time.
    pub time_unit: Option<f64>,
    pub fps: Option<f64>,
    pub decimal: Option<char>,
    pub encoding: Option<&'static Encoding>,
    /// Longitude and latitude.
    pub origin: Option<Point>,
    /// Of a motion capture export.
    pub up: Option<Up>,
}

/// The cells of the columns that have a role.
pub(super) struct Table<'a> {
    header: Header,
    layout: &'a Layout,
    delimiter: char,
    /// Where the columns are named.
    place: String,
    /// Each row's number in the file.
    pub lines: Vec<usize>,
    /// By the column's index.
    cells: BTreeMap<usize, Vec<Cow<'a, str>>>,
    pub warnings: Vec<String>,
}

impl<'a> Table<'a> {
    /// It has the columns x and y, and perhaps those with the other `roles`.
    pub fn read(text: &'a str, layout: &'a Layout, roles: &[Role]) -> Result<Self, String> {
        let mut lines = text::lines(text)?;
        lines.pop_if(|(_, last)| last.trim() == "EOF");
        let nodes = tsplib_nodes(&lines);
        let mut shape = match (&layout.columns, nodes) {
            (Some(names), _) => find_body(nodes.unwrap_or(&lines), Header::parse(names, roles))?,
            (None, Some(nodes)) => find_body(nodes, Header::parse(&["id", "x", "y"], roles))?,
            (None, None) => find_header(&lines, roles)?,
        };
        read_units(&mut shape, layout)?;
        let Shape { header, delimiter, header_line, body, .. } = shape;
        let mut table = Self {
            cells: header.columns.iter().map(|column| (column.index, Vec::new())).collect(),
            header,
            layout,
            delimiter,
            place: header_line.map_or("--columns".into(), |(line, _)| format!("line {line}")),
            lines: Vec::new(),
            warnings: Vec::new(),
        };
        table.check_header()?;
        table.read_rows(body, header_line.map(|(_, row)| row))?;
        Ok(table)
    }

    fn check_header(&self) -> Result<(), String> {
        let (header, place) = (&self.header, &self.place);
        if let Some(role) = [Role::X, Role::Y].into_iter().find(|&role| header.column(role).is_none()) {
            return Err(self.lacks(role));
        }
        if let Some(role) =
            [Role::Time, Role::Id, Role::X, Role::Y, Role::Kappa].into_iter().find(|&it| header.repeats(it))
        {
            return Err(format!(
                "{place}: two columns are named {}; --columns names the columns in order",
                role.name()
            ));
        }
        match header.misspelt.as_ref().filter(|_| header.column(Role::Kappa).is_none()) {
            Some(name) => {
                Err(format!("{place}: is the column {} meant to be kappa? Rename it, or give --columns", quoted(name)))
            }
            None => Ok(()),
        }
    }

    pub fn lacks(&self, role: Role) -> String {
        format!("{}: no column is named {}; --columns names the columns in order", self.place, role.name())
    }

    fn read_rows(&mut self, body: &[Line<'a>], header_row: Option<&str>) -> Result<(), String> {
        let width = self.header.width;
        let ids_come_first = self.column(Role::Id).is_some_and(|column| column.index == 0);
        let all_hashed = ids_come_first && body.iter().all(|(_, row)| row.starts_with('#'));
        // With spaces, a missing cell would shift the others. With commas, a decimal comma adds one.
        let may_be_longer = header_row.is_none() && self.delimiter != ',';
        let may_be_shorter = self.delimiter != ' ';
        for &(line, row) in body.iter().filter(|(_, row)| header_row != Some(row)) {
            let mut cells = cells(row, self.delimiter);
            if row.trim_start().starts_with('#') && !all_hashed {
                // It may be an id such as #7, or a spreadsheet's #DIV/0!.
                let commented_number = !ids_come_first && is_numeric(cells[0].trim_start_matches('#'));
                if cells.len() >= width && !row.starts_with("# ") && !commented_number {
                    let cell = quoted(&cells[0]);
                    return Err(format!(
                        "line {line}: is this a comment, or a row with {cell}? Remove it, or quote that cell"
                    ));
                }
                continue;
            }
            if cells.len() > width && !may_be_longer || cells.len() < width && !may_be_shorter {
                return Err(format!("line {line}: {} cells, but {width} columns are named", cells.len()));
            }
            self.lines.push(line);
            for (&index, column) in &mut self.cells {
                column.push(cells.get_mut(index).map(std::mem::take).unwrap_or_default());
            }
        }
        Ok(())
    }

    pub fn column(&self, role: Role) -> Option<&Column> {
        self.header.column(role)
    }

    pub fn texts(&self, column: &Column) -> &[Cow<'a, str>] {
        &self.cells[&column.index]
    }

    /// That of x, y and these columns together.
    pub fn notation(&self, others: &[Option<&Column>]) -> Result<Notation, String> {
        let planar = [self.column(Role::X), self.column(Role::Y)];
        let columns: Vec<_> = others.iter().chain(&planar).flatten().map(|column| self.texts(column)).collect();
        let rows = self.lines.iter().enumerate();
        let cells = rows.flat_map(|(row, &line)| columns.iter().map(move |texts| (line, &*texts[row])));
        Notation::infer(cells, self.delimiter, self.layout.decimal)
    }

    /// As they are written. NaN for one that is missing.
    pub fn numbers(&self, column: &Column, notation: &Notation) -> Result<Vec<f64>, String> {
        let number = |(line, cell): (&usize, &Cow<str>)| {
            let value = if MISSING.contains(&&**cell) { Some(f64::NAN) } else { notation.parse(cell) };
            let name = column.role.name();
            value.ok_or_else(|| {
                format!("line {line}: {name} is {}, which is no number in this file's notation", quoted(cell))
            })
        };
        self.lines.iter().zip(self.texts(column)).map(number).collect()
    }

    /// In metres or in degrees, with the file's unit and the columns' names.
    pub fn positions(&self, notation: &Notation) -> Result<(Vec<Point>, Unit, String), String> {
        let (x, y) = self.column(Role::X).zip(self.column(Role::Y)).ok_or_else(|| self.lacks(Role::X))?;
        let at_place = |cause| format!("{}: {cause}", self.place);
        if (x.unit == Some(Unit::Degrees)) != (y.unit == Some(Unit::Degrees)) {
            return Err(at_place(format!("only one of {} and {} is in degrees", quoted(&x.name), quoted(&y.name))));
        }
        let unit = units::agreed(x, self.layout.length_unit.map(Unit::Metres)).map_err(at_place)?;
        let unit = units::agreed(y, unit).map_err(at_place)?.unwrap_or(Unit::Metres(1.0));
        let pairs = self.numbers(x, notation)?.into_iter().zip(self.numbers(y, notation)?);
        let positions = pairs.map(|(x, y)| Point::new(unit.convert(x), unit.convert(y))).collect();
        Ok((positions, unit, format!("{} and {} in {}", quoted(&x.name), quoted(&y.name), unit.name())))
    }
}

fn read_units(shape: &mut Shape, layout: &Layout) -> Result<(), String> {
    if shape.header_line.is_none() {
        let has_time_unit = layout.time_unit.or(layout.fps).is_some();
        let mut open = Vec::new();
        open.extend([Role::X, Role::Y].into_iter().filter(|_| layout.length_unit.is_none()));
        open.extend(Some(Role::Time).filter(|_| !has_time_unit));
        for (_, row) in shape.above.iter().rev().take(HEAD_ROWS) {
            let names = shape::names(row, shape.delimiter);
            if shape.body.first().is_some_and(|(_, first)| shape::is_as_wide(&names, first, shape.delimiter)) {
                units::inherit_units(&mut shape.header, &names, &open);
            }
        }
    } else if let Some(((line, row), rest)) = shape.body.split_first() {
        let is_unit_row = units::read_unit_row(&mut shape.header, &cells(row, shape.delimiter));
        if is_unit_row.map_err(|cause| format!("line {line}: {cause}"))? {
            shape.body = rest;
        }
    }
    Ok(())
}
