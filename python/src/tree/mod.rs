//! `pegma.Tree`. It is the library's flat array, and makes a Python object only for a node that is asked for.

mod errors;
mod iter;
mod node;
mod outline;
mod rules;
mod transform;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{PyTraverseError, PyVisit};
use self_cell::self_cell;

use crate::errors::limit_error;
use crate::input::Input;
use crate::memory::listed;
use crate::pattern::Pattern;
use errors::{parse_error, syntax_errors};
use iter::NodeIterator;
pub use node::Node;
use transform::Transform;

type RawTree<'a> = pegma::Tree<'a, [u8]>;
type RawNode<'a> = pegma::Node<'a, 'a, [u8]>;

/// What a tree borrows.
struct Source {
    input: Input,
    pattern: Py<Pattern>,
}

self_cell!(
    struct Parsed {
        owner: Source,
        #[covariant]
        dependent: RawTree,
    }
);

/// What becomes of the errors that labels have recovered from.
#[derive(PartialEq, Eq)]
pub enum Errors {
    Raise,
    Keep,
}

/// A parse tree. `str` gives its outline.
#[pyclass(frozen, generic, module = "pegma")]
pub struct Tree {
    parsed: Parsed,
    /// The errors that `Pattern.recover` passed over.
    #[pyo3(get)]
    errors: Py<PyTuple>,
}

impl Tree {
    pub fn parse(
        pattern: &Bound<'_, Pattern>,
        string: &Bound<'_, PyAny>,
        is_prefix: bool,
        on_errors: Errors,
    ) -> PyResult<Self> {
        let (py, input) = (string.py(), Input::new(string)?);
        let source = Source { input, pattern: pattern.clone().unbind() };
        let mut recovered = PyTuple::empty(py);
        let parsed = Parsed::try_new(source, |Source { input, pattern }| {
            let (bytes, pattern @ Pattern { compiled, .. }) = (input.bytes(), pattern.get());
            let recovery = pattern.run(py, input.is_str(), bytes.len(), || match is_prefix {
                true => compiled.recover_prefix(bytes),
                false => compiled.recover(bytes),
            })?;
            let recovery = recovery.map_err(|error| limit_error(py, error))?;
            let is_wanted = recovery.is_match() || on_errors == Errors::Keep;
            match recovery.into_parts() {
                (Some(tree), errors) if is_wanted => {
                    recovered = syntax_errors(py, input, &errors)?;
                    Ok(tree)
                }
                (_, errors) => Err(parse_error(py, input, &errors)),
            }
        })?;
        Ok(Self { parsed, errors: recovered.unbind() })
    }

    fn raw(&self) -> &RawTree<'_> {
        self.parsed.borrow_dependent()
    }

    fn input(&self) -> &Input {
        &self.parsed.borrow_owner().input
    }

    fn pattern(&self) -> &Pattern {
        self.parsed.borrow_owner().pattern.get()
    }
}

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

    /// Evaluates the tree from its leaves up, and returns the value of the root.
    ///
    /// Each function is given by the name of its rule, and is called with a node and a list of the
    /// values of its children. The value of any other node is its text if it has no children, that of
    /// its child if it has one, and otherwise the list.
    #[pyo3(signature = (functions = None, /, **by_rule))]
    fn transform<'py>(
        this: &Bound<'py, Self>,
        functions: Option<&Bound<'py, PyAny>>,
        by_rule: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Transform::new(this, functions, by_rule)?.run(this.get().raw().walk())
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
        visit.call(&self.parsed.borrow_owner().pattern)?;
        self.input().traverse(&visit)
    }
}
