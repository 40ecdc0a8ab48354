//! The flat log of records, which backtracking truncates.

use super::pages;
use super::pool::Pool;
use super::record::{Chunk, LogRecord};
use crate::Exhausted;

/// From how many huge pages on the log asks for them. A smaller one is often given memory that an
/// earlier tree has paid for. With a pool, more is freed at once than an allocator keeps.
const LOG_PAGES: usize = 4;
const POOL_PAGES: usize = 1;

#[derive(Default)]
pub(crate) struct Log {
    pub(crate) records: Vec<LogRecord>,
    pub(crate) pool: Pool,
    /// The most bytes that those two may take together.
    pub(crate) limit: usize,
    /// Working space for [`Log::count_flat`].
    growths: Vec<(u32, u32)>,
}

/// Makes room for `more` in `records`, whose capacity and that of `other` stay within `most`.
fn reserve_beside(
    records: &mut Vec<LogRecord>,
    other: &mut Vec<LogRecord>,
    more: usize,
    most: usize,
    huge_from: usize,
) -> Result<(), Exhausted> {
    if records.len() + more <= records.capacity() {
        return Ok(());
    }
    let spare = most.checked_sub(records.len() + more + other.len()).ok_or(Exhausted::Results)?;
    other.shrink_to(other.len() + spare / 2);
    pages::reserve(records, more, most.saturating_sub(other.capacity()), huge_from)
}

impl Log {
    pub(crate) fn bytes(&self) -> usize {
        (self.records.capacity() + self.pool.records.capacity()) * size_of::<LogRecord>()
    }

    /// The most records that the log and the pool may hold.
    #[inline]
    fn most(&self) -> usize {
        (self.limit / size_of::<LogRecord>()).min(i32::MAX as usize)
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
        reserve_beside(&mut self.records, &mut self.pool.records, 1, most, LOG_PAGES)
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, record: LogRecord) -> Result<(), Exhausted> {
        if self.records.len() == self.records.capacity() {
            self.grow()?;
        }
        self.records.push(record);
        Ok(())
    }

    /// Whether it holds an error. This reads no shared chunk, so it costs no more than the run did.
    pub(crate) fn has_errors(&self) -> bool {
        self.records.iter().any(LogRecord::is_error)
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
        let (len, most) = (moved.len(), self.most());
        let (flat_len, has_error) = self.count_flat(from)?;
        let pool = &mut self.pool.records;
        reserve_beside(pool, &mut self.records, len, most, POOL_PAGES)?;
        let start = pool.len() as u32;
        pool.extend_from_slice(&self.records[from..]);
        self.records.truncate(from);
        let chunk = Chunk::new(start..pool.len() as u32, has_error, flat_len);
        self.replay(chunk).map(|()| chunk)
    }

    /// Gives each record from `from` on the size that it will have when the chunks inside it are
    /// expanded. Returns how many records they will all be, and whether one is an error.
    fn count_flat(&mut self, from: usize) -> Result<(u32, bool), Exhausted> {
        let tags = self.records[from..].iter().fold(0, |tags, record| tags | record.tag);
        let (mut total, has_error) =
            ((self.records.len() - from) as u32, tags & LogRecord::ERROR != 0);
        if tags & LogRecord::SPECIAL == 0 {
            return Ok((total, has_error));
        }
        // For each record that grows and whose parent is still to come: its index, and by how much.
        self.growths.clear();
        for (index, record) in self.records[from..].iter_mut().enumerate().rev() {
            let (index, mut growth) = (index as u32, 0_u32);
            if record.chunk().is_some() {
                growth = record.size - 1;
                total = total.saturating_add(growth);
            } else {
                while let Some(inner) = self.growths.pop_if(|inner| inner.0 < index + record.size) {
                    growth = growth.saturating_add(inner.1);
                }
                record.size = record.size.saturating_add(growth);
            }
            if growth > 0 {
                self.growths.try_reserve(1)?;
                self.growths.push((index, growth));
            }
        }
        Ok((total, has_error))
    }

    /// Logs a shared chunk in constant time.
    #[inline]
    pub(crate) fn replay(&mut self, chunk: Chunk) -> Result<(), Exhausted> {
        if chunk.flat_len == 0 { Ok(()) } else { self.push(chunk.record()) }
    }

    /// Replaces each shared chunk by its records.
    #[inline]
    pub(crate) fn flatten(&mut self) -> Result<(), Exhausted> {
        if self.pool.records.is_empty() { Ok(()) } else { self.expand_chunks() }
    }

    /// The same in a copy, so that the run can go on.
    pub(crate) fn flat_copy(&mut self) -> Result<Vec<LogRecord>, Exhausted> {
        let mut copy = Vec::new();
        copy.try_reserve_exact(self.records.len())?;
        copy.extend_from_slice(&self.records);
        let original = std::mem::replace(&mut self.records, copy);
        let result = self.flatten();
        let copy = std::mem::replace(&mut self.records, original);
        result.map(|()| copy)
    }

    /// Records only move down, so one pass from the end does it in place.
    fn expand_chunks(&mut self) -> Result<(), Exhausted> {
        let Some(first) = self.records.iter().position(|record| record.chunk().is_some()) else {
            return Ok(());
        };
        let (len, most, mut end) =
            (self.records.len(), self.most(), self.count_flat(0)?.0 as usize);
        reserve_beside(&mut self.records, &mut self.pool.records, end - len, most, POOL_PAGES)?;
        self.records.resize(end, Chunk::default().record());
        let (records, pool) = (&mut self.records[..], &self.pool.records[..]);
        let inside = |chunk: Chunk| &pool[chunk.range().start as usize..chunk.range().end as usize];
        let mut unfinished = Vec::new();
        for index in (first..len).rev() {
            let Some(mut rest) = records[index].chunk().map(inside) else {
                end -= 1;
                records[end] = records[index];
                continue;
            };
            loop {
                while let [earlier @ .., record] = rest {
                    rest = earlier;
                    if let Some(chunk) = record.chunk() {
                        unfinished.try_reserve(1)?;
                        unfinished.push(std::mem::replace(&mut rest, inside(chunk)));
                    } else {
                        end -= 1;
                        records[end] = *record;
                    }
                }
                let Some(outer) = unfinished.pop() else { break };
                rest = outer;
            }
        }
        Ok(())
    }

    /// Replaces each [`LogRecord::FOLD`] mark by the record that it stands for, which goes just after
    /// their parent. Records only move up, so one pass from the end does it in place.
    pub(crate) fn unfold(&mut self) -> Result<(), Exhausted> {
        // The index and offset of each mark whose parent is still to come, the last mark first.
        let mut marks: Vec<(u32, u32)> = Vec::new();
        for index in (0..self.records.len()).rev() {
            let record = self.records[index];
            if record.tag == LogRecord::FOLD {
                marks.try_reserve(1)?;
                marks.push((index as u32, record.end));
                continue;
            }
            let first = index as u32;
            while let Some((mark, end)) = marks.pop_if(|mark| mark.0 < first + record.size) {
                self.records[index + marks.len() + 1] =
                    LogRecord { end, size: mark - first, ..record };
            }
            self.records[index + marks.len()] = record;
        }
        Ok(())
    }
}
