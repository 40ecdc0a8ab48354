//! A match.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Index, Range};
use std::sync::Arc;

use derive_where::derive_where;
use pegma_compiler::Demand;
use pegma_vm::LogRecord;

use super::captures::{Capture, Captures};
use super::search_id::SearchId;
use crate::error::LimitError;
use crate::exec::log::Log;
use crate::exec::{Haystack, Job, Matcher, Origin, Request, Runner};
use crate::text::Text;

/// The part of an input that a pattern matched, with its captures.
///
/// ```
/// let list = pegma::Pattern::compile("word:[a-z]+ (',' word:[a-z]+)*")?;
/// let found = list.matches("ab,c,d;")?.unwrap();
/// assert_eq!((found.text(), found.range()), ("ab,c,d", 0..6));
/// assert_eq!((found.get(1), found.name("word")), (Some("ab"), Some("d")));
/// assert_eq!(found.captures().map(|word| word.text()).collect::<Vec<_>>(), ["ab", "c", "d"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive_where(Clone)]
pub struct Match<'t, T: ?Sized = str> {
    pub(crate) input: &'t T,
    pub(crate) range: Range<usize>,
    /// `None` if nothing could be captured, so that such a match costs no allocation.
    pub(crate) captured: Option<(Arc<Matcher>, Box<[LogRecord]>)>,
    pub(crate) origin: Origin,
    pub(crate) search: SearchId,
}

impl<'t, T: Text + ?Sized> Match<'t, T> {
    /// One of the start rule that has no captures, and that no search has found.
    #[inline(always)]
    pub(crate) fn new(input: &'t T, range: Range<usize>) -> Self {
        let origin = Origin::whole(input.raw(), range.start);
        Self { input, range, captured: None, origin, search: SearchId::NONE }
    }

    /// The match at the offset `start`.
    #[inline(always)]
    pub(crate) fn at(
        matcher: &Arc<Matcher>,
        input: &'t T,
        start: usize,
    ) -> Result<Option<Self>, LimitError> {
        let request = Request::new(matcher.programs.match_goal, input.raw());
        Self::find(matcher, Runner::new(matcher, request), input, start)
    }

    /// The same, if it reaches the end. A regex backtracks until it does.
    #[inline(always)]
    pub(crate) fn to_end(
        matcher: &Arc<Matcher>,
        input: &'t T,
        start: usize,
    ) -> Result<Option<Self>, LimitError> {
        match Self::at(matcher, input, start)? {
            Some(first) if first.reaches_end(matcher)? => Ok(Some(first)),
            Some(_) if matcher.grammar().conventions.backtracks => {
                Self::backtrack_to_end(matcher, input, start)
            }
            _ => Ok(None),
        }
    }

    #[cold]
    fn backtrack_to_end(
        matcher: &Arc<Matcher>,
        input: &'t T,
        start: usize,
    ) -> Result<Option<Self>, LimitError> {
        let entry = matcher.programs.entry_for(Demand::ToEnd)?;
        let request = Request::new(Job::new(matcher.programs.match_goal, entry), input.raw());
        let found = Self::find(matcher, Runner::new(matcher, request), input, start)?;
        Ok(found.map(|found| Self { origin: Origin { entry, ..found.origin }, ..found }))
    }

    /// The match that `runner`, which sees all of `input`, finds at `start`.
    #[inline(always)]
    pub(crate) fn find<I: Haystack>(
        matcher: &Arc<Matcher>,
        mut runner: Runner<'_, I>,
        input: &'t T,
        start: usize,
    ) -> Result<Option<Self>, I::Error> {
        let Some(Range { end, .. }) = runner.find(start)? else { return Ok(None) };
        let mut found = Self::new(input, start..end);
        found.take_captures(matcher, runner.log(&(start..end))?);
        drop(runner);
        found.range.start = matcher.first_token(input.raw(), start..end)?;
        Ok(Some(if matcher.programs.has_outer_captures {
            found.with_outer_captures()?
        } else {
            found
        }))
    }

    /// Takes the captures in `log`, in place of any that it has from the same `matcher`.
    #[inline(always)]
    pub(crate) fn take_captures(&mut self, matcher: &Arc<Matcher>, log: Option<Log<'_>>) {
        let Some(mut log) = log else { return self.captured = None };
        match (log.records(), &mut self.captured) {
            // A typed result needs the grammar to tell a list of none from a missing field.
            ([], captured) if !cfg!(feature = "serde") => *captured = None,
            (new, Some((_, old))) if old.len() == new.len() => old.copy_from_slice(new),
            (_, captured) => {
                *captured = None;
                *captured = Some((matcher.clone(), log.take().into_boxed_slice()));
            }
        }
    }

    /// Whether it leaves nothing of its input, but for what a spaced start of `matcher` skips.
    #[inline]
    pub(crate) fn reaches_end(&self, matcher: &Matcher) -> Result<bool, LimitError> {
        let input = self.input.raw();
        Ok(matcher.rest(input, &self.origin, self.end())? == input.len())
    }

    /// The index of the grammar or text of `matcher` that gives it.
    pub(crate) fn which(&self, matcher: &Matcher) -> Result<Option<usize>, LimitError> {
        // A plain text is told by the text of the match alone.
        let is_plain = !matcher.grammar().literals.is_empty();
        let span = if is_plain { self.origin.start..self.end() } else { self.origin.span.clone() };
        let again = matcher.which(self.input.raw(), &Origin { span, ..self.origin })?;
        Ok(again.filter(|&(_, end)| end == self.end()).map(|(index, _)| index))
    }

