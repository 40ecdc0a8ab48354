//! A grammar of Peggy's can stop in the middle of a character. Nothing that a user sees does.

use std::ops::Range;

use pegma_vm::LogRecord;

use super::range_of;

/// Whether `at` is between the halves that a character has in UTF-16.
pub(crate) fn is_between(input: &[u8], at: usize) -> bool {
    let around = at.checked_sub(2).and_then(|from| input.get(from..at + 2));
    matches!(around, Some([0xF0..=0xF4, 0x80..0xC0, 0x80..0xC0, 0x80..0xC0]))
}

/// Moves each such offset in the `log` of the match in `range` to the end of its character.
pub(super) fn round_up(log: &mut [LogRecord], input: &[u8], range: &Range<usize>) {
    if input[range.clone()].iter().fold(0, |most, &byte| byte.max(most)) < 0xF0 {
        return;
    }
    for record in log.iter_mut().filter(|record| !record.is_context()) {
        let Range { start, end } = range_of(record, range.end.saturating_sub(u32::MAX as usize));
        record.start = record.start.wrapping_add(2 * u32::from(is_between(input, start)));
        record.end = record.end.wrapping_add(2 * u32::from(is_between(input, end)));
    }
}
