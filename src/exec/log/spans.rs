//! The spans of what spaced rules log, where those could not be known as it was opened.

use std::collections::TryReserveError;

use pegma_compiler::{Event, Marker};
use pegma_vm::LogRecord;

use super::SKIP;

const TOKEN: u32 = Event::Marker(Marker::Token).tag();

/// Starts each trimmed record at its first token, and moves what an empty token logged to the end
/// of the token before.
pub(super) fn trim(log: &mut [LogRecord]) -> Result<(), TryReserveError> {
    // The index and end of each later skip that has a token, the nearest last.
    let mut skips: Vec<(u32, u32)> = Vec::new();
    for index in (0..log.len()).rev() {
        let LogRecord { tag, start, end, size } = log[index];
        if tag < SKIP {
            continue;
        }
        let is_inside = |skip: &(u32, u32)| skip.0 < index as u32 + size;
        if tag == SKIP {
            skips.try_reserve(1)?;
            skips.push((index as u32, end));
        } else if tag == TOKEN && start == end {
            while skips.pop_if(|skip| is_inside(skip)).is_some() {}
            for inner in log[index..][..size as usize].iter_mut().filter(|it| !it.is_context()) {
                (inner.start, inner.end) = (start, start);
            }
        } else if tag & Event::TRIMMED != 0 {
            log[index].start =
                skips.last().filter(|skip| is_inside(skip)).map_or(start, |skip| skip.1);
        }
    }
    Ok(())
}
