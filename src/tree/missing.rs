//! The nodes that stand for what labels have left out. They are no part of the tree, whose nodes do
//! not depend on who looks at them, so they lie in a tree of their own.

use pegma_compiler::grammar::Grammar;
use pegma_compiler::{Event, NodeKind};
use pegma_vm::LogRecord;

use super::{Data, Node, View};
use crate::text::Text;

#[derive(Clone)]
pub(super) struct Missing {
    /// The index of each error's record.
    errors: Vec<usize>,
    /// It has a node for each of those, and one more at the end.
    data: Data,
}

impl Missing {
    fn new(tree: &Data) -> Self {
        let log = &tree.records;
        let errors = Vec::from_iter((0..log.len()).filter(|&index| log[index].is_error()));
        let tag = Event::Node(Grammar::MISSING, NodeKind::Plain).tag();
        let offsets = errors.iter().map(|&index| log[index].start).chain([tree.end as u32]);
        let records = offsets.map(|at| LogRecord { tag, start: at, end: at, size: 1 }).collect();
        Self { errors, data: Data::new(&tree.matcher, (tree.end, tree.reach), records) }
    }
}

impl<T: Text + ?Sized> Node<'_, '_, T> {
    /// An empty node `%missing` at the first error from the record at `from` on. Each part of such a
    /// node is missing too.
    #[cold]
    pub(super) fn missing_from(self, from: usize) -> Self {
        if Event::name(self.record.tag) == Grammar::MISSING {
            return self;
        }
        let View { data, input } = self.tree;
        let Missing { errors, data } = data.extras().missing.get_or_init(|| Missing::new(data));
        let record = &data.records[errors.partition_point(|&index| index < from)];
        Self { tree: View { data, input }, record }
    }
}
