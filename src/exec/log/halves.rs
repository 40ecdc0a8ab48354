//! A grammar of Peggy's can stop in the middle of a character. Nothing that a user sees does.

use std::ops::Range;

use pegma_vm::LogRecord;

use super::range_of;

/// Whether `at` is between the halves that a character has in UTF-16.
pub(crate) fn is_between(input: &[u8], at: usize) -> bool {
    let around = at.checked_sub(2).and_then(|from| input.get(from..at + 2));
    matches!(around, Some([0xF0..=0xF4, 0x80..0xC0, 0x80..0xC0, 0x80..0xC0]))
}

/// An input that has such characters.
#[derive(Clone, Copy)]
pub(super) struct Halves<'a> {
    input: &'a [u8],
    /// For [`range_of`].
    base: usize,
}

impl<'a> Halves<'a> {
    /// `None` if there is no such character in `range`.
    pub(super) fn within(input: &'a [u8], range: Range<usize>) -> Option<Self> {
        let base = range.end.saturating_sub(u32::MAX as usize);
        let highest = input[range].iter().fold(0, |most, &byte| byte.max(most));
        (highest >= 0xF0).then_some(Self { input, base })
    }

    /// Moves each offset that is between two halves to the end of its character.
    pub(super) fn round_up(self, records: &mut [LogRecord]) {
        let is_inside = |at: usize| self.input.get(at).is_some_and(|byte| byte & 0xC0 == 0x80);
        for record in records {
            let Range { start, end } = range_of(record, self.base);
            if (is_inside(start) || is_inside(end)) && !record.is_context() {
                record.start =
                    record.start.wrapping_add(2 * u32::from(is_between(self.input, start)));
                record.end = record.end.wrapping_add(2 * u32::from(is_between(self.input, end)));
            }
        }
    }
}
