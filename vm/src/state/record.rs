//! Records, and the runs of them that remembered results share.

use std::ops::Range;

/// A stretch of input with a tag. In a log, a record is followed by those inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct LogRecord {
    /// What the compiler means by it.
    pub tag: u32,
    /// The low 32 bits of the offset where it starts.
    pub start: u32,
    /// The low 32 bits of the offset where it ends.
    pub end: u32,
    /// The number of records that it covers, itself included.
    pub size: u32,
}

impl LogRecord {
    /// The bit of a tag that marks an error.
    pub const ERROR: u32 = 1 << 31;
    /// The tag of a mark that wraps all before it, within its parent, in a copy of that parent.
    /// It is how a loop builds the tree of a left-recursive rule.
    pub const FOLD: u32 = Self::ERROR - 2;
    /// The tag of a record that stands for the records `start..end` of the pool. It has the
    /// [`LogRecord::ERROR`] bit if one of them has, and its size is their number when flattened.
    const SHARED: u32 = Self::ERROR - 1;

    /// The tag that `log-context` logs. Its `start` and `end` are no offsets.
    pub(crate) const CONTEXT: u32 = 1 << 29;

    /// A bit that a fold and a shared record have, and no tag of the compiler's.
    pub(crate) const SPECIAL: u32 = 1 << 30;

    /// Whether `log-context` logged it.
    pub fn is_context(&self) -> bool {
        self.tag == Self::CONTEXT
    }

    /// Whether it has the [`LogRecord::ERROR`] bit.
    #[inline]
    pub fn is_error(&self) -> bool {
        self.tag & Self::ERROR != 0
    }

    /// What it stands for, if it is [`LogRecord::SHARED`].
    pub(crate) fn chunk(&self) -> Option<Chunk> {
        (self.tag & !Self::ERROR == Self::SHARED)
            .then(|| Chunk::new(self.start..self.end, self.is_error(), self.size))
    }

    /// Lets `visit` change each chunk that one of `records` stands for.
    pub(crate) fn for_each_chunk(records: &mut [Self], visit: &mut dyn FnMut(&mut Chunk)) {
        for record in records {
            if let Some(mut chunk) = record.chunk() {
                visit(&mut chunk);
                *record = chunk.record();
            }
        }
    }
}

/// A run of records in the pool.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Chunk {
    start: u32,
    /// With the [`LogRecord::ERROR`] bit, which no index has, if the run holds an error.
    end_and_error: u32,
    /// How many records it stands for, with those of the chunks inside it. It saturates.
    pub(crate) flat_len: u32,
}

impl Chunk {
    pub(crate) fn new(Range { start, end }: Range<u32>, has_error: bool, flat_len: u32) -> Self {
        Self {
            start,
            end_and_error: if has_error { end | LogRecord::ERROR } else { end },
            flat_len,
        }
    }

    pub(crate) fn range(self) -> Range<u32> {
        self.start..self.end_and_error & !LogRecord::ERROR
    }

    pub(crate) fn moved_to(self, start: u32) -> Self {
        Self { start, end_and_error: self.end_and_error - (self.start - start), ..self }
    }

    /// The record that stands for it.
    pub(crate) fn record(self) -> LogRecord {
        let Range { start, end } = self.range();
        let tag = LogRecord::SHARED | self.end_and_error & LogRecord::ERROR;
        LogRecord { tag, start, end, size: self.flat_len }
    }
}
