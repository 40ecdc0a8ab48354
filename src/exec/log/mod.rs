//! What is left to do to a log after a run, since the machine only ever appends to it.

pub(crate) mod halves;
pub(crate) mod levels;
mod nodes;
mod spans;

use std::ops::Range;

use pegma_compiler::grammar::Grammar;
use pegma_compiler::{Event, Marker, NodeKind};
use pegma_vm::LogRecord;
use pegma_vm::isa::Instr;

use crate::error::LimitError;

const SKIP: u32 = Event::Marker(Marker::Skip).tag();

/// What the logs of one program need.
#[derive(Clone, Copy, Default)]
pub(super) struct Finishing {
    has_loose_spans: bool,
    has_operators: bool,
    has_optional_nodes: bool,
    has_halves: bool,
}

impl Finishing {
    pub(super) fn of(code: &[Instr], grammar: &Grammar) -> Self {
        let mut needs =
            Self { has_halves: grammar.conventions.splits_characters, ..Self::default() };
        for instr in code {
            let Instr::Open { tag } = *instr else { continue };
            needs.has_loose_spans |=
                tag & Event::TRIMMED != 0 || Event::from_tag(tag) == Event::Marker(Marker::Token);
            needs.has_operators |= nodes::follows_its_operand(tag);
            needs.has_optional_nodes |=
                matches!(Event::from_tag(tag), Event::Node(_, NodeKind::Optional));
        }
        needs
    }

    /// For the log of the match in `range`.
    #[inline(never)]
    pub(super) fn apply(
        self,
        log: &mut [LogRecord],
        input: &[u8],
        range: Range<usize>,
    ) -> Result<(), LimitError> {
        if self.has_halves {
            halves::round_up(log, input, &range);
        }
        if self.has_loose_spans {
            spans::trim(log).map_err(LimitError::of_memory)?;
        }
        if self.has_operators {
            nodes::nest_operators(log).map_err(LimitError::of_memory)?;
        }
        if self.has_optional_nodes {
            nodes::collapse(log);
        }
        Ok(())
    }

    /// Whether [`apply`](Self::apply) does anything.
    #[inline]
    pub(super) fn is_needed(self) -> bool {
        self.has_loose_spans | self.has_operators | self.has_optional_nodes | self.has_halves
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

/// Copies a small log, so that its memory stays warm for the next run, and takes a large one,
/// whose copy would be outside the limit on results.
#[inline]
pub(crate) fn take(log: &mut Vec<LogRecord>) -> Vec<LogRecord> {
    if log.len() < 1 << 12 {
        return log.clone();
    }
    // Up to half is spare, from doubling.
    log.shrink_to_fit();
    std::mem::take(log)
}
