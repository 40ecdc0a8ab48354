//! The iterator of `nodes`.

use std::sync::Arc;

use pegma::RuleId;
use pyo3::prelude::*;
use self_cell::self_cell;

use super::{Node, Parsed, RawTree, rules};

type Nodes<'a> = pegma::Nodes<'a, 'a, [u8]>;

self_cell!(
    struct Walking {
        owner: Arc<Parsed>,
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
        parsed: &Arc<Parsed>,
        rule: Option<&str>,
        select: impl for<'a> FnOnce(&'a RawTree<'a>) -> Nodes<'a>,
    ) -> PyResult<Self> {
        let wanted =
            rule.map(|name| rules::named(&parsed.borrow_owner().pattern, name)).transpose()?;
        Ok(Self {
            nodes: Walking::new(parsed.clone(), |parsed| select(parsed.borrow_dependent())),
            wanted,
        })
    }
}

#[pymethods]
impl NodeIterator {
    fn __iter__(iterator: Py<Self>) -> Py<Self> {
        iterator
    }

    fn __next__(&mut self) -> Option<Node> {
        let wanted = self.wanted.as_ref();
        self.nodes.with_dependent_mut(|parsed, nodes| {
            let next = nodes.find(|node| wanted.is_none_or(|rules| rules.contains(&node.rule())));
            next.map(|node| Node::new(parsed, node))
        })
    }
}
