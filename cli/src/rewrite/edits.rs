//! A list of replacements in one text.

use std::ops::Range;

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

    /// Appends what `part` of `text` becomes, by the edits that lie wholly within it.
    pub fn write_part(&self, text: &[u8], part: Range<usize>, out: &mut Vec<u8>) {
        let first = self.places.partition_point(|(range, _)| range.start < part.start);
        let mut new_start = self.places[..first].last().map_or(0, |&(_, end)| end);
        let mut copied = part.start;
        for (range, new_end) in
            self.places[first..].iter().take_while(|(range, _)| range.end <= part.end)
        {
            out.extend_from_slice(&text[copied..range.start]);
            out.extend_from_slice(&self.texts[new_start..*new_end]);
            (copied, new_start) = (range.end, *new_end);
        }
        out.extend_from_slice(&text[copied..part.end]);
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
