//! Where the captures of each name lie in a wide node, so that a long list does not slow the search
//! for the fields beside it.

use std::ops::Range;
use std::sync::OnceLock;

use elsa::sync::FrozenMap;
use pegma_compiler::grammar::{Grammar, NameId};
use pegma_vm::LogRecord;
use rustc_hash::FxHashMap;

use crate::exec::log::levels;

/// To read so many children and captures costs about as much as a look in the index.
pub(super) const NARROW: usize = 32;

/// By name: the indexes from its first capture to its last.
type Places = FxHashMap<NameId, Range<usize>>;

/// By node, each made on first use.
#[derive(Clone, Default)]
pub(super) struct FieldIndex(OnceLock<Box<FrozenMap<usize, Box<Places>>>>);

impl FieldIndex {
    /// The indexes from the first to the last of the captures of `node` that are called `name`. It is
    /// `None` if the node is narrow.
    #[inline(always)]
    pub(super) fn get(
        &self,
        (grammar, log): (&Grammar, &[LogRecord]),
        node: usize,
        name: NameId,
    ) -> Option<Range<usize>> {
        levels::is_wider(log, node, NARROW).then(|| self.look_up((grammar, log), node, name))
    }

    /// The same for a node that is known to be wide.
    #[inline(never)]
    pub(super) fn look_up(
        &self,
        (grammar, log): (&Grammar, &[LogRecord]),
        node: usize,
        name: NameId,
    ) -> Range<usize> {
        let nodes = self.0.get_or_init(Box::default);
        let add = || nodes.insert(node, places(grammar, log, node).into());
        nodes.get(&node).unwrap_or_else(add).get(&name).cloned().unwrap_or_default()
    }
}

fn places(grammar: &Grammar, log: &[LogRecord], node: usize) -> Places {
    let (mut places, mut rest) = (Places::default(), levels::inside(log, node));
    while let Some((index, capture)) = levels::next_capture(log, &mut rest) {
        if let Some(name) = grammar[capture].name {
            places.entry(name).or_insert(index..index).end = index + 1;
        }
    }
    places
}
