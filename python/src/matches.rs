//! `pegma.Match`.

use std::num::NonZeroUsize;
use std::ops::Range;

use pegma::binding::Offsets;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use crate::compiled::Pattern;
use crate::groups::{Found, Groups, Key, NameId};
use crate::input::Input;
use crate::memory::listed;
use crate::pickling::{Reduced, reduced};
use crate::template::expand;

/// A match, as in `re`. A group is a capture, by its number or its name.
#[pyclass(frozen, generic, module = "pegma")]
pub struct Match {
    /// The pattern that matched.
    #[pyo3(get, name = "re")]
    pattern: Py<Pattern>,
    /// The input. A match holds no export of a buffer, so an `mmap` can be closed.
    #[pyo3(get)]
    string: Py<PyAny>,
    offsets: Offsets,
    /// The bytes from `pos` to `endpos`.
    window: Range<usize>,
    found: Found,
}

type Span = (usize, usize);
/// A match in a pickle, in bytes: its window, its range, its captures, and the group that closed last.
pub type State = (Span, Span, Vec<(usize, Span)>, Option<NonZeroUsize>);

impl Match {
    #[inline]
    pub fn new(
        pattern: &Bound<'_, Pattern>,
        input: &Input,
        window: Range<usize>,
        found: Found,
    ) -> Self {
        let (string, offsets) = (input.object.clone_ref(pattern.py()), input.offsets.clone());
        Self { pattern: pattern.clone().unbind(), string, offsets, window, found }
    }

    pub fn restored(pattern: &Bound<'_, Pattern>, input: &Input, state: State) -> PyResult<Self> {
        let ((window, range, captures, last_closed), groups) =
            (state, 1..=pattern.get().groups.count());
        let mut numbers = captures.iter().map(|it| it.0).chain(last_closed.map(usize::from));
        let mut spans = captures.iter().map(|it| it.1).chain([range, (0, window.0), (0, window.1)]);
        let fits = |(start, end): Span| start <= end && end <= input.bytes().len();
        if !(numbers.all(|number| groups.contains(&number)) && spans.all(fits)) {
            return Err(PyValueError::new_err("the match does not fit its pattern and its input"));
        }
        let captures =
            captures.into_iter().map(|(number, span)| (number, span.0..span.1)).collect();
        let found = Found { range: range.0..range.1, captures, last_closed };
        Ok(Self::new(pattern, input, window.0..window.1, found))
    }

    fn table(&self) -> &Groups {
        &self.pattern.get().groups
    }

    fn input(&self, py: Python<'_>) -> PyResult<Input> {
        Input::with(self.string.bind(py), self.offsets.clone())
    }

    fn range(&self, group: Option<&Bound<'_, PyAny>>) -> PyResult<Option<Range<usize>>> {
        let key = group.map_or(Ok(Key::Number(0)), |group| self.table().key(group))?;
        Ok(self.table().range(&self.found, key))
    }

    fn ranges_of(&self, key: Key) -> impl DoubleEndedIterator<Item = Range<usize>> {
        let all = std::iter::once((0, self.found.range.clone()))
            .chain(self.found.captures.iter().cloned());
        all.filter(move |(number, _)| self.table().fits(*number, key)).map(|(_, range)| range)
    }
}

/// The text of a group, or `default` if it took no part.
pub fn text_or<'py>(
    py: Python<'py>,
    input: &Input,
    range: Option<Range<usize>>,
    default: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let absent = || Ok(default.cloned().unwrap_or_else(|| py.None().into_bound(py)));
    range.map_or_else(absent, |range| input.slice(py, range))
}

