//! The flat log of records, which backtracking truncates.

use std::ops::Range;

use crate::scratch::{Exhausted, reserve};

/// A stretch of input with a tag. In a log, a record is followed by those inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Record {
    /// What the compiler means by it.
    pub tag: u32,
    /// The low 32 bits of the offset where it starts.
    pub start: u32,
    /// The low 32 bits of the offset where it ends.
    pub end: u32,
    /// The number of records that it covers, itself included.
    pub size: u32,
}

impl Record {
    /// The tag of a mark that wraps all before it, within its parent, in a copy of that parent.
    /// It is how a loop builds the tree of a left-recursive rule.
    pub const FOLD: u32 = u32::MAX - 1;
    /// The tag of a record that stands for the records `start..end` of the pool.
    const SHARED: u32 = u32::MAX;
}

/// A run of records in the pool.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Chunk {
    start: u32,
    end: u32,
}

#[derive(Default)]
pub(crate) struct Log {
    pub(crate) records: Vec<Record>,
    /// The records of remembered results. Backtracking leaves them alone.
    pool: Vec<Record>,
    /// The most bytes that records may take.
    pub(crate) limit: usize,
}

impl Log {
    pub(crate) fn clear_pool(&mut self) {
        self.pool.clear();
    }

    pub(crate) fn bytes(&self) -> usize {
        (self.records.capacity() + self.pool.capacity()) * size_of::<Record>()
    }

    /// The most records that the log may hold now.
    #[inline]
    pub(crate) fn room(&self) -> usize {
        (self.limit / size_of::<Record>()).min(i32::MAX as usize).saturating_sub(self.pool.len())
    }

    /// Makes room for one more record.
    #[cold]
    pub(crate) fn grow(&mut self) -> Result<(), Exhausted> {
        let room = self.room();
        reserve(&mut self.records, 1, room, Exhausted::Results)
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, record: Record) -> Result<(), Exhausted> {
        if self.records.len() == self.records.capacity() {
            self.grow()?;
        }
        self.records.push(record);
        Ok(())
    }

    /// Moves the records from `from` on into the pool, leaving one that stands for them.
    pub(crate) fn share(&mut self, from: usize) -> Result<Chunk, Exhausted> {
        match self.records.get(from..).unwrap_or_default() {
            [] => Ok(Chunk::default()),
            &[Record { tag: Record::SHARED, start, end, .. }] => Ok(Chunk { start, end }),
            moved => {
                let room = (self.room() + self.pool.len()).saturating_sub(from);
                reserve(&mut self.pool, moved.len(), room, Exhausted::Results)?;
                let start = self.pool.len() as u32;
                self.pool.extend(self.records.drain(from..));
                let chunk = Chunk { start, end: self.pool.len() as u32 };
                self.replay(chunk).map(|()| chunk)
            }
        }
    }

    /// Logs a shared chunk in constant time.
    pub(crate) fn replay(&mut self, Chunk { start, end }: Chunk) -> Result<(), Exhausted> {
        if start == end {
            Ok(())
        } else {
            self.push(Record { tag: Record::SHARED, start, end, size: 1 })
        }
    }

    /// Replaces each shared chunk by its records.
    #[inline]
    pub(crate) fn flatten(&mut self) -> Result<(), Exhausted> {
        if self.pool.is_empty() { Ok(()) } else { self.expand_chunks() }
    }

    fn expand_chunks(&mut self) -> Result<(), Exhausted> {
        enum Work {
            Copy(Range<u32>),
            Close(usize),
        }
        let root = self.share(0)?;
        self.records.clear();
        let mut work = vec![Work::Copy(root.start..root.end)];
        while let Some(item) = work.pop() {
            match item {
                Work::Close(index) => {
                    self.records[index].size = (self.records.len() - index) as u32
                }
                Work::Copy(range) if range.is_empty() => {}
                Work::Copy(Range { start, end }) => {
                    let record = self.pool[start as usize];
                    work.push(Work::Copy(start + record.size..end));
                    if record.tag == Record::SHARED {
                        work.push(Work::Copy(record.start..record.end));
                    } else {
                        work.extend([
                            Work::Close(self.records.len()),
                            Work::Copy(start + 1..start + record.size),
                        ]);
                        self.push(record)?;
                    }
                }
            }
        }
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
