//! What a run gives: matches and their captures, and trees. Each is one flat log, which is read
//! without recursion.

mod captures;
mod covers;
mod display;
mod field_index;
mod field_names;
mod fields;
mod fold;
mod iter;
mod matches;
mod missing;
mod node;
mod outer_captures;
mod owned;
mod owners;
mod patch;
mod search_id;
mod tokens;
mod trivia;
mod typed;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::iter::FusedIterator;
use std::sync::{Arc, OnceLock};
use std::vec::Drain;

use derive_where::derive_where;
use pegma_compiler::grammar::NameId;
use pegma_vm::LogRecord;

use crate::error::LimitError;
use crate::error::memory::list_for;
use crate::exec::log::levels;
use crate::exec::{Matcher, Programs, Reach};
use crate::text::{Position, Positions, Text};
pub use captures::{Capture, Captures};
use covers::Covers;
use field_index::FieldIndex;
use field_names::FieldName;
pub use fields::Fields;
pub use iter::{Children, NodeCaptures, Nodes, Walk};
pub use matches::Match;
use missing::Missing;
pub(crate) use outer_captures::start_mark;
pub use owned::OwnedTree;
use owners::Owners;
pub use owners::Placement;
pub(crate) use patch::Patch;
pub(crate) use search_id::SearchId;
use tokens::Cut;
pub use tokens::{Token, TokenKind, Tokens};
pub use trivia::{Trivia, TriviaIter};
pub use typed::{Derived, Own, TypedNode};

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

/// Names a node without borrowing its tree. Ids are ordered as [`Tree::nodes`] is.
/// [`Tree::node`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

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
#[derive_where(Clone)]
pub struct Tree<'t, T: ?Sized = str> {
    data: Data,
    input: &'t T,
}

/// A tree without its text.
#[derive(Clone)]
pub(crate) struct Data {
    pub(crate) matcher: Arc<Matcher>,
    pub(crate) end: usize,
    reach: Reach,
    /// Nodes, captures and labels, each before those inside it.
    pub(crate) records: Vec<LogRecord>,
    /// By record, made on first use: the nearest node around it, or `u32::MAX`. Without memory for
    /// this or the next, the nodes are searched.
    parents: OnceLock<Option<Vec<u32>>>,
    covers: OnceLock<Option<Covers>>,
    fields: FieldIndex,
    extras: OnceLock<Box<Extras>>,
}

/// What few trees are asked for. Each is made on first use.
#[derive(Clone, Default)]
struct Extras {
    positions: OnceLock<Positions>,
    field_names: OnceLock<Option<Vec<FieldName>>>,
    /// The indexes of their records.
    trivia: OnceLock<Vec<u32>>,
    owners: OnceLock<Owners>,
    cuts: OnceLock<Vec<Cut>>,
    missing: OnceLock<Missing>,
    /// For a repaired tree: its edits, and where the match of the edited text ends.
    patch: Option<(Patch, usize)>,
    #[cfg(feature = "serde")]
    typed_records: OnceLock<Vec<LogRecord>>,
}

impl Data {
    fn new(matcher: &Arc<Matcher>, (end, reach): (usize, Reach), records: Vec<LogRecord>) -> Self {
        let (parents, covers, fields, extras) = Default::default();
        Self { matcher: matcher.clone(), end, reach, records, parents, covers, fields, extras }
    }

    fn extras(&self) -> &Extras {
        self.extras.get_or_init(Box::default)
    }

    /// Its records, in which those of [stray](patch::is_stray) nodes have no meaning.
    #[cfg(feature = "serde")]
    pub(crate) fn typed_records(&self) -> Result<&[LogRecord], LimitError> {
        let Some(extras) = self.extras.get().filter(|it| it.patch.is_some()) else {
            return Ok(&self.records);
        };
        if extras.typed_records.get().is_none() {
            _ = extras.typed_records.set(patch::without_strays(&self.records)?);
        }
        Ok(extras.typed_records.get().map_or(&[], Vec::as_slice))
    }
}

const _: () =
    assert!(size_of::<LogRecord>() + size_of::<u32>() <= 24, "a node with its parent link");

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
#[derive_where(Clone, Copy, PartialEq, Eq)]
pub enum Visit<'a, 't, T: Text + ?Sized = str> {
    /// Before the node's children.
    Enter(Node<'a, 't, T>),
    /// After them.
    Leave(Node<'a, 't, T>),
}

impl<'t, T: Text + ?Sized> Tree<'t, T> {
    pub(crate) fn new(
        matcher: &Arc<Matcher>,
        input: &'t T,
        end: (usize, Reach),
        records: Vec<LogRecord>,
    ) -> Self {
        Self { data: Data::new(matcher, end, records), input }
    }

