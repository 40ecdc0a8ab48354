//! Matches as the rows of a table, for `--format`.

use pegma::{Match, Pattern};

use super::cells::{Cell, Text, write_object, write_record};
use crate::args::RowFormat;
use crate::json;

/// The one column of a pattern that has no named capture.
const WHOLE_MATCH: &str = "match";

pub struct Table<'a> {
    format: RowFormat,
    is_raw: bool,
    /// The columns for a match's file and line, if they are wanted, and then those of `captures`.
    /// For JSON they are in quotes.
    names: Vec<String>,
    captures: Vec<&'a str>,
}

impl<'a> Table<'a> {
    pub fn new(format: RowFormat, pattern: &'a Pattern, has_paths: bool, has_lines: bool) -> Self {
        let captures = pattern.columns();
        let mut names = Vec::new();
        for (name, _) in [("file", has_paths), ("line", has_lines)].iter().filter(|place| place.1) {
            let mut name = name.to_string();
            while captures.contains(&&*name) {
                name.insert(0, '_');
            }
            names.push(name);
        }
        let own = if captures.is_empty() { &[WHOLE_MATCH] } else { &captures[..] };
        names.extend(own.iter().map(ToString::to_string));
        if format == RowFormat::Jsonl {
            names.iter_mut().for_each(|name| *name = json::string(&name).to_string());
        }
        Self { format, is_raw: false, names, captures }
    }

    /// Whether each cell is written as it is, even if it looks like a formula.
    pub fn raw(self, is_raw: bool) -> Self {
        Self { is_raw, ..self }
    }

    pub fn header(&self) -> Vec<u8> {
        let cells: Vec<_> =
            self.names.iter().map(|name| Cell::Text(name.as_bytes().into())).collect();
        let mut out = Vec::new();
        if self.format != RowFormat::Jsonl {
            self.write(&mut out, &cells);
        }
        out
    }

    /// Appends the row for `found`. It is given a path and a line if it has columns for them.
    #[inline]
    pub fn row(
        &self,
        out: &mut Vec<u8>,
        path: Option<&[u8]>,
        line: Option<usize>,
        found: &Match<'_, [u8]>,
    ) {
        let (mut few, mut many) = ([Cell::Absent; 12], Vec::new());
        let cells = few.get_mut(..self.names.len()).unwrap_or_else(|| {
            many.resize(self.names.len(), Cell::Absent);
            &mut many
        });
        let (places, values) = cells.split_at_mut(self.names.len() - self.captures.len().max(1));
        if let Some(path) = path {
            places[0] = Cell::Text(path.into());
        }
        if let Some((place, line)) = places.last_mut().zip(line) {
            *place = Cell::Number(line);
        }
        if self.captures.is_empty() {
            values[0] = Cell::Text(found.text().into());
        }
        let mut next = 0;
        for capture in found.captures() {
            let Some(column) = capture.name().and_then(|name| self.column(name, next)) else {
                continue;
            };
            // A capture may lie outside its match.
            let is_inside = found.start() <= capture.start() && capture.end() <= found.end();
            let padded = if is_inside {
                &found.text()[capture.start() - found.start()..]
            } else {
                capture.text()
            };
            values[column] = Cell::Text(Text { padded, len: capture.range().len() });
            next = column + 1;
        }
        self.write(out, cells);
    }

    /// Captures mostly come in the order of the columns, and with the very same names.
    #[inline]
    fn column(&self, name: &str, likely: usize) -> Option<usize> {
        match self.captures.get(likely) {
            Some(&known) if std::ptr::eq(known, name) => Some(likely),
            _ => self.captures.iter().position(|&known| known == name),
        }
    }

    #[inline]
    fn write(&self, out: &mut Vec<u8>, cells: &[Cell<'_>]) {
        match self.format {
            RowFormat::Jsonl => write_object(out, &self.names, cells),
            RowFormat::Csv => write_record(out, b',', self.is_raw, cells),
            RowFormat::Tsv => write_record(out, b'\t', self.is_raw, cells),
        }
    }
}
