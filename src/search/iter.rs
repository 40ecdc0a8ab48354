//! The iterators over the matches of an input.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use memchr::{memchr, memrchr};
use pegma_compiler::Goal;
use pegma_compiler::grammar::Mode;
use pegma_vm::{Effects, is_char_start};

use crate::prefilter::{Hit, Prefilter};
use crate::programs::Job;
use crate::runner::Runner;
use crate::{LimitError, Match, Pattern, Text};

/// The matches of [`Pattern::find_iter`]. It ends after an error. Limits hold for the whole search
/// or, [by line](Self::by_line), for each line.
///
/// ```
/// let number = pegma::Pattern::compile("[0-9]+")?;
/// let mut total = 0;
/// for found in number.find_iter("1, 22 and 333") {
///     total += found?.text().parse::<u32>()?;
/// }
/// assert_eq!(total, 356);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Matches<'a, 't: 'a, T: ?Sized = str> {
    pattern: &'a Pattern,
    prefilter: Option<&'a Prefilter>,
    input: &'t T,
    goal: Goal,
    is_by_line: bool,
    /// What is searched.
    bounds: Range<usize>,
    /// The part that the pattern sees as its whole input: all of `bounds`, or one line.
    window: Option<Window<'a>>,
    /// Where the next window may begin, if there can be one.
    unseen: Option<usize>,
    /// No match starts before this.
    at: usize,
    last_end: Option<usize>,
    /// An offset, and the first hit in `bounds` from there on, if there is one.
    last_hit: Option<(usize, Option<Hit>)>,
}

struct Window<'a> {
    range: Range<usize>,
    runner: Runner<'a>,
    /// Whether the program moves on by itself, or must be run at each place.
    searches: bool,
}

impl<'a, 't: 'a, T: Text + ?Sized> Matches<'a, 't, T> {
    pub(super) fn new(pattern: &'a Pattern, input: &'t T) -> Self {
        Self {
            pattern,
            prefilter: pattern.programs.prefilter(),
            input,
            goal: pattern.match_goal(),
            is_by_line: false,
            bounds: 0..input.raw().len(),
            window: None,
            unseen: Some(0),
            at: 0,
            last_end: None,
            last_hit: None,
        }
    }

    /// Matches each line alone, without its LF or CRLF. Offsets still count from the start of the
    /// input.
    ///
    /// ```
    /// let comment = pegma::Pattern::compile("'#' .*")?;
    /// let text = "a # one\nb # two\n";
    /// assert_eq!(comment.find_iter(text).count(), 1);
    /// assert_eq!(comment.find_iter(text).by_line().count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn by_line(self) -> Self {
        Self { is_by_line: true, ..self }
    }

    /// Leaves out the captures, which saves their time and memory.
    ///
    /// ```
    /// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
    /// let found = date.find_iter("by 2026-12").without_captures().next().unwrap()?;
    /// assert_eq!((found.text(), found.name("year")), ("2026-12", None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn without_captures(self) -> Self {
        Self { goal: Goal::Recognize, ..self }
    }

    /// Starts afresh on the part of the input in `range`, as if there were no other. Offsets still
    /// count from the start of the input.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// let found = number.find_iter("12345").within(1..3).next().unwrap()?;
    /// assert_eq!((found.text(), found.start()), ("23", 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn within(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.input.raw().len());
        let start = range.start.min(end);
        Self {
            bounds: start..end,
            window: None,
            unseen: Some(start),
            at: start,
            last_end: None,
            last_hit: None,
            ..self
        }
    }

    /// Makes the search go on from `offset`, in place of the end of the last match. By line, it
    /// never returns to an earlier line. Going back into each match keeps the search linear, apart
    /// from copying the captures.
    ///
    /// ```
    /// let pair = pegma::Pattern::compile("..")?;
    /// let mut pairs = pair.find_iter("abc");
    /// let first = pairs.next().unwrap()?;
    /// pairs.resume_at(first.start() + 1);
    /// assert_eq!(pairs.next().unwrap()?.text(), "bc");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn resume_at(&mut self, offset: usize) {
        if let Some(window) = self.window.as_mut().filter(|_| offset < self.at) {
            window.runner.give_back(self.at.min(window.range.end).saturating_sub(offset));
        }
        (self.at, self.last_end) = (offset, None);
    }

    /// The first hit from `from` on. Without a prefilter, every place is one.
    #[inline]
    fn next_hit(&mut self, from: usize) -> Option<Hit> {
        let Some(prefilter) = self.prefilter else {
            return Some(Hit { at: from, earliest: from });
        };
        match self.last_hit {
            Some((since, known)) if since <= from && known.is_none_or(|known| known.at >= from) => {
                known
            }
            _ => {
                self.last_hit
                    .insert((from, prefilter.find(&self.input.raw()[..self.bounds.end], from)))
                    .1
            }
        }
    }

    /// The next line that may hold a match.
    #[inline]
    fn next_line(&mut self, unseen: usize) -> Option<Range<usize>> {
        let text = &self.input.raw()[..self.bounds.end];
        let inside = self.next_hit(self.at.max(unseen))?.at.min(text.len());
        let start = memrchr(b'\n', &text[unseen..inside]).map_or(unseen, |len| unseen + len + 1);
        let newline = memchr(b'\n', &text[inside..]).map(|len| inside + len);
        self.unseen = newline.map(|newline| newline + 1);
        let end = newline.map_or(text.len(), |newline| {
            newline - usize::from(text[start..newline].ends_with(b"\r"))
        });
        (start < text.len()).then_some(start..end)
    }

    #[inline]
    fn open_window(&mut self) -> Option<()> {
        // The scratch memory must be back before the next runner borrows it.
        self.window = None;
        let unseen = self.unseen.take()?;
        let range = if self.is_by_line { self.next_line(unseen)? } else { self.bounds.clone() };
        // A match with an error is none, which the program cannot know.
        let searches = !self.prefilter.is_some_and(Prefilter::finds_starts)
            && !self.pattern.programs.analysis().may(Effects::STOPS);
        let runner = Runner::new(
            self.pattern,
            Job { goal: self.goal, searches },
            &self.input.raw()[range.clone()],
        );
        self.window = Some(Window { range, runner, searches });
        Some(())
    }

    #[inline]
    fn next_in_window(&mut self) -> Result<Option<Match<'t, T>>, LimitError> {
        let Some(Window { range, .. }) = &self.window else { return Ok(None) };
        let (base, text) = (range.start, &self.input.raw()[range.clone()]);
        let is_text = self.pattern.programs.grammar().mode == Mode::Text;
        self.at = self.at.max(base);
        while self.at <= base + text.len()
            && let Some(hit) = self.next_hit(self.at)
            && hit.at <= base + text.len()
            && let Some(window) = &mut self.window
        {
            let at = self.at.max(hit.earliest) - base;
            self.at = base + at + 1;
            if is_text && !is_char_start(text, at) {
                continue;
            }
            match window.runner.attempt(at)? {
                Some(found) => {
                    let (start, end) = (base + found.start, base + found.end);
                    if self.last_end != Some(end) && self.input.boundary(start) == start {
                        (self.at, self.last_end) = (end.max(start + 1), Some(end));
                        return self
                            .pattern
                            .make_match(&mut window.runner, self.input, found, base)
                            .map(Some);
                    }
                    window.runner.give_back(end - start);
                    self.at = start + 1;
                }
                None if window.searches => break,
                None => {}
            }
        }
        Ok(None)
    }
}

