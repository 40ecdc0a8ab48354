//! The methods of `pegma.Pattern`.

use std::ops::Range;

use pegma::LimitError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use crate::arrow::{self, Extracted};
use crate::compiled::Pattern;
use crate::errors::limit_error;
use crate::groups::{Found, NameId};
use crate::input::Input;
use crate::matches::{Match, State, text_or};
use crate::pickling::{Reduced, reduced};
use crate::recipe::REAL_PATHS;
use crate::search::{MatchIterator, Scanner, Search};
use crate::substitute::substitute;
use crate::tree::{Method, Tree};

impl Pattern {
    /// The one match that `find` has for a window of an input.
    #[inline(always)]
    fn one_match(
        this: &Bound<'_, Self>,
        string: &Bound<'_, PyAny>,
        (pos, endpos): (isize, Option<isize>),
        find: impl FnOnce(&Input, Range<usize>) -> Result<Option<Found>, LimitError> + Send,
    ) -> PyResult<Option<Match>> {
        let mut input = Input::new(string)?;
        let window = input.window(this.py(), pos, endpos)?;
        // A call from further on is a step of a loop over tokens, and so is short.
        let len = if window.start == 0 { window.end } else { 0 };
        let found =
            this.get().run(this.py(), input.is_str(), len, || find(&input, window.clone()))?;
        let found = found.map_err(|error| limit_error(this.py(), error))?;
        Ok(found.map(|found| Match::new(this, &input, window, found)))
    }

    fn scan(
        this: &Bound<'_, Self>,
        string: &Bound<'_, PyAny>,
        pos: isize,
        endpos: Option<isize>,
    ) -> PyResult<Scanner> {
        let mut input = Input::new(string)?;
        let window = input.window(this.py(), pos, endpos)?;
        Ok(Scanner::new(this, input, window, usize::MAX))
    }

    /// The function that made it, and its first argument.
    fn maker<'py>(&self, py: Python<'py>) -> PyResult<(&str, Bound<'py, PyString>)> {
        Ok(match &self.recipe.path {
            Some(path) => ("compile_file", path.as_os_str().into_pyobject(py)?),
            None => ("compile", PyString::new(py, self.compiled.as_str())),
        })
    }
}

/// As in `re`, 0 stands for all, and less for none.
fn at_most(count: isize) -> usize {
    if count == 0 { usize::MAX } else { count.max(0).unsigned_abs() }
}

#[pymethods]
impl Pattern {
    /// The match that starts at `pos`, or `None`. The input seems to end at `endpos`.
    #[pyo3(name = "match", signature = (string, pos = 0, endpos = None))]
    fn match_at(
        this: &Bound<'_, Self>,
        string: &Bound<'_, PyAny>,
        pos: isize,
        endpos: Option<isize>,
    ) -> PyResult<Option<Match>> {
        let Self { compiled, groups, .. } = this.get();
        Self::one_match(this, string, (pos, endpos), |input, window| {
            let found = compiled.matches_at(&input.bytes()[..window.end], window.start)?;
            found.map(|found| groups.detach(&found)).transpose()
        })
    }

    /// As `match`, if it leaves nothing but what the grammar skips. A regex backtracks until it does.
    #[pyo3(signature = (string, pos = 0, endpos = None))]
    fn fullmatch(
        this: &Bound<'_, Self>,
        string: &Bound<'_, PyAny>,
        pos: isize,
        endpos: Option<isize>,
    ) -> PyResult<Option<Match>> {
        let Self { compiled, groups, .. } = this.get();
        Self::one_match(this, string, (pos, endpos), |input, window| {
            let found = compiled.matches_to_end(&input.bytes()[..window.end], window.start)?;
            found.map(|found| groups.detach(&found)).transpose()
        })
    }

    /// The first match from `pos` on, or `None`.
    #[pyo3(signature = (string, pos = 0, endpos = None))]
    fn search(
        this: &Bound<'_, Self>,
        string: &Bound<'_, PyAny>,
        pos: isize,
        endpos: Option<isize>,
    ) -> PyResult<Option<Match>> {
        let Self { compiled, groups, .. } = this.get();
        Self::one_match(this, string, (pos, endpos), |input, window| {
            Search::new(compiled, input, window).next(|found| groups.detach(found))
        })
    }

