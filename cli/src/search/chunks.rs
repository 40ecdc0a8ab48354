//! Reads a text as runs of whole lines, in memory that only the longest line decides.

use std::io::Read;
use std::ops::Range;

use super::read_ahead::{HEADROOM, ReadAhead};
use crate::input::read_some;
use crate::report::Failure;

/// Small enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 128 << 10;
/// A text this long is likely to repay a thread.
const READ_AHEAD_AFTER: usize = 2 << 20;

enum Supply {
    Reader(Box<dyn Read + Send>),
    Ahead(ReadAhead),
    Ended,
}

pub struct Chunks<'a> {
    supply: Supply,
    buffer: &'a mut Vec<u8>,
    is_whole: bool,
    /// The bytes of `buffer` that have been read and are still needed.
    held: Range<usize>,
    /// How many of them the last chunk had.
    given: usize,
    /// The offset in the text of the first of them.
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
    pub fn new(reader: Box<dyn Read + Send>, buffer: &'a mut Vec<u8>, is_whole: bool) -> Self {
        buffer.resize(BLOCK_BYTES, 0);
        buffer.shrink_to(BLOCK_BYTES);
        let supply = Supply::Reader(reader);
        Self { supply, buffer, is_whole, held: 0..0, given: 0, base: 0, has_begun: false }
    }

    /// The next lines, after the last `kept` bytes of the chunk before.
    pub fn next(&mut self, kept: usize) -> Result<Option<Chunk<'_>>, Failure> {
        self.held.start += self.given - kept;
        self.base += self.given - kept;
        if self.base >= READ_AHEAD_AFTER
            && let Supply::Reader(reader) = &mut self.supply
            && let Some(ahead) = ReadAhead::start(reader)
        {
            self.supply = Supply::Ahead(ahead);
        }
        self.given = loop {
            let old = self.held.len();
            self.read_more()?;
            let fresh = &self.buffer[self.held.clone()][old..];
            if fresh.is_empty() {
                self.supply = Supply::Ended;
                break old;
            } else if !self.is_whole
                && let Some(last) = memchr::memrchr(b'\n', fresh)
            {
                break old + last + 1;
            }
        };
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        Ok((self.given > kept || is_first).then(|| Chunk {
            text: &self.buffer[self.held.clone()][..self.given],
            fresh: kept,
            base: self.base,
            may_wait: self.held.end < self.buffer.len(),
        }))
    }

    /// Adds the bytes of one read to those held.
    fn read_more(&mut self) -> Result<(), Failure> {
        match &mut self.supply {
            Supply::Reader(reader) => {
                let room = make_room(self.buffer, &mut self.held, BLOCK_BYTES / 2)?;
                self.held.end += read_some(reader, room)?;
            }
            Supply::Ahead(ahead) => {
                let (mut block, end) = ahead.next()?;
                if let Some(start) = HEADROOM.checked_sub(self.held.len()) {
                    block[start..HEADROOM].copy_from_slice(&self.buffer[self.held.clone()]);
                    std::mem::swap(self.buffer, &mut block);
                    self.held = start..end;
                } else {
                    let fresh = &block[HEADROOM..end];
                    make_room(self.buffer, &mut self.held, fresh.len())?[..fresh.len()]
                        .copy_from_slice(fresh);
                    self.held.end += fresh.len();
                }
                ahead.give_back(block);
            }
            Supply::Ended => {}
        }
        Ok(())
    }
}

/// Moves the `held` bytes to the front, and gives the rest of `buffer`: at least `len` bytes.
fn make_room<'a>(
    buffer: &'a mut Vec<u8>,
    held: &mut Range<usize>,
    len: usize,
) -> Result<&'a mut [u8], Failure> {
    if held.start > 0 {
        buffer.copy_within(held.clone(), 0);
        *held = 0..held.len();
    }
    if buffer.len() - held.end < len {
        let more = len.max(BLOCK_BYTES);
        buffer.try_reserve(more).map_err(|_| Failure::message("it does not fit in memory"))?;
        buffer.resize(buffer.len() + more, 0);
    }
    Ok(&mut buffer[held.end..])
}
