//! The records that have been matched and not yet given out.

use std::ops::Range;

use pegma_vm::MatchEnd;

/// Enough to share the cost of a run, and few enough for their log to stay in the cache.
const CAPACITY: usize = 32;

#[derive(Default)]
pub(crate) struct Queue {
    ends: [MatchEnd; CAPACITY],
    waiting: Range<usize>,
    /// Where the log of the next one starts.
    log_start: usize,
}

impl Queue {
    /// Replaces them by as many as `write` says that it has written.
    #[inline]
    pub(crate) fn fill(&mut self, write: impl FnOnce(&mut [MatchEnd]) -> usize) {
        (self.waiting, self.log_start) = (0..write(&mut self.ends), 0);
    }

    /// Replaces them by one.
    pub(crate) fn set(&mut self, end: MatchEnd) {
        (self.ends[0], self.waiting, self.log_start) = (end, 0..1, 0);
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// The end of the next one in the buffer, and its part of the log.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(usize, Range<usize>)> {
        let MatchEnd { at, log_len } = self.ends[self.waiting.next()? % CAPACITY];
        Some((at, std::mem::replace(&mut self.log_start, log_len)..log_len))
    }
}
