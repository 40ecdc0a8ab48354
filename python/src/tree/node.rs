//! The methods of `pegma.Node`.

use std::ops::Range;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};
use pyo3::{PyTraverseError, PyVisit};

use super::iter::NodeIterator;
use super::objects::Node;
use super::transform::Transform;
use super::{outline, tokens};
use crate::matches::text_or;
use crate::memory::listed;
use crate::pickling::{Reduced, reduced};

impl Node {
    /// The ranges of its own captures called `name`.
    fn captured(&self, name: &Bound<'_, PyString>) -> PyResult<impl Iterator<Item = Range<usize>>> {
        self.tree.get().pattern().get().groups.key(name)?;
        let wanted = name.to_str()?;
        let named = self.raw().captures().filter(move |capture| capture.name() == Some(wanted));
        Ok(named.map(|capture| capture.range()))
    }
}

#[pymethods]
impl Node {
    /// What `case Node("Add", [left, right])` compares.
    #[classattr]
    #[pyo3(name = "__match_args__")]
    const MATCH_ARGS: (&str, &str) = ("rule", "children");

    /// The name of its rule.
    #[getter]
    fn rule(&self) -> &str {
        self.raw().rule_name()
    }

    /// Whether it is an `%error`: text that `Pattern.repair` has passed over.
    #[getter]
    fn is_error(&self) -> bool {
        self.raw().is_error()
    }

    /// Whether it is a `%missing`: an empty node for something that the input lacks.
    #[getter]
    fn is_missing(&self) -> bool {
        self.raw().is_missing()
    }

    /// What it matched.
    #[getter]
    fn text<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.input().slice(py, self.raw().range())
    }

    /// Where it starts and ends.
    #[getter]
    fn span(&self) -> (usize, usize) {
        self.input().span(self.raw().range())
    }

    /// The line where it starts, from 1.
    #[getter]
    fn line(&self) -> usize {
        self.raw().line()
    }

    /// The column where it starts, in characters from 1.
    #[getter]
    fn column(&self) -> usize {
        self.raw().column()
    }

    /// The nodes just inside it.
    #[getter]
    fn children(&self, py: Python<'_>) -> PyResult<&Py<PyList>> {
        if let Some(known) = self.children.get() {
            return Ok(known);
        }
        let children = listed(py, self.raw().children().map(|child| self.relative(py, child)))?;
        let children = PyList::new(py, children)?.unbind();
        Ok(self.children.get_or_init(|| children))
    }

    /// The node just around it, or `None`.
    #[getter]
    fn parent(&self, py: Python<'_>) -> Option<Self> {
        self.raw().parent().map(|parent| self.relative(py, parent))
    }

    /// Its name as a field of its parent, or `None`.
    #[getter]
    fn field_name(&self) -> Option<&str> {
        self.raw().field_name()
    }

    /// The first child within a capture of this name, or `None`. An operator has the fields `left` and
    /// `right`, or `operand`.
    fn field(&self, py: Python<'_>, name: &str) -> Option<Self> {
        self.raw().field(name).map(|child| self.relative(py, child))
    }

    /// Each child within a capture of this name.
    fn fields(&self, py: Python<'_>, name: &str) -> PyResult<Vec<Self>> {
        listed(py, self.raw().fields(name).map(|child| self.relative(py, child)))
    }

    /// The text of its own last capture of this name, or `None`.
    fn group<'py>(&self, name: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
        text_or(name.py(), self.input(), self.captured(name)?.last(), None)
    }

    /// The text of each of its own captures of this name.
    fn captures<'py>(&self, name: &Bound<'py, PyString>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let ranges = listed(name.py(), self.captured(name)?)?;
        ranges.into_iter().map(|range| self.input().slice(name.py(), range)).collect()
    }

    /// The span of each of those.
    fn spans(&self, name: &Bound<'_, PyString>) -> PyResult<Vec<(usize, usize)>> {
        listed(name.py(), self.captured(name)?.map(|range| self.input().span(range)))
    }

    /// The trivia on lines before it, if it is the outermost node that starts at the next token.
    fn leading<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        tokens::trivia(self.tree.bind(py), self.raw().leading())
    }

    /// The trivia after it on its last line, if it is the outermost node that ends there.
    fn trailing<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        tokens::trivia(self.tree.bind(py), self.raw().trailing())
    }

    /// The trivia that lead and trail no node, if it is the innermost one around them.
    fn dangling<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        tokens::trivia(self.tree.bind(py), self.raw().dangling())
    }

    /// As `Tree.tokens`, for those inside it.
    fn tokens<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        tokens::tokens(self.tree.bind(py), || self.raw().tokens())
    }

    /// As `Tree.nodes`, for itself and all that is inside it.
    #[pyo3(signature = (rule = None))]
    fn nodes(&self, py: Python<'_>, rule: Option<&str>) -> PyResult<NodeIterator> {
        NodeIterator::new(self.tree.bind(py), rule, |tree| self.within(tree).nodes())
    }

    /// As `Tree.transform`, with this as the root.
    #[pyo3(signature = (functions = None, /, **by_rule))]
    fn transform<'py>(
        &self,
        py: Python<'py>,
        functions: Option<&Bound<'py, PyAny>>,
        by_rule: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Transform::new(self.tree.bind(py), functions, by_rule)?.run(self.raw().walk())
    }

    /// It pickles with all of its tree.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        let place = self.tree.get().ids(py)?.partition_point(|&id| id < self.raw().id());
        reduced(self.tree.bind(py).getattr("_node")?, (place,))
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    fn __str__(&self, py: Python<'_>) -> PyResult<String> {
        outline::text(py, self.input(), self.raw().walk())
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let (span, text) = (self.span(), self.input().excerpt(py, self.raw().range())?);
        Ok(format!("<pegma.Node {} span={span:?}, text={text}>", self.rule()))
    }

    /// An outline that folds, for a notebook.
    fn _repr_html_(&self, py: Python<'_>) -> PyResult<String> {
        outline::html(py, self.input(), [self.raw()])
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.tree)?;
        visit.call(self.children.get())
    }
}
