//! What is left to do to a log after a run, since the machine only ever appends to it.

mod adjust;
mod finish;
pub(crate) mod halves;
pub(crate) mod levels;

use std::ops::Range;

use pegma_compiler::grammar::Grammar;
use pegma_compiler::{Event, Marker, NodeKind};
use pegma_vm::{LogRecord, Scratch};

pub(super) use finish::Finishing;

const SKIP: u32 = Event::Marker(Marker::Skip).tag();
const SPENT: u32 = Event::Marker(Marker::Spent).tag();
const ERROR: u32 = Event::Node(Grammar::ERROR, NodeKind::Plain).tag();
const GROUP: u32 = Event::Marker(Marker::Group).tag();

/// Whether it is what may lie between an operator and an operand: a skip, its trivia, or a name that has been given.
#[inline(always)]
fn is_filler(record: &LogRecord) -> bool {
    is_skipped(record) || record.tag == SPENT
}

/// Whether it is a skip, or one of the trivia in that.
#[inline(always)]
pub(crate) fn is_skipped(record: &LogRecord) -> bool {
    record.tag == SKIP || Event::is_trivia(record.tag)
}

/// A finished log, still in the memory of its run.
pub(crate) struct Log<'a>(pub(super) &'a mut Scratch);

impl Log<'_> {
    #[inline]
    pub(crate) fn records(&mut self) -> &[LogRecord] {
        self.0.records()
    }

    #[inline]
    pub(crate) fn take(self) -> Vec<LogRecord> {
        self.0.take_records()
    }
}

/// The offsets of `record`, which lies in the 4 GiB from `base` on. A record holds only their low
/// 32 bits.
#[inline]
pub(crate) fn range_of(record: &LogRecord, base: usize) -> Range<usize> {
    range_from(record, (base, base as u32))
}

/// The same, where the record's offset for `base` is `origin`.
#[inline]
pub(crate) fn range_from(record: &LogRecord, (base, origin): (usize, u32)) -> Range<usize> {
    let widen = |low: u32| base + low.wrapping_sub(origin) as usize;
    widen(record.start)..widen(record.end)
}

/// `record`, with `distance` added to its offsets.
#[inline(always)]
pub(crate) fn shifted(record: &LogRecord, distance: u32) -> LogRecord {
    let [start, end] = [record.start, record.end].map(|at| at.wrapping_add(distance));
    LogRecord { start, end, ..*record }
}
