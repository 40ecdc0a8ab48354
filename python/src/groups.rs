//! Captures as the numbered and named groups of `re`.

use std::num::NonZeroUsize;
use std::ops::Range;

use pegma::LimitError;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyString;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::errors::unknown;

/// The groups of a pattern. Group 0 is the whole match, and those of imported grammars come last.
pub struct Groups {
    /// Each name once, in order.
    pub names: Vec<Py<PyString>>,
    ids: FxHashMap<String, NameId>,
    /// The first group of each name.
    first: Vec<usize>,
    /// By the number of a group. Several may have one name.
    name_of: Vec<Option<NameId>>,
    /// Those of a table of matches.
    pub columns: Vec<(String, Key)>,
}

/// An index into [`Groups::names`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct NameId(pub usize);

/// What a caller asks a match for.
#[derive(Clone, Copy)]
pub enum Key {
    Number(usize),
    Name(NameId),
}

/// A match that borrows nothing. Its offsets count bytes.
pub struct Found {
    pub range: Range<usize>,
    /// Each with the number of its group. One comes before those inside it.
    pub captures: SmallVec<[(usize, Range<usize>); 3]>,
    /// The number of the group that was closed last.
    pub last_closed: Option<NonZeroUsize>,
}

impl Groups {
    pub fn new(py: Python<'_>, pattern: &pegma::Pattern) -> Self {
        let (mut names, mut first, mut ids) = (Vec::new(), Vec::new(), FxHashMap::default());
        let mut intern = |number, name: &str| {
            *ids.entry(name.to_owned()).or_insert_with(|| {
                names.push(PyString::new(py, name).unbind());
                first.push(number);
                NameId(first.len() - 1)
            })
        };
        let mut all: Vec<_> = pattern.capture_names().collect();
        // Imported ones go in the order of their matching, and not in that of their grammar's text.
        let columns = pattern.columns();
        let place = |name: &Option<&str>| {
            columns.iter().position(|it| Some(*it) == *name).unwrap_or(usize::MAX)
        };
        all[pattern.numbered_captures()..].sort_by_cached_key(place);
        let numbered = all.into_iter().enumerate();
        let name_of = numbered.map(|(number, name)| Some(intern(number, name?))).collect();
        let mut groups = Self { names, ids, first, name_of, columns: Vec::new() };
        let column = |title: String| groups.key_of_title(&title).map(|key| (title, key));
        groups.columns = pattern.all_columns().into_iter().filter_map(column).collect();
        groups
    }

    /// Without group 0.
    pub fn count(&self) -> usize {
        self.name_of.len() - 1
    }

    pub fn id(&self, name: &str) -> Option<NameId> {
        self.ids.get(name).copied()
    }

    pub fn first_number(&self, name: NameId) -> usize {
        self.first[name.0]
    }

    pub fn name_of(&self, number: usize) -> Option<NameId> {
        self.name_of[number]
    }

    #[inline]
    pub fn number_of(&self, capture: pegma::Capture<'_, '_, [u8]>) -> Option<usize> {
        capture.index().or_else(|| Some(self.first_number(self.id(capture.name()?)?)))
    }

    #[inline(always)]
    pub fn detach(&self, found: &pegma::Match<'_, [u8]>) -> Result<Found, LimitError> {
        let mut captures = SmallVec::<[_; 3]>::new();
        for capture in found.captures() {
            if let Some(number) = self.number_of(capture) {
                if captures.len() == captures.capacity() {
                    captures.try_reserve(1).map_err(|_| LimitError::MEMORY)?;
                }
                captures.push((number, capture.range()));
            }
        }
        let last_closed = match captures[..] {
            [] => None,
            [(only, _)] => Some(only),
            _ => found.last_closed().and_then(|capture| self.number_of(capture)),
        };
        Ok(Found {
            range: found.range(),
            captures,
            last_closed: last_closed.and_then(NonZeroUsize::new),
        })
    }

    /// The group that a template or a table calls `name`, which may be a number.
    pub fn key_of_title(&self, name: &str) -> Option<Key> {
        name.parse().ok().map(Key::Number).or_else(|| self.id(name).map(Key::Name))
    }

    pub fn key(&self, given: &Bound<'_, PyAny>) -> PyResult<Key> {
        let Ok(name) = given.cast::<PyString>() else {
            let number = given.extract().ok().filter(|&number| number <= self.count());
            let missing = || PyIndexError::new_err(format!("there is no group {given:?}"));
            return number.map(Key::Number).ok_or_else(missing);
        };
        let name = name.to_string_lossy();
        let missing = || unknown("group", &name, self.ids.keys().map(String::as_str));
        self.id(&name).map(Key::Name).ok_or_else(|| PyIndexError::new_err(missing()))
    }

    pub fn fits(&self, number: usize, key: Key) -> bool {
        match key {
            Key::Number(wanted) => number == wanted,
            Key::Name(wanted) => self.name_of[number] == Some(wanted),
        }
    }

    /// The last capture of a group, if it took part.
    pub fn range(&self, found: &Found, key: Key) -> Option<Range<usize>> {
        if let Key::Number(0) = key {
            return Some(found.range.clone());
        }
        let last = found.captures.iter().rfind(|(number, _)| self.fits(*number, key));
        last.map(|(_, range)| range.clone())
    }

    /// The last capture of each group from 1.
    pub fn ranges(&self, found: &Found) -> SmallVec<[Option<Range<usize>>; 8]> {
        let mut ranges = SmallVec::from_elem(None, self.count());
        for (number, range) in &found.captures {
            ranges[number - 1] = Some(range.clone());
        }
        ranges
    }
}
