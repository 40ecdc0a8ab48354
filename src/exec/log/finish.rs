//! The one pass that finishes a log, from its last record to its first.
//!
//! It unpacks what was shared or stamped, and moves each record that was logged
//! [after](Place) those that it covers in front of them. Here, each `+` is logged around the record
//! before its own right operand:
//!
//! ```text
//! logged:    1   2   +   3   +
//! finished:  +   +   1   2   3
//! ```
//!
//! Such a record waits on a stack until the first that it covers has been placed. So the others
//! only move toward the end, into slots that have been read. When a record is placed, all inside it
//! are finished, and it is [adjusted](super::adjust) to them.

use std::cell::Cell;
use std::collections::TryReserveError;
use std::hint::select_unpredictable;
use std::ops::Range;

use pegma_compiler::grammar::Grammar;
use pegma_compiler::{Place, TagBits};
use pegma_vm::isa::{Instr, Wrapping};
use pegma_vm::{Exhausted, LogRecord, Program, Scratch, Unpacker};

use super::adjust::{settle, trim};
use super::halves::Halves;
use super::{SPENT, is_filler};

/// What the logs of one program need.
#[derive(Clone, Copy)]
pub(in crate::exec) struct Finishing {
    /// Whether some records are not logged as they must end up.
    reshapes: bool,
    has_halves: bool,
}

impl Finishing {
    pub(in crate::exec) fn of(code: &[Instr], grammar: &Grammar) -> Self {
        let reshapes = code.iter().any(|instr| match *instr {
            Instr::Open { tag } | Instr::Mark { tag } => tag & TagBits::FLAGS != 0,
            _ => matches!(instr, Instr::Wrap { wrapping: Wrapping::Record(_) }),
        });
        Self { reshapes, has_halves: grammar.conventions.splits_characters }
    }

    /// Finishes the log that `program` has left in `scratch`, of the matches in `range`.
    #[inline(always)]
    pub(in crate::exec) fn apply(
        self,
        program: &Program,
        scratch: &mut Scratch,
        input: &[u8],
        range: Range<usize>,
    ) -> Result<(), Exhausted> {
        let is_needed = self.reshapes || self.has_halves || scratch.may_be_packed(program);
        if is_needed { self.run(program, scratch, input, range) } else { Ok(()) }
    }

    #[inline(never)]
    fn run(
        self,
        program: &Program,
        scratch: &mut Scratch,
        input: &[u8],
        range: Range<usize>,
    ) -> Result<(), Exhausted> {
        let mut is_packed = scratch.may_be_packed(program);
        let (log, unpacker) = scratch.packed_log(program, input);
        if let Some(halves) = self.has_halves.then(|| Halves::within(input, range)).flatten() {
            if std::mem::take(&mut is_packed) {
                unpacker.unpack_all(log);
            }
            halves.round_up(log);
        }
        if self.reshapes || is_packed { Ok(finish(log, &unpacker)?) } else { Ok(()) }
    }
}

/// A record with any of these bits cannot just be moved.
const UNFINISHED: u32 = TagBits::FLAGS | LogRecord::PACKED;

/// In records: a line of the cache, and how far ahead of the pass those are asked for.
const CACHE_LINE: usize = 4;
const MOST_AHEAD: usize = 256;

/// A record whose place is further on.
#[derive(Clone, Copy)]
struct Waiting {
    /// In place of its size, it has the index after its own.
    record: LogRecord,
    /// When the one beneath it is due.
    due_before: u32,
}

#[inline(never)]
fn finish(log: &mut [LogRecord], unpacker: &Unpacker<'_>) -> Result<(), TryReserveError> {
    // The tags for the captures that still lack theirs, the next one last.
    let mut names = Vec::new();
    // Each record moves by as many slots as there are records that wait.
    let mut waiting = Vec::<Waiting>::new();
    // The last of those is placed once fewer than `due` records are `unread`.
    let (mut unread, mut due, mut ahead) = (log.len(), 0, log.len());
    while let Some(&record) = log.get(unread.wrapping_sub(1)) {
        ahead = ahead.saturating_sub(CACHE_LINE).max(unread.saturating_sub(MOST_AHEAD));
        LogRecord::prefetch(log, ahead);
        let (index, bits) = (unread - 1, TagBits(record.tag));
        if record.tag & UNFINISHED == 0 {
            log[index + waiting.len()] = record;
            unread = index;
            if index >= due {
                unread = move_finished(log, due.saturating_sub(1)..index, waiting.len());
            }
        } else if record.is_packed() {
            unread = unpacker.unpack(log, index, waiting.len());
        } else if bits.is_late() {
            waiting.try_reserve(1)?;
            waiting.push(Waiting {
                record: LogRecord { size: unread as u32, ..record },
                due_before: due as u32,
            });
            due = unread + 1 - record.size as usize - usize::from(bits.is_at(Place::Around));
            unread = index;
        } else if bits.is_at(Place::Naming) {
            names.try_reserve(1)?;
            names.push(bits.finished());
            log[index] = LogRecord { tag: SPENT, ..record };
        } else {
            let at = index + waiting.len();
            log[at] = LogRecord { tag: bits.finished(), ..record };
            trim(&mut log[at..]);
            unread = index;
        }
        while unread < due
            && let Some(&Waiting { mut record, due_before }) = waiting.last()
        {
            let (at, bits) = (unread + waiting.len() - 1, TagBits(record.tag));
            if bits.is_at(Place::Around) {
                let operand = log[at + 1];
                if is_filler(&operand) {
                    due = unread;
                    break;
                }
                // An empty operand has no token to start at.
                record.start =
                    select_unpredictable(operand.start == operand.end, record.start, operand.start);
            }
            log[at] =
                LogRecord { tag: bits.finished(), size: record.size - unread as u32, ..record };
            if bits.is_trimmed() {
                trim(&mut log[at..]);
            }
            if bits.is_optional_or_marker() {
                settle(&mut log[at..], &mut names);
            }
            waiting.pop();
            due = due_before as usize;
        }
    }
    Ok(())
}

/// Moves by `shift` the last of `records`, as far as they are finished, and returns where those began.
#[inline(never)]
fn move_finished(log: &mut [LogRecord], records: Range<usize>, shift: usize) -> usize {
    let is_unfinished = |record: &LogRecord| record.tag & UNFINISHED != 0;
    if shift == 0 {
        return log[records.clone()]
            .iter()
            .rposition(is_unfinished)
            .map_or(records.start, |at| records.start + at + 1);
    }
    let log = Cell::from_mut(&mut log[records.start..records.end + shift]).as_slice_of_cells();
    let pairs = log[..records.len()].iter().zip(&log[shift..]);
    for (at, (from, to)) in pairs.enumerate().rev() {
        if is_unfinished(&from.get()) {
            return records.start + at + 1;
        }
        to.set(from.get());
    }
    records.start
}
