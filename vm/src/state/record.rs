//! Records, and those that stand for many.

use std::ops::Range;

use crate::isa::StampId;

/// A stretch of input with a tag. In a finished log, a record is followed by those inside it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
    /// The bit of a record that stands for others, which no tag of the compiler's has.
    pub const PACKED: u32 = 1 << 30;
    /// The tag of one that stands for the records `start..end` of the pool. It has the
    /// [`LogRecord::ERROR`] bit if one of them has. Any other has the number of a stamp.
    const SHARED: u32 = Self::ERROR - 1;
    /// The tag that `log-context` logs. Its `start` and `end` are no offsets.
    pub(crate) const CONTEXT: u32 = (1 << 27) - 1;

    /// The tag of a run of bytes that get the records of `stamp`.
    pub(crate) fn run_tag(stamp: StampId) -> u32 {
        Self::PACKED | stamp.0
    }

    /// Such a run from `start`, whose high bits stand in place of an end.
    #[inline]
    pub(crate) fn run(stamp: StampId, start: usize, size: u32) -> Self {
        Self {
            tag: Self::run_tag(stamp),
            start: start as u32,
            end: (start as u64 >> 32) as u32,
            size,
        }
    }

    /// Whether `log-context` logged it.
    pub fn is_context(&self) -> bool {
        self.tag == Self::CONTEXT
    }

    /// Whether it has the [`LogRecord::ERROR`] bit.
    #[inline]
    pub fn is_error(&self) -> bool {
        self.tag & Self::ERROR != 0
    }

    /// Whether it stands for other records.
    #[inline(always)]
    pub fn is_packed(&self) -> bool {
        self.tag & Self::PACKED != 0
    }

    /// The stamp and the start of a [run](Self::run).
    #[inline(always)]
    pub(crate) fn as_run(&self) -> (StampId, usize) {
        let start = u64::from(self.end) << 32 | u64::from(self.start);
        (StampId(self.tag & !Self::PACKED), start as usize)
    }

    /// What it stands for, if it is [`LogRecord::SHARED`].
    #[inline(always)]
    pub(crate) fn chunk(&self) -> Option<Chunk> {
        (self.tag & !Self::ERROR == Self::SHARED)
            .then(|| Chunk::new(self.start..self.end, self.is_error(), self.size))
    }

    /// Asks for the record at `index` to be brought into the cache, if there is one. A
    /// processor does not foresee a backward pass that skips, and this saves a tree of JavaScript 8%.
    #[inline(always)]
    pub fn prefetch(records: &[Self], index: usize) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch is only a hint, and any address will do.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(records.as_ptr().wrapping_add(index).cast());
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = (records, index);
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

/// Some records in the pool.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Chunk {
    start: u32,
    /// With the [`LogRecord::ERROR`] bit, which no index has, if it holds an error.
    end_and_error: u32,
    /// How many records it stands for, once all are unpacked.
    pub(crate) size: u32,
}

impl Chunk {
    /// Stands for records that were not shared.
    pub(crate) const NOT_KEPT: Self = Self { start: 0, end_and_error: 0, size: u32::MAX };

    #[inline]
    pub(crate) fn new(Range { start, end }: Range<u32>, has_error: bool, size: u32) -> Self {
        Self { start, end_and_error: if has_error { end | LogRecord::ERROR } else { end }, size }
    }

    #[inline]
    pub(crate) fn range(self) -> Range<u32> {
        self.start..self.end_and_error & !LogRecord::ERROR
    }

    pub(crate) fn moved_to(self, start: u32) -> Self {
        Self { start, end_and_error: self.end_and_error - (self.start - start), ..self }
    }

    /// The record that stands for it.
    #[inline]
    pub(crate) fn record(self) -> LogRecord {
        let Range { start, end } = self.range();
        let tag = LogRecord::SHARED | self.end_and_error & LogRecord::ERROR;
        LogRecord { tag, start, end, size: self.size }
    }
}
