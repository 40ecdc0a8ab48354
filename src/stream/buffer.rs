//! The part of a stream that is in memory: the record in hand, a few bytes before it, and what has
//! been read beyond it.

use std::io::{self, Read};

use pegma_vm::{Stream, is_char_start};

use super::StreamError;
use super::lines::LineCounter;
use crate::error::{Limit, LimitError};
use crate::exec::{Haystack, MachineInput};
use crate::text::Position;

/// The first capacity suits a quiet socket. While reads fill it, it grows to the usual one, which has
/// room for most records wherever they start.
const FIRST_CAPACITY: usize = 16 << 10;
const USUAL_CAPACITY: usize = 1 << 20;
const GROWTH: usize = 4;
/// So that what is read is still in the cache when it is matched.
const MAX_READ: usize = 64 << 10;
/// What has been passed is dropped once it is this many times what must be moved for that.
const SLIDE_RATIO: usize = 8;

pub(super) struct Buffer<R> {
    reader: R,
    /// It never moves during a run. Its length is what has been zeroed for reading into.
    bytes: Vec<u8>,
    filled: usize,
    /// That of the record in hand.
    pub(super) start: usize,
    /// How many bytes before that are kept.
    history: usize,
    /// The most bytes that a record may look at.
    limit: usize,
    /// Where the first of `bytes` lies in the stream: its offset, and the characters before it on
    /// its line, if the record in hand starts on that.
    pub(super) offset: u64,
    pub(super) column: u64,
    pub(super) lines: LineCounter,
    has_ended: bool,
    /// Whether the last read took all the room that it had.
    is_busy: bool,
    /// What the last read failed with, until that is reported.
    error: Option<io::Error>,
}

impl<R: Read> Buffer<R> {
    pub(super) fn new(reader: R, history: usize, limit: usize) -> Self {
        let (bytes, filled, start, offset, column, has_ended, is_busy, error) = Default::default();
        Self {
            reader,
            bytes,
            filled,
            start,
            history,
            limit,
            offset,
            column,
            lines: LineCounter::default(),
            has_ended,
            is_busy,
            error,
        }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// All that is in memory before `end`.
    #[inline]
    pub(super) fn before(&self, end: usize) -> &[u8] {
        &self.bytes[..end]
    }

    /// Whether it is time to [`slide`](Self::slide).
    #[inline]
    pub(super) fn is_stale(&self) -> bool {
        self.start > self.bytes.capacity() / 16
            && self.start / SLIDE_RATIO > self.filled - self.start + self.history
    }

    /// Drops what has been passed, which changes every index.
    pub(super) fn slide(&mut self) {
        let input = &self.bytes[..self.filled];
        let kept =
            (0..=self.start - self.history).rfind(|&at| is_char_start(input, at)).unwrap_or(0);
        let line_start = memchr::memrchr(b'\n', &input[..self.start]).map(|at| kept.min(at + 1));
        let passed = Position::START.advance(input, line_start.unwrap_or(0), kept);
        self.column = line_start.map_or(self.column, |_| 0) + passed.column() as u64 - 1;
        self.offset += kept as u64;
        self.lines.slide(&input[..self.start], kept);
        self.bytes.copy_within(kept..self.filled, 0);
        (self.start, self.filled) = (self.start - kept, self.filled - kept);
        if self.is_busy && self.bytes.capacity() < USUAL_CAPACITY {
            // Without more room it only reads more often.
            let _ = self.grow();
        }
    }

    /// Waits for the byte at `at`, and says whether there is one.
    #[inline]
    pub(super) fn reaches(&mut self, at: usize) -> Result<bool, StreamError> {
        while at >= self.input().len() && !self.has_ended {
            if !self.fetch() {
                self.relieve()?;
            }
        }
        Ok(at < self.filled)
    }

    /// After a [`fetch`](Stream::fetch) in vain: reports why, or lets a new run get further. The bytes
    /// may move, but keep their indexes.
    #[cold]
    fn relieve(&mut self) -> Result<(), StreamError> {
        let too_long = LimitError { limit: Limit::Record, value: self.limit as u64 };
        match self.error.take() {
            Some(error) => Err(error.into()),
            None if self.filled - self.start > self.limit => Err(too_long.into()),
            None if self.has_ended || self.filled < self.bytes.capacity() => Ok(()),
            None => Ok(self.grow()?),
        }
    }

    /// One byte beyond the limit shows that the stream does not end there.
    fn grow(&mut self) -> Result<(), LimitError> {
        let most = self.start.saturating_add(self.limit).saturating_add(1).max(USUAL_CAPACITY);
        let wanted = self.bytes.capacity().saturating_mul(GROWTH).clamp(FIRST_CAPACITY, most);
        self.bytes
            .try_reserve_exact(wanted.saturating_sub(self.bytes.len()))
            .map_err(LimitError::of_memory)
    }

    /// What no record has taken, and then the rest of the stream.
    pub(super) fn into_rest(mut self) -> io::Chain<io::Cursor<Vec<u8>>, R> {
        self.bytes.truncate(self.filled);
        self.bytes.drain(..self.start);
        io::Cursor::new(self.bytes).chain(self.reader)
    }
}

impl<R: Read> Stream for Buffer<R> {
    #[inline]
    fn input(&self) -> &[u8] {
        &self.bytes[..self.filled.min(self.start.saturating_add(self.limit))]
    }

    fn fetch(&mut self) -> bool {
        let (len, end) = (self.input().len(), self.bytes.capacity().min(self.filled + MAX_READ));
        if self.has_ended || self.error.is_some() || self.filled == end || len < self.filled {
            return false;
        }
        self.bytes.resize(self.bytes.len().max(end), 0);
        loop {
            match self.reader.read(&mut self.bytes[self.filled..end]) {
                Ok(count) => {
                    self.filled = end.min(self.filled.saturating_add(count));
                    (self.has_ended, self.is_busy) = (count == 0, self.filled == end);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => self.error = Some(error),
            }
            return self.input().len() > len;
        }
    }
}

impl<R: Read> Haystack for &mut Buffer<R> {
    type Error = StreamError;

    #[inline]
    fn bytes(&self) -> &[u8] {
        self.input()
    }

    #[inline(always)]
    fn source(&mut self) -> MachineInput<'_> {
        if self.has_ended {
            MachineInput::Whole(self.input())
        } else {
            MachineInput::Streaming(&mut **self)
        }
    }

    fn capacity(&self) -> usize {
        self.bytes.capacity()
    }

    fn make_room(&mut self) -> Result<(), StreamError> {
        self.relieve()
    }
}
