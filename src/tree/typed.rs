//! What the views of `#[derive(Grammar)]` are made of. They name rules and captures by the numbers that
//! the same compiler gave them at build time.

use std::iter::from_fn;

use derive_where::derive_where;
use pegma_compiler::grammar::{CaptureId, Grammar, NameId};
use pegma_compiler::{Event, Marker};
use pegma_vm::LogRecord;

use super::{Children, Node, OwnedTree, Tree};
use crate::exec::Programs;
use crate::exec::log::levels;
use crate::text::Text;

/// A view of a node, with a method for each of its fields. `#[derive(Grammar)]` makes one for each rule.
///
/// ```
/// use pegma::TypedNode;
///
/// #[derive(pegma::Grammar)]
/// #[grammar_inline = "Pair <- key:Word '=' value:Word  Word <- [a-z]+"]
/// struct Pairs;
///
/// fn line<'a, 't>(view: impl TypedNode<'a, 't>) -> usize {
///     view.node().line()
/// }
/// let tree = Pairs::pattern().parse("a=b")?;
/// let pair: pairs_nodes::Pair = tree.root_as().unwrap();
/// assert_eq!((pair.value().as_str(), line(pair.key())), ("b", 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait TypedNode<'a, 't, T: Text + ?Sized = str>: Copy {
    #[doc(hidden)]
    type Grammar: Derived;

    /// The view of `node`, if that is of this type, and its tree is of this grammar with all its nodes.
    #[inline]
    fn cast(node: Node<'a, 't, T>) -> Option<Self> {
        // A child that a wrapper stands for is not cast a second time.
        Self::Grammar::could_make(node).then(|| Self::of(node))?.filter(|view| view.node() == node)
    }

    /// The node that it is a view of.
    fn node(self) -> Node<'a, 't, T>;

    /// The text of its node.
    #[inline]
    fn as_str(self) -> &'t str
    where
        T: AsRef<str> + 'a + 't,
    {
        self.node().text().as_ref()
    }

    /// As `cast`, for a node that is known to be of the grammar. Every type takes a missing one.
    #[doc(hidden)]
    fn of(node: Node<'a, 't, T>) -> Option<Self>;
}

/// The grammar of some views.
pub trait Derived {
    /// Whether `node` is of it, with the same choice of nodes.
    fn could_make<T: Text + ?Sized>(node: Node<'_, '_, T>) -> bool;
}

impl<'t, T: Text + ?Sized> Tree<'t, T> {
    /// Its [`root`](Self::root) as a [`TypedNode`], which has an example.
    pub fn root_as<'a, V: TypedNode<'a, 't, T>>(&'a self) -> Option<V> {
        V::cast(self.root()?)
    }
}

impl<T: Text + ?Sized> OwnedTree<T> {
    /// As [`Tree::root_as`].
    pub fn root_as<'a, V: TypedNode<'a, 'a, T>>(&'a self) -> Option<V> {
        V::cast(self.root()?)
    }
}

/// A node of the grammar that the views were made from, as their methods ask it.
#[derive_where(Clone, Copy)]
pub struct Own<'a, 't, T: ?Sized>(pub Node<'a, 't, T>);

impl<'a, 't, T: Text + ?Sized> Own<'a, 't, T> {
    /// Whether it is one indeed.
    #[inline]
    pub(crate) fn is_of(self, programs: &Programs) -> bool {
        let own = &*self.0.tree.data.matcher.programs;
        std::ptr::eq(own, programs)
            || own.fingerprint() == programs.fingerprint()
                && own.checked.has_nodes_of(&programs.checked)
    }

    /// The number of its rule's name.
    #[inline(always)]
    pub fn kind(self) -> u32 {
        Event::name(self.0.record.tag).0
    }

    /// Itself, if it is of that `kind` or is missing.
    #[inline(always)]
    pub fn as_kind(self, kind: u32) -> Option<Node<'a, 't, T>> {
        [kind, Grammar::MISSING.0].contains(&self.kind()).then_some(self.0)
    }

    /// The children in the field `name`.
    #[inline(always)]
    pub fn field(self, name: u32) -> impl Iterator<Item = Node<'a, 't, T>> + Clone {
        self.0.captured(NameId(name))
    }

    /// The children in the operand `name`.
    #[inline(always)]
    pub fn operand(
        self,
        name: &str,
    ) -> impl Iterator<Item = Node<'a, 't, T>> + Clone + use<'a, 't, T> {
        Children { tree: self.0.tree, rest: self.0.operand(name).unwrap_or(0..0) }
            .filter(|node| !node.is_stray())
    }

