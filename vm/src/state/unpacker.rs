//! Unpacking a [log](super::log) in place, from its last record to its first.

use std::ops::Range;

use super::record::LogRecord;
use crate::Exhausted;
use crate::isa::Stamp;

/// About so many records are unpacked at a time, so that the caller finds them in the cache.
const BLOCK: usize = 1 << 9;

/// Replaces each packed record of a log by those that it stands for.
pub struct Unpacker<'a> {
    /// The caller may change what has been unpacked.
    pub log: &'a mut [LogRecord],
    /// Where that begins.
    done: usize,
    pool: &'a [LogRecord],
    /// What is left of the chunks that are being unpacked, the innermost last.
    chunks: Vec<&'a [LogRecord]>,
    stamps: &'a [Stamp],
    input: &'a [u8],
}

impl<'a> Unpacker<'a> {
    #[inline]
    pub(crate) fn new(
        log: &'a mut [LogRecord],
        pool: &'a [LogRecord],
        stamps: &'a [Stamp],
        input: &'a [u8],
    ) -> Self {
        Self { done: log.len(), log, pool, chunks: Vec::new(), stamps, input }
    }

    /// Unpacks some more, and returns their indexes. Those are empty when all is done.
    pub fn advance(&mut self) -> Result<Range<usize>, Exhausted> {
        let (end, mut at) = (self.done, self.done);
        let floor = end.saturating_sub(BLOCK);
        if self.pool.is_empty() && self.stamps.is_empty() {
            at = floor;
        }
        while at > floor {
            let slots = &mut self.log[floor..at];
            let (plain, packed) = match self.chunks.last_mut() {
                Some(chunk) => copy_plain(chunk, slots),
                None => match slots.iter().rposition(LogRecord::is_packed) {
                    Some(index) => (slots.len() - index - 1, Some(slots[index])),
                    None => (slots.len(), None),
                },
            };
            self.chunks.pop_if(|chunk| chunk.is_empty());
            at -= plain;
            let Some(record) = packed else { continue };
            if let Some(chunk) = record.chunk() {
                self.chunks.try_reserve(1)?;
                self.chunks
                    .push(&self.pool[chunk.range().start as usize..chunk.range().end as usize]);
            } else {
                let ((stamp, start), size) = (record.as_run(), record.size as usize);
                at -= size;
                self.stamps[stamp.index()].write(&mut self.log[at..at + size], self.input, start);
            }
        }
        self.done = at;
        Ok(at..end)
    }
}

/// Moves the last records of `chunk` to the last `slots`, until one is packed. Returns how many it
/// has moved, and that one.
#[inline(always)]
fn copy_plain(chunk: &mut &[LogRecord], slots: &mut [LogRecord]) -> (usize, Option<LogRecord>) {
    let count = chunk.len().min(slots.len());
    let (first, from) = (slots.len() - count, chunk.len() - count);
    for (index, (slot, record)) in slots[first..].iter_mut().zip(&chunk[from..]).enumerate().rev() {
        if record.is_packed() {
            *chunk = &chunk[..from + index];
            return (count - index - 1, Some(*record));
        }
        *slot = *record;
    }
    *chunk = &chunk[..from];
    (count, None)
}

impl Stamp {
    /// Fills `slots` with the records of the bytes from `start` on.
    #[inline(always)]
    fn write(&self, slots: &mut [LogRecord], input: &[u8], start: usize) {
        // The usual depths get a loop of their own.
        match self.depth() {
            1 => self.write_deep(1, slots, &input[start..], start),
            2 => self.write_deep(2, slots, &input[start..], start),
            4 => self.write_deep(4, slots, &input[start..], start),
            depth => self.write_deep(depth, slots, &input[start..], start),
        }
    }

    #[inline(always)]
    fn write_deep(&self, depth: usize, slots: &mut [LogRecord], bytes: &[u8], start: usize) {
        for ((slots, &byte), offset) in slots.chunks_exact_mut(depth).zip(bytes).zip(start..) {
            let (start, end) = (offset as u32, (offset + 1) as u32);
            let tags = &self.tags[usize::from(byte) * depth..][..depth];
            for ((slot, &tag), size) in slots.iter_mut().zip(tags).zip((1..=depth as u32).rev()) {
                *slot = LogRecord { tag, start, end, size };
            }
        }
    }
}
