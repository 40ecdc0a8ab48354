//! The lines that hold a match.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use super::engines::WordMatcher;
use super::line_cursor::LineCursor;
use super::strategy::Wanted;
use super::window::Window;
use super::{Searcher, Undecided};
use crate::error::LimitError;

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
        searcher: Searcher<'a>,
        text: &'a [u8],
        cursor: LineCursor,
        is_str: bool,
    ) -> Self {
        let words = searcher.strategy.words(Wanted::Existence);
        let words = words.filter(|words| words.suits_lines(cursor.end));
        Self { text, cursor, words, window: Window::new(searcher, Wanted::Existence, text, is_str) }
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
