//! The matches of an input, in the order and the number that `re` has.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;

use pegma::LimitError;
use pyo3::exceptions::{PyBaseException, PyRuntimeError, PyStopIteration, PyValueError};
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};
use self_cell::self_cell;

use crate::compiled::Pattern;
use crate::errors::limit_error;
use crate::groups::Found;
use crate::input::Input;
use crate::matches::Match;

/// The most matches that an iterator finds ahead. Each batch costs a wait for the GIL.
const MAX_BATCH: usize = 4096;

pub struct Search<'a> {
    input: &'a Input,
    matches: pegma::Matches<'a, 'a, [u8]>,
    end: usize,
}

impl<'a> Search<'a> {
    pub fn new(pattern: &'a pegma::Pattern, input: &'a Input, window: Range<usize>) -> Self {
        let mut matches = pattern.find_iter(&input.bytes()[..window.end]).longer_after_empty(true);
        matches.resume_at(window.start);
        Self { input, matches, end: window.end }
    }

    /// What `read` makes of the next match.
    #[inline]
    pub fn next<T>(
        &mut self,
        read: impl FnOnce(&pegma::Match<'a, [u8]>) -> Result<T, LimitError>,
    ) -> Result<Option<T>, LimitError> {
        while let Some(found) = self.matches.next_ref()? {
            let (start, whole) = (found.start(), self.input.widen(found.range()));
            if whole.start != start {
                self.matches.resume_at(start + 1);
                continue;
            }
            let value = read(found)?;
            // Unlike the library, `re` has an empty match where another has just ended.
            if !whole.is_empty() {
                self.matches.resume_at(whole.end.min(self.end));
            }
            return Ok(Some(value));
        }
        Ok(None)
    }
}

self_cell!(
    struct Running {
        owner: (Py<Pattern>, Input),
        #[not_covariant]
        dependent: Search,
    }
);

/// Finds the matches of an input in batches, of which the first are small.
pub struct Scanner {
    running: Running,
    ready: VecDeque<Found>,
    batch: usize,
    left: usize,
    /// What ends the matches that are ready, once that is known.
    end: Option<Result<(), Py<PyBaseException>>>,
    window: Range<usize>,
    /// Where the last batch ended.
    searched: usize,
}

impl Scanner {
    /// It stops after `limit` matches.
    pub fn new(
        pattern: &Bound<'_, Pattern>,
        input: Input,
        window: Range<usize>,
        limit: usize,
    ) -> Self {
        let running = Running::new((pattern.clone().unbind(), input), |(pattern, input)| {
            Search::new(&pattern.get().compiled, input, window.clone())
        });
        Self {
            running,
            ready: VecDeque::new(),
            batch: 1,
            left: limit,
            end: None,
            searched: window.start,
            window,
        }
    }

    pub fn input(&self) -> &Input {
        &self.running.borrow_owner().1
    }

    pub fn next(&mut self, py: Python<'_>) -> PyResult<Option<Found>> {
        if self.ready.is_empty() && self.end.is_none() {
            self.refill(py);
        }
        match self.ready.pop_front() {
            Some(found) => Ok(Some(found)),
            None => match self.end.replace(Ok(())) {
                Some(Err(exception)) => Err(PyErr::from_value(exception.into_bound(py).into_any())),
                _ => Ok(None),
            },
        }
    }

    fn refill(&mut self, py: Python<'_>) {
        let (ready, wanted) = (&mut self.ready, self.batch.min(self.left));
        let outcome = self.running.with_dependent_mut(|(pattern, input), search| {
            let pattern = pattern.get();
            py.check_signals()?;
            pattern.run(py, input.is_str(), self.window.end.saturating_sub(self.searched), || {
                while ready.len() < wanted {
                    let Some(found) = search.next(|found| pattern.groups.detach(found))? else {
                        break;
                    };
                    ready.push_back(found);
                }
                Ok(())
            })
        });
        self.left -= self.ready.len();
        self.batch = (self.batch * 8).min(MAX_BATCH);
        self.searched = self.ready.back().map_or(self.window.end, |last| last.range.end);
        self.end = match outcome {
            Ok(Ok(())) => (self.ready.len() < wanted || self.left == 0).then_some(Ok(())),
            Ok(Err(limit)) => Some(Err(limit_error(py, limit).into_value(py))),
            Err(exception) => Some(Err(exception.into_value(py))),
        };
    }

    pub fn as_match(&self, py: Python<'_>, found: Found) -> Match {
        let (pattern, input) = self.running.borrow_owner();
        Match::new(pattern.bind(py), input, self.window.clone(), found)
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        let (pattern, input) = self.running.borrow_owner();
        visit.call(pattern)?;
        visit.call(self.end.as_ref().and_then(|end| end.as_ref().err()))?;
        input.traverse(visit)
    }
}

/// The iterator of `Pattern.finditer`.
#[pyclass(frozen, module = "pegma")]
pub struct MatchIterator(Mutex<Option<Scanner>>);

impl From<Scanner> for MatchIterator {
    fn from(scanner: Scanner) -> Self {
        Self(Mutex::new(Some(scanner)))
    }
}

#[pymethods]
impl MatchIterator {
    fn __iter__(iterator: Py<Self>) -> Py<Self> {
        iterator
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        // While it runs, it is in use, and so is all that it holds.
        let Ok(held) = self.0.try_lock() else { return Ok(()) };
        held.as_ref().map_or(Ok(()), |scanner| scanner.traverse(&visit))
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Match>> {
        let busy = |_| PyValueError::new_err("the iterator is already running");
        let mut held = self.0.try_lock().map_err(busy)?;
        let Some(scanner) = held.as_mut() else { return Ok(None) };
        let next = scanner.next(py).map(|found| Some(scanner.as_match(py, found?)));
        if !matches!(next, Ok(Some(_))) {
            // The buffer is free again.
            *held = None;
        }
        next.map_err(|error| {
            // As in a generator, it must not pass for the end.
            if !error.is_instance_of::<PyStopIteration>(py) {
                return error;
            }
            let wrapped = PyRuntimeError::new_err("a predicate raised StopIteration");
            wrapped.set_cause(py, Some(error));
            wrapped
        })
    }
}
