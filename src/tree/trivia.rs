//! What a grammar skips and a tool must keep, such as comments.

use std::fmt;
use std::ops::Range;

use derive_where::derive_where;
use pegma_vm::LogRecord;

use super::owners::Placement;
use super::{Node, View};
use crate::exec::log::levels;
use crate::text::Text;

/// One match of a rule that `%skip` calls, such as a comment. A tree has them if its pattern was
/// compiled with [`Builder::trivia`](crate::Builder::trivia).
///
/// ```
/// let grammar = "%skip <- [ \\n] / Comment  List <~ '[' Name* ']'  Name <- [a-z]+  Comment <- '#' [^\\n]*";
/// let list = pegma::Pattern::builder().trivia(true).compile(grammar)?;
/// let tree = list.parse("[a #first\n b]")?;
/// let comment: pegma::Trivia<'_, '_> = tree.trivia().next().unwrap();
/// assert_eq!((comment.rule_name(), comment.range(), comment.text()), ("Comment", 3..9, "#first"));
/// assert_eq!(comment.owner().unwrap().text(), "a");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive_where(Clone, Copy)]
pub struct Trivia<'a, 't, T: ?Sized = str> {
    pub(crate) tree: View<'a, 't, T>,
    /// That of its record.
    pub(crate) index: u32,
}

impl<'a, 't, T: Text + ?Sized> Trivia<'a, 't, T> {
    fn record(self) -> &'a LogRecord {
        &self.tree.data.records[self.index as usize]
    }

    /// Its rule's name, as `module::name` for a bundled or imported one.
    pub fn rule_name(self) -> &'a str {
        levels::trivia_name(self.record().tag)
            .map_or("", |name| &self.tree.data.matcher.grammar()[name])
    }

    /// The byte offset where it starts.
    pub fn start(self) -> usize {
        self.record().start as usize
    }

    /// The byte offset after its end.
    pub fn end(self) -> usize {
        self.record().end as usize
    }

    /// Its byte offsets.
    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// What it covers.
    pub fn text(self) -> &'t T {
        self.tree.input.slice(self.range())
    }

    /// The line where it starts, from 1.
    pub fn line(self) -> usize {
        self.tree.position(self.start()).line()
    }

    /// The column in characters where it starts, from 1.
    pub fn column(self) -> usize {
        self.tree.position(self.start()).column()
    }

    /// The node that it leads, trails or dangles in. It is `None` only if the tree has no node.
    pub fn owner(self) -> Option<Node<'a, 't, T>> {
        self.tree.node(self.tree.owners().of(self.index).node as usize)
    }

    /// How it stands to its [`owner`](Self::owner).
    pub fn placement(self) -> Placement {
        self.tree.owners().of(self.index).placement
    }
}

/// Whether the two are the same one of the same tree.
impl<T: Text + ?Sized> PartialEq for Trivia<'_, '_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.record(), other.record())
    }
}
impl<T: Text + ?Sized> Eq for Trivia<'_, '_, T> {}

impl<T: Text + ?Sized> fmt::Debug for Trivia<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{:?}", self.rule_name(), self.range())
    }
}

/// Some [`Trivia`], in order. [`Node::leading`] has an example.
#[must_use]
#[derive_where(Clone)]
pub struct TriviaIter<'a, 't, T: ?Sized = str> {
    tree: View<'a, 't, T>,
    indexes: std::slice::Iter<'a, u32>,
}

impl<'a, 't, T: Text + ?Sized> Iterator for TriviaIter<'a, 't, T> {
    type Item = Trivia<'a, 't, T>;

    fn next(&mut self) -> Option<Self::Item> {
        self.nth(0)
    }

    fn nth(&mut self, count: usize) -> Option<Self::Item> {
        self.indexes.nth(count).map(|&index| Trivia { tree: self.tree, index })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }
}

impl<T: Text + ?Sized> DoubleEndedIterator for TriviaIter<'_, '_, T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.indexes.next_back().map(|&index| Trivia { tree: self.tree, index })
    }
}

impl<T: Text + ?Sized> ExactSizeIterator for TriviaIter<'_, '_, T> {}

impl<'a, 't, T: Text + ?Sized> View<'a, 't, T> {
    pub(crate) fn trivia(self) -> TriviaIter<'a, 't, T> {
        TriviaIter { tree: self, indexes: self.trivia_indexes().iter() }
    }
}

impl<'a, 't, T: Text + ?Sized> Node<'a, 't, T> {
    /// The trivia before it. Each is not on the line of the token before, and this is the outermost
    /// node that starts at the next token.
    ///
    /// ```
    /// let grammar = "%skip <- [ \\n] / Comment  List <~ '[' Name* ']'  Name <- [a-z]+  Comment <- '#' [^\\n]*";
    /// let list = pegma::Pattern::builder().trivia(true).compile(grammar)?;
    /// let tree = list.parse("[ #names\n #first\n a #one letter\n]")?;
    /// let texts = |trivia: pegma::TriviaIter| String::from_iter(trivia.map(|it| it.text()));
    /// let [list, a] = [0, 1].map(|index| tree.nodes().nth(index).unwrap());
    /// assert_eq!([a.leading(), a.trailing(), list.dangling()].map(texts), ["#first", "#one letter", "#names"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn leading(self) -> TriviaIter<'a, 't, T> {
        self.trivia(Placement::Leading)
    }

    /// The trivia after it. Each is on the line of the token before, and this is the outermost node
    /// that ends at that token.
    pub fn trailing(self) -> TriviaIter<'a, 't, T> {
        self.trivia(Placement::Trailing)
    }

    /// The trivia that neither lead nor trail any node, and that this is the innermost node around.
    /// The root also has those that no node is around.
    pub fn dangling(self) -> TriviaIter<'a, 't, T> {
        self.trivia(Placement::Dangling)
    }

    /// Its [leading](Self::leading), [trailing](Self::trailing) or [dangling](Self::dangling) trivia.
    pub fn trivia(self, placement: Placement) -> TriviaIter<'a, 't, T> {
        let indexes = self.tree.owners().owned_by(self.index() as u32, placement);
        TriviaIter { tree: self.tree, indexes: indexes.iter() }
    }
}
