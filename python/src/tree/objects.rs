//! What a `pegma.Tree` and a `pegma.Node` hold.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

use pegma::NodeId;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use self_cell::self_cell;

use super::errors::{parse_error, syntax_errors};
use crate::compiled::Pattern;
use crate::errors::limit_error;
use crate::input::Input;
use crate::memory::push;

pub(super) type RawTree<'a> = pegma::Tree<'a, [u8]>;
pub(super) type RawNode<'a> = pegma::Node<'a, 'a, [u8]>;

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

/// The method that makes a tree, with whether a prefix is enough.
#[derive(Clone, Copy)]
pub enum Method {
    Parse(bool),
    Recover(bool),
    Repair,
}

/// A parse tree. `str` gives its outline.
#[pyclass(frozen, generic, module = "pegma")]
pub struct Tree {
    parsed: Parsed,
    /// The errors that `Pattern.recover` or `Pattern.repair` went on from.
    #[pyo3(get)]
    pub(super) errors: Py<PyTuple>,
    pub(super) method: Method,
    /// Those of its nodes, once one is pickled. A place among them, unlike an id, holds in any release.
    ids: OnceLock<Vec<NodeId>>,
}

impl Tree {
    pub fn parse(
        pattern: &Bound<'_, Pattern>,
        string: &Bound<'_, PyAny>,
        method: Method,
    ) -> PyResult<Self> {
        let (py, input) = (string.py(), Input::new(string)?);
        let source = Source { input, pattern: pattern.clone().unbind() };
        let mut recovered = PyTuple::empty(py);
        let parsed = Parsed::try_new(source, |Source { input, pattern }| {
            let (bytes, pattern @ Pattern { compiled, .. }) = (input.bytes(), pattern.get());
            let parts = pattern.run(py, input.is_str(), bytes.len(), || match method {
                Method::Parse(true) | Method::Recover(true) => {
                    Ok(compiled.recover_prefix(bytes)?.into_parts())
                }
                Method::Parse(false) | Method::Recover(false) => {
                    Ok(compiled.recover(bytes)?.into_parts())
                }
                Method::Repair => compiled
                    .repair(bytes)
                    .map(|it| it.into_parts())
                    .map(|(tree, errors)| (Some(tree), errors)),
            })?;
            match parts.map_err(|error| limit_error(py, error))? {
                (Some(tree), errors)
                    if errors.is_empty() || !matches!(method, Method::Parse(_)) =>
                {
                    recovered = syntax_errors(py, input, &errors)?;
                    Ok(tree)
                }
                (_, errors) => Err(parse_error(py, input, &errors)),
            }
        })?;
        Ok(Self { parsed, errors: recovered.unbind(), method, ids: OnceLock::new() })
    }

    pub(super) fn ids(&self, py: Python<'_>) -> PyResult<&[NodeId]> {
        if let Some(known) = self.ids.get() {
            return Ok(known);
        }
        let mut ids = Vec::new();
        self.raw().nodes().try_for_each(|node| push(py, &mut ids, node.id()))?;
        Ok(self.ids.get_or_init(|| ids))
    }

    pub(super) fn raw(&self) -> &RawTree<'_> {
        self.parsed.borrow_dependent()
    }

    pub(super) fn input(&self) -> &Input {
        &self.parsed.borrow_owner().input
    }

    pub(super) fn pattern(&self) -> &Py<Pattern> {
        &self.parsed.borrow_owner().pattern
    }
}

/// A match of a rule within a tree, which it keeps alive. `str` gives its outline.
#[pyclass(frozen, generic, eq, hash, module = "pegma")]
pub struct Node {
    pub(super) tree: Py<Tree>,
    id: NodeId,
    /// So that `node.children[i]` in a loop is not quadratic.
    pub(super) children: OnceLock<Py<PyList>>,
}

impl Node {
    pub(super) fn new(tree: &Bound<'_, Tree>, node: RawNode<'_>) -> Self {
        Self { tree: tree.clone().unbind(), id: node.id(), children: OnceLock::new() }
    }

    pub(super) fn within<'a>(&self, tree: &'a RawTree<'a>) -> RawNode<'a> {
        tree.node(self.id).expect("its id is from this tree")
    }

    pub(super) fn raw(&self) -> RawNode<'_> {
        self.within(self.tree.get().raw())
    }

    pub(super) fn input(&self) -> &Input {
        self.tree.get().input()
    }

    pub(super) fn relative(&self, py: Python<'_>, node: RawNode<'_>) -> Self {
        Self::new(self.tree.bind(py), node)
    }
}

/// A chain of `children` is freed by a loop. Some versions of Python would recurse along it.
impl Drop for Node {
    fn drop(&mut self) {
        thread_local! {
            /// What is left for the outermost drop, while there is one.
            static PENDING: RefCell<Option<Vec<Py<PyList>>>> = const { RefCell::new(None) };
        }
        let Some(children) = self.children.take() else { return };
        // A thread that is ending has no `PENDING`, and frees the list at once.
        _ = PENDING.try_with(|pending| {
            let is_outermost = pending.borrow().is_none();
            pending.borrow_mut().get_or_insert_default().push(children);
            if is_outermost {
                std::iter::from_fn(|| pending.borrow_mut().as_mut()?.pop()).for_each(drop);
                pending.take();
            }
        });
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.tree.is(&other.tree) && self.id == other.id
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.tree.as_ptr(), self.id).hash(hasher);
    }
}
