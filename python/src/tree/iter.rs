//! The iterator of `nodes`.

use pegma::RuleId;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};
use self_cell::self_cell;

use super::objects::{Node, RawTree, Tree};
use super::rules;

type Nodes<'a> = pegma::Nodes<'a, 'a, [u8]>;

self_cell!(
    struct Walking {
        owner: Py<Tree>,
        #[covariant]
        dependent: Nodes,
    }
);

#[pyclass(module = "pegma")]
pub struct NodeIterator {
    nodes: Walking,
    wanted: Option<Vec<RuleId>>,
}

impl NodeIterator {
    pub(super) fn new(
        tree: &Bound<'_, Tree>,
        rule: Option<&str>,
        select: impl for<'a> FnOnce(&'a RawTree<'a>) -> Nodes<'a>,
    ) -> PyResult<Self> {
        let wanted = rule
            .map(|name| rules::named(&tree.get().pattern().get().compiled, name))
            .transpose()?;
        Ok(Self {
            nodes: Walking::new(tree.clone().unbind(), |tree| select(tree.get().raw())),
            wanted,
        })
    }
}

#[pymethods]
impl NodeIterator {
    fn __iter__(iterator: Py<Self>) -> Py<Self> {
        iterator
    }

    fn __next__(&mut self, py: Python<'_>) -> Option<Node> {
        let wanted = self.wanted.as_ref();
        self.nodes.with_dependent_mut(|tree, nodes| {
            let next = nodes.find(|node| wanted.is_none_or(|rules| rules.contains(&node.rule())));
            next.map(|node| Node::new(tree.bind(py), node))
        })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(self.nodes.borrow_owner())
    }
}