    /// For [`range_of`](crate::exec::log::range_of). An empty capture may lie before a spaced match's first token.
    #[inline]
    pub(crate) fn base(&self) -> usize {
        let Some(most) = self.input.raw().len().checked_sub(u32::MAX as usize) else { return 0 };
        (self.range.end + self.reach_ahead()).saturating_sub(u32::MAX as usize).min(most)
    }

    #[inline]
    pub(crate) fn records(&self) -> &[LogRecord] {
        self.captured.as_ref().map_or(&[], |(_, records)| records)
    }

    /// The byte offset where it starts.
    pub fn start(&self) -> usize {
        self.range.start
    }

    /// The byte offset after its end.
    pub fn end(&self) -> usize {
        self.range.end
    }

    /// Its byte offsets.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// let found = number.find("é 12")?.unwrap();
    /// assert_eq!((found.range(), found.text()), (3..5, "12"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// What it covers.
    pub fn text(&self) -> &'t T {
        self.input.slice(self.range())
    }

    /// The last value of the capture numbered `index`, from 1, or for 0 the whole match.
    ///
    /// ```
    /// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
    /// let found = date.matches("2026-12")?.unwrap();
    /// assert_eq!([found.get(0), found.get(2), found.get(3)], [Some("2026-12"), Some("12"), None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn get(&self, index: usize) -> Option<&'t T> {
        let last = || self.captures().rfind(|capture| capture.index() == Some(index));
        Some(if index == 0 { self.text() } else { last()?.text() })
    }

    /// The last value captured as `name`.
    ///
    /// ```
    /// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
    /// let found = date.matches("2026-12")?.unwrap();
    /// assert_eq!((found.name("month"), found.name("day")), (Some("12"), None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn name(&self, name: &str) -> Option<&'t T> {
        self.captures().rfind(|capture| capture.name() == Some(name)).map(|capture| capture.text())
    }

    /// The capture that was closed last. It lies in no other.
    ///
    /// ```
    /// let token = pegma::Pattern::compile("word:[a-z]+ / number:([0-9]+ unit:[a-z]*)")?;
    /// assert_eq!(token.matches("12kg")?.unwrap().last_closed().unwrap().name(), Some("number"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn last_closed(&self) -> Option<Capture<'_, 't, T>> {
        let (matcher, records) = self.captured.as_ref()?;
        let (base, mut last, mut at) = (self.base(), None, 0);
        while let Some(record) = records.get(at) {
            let capture = Capture::new(matcher.grammar(), self.input, (base, base as u32), record);
            at += if capture.is_some() { record.size as usize } else { 1 };
            last = capture.or(last);
        }
        last
    }

    /// Every value of every capture, in the order in which they open.
    ///
    /// ```
    /// let letters = pegma::Pattern::compile("({[a-z]} ','?)*")?;
    /// assert_eq!(letters.matches("a,b,c")?.unwrap().captures().count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn captures(&self) -> Captures<'_, 't, T> {
        let grammar = self.captured.as_ref().map(|(matcher, _)| matcher.grammar());
        Captures::new(grammar, self.input, self.base(), self.records())
    }
}

impl<'t> Match<'t> {
    /// Its [`text`](Self::text), by the name that the `regex` crate has for that.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert_eq!(number.find("about 12")?.unwrap().as_str(), "12");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn as_str(&self) -> &'t str {
        self.text()
    }
}

impl<'t> Match<'t, [u8]> {
    /// Its [`text`](Self::text), by the name that the `regex` crate has for that.
    pub fn as_bytes(&self) -> &'t [u8] {
        self.text()
    }
}

/// Whether the two have the same offsets, text and captures.
impl<T: Text + ?Sized> PartialEq for Match<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        (&self.range, self.text().raw()) == (&other.range, other.text().raw())
            && self.captures().eq(other.captures())
    }
}
impl<T: Text + ?Sized> Eq for Match<'_, T> {}

impl<T: Text + ?Sized> Hash for Match<'_, T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.range, self.text().raw()).hash(hasher);
    }
}

/// Its text.
impl fmt::Display for Match<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text())
    }
}

/// As [`Match::name`], but it panics if nothing was captured under that name.
///
/// ```
/// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
/// let found = date.find("by 2026-12")?.unwrap();
/// assert_eq!((&found["year"], &found[2]), ("2026", "12"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl<T: Text + ?Sized> Index<&str> for Match<'_, T> {
    type Output = T;

    fn index(&self, name: &str) -> &T {
        self.name(name).unwrap_or_else(|| panic!("nothing was captured as `{name}`"))
    }
}

/// As [`Match::get`], but it panics if nothing was captured under that number.
impl<T: Text + ?Sized> Index<usize> for Match<'_, T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        self.get(index).unwrap_or_else(|| panic!("nothing was captured as number {index}"))
    }
}

impl<T: Text + ?Sized> fmt::Debug for Match<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let captures: Vec<_> = self.captures().collect();
        f.debug_struct("Match")
            .field("range", &self.range)
            .field("text", &self.text())
            .field("captures", &captures)
            .finish()
    }
}
