//! From bytes to lines, and from a line to its cells.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const MAX_LINE: usize = 1 << 16;

/// With its number.
pub(in crate::files) type Line<'a> = (usize, &'a str);

/// The text, and whether its encoding is a guess.
pub(crate) fn decode(bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<(String, bool), String> {
    let zeros = |parity: usize| bytes.iter().take(400).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let marked = match Encoding::for_bom(bytes) {
        Some((marked, _)) => Some(marked),
        None if encoding.is_some() => encoding,
        None if zeros(1) > bytes.len().min(400) / 4 => Some(UTF_16LE),
        None if zeros(0) > bytes.len().min(400) / 4 => Some(UTF_16BE),
        None => std::str::from_utf8(bytes).is_ok().then_some(UTF_8),
    };
    let (text, used, malformed) = marked.unwrap_or(WINDOWS_1252).decode(bytes);
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    let text = text.trim_end_matches(['\0', '\x1a']);
    match text.find(|c| c == '\0' || malformed && c == char::REPLACEMENT_CHARACTER) {
        Some(at) => Err(format!("line {}: this is not {} text", text[..at].split('\n').count(), used.name())),
        None => Ok((text.replace('\u{feff}', ""), marked.is_none())),
    }
}

/// The lines that hold more than separators, with their numbers. A quoted cell may span lines.
pub(super) fn lines(text: &str) -> Result<Vec<Line<'_>>, String> {
    let mut lines = Vec::new();
    let (mut start, mut end, mut first, mut open) = (0, 0, 1, false);
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        end += line.len();
        open = ends_in_quotes(line, open);
        if end - start > MAX_LINE {
            return Err(format!("line {first}: a row is longer than {MAX_LINE} bytes"));
        }
        if !open {
            let row = text[start..end].trim_end_matches('\n');
            if !row.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c)) {
                lines.push((first, row));
            }
            (start, first) = (end, number + 1);
        }
    }
    if open { Err(format!("line {first}: a quote is never closed")) } else { Ok(lines) }
}

/// A quote opens only at the start of a cell, so that an inch mark opens nothing.
fn ends_in_quotes(line: &str, mut open: bool) -> bool {
    let mut may_open = true;
    for byte in line.bytes() {
        let toggles = byte == b'"' && (open || may_open);
        open ^= toggles;
        may_open = toggles || b",;|\t ".contains(&byte);
    }
    open
}

/// A space stands for any run of white space.
pub(super) const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// The trimmed cells, without empty ones at the end.
pub(in crate::files) fn cells(line: &str, delimiter: char) -> Vec<Cow<'_, str>> {
    let mut cells: Vec<Cow<str>> = if line.contains('"') {
        let line = line.replace(&format!("{delimiter} \""), &format!("{delimiter}\""));
        let mut reader = csv::ReaderBuilder::new();
        let mut reader = reader.has_headers(false).delimiter(delimiter as u8).from_reader(line.as_bytes());
        let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
        record
            .iter()
            .filter(|cell| delimiter != ' ' || !cell.is_empty())
            .map(|cell| cell.trim().to_owned().into())
            .collect()
    } else if delimiter == ' ' {
        line.split_whitespace().map(Cow::from).collect()
    } else {
        line.split(delimiter).map(|cell| cell.trim().into()).collect()
    };
    while cells.last().is_some_and(|cell| cell.is_empty()) {
        cells.pop();
    }
    cells
}
