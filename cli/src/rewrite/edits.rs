//! A list of replacements in one text.

use std::collections::TryReserveError;
use std::ops::Range;

/// For what a template adds.
const SPARE_BYTES: usize = 256;

/// In order, and without overlap.
#[derive(Default)]
pub struct Edits {
    /// What each replaces, and where its new text ends in `texts`.
    places: Vec<(Range<usize>, usize)>,
    texts: Vec<u8>,
}

impl Edits {
    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// Makes room for one more, with a text of about `len` bytes.
    #[inline]
    pub fn reserve(&mut self, len: usize) -> Result<(), TryReserveError> {
        self.places.try_reserve(1)?;
        self.texts.try_reserve(len + SPARE_BYTES)
    }

    /// Replaces `range` by what `write` appends.
    #[inline]
    pub fn push(&mut self, range: Range<usize>, write: impl FnOnce(&mut Vec<u8>)) {
        write(&mut self.texts);
        self.places.push((range, self.texts.len()));
    }

    /// For a text that has gained `len` bytes at its start.
    pub fn shift(&mut self, len: usize) {
        self.places.iter_mut().for_each(|(range, _)| *range = range.start + len..range.end + len);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Range<usize>, &[u8])> {
        self.places.iter().scan(0, |start, (range, end)| {
            Some((range.clone(), &self.texts[std::mem::replace(start, *end)..*end]))
        })
    }

    pub fn changes(&self, text: &[u8]) -> bool {
        self.iter().any(|(range, new)| text[range] != *new)
    }

    /// The result, piece by piece.
    pub fn pieces<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        let tail = &text[self.places.last().map_or(0, |(range, _)| range.end)..];
        let pairs = self.iter().scan(0, |copied, (range, new)| {
            Some([&text[std::mem::replace(copied, range.end)..range.start], new])
        });
        pairs.flatten().chain([tail])
    }
}
