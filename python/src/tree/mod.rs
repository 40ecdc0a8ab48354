//! `pegma.Tree`. It is the library's flat array, and makes a Python object only for a node that is asked for.

mod edits;
mod errors;
mod iter;
mod node;
mod objects;
mod outline;
mod rules;
mod tokens;
mod transform;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use pyo3::{PyTraverseError, PyVisit};

use crate::memory::listed;
use crate::pickling::{Reduced, reduced};
pub use edits::Edits;
use iter::NodeIterator;
pub use objects::{Method, Node, Tree};
use transform::Transform;

#[pymethods]
impl Tree {
    /// The first node that has no parent. It is `None` only if no rule made a node.
    #[getter]
    fn root(this: &Bound<'_, Self>) -> Option<Node> {
        this.get().raw().root().map(|root| Node::new(this, root))
    }

    /// The nodes that have no parent. There may be several if the start rule makes no node.
    #[getter]
    fn roots(this: &Bound<'_, Self>) -> PyResult<Vec<Node>> {
        listed(this.py(), this.get().raw().roots().map(|root| Node::new(this, root)))
    }

    /// The input.
    #[getter]
    fn string(&self) -> &Py<PyAny> {
        &self.input().object
    }

    /// Where the match ends.
    #[getter]
    fn end(&self) -> usize {
        self.input().span(0..self.raw().end()).1
    }

    /// An iterator over the nodes, or over those of one rule, each before its children.
    #[pyo3(signature = (rule = None))]
    fn nodes(this: &Bound<'_, Self>, rule: Option<&str>) -> PyResult<NodeIterator> {
        NodeIterator::new(this, rule, |tree| tree.nodes())
    }

    /// The innermost node that covers an offset, or `None`.
    fn node_at(this: &Bound<'_, Self>, offset: usize) -> Option<Node> {
        let input = this.get().input();
        let at = input.offsets.to_bytes(input.bytes(), offset);
        this.get().raw().node_at(at).map(|node| Node::new(this, node))
    }

    /// Its comments and other trivia, in order. There are none without the option `trivia`.
    fn trivia<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyList>> {
        tokens::trivia(this, this.get().raw().trivia())
    }

    /// Each token and each skipped stretch, in order. Their texts join to the input.
    fn tokens<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyList>> {
        tokens::tokens(this, || this.get().raw().tokens())
    }

    /// Begins a list of edits to its text. The tree does not change.
    fn edit(this: Py<Self>) -> Edits {
        Edits::new(this)
    }

    /// Evaluates the tree from its leaves up, and returns the value of the root.
    ///
    /// Each function is given by the name of its rule, and is called with a node and a list of the
    /// values of its children. The value of any other node is its text if it has no children, that of
    /// its child if it has one, and otherwise the list.
    ///
    /// In place of a mapping, `functions` may be an object with a method for each rule. That is written
    /// `visit_rule(node, children)`, `rule(node, children)` or `rule(children)`.
    #[pyo3(signature = (functions = None, /, **by_rule))]
    fn transform<'py>(
        this: &Bound<'py, Self>,
        functions: Option<&Bound<'py, PyAny>>,
        by_rule: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Transform::new(this, functions, by_rule)?.run(this.get().raw().walk())
    }

    /// It pickles as its pattern and its input, and is parsed again when it is loaded.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        let options = PyDict::new(py);
        let name = match self.method {
            Method::Parse(prefix) | Method::Recover(prefix) => {
                options.set_item("prefix", prefix).and(Ok("recover"))?
            }
            Method::Repair => "repair",
        };
        let method = (self.pattern().getattr(py, name)?,);
        let parse = py.import("functools")?.call_method("partial", method, Some(&options))?;
        reduced(parse, (self.input().lasting(py)?,))
    }

    /// For a pickle: the node that has this place in `nodes()`.
    fn _node(this: &Bound<'_, Self>, place: usize) -> PyResult<Node> {
        let node = this.get().ids(this.py())?.get(place).and_then(|&id| this.get().raw().node(id));
        Ok(Node::new(this, node.ok_or_else(|| PyIndexError::new_err("the tree has no such node"))?))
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
        Ok(format!("<pegma.Tree of {}>", self.input().excerpt(py, 0..self.raw().end())?))
    }

    /// An outline that folds, for a notebook.
    fn _repr_html_(&self, py: Python<'_>) -> PyResult<String> {
        outline::html(py, self.input(), self.raw().roots())
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.errors)?;
        visit.call(self.pattern())?;
        self.input().traverse(&visit)
    }
}
