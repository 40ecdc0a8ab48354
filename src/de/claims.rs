//! Which [`Commented`](super::Commented) gets each of the trivia. A type may look through the node that
//! owns one, or have no place for it, so each goes to the nearest that asks.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;

use serde::de::Error;

use super::error::Result;
use super::part::Part;
use crate::tree::{Placement, Trivia, View};

/// By its start, the index of the record of each that is still to be had.
#[derive(Default)]
pub(super) struct Unclaimed(OnceCell<RefCell<BTreeMap<usize, u32>>>);

/// One value's share.
pub(super) struct Claimant<'a, 't> {
    tree: View<'a, 't, [u8]>,
    unclaimed: &'a RefCell<BTreeMap<usize, u32>>,
    span: Range<usize>,
    /// Whether it stands for the whole tree, and so also gets what is left outside its span.
    is_root: bool,
    claimed: Vec<Trivia<'a, 't, [u8]>>,
}

impl<'a, 't> Part<'a, 't> {
    /// That of a list of its parts in `span`, which leaves them the first pick.
    pub(super) fn claimant_of(self, span: Range<usize>) -> Result<Claimant<'a, 't>> {
        let needs = "`Commented` needs a tree from `parse`, of a pattern with `Builder::trivia`";
        let data = self.source.tree.filter(|tree| tree.matcher.grammar().keeps_trivia);
        let tree =
            View { data: data.ok_or_else(|| Error::custom(needs))?, input: self.source.bytes };
        let all = || RefCell::new(tree.trivia().map(|it| (it.start(), it.index)).collect());
        let unclaimed = self.source.unclaimed.0.get_or_init(all);
        Ok(Claimant { tree, unclaimed, span, is_root: false, claimed: Vec::new() })
    }

    /// Its own. What is beside a node is that node's before it is any child's, unless that is the root.
    pub(super) fn claimant(self) -> Result<Claimant<'a, 't>> {
        let mut claimant = self.claimant_of(self.span())?;
        let node = self.index().map(|index| claimant.tree.node(index));
        claimant.is_root = node.is_none_or(|node| node.is_some_and(|node| node.is_root()));
        if !claimant.is_root
            && (self.rule().is_some() || self.is_collapsed() || !self.shape().is_list)
        {
            claimant.take_those_beside();
        }
        Ok(claimant)
    }
}

impl<'a, 't> Claimant<'a, 't> {
    /// How `trivia` stands to it. One that leads or trails a node at its own edge does the same for it.
    fn placement(&self, trivia: Trivia<'_, '_, [u8]>) -> Placement {
        match (trivia.placement(), trivia.owner()) {
            (Placement::Leading, Some(owner)) if owner.start() == self.span.start => {
                Placement::Leading
            }
            (Placement::Trailing, Some(owner)) if owner.end() == self.span.end => {
                Placement::Trailing
            }
            _ => Placement::Dangling,
        }
    }

    fn trivia(&self, (_, &index): (&usize, &u32)) -> Trivia<'a, 't, [u8]> {
        Trivia { tree: self.tree, index }
    }

    fn take(&mut self, trivia: Vec<Trivia<'a, 't, [u8]>>) {
        trivia.iter().for_each(|it| _ = self.unclaimed.borrow_mut().remove(&it.start()));
        self.claimed.extend(trivia);
    }

    fn take_those_beside(&mut self) {
        if self.span.is_empty() {
            return;
        }
        let unclaimed = self.unclaimed.borrow();
        let before = unclaimed.range(..self.span.start).rev().map(|it| self.trivia(it));
        let after = unclaimed.range(self.span.end..).map(|it| self.trivia(it));
        let leading = before.take_while(|&it| self.placement(it) == Placement::Leading);
        let beside = leading
            .chain(after.take_while(|&it| self.placement(it) == Placement::Trailing))
            .collect();
        drop(unclaimed);
        self.take(beside);
    }

    /// Once its value has taken what it wants.
    pub(super) fn take_the_rest(&mut self) {
        self.take_those_beside();
        let inside = if self.is_root {
            0..usize::MAX
        } else {
            self.span.start..self.span.end.max(self.span.start)
        };
        let inside = self.unclaimed.borrow().range(inside).map(|it| self.trivia(it)).collect();
        self.take(inside);
        self.claimed.sort_by_key(|it| it.start());
    }

    pub(super) fn texts(&self, placement: Placement) -> Result<Vec<&'t str>> {
        let placed = self.claimed.iter().filter(|&&it| self.placement(it) == placement);
        let not_text = |_| Error::custom("a comment is not UTF-8");
        placed.map(|it| str::from_utf8(it.text()).map_err(not_text)).collect()
    }
}
