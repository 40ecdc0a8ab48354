//! Evaluating nodes from the leaves up, without recursion.

use std::vec::Drain;

use pegma_vm::LogRecord;

use super::{Node, View};
use crate::text::Text;

impl<'a, 't, T: Text + ?Sized> View<'a, 't, T> {
    /// The values of the outermost nodes among `records`.
    #[inline]
    pub(super) fn fold<V>(
        self,
        records: &'a [LogRecord],
        mut evaluate: impl FnMut(Node<'a, 't, T>, Drain<'_, V>) -> V,
    ) -> Vec<V> {
        let (mut values, mut open, mut records) = (Vec::new(), Vec::new(), records.iter());
        // How many records are left where the innermost open node ends. `open` has each such node, with
        // where the values of its children begin, and that count for the node around it.
        let mut left_at_end = usize::MAX;
        while let Some(record) = records.next() {
            match self.node_of(record) {
                // With a call of its own, the compiler can see that a leaf has no children.
                Some(leaf) if record.size == 1 => {
                    let value = evaluate(leaf, values.drain(values.len()..));
                    values.push(value);
                }
                Some(_) => {
                    open.push((record, values.len(), left_at_end));
                    left_at_end = records.len() + 1 - record.size as usize;
                }
                None => {}
            }
            while records.len() == left_at_end
                && let Some((record, first, outer)) = open.pop()
            {
                let value = evaluate(Node { tree: self, record }, values.drain(first..));
                values.push(value);
                left_at_end = outer;
            }
        }
        values
    }
}