#[pymethods]
impl Match {
    fn __getitem__<'py>(&self, group: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        text_or(group.py(), &self.input(group.py())?, self.range(Some(group))?, None)
    }

    /// The text of the match, of one group, or of several as a tuple. A group that took no part has `None`.
    #[pyo3(signature = (*groups))]
    fn group<'py>(&self, groups: &Bound<'py, PyTuple>) -> PyResult<Bound<'py, PyAny>> {
        let py = groups.py();
        match groups.len() {
            0 => self.input(py)?.slice(py, self.found.range.clone()),
            1 => self.__getitem__(&groups.get_item(0)?),
            _ => {
                let texts = groups.iter().map(|group| self.__getitem__(&group));
                Ok(PyTuple::new(py, texts.collect::<PyResult<Vec<_>>>()?)?.into_any())
            }
        }
    }

    /// The text of each group from 1.
    #[pyo3(signature = (default = None))]
    fn groups<'py>(
        &self,
        py: Python<'py>,
        default: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (input, ranges) = (self.input(py)?, self.table().ranges(&self.found));
        let texts = ranges.into_iter().map(|range| text_or(py, &input, range, default));
        PyTuple::new(py, texts.collect::<PyResult<Vec<_>>>()?)
    }

    /// The text of each named group.
    #[pyo3(signature = (default = None))]
    fn groupdict<'py>(
        &self,
        py: Python<'py>,
        default: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (input, texts) = (self.input(py)?, PyDict::new(py));
        for (id, name) in self.table().names.iter().enumerate() {
            let range = self.table().range(&self.found, Key::Name(NameId(id)));
            texts.set_item(name, text_or(py, &input, range, default)?)?;
        }
        Ok(texts)
    }

    /// Every text that a group captured, where `group` has only the last.
    fn captures<'py>(&self, group: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (py, input) = (group.py(), self.input(group.py())?);
        listed(py, self.ranges_of(self.table().key(group)?))?
            .into_iter()
            .map(|range| input.slice(py, range))
            .collect()
    }

    /// The span of each of `captures(group)`.
    fn spans(&self, group: &Bound<'_, PyAny>) -> PyResult<Vec<(usize, usize)>> {
        let input = self.input(group.py())?;
        listed(group.py(), self.ranges_of(self.table().key(group)?).map(|range| input.span(range)))
    }

    /// Where the match or a group starts and ends, or `(-1, -1)` if it took no part.
    #[pyo3(signature = (group = None, /), text_signature = "($self, group=0, /)")]
    fn span(&self, py: Python<'_>, group: Option<&Bound<'_, PyAny>>) -> PyResult<(isize, isize)> {
        let Some(range) = self.range(group)? else { return Ok((-1, -1)) };
        let (start, end) = match self.offsets {
            Offsets::Same => (range.start, range.end),
            _ => self.input(py)?.span(range),
        };
        Ok((start.cast_signed(), end.cast_signed()))
    }

    /// `span(group)[0]`
    #[pyo3(signature = (group = None, /), text_signature = "($self, group=0, /)")]
    fn start(&self, py: Python<'_>, group: Option<&Bound<'_, PyAny>>) -> PyResult<isize> {
        Ok(self.span(py, group)?.0)
    }

    /// `span(group)[1]`
    #[pyo3(signature = (group = None, /), text_signature = "($self, group=0, /)")]
    fn end(&self, py: Python<'_>, group: Option<&Bound<'_, PyAny>>) -> PyResult<isize> {
        Ok(self.span(py, group)?.1)
    }

    /// The number of the group that was closed last, or `None`.
    #[getter]
    fn lastindex(&self) -> Option<usize> {
        self.found.last_closed.map(usize::from)
    }

    /// The name of that group, or `None`.
    #[getter]
    fn lastgroup(&self) -> Option<&Py<PyString>> {
        self.table().name_of(self.lastindex()?).map(|name| &self.table().names[name.0])
    }

    /// Where the search began.
    #[getter]
    fn pos(&self, py: Python<'_>) -> PyResult<usize> {
        Ok(self.input(py)?.offset(self.window.start))
    }

    /// Where the input seemed to end.
    #[getter]
    fn endpos(&self, py: Python<'_>) -> PyResult<usize> {
        Ok(self.input(py)?.offset(self.window.end))
    }

    /// What `sub` would put in its place, for a template such as `"$month/$year"`.
    fn expand<'py>(&self, template: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let values = |name: &str| {
            self.table().key_of_title(name).into_iter().flat_map(|key| self.ranges_of(key))
        };
        let input = self.input(template.py())?;
        expand(self.pattern.get(), template, &input, self.found.range.clone(), values)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        let (Found { range, captures, last_closed }, span) =
            (&self.found, |it: &Range<_>| (it.start, it.end));
        let captures = listed(py, captures.iter().map(|(number, range)| (*number, span(range))))?;
        let state: State = (span(&self.window), span(range), captures, *last_closed);
        reduced(self.pattern.bind(py).getattr("_match")?, (self.input(py)?.lasting(py)?, state))
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let ((start, end), input) = (self.span(py, None)?, self.input(py)?);
        let text = input.excerpt(py, self.found.range.clone())?;
        Ok(format!("<pegma.Match span=({start}, {end}), match={text}>"))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.pattern)?;
        visit.call(&self.string)
    }
}
