//! Which node owns each of the trivia.
//!
//! All that is skipped between two tokens is a *gap*. The nodes that end or start at its tokens are
//! found once for all its trivia. In pest, a node that ends at a token may also take in the gap after it.

use std::fmt;
use std::iter::successors;
use std::ops::Range;

use pegma_compiler::Event;
use pegma_vm::LogRecord;

use super::{Node, View};
use crate::exec::log::levels;
use crate::text::Text;

/// How one of the [`Trivia`](crate::Trivia) stands to the node that owns it. [`Node::leading`] has an
/// example. It displays as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Placement {
    /// Before it.
    Leading,
    /// Inside it, and beside none of its children.
    Dangling,
    /// After it, on the same line.
    Trailing,
}

impl Placement {
    /// Each, in the order of the text.
    pub const ALL: [Self; 3] = [Self::Leading, Self::Dangling, Self::Trailing];
}

impl fmt::Display for Placement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["leading", "dangling", "trailing"][*self as usize])
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Owner {
    /// The index of its record, or `u32::MAX`.
    pub(super) node: u32,
    pub(super) placement: Placement,
}

/// Trivia go by the indexes of their records.
#[derive(Clone)]
pub(super) struct Owners {
    by_trivia: Vec<(u32, Owner)>,
    /// The same, in the order of their owners.
    by_owner: (Vec<u32>, Vec<Owner>),
}

impl Owners {
    pub(super) fn of(&self, trivia: u32) -> Owner {
        self.by_trivia[self.by_trivia.partition_point(|other| other.0 < trivia)].1
    }

    pub(super) fn owned_by(&self, node: u32, placement: Placement) -> &[u32] {
        let ((trivia, owners), owner) = (&self.by_owner, Owner { node, placement });
        &trivia[owners.partition_point(|&it| it < owner)..owners.partition_point(|&it| it <= owner)]
    }
}

impl<'a, 't, T: Text + ?Sized> View<'a, 't, T> {
    /// The records that it keeps of its skips. A trimmed node has one even if no trivia are kept.
    fn skipped(self) -> impl Iterator<Item = (usize, &'a LogRecord)> {
        let keeps_trivia = self.data.matcher.grammar().keeps_trivia;
        levels::skipped(if keeps_trivia { &self.data.records } else { &[] })
    }

    pub(super) fn trivia_indexes(self) -> &'a [u32] {
        self.data.extras().trivia.get_or_init(|| {
            let trivia = self.skipped().filter(|it| Event::is_trivia(it.1.tag));
            trivia.map(|it| it.0 as u32).collect()
        })
    }

    pub(super) fn owners(self) -> &'a Owners {
        self.data.extras().owners.get_or_init(|| {
            let (mut by_trivia, mut trivia) = (Vec::new(), self.trivia_indexes());
            let root = self.roots().next();
            for gap in self.gaps() {
                let is_inside = |index: &&u32| self.range_at(**index).start < gap.end;
                let inside;
                (inside, trivia) = trivia.split_at(trivia.iter().take_while(is_inside).count());
                if !inside.is_empty() {
                    by_trivia.extend(self.owners_in(gap, inside, root));
                }
            }
            let mut sorted = by_trivia.clone();
            sorted.sort_by_key(|&(_, owner)| owner);
            Owners { by_trivia, by_owner: sorted.into_iter().unzip() }
        })
    }

    fn range_at(self, index: u32) -> Range<usize> {
        let record = &self.data.records[index as usize];
        record.start as usize..record.end as usize
    }

    fn gaps(self) -> impl Iterator<Item = Range<usize>> {
        let mut parts = self.skipped().map(move |it| self.range_at(it.0 as u32)).peekable();
        std::iter::from_fn(move || {
            let mut gap = parts.next()?;
            while let Some(part) = parts.next_if(|part| part.start <= gap.end) {
                gap.end = gap.end.max(part.end);
            }
            Some(gap)
        })
    }

    /// Each of `trivia`, which are those in `gap`, with its owner.
    fn owners_in(
        self,
        gap: Range<usize>,
        trivia: &[u32],
        root: Option<Node<'a, 't, T>>,
    ) -> impl Iterator<Item = (u32, Owner)> {
        let around = |offset| successors(self.node_at(offset), |node| node.parent());
        let last_byte = gap.start.checked_sub(1);
        let before = last_byte.into_iter().flat_map(around).take_while(|it| it.end() <= gap.end);
        let after = around(gap.end).take_while(|it| it.start() == gap.end);
        let (before, after) = (outermost(before), outermost(after));
        // How far the line of the token before is known to reach.
        let mut on_the_line = last_byte;
        trivia.iter().map(move |&index| {
            let (start, input) = (self.range_at(index).start, self.input.raw());
            let is_same_line = |&from: &usize| memchr::memchr(b'\n', &input[from..start]).is_none();
            on_the_line = on_the_line.filter(is_same_line).map(|_| start);
            let (node, placement) = match (on_the_line, before, after) {
                (Some(_), Some(_), _) => (before, Placement::Trailing),
                (None, _, Some(_)) => (after, Placement::Leading),
                _ => {
                    let mut around = successors(self.node_at(start), |node| node.parent());
                    let has_token =
                        |it: &Node<'_, '_, T>| it.start() < gap.start || it.end() > gap.end;
                    (around.find(has_token).or(root), Placement::Dangling)
                }
            };
            (index, Owner { node: node.map_or(u32::MAX, |node| node.index() as u32), placement })
        })
    }
}

/// The last of `nodes`, each of which is around the one before. The root counts only if it is alone.
fn outermost<'a, 't, T: Text + ?Sized>(
    nodes: impl Iterator<Item = Node<'a, 't, T>>,
) -> Option<Node<'a, 't, T>> {
    nodes.reduce(|inner, outer| if outer.is_root() { inner } else { outer })
}

impl<T: Text + ?Sized> Node<'_, '_, T> {
    /// Whether it is around all others. A start rule that makes no node and can leave several has no such root.
    pub(crate) fn is_root(self) -> bool {
        let checked = &self.tree.data.matcher.programs.checked;
        self.parent().is_none() && !checked.schema().of_whole(&checked.grammar).is_list
    }
}
