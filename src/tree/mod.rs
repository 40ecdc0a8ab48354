//! Parse trees: one flat array, walked without recursion.

mod display;
mod node;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::vec::Drain;

use pegma_compiler::Event;
use pegma_compiler::grammar::NameId;
use pegma_vm::Record;

use crate::position::Positions;
use crate::programs::Programs;
use crate::{Capture, Text};

/// A rule of one pattern, from [`Pattern::rule`](crate::Pattern::rule) or [`Node::rule`].
/// It never equals a rule of a pattern with another text, whatever their names.
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
/// let number = sum.rule("Number").unwrap();
/// assert_eq!(sum.parse("1+20")?.nodes().filter(|node| node.rule() == number).count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId {
    fingerprint: u64,
    name: NameId,
}

impl RuleId {
    #[inline]
    pub(crate) fn new(programs: &Programs, name: NameId) -> Self {
        Self { fingerprint: programs.fingerprint(), name }
    }
}

/// A node for each rule call that is part of a match, except of rules whose names begin with `_`.
/// It displays as an indented outline.
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
/// let number = sum.rule("Number").unwrap();
/// let tree = sum.parse("1+20+300")?;
/// let total = tree.root().unwrap().fold(|node, children| match node.rule() {
///     rule if rule == number => node.text().parse().unwrap(),
///     _ => children.sum::<u32>(),
/// });
/// assert_eq!(total, 321);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Tree<'t, T: ?Sized = str> {
    programs: Arc<Programs>,
    input: &'t T,
    end: usize,
    /// Nodes, captures and labels, each before those inside it.
    records: Vec<Record>,
    /// By record, made on first use: the nearest node around it, or `u32::MAX`.
    parents: OnceLock<Vec<u32>>,
    positions: OnceLock<Positions>,
}

const _: () = assert!(size_of::<Record>() + size_of::<u32>() <= 24, "a node with its parent link");

/// A step of [`Tree::walk`] or [`Node::walk`].
///
/// ```
/// use pegma::Visit;
///
/// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
/// let mut xml = String::new();
/// for visit in sum.parse("1")?.walk() {
///     xml += &match visit {
///         Visit::Enter(node) => format!("<{}>", node.rule_name()),
///         Visit::Leave(node) => format!("</{}>", node.rule_name()),
///     };
/// }
/// assert_eq!(xml, "<Sum><Number></Number></Sum>");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub enum Visit<'a, 't, T: Text + ?Sized = str> {
    /// Before the node's children.
    Enter(Node<'a, 't, T>),
    /// After them.
    Leave(Node<'a, 't, T>),
}

impl<'t, T: Text + ?Sized> Tree<'t, T> {
    pub(crate) fn new(
        programs: Arc<Programs>,
        input: &'t T,
        end: usize,
        records: Vec<Record>,
    ) -> Self {
        Self { programs, input, end, records, parents: OnceLock::new(), positions: OnceLock::new() }
    }

    /// The byte offset where the match ends.
    pub fn end(&self) -> usize {
        self.end
    }

    /// The first node without a parent: that of the start rule, unless it has none.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// assert_eq!(sum.parse("1+20")?.root().unwrap().rule_name(), "Sum");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn root(&self) -> Option<Node<'_, 't, T>> {
        self.roots().next()
    }

    /// The nodes without a parent. A bare expression or a hidden start rule can leave any number.
    ///
    /// ```
    /// let words = pegma::Pattern::compile("_list <- (Word ' '?)*  Word <- [a-z]+")?;
    /// assert_eq!(words.parse("a b c")?.roots().count(), 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn roots(&self) -> impl Iterator<Item = Node<'_, 't, T>> {
        self.level(0..self.records.len()).filter_map(|index| self.node(index))
    }

    /// Every node, each before its children.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// assert_eq!(Vec::from_iter(tree.nodes().map(|node| node.text())), ["1+20", "1", "20"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_, 't, T>> {
        (0..self.records.len()).filter_map(|index| self.node(index))
    }

    /// Every capture, in the order in which they open.
    ///
    /// ```
    /// let grammar = "Setting <- key:[a-z]+ '=' Value  Value <- n:[0-9]+";
    /// let setting = pegma::Pattern::compile(grammar)?;
    /// let tree = setting.parse("size=3")?;
    /// assert_eq!(Vec::from_iter(tree.captures().map(|capture| capture.text())), ["size", "3"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn captures(&self) -> impl Iterator<Item = Capture<'_, 't, T>> {
        (0..self.records.len()).filter_map(|index| self.capture(index))
    }

    /// Enters and leaves every node, depth first.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// assert_eq!(tree.walk().count(), 2 * tree.nodes().count());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn walk(&self) -> impl Iterator<Item = Visit<'_, 't, T>> {
        walk(self.nodes())
    }

    /// [`Node::fold`] of each of the [`roots`](Self::roots).
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// assert_eq!(tree.fold(|_, depths| 1 + depths.max().unwrap_or(0)), [2]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fold<'a, V>(
        &'a self,
        mut evaluate: impl FnMut(Node<'a, 't, T>, Drain<'_, V>) -> V,
    ) -> Vec<V> {
        self.roots().map(|root| root.fold(&mut evaluate)).collect()
    }

    fn node(&self, index: usize) -> Option<Node<'_, 't, T>> {
        let Event::Node(name, _) = Event::from_tag(self.records.get(index)?.tag) else {
            return None;
        };
        Some(Node { tree: self, index: index as u32, name })
    }

    fn capture(&self, index: usize) -> Option<Capture<'_, 't, T>> {
        Capture::new(self.programs.grammar(), self.input, 0, &self.records[index])
    }

    /// The records of `range` that are inside none of its nodes.
    fn level(&self, mut range: Range<usize>) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            range.next().inspect(|&index| {
                self.node(index).into_iter().for_each(|node| range.start = node.inside().end)
            })
        })
    }

    fn find_parents(&self) -> Vec<u32> {
        let mut parents = vec![u32::MAX; self.records.len()];
        for node in self.nodes() {
            self.level(node.inside()).for_each(|child| parents[child] = node.index);
        }
        parents
    }
}

fn walk<'a, 't: 'a, T: Text + ?Sized + 't>(
    nodes: impl Iterator<Item = Node<'a, 't, T>>,
) -> impl Iterator<Item = Visit<'a, 't, T>> {
    let mut nodes = nodes.peekable();
    let mut open: Vec<Node<'a, 't, T>> = Vec::new();
    std::iter::from_fn(move || {
        let is_inside = |node: &Node<'a, 't, T>| {
            open.last().is_none_or(|parent| (node.index as usize) < parent.inside().end)
        };
        match nodes.next_if(is_inside) {
            Some(node) => {
                open.push(node);
                Some(Visit::Enter(node))
            }
            None => open.pop().map(Visit::Leave),
        }
    })
}

impl<T: Text + ?Sized> fmt::Debug for Tree<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}

impl<T: Text + ?Sized> Clone for Tree<'_, T> {
    fn clone(&self) -> Self {
        Self::new(self.programs.clone(), self.input, self.end, self.records.clone())
    }
}

/// One rule call in a [`Tree`]. It borrows the tree for `'a` and the input for `'t`.
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
/// let tree = sum.parse("1+20")?;
/// let last = tree.nodes().last().unwrap();
/// assert_eq!((last.rule_name(), last.range(), last.text()), ("Number", 2..4, "20"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Node<'a, 't, T: ?Sized = str> {
    tree: &'a Tree<'t, T>,
    index: u32,
    name: NameId,
}
