//! Lines: where they are, and which of them hold a match.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use memchr::{memchr, memrchr};

use super::Undecided;
use super::engines::WordMatcher;
use super::strategy::{Strategy, Wanted};
use super::window::Window;
use crate::{LimitError, Pattern};

/// What ends a line.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct LineEnd {
    pub(super) terminator: u8,
    /// Whether a CR before a terminator that is LF belongs to the line end.
    pub(super) allows_crlf: bool,
}

impl LineEnd {
    #[inline(always)]
    pub(super) fn takes_cr(self) -> bool {
        self.allows_crlf && self.terminator == b'\n'
    }
}

/// Goes through the lines of a text.
#[derive(Clone, Copy)]
pub(super) struct LineCursor {
    pub(super) end: LineEnd,
    /// The start of the first line that has not been passed.
    pub(super) unseen: usize,
}

impl LineCursor {
    /// Whether a search finds the same in the whole text as in each line alone.
    pub(super) fn is_needless_for(&self, strategy: &Strategy) -> bool {
        let is_held = |byte| strategy.alphabet.contains(byte);
        let ends_words = matches!(self.end.terminator, b'\n' | 0);
        strategy.ignores_edges && ends_words && !is_held(self.end.terminator) && !is_held(b'\r')
    }

    /// Passes the line that holds the offset `inside`, and gives it without its line end.
    #[inline(always)]
    pub(super) fn take(&mut self, text: &[u8], inside: usize) -> Option<Range<usize>> {
        let inside = inside.min(text.len());
        text.get(self.unseen..inside)?;
        let end =
            memchr(self.end.terminator, &text[inside..]).map_or(text.len(), |len| inside + len);
        Some(self.take_until(text, inside, end)).filter(|line| line.start < text.len())
    }

    /// The same, given the offset of its terminator or else the end of the text.
    #[inline(always)]
    pub(super) fn take_until(&mut self, text: &[u8], inside: usize, end: usize) -> Range<usize> {
        let unseen = std::mem::replace(&mut self.unseen, end + 1);
        let start = match &text[unseen..inside] {
            [] => unseen,
            before => memrchr(self.end.terminator, before).map_or(unseen, |len| unseen + len + 1),
        };
        let has_crlf = self.end.takes_cr() && end < text.len() && text[start..end].ends_with(b"\r");
        start..end - usize::from(has_crlf)
    }
}

/// The lines of [`Matches::lines`](crate::Matches::lines), which has an example. It ends after an
/// error.
#[must_use]
pub struct Lines<'a> {
    text: &'a [u8],
    cursor: LineCursor,
    /// Finds the lines without looking at each, until it is undecided.
    words: Option<&'a WordMatcher>,
    window: Window<'a>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(
        pattern: &'a Pattern,
        text: &'a [u8],
        cursor: LineCursor,
        is_str: bool,
    ) -> Self {
        let words = pattern.programs.strategy().words(Wanted::Existence);
        let words = words.filter(|words| words.suits_lines(cursor.end));
        Self { text, cursor, words, window: Window::new(pattern, Wanted::Existence, text, is_str) }
    }

    #[inline(always)]
    fn next_line(&mut self) -> Result<Option<Range<usize>>, LimitError> {
        let unseen = self.cursor.unseen;
        match self.words.zip(self.text.get(unseen..)).map(|(words, rest)| words.find(rest, 0)) {
            Some(Ok(found)) => {
                return Ok(
                    found.and_then(|found| self.cursor.take(self.text, unseen + found.start))
                );
            }
            Some(Err(Undecided)) => self.words = None,
            None => {}
        }
        while let Some(is_sure) = self.window.open_line(&mut self.cursor, 0) {
            if is_sure || self.window.find(self.window.range.start)?.is_some() {
                return Ok(Some(self.window.range.clone()));
            }
        }
        Ok(None)
    }
}

impl Iterator for Lines<'_> {
    type Item = Result<Range<usize>, LimitError>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let line = self.next_line().transpose();
        let Some(Ok(line)) = line else {
            self.cursor.unseen = self.text.len() + 1;
            return line;
        };
        Some(Ok(line.start..self.cursor.unseen.min(self.text.len())))
    }
}

impl FusedIterator for Lines<'_> {}

impl fmt::Debug for Lines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lines").field("at", &self.cursor.unseen).finish_non_exhaustive()
    }
}
