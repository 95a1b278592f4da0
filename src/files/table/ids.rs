//! What the ids show about how a table was saved.

use super::Row;
use crate::text::quoted;

/// Numerical tools save the id 7 as 7.0 or 7.0e+00. If every id is like that, they become integers again.
pub(super) fn restore_integer_ids(rows: &mut [Row]) {
    let integer = |row: &Row| {
        let id = row.id.as_ref()?.replace(',', ".");
        let value: f64 = id.parse().ok().filter(|_| id.contains('.'))?;
        (value.fract() == 0.0 && value.abs() < 1e15).then(|| (value as i64).to_string())
    };
    if let Some(ids) = rows.iter().map(integer).collect::<Option<Vec<_>>>() {
        rows.iter_mut().zip(ids).for_each(|(row, id)| row.id = Some(id));
    }
}

pub(super) fn refuse_total(rows: &[Row]) -> Result<(), String> {
    let names = ["total", "totals", "grand total", "sum", "mean", "average"];
    match rows.last().and_then(|row| Some((row.line, row.id.as_ref()?))) {
        Some((line, id)) if names.contains(&id.trim_end_matches(':').to_lowercase().as_str()) => {
            Err(format!("line {line}: the last row, {}, looks like a summary: remove it, or rename the id", quoted(id)))
        }
        _ => Ok(()),
    }
}

/// For a file that was read as windows-1252 for want of knowing better. A warning if its ids look like western
/// words, with an accent here and there, and an error if they look like another script's bytes.
pub(super) fn check_code_page(rows: &[Row]) -> Result<Option<String>, String> {
    let mut foreign = rows.iter().filter_map(|row| Some((row.line, row.id.as_ref()?))).filter(|(_, id)| !id.is_ascii());
    let message = |(line, id): (usize, &String)| {
        format!("line {line}: not UTF-8, and as windows-1252 the id is {}; --encoding names the code page", quoted(id))
    };
    let garbled = |id: &str| {
        id.split(|c: char| c.is_ascii()).any(|run| run.chars().count() > 2 || !run.chars().all(char::is_alphabetic))
    };
    match foreign.clone().find(|(_, id)| garbled(id)) {
        Some(found) => Err(message(found)),
        None => Ok(foreign.next().map(message)),
    }
}
