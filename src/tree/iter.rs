//! The iterators over a tree.

use std::ops::Range;

use derive_where::derive_where;
use pegma_vm::LogRecord;

use super::{Capture, Node, View, Visit};
use crate::exec::log::levels;
use crate::text::Text;

/// The nodes of one level, from [`Node::children`] or [`Tree::roots`](super::Tree::roots).
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- first:Number ('+' Number)*   Number <- [0-9]+")?;
/// let tree = sum.parse("1+20")?;
/// let numbers: pegma::Children<'_, '_> = tree.root().unwrap().children();
/// assert_eq!(numbers.count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
#[derive_where(Clone)]
pub struct Children<'a, 't, T: ?Sized = str> {
    pub(super) tree: View<'a, 't, T>,
    pub(super) rest: Range<usize>,
}

impl<'a, 't, T: Text + ?Sized> Iterator for Children<'a, 't, T> {
    type Item = Node<'a, 't, T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let log = &self.tree.data.records;
        Some(Node { tree: self.tree, record: &log[levels::next_node(log, &mut self.rest)?] })
    }
}

/// Nodes, each before its children, from [`Node::nodes`] or [`Tree::nodes`](super::Tree::nodes).
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- first:Number ('+' Number)*   Number <- [0-9]+")?;
/// let tree = sum.parse("1+20")?;
/// let mut all: pegma::Nodes<'_, '_> = tree.nodes();
/// assert_eq!(all.next_back().unwrap().text(), "20");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
#[derive_where(Clone)]
pub struct Nodes<'a, 't, T: ?Sized = str> {
    pub(super) tree: View<'a, 't, T>,
    pub(super) rest: std::slice::Iter<'a, LogRecord>,
}

impl<'a, 't, T: Text + ?Sized> Iterator for Nodes<'a, 't, T> {
    type Item = Node<'a, 't, T>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.rest.find_map(|record| self.tree.node_of(record))
    }

    #[inline]
    fn fold<B, F: FnMut(B, Self::Item) -> B>(self, first: B, step: F) -> B {
        self.rest.filter_map(|record| self.tree.node_of(record)).fold(first, step)
    }
}

impl<T: Text + ?Sized> DoubleEndedIterator for Nodes<'_, '_, T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.rest.by_ref().rev().find_map(|record| self.tree.node_of(record))
    }
}

/// A node's own captures, from [`Node::captures`].
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- first:Number ('+' Number)*   Number <- [0-9]+")?;
/// let tree = sum.parse("1+20")?;
/// let mut own: pegma::NodeCaptures<'_, '_> = tree.root().unwrap().captures();
/// assert_eq!(own.next().unwrap().name(), Some("first"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
#[derive_where(Clone)]
pub struct NodeCaptures<'a, 't, T: ?Sized = str> {
    pub(super) tree: View<'a, 't, T>,
    pub(super) rest: Range<usize>,
}

impl<'a, 't, T: Text + ?Sized> Iterator for NodeCaptures<'a, 't, T> {
    type Item = Capture<'a, 't, T>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let View { data, input } = self.tree;
        let (index, _) = levels::next_capture(&data.records, &mut self.rest)?;
        Capture::new(data.matcher.grammar(), input, (0, 0), &data.records[index])
    }
}

/// A depth-first walk, from [`Node::walk`] or [`Tree::walk`](super::Tree::walk).
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- first:Number ('+' Number)*   Number <- [0-9]+")?;
/// let tree = sum.parse("1+20")?;
/// let mut walk: pegma::Walk<'_, '_> = tree.walk();
/// assert_eq!(walk.next(), tree.root().map(pegma::Visit::Enter));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
#[derive_where(Clone)]
pub struct Walk<'a, 't, T: Text + ?Sized = str> {
    nodes: Nodes<'a, 't, T>,
    /// The node to enter next, once all that it is not inside have been left.
    ahead: Option<Node<'a, 't, T>>,
    open: Vec<Node<'a, 't, T>>,
}

impl<'a, 't, T: Text + ?Sized> Walk<'a, 't, T> {
    pub(super) fn new(mut nodes: Nodes<'a, 't, T>) -> Self {
        Self { ahead: nodes.next(), nodes, open: Vec::new() }
    }
}

impl<'a, 't, T: Text + ?Sized> Iterator for Walk<'a, 't, T> {
    type Item = Visit<'a, 't, T>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let is_inside = |node: &Node<'a, 't, T>| {
            self.open.last().is_none_or(|parent| node.index() < parent.inside().end)
        };
        let Some(node) = self.ahead.filter(is_inside) else {
            return self.open.pop().map(Visit::Leave);
        };
        self.open.push(node);
        self.ahead = self.nodes.next();
        Some(Visit::Enter(node))
    }
}