    /// That of `input`, from the `log` of the text that `patch` makes of it, whose match ends at `end`.
    pub(crate) fn repaired(
        matcher: &Arc<Matcher>,
        input: &'t T,
        patch: Patch,
        (mut log, end): (Vec<LogRecord>, usize),
    ) -> Result<Self, LimitError> {
        let checked = &matcher.programs.checked;
        patch.splice(&mut log, !checked.schema().of_whole(&checked.grammar).is_list)?;
        let last = patch.edits().last().map_or(0, |(passed, _)| passed.end);
        let mut tree = Self::new(matcher, input, (patch.offset(end).max(last), Reach::Whole), log);
        tree.data.extras =
            Box::new(Extras { patch: Some((patch, end)), ..Extras::default() }).into();
        Ok(tree)
    }

    pub(crate) fn view(&self) -> View<'_, 't, T> {
        View { data: &self.data, input: self.input }
    }

    /// All of the input that was parsed.
    pub fn input(&self) -> &'t T {
        self.input
    }

    /// The byte offset where the match ends.
    pub fn end(&self) -> usize {
        self.data.end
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
    pub fn roots(&self) -> Children<'_, 't, T> {
        self.view().roots()
    }

    /// Every node, each before its children.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// assert_eq!(Vec::from_iter(tree.nodes().map(|node| node.text())), ["1+20", "1", "20"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn nodes(&self) -> Nodes<'_, 't, T> {
        self.view().nodes()
    }

    /// The innermost node that covers the byte at `offset`. The first call makes an index of the tree,
    /// and each is then a binary search.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// let text_at = |offset| tree.node_at(offset).map(|node| node.text());
    /// assert_eq!([1, 3, 4].map(text_at), [Some("1+20"), Some("20"), None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn node_at(&self, offset: usize) -> Option<Node<'_, 't, T>> {
        self.view().node_at(offset)
    }

    /// The node that has `id`. The id of a node of another tree gives any node, or none.
    ///
    /// ```
    /// let tree = pegma::Pattern::compile("json::document")?.parse("[1, 20]")?;
    /// let id = tree.node_at(4).unwrap().id();
    /// assert_eq!(tree.into_owned().node(id).unwrap().text(), "20");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn node(&self, id: NodeId) -> Option<Node<'_, 't, T>> {
        self.view().node(id.0 as usize)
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
    pub fn captures(&self) -> Captures<'_, 't, T> {
        self.view().captures()
    }

    /// Its comments and other [`Trivia`], in order. There are none without
    /// [`Builder::trivia`](crate::Builder::trivia), which has an example.
    pub fn trivia(&self) -> TriviaIter<'_, 't, T> {
        self.view().trivia()
    }

    /// Each token and each skipped stretch, in order. Their texts join to the input. A token of a
    /// spaced rule is one of these, but is cut where any node inside it starts or ends. So is the text of
    /// plain rules.
    ///
    /// If the grammar skips anything, the first call parses the input once more, to see where. No
    /// [limit](crate::Limits) holds for that, and it panics if the system has no memory for it.
    ///
    /// ```
    /// let call = pegma::Pattern::compile("Call <~ Name '(' ')'  Name <- [a-z]+")?;
    /// let tree = call.parse("go () ")?;
    /// assert_eq!(Vec::from_iter(tree.tokens().map(|it| it.text())), ["go", " ", "(", ")", " "]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn tokens(&self) -> Tokens<'_, 't, T> {
        self.view().tokens()
    }

    /// For a binding: does the work of the first call of [`tokens`](Self::tokens), and reports a shortage
    /// of memory.
    #[doc(hidden)]
    pub fn find_tokens(&self) -> Result<(), LimitError> {
        self.view().cuts().map(drop)
    }

    /// Enters and leaves every node, depth first.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// assert_eq!(tree.walk().count(), 2 * tree.nodes().count());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn walk(&self) -> Walk<'_, 't, T> {
        Walk::new(self.nodes())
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
        evaluate: impl FnMut(Node<'a, 't, T>, Drain<'_, V>) -> V,
    ) -> Vec<V> {
        self.view().fold(&self.data.records, evaluate)
    }

    /// The same tree with a copy of the input, so that it can outlive that.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse(&format!("{}+{}", 1, 20))?.into_owned();
    /// assert_eq!(tree.root().unwrap().text(), "1+20");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_owned(self) -> OwnedTree<T> {
        OwnedTree { data: self.data, input: self.input.to_owned() }
    }
}

