//! The iterators over the matches of an input.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use pegma_compiler::{Demand, Entry, Goal};

use super::Searcher;
use super::line_cursor::{LineCursor, LineEnd};
use super::lines::Lines;
use super::strategy::Wanted;
use super::window::Window;
#[cfg(doc)]
use crate::Pattern;
use crate::error::LimitError;
use crate::exec::{Job, Purpose, Request, Runner};
use crate::text::Text;
use crate::tree::{Match, SearchId};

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
    searcher: Searcher<'a>,
    pub(crate) input: &'t T,
    wanted: Wanted,
    is_by_line: bool,
    /// Where the search ends.
    end: usize,
    /// It stands at the start of what no window has covered.
    cursor: LineCursor,
    /// All that is searched, or one line. It is made by the first step.
    window: Option<Window<'a>>,
    /// No match starts before this.
    at: usize,
    last_start: usize,
    last_end: Option<usize>,
    seeks_longer: bool,
    /// Where a match has just been empty, if a longer one is to be sought there.
    empty_at: Option<usize>,
    /// What seeks those in the present window. It keeps what it remembers, so that time stays linear.
    longer: Option<Box<Runner<'a>>>,
    /// What [`Self::next_ref`] lends.
    lent: Match<'t, T>,
}

impl<'a, 't: 'a, T: Text + ?Sized> Matches<'a, 't, T> {
    #[inline]
    pub(crate) fn new(searcher: Searcher<'a>, input: &'t T) -> Self {
        let captures = searcher.matcher.programs.match_goal == Goal::Capture;
        Self {
            searcher,
            input,
            wanted: if captures { Wanted::Captures } else { Wanted::Range },
            is_by_line: false,
            end: input.raw().len(),
            cursor: LineCursor { end: LineEnd { terminator: b'\n', allows_crlf: true }, unseen: 0 },
            window: None,
            at: 0,
            last_start: 0,
            last_end: None,
            seeks_longer: searcher.strategy.seeks_longer,
            empty_at: None,
            longer: None,
            lent: Match { search: SearchId::fresh(), ..Match::new(input, 0..0) },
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

    /// Makes `byte` end each line, in place of LF and CRLF, for [`by_line`](Self::by_line) and
    /// [`lines`](Self::lines).
    ///
    /// ```
    /// let record = pegma::Pattern::compile(".+")?;
    /// assert_eq!(record.find_iter("a\nb\0c\0").by_line().line_terminator(0).count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn line_terminator(mut self, byte: u8) -> Self {
        self.cursor.end.terminator = byte;
        self
    }

    /// Whether CRLF ends a line, as it does by default. If not, its CR is a part of the line.
    ///
    /// ```
    /// let cr = pegma::Pattern::compile(r"'\r' $")?;
    /// assert_eq!(cr.find_iter("a\r\nb\n").by_line().count(), 0);
    /// assert_eq!(cr.find_iter("a\r\nb\n").by_line().crlf(false).count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn crlf(mut self, yes: bool) -> Self {
        self.cursor.end.allows_crlf = yes;
        self
    }

    /// Whether a regex that has matched nothing at a place is tried there again for a longer match,
    /// as in Perl and Python. That is the default only for [`Dialect::Pcre`](crate::Dialect::Pcre).
    ///
    /// ```
    /// let lazy = pegma::Pattern::builder().dialect(pegma::Dialect::Regex).compile("|ab")?;
    /// let found = lazy.find_iter("ab").longer_after_empty(true).nth(1).unwrap()?;
    /// assert_eq!(found.text(), "ab");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn longer_after_empty(self, yes: bool) -> Self {
        let may_gain = self.searcher.matcher.programs.grammar().conventions.may_prefer_nothing;
        Self { seeks_longer: yes && may_gain, ..self }
    }

    /// The byte ranges of the lines that hold a match, each with its line end. It is the quickest
    /// way to find them, as no match is located. Lines that have been begun are left out.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// let lines: Result<Vec<_>, _> = number.find_iter("1 2\nnone\n3").lines().collect();
    /// assert_eq!(lines?, [0..4, 9..10]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lines(self) -> Lines<'a> {
        let (text, mut cursor) = (&self.input.raw()[..self.end], self.cursor);
        if let Some(window) = self.window.as_ref().filter(|window| self.at > window.range.start) {
            cursor.unseen = window.range.start;
        }
        if self.at > cursor.unseen {
            cursor.take(text, self.at - 1);
        }
        Lines::new(self.searcher, text, cursor, T::IS_STR)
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
        Self { wanted: Wanted::Range, ..self }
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
        let cursor = LineCursor { unseen: start, ..self.cursor };
        let (window, last_end, empty_at) = (None, None, None);
        Self { end, cursor, window, at: start, last_start: start, last_end, empty_at, ..self }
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
    pub fn resume_at(&mut self, mut offset: usize) {
        // A window may cover many lines, where that changes no match.
        if let Some(passed) =
            self.input.raw().get(offset..self.last_start).filter(|_| self.is_by_line)
        {
            offset += memchr::memrchr(self.cursor.end.terminator, passed).map_or(0, |len| len + 1);
        }
        if let Some(window) = self.window.as_mut().filter(|_| offset < self.at) {
            window.give_back(self.at.min(window.range.end).saturating_sub(offset));
        }
        (self.at, self.last_end, self.empty_at) = (offset, None, None);
    }

    /// As [`next`](Iterator::next), but the match is only lent. The next one reuses its memory,
    /// which is quicker where matches are many.
    ///
    /// ```
    /// let pair = pegma::Pattern::compile("key:[a-z] '=' [0-9]")?;
    /// let (mut pairs, mut keys) = (pair.find_iter("a=1 b=2"), String::new());
    /// while let Some(found) = pairs.next_ref()? {
    ///     keys += &found["key"];
    /// }
    /// assert_eq!(keys, "ab");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline(always)]
    pub fn next_ref(&mut self) -> Result<Option<&Match<'t, T>>, LimitError> {
        let last = loop {
            let is_plain = !(self.seeks_longer | self.searcher.matcher.programs.has_outer_captures);
            match if is_plain { self.next_in_window() } else { self.next_of_regex() } {
                Ok(true) => return Ok(Some(&self.lent)),
                Ok(false) if self.open_window().is_some() => {}
                last => break last,
            }
        };
        self.finish();
        last.map(|_| None)
    }

    #[cold]
    fn finish(&mut self) {
        (self.window, self.cursor.unseen) = (None, self.end + 1);
    }

    fn open_window(&mut self) -> Option<()> {
        let (text, unseen) = (self.input.raw().get(..self.end)?, self.cursor.unseen);
        if unseen > self.end {
            return None;
        }
        let is_first = self.window.is_none();
        let window = self
            .window
            .get_or_insert_with(|| Window::new(self.searcher, self.wanted, text, T::IS_STR));
        let may_join_lines = || self.searcher.strategy.ignores_lines(self.cursor.end);
        if self.is_by_line && !(is_first && window.is_best_whole() && may_join_lines()) {
            window.open_line(&mut self.cursor, self.at)?;
        } else {
            window.open(unseen..self.end);
            self.cursor.unseen = self.end + 1;
        }
        (self.lent.origin.entry, self.lent.origin.span) =
            (self.searcher.strategy.entry, window.range.clone());
        self.longer = None;
        Some(())
    }

    /// Whether there is another, which is then the one to lend.
    #[inline(always)]
    fn next_in_window(&mut self) -> Result<bool, LimitError> {
        while let Some(range) = self.find()? {
            if self.accepts(&range) {
                return self.lend(range, false, false).map(|()| true);
            }
        }
        Ok(false)
    }

    /// The same with what only a regex may need.
    #[inline(never)]
    fn next_of_regex(&mut self) -> Result<bool, LimitError> {
        loop {
            let longer = self.empty_at.take().map_or(Ok(None), |at| self.find_longer(at))?;
            let is_longer = longer.is_some();
            let Some(range) = (if is_longer { longer } else { self.find()? }) else {
                return Ok(false);
            };
            self.empty_at = (self.seeks_longer && range.is_empty()).then_some(range.start);
            if self.accepts(&range) {
                self.lend(range, is_longer, self.searcher.matcher.programs.moves_start)?;
                let longer = Entry::Demanding(Demand::NonEmpty);
                self.lent.origin.entry =
                    if is_longer { longer } else { self.searcher.strategy.entry };
                return self.lent.place_outer_captures().map(|()| true);
            }
        }
    }

    #[inline(always)]
    fn find(&mut self) -> Result<Option<Range<usize>>, LimitError> {
        let Some(window) = &mut self.window else { return Ok(None) };
        window.find(self.at.max(window.range.start))
    }

    /// The first match at `at` that consumes something.
    fn find_longer(&mut self, at: usize) -> Result<Option<Range<usize>>, LimitError> {
        let (Some(window), matcher) = (&self.window, self.searcher.matcher) else {
            return Ok(None);
        };
        let job = Job::new(self.wanted.goal(), matcher.programs.entry_for(Demand::NonEmpty)?);
        let request = Request::new(job, self.input.raw()).span(window.range.clone());
        let runner = || Box::new(Runner::new(matcher, request.purpose(Purpose::Search)));
        self.longer.get_or_insert_with(runner).find(at)
    }

    /// Whether the match in `range` counts. Either way the search moves on.
    #[inline(always)]
    fn accepts(&mut self, range: &Range<usize>) -> bool {
        if self.last_end == Some(range.end) || self.input.boundary(range.start) != range.start {
            self.window.iter_mut().for_each(|window| window.give_back(range.len()));
            self.at = range.start + 1;
            return false;
        }
        (self.at, self.last_end) = (range.end.max(range.start + 1), Some(range.end));
        self.last_start = range.start;
        true
    }

    #[inline(always)]
    fn lend(
        &mut self,
        range: Range<usize>,
        is_longer: bool,
        moves_start: bool,
    ) -> Result<(), LimitError> {
        let Some(window) = &mut self.window else { return Ok(()) };
        let runner = if is_longer { self.longer.as_deref_mut() } else { window.last_runner() };
        match runner.filter(|_| self.wanted == Wanted::Captures || moves_start) {
            Some(runner) => self.lent.take_captures(self.searcher.matcher, runner.log(&range)?),
            None if self.lent.captured.is_some() => self.lent.captured = None,
            None => {}
        }
        (self.lent.origin.start, self.lent.range) = (range.start, range);
        Ok(())
    }
}

