//! A match.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Index, Range};
use std::sync::Arc;

use pegma_vm::LogRecord;

use crate::exec::matcher::Origin;
use crate::tree::search_id::SearchId;
use crate::{Capture, Captures, Text};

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
    /// `None` if nothing could be captured, so that such a match costs no allocation.
    pub(crate) captured: Option<(Arc<Origin>, Box<[LogRecord]>)>,
    pub(crate) search: SearchId,
}

impl<'t, T: ?Sized> Match<'t, T> {
    /// One without captures, that no search has found.
    #[inline(always)]
    pub(crate) fn new(input: &'t T, range: Range<usize>) -> Self {
        Self { input, range, captured: None, search: SearchId::NONE }
    }
}

impl<'t, T: Text + ?Sized> Match<'t, T> {
    /// For [`range_of`](crate::tree::captures::range_of). An empty capture may lie before a spaced match's first token.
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

    /// The capture that was closed last. It lies in no other.
    ///
    /// ```
    /// let token = pegma::Pattern::compile("word:[a-z]+ / number:([0-9]+ unit:[a-z]*)")?;
    /// assert_eq!(token.matches("12kg")?.unwrap().last_closed().unwrap().name(), Some("number"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn last_closed(&self) -> Option<Capture<'_, 't, T>> {
        let (origin, records) = self.captured.as_ref()?;
        let (base, mut last, mut at) = (self.base(), None, 0);
        while let Some(record) = records.get(at) {
            let capture =
                Capture::new(origin.programs.grammar(), self.input, (base, base as u32), record);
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
        let grammar = self.captured.as_ref().map(|(origin, _)| origin.programs.grammar());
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

impl<T: ?Sized> Clone for Match<'_, T> {
    fn clone(&self) -> Self {
        Self { range: self.range.clone(), captured: self.captured.clone(), ..*self }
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
