//! A node's children by name.

use std::ops::Range;

use derive_where::derive_where;
use pegma_compiler::Event;
use pegma_compiler::grammar::{CaptureId, NameId};

use super::Node;
use super::field_index::NARROW;
use crate::exec::log::levels;
use crate::text::Text;

impl<'a, 't, T: Text + ?Sized> Node<'a, 't, T> {
    /// The first of its [`fields`](Self::fields) that are called `name`.
    ///
    /// ```
    /// let grammar = "Let <~ 'let' value:Expr  Expr? <~ N %left(Sum) '+'  N <- [0-9]+";
    /// let tree = pegma::Pattern::compile(grammar)?.parse("let 1 + 20")?;
    /// let sum = tree.root().unwrap().field("value").unwrap();
    /// assert_eq!((sum.rule_name(), sum.field("right").unwrap().text()), ("Sum", "20"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn field(self, name: &str) -> Option<Self> {
        self.fields(name).next()
    }

    /// The children that its captures called `name` cover. An operator's operands are called `left`
    /// and `right`, or `operand`.
    ///
    /// ```
    /// let grammar = "Call <~ Name '(' args:Name (',' args:Name)* ')'  Name <- [a-z]+";
    /// let tree = pegma::Pattern::compile(grammar)?.parse("f(x, y)")?;
    /// let arguments = tree.root().unwrap().fields("args");
    /// assert_eq!(Vec::from_iter(arguments.map(|argument| argument.text())), ["x", "y"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fields(self, name: &str) -> Fields<'a, 't, T> {
        let only = |covered| Fields { node: self, covered, name: NameId(0), rest: 0..0 };
        self.operand(name).map(only).unwrap_or_else(|| {
            let name = self.tree.data.matcher.grammar().name_id(name);
            name.map_or(only(0..0), |name| self.captured(name))
        })
    }

    /// The indexes of the operand `name`, if it is an operator that has one.
    #[inline(always)]
    pub(super) fn operand(self, name: &str) -> Option<Range<usize>> {
        let log = &self.tree.data.records;
        levels::operand(log, self.index(), name)
            .map(|operand| operand..levels::inside(log, operand).end)
    }

    /// Those that its captures called `name` cover.
    #[inline(always)]
    pub(super) fn captured(self, name: NameId) -> Fields<'a, 't, T> {
        Fields { node: self, covered: 0..0, name, rest: self.inside() }
    }

    /// The next of its captures called `name`, from the front of `rest`. What is inside that is passed
    /// over. If many others come first, the index of fields cuts the search short.
    #[inline(always)]
    pub(super) fn next_capture(
        self,
        name: NameId,
        rest: &mut Range<usize>,
    ) -> Option<(usize, CaptureId)> {
        let (grammar, log) = (self.tree.data.matcher.grammar(), &self.tree.data.records);
        let mut passed = 0;
        while let Some(index) = rest.next() {
            let tag = log[index].tag;
            if let Some(id) = Event::capture(tag).filter(|&id| grammar[id].name == Some(name)) {
                rest.start = levels::inside(log, index).end;
                return Some((index, id));
            } else if Event::is_node_or_collapsed(tag) {
                rest.start = levels::inside(log, index).end;
            }
            passed += 1;
            if passed == NARROW {
                let places = self.tree.data.fields.look_up((grammar, log), self.index(), name);
                *rest = rest.start.max(places.start)..rest.end.min(places.end);
            }
        }
        None
    }
}

/// Some of a node's children, from [`Node::fields`], which has an example.
#[must_use]
#[derive_where(Clone)]
pub struct Fields<'a, 't, T: ?Sized = str> {
    node: Node<'a, 't, T>,
    /// By the capture or the operand in hand.
    covered: Range<usize>,
    /// That of the captures to look for in the `rest` of the node.
    name: NameId,
    rest: Range<usize>,
}

impl<'a, 't, T: Text + ?Sized> Iterator for Fields<'a, 't, T> {
    type Item = Node<'a, 't, T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (tree, log) = (self.node.tree, &self.node.tree.data.records);
        loop {
            while let Some(index) = levels::next_node(log, &mut self.covered) {
                let node = Node { tree, record: &log[index] };
                if !node.is_stray() {
                    return Some(node);
                }
            }
            self.covered =
                levels::inside(log, self.node.next_capture(self.name, &mut self.rest)?.0);
        }
    }
}
