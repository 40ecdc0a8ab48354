//! Reads a text as runs of whole lines, in memory that only the longest line decides.

use std::io::Read;

use crate::input::read_some;
use crate::report::Failure;

/// What one read asks for. It stays in the processor's cache.
const BLOCK_BYTES: usize = 256 << 10;

pub struct Chunks {
    /// `None` after the end.
    reader: Option<Box<dyn Read + Send>>,
    /// What ends a line.
    terminator: Option<u8>,
    /// The start of a line, which was read after the last chunk.
    partial: Vec<u8>,
    /// The length of the last chunk, and the offset of its end in the whole text.
    last: Option<(usize, usize)>,
}

pub struct Chunk<'a> {
    /// It ends with a line, or with the text.
    pub text: &'a [u8],
    /// What comes before this was in the last chunk too.
    pub fresh: usize,
    /// The offset of `text` in the whole.
    pub base: usize,
    /// Whether the reader had no more to give at once, as a live pipe has not.
    pub may_wait: bool,
}

impl Chunks {
    /// Without a `terminator` there is exactly one chunk, even for an empty text.
    pub fn new(reader: Box<dyn Read + Send>, terminator: Option<u8>) -> Self {
        Self { reader: Some(reader), terminator, partial: Vec::new(), last: None }
    }

    /// The next lines, after the last `kept` bytes of the chunk before. If there are such bytes,
    /// `buffer` must be the one that holds that chunk.
    pub fn next<'a>(
        &mut self,
        buffer: &'a mut Vec<u8>,
        kept: usize,
    ) -> Result<Option<Chunk<'a>>, Failure> {
        let (last_len, last_end) = self.last.unwrap_or_default();
        if kept > 0 {
            buffer.copy_within(last_len - kept..last_len, 0);
        } else if buffer.len() > 2 * BLOCK_BYTES {
            *buffer = Vec::new();
        }
        room(buffer, kept, self.partial.len())?.copy_from_slice(&self.partial);
        let (mut filled, mut may_wait) = (kept + self.partial.len(), true);
        let len = loop {
            let Some(reader) = &mut self.reader else { break filled };
            let (start, block) = (filled, room(buffer, filled, BLOCK_BYTES)?);
            let count = read_some(reader, block).map_err(Failure::message)?;
            (filled, may_wait) = (start + count, count < BLOCK_BYTES);
            if count == 0 {
                self.reader = None;
            } else if let Some(terminator) = self.terminator
                && let Some(last) = memchr::memrchr(terminator, &buffer[start..filled])
            {
                break start + last + 1;
            }
        };
        buffer[len..filled].clone_into(&mut self.partial);
        let base = last_end - kept;
        let is_first = self.last.replace((len, base + len)).is_none();
        let chunk = Chunk { text: &buffer[..len], fresh: kept, base, may_wait };
        Ok((len > kept || is_first).then_some(chunk))
    }
}

/// The `len` bytes from `start`, for which `buffer` grows if it must.
fn room(buffer: &mut Vec<u8>, start: usize, len: usize) -> Result<&mut [u8], Failure> {
    if let Some(more) = (start + len).checked_sub(buffer.len()) {
        buffer.try_reserve(more)?;
        buffer.resize(start + len, 0);
    }
    Ok(&mut buffer[start..start + len])
}