impl<'t, T: Text + ?Sized> Iterator for Matches<'_, 't, T> {
    type Item = Result<Match<'t, T>, LimitError>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let range = self.next_ref().transpose()?.map(Match::range);
        let (captured, origin) = (self.lent.captured.take(), self.lent.origin.clone());
        Some(range.map(|range| Match { range, captured, origin, ..self.lent }))
    }
}

impl<T: Text + ?Sized> FusedIterator for Matches<'_, '_, T> {}

impl<T: ?Sized> fmt::Debug for Matches<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches")
            .field("pattern", self.searcher.matcher)
            .field("at", &self.at)
            .finish_non_exhaustive()
    }
}

/// The pieces of [`Pattern::split`] and [`Pattern::splitn`]. It ends after an error.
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
    pieces_left: usize,
}

impl<'a, 't, T: ?Sized> Split<'a, 't, T> {
    pub(crate) fn new(matches: Matches<'a, 't, T>, limit: usize) -> Self {
        Self { matches, start: Some(0), pieces_left: limit }
    }
}

impl<'t, T: Text + ?Sized> Iterator for Split<'_, 't, T> {
    type Item = Result<&'t T, LimitError>;

    fn next(&mut self) -> Option<Self::Item> {
        let (start, input) = (self.start.take()?, self.matches.input);
        self.pieces_left = self.pieces_left.checked_sub(1)?;
        let next = if self.pieces_left > 0 { self.matches.next() } else { None };
        Some(next.transpose().map(|found| {
            self.start = found.as_ref().map(|found| input.boundary(found.end()));
            input.slice(start..found.map_or(input.raw().len(), |found| found.start()))
        }))
    }
}

impl<T: Text + ?Sized> FusedIterator for Split<'_, '_, T> {}
