//! Gathers the captures of each row into columns.

use std::ops::Range;

use arrow_array::{Array, StructArray};
use arrow_buffer::{BooleanBufferBuilder, NullBuffer};
use arrow_schema::Field;
use pegma::{LimitError, Match, Pattern};
use simdutf8::basic::from_utf8;

use super::columns::Column;
use super::import::{Row, Rows};
use crate::gil::heartbeat;
use crate::groups::Groups;

/// So many rows take a millisecond or so.
const BETWEEN_HEARTBEATS: usize = 1 << 10;

pub struct Table<'a, C> {
    rows: &'a Rows,
    groups: &'a Groups,
    /// By the number of a group.
    column_of: Vec<Option<usize>>,
    columns: Vec<(C, Validity)>,
    /// The last capture for each column, in the row at hand.
    parts: Vec<Option<Range<usize>>>,
    matched: Validity,
    /// How many rows it has.
    pub len: usize,
}

/// Each row is valid until it is marked.
struct Validity(BooleanBufferBuilder);

impl Validity {
    fn new(rows: usize) -> Self {
        let mut bits = BooleanBufferBuilder::new(rows);
        bits.append_n(rows, true);
        Self(bits)
    }

    fn mark_null(&mut self, row: usize) {
        self.0.set_bit(row, false);
    }

    fn finish(mut self) -> Option<NullBuffer> {
        Some(NullBuffer::new(self.0.finish())).filter(|nulls| nulls.null_count() > 0)
    }
}

impl<'a, C: Column> Table<'a, C> {
    pub fn new(rows: &'a Rows, groups: &'a Groups) -> Self {
        let column_of =
            |number| groups.columns.iter().position(|&(_, key)| groups.fits(number, key));
        let column = |_| (C::with_rows(rows.len()), Validity::new(rows.len()));
        Self {
            rows,
            groups,
            column_of: (0..=groups.count()).map(column_of).collect(),
            columns: groups.columns.iter().map(column).collect(),
            parts: vec![None; groups.columns.len()],
            matched: Validity::new(rows.len()),
            len: 0,
        }
    }

    /// Adds the first match in each row.
    pub fn fill(&mut self, pattern: &Pattern) -> Result<(), LimitError> {
        let (rows, mut finder) = (self.rows, pattern.finder());
        rows.try_for_each(|row| {
            let found = row.map(|row| finder.find(row.bytes)).transpose()?.flatten();
            let row = row.unwrap_or_default();
            if !found.is_some_and(|found| self.gather(row.bytes, found)) {
                self.parts.fill(None);
                self.matched.mark_null(self.len);
            }
            if self.len % BETWEEN_HEARTBEATS == BETWEEN_HEARTBEATS - 1 {
                heartbeat();
            }
            self.push(row)
        })
    }

    /// Whether the captures fit the columns' type. Spark lets any bytes pass as a string, and a pattern
    /// for bytes may split a character.
    #[inline]
    fn gather(&mut self, row: &[u8], found: &Match<'_, [u8]>) -> bool {
        let mut hull = found.range();
        for capture in found.captures() {
            if let Some(column) =
                self.groups.number_of(capture).and_then(|number| self.column_of[number])
            {
                hull = hull.start.min(capture.start())..hull.end.max(capture.end());
                self.parts[column] = Some(capture.range());
            }
        }
        let is_text = |part: &Range<usize>| from_utf8(&row[part.clone()]).is_ok();
        !self.rows.is_str || is_ascii(&row[hull]) || self.parts.iter().flatten().all(is_text)
    }

    #[inline]
    fn push(&mut self, row: Row<'_>) -> Result<(), LimitError> {
        for ((column, validity), part) in self.columns.iter_mut().zip(&mut self.parts) {
            if part.is_none() {
                validity.mark_null(self.len);
            }
            column.push(row, part.take().unwrap_or_default())?;
        }
        self.len += 1;
        Ok(())
    }

    /// Its fields have no names.
    pub fn finish(self) -> StructArray {
        let buffers = self.rows.view_buffers();
        let finish = |(column, validity): (C, Validity)| column.finish(validity.finish(), &buffers);
        let arrays: Vec<_> = self.columns.into_iter().map(finish).collect();
        let fields =
            arrays.iter().map(|array| Field::new("", array.data_type().clone(), true)).collect();
        StructArray::new(fields, arrays, self.matched.finish())
    }
}

/// That of the standard library takes its last bytes one at a time, which is a tenth of the work on a row.
#[inline]
fn is_ascii(text: &[u8]) -> bool {
    let Some(last) = text.last_chunk::<16>() else { return text.is_ascii() };
    let chunks = text.as_chunks().0.iter().chain([last]);
    chunks.fold(0, |all, chunk| all | u128::from_ne_bytes(*chunk)) & u128::from_ne_bytes([0x80; 16])
        == 0
}
