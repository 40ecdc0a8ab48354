//! The methods of `pegma.Node`.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};
use pyo3::{PyTraverseError, PyVisit};

use super::iter::NodeIterator;
use super::objects::Node;
use super::outline;
use super::transform::Transform;
use crate::matches::text_or;
use crate::memory::listed;

#[pymethods]
impl Node {
    /// The name of its rule.
    #[getter]
    fn rule(&self) -> &str {
        self.raw().rule_name()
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
        self.tree.get().pattern().get().groups.key(name)?;
        let wanted = name.to_str()?;
        let last = self.raw().captures().filter(|capture| capture.name() == Some(wanted)).last();
        text_or(name.py(), self.input(), last.map(|capture| capture.range()), None)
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
