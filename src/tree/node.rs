//! What a node can tell.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::vec::Drain;

use pegma_compiler::Event;
use pegma_compiler::grammar::{Grammar, NameId};
use pegma_vm::LogRecord;

use super::{Children, Node, NodeCaptures, NodeId, Nodes, RuleId, Walk, patch};
use crate::text::Text;

impl<'a, 't, T: Text + ?Sized> Node<'a, 't, T> {
    /// That of its record.
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        let first = self.tree.data.records.as_ptr().addr();
        (std::ptr::from_ref(self.record).addr() - first) / size_of::<LogRecord>()
    }

    /// The indexes of the records inside it.
    #[inline(always)]
    pub(super) fn inside(self) -> Range<usize> {
        self.index() + 1..self.index() + self.record.size as usize
    }

    /// Its record, and those inside it.
    #[inline(always)]
    pub(crate) fn records(self) -> &'a [LogRecord] {
        &self.tree.data.records[self.index()..self.inside().end]
    }

    /// If it is wide: the indexes from the first of its captures that are called `name` to the last.
    #[inline]
    fn indexed(self, name: NameId) -> Option<Range<usize>> {
        let data = self.tree.data;
        data.fields.get((data.matcher.grammar(), &data.records), self.index(), name)
    }

    #[inline(always)]
    fn name_id(self) -> NameId {
        Event::name(self.record.tag)
    }

    #[inline(always)]
    pub(super) fn is_stray(self) -> bool {
        self.name_id() <= Grammar::ERROR && patch::is_stray(&self.tree.data.records, self.index())
    }

    /// What [`Tree::node`](super::Tree::node) finds it by.
    pub fn id(self) -> NodeId {
        NodeId(self.index() as u32)
    }

    /// Its rule. All expansions of a rule with parameters are one rule.
    pub fn rule(self) -> RuleId {
        RuleId::new(&self.tree.data.matcher.programs, self.name_id())
    }

    /// Its rule's name, as `module::name` for a bundled or imported one.
    pub fn rule_name(self) -> &'a str {
        &self.tree.data.matcher.grammar()[self.name_id()]
    }

    /// Whether it is an `%error`: text that a [repair](crate::Pattern::repair) has passed over.
    pub fn is_error(self) -> bool {
        self.name_id() == Grammar::ERROR
    }

    /// Whether it is a `%missing`: an empty node for something that the input lacks.
    pub fn is_missing(self) -> bool {
        self.name_id() == Grammar::MISSING
    }

    /// The byte offset where it starts.
    pub fn start(self) -> usize {
        self.record.start as usize
    }

    /// The byte offset after its end.
    pub fn end(self) -> usize {
        self.record.end as usize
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
    ///
    /// ```
    /// let json = pegma::Pattern::compile("json::document")?;
    /// let tree = json.parse("[1,\n 20]")?;
    /// let last = tree.nodes().last().unwrap();
    /// assert_eq!((last.line(), last.column()), (2, 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn line(self) -> usize {
        self.tree.position(self.start()).line()
    }

    /// The column in characters where it starts, from 1.
    pub fn column(self) -> usize {
        self.tree.position(self.start()).column()
    }

    /// The node directly around it.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// assert_eq!(tree.nodes().last().unwrap().parent(), tree.root());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parent(self) -> Option<Self> {
        self.tree.parent_of(self.index())
    }

    /// The nodes directly inside it, in order.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// let root = tree.root().unwrap();
    /// assert_eq!(Vec::from_iter(root.children().map(|child| child.text())), ["1", "20"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn children(self) -> Children<'a, 't, T> {
        Children { tree: self.tree, rest: self.inside() }
    }

    /// This node and all inside it, each before its children.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// let root = tree.root().unwrap();
    /// assert_eq!(root.nodes().next(), Some(root));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn nodes(self) -> Nodes<'a, 't, T> {
        Nodes { tree: self.tree, rest: self.records().iter() }
    }

    /// The captures inside it that are inside none of its children, in the order in which they
    /// open.
    ///
    /// ```
    /// let grammar = "Setting <- key:[a-z]+ '=' Value  Value <- n:[0-9]+";
    /// let setting = pegma::Pattern::compile(grammar)?;
    /// let tree = setting.parse("size=3")?;
    /// assert_eq!(tree.root().unwrap().captures().count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn captures(self) -> NodeCaptures<'a, 't, T> {
        NodeCaptures { tree: self.tree, rest: self.inside() }
    }

    /// The last of its [`captures`](Self::captures) that is called `name`.
    ///
    /// ```
    /// let grammar = "Setting <- key:[a-z]+ '=' Value  Value <- n:[0-9]+";
    /// let setting = pegma::Pattern::compile(grammar)?;
    /// let tree = setting.parse("size=3")?;
    /// let root = tree.root().unwrap();
    /// assert_eq!((root.name("key"), root.name("n")), (Some("size"), None));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn name(self, name: &str) -> Option<&'t T> {
        let places = self.indexed(self.tree.data.matcher.grammar().name_id(name)?);
        let rest = places.map_or(self.inside(), |places| places.end.saturating_sub(1)..places.end);
        let captures = NodeCaptures { tree: self.tree, rest };
        let named = captures.filter(|capture| capture.name() == Some(name));
        named.last().map(|capture| capture.text())
    }

    /// Enters and leaves this node and all inside it, depth first.
    pub fn walk(self) -> Walk<'a, 't, T> {
        Walk::new(self.nodes())
    }

    /// Evaluates the node from its leaves up, without recursion. `evaluate` gets each node with
    /// the values of its children.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// let tree = sum.parse("1+20")?;
    /// let root = tree.root().unwrap();
    /// let total = root.fold(|node, children| node.text().parse().unwrap_or(children.sum::<u32>()));
    /// assert_eq!(total, 21);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fold<V>(self, evaluate: impl FnMut(Self, Drain<'_, V>) -> V) -> V {
        self.tree.fold(self.records(), evaluate).pop().expect("a node has a value")
    }
}

/// Whether the two are the same node of the same tree.
impl<T: ?Sized> PartialEq for Node<'_, '_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.record, other.record)
    }
}
impl<T: ?Sized> Eq for Node<'_, '_, T> {}

impl<T: ?Sized> Hash for Node<'_, '_, T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.record, hasher);
    }
}

impl<'t> Node<'_, 't> {
    /// Its [`text`](Self::text).
    pub fn as_str(self) -> &'t str {
        self.text()
    }
}

impl<T: Text + ?Sized> fmt::Debug for Node<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{:?}", self.rule_name(), self.range())
    }
}
