//! The records of remembered results and seeds, which backtracking leaves alone.

use std::ops::Range;

use super::record::{Chunk, LogRecord};
use crate::Exhausted;

/// With fewer records than this, a collection is not worth its start.
const FIRST_COLLECTION: usize = 1 << 10;
/// The most records that a collection in vain lets pile up.
const MOST_WAITING: usize = 1 << 22;

/// A chunk refers only to chunks before it, and chunks do not overlap.
#[derive(Default)]
pub(crate) struct Pool {
    pub(crate) records: Vec<LogRecord>,
    /// How many records the last collection kept, and how many records and chunks it had to look
    /// at elsewhere.
    kept: usize,
    holders: usize,
    /// Whether that freed little, so that the next should wait much longer.
    was_in_vain: bool,
}

impl Pool {
    pub(crate) fn clear(&mut self) {
        self.records.clear();
        (self.kept, self.holders, self.was_in_vain) = (0, 0, false);
    }

    /// Whether enough has been added to pay for a collection. That comes sooner when little `room`
    /// is left.
    #[inline]
    pub(crate) fn is_due(&self, room: usize) -> bool {
        let cost = self.kept + self.holders;
        let patience = if self.was_in_vain { cost.saturating_mul(64).min(MOST_WAITING) } else { 0 };
        self.records.len() - self.kept
            > (cost + FIRST_COLLECTION + patience).min(room).max(cost / 8)
    }

    /// Keeps the chunks that `holders` reach, and slides them together. `holders` is called twice,
    /// and must show the same chunks each time. It returns how many records it has looked at.
    pub(crate) fn collect(
        &mut self,
        mut holders: impl FnMut(&mut dyn FnMut(&mut Chunk)) -> usize,
    ) -> Result<(), Exhausted> {
        let mut live = Marks::new(self.records.len())?;
        let mut chunks = 0;
        self.holders = holders(&mut |chunk| {
            chunks += 1;
            live.mark(chunk.range());
        });
        self.holders += chunks;
        for (index, record) in self.records.iter().enumerate().rev() {
            if let Some(chunk) = record.chunk().filter(|_| live.has(index as u32)) {
                live.mark(chunk.range());
            }
        }
        let len = self.records.len();
        self.kept = live.count();
        self.was_in_vain = self.kept > len / 2;
        let mut slide =
            |chunk: &mut Chunk| *chunk = chunk.moved_to(live.before(chunk.range().start));
        holders(&mut slide);
        let mut indexes = 0..;
        self.records.retain(|_| indexes.next().is_some_and(|index| live.has(index)));
        LogRecord::for_each_chunk(&mut self.records, &mut slide);
        Ok(())
    }
}

/// A bit for each record, in words. Beside each word is the number of bits set before it.
struct Marks(Vec<(u32, u32)>);

impl Marks {
    fn new(len: usize) -> Result<Self, Exhausted> {
        let mut words = Vec::new();
        words.try_reserve_exact(len / 32 + 1)?;
        words.resize(len / 32 + 1, (0, 0));
        Ok(Self(words))
    }

    fn has(&self, index: u32) -> bool {
        self.0[index as usize / 32].0 >> (index % 32) & 1 == 1
    }

    /// A chunk is marked whole or not at all.
    fn mark(&mut self, chunk: Range<u32>) {
        if !self.has(chunk.start) {
            chunk.for_each(|index| self.0[index as usize / 32].0 |= 1 << (index % 32));
        }
    }

    /// Returns how many there are.
    fn count(&mut self) -> usize {
        let mut total = 0;
        for (bits, before) in &mut self.0 {
            *before = total;
            total += bits.count_ones();
        }
        total as usize
    }

    /// The marks before `index`, once they have been counted.
    fn before(&self, index: u32) -> u32 {
        let (bits, before) = self.0[index as usize / 32];
        before + (bits & !(u32::MAX << (index % 32))).count_ones()
    }
}
