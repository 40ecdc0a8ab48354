//! The flat log of records, which backtracking truncates.
//!
//! One record can stand for many: for those of a remembered result, or for a stamped run of bytes.
//! Such a *packed* record takes as many slots as they will need, and is written only in the last.
//! So it is logged in constant time, every size is right from the start, and
//! [unpacking](Unpacker) moves no other record.
//!
//! ```text
//! logged:    List 0..9 (5) │      │      │ packed (3) │ Name 8..9 (1)
//! unpacked:  List 0..9 (5) │ Call │ Name │ Name       │ Name 8..9 (1)
//! ```

use std::ops::Range;

use super::pages;
use super::pool::Pool;
use super::record::{Chunk, LogRecord};
use super::unpacker::Unpacker;
use crate::isa::StampId;
use crate::{Exhausted, Program};

/// From how many huge pages on the log asks for them. A smaller one is often given memory that an
/// earlier tree has paid for. With a pool, more is freed at once than an allocator keeps.
const LOG_PAGES: usize = 4;
const POOL_PAGES: usize = 1;
/// The most slots that are made before they are needed. So many stay in the cache until they are.
const SLOTS_AHEAD: usize = 1 << 10;
/// A smaller log is copied out, so that its memory stays warm for the next run.
const FIRST_TAKEN: usize = 1 << 12;

#[derive(Default)]
pub(crate) struct Log {
    /// The first `len` are in use.
    pub(crate) slots: Vec<LogRecord>,
    pub(crate) len: usize,
    pub(crate) pool: Pool,
    /// The most bytes that the slots and the pool may take together.
    pub(crate) limit: usize,
}

impl Log {
    pub(crate) fn bytes(&self) -> usize {
        (self.slots.capacity() + self.pool.records.capacity()) * size_of::<LogRecord>()
    }

    /// The most records that the log and the pool may hold.
    #[inline]
    fn most(&self) -> usize {
        (self.limit / size_of::<LogRecord>()).min(i32::MAX as usize)
    }

    /// How many they could still take after `more`.
    fn spare(&self, more: usize) -> Result<usize, Exhausted> {
        let needed = (self.len + self.pool.records.len()).saturating_add(more);
        self.most().checked_sub(needed).ok_or(Exhausted::Results)
    }

    /// Whether the pool may hold enough that nothing refers to.
    #[inline]
    pub(crate) fn is_pool_due(&self) -> bool {
        !self.pool.records.is_empty() && self.pool.is_due(self.spare(0).unwrap_or(0))
    }

    /// Takes the memory for about so many records at once, if that is to be had.
    #[inline]
    pub(crate) fn expect(&mut self, count: usize) {
        if count > self.slots.capacity() && count <= self.most() / 2 && self.pool.records.is_empty()
        {
            self.pool.records.shrink_to(self.most() / 2);
            self.len = 0;
            pages::replace(&mut self.slots, count, LOG_PAGES);
        }
    }

    /// Makes slots for `more` records.
    #[cold]
    #[inline(never)]
    pub(crate) fn grow(&mut self, more: usize) -> Result<(), Exhausted> {
        let needed = self.len.saturating_add(more);
        if needed > self.slots.capacity() {
            self.pool.records.shrink_to(self.pool.records.len() + self.spare(more)? / 2);
            let most = self.most().saturating_sub(self.pool.records.capacity());
            let missing = needed - self.slots.len();
            pages::reserve(&mut self.slots, missing, most, LOG_PAGES)?;
        }
        self.slots.resize((needed + SLOTS_AHEAD).min(self.slots.capacity()), LogRecord::default());
        Ok(())
    }

    /// Makes room in the pool for `more` records.
    #[cold]
    #[inline(never)]
    fn grow_pool(&mut self, more: usize) -> Result<(), Exhausted> {
        let kept = self.len + self.spare(more)? / 2;
        self.slots.truncate(kept);
        self.slots.shrink_to(kept);
        let most = self.most().saturating_sub(self.slots.capacity());
        pages::reserve(&mut self.pool.records, more, most, POOL_PAGES)
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, record: LogRecord) -> Result<(), Exhausted> {
        self.push_in(1, record)
    }

    /// Takes `count` slots, and puts `record` in the last.
    #[inline(always)]
    fn push_in(&mut self, count: usize, record: LogRecord) -> Result<(), Exhausted> {
        if count > self.slots.len() - self.len {
            self.grow(count)?;
        }
        self.len += count;
        self.slots[self.len - 1] = record;
        Ok(())
    }

