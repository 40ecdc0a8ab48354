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

use std::hint::select_unpredictable;
use std::ops::Range;

use pegma_compiler::grammar::Grammar;
use pegma_compiler::{Place, TagBits};
use pegma_vm::isa::{Instr, Wrapping};
use pegma_vm::{Exhausted, LogRecord, Program, Scratch};

use super::SKIP;
use super::adjust::adjust;
use super::halves::Halves;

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
                TagBits(tag).is_late() || TagBits(tag).needs_adjusting()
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
        let (mut unpacker, mut pass) = (scratch.unpacker(program, input), Pass::default());
        loop {
            let block = unpacker.advance()?;
            if block.is_empty() {
                return Ok(());
            }
            halves.inspect(|halves| halves.round_up(&mut unpacker.log[block.clone()]));
            if self.reshapes {
                pass.reshape(unpacker.log, block)?;
            }
        }
    }
}

/// A record whose place is further on.
#[derive(Clone, Copy, Default)]
struct Waiting {
    /// In place of its size, it has the index after its own.
    record: LogRecord,
    /// When the one beneath it is due.
    due_before: usize,
}

#[derive(Default)]
struct Pass {
    /// The first `count` are in use.
    waiting: Vec<Waiting>,
    count: usize,
    /// The last of those follows the first record with a lower index than this.
    due: usize,
    /// The tags for the captures that still lack theirs, the next one last.
    names: Vec<u32>,
}

impl Pass {
    /// Places the records of `block`, once all after those have been.
    #[inline(never)]
    fn reshape(&mut self, log: &mut [LogRecord], block: Range<usize>) -> Result<(), Exhausted> {
        let missing = (self.count + block.len()).saturating_sub(self.waiting.len());
        self.waiting.try_reserve(missing)?;
        self.waiting.resize(self.waiting.len() + missing, Waiting::default());
        let (waiting, mut count, mut due) = (&mut self.waiting[..], self.count, self.due);
        for index in block.rev() {
            let (record, bits) = (log[index], TagBits(log[index].tag));
            if bits.is_late() {
                let size = (index + 1) as u32;
                waiting[count] = Waiting { record: LogRecord { size, ..record }, due_before: due };
                count += 1;
                due = index + 2 - record.size as usize - usize::from(bits.is_at(Place::Around));
            } else {
                log[index + count] = record;
                if bits.needs_adjusting() {
                    // A skip or a name can lie between an operand and its operator.
                    let is_filler = record.tag == SKIP || bits.is_at(Place::Naming);
                    if is_filler
                        && index < due
                        && TagBits(waiting[count - 1].record.tag).is_at(Place::Around)
                    {
                        due = index;
                    }
                    adjust(&mut log[index + count..], bits, &mut self.names)?;
                }
            }
            while index < due {
                count -= 1;
                let Waiting { mut record, due_before } = waiting[count];
                let (at, bits) = (index + count, TagBits(record.tag));
                // An empty operand has no token to start at.
                if let Some(first) = log.get(at + 1) {
                    let has_operand = bits.is_at(Place::Around) & (first.start != first.end);
                    record.start = select_unpredictable(has_operand, first.start, record.start);
                }
                log[at] =
                    LogRecord { tag: bits.finished(), size: record.size - index as u32, ..record };
                if bits.needs_adjusting() {
                    adjust(&mut log[at..], bits, &mut self.names)?;
                }
                due = due_before;
            }
        }
        (self.count, self.due) = (count, due);
        Ok(())
    }
}
