//! The values of captures.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use derive_where::derive_where;
use pegma_compiler::Event;
use pegma_compiler::grammar::{CaptureId, Grammar};
use pegma_vm::LogRecord;

use crate::exec::log::range_from;
use crate::text::Text;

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
#[derive_where(Clone, Copy)]
pub struct Capture<'a, 't, T: ?Sized = str> {
    grammar: &'a Grammar,
    id: CaptureId,
    pub(crate) input: &'t T,
    start: usize,
    end: usize,
}

impl<'a, 't, T: Text + ?Sized> Capture<'a, 't, T> {
    #[inline]
    pub(crate) fn new(
        grammar: &'a Grammar,
        input: &'t T,
        base: (usize, u32),
        record: &LogRecord,
    ) -> Option<Self> {
        let id = Event::capture(record.tag)?;
        let Range { start, end } = range_from(record, base);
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

impl<'t> Capture<'_, 't> {
    /// Its [`text`](Self::text).
    pub fn as_str(&self) -> &'t str {
        self.text()
    }
}

/// Whether the two have the same number, name, offsets and text.
impl<T: Text + ?Sized> PartialEq for Capture<'_, '_, T> {
    fn eq(&self, other: &Self) -> bool {
        let key = |it: &Self| (it.index(), it.name(), it.range(), it.text().raw());
        key(self) == key(other)
    }
}
impl<T: Text + ?Sized> Eq for Capture<'_, '_, T> {}

impl<T: Text + ?Sized> Hash for Capture<'_, '_, T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.index(), self.range()).hash(hasher);
    }
}

/// Its text.
impl fmt::Display for Capture<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.text())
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

/// All captures of a [match](crate::Match::captures) or a [tree](crate::Tree::captures).
///
/// ```
/// let found = pegma::Pattern::compile("{.} {.}")?.matches("ab")?.unwrap();
/// let mut captures: pegma::Captures<'_, '_> = found.captures();
/// assert_eq!(captures.next_back().unwrap().text(), "b");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
#[derive_where(Clone)]
pub struct Captures<'a, 't, T: ?Sized = str> {
    /// `None` only if there are no records.
    grammar: Option<&'a Grammar>,
    input: &'t T,
    base: usize,
    /// What the records call `base`.
    origin: u32,
    records: std::slice::Iter<'a, LogRecord>,
}

impl<'a, 't, T: Text + ?Sized> Captures<'a, 't, T> {
    #[inline]
    pub(crate) fn new(
        grammar: Option<&'a Grammar>,
        input: &'t T,
        base: usize,
        log: &'a [LogRecord],
    ) -> Self {
        Self { grammar, input, base, origin: base as u32, records: log.iter() }
    }

    /// For a log that was made of a longer input.
    #[inline]
    pub(crate) fn with_origin(self, origin: u32) -> Self {
        Self { origin, ..self }
    }
}

impl<'a, 't, T: Text + ?Sized> Iterator for Captures<'a, 't, T> {
    type Item = Capture<'a, 't, T>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let grammar = self.grammar?;
        let base = (self.base, self.origin);
        self.records.find_map(|record| Capture::new(grammar, self.input, base, record))
    }
}

impl<T: Text + ?Sized> DoubleEndedIterator for Captures<'_, '_, T> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        let (grammar, mut backwards) = (self.grammar?, self.records.by_ref().rev());
        let base = (self.base, self.origin);
        backwards.find_map(|record| Capture::new(grammar, self.input, base, record))
    }
}