/// A tree and its text, whoever owns those.
#[derive_where(Clone, Copy)]
pub(crate) struct View<'a, 't, T: ?Sized> {
    pub(crate) data: &'a Data,
    pub(crate) input: &'t T,
}

impl<'a, 't, T: Text + ?Sized> View<'a, 't, T> {
    #[inline]
    pub(crate) fn node(self, index: usize) -> Option<Node<'a, 't, T>> {
        self.node_of(self.data.records.get(index)?)
    }

    /// `record` is one of the tree's.
    #[inline(always)]
    fn node_of(self, record: &'a LogRecord) -> Option<Node<'a, 't, T>> {
        levels::node_name(record).map(|_| Node { tree: self, record })
    }

    pub(crate) fn position(self, offset: usize) -> Position {
        let text = self.input.raw();
        self.data.extras().positions.get_or_init(|| Positions::new(text)).at(text, offset)
    }

    fn roots(self) -> Children<'a, 't, T> {
        Children { tree: self, rest: 0..self.data.records.len() }
    }

    fn nodes(self) -> Nodes<'a, 't, T> {
        Nodes { tree: self, rest: self.data.records.iter() }
    }

    fn captures(self) -> Captures<'a, 't, T> {
        Captures::new(Some(self.data.matcher.grammar()), self.input, 0, &self.data.records)
    }

    fn node_at(self, offset: usize) -> Option<Node<'a, 't, T>> {
        match self.data.covers.get_or_init(|| Covers::new(&self.data.records)) {
            Some(covers) => self.node(covers.at(offset)?),
            None => self.nodes().filter(|node| node.range().contains(&offset)).last(),
        }
    }

    fn parent_of(self, index: usize) -> Option<Node<'a, 't, T>> {
        let holds = |node: &Node<'_, '_, T>| node.inside().contains(&index);
        match self.data.parents.get_or_init(|| self.find_parents()) {
            Some(parents) => self.node(parents[index] as usize),
            None => self.nodes().filter(holds).last(),
        }
    }

    fn find_parents(self) -> Option<Vec<u32>> {
        let mut parents = list_for(self.data.records.len()).ok()?;
        parents.resize(self.data.records.len(), u32::MAX);
        for node in self.nodes() {
            node.children().for_each(|child| parents[child.index()] = node.index() as u32);
        }
        Some(parents)
    }
}

/// The same grammar, text, nodes and captures.
impl<T: Text + ?Sized> PartialEq for View<'_, '_, T> {
    fn eq(&self, other: &Self) -> bool {
        let outline = |view: &Self| {
            Walk::new(view.nodes()).map(|visit| match visit {
                Visit::Enter(node) => Some((node.rule(), node.range())),
                Visit::Leave(_) => None,
            })
        };
        (self.input.raw(), self.data.end) == (other.input.raw(), other.data.end)
            && outline(self).eq(outline(other))
            && self.captures().eq(other.captures())
    }
}

macro_rules! trees {
    ($($tree:ty),*) => {$(
        /// Whether the two have the same text, nodes and captures.
        impl<T: Text + ?Sized> PartialEq for $tree {
            fn eq(&self, other: &Self) -> bool {
                self.view() == other.view()
            }
        }
        impl<T: Text + ?Sized> Eq for $tree {}

        impl<T: Text + ?Sized> Hash for $tree {
            fn hash<H: Hasher>(&self, hasher: &mut H) {
                (self.view().input.raw(), self.end()).hash(hasher);
            }
        }

        impl<T: Text + ?Sized> fmt::Debug for $tree {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.nodes().fmt(f)
            }
        }
    )*};
}
trees!(Tree<'_, T>, OwnedTree<T>);

/// One rule call in a [`Tree`]. It borrows the tree for `'a` and the input for `'t`.
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
/// let tree = sum.parse("1+20")?;
/// let last = tree.nodes().last().unwrap();
/// assert_eq!((last.rule_name(), last.range(), last.text()), ("Number", 2..4, "20"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive_where(Clone, Copy)]
pub struct Node<'a, 't, T: ?Sized = str> {
    pub(crate) tree: View<'a, 't, T>,
    record: &'a LogRecord,
}

/// Each of these iterators stays at its end, and shows as the list of what it has left.
macro_rules! iterators {
    ($($name:ident),*) => {$(
        impl<T: Text + ?Sized> FusedIterator for $name<'_, '_, T> {}

        impl<T: Text + ?Sized> fmt::Debug for $name<'_, '_, T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }
    )*};
}
iterators!(Captures, Children, Fields, NodeCaptures, Nodes, Tokens, TriviaIter, Walk);
