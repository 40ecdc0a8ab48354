//! The flat log of records, which backtracking truncates.

use std::ops::Range;

use super::memory::reserve;
use super::pool::Pool;
use super::record::{Chunk, Record};
use crate::Exhausted;

#[derive(Default)]
pub(crate) struct Log {
    pub(crate) records: Vec<Record>,
    pub(crate) pool: Pool,
    /// The most bytes that those two may take together.
    pub(crate) limit: usize,
}

/// Makes room for `more` in `records`, whose capacity and that of `other` stay within `most`.
fn reserve_beside(
    records: &mut Vec<Record>,
    other: &mut Vec<Record>,
    more: usize,
    most: usize,
) -> Result<(), Exhausted> {
    if records.len() + more <= records.capacity() {
        return Ok(());
    }
    let spare = most.checked_sub(records.len() + more + other.len()).ok_or(Exhausted::Results)?;
    other.shrink_to(other.len() + spare / 2);
    reserve(records, more, most.saturating_sub(other.capacity()), Exhausted::Results)
}

impl Log {
    pub(crate) fn bytes(&self) -> usize {
        (self.records.capacity() + self.pool.records.capacity()) * size_of::<Record>()
    }

    /// The most records that the log and the pool may hold.
    #[inline]
    fn most(&self) -> usize {
        (self.limit / size_of::<Record>()).min(i32::MAX as usize)
    }

    /// Whether the pool may hold enough that nothing refers to.
    #[inline]
    pub(crate) fn is_pool_due(&self) -> bool {
        let pooled = self.pool.records.len();
        pooled > 0 && self.pool.is_due(self.most().saturating_sub(self.records.len() + pooled))
    }

    /// Makes room for one more record.
    #[cold]
    #[inline(never)]
    pub(crate) fn grow(&mut self) -> Result<(), Exhausted> {
        let most = self.most();
        reserve_beside(&mut self.records, &mut self.pool.records, 1, most)
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, record: Record) -> Result<(), Exhausted> {
        if self.records.len() == self.records.capacity() {
            self.grow()?;
        }
        self.records.push(record);
        Ok(())
    }

    /// Whether it holds an error. This reads no shared chunk, so it costs no more than the run did.
    pub(crate) fn has_errors(&self) -> bool {
        self.records.iter().any(Record::is_error)
    }

    /// Moves the records from `from` on into the pool, leaving one that stands for them.
    pub(crate) fn share(&mut self, from: usize) -> Result<Chunk, Exhausted> {
        let moved = match self.records.get(from..).unwrap_or_default() {
            [] => return Ok(Chunk::default()),
            moved => moved,
        };
        if let Some(chunk) = moved[0].chunk().filter(|_| moved.len() == 1) {
            return Ok(chunk);
        }
        let has_error = moved.iter().any(Record::is_error);
        let (len, most, pool) = (moved.len(), self.most(), &mut self.pool.records);
        reserve_beside(pool, &mut self.records, len, most)?;
        let start = pool.len() as u32;
        pool.extend(self.records.drain(from..));
        let chunk = Chunk::new(start..pool.len() as u32, has_error);
        self.replay(chunk).map(|()| chunk)
    }

    /// Logs a shared chunk in constant time.
    #[inline]
    pub(crate) fn replay(&mut self, chunk: Chunk) -> Result<(), Exhausted> {
        if chunk.range().is_empty() { Ok(()) } else { self.push(chunk.record()) }
    }

    /// Replaces each shared chunk by its records, at a step for each that is copied.
    #[inline]
    pub(crate) fn flatten(&mut self, fuel: &mut i64) -> Result<(), Exhausted> {
        if !self.pool.records.is_empty()
            && self.records.iter().any(|record| record.chunk().is_some())
        {
            self.expand_chunks()?;
            *fuel -= self.records.len() as i64;
        }
        Ok(())
    }

    fn expand_chunks(&mut self) -> Result<(), Exhausted> {
        enum Work {
            Copy(Range<u32>),
            Close(u32),
        }
        let pooled = self.pool.records.len();
        let root = self.share(0)?;
        self.records.clear();
        let mut work = vec![Work::Copy(root.range())];
        while let Some(item) = work.pop() {
            match item {
                Work::Close(index) => {
                    self.records[index as usize].size = self.records.len() as u32 - index
                }
                Work::Copy(Range { start, end }) => {
                    let record = self.pool.records[start as usize];
                    let inside =
                        record.chunk().map_or(start + 1..start + record.size, Chunk::range);
                    let copy = |range: Range<u32>| (!range.is_empty()).then_some(Work::Copy(range));
                    work.try_reserve(3).map_err(|_| Exhausted::Results)?;
                    work.extend(copy(start + record.size..end));
                    if record.chunk().is_none() {
                        work.push(Work::Close(self.records.len() as u32));
                        self.push(record)?;
                    }
                    work.extend(copy(inside));
                }
            }
        }
        self.pool.records.truncate(pooled);
        Ok(())
    }

    /// Replaces each [`Record::FOLD`] mark by the record that it stands for, which goes just after
    /// their parent. Records only move up, so one pass from the end does it in place.
    pub(crate) fn unfold(&mut self) -> Result<(), Exhausted> {
        // The index and offset of each mark whose parent is still to come, the last mark first.
        let mut marks: Vec<(u32, u32)> = Vec::new();
        for index in (0..self.records.len()).rev() {
            let record = self.records[index];
            if record.tag == Record::FOLD {
                marks.try_reserve(1).map_err(|_| Exhausted::Results)?;
                marks.push((index as u32, record.end));
                continue;
            }
            let first = index as u32;
            while let Some((mark, end)) = marks.pop_if(|mark| mark.0 < first + record.size) {
                self.records[index + marks.len() + 1] =
                    Record { end, size: mark - first, ..record };
            }
            self.records[index + marks.len()] = record;
        }
        Ok(())
    }
}