    /// Logs a shared chunk in constant time.
    #[inline]
    pub(crate) fn replay(&mut self, chunk: Chunk) -> Result<(), Exhausted> {
        if chunk.size == 0 { Ok(()) } else { self.push_in(chunk.size as usize, chunk.record()) }
    }

    /// The same for a `run` of bytes, each of which gets the records of a stamp of `program`.
    #[inline]
    pub(crate) fn stamp(
        &mut self,
        program: &Program,
        id: StampId,
        run: Range<usize>,
    ) -> Result<(), Exhausted> {
        match run.len().saturating_mul(program.assembly.stamps[id.index()].depth()) {
            0 => Ok(()),
            size => self.push_in(size, LogRecord::run(id, run.start, size as u32)),
        }
    }

    /// Where the last records in `from..end` begin that lie side by side, and where those before
    /// them end.
    #[inline(always)]
    fn stretch(&self, from: usize, end: usize) -> (usize, usize) {
        match self.slots[from..end].iter().rposition(LogRecord::is_packed) {
            Some(at) => (from + at, from + at + 1 - self.slots[from + at].size as usize),
            None => (from, from),
        }
    }

    /// Whether it holds an error. This reads no shared chunk, so it costs no more than the run did.
    pub(crate) fn has_errors(&self) -> bool {
        let mut end = self.len;
        while end > 0 {
            let (start, next) = self.stretch(0, end);
            if self.slots[start..end].iter().any(LogRecord::is_error) {
                return true;
            }
            end = next;
        }
        false
    }

    /// Copies the records from `from` on into the pool, and packs them. What is packed already is
    /// not copied again.
    pub(crate) fn share(&mut self, from: usize) -> Result<Chunk, Exhausted> {
        let Some(&last) = self.slots[..self.len].last().filter(|_| from < self.len) else {
            return Ok(Chunk::default());
        };
        let size = (self.len - from) as u32;
        if let Some(chunk) = last.chunk().filter(|chunk| chunk.size == size) {
            return Ok(chunk);
        }
        let (first, mut end, mut tags) = (self.pool.records.len() as u32, self.len, 0);
        while end > from {
            let (start, next) = self.stretch(from, end);
            if end - start > self.pool.records.capacity() - self.pool.records.len() {
                self.grow_pool(end - start)?;
            }
            let records = self.slots[start..end].iter().rev();
            self.pool.records.extend(records.inspect(|record| tags |= record.tag));
            end = next;
        }
        self.pool.records[first as usize..].reverse();
        let has_error = tags & LogRecord::ERROR != 0;
        let chunk = Chunk::new(first..self.pool.records.len() as u32, has_error, size);
        self.slots[self.len - 1] = chunk.record();
        Ok(chunk)
    }

    /// Frees what the log and the `others` no longer refer to in the pool.
    pub(crate) fn collect(
        &mut self,
        mut others: impl FnMut(&mut dyn FnMut(&mut Chunk)),
    ) -> Result<(), Exhausted> {
        let mut pool = std::mem::take(&mut self.pool);
        let result = pool.collect(|visit| {
            let (mut end, mut seen) = (self.len, 0);
            while end > 0 {
                let (start, next) = self.stretch(0, end);
                LogRecord::for_each_chunk(&mut self.slots[start..=start], visit);
                (seen, end) = (seen + end - start, next);
            }
            others(visit);
            seen
        });
        self.pool = pool;
        result
    }

    /// An unpacked copy of a log that has no stamps, so that the run can go on.
    pub(crate) fn flat_copy(&self) -> Result<Vec<LogRecord>, Exhausted> {
        let mut copy = Vec::new();
        copy.try_reserve_exact(self.len)?;
        copy.extend_from_slice(&self.slots[..self.len]);
        Unpacker { pool: &self.pool.records, stamps: &[], input: &[] }.unpack_all(&mut copy);
        Ok(copy)
    }

    /// The records, to keep. A copy of a large log would be outside the limit on results.
    #[inline]
    pub(crate) fn take(&mut self) -> Vec<LogRecord> {
        if self.len < FIRST_TAKEN {
            return self.slots[..self.len].to_vec();
        }
        let mut records = std::mem::take(&mut self.slots);
        records.truncate(std::mem::take(&mut self.len));
        // An allocator gives out again a block of the size that it gave out before.
        if records.capacity() - records.len() > records.len() / 4 {
            records.shrink_to_fit();
        }
        records
    }
}
