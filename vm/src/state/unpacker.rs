//! Replacing the packed records of a [log](super::log) by those that they stand for.

use super::record::LogRecord;
use crate::isa::Stamp;

/// What the packed records of one log refer to.
pub struct Unpacker<'a> {
    pub(crate) pool: &'a [LogRecord],
    pub(crate) stamps: &'a [Stamp],
    pub(crate) input: &'a [u8],
}

impl Unpacker<'_> {
    /// Unpacks the record at `index`, and returns where the records end that are left to read.
    ///
    /// Those of a run need nothing more, so they are written `shift` slots further on. Those of a shared
    /// result take their own slots, and some of them may be packed in turn.
    #[inline(never)]
    pub fn unpack(&self, log: &mut [LogRecord], index: usize, shift: usize) -> usize {
        let record = log[index];
        let first = index + 1 - record.size as usize;
        let Some(chunk) = record.chunk() else {
            let (stamp, start) = record.as_run();
            self.stamps[stamp.index()].write(
                &mut log[first + shift..=index + shift],
                self.input,
                start,
            );
            return first;
        };
        let mut end = first;
        for inner in &self.pool[chunk.range().start as usize..chunk.range().end as usize] {
            end += if inner.is_packed() { inner.size as usize } else { 1 };
            log[end - 1] = *inner;
        }
        end
    }

    /// Unpacks all of `log`.
    pub fn unpack_all(&self, log: &mut [LogRecord]) {
        let mut end = log.len();
        while let Some(index) = log[..end].iter().rposition(LogRecord::is_packed) {
            end = self.unpack(log, index, 0);
        }
    }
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
