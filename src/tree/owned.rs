//! A tree that owns its text.

use std::borrow::Borrow;
use std::vec::Drain;

use super::{Captures, Children, Data, Node, NodeId, Nodes, Tokens, TriviaIter, View, Walk};
#[cfg(doc)]
use crate::Tree;
use crate::text::Text;

/// A [`Tree`] that owns its text, from [`Tree::into_owned`]. Its nodes borrow both from it.
///
/// ```
/// fn load(text: String) -> Result<pegma::OwnedTree, pegma::ParseError> {
///     let json = pegma::Pattern::compile("json::document").unwrap();
///     Ok(json.parse(&text)?.into_owned())
/// }
/// assert_eq!(load("[1, 20]".into())?.node_at(4).unwrap().text(), "20");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct OwnedTree<T: Text + ?Sized = str> {
    pub(super) data: Data,
    pub(super) input: T::Owned,
}

impl<T: Text + ?Sized> OwnedTree<T> {
    pub(crate) fn view(&self) -> View<'_, '_, T> {
        View { data: &self.data, input: self.input() }
    }

    /// All of the input that was parsed.
    pub fn input(&self) -> &T {
        self.input.borrow()
    }

    /// As [`Tree::end`].
    pub fn end(&self) -> usize {
        self.data.end
    }

    /// As [`Tree::root`].
    pub fn root(&self) -> Option<Node<'_, '_, T>> {
        self.roots().next()
    }

    /// As [`Tree::roots`].
    pub fn roots(&self) -> Children<'_, '_, T> {
        self.view().roots()
    }

    /// As [`Tree::nodes`].
    pub fn nodes(&self) -> Nodes<'_, '_, T> {
        self.view().nodes()
    }

    /// As [`Tree::node_at`].
    pub fn node_at(&self, offset: usize) -> Option<Node<'_, '_, T>> {
        self.view().node_at(offset)
    }

    /// As [`Tree::node`].
    pub fn node(&self, id: NodeId) -> Option<Node<'_, '_, T>> {
        self.view().node(id.0 as usize)
    }

    /// As [`Tree::captures`].
    pub fn captures(&self) -> Captures<'_, '_, T> {
        self.view().captures()
    }

    /// As [`Tree::trivia`].
    pub fn trivia(&self) -> TriviaIter<'_, '_, T> {
        self.view().trivia()
    }

    /// As [`Tree::tokens`].
    pub fn tokens(&self) -> Tokens<'_, '_, T> {
        self.view().tokens()
    }

    /// As [`Tree::walk`].
    pub fn walk(&self) -> Walk<'_, '_, T> {
        Walk::new(self.nodes())
    }

    /// As [`Tree::fold`].
    pub fn fold<'a, V>(
        &'a self,
        evaluate: impl FnMut(Node<'a, 'a, T>, Drain<'_, V>) -> V,
    ) -> Vec<V> {
        self.view().fold(&self.data.records, evaluate)
    }
}

impl<T: Text + ?Sized> Clone for OwnedTree<T> {
    fn clone(&self) -> Self {
        Self { data: self.data.clone(), input: self.input().to_owned() }
    }
}