    /// The children that are no fields, and come from the rule or row `name`.
    #[inline(always)]
    pub fn called(self, name: u32) -> impl Iterator<Item = Node<'a, 't, T>> + Clone {
        let (node, name) = (self.0, NameId(name));
        let (data, mut rest) = (node.tree.data, node.inside());
        let operands = levels::operands(&data.records, node.index());
        from_fn(move || {
            loop {
                let index = rest.next()?;
                let (tag, inside) = (data.records[index].tag, levels::inside(&data.records, index));
                let is_named = |id: CaptureId| data.matcher.grammar()[id].name.is_some();
                if operands.contains(&Some(index)) || Event::capture(tag).is_some_and(is_named) {
                    rest.start = inside.end;
                } else if Event::is_node_or_collapsed(tag) {
                    rest.start = inside.end;
                    if Event::node(tag) == Some(name)
                        || tag == Event::Marker(Marker::Collapsed(name)).tag()
                    {
                        return Children { tree: node.tree, rest: index..inside.end }.next();
                    }
                }
            }
        })
    }

    /// The texts of its captures called `name`. That of `name:e?` is none if it is empty.
    #[inline(always)]
    pub fn texts(self, name: u32) -> impl Iterator<Item = &'t T> + Clone {
        let (data, mut rest) = (self.0.tree.data, self.0.inside());
        let captures = from_fn(move || self.0.next_capture(NameId(name), &mut rest));
        let is_there = move |&(index, id): &(usize, CaptureId)| {
            let LogRecord { start, end, .. } = data.records[index];
            start < end || !data.matcher.programs.checked.schema().capture(id).is_optional
        };
        captures.filter(is_there).map(move |(index, _)| self.text_at(index))
    }

    /// The text of its one such capture, which only a recovery can have left out.
    #[inline(always)]
    pub fn text(self, name: u32) -> &'t T {
        match self.0.next_capture(NameId(name), &mut self.0.inside()) {
            Some((index, _)) => self.text_at(index),
            None => self.0.tree.input.slice(0..0),
        }
    }

    #[inline(always)]
    fn text_at(self, index: usize) -> &'t T {
        let LogRecord { start, end, .. } = self.0.tree.data.records[index];
        self.0.tree.input.slice(start as usize..end as usize)
    }

    /// The view of the first of `nodes` that has one. `find_map` would not be inlined.
    #[inline(always)]
    pub fn optional<V: TypedNode<'a, 't, T>>(
        nodes: impl Iterator<Item = Node<'a, 't, T>>,
    ) -> Option<V> {
        for node in nodes {
            if let view @ Some(_) = V::of(node) {
                return view;
            }
        }
        None
    }

    /// The same, for those of `field`. If they are of no field, that is 0.
    #[inline(always)]
    pub fn required<V: TypedNode<'a, 't, T>>(
        self,
        nodes: impl Iterator<Item = Node<'a, 't, T>>,
        field: u32,
    ) -> V {
        Self::optional(nodes).unwrap_or_else(|| self.missing(field))
    }

    #[cold]
    fn missing<V: TypedNode<'a, 't, T>>(self, field: u32) -> V {
        let capture = self.0.next_capture(NameId(field), &mut self.0.inside());
        let node = self.0.missing_from(capture.map_or(self.0.index(), |capture| capture.0));
        V::of(node).expect("every type takes a missing node")
    }

    /// For a node that no variant fits. If it is one of those that stand for their child, a recovery has
    /// taken the place of that.
    #[cold]
    pub fn recovered<V: TypedNode<'a, 't, T>>(self, wrappers: &[u32], tables: &[u32]) -> Option<V> {
        let is_own = [wrappers, tables].iter().any(|kinds| kinds.contains(&self.kind()));
        is_own.then(|| self.missing(0))
    }

    /// Its one child, if it stands for that. `wrappers` always do, and `tables` if it has their span.
    #[inline(always)]
    pub fn wrapped(self, wrappers: &[u32], tables: &[u32]) -> Option<Node<'a, 't, T>> {
        let (node, kind) = (self.0, self.kind());
        let mut children = node.children().filter(|child| !child.is_stray());
        if wrappers.contains(&kind) {
            children.next()
        } else if tables.contains(&kind) {
            children
                .next()
                .filter(|child| child.range() == node.range() && children.next().is_none())
        } else {
            None
        }
    }

    /// What it stands for, through any number of those.
    #[inline(always)]
    pub fn inner(mut self, wrappers: &[u32], tables: &[u32]) -> Self {
        while let Some(child) = self.wrapped(wrappers, tables) {
            self = Self(child);
        }
        self
    }

    /// The outermost node that stands for it. A first child directly follows its parent.
    pub fn outer(self, wrappers: &[u32], tables: &[u32]) -> Node<'a, 't, T> {
        let wrapper = |&node: &Node<'a, 't, T>| {
            let before = (0..node.index()).rev().find_map(|index| node.tree.node(index))?;
            (Self(before).wrapped(wrappers, tables) == Some(node)).then_some(before)
        };
        std::iter::successors(Some(self.0), wrapper).last().unwrap_or(self.0)
    }
}
