//! A match and its captures.

use std::fmt;
use std::ops::{Index, Range};
use std::sync::Arc;

use pegma_compiler::Event;
use pegma_compiler::grammar::{CaptureId, Grammar};
use pegma_vm::Record;

use crate::Text;
use crate::programs::Programs;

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
pub struct Match<'t, T: ?Sized = str> {
    pub(crate) input: &'t T,
    pub(crate) range: Range<usize>,
    /// `None` if nothing was captured, so that such a match costs no allocation.
    pub(crate) captured: Option<(Arc<Programs>, Box<[Record]>)>,
}

impl<'t, T: Text + ?Sized> Match<'t, T> {
    /// For [`range_of`]. An empty capture may lie before a spaced match's first token.
    #[inline]
    pub(crate) fn base(&self) -> usize {
        self.range.end.saturating_sub(u32::MAX as usize)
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
        match index {
            0 => Some(self.text()),
            _ => self
                .captures()
                .rfind(|capture| capture.index() == Some(index))
                .map(|capture| capture.text()),
        }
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

    /// Every value of every capture, in the order in which they open.
    ///
    /// ```
    /// let letters = pegma::Pattern::compile("({[a-z]} ','?)*")?;
    /// assert_eq!(letters.matches("a,b,c")?.unwrap().captures().count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn captures(&self) -> impl DoubleEndedIterator<Item = Capture<'_, 't, T>> {
        let records = self.captured.as_ref().map_or(&[][..], |(_, records)| records);
        records.iter().filter_map(|record| {
            Capture::new(self.captured.as_ref()?.0.grammar(), self.input, self.base(), record)
        })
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

impl<T: ?Sized> Clone for Match<'_, T> {
    fn clone(&self) -> Self {
        Self { input: self.input, range: self.range.clone(), captured: self.captured.clone() }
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

/// The offsets of `record`, which lies in the 4 GiB from `base` on. A record holds only their low
/// 32 bits.
#[inline]
pub(crate) fn range_of(record: &Record, base: usize) -> Range<usize> {
    let widen = |low: u32| base + low.wrapping_sub(base as u32) as usize;
    widen(record.start)..widen(record.end)
}

/// One value of a capture. It borrows its name for `'a` and its text for `'t`.
///
/// ```
/// let date = pegma::Pattern::compile(r"year:\d{4} '-' month:\d{2}")?;
/// let found = date.matches("2026-12")?.unwrap();
/// let month = found.captures().last().unwrap();
/// assert_eq!((month.index(), month.name()), (Some(2), Some("month")));
/// assert_eq!((month.range(), month.text()), (5..7, "12"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Capture<'a, 't, T: ?Sized = str> {
    grammar: &'a Grammar,
    id: CaptureId,
    input: &'t T,
    start: usize,
    end: usize,
}

impl<'a, 't, T: Text + ?Sized> Capture<'a, 't, T> {
    #[inline]
    pub(crate) fn new(
        grammar: &'a Grammar,
        input: &'t T,
        base: usize,
        record: &Record,
    ) -> Option<Self> {
        let Event::Capture(id) = Event::from_tag(record.tag) else { return None };
        let Range { start, end } = range_of(record, base);
        Some(Self { grammar, id, input, start, end })
    }

    /// Its number, from 1. Captures of bundled and imported rules have none.
    pub fn index(&self) -> Option<usize> {
        self.grammar[self.id].index.map(|index| index as usize)
    }

    /// Its name, if it has one.
    pub fn name(&self) -> Option<&'a str> {
        self.grammar[self.id].name.map(|name| &self.grammar[name])
    }

    /// The byte offset where it starts.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The byte offset after its end.
    pub fn end(&self) -> usize {
        self.end
    }

    /// Its byte offsets.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// What it covers.
    pub fn text(&self) -> &'t T {
        self.input.slice(self.range())
    }
}

impl<T: ?Sized> Copy for Capture<'_, '_, T> {}
impl<T: ?Sized> Clone for Capture<'_, '_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Text + ?Sized> fmt::Debug for Capture<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Capture")
            .field("index", &self.index())
            .field("name", &self.name())
            .field("range", &self.range())
            .field("text", &self.text())
            .finish()
    }
}
