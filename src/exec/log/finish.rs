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
//! are finished, and it is [adjusted](adjust) to them.

use std::ops::Range;

use pegma_compiler::grammar::Grammar;
use pegma_compiler::{Event, Marker, Place, Tag};
use pegma_vm::isa::{Instr, Wrapping};
use pegma_vm::{Exhausted, LogRecord, Program, Scratch};

use super::adjust::{adjust, needs_adjusting};
use super::halves::Halves;
use super::{GROUP, SKIP};

const UNNAMED: u32 = Event::Marker(Marker::Unnamed).tag();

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
            Instr::Open { tag } | Instr::Mark { tag } => {
                Tag::place_of(tag) != Place::First || needs_adjusting(tag)
            }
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
        let halves = self.has_halves.then(|| Halves::within(input, range)).flatten();
        if !self.reshapes && halves.is_none() && !scratch.may_be_packed(program) {
            return Ok(());
        }
        let mut pass = Pass::default();
        match halves {
            Some(halves) => scratch.unpack_log(program, input, |log, index, record| {
                pass.place(log, index, halves.rounded(record))
            })?,
            None => scratch.unpack_log(
                program,
                input,
                #[inline(always)]
                |log, index, record| pass.place(log, index, record),
            )?,
        }
        if pass.lacks_memory { Err(Exhausted::Memory) } else { Ok(()) }
    }
}

/// A record whose place is further on.
#[derive(Clone, Copy)]
struct Waiting {
    /// In place of its size, it has the index after its own.
    record: LogRecord,
    /// The [`Pass::due`] of the one beneath it.
    due_before: u32,
}

#[derive(Default)]
struct Pass {
    waiting: Vec<Waiting>,
    /// The last of those follows the first record to be placed that has a lower index than this.
    due: u32,
    /// The tags for the captures that are still to be placed and have no name, the next last.
    names: Vec<u32>,
    lacks_memory: bool,
}

impl Pass {
    #[inline(always)]
    fn place(&mut self, log: &mut [LogRecord], index: usize, record: LogRecord) {
        let (index, mut is_filler) = (index as u32, false);
        if Tag::is_final(record.tag) || record.is_context() {
            log[index as usize + self.waiting.len()] = record;
        } else {
            match (Tag::place_of(record.tag), record.size) {
                (Place::Around, size) => return self.wait(record, index + 1, index + 1 - size),
                (Place::Last, size @ 2..) => return self.wait(record, index + 1, index + 2 - size),
                (Place::Naming, _) => {
                    self.lacks_memory |= self.names.try_reserve(1).is_err();
                    self.names.extend((!self.lacks_memory).then_some(Tag::finished(record.tag)));
                    self.put(log, index, LogRecord { tag: GROUP, ..record });
                    is_filler = true;
                }
                _ => self.put(log, index, record),
            }
            is_filler |= record.tag == SKIP;
        }
        // A skip or a name can lie between an operand and its operator.
        while index < self.due
            && let Some(&Waiting { record, due_before }) = self.waiting.last()
            && !(std::mem::take(&mut is_filler) && Tag::place_of(record.tag) == Place::Around)
        {
            self.waiting.pop();
            self.due = due_before;
            self.put(log, index, LogRecord { size: record.size - index, ..record });
        }
    }

    #[inline(always)]
    fn wait(&mut self, record: LogRecord, end: u32, due: u32) {
        if self.waiting.try_reserve(1).is_err() {
            self.lacks_memory = true;
            return;
        }
        let due_before = std::mem::replace(&mut self.due, due);
        self.waiting.push(Waiting { record: LogRecord { size: end, ..record }, due_before });
    }

    /// Places `record` before those that it covers, of which the first was logged at `index`.
    #[inline(always)]
    fn put(&mut self, log: &mut [LogRecord], index: u32, mut record: LogRecord) {
        let (at, bits) = (index as usize + self.waiting.len(), record.tag);
        if Tag::place_of(bits) == Place::Around {
            // An empty operand has no token to start at.
            let LogRecord { start, end, .. } = log[at + 1];
            record.start = if start == end { record.start } else { start };
        }
        record.tag = Tag::finished(bits);
        if record.tag == UNNAMED {
            record.tag = self.names.pop().unwrap_or(GROUP);
        }
        log[at] = record;
        if needs_adjusting(bits) && !self.lacks_memory {
            adjust(&mut log[at..][..record.size as usize], bits);
        }
    }
}