    /// An iterator over the matches that do not overlap.
    #[pyo3(signature = (string, pos = 0, endpos = None))]
    fn finditer(
        this: &Bound<'_, Self>,
        string: &Bound<'_, PyAny>,
        pos: isize,
        endpos: Option<isize>,
    ) -> PyResult<MatchIterator> {
        Self::scan(this, string, pos, endpos).map(MatchIterator::from)
    }

    /// For each match its text, or that of the only group, or a tuple of those of the groups.
    #[pyo3(signature = (string, pos = 0, endpos = None))]
    fn findall<'py>(
        this: &Bound<'py, Self>,
        string: &Bound<'py, PyAny>,
        pos: isize,
        endpos: Option<isize>,
    ) -> PyResult<Bound<'py, PyList>> {
        let (py, mut scanner) = (this.py(), Self::scan(this, string, pos, endpos)?);
        let all = PyList::empty(py);
        while let Some(found) = scanner.next(py)? {
            let text =
                |range: &Option<_>| scanner.input().slice(py, range.clone().unwrap_or_default());
            all.append(match &this.get().groups.ranges(&found)[..] {
                [] => text(&Some(found.range))?,
                [only] => text(only)?,
                many => PyTuple::new(py, many.iter().map(text).collect::<PyResult<Vec<_>>>()?)?
                    .into_any(),
            })?;
        }
        Ok(all)
    }

    /// The pieces between the matches, with the text of each group after each but the last.
    #[pyo3(signature = (string, maxsplit = 0))]
    fn split<'py>(
        this: &Bound<'py, Self>,
        string: &Bound<'py, PyAny>,
        maxsplit: isize,
    ) -> PyResult<Bound<'py, PyList>> {
        let (py, input) = (this.py(), Input::new(string)?);
        let whole = 0..input.bytes().len();
        let (pieces, mut rest) = (PyList::empty(py), whole.clone());
        let mut scanner = Scanner::new(this, input, whole, at_most(maxsplit));
        while let Some(found) = scanner.next(py)? {
            let input = scanner.input();
            pieces.append(input.slice(py, rest.start..found.range.start)?)?;
            for range in this.get().groups.ranges(&found) {
                pieces.append(text_or(py, input, range, None)?)?;
            }
            rest.start = input.widen(found.range).end;
        }
        pieces.append(scanner.input().slice(py, rest)?)?;
        Ok(pieces)
    }

    /// Replaces each match, or the first `count`, by a template such as `"$month/$year"`, or by what a
    /// function makes of the match.
    #[pyo3(signature = (repl, string, count = 0))]
    fn sub<'py>(
        this: &Bound<'py, Self>,
        repl: &Bound<'py, PyAny>,
        string: &Bound<'py, PyAny>,
        count: isize,
    ) -> PyResult<Bound<'py, PyAny>> {
        Ok(Self::subn(this, repl, string, count)?.0)
    }

    /// As `sub`, with the number of replacements.
    #[pyo3(signature = (repl, string, count = 0))]
    fn subn<'py>(
        this: &Bound<'py, Self>,
        repl: &Bound<'py, PyAny>,
        string: &Bound<'py, PyAny>,
        count: isize,
    ) -> PyResult<(Bound<'py, PyAny>, usize)> {
        substitute(this, repl, string, at_most(count))
    }

    /// The tree of the whole input, or with `prefix` of its start. It raises `ParseError`.
    #[pyo3(signature = (string, *, prefix = false))]
    fn parse(this: &Bound<'_, Self>, string: &Bound<'_, PyAny>, prefix: bool) -> PyResult<Tree> {
        Tree::parse(this, string, Method::Parse(prefix))
    }

    /// As `parse`, but the errors that the grammar's labels recover from are in the tree's `errors`.
    #[pyo3(signature = (string, *, prefix = false))]
    fn recover(this: &Bound<'_, Self>, string: &Bound<'_, PyAny>, prefix: bool) -> PyResult<Tree> {
        Tree::parse(this, string, Method::Recover(prefix))
    }

    /// A tree for any input, with all its errors in the tree's `errors`. Text that is passed over is a node
    /// `%error`, and what is supplied is an empty node `%missing`.
    fn repair(this: &Bound<'_, Self>, string: &Bound<'_, PyAny>) -> PyResult<Tree> {
        Tree::parse(this, string, Method::Repair)
    }

    /// The terminals, and the innermost rules, that may come at an offset. Only the text before that counts.
    fn expected_at<'py>(
        &self,
        string: &Bound<'py, PyAny>,
        offset: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, input) = (string.py(), Input::new(string)?);
        let (bytes, compiled) = (input.bytes(), &self.compiled);
        let at = input.offsets.to_bytes(bytes, offset);
        let expected =
            self.run(py, input.is_str(), bytes.len(), || compiled.expected_at(bytes, at))?;
        let expected = expected.map_err(|error| limit_error(py, error))?;
        let start = input.span(expected.start()..expected.start()).0;
        let parts = (start, expected.terminals(), expected.literals(), expected.rules());
        py.import("pegma._repairs")?.call_method1("Expected", parts)
    }

    /// Searches each row of an Arrow array of strings. The result is an Arrow struct array with a field
    /// for each of `columns`, and is null where nothing matched.
    fn extract(&self, strings: &Bound<'_, PyAny>) -> PyResult<Extracted> {
        arrow::extract(self, strings)
    }

    /// The grammar's text.
    #[getter]
    fn pattern(&self) -> &str {
        self.compiled.as_str()
    }

    /// How many groups it has.
    #[getter]
    fn groups(&self) -> usize {
        self.groups.count()
    }

    /// The number of the first group of each name.
    #[getter]
    fn groupindex<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let numbers = PyDict::new(py);
        for (id, name) in self.groups.names.iter().enumerate() {
            numbers.set_item(name, self.groups.first_number(NameId(id)))?;
        }
        Ok(numbers)
    }

    /// The fields of `extract`: the name of each group or, if it has none, its number.
    #[getter]
    fn columns(&self) -> Vec<&str> {
        self.groups.columns.iter().map(|(name, _)| name.as_str()).collect()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        let (function, argument) = self.maker(py)?;
        let (function, options) =
            (py.import("pegma")?.getattr(function)?, self.recipe.options.bind(py));
        let partial = py.import("functools")?.call_method("partial", (function,), Some(options))?;
        reduced(partial, (argument,))
    }

    /// For a pickle: the match that has this state.
    fn _match(this: &Bound<'_, Self>, string: &Bound<'_, PyAny>, state: State) -> PyResult<Match> {
        Match::restored(this, &Input::new(string)?, state)
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> PyResult<bool> {
        let is_same_text = (self.compiled.as_str(), &self.recipe.path)
            == (other.compiled.as_str(), &other.recipe.path);
        Ok(is_same_text && self.recipe.options.bind(py).eq(&other.recipe.options)?)
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        self.maker(py)?.1.hash()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let (function, argument) = self.maker(py)?;
        let input = Input::new(&argument)?;
        let mut arguments = match self.recipe.path {
            Some(_) => argument.repr()?.to_string(),
            None => input.excerpt(py, 0..input.bytes().len())?,
        };
        for (name, value) in self.recipe.options.bind(py) {
            if !(name.eq("files")? || name.eq(REAL_PATHS)?) {
                arguments += &format!(", {name}={}", value.repr()?);
            }
        }
        Ok(format!("pegma.{function}({arguments})"))
    }

    /// The railroad diagrams, for a notebook.
    fn _repr_html_(&self) -> String {
        pegma::workbench::diagram(&self.compiled)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.recipe.predicates.iter().try_for_each(|function| visit.call(&**function))?;
        visit.call(&self.recipe.options)
    }
}
