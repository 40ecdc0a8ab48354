//! Reads a text as runs of whole lines, in memory that only the longest line decides.

use std::io::Read;

use crate::input::read_some;
use crate::report::Failure;

/// Small enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 128 << 10;

pub struct Chunks<'a> {
    /// `None` once it has ended.
    reader: Option<Box<dyn Read>>,
    buffer: &'a mut Vec<u8>,
    is_whole: bool,
    /// Where the last chunk ended, and where the bytes read so far do.
    given: usize,
    filled: usize,
    /// The offset of the buffer in the text.
    base: usize,
    has_begun: bool,
}

pub struct Chunk<'a> {
    /// It ends with an LF, or with the text.
    pub text: &'a [u8],
    /// What comes before this was in the last chunk too.
    pub fresh: usize,
    /// The offset of `text` in the whole.
    pub base: usize,
    /// Whether the reader had no more to give at once, as a live pipe has not.
    pub may_wait: bool,
}

impl<'a> Chunks<'a> {
    /// If `is_whole`, there is exactly one chunk, even for an empty text.
    pub fn new(reader: Box<dyn Read>, buffer: &'a mut Vec<u8>, is_whole: bool) -> Self {
        buffer.resize(BLOCK_BYTES, 0);
        buffer.shrink_to(BLOCK_BYTES);
        Self {
            reader: Some(reader),
            buffer,
            is_whole,
            given: 0,
            filled: 0,
            base: 0,
            has_begun: false,
        }
    }

    /// The next lines, after the last `kept` bytes of the chunk before.
    pub fn next(&mut self, kept: usize) -> Result<Option<Chunk<'_>>, Failure> {
        let dropped = self.given - kept;
        self.buffer.copy_within(dropped..self.filled, 0);
        (self.base, self.filled) = (self.base + dropped, self.filled - dropped);
        self.given = loop {
            let Some(reader) = &mut self.reader else { break self.filled };
            if self.buffer.len() - self.filled < BLOCK_BYTES / 2 {
                self.buffer
                    .try_reserve(BLOCK_BYTES)
                    .map_err(|_| Failure::message("it does not fit in memory"))?;
                self.buffer.resize(self.buffer.len() + BLOCK_BYTES, 0);
            }
            let (start, len) = (self.filled, read_some(reader, &mut self.buffer[self.filled..])?);
            self.filled += len;
            if len == 0 {
                self.reader = None;
            } else if !self.is_whole
                && let Some(last) = memchr::memrchr(b'\n', &self.buffer[start..self.filled])
            {
                break start + last + 1;
            }
        };
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let may_wait = self.filled < self.buffer.len();
        Ok((self.given > kept || is_first).then(|| Chunk {
            text: &self.buffer[..self.given],
            fresh: kept,
            base: self.base,
            may_wait,
        }))
    }
}