impl<'t, T: Text + ?Sized> Iterator for Matches<'_, 't, T> {
    type Item = Result<Match<'t, T>, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.next_in_window() {
                Ok(Some(found)) => return Some(Ok(found)),
                Ok(None) => self.open_window()?,
                Err(error) => {
                    (self.window, self.unseen) = (None, None);
                    return Some(Err(error));
                }
            }
        }
    }
}

impl<T: Text + ?Sized> FusedIterator for Matches<'_, '_, T> {}

impl<T: ?Sized> fmt::Debug for Matches<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches")
            .field("pattern", self.pattern)
            .field("at", &self.at)
            .finish_non_exhaustive()
    }
}

/// The pieces of [`Pattern::split`]. It ends after an error.
///
/// ```
/// let separator = pegma::Pattern::compile("[;,]")?;
/// assert_eq!(separator.split("a;b,").last().unwrap()?, "");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Split<'a, 't: 'a, T: ?Sized = str> {
    matches: Matches<'a, 't, T>,
    /// Where the next piece starts, if there is one.
    start: Option<usize>,
}

impl<'a, 't, T: ?Sized> Split<'a, 't, T> {
    pub(super) fn new(matches: Matches<'a, 't, T>) -> Self {
        Self { matches, start: Some(0) }
    }
}

impl<'t, T: Text + ?Sized> Iterator for Split<'_, 't, T> {
    type Item = Result<&'t T, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        let (start, input) = (self.start.take()?, self.matches.input);
        Some(self.matches.next().transpose().map(|found| {
            self.start = found.as_ref().map(|found| input.boundary(found.end()));
            input.slice(start..found.map_or(input.raw().len(), |found| found.start()))
        }))
    }
}

impl<T: Text + ?Sized> FusedIterator for Split<'_, '_, T> {}
